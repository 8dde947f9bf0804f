//! What the conditioning (33) achieves, and what it does not.

use anyhow::Result;
use zolotarev::core::{Axis, Matrix, Splitting};
use zolotarev::discretize::{Condition, Grid, Nodes, Problem};
use zolotarev::krylov::fgmres;
use zolotarev::ndarray::{Array2, array};
use zolotarev::spectral::stieltjes;
use zolotarev::stationary::StepPreconditioner;
use zolotarev::stationary::adi::{Adi, Shifts};
use zolotarev::{Stencil, Stopping};

use crate::reproduce::draft::Value;
use crate::reproduce::figure::{Figure, Scale};
use crate::reproduce::page::Page;
use crate::reproduce::runs;
use crate::reproduce::table::{Cell, Table};

/// The matrix of a problem that is zero on the boundary, and its conditioned splitting.
fn assemble(problem: Problem) -> Result<(Stencil<f64>, Splitting<f64>)> {
    let system = problem.with_default_boundary(Condition::dirichlet(0.0)).assemble()?;
    let stencil = system.operator().to_stencil()?.into_owned();
    let splitting = system.discretization().splitting(&stencil)?;
    Ok((stencil, splitting))
}

/// `‖H V - V H‖ / (‖H‖ ‖V‖)` in the Frobenius norm, for the parts scaled by the splitting's weight.
fn commutator(stencil: &Stencil<f64>, splitting: &Splitting<f64>) -> f64 {
    let (a, shape, weight) = (stencil.to_dense(), stencil.shape(), splitting.weight());
    let [h, v] = [Axis::X, Axis::Y].map(|axis| {
        Array2::from_shape_fn(a.dim(), |(i, j)| {
            let entry = match i.abs_diff(j) {
                0 => splitting.diagonal(axis)[i],
                distance if distance == shape.stride(axis) => a[[i, j]],
                _ => 0.0,
            };
            entry / (weight[i] * weight[j]).sqrt()
        })
    });
    let norm = |matrix: &Array2<f64>| matrix.pow2().sum().sqrt();
    norm(&(h.dot(&v) - v.dot(&h))) / (norm(&h) * norm(&v))
}

pub(super) fn commutation(page: &mut Page) -> Result<()> {
    const ROUNDING: f64 = 1e-14;
    let (diffusion, removal) = (1.5, 0.3);
    page.heading("Exact commutation after conditioning");
    page.text(
        "The paper states without proof that its scaling F of (33) makes H and V commute in one
        material on any mesh, and turns B into σ/D times the identity. Here are 8 × 6 cells with
        random sides between 0.1 and 10, and Frobenius norms.",
    );
    let sides: Vec<_> = runs::centred(14).into_iter().map(|x| 10f64.powf(x)).collect();
    let nodes = |sides: &[f64]| Nodes::given((0..=sides.len()).map(|i| sides[..i].iter().sum()));
    let problem = Problem::new(Grid::new([nodes(&sides[..8]), nodes(&sides[8..])])?);
    let (stencil, conditioned) =
        assemble(problem.with_diffusion(diffusion).with_reaction(removal))?;
    let plain = conditioned.clone().with_weight(vec![1.0; stencil.shape().size()])?;

    let scaled_removal = conditioned.remainder().iter().zip(conditioned.weight());
    let departures = scaled_removal.map(|(b, w)| (b / w - removal / diffusion).abs());
    let tiny = |size: f64, bound: f64| Cell::claim(&*format!("below {bound:e}"), size < bound);
    let mut table = Table::new("Quantity", ["Value"]);
    table.row("‖HV - VH‖ / (‖H‖ ‖V‖)", [Value::scientific(commutator(&stencil, &plain), 1)]);
    table.row("the same for FHF and FVF", [tiny(commutator(&stencil, &conditioned), ROUNDING)]);
    // B is what H and V leave of the diagonal, so it carries their rounding.
    table.row("largest entry of FBF - (σ/D) I", [tiny(departures.fold(0.0, f64::max), 1e-12)]);
    page.table(&table);
    Ok(())
}

pub(super) fn divergence(page: &mut Page) -> Result<()> {
    page.heading("A cycle that diverges");
    page.text(
        "The authors never saw their conditioned program diverge. That is experience and no theorem:
        between materials H and V do not commute. Take 4 × 4 unit cells, of which the first and last
        of row 1, the third of row 2 and the second of row 3 have D = 1000, and the others D = 1.
        The paper's rule, with x = 10, steps down from Gerschgorin's bound until the factorisation
        test passes. Each of its shifts converges alone, as Theorem 2 says, but their cycle does
        not.",
    );
    let diffusion = array![
        [1000.0, 1.0, 1.0, 1000.0],
        [1.0, 1.0, 1000.0, 1.0],
        [1.0, 1000.0, 1.0, 1.0],
        [1.0, 1.0, 1.0, 1.0],
    ];
    let grid = Grid::new([Nodes::uniform(0.0, 4.0, 4), Nodes::uniform(0.0, 4.0, 4)])?;
    let (a, splitting) = assemble(Problem::new(grid).with_diffusion(diffusion))?;
    let places = [Axis::X, Axis::Y].into_iter().flat_map(|axis| (0..3).map(move |i| (axis, i)));
    let lines = places.map(|(axis, line)| splitting.conditioned_line(&a, axis, line, 0.0));
    let bounds = stieltjes::step_down::<f64, _>(&lines.collect::<Result<Vec<_>, _>>()?, 10.0)?;
    let beta = bounds.interval.into_inner().upper();
    let cycle: Vec<_> = (0..=bounds.steps as i32).rev().map(|k| beta / 10f64.powi(k)).collect();
    let adi = |shifts: &[f64]| Adi::three_term(&a, &splitting, Shifts::same(shifts.to_vec())?);

    let mut table = Table::new("Shifts", ["Spectral radius"]);
    let mut radius_row = |label: String, shifts: &[f64], converges: bool| -> Result<()> {
        let radius = runs::radius(&runs::eigenvalues(&a, adi(shifts)?)?);
        table.row(label, [Cell::claim(Value::fixed(radius, 6), (radius < 1.0) == converges)]);
        Ok(())
    };
    for &shift in &cycle {
        radius_row(format!("{shift:.4e} alone"), &[shift], true)?;
    }
    radius_row("all, ascending".to_owned(), &cycle, false)?;
    page.table(&table);

    let (x, y) = (Scale::linear("steps", 0.0..40.0), Scale::decades("error", -4..8));
    let mut figure = Figure::new("The cycle, and one of its shifts alone", x, y);
    let middle = cycle.len() / 2;
    for (label, shifts) in
        [("the cycle", &cycle[..]), ("the middle shift", &cycle[middle..=middle])]
    {
        let mut step = adi(shifts)?;
        let errors = runs::errors(&a, &mut step, runs::centred(9));
        figure.line(label, (0..=40).map(f64::from).zip(errors));
    }
    page.figure("divergence", &figure)?;

    page.text("This is why Zolotarev puts such a cycle inside FGMRES.");
    let mut preconditioner = StepPreconditioner::new(&a, adi(&cycle)?)?;
    let (_, outcome) = fgmres(&a, &mut preconditioner, &runs::centred(9), &Stopping::new(1e-8)?)?;
    let mut table = Table::new("Method", ["Reaches a residual of 1e-8"]);
    table.row("FGMRES around the cycle", [Cell::claim("yes", outcome.is_converged())]);
    page.table(&table);
    Ok(())
}
