//! Starke's Table 5.1, and runs on the example behind it.

use anyhow::Result;
use rayon::prelude::*;
use zolotarev::core::region::{Points, Rectangle, Region};
use zolotarev::core::{Axis, Tridiagonal};
use zolotarev::params::adi::{self, AdiShifts, Leja, ShiftRule, Spectra};
use zolotarev::params::{self, Relaxation, sor};
use zolotarev::spectral::{dense, tridiagonal};
use zolotarev::stationary::Step;
use zolotarev::stationary::adi::{PairedAdi, Shifts};
use zolotarev::stationary::relaxation::{Partition, Sor, SweepOrder};
use zolotarev::{Separable, Stencil, Stopping};

use super::Paper;
use crate::reproduce::draft::Value;
use crate::reproduce::figure::{Figure, Scale};
use crate::reproduce::page::Page;
use crate::reproduce::runs;
use crate::reproduce::table::{Cell, Table};

pub(super) const PAPER: Paper = Paper {
    name: "starke",
    authors: "Starke (1991)",
    citation: "G. Starke, *Optimal alternating direction implicit parameters for nonsymmetric
        systems of linear equations*, SIAM J. Numer. Anal. 28, 1431–1445.",
    subject: "ADI shifts for complex spectra",
    sections: &[table_5_1, long_runs, solves],
};

const NODES: usize = 99;
const COLUMNS: [&str; 7] = ["α", "β", "γ", "opt(1)", "opt(2)", "Leja(22)", "SOR"];

/// Table 5.1: σ and the columns. SOR has no entry in the last row.
#[rustfmt::skip]
const PRINTED: [(f64, [f64; 7]); 10] = [
    (0.0, [0.0010, 3.9990, 0.0,    0.9687, 0.8355, 0.6600, 0.9150]),
    (1.0, [0.3364, 3.6636, 0.0,    0.5349, 0.3822, 0.3000, 0.1750]),
    (1.2, [0.4894, 3.5106, 1.1581, 0.6630, 0.6396, 0.5866, 0.5651]),
    (1.4, [0.6852, 3.3148, 1.7815, 0.6868, 0.5944, 0.5734, 0.5684]),
    (1.6, [0.9426, 3.0574, 2.3037, 0.6713, 0.5767, 0.5378, 0.5266]),
    (1.8, [1.3110, 2.6890, 2.7806, 0.6341, 0.5349, 0.4881, 0.4580]),
    (2.0, [2.0,    2.0,    3.2320, 0.5572, 0.4438, 0.3607, 0.3700]),
    (3.0, [2.0,    2.0,    5.3321, 0.6929, 0.5886, 0.5062, 0.7429]),
    (4.0, [2.0,    2.0,    7.3056, 0.7630, 0.6724, 0.6034, 0.9702]),
    (5.0, [2.0,    2.0,    9.2512, 0.8069, 0.7282, 0.6741, f64::INFINITY]),
];

const ONE_SHIFT: &str = "Theorem 4.1 gives 0.9689 on the printed interval, and 0.9691 with α
    unrounded.";
const TWO_SHIFTS: &str = "The printed value is not the optimum: our two shifts attain the smaller
    one on the whole rectangle. At σ = 1.2 it is what case (4.11) gives if its inequality is
    ignored.";
const HEIGHT: &str = "A wrong digit. The row's three ADI entries follow from the wrong value, and
    its SOR entry from the right one.";
const LEJA: &str = "The recipe that gives the other nine rows gives a slightly better value here.";
const SOR: &str =
    "The paper takes this column from an earlier one, and does not say which region it
    used for a rectangle. Ours holds every (z - 2)/(2 + w) with z and w in the rectangle.";

/// The matrix (5.7) for the largest grid Reynolds number `sigma`.
fn line(sigma: f64) -> Result<Tridiagonal<f64>> {
    let reynolds = |i: usize| sigma * (1.0 + i as f64 / (NODES + 1) as f64) / 2.0;
    let lower: Vec<_> = (2..=NODES).map(|i| -1.0 - reynolds(i)).collect();
    let upper: Vec<_> = (1..NODES).map(|i| -1.0 + reynolds(i)).collect();
    Ok(Tridiagonal::new(&lower, &[2.0; NODES], &upper)?)
}

/// The rectangle of the eigenvalues, to eight places. That removes the enclosure's allowance for
/// rounding, with which a segment would get the Leja seeds of a rectangle.
fn rectangle(sigma: f64) -> Result<Rectangle> {
    let enclosure = tridiagonal::starke(&line(sigma)?, 1e-12)?.into_inner();
    let (real, height) = (enclosure.real(), enclosure.imaginary().upper());
    let [alpha, beta, gamma] =
        [real.lower(), real.upper(), height].map(|x| (x * 1e8).round() / 1e8);
    Ok(Rectangle::symmetric(alpha, beta, gamma)?)
}

/// The cycles opt(1), opt(2) and Leja(22).
fn cycles(rectangle: Rectangle) -> Result<[AdiShifts; 3]> {
    let leja = Leja::starke(rectangle).with_count(&Spectra::same(rectangle)?, 22)?;
    Ok([adi::one_shift(rectangle)?, adi::two_shifts(rectangle)?, leja])
}

/// The best line SOR, if any converges, for the Jacobi eigenvalues `(z - 2)/(2 + w)` with `z` and
/// `w` in the rectangle. The level sets of its factor are convex, so the corners suffice for `z`.
fn best_sor(rectangle: Rectangle) -> Result<Option<Relaxation>> {
    let edges = Region::from(rectangle).boundary();
    let border = edges.iter().flat_map(|edge| edge.sample(1000));
    let jacobi = border.flat_map(|w| rectangle.corners().map(|z| (z - 2.0) / (2.0 + w)));
    match sor::best(&Points::new(jacobi)?.into()) {
        Err(params::Error::OutsideStrip { .. }) => Ok(None),
        best => Ok(Some(best?)),
    }
}

fn table_5_1(page: &mut Page) -> Result<()> {
    page.heading("Table 5.1");
    page.text(
        "The example is -Δu + δ(1 + x)/2 uₓ + δ(1 + y)/2 u_y on the unit square, by central
        differences with h = 0.01. The largest grid Reynolds number is σ = δh/2. The similarity
        (5.5) and Bendixson's theorem put the eigenvalues of each direction in [α, β] × [-γ, γ]. The
        other columns are convergence factors per sweep: of ADI with the best one and two shifts and
        with 22 Leja points, on the printed rectangle, and of line SOR. Values match to 0.0001.",
    );
    let shown = |x: f64| if x.is_finite() { Value::fixed(x, 4) } else { Value::missing("none") };
    let mut table = Table::new("σ", COLUMNS);
    for (sigma, printed) in PRINTED {
        let exact = rectangle(sigma)?;
        let [one, two, leja] = cycles(Rectangle::symmetric(printed[0], printed[1], printed[2])?)?
            .map(|cycle| cycle.factor().sqrt());
        let sor = best_sor(exact)?.map_or(f64::INFINITY, |best| best.factor);
        let (real, height) = (exact.real(), exact.imaginary().upper());
        let ours = [real.lower(), real.upper(), height, one, two, leja, sor];
        let cell = |column: usize| {
            let (printed, ours) = (shown(printed[column]), shown(ours[column]));
            let correction = match (COLUMNS[column], sigma) {
                ("opt(1)", 0.0) => (0.9689, ONE_SHIFT),
                ("opt(2)", 1.2) => (0.5821, TWO_SHIFTS),
                ("opt(2)", 1.4) => (0.5818, TWO_SHIFTS),
                ("opt(2)", 1.6) => (0.5640, TWO_SHIFTS),
                ("opt(2)", 1.8) => (0.5231, TWO_SHIFTS),
                ("γ", 3.0) => (5.3221, HEIGHT),
                ("Leja(22)", 1.8) => return Cell::not_reproduced(printed, ours, LEJA),
                ("SOR", 1.2..=1.8) => return Cell::not_reproduced(printed, ours, SOR),
                _ => return Cell::versus(printed, ours, 1e-4),
            };
            Cell::erratum(printed, ours, 1e-4, correction)
        };
        table.row(sigma, (0..COLUMNS.len()).map(cell));
    }
    page.table(&table);
    page.text(
        "The Leja points start from the corners and the ends on the real axis, and their conjugates
        join after all have been chosen. A segment starts from its two ends.",
    );

    let (exact, mut figure) = (rectangle(1.4)?, Figure::plane("The row σ = 1.4", 2.0, 2.0));
    let [_, two, leja] = cycles(exact)?;
    figure.outline("rectangle", exact);
    figure.points("eigenvalues", dense::eigenvalues(&line(1.4)?)?.into_inner());
    figure.points("best two shifts", two.steps().iter().map(|shift| shift.p));
    figure.points("Leja points", leja.steps().iter().map(|shift| shift.p));
    page.figure("shifts", &figure)
}

/// The example's matrix, in the forms that ADI and SOR take.
struct Example {
    separable: Separable<f64>,
    stencil: Stencil<f64>,
}

/// An iteration on the example.
struct Method<'a> {
    step: Box<dyn Step<f64> + 'a>,
    /// The sweeps in each step of a cycle. A conjugate pair of shifts is one step of four.
    sweeps: Vec<usize>,
    /// The predicted factor per sweep.
    factor: f64,
}

impl Example {
    fn new(sigma: f64) -> Result<Self> {
        let axis = (line(sigma)?, vec![1.0; NODES]);
        let separable = Separable::new([axis.clone(), axis])?;
        Ok(Self { stencil: Stencil::from_rows(&separable)?, separable })
    }

    fn adi(&self, cycle: &AdiShifts) -> Result<Method<'_>> {
        let shifts = Shifts::new(cycle.steps().iter().map(|shift| (shift.p, shift.q)))?;
        Ok(Method {
            step: Box::new(PairedAdi::new(&self.separable, &shifts)?),
            sweeps: cycle.groups().map(|group| 2 * group.len()).collect(),
            factor: cycle.factor().sqrt(),
        })
    }

    /// The methods of the table's last four columns, as far as they converge.
    fn methods(&self, rectangle: Rectangle) -> Result<Vec<Method<'_>>> {
        let adi = cycles(rectangle)?.map(|cycle| self.adi(&cycle));
        let mut methods = adi.into_iter().collect::<Result<Vec<_>>>()?;
        if let Some(best) = best_sor(rectangle)? {
            let sor = Sor::new(
                Partition::lines(&self.stencil, Axis::X)?,
                SweepOrder::Natural,
                best.omega,
            )?;
            methods.push(Method { step: Box::new(sor), sweeps: vec![1], factor: best.factor });
        }
        Ok(methods)
    }
}

fn long_runs(page: &mut Page) -> Result<()> {
    page.heading("The factors in the long run");
    page.text(
        "Each cell holds the factor per sweep that the exact rectangle promises, and the one that a
        random error shows over the last third of 1500 steps. The second may not exceed the first by
        more than 0.005. It is smaller where the eigenvalues keep away from the rectangle's corners.
        Conjugate shifts run in real arithmetic, by (5.6).",
    );
    let row = |&(sigma, _): &(f64, _)| -> Result<Vec<Cell>> {
        let example = Example::new(sigma)?;
        let cell = |mut method: Method<'_>| {
            let per_cycle = runs::rescaled_late_factor(&example.stencil, &mut *method.step, 1500);
            let observed = per_cycle.powf(1.0 / method.sweeps.iter().sum::<usize>() as f64);
            let pair = Cell::pair(Value::fixed(method.factor, 3), Value::observed(observed));
            Cell::claim(pair, observed <= method.factor + 0.005)
        };
        let mut cells: Vec<_> = example.methods(rectangle(sigma)?)?.into_iter().map(cell).collect();
        cells.resize(4, "none".into());
        Ok(cells)
    };
    let rows = PRINTED.par_iter().map(row).collect::<Result<Vec<_>>>()?;
    let mut table = Table::new("σ", &COLUMNS[3..]);
    for (cells, (sigma, _)) in rows.into_iter().zip(PRINTED) {
        table.row(sigma, cells);
    }
    page.table(&table);
    Ok(())
}

/// The residual against the sweeps of one solve.
struct Solve {
    predicted: usize,
    taken: Option<usize>,
    history: Vec<(f64, f64)>,
}

/// Solves by the table's methods and, first, by ADI with shifts for a weighted field of values.
fn solve_all(sigma: f64) -> Result<Vec<Solve>> {
    const TOLERANCE: f64 = 1e-8;
    let example = Example::new(sigma)?;
    let field = tridiagonal::weighted_field_of_values(&line(sigma)?, 1e3, 0.01)?;
    let spectra = Spectra::same(field.polygon().clone().into_inner())?;
    let mut methods = vec![example.adi(&Leja::default().with_count(&spectra, 22)?)?];
    methods.extend(example.methods(rectangle(sigma)?)?);
    let stopping = Stopping::new(TOLERANCE)?.with_max_iterations(2000);
    let solve = |mut method: Method<'_>| {
        let outcome = runs::solve(&example.stencil, &mut *method.step, &stopping)?;
        let sweeps = |steps| method.sweeps.iter().cycle().take(steps).sum::<usize>();
        let history = outcome.history.iter();
        Ok(Solve {
            predicted: (TOLERANCE.ln() / method.factor.ln()).ceil() as usize,
            taken: runs::iterations(&outcome).map(sweeps),
            history: history
                .map(|at| (sweeps(at.iteration) as f64, at.relative_residual))
                .collect(),
        })
    };
    methods.into_iter().map(solve).collect()
}

fn solves(page: &mut Page) -> Result<()> {
    const NAMES: [&str; 5] = ["field of values", "opt(1)", "opt(2)", "Leja(22)", "SOR"];
    page.heading("Solves");
    page.text(
        "Each cell holds the sweeps that the factor predicts for a residual of 1e-8, and the sweeps
        taken from zero to a random solution; *none* means that 2000 steps did not get there. With
        convection the matrices are far from normal, and the factors take hold only after a delay.
        From σ = 2 on, the residual of SOR first grows so much that rounding keeps it from
        converging. The first column is not in the paper. It has 22 Leja points for the field of
        values after a diagonal scaling of condition 1000, a region that bounds norms and not only
        eigenvalues.",
    );
    let rows = PRINTED.par_iter().map(|&(sigma, _)| Ok((sigma, solve_all(sigma)?)));
    let mut table = Table::new("σ", NAMES.into_iter().chain(["SOR's peak residual"]));
    let (x, y) = (Scale::linear("sweeps", 0.0..160.0), Scale::decades("relative residual", -8..1));
    let mut figure = Figure::new("Solves at σ = 1.4", x, y);
    for (sigma, solves) in rows.collect::<Result<Vec<_>>>()? {
        let counts = |solve: &Solve| [Some(solve.predicted), solve.taken].map(Value::iterations);
        let mut cells: Vec<_> = solves.iter().map(counts).map(|[a, b]| Cell::pair(a, b)).collect();
        cells.resize(NAMES.len(), "none".into());
        let peak = |sor: &Solve| sor.history.iter().map(|at| at.1).fold(0.0, f64::max);
        cells.push(solves.get(4).map_or("".into(), |sor| Value::magnitude(peak(sor)).into()));
        table.row(sigma, cells);
        if sigma == 1.4 {
            NAMES.iter().zip(solves).for_each(|(name, solve)| figure.line(name, solve.history));
        }
    }
    page.table(&table);
    page.figure("solves", &figure)
}
