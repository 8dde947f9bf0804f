//! The experiments that the paper proposes and does not tabulate.

use anyhow::Result;
use zolotarev::core::{Operator, Splitting};
use zolotarev::discretize::{Diagonal, Scheme};
use zolotarev::stationary::adi::Douglas;
use zolotarev::stationary::block_adi::{BlockAdiOptions, Cut};
use zolotarev::stationary::ilu::IluOptions;

use super::experiment::{Equation, Experiment, SWEEPS, THICKNESSES};
use crate::reproduce::draft::Value;
use crate::reproduce::page::Page;
use crate::reproduce::table::Table;

/// Problem 2 by P1 elements.
fn elements(n: usize, diagonal: Diagonal) -> Result<Experiment> {
    let problem = Equation::Elman.problem(n, 2)?.with_scheme(Scheme::P1).with_diagonal(diagonal);
    Experiment::of(Equation::Elman, &problem)
}

pub(super) fn finite_elements(page: &mut Page) -> Result<()> {
    const SHIFTS: [f64; 5] = [0.05, 0.1, 0.2, 0.5, 1.0];
    page.heading("Finite elements");
    page.text(
        "The paper's method is meant for finite elements, but all its tables are for differences.
        Here is problem 2 by linear elements on right triangles, with n = 64 and at most 60
        iterations. A coupling between stripes can go to the diagonal by its symmetric part, as
        above, or whole, or not at all. The first reaches the lowest counts for k ≥ 2, but with it
        single lines need a large shift.",
    );
    let experiment = elements(64, Diagonal::Rising)?.with_limit(60);
    let mut table = Table::new("To the diagonal, k", SHIFTS.map(|shift| format!("ρ = {shift}")));
    for (name, cut) in
        [("symmetric", Cut::Symmetric), ("whole", Cut::Whole), ("nothing", Cut::Nothing)]
    {
        for k in THICKNESSES {
            let counts = experiment.scan(&BlockAdiOptions::new(k).with_cut(cut), &SHIFTS)?;
            table.row(format!("{name}, {k}"), counts.into_iter().map(Value::iterations));
        }
    }
    page.table(&table);

    page.text("With the heuristic's shifts, on both triangulations, and at most 300 iterations:");
    let mut table = Table::new("n, diagonal", ["k = 2", "k = 4", "k = 8", "ILU(0)", "ILUT(8)"]);
    for n in [64, 128] {
        for (name, diagonal) in [("rising", Diagonal::Rising), ("falling", Diagonal::Falling)] {
            let (fine, coarse) = (elements(n, diagonal)?, elements(n / 4, diagonal)?);
            let adi = [2, 4, 8].map(|k| fine.heuristic(&BlockAdiOptions::new(k), &coarse));
            let ilu =
                [IluOptions::zero_fill(), IluOptions::threshold(8, 1e-4)].map(|o| fine.ilu(o));
            let counts = adi.into_iter().chain(ilu).collect::<Result<Vec<_>>>()?;
            table.row(format!("{n}, {name}"), counts.into_iter().map(Value::iterations));
        }
    }
    page.table(&table);
    Ok(())
}

pub(super) fn three_dimensions(page: &mut Page) -> Result<()> {
    const SHIFTS: [f64; 6] = [0.1, 0.25, 0.5, 1.0, 2.0, 4.0];
    page.heading("Three dimensions");
    page.text(
        "The paper expects blocks to beat Douglas's iteration in three dimensions, and leaves the
        test undone. Here are 24³ nodes, six sweeps and at most 40 iterations. Blocks are pencils of
        k × k lines or slabs of k planes. Pencils win only above some shift, which falls as k grows.
        Slabs bear every shift, but each is a two-dimensional band solve.",
    );
    let cases = [
        (Equation::Poisson, "Poisson's equation:"),
        (Equation::Elman, "Problem 2, with the coefficients of x along z too:"),
    ];
    for (equation, caption) in cases {
        let experiment = Experiment::of(equation, &equation.problem(24, 3)?)?.with_limit(40);
        let a = &experiment.a;
        let mut table = Table::new("Method", SHIFTS.map(|shift| format!("ρ = {shift}")));

        let splitting = Splitting::of_stencil(a).with_weight(vec![1.0; a.order()])?;
        let douglas = |shift| experiment.around(Douglas::new(a, &splitting, [shift; SWEEPS])?);
        let counts = SHIFTS.into_iter().map(douglas).collect::<Result<Vec<_>>>()?;
        table.row("Douglas", counts.into_iter().map(Value::iterations));

        let pencils = THICKNESSES.map(|k| (format!("pencils, k = {k}"), BlockAdiOptions::new(k)));
        let slabs =
            [1, 2].map(|k| (format!("slabs, k = {k}"), BlockAdiOptions::new(k).with_slabs(true)));
        for (label, blocks) in pencils.into_iter().chain(slabs) {
            table.row(label, experiment.scan(&blocks, &SHIFTS)?.into_iter().map(Value::iterations));
        }
        page.caption(caption);
        page.table(&table);
    }
    Ok(())
}
