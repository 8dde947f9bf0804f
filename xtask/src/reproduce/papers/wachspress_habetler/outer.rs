//! One inner iteration against a whole cycle, in a criticality calculation.

use anyhow::{Context, Result};
use zolotarev::CoreFile;
use zolotarev::Stopping;
use zolotarev::reactor::{Method, Reactor, Request, Solution};

use crate::reproduce::draft::Value;
use crate::reproduce::page::Page;
use crate::reproduce::table::{Cell, Table};

/// σ/D of the fast group, which is the same in all the core's materials.
const REMOVAL: f64 = 0.02;

/// A count up to this many times another is about the same.
const ABOUT: f64 = 1.25;

pub(super) fn single_iteration(page: &mut Page) -> Result<()> {
    page.heading("One inner iteration at the lowest shift");
    page.text(
        "The paper reports that one ADI iteration at the lowest shift often needs no more outer
        iterations than the whole cycle. Here is the two-dimensional IAEA core, by the power method
        from a flat flux to a residual of 1e-6, with x = 10. The single iteration leaves the roughest
        error to the removal term, which multiplies it by about (β / (β + σ/D))². So the claim should
        hold, here to within a quarter, just where that factor is below the dominance ratio.",
    );
    let columns = ["Cycle", "Single", "Rough factor", "Dominance ratio", "Claim holds", "Davidson"];
    let mut table = Table::new("Mesh, cm", columns);
    let file = CoreFile::read(crate::root().join("examples/iaea-2d.toml"))?;
    for mesh in [20.0, 10.0, 5.0, 2.5, 1.25] {
        let core = file.clone().with_mesh_size(mesh).build()?;
        let solve = |method| -> Result<(Reactor, Solution)> {
            let mut reactor = Reactor::new(&core, method)?;
            let solution =
                reactor.criticality(Request::default().with_stopping(Stopping::new(1e-6)?))?;
            anyhow::ensure!(solution.outcome.is_converged(), "{method:?} fails at {mesh} cm");
            Ok((reactor, solution))
        };
        let (reactor, cycle) = solve(Method::AdiCycle)?;
        let ((_, single), (_, davidson)) = (solve(Method::AdiSingle)?, solve(Method::Davidson)?);

        let beta = reactor.shifts()[0].last().context("the cycle has no shifts")?;
        let rough = (beta / (beta + REMOVAL)).powi(2);
        let ratio = davidson.dominance_ratio.context("the second mode did not converge")?;
        let [cycle, single, davidson] = [cycle, single, davidson].map(|run| run.outcome.iterations);
        let holds = single as f64 <= ABOUT * cycle as f64;
        table.row(
            mesh,
            [
                Value::iterations(Some(cycle)).into(),
                Value::iterations(Some(single)).into(),
                Value::fixed(rough, 3).into(),
                Value::observed(ratio).into(),
                Cell::claim(if holds { "yes" } else { "no" }, holds == (rough < ratio)),
                Value::whole(davidson).give_or_take(1.0).into(),
            ],
        );
    }
    page.table(&table);
    page.text(
        "The last column is Zolotarev's default method, which also finds the dominance ratio.",
    );
    Ok(())
}
