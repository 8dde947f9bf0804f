//! Niethammer and Varga's two regions around computed eigenvalues, and their limits.

use anyhow::Result;
use zolotarev::core::region::{Interval, Region};
use zolotarev::core::{Matrix, Pattern, Shape};
use zolotarev::ndarray::{Array2, array, linalg::kron};
use zolotarev::params::Relaxation;
use zolotarev::params::hermitian::{Hermitian, SkewHermitian};
use zolotarev::spectral::hermitian::{self, Extremes};
use zolotarev::stationary::Step;
use zolotarev::stationary::acceleration::{Recurrence, SemiIteration};
use zolotarev::stationary::hermitian::Parts;
use zolotarev::{Complex64, SparseMatrix, Stencil};

use super::Paper;
use crate::reproduce::draft::Value;
use crate::reproduce::figure::{Figure, Scale};
use crate::reproduce::page::Page;
use crate::reproduce::runs;
use crate::reproduce::table::{Cell, Table};

pub(super) const PAPER: Paper = Paper {
    name: "niethammer-varga",
    authors: "Niethammer and Varga (1989)",
    citation: "W. Niethammer and R. S. Varga, *Relaxation methods for non-Hermitian linear
        systems*.",
    subject: "Hermitian and skew-Hermitian splittings",
    sections: &[example, hermitian, skew, formulas, acceleration],
};

/// How far rounding may move a computed eigenvalue.
const SLACK: f64 = 1e-8;

const ORDER: &str = "The ends c and d change places at ω = 1. As printed, the rectangle is empty
    beyond that.";
const SUM: &str = "The formula has β - α where α + β belongs. Equation (4.6) has the right factor,
    and the same slip in its radius.";
const BOUND: &str = "The formula is a bound, and no equality.";

#[derive(Clone, Copy, Debug)]
enum Kind {
    Hermitian,
    Skew,
}

/// A matrix `I - F - G` with all that the theory says of it.
struct Case {
    a: SparseMatrix<f64>,
    parts: Parts<f64>,
    extremes: Extremes,
    hermitian: Hermitian,
    skew: SkewHermitian,
}

impl Case {
    fn new(a: SparseMatrix<f64>) -> Result<Self> {
        let extremes = hermitian::enclose(&a, 1e-10)?.into_inner();
        let f = Interval::new(extremes.alpha, extremes.beta)?;
        let (hermitian, skew) = (Hermitian::new(f, extremes.gamma)?, SkewHermitian::new(f)?);
        Ok(Self { parts: Parts::new(&a)?, a, extremes, hermitian, skew })
    }

    /// The matrix with `F + G = sum`.
    fn small(sum: &Array2<f64>) -> Result<Self> {
        let a = Array2::<f64>::eye(sum.nrows()) - sum;
        let entries: Vec<_> = a.indexed_iter().map(|((i, j), &entry)| (i, j, entry)).collect();
        Self::new(SparseMatrix::from_triplets(a.nrows(), &entries)?)
    }

    /// Nine-point diffusion with absorption, and a shear flow.
    fn example() -> Result<Self> {
        let entry = |[i, j, _]: [usize; 3], offset: [i8; 3]| match offset {
            [0, 0, _] => 1.0,
            [side, 0, _] => -0.1 + f64::from(side) * 0.05 * (j + 1) as f64,
            [0, side, _] => -0.1 + f64::from(side) * 0.02 * (i + 1) as f64,
            _ => -0.1,
        };
        Self::new(Stencil::from_fn(Shape::new(&[10, 10])?, Pattern::Box, entry)?.to_sparse())
    }

    fn step(&self, kind: Kind, omega: f64) -> Result<impl Step<f64> + use<>> {
        Ok(match kind {
            Kind::Hermitian => self.parts.hermitian(omega)?,
            Kind::Skew => self.parts.skew_hermitian(omega)?,
        })
    }

    fn eigenvalues(&self, kind: Kind, omega: f64) -> Result<Vec<Complex64>> {
        runs::eigenvalues(&self.a, self.step(kind, omega)?)
    }

    fn radius(&self, kind: Kind, omega: f64) -> Result<f64> {
        Ok(runs::radius(&self.eigenvalues(kind, omega)?))
    }

    /// The region that holds the eigenvalues, and their largest modulus there.
    fn region(&self, kind: Kind, omega: f64) -> Result<(Region, f64)> {
        Ok(match kind {
            Kind::Hermitian => {
                (self.hermitian.region(omega)?.into(), self.hermitian.factor(omega)?)
            }
            Kind::Skew => (self.skew.region(omega)?.into(), self.skew.factor(omega)?),
        })
    }

    /// The factor with the least bound, and the one up to which all converge.
    fn best_and_limit(&self, kind: Kind) -> (Relaxation, f64) {
        match kind {
            Kind::Hermitian => (self.hermitian.best(), self.hermitian.limit()),
            Kind::Skew => (self.skew.best(), self.skew.limit()),
        }
    }
}

fn example(page: &mut Page) -> Result<()> {
    page.heading("The example");
    page.text(
        "Write A = I - F - G, with F Hermitian and G skew-Hermitian. The theory needs only the ends
        α and β of the spectrum of F, and the spectral radius of G. The paper has no numerical
        example, so this one is ours: on 10 × 10 nodes, F couples each node to its eight neighbours
        by 0.1, and G is a shear flow, with the couplings ±0.05 j along row j and ±0.02 i along
        column i.",
    );
    let Extremes { alpha, beta, gamma, .. } = Case::example()?.extremes;
    let mut table = Table::new("Order", ["α", "β", "ρ(G)"]);
    table.row(100, [alpha, beta, gamma].map(|x| Value::fixed(x, 4)));
    page.table(&table);
    Ok(())
}

/// The table and the two figures of one splitting.
fn splitting(page: &mut Page, kind: Kind, name: &str, mut plane: Figure) -> Result<()> {
    let case = Case::example()?;
    let (best, limit) = case.best_and_limit(kind);
    let columns = ["ω", "eigenvalues in the region", "bound", "spectral radius", "observed"];
    let mut table = Table::new("Factor", columns);
    let factors =
        [("half the best", best.omega / 2.0), ("best", best.omega), ("1", 1.0), ("limit", limit)];
    for (label, omega) in factors {
        let (eigenvalues, (region, bound)) =
            (case.eigenvalues(kind, omega)?, case.region(kind, omega)?);
        let inside = eigenvalues.iter().filter(|&&z| region.contains(z, SLACK)).count();
        let radius = runs::radius(&eigenvalues);
        let mut cells = vec![
            Value::fixed(omega, 4).into(),
            Cell::claim(Value::whole(inside), inside == eigenvalues.len()),
            Value::fixed(bound, 4).into(),
            Cell::claim(Value::fixed(radius, 4), radius <= bound + SLACK),
        ];
        cells.push(if radius < 1.0 {
            let observed = runs::late_factor(&case.a, &mut case.step(kind, omega)?, 3000);
            Cell::claim(Value::observed(observed), (observed - radius).abs() <= 0.003)
        } else {
            "diverges".into()
        });
        table.row(label, cells);
    }
    page.table(&table);

    plane.outline("region", case.region(kind, best.omega)?.0);
    plane.points("eigenvalues", case.eigenvalues(kind, best.omega)?);
    page.figure(&format!("{name}-region"), &plane)?;

    let (mut bounds, mut radii) = (Vec::new(), Vec::new());
    for step in 1..=120 {
        let omega = limit * f64::from(step) / 80.0;
        bounds.push((omega, case.region(kind, omega)?.1));
        if step % 5 == 0 {
            radii.push((omega, case.radius(kind, omega)?));
        }
    }
    let x = Scale::linear("ω", 0.0..1.55 * limit);
    let y = Scale::linear("convergence factor", 0.0..1.4);
    let mut figure = Figure::new("The bound and the spectral radius against ω", x, y);
    figure.line("bound", bounds);
    figure.dots("spectral radius", radii);
    figure.line("limit", [(limit, 0.0), (limit, 1.4)]);
    page.figure(&format!("{name}-limit"), &figure)
}

fn hermitian(page: &mut Page) -> Result<()> {
    page.heading("The Hermitian splitting");
    page.text(
        "The eigenvalues of (I - ωF)⁻¹((1 - ω) I + ωG) lie in the rectangle (3.13), and every ω
        below the limit (3.9) converges. The limit is only sufficient. The last column is the factor
        that a long run shows, which must be the spectral radius to 0.003.",
    );
    let plane = Figure::plane("After figure 1: the rectangle at the best ω", 0.8, 0.3);
    splitting(page, Kind::Hermitian, "hermitian", plane)
}

fn skew(page: &mut Page) -> Result<()> {
    page.heading("The skew-Hermitian splitting");
    page.text(
        "The eigenvalues of (I - ωG)⁻¹((1 - ω) I + ωF) lie in the two discs (4.5), and every ω below
        the limit (4.7) converges, whatever G is. The best ω makes the discs equal.",
    );
    let plane = Figure::plane("After figure 2: the bow-tie at the best ω", 0.0, 0.6);
    splitting(page, Kind::Skew, "skew", plane)
}

fn formulas(page: &mut Page) -> Result<()> {
    page.heading("The printed formulas on small matrices");
    page.text(
        "Each cell holds what a formula gives as printed, and what Zolotarev or the eigenvalues
        give. The first two rows show that both limits are sharp. J is [0 1; 1 0], K is [0 1; -1 0],
        and E is the 3 × 3 matrix with a zero diagonal and ones elsewhere. Values match to 1e-6.",
    );
    let (j, k) = (array![[0.0, 1.0], [1.0, 0.0]], array![[0.0, 1.0], [-1.0, 0.0]]);
    let (half, one) = (&j / 2.0, Array2::<f64>::eye(2));
    let fixed = |x| Value::fixed(x, 4);
    let versus = |printed, ours| Cell::versus(fixed(printed), fixed(ours), 1e-6);
    let erratum = |printed, ours, right| Cell::erratum(fixed(printed), fixed(ours), 1e-6, right);
    let mut table = Table::new("Formula", ["F, G", "Value"]);
    let mut row = |formula: &str, matrices: &str, cell| table.row(formula, [matrices.into(), cell]);

    let case = Case::small(&(kron(&half, &one) + kron(&one, &k)))?;
    let radius = case.radius(Kind::Hermitian, case.hermitian.limit())?;
    row("radius at the limit (3.9)", "J/2 ⊗ I, I ⊗ K", versus(1.0, radius));

    let case = Case::small(&half)?;
    let radius = case.radius(Kind::Skew, case.skew.limit())?;
    row("radius at the limit (4.7)", "J/2, 0", versus(1.0, radius));

    let (case, omega) = (Case::small(&(&half + &k / 4.0))?, 1.5);
    let printed = (1.0 - omega) / (1.0 - omega * case.extremes.alpha);
    let ours = case.hermitian.region(omega)?.real().lower();
    row("left end of (3.13) at ω = 1.5", "J/2, K/4", erratum(printed, ours, (-2.0, ORDER)));

    let case = Case::small(&(0.2 * (1.0 - Array2::<f64>::eye(3))))?;
    let (width, best) = (case.extremes.beta - case.extremes.alpha, case.skew.best().omega);
    let radius = case.radius(Kind::Skew, best)?;
    row("best ω (4.8)", "E/5, 0", erratum(2.0 / (2.0 - width), best, (10.0 / 9.0, SUM)));
    row("its radius (4.9)", "E/5, 0", erratum(width / (2.0 - width), radius, (1.0 / 3.0, SUM)));

    let case = Case::small(&(&half + &k * 2.0))?;
    let radius = case.radius(Kind::Skew, 1.0)?;
    let cell = erratum(case.extremes.beta, radius, (0.05f64.sqrt(), BOUND));
    row("radius β for α = -β, after (4.9)", "J/2, 2K", cell);
    page.table(&table);
    Ok(())
}

fn acceleration(page: &mut Page) -> Result<()> {
    page.heading("Acceleration");
    page.text(
        "At ω = 1 the Hermitian splitting has imaginary eigenvalues, and a two-step method attains
        the factor (3.15) even where the splitting alone diverges. For the skew-Hermitian splitting
        the paper only proposes a hybrid method. Ours takes two steps at a time, and puts a disc or
        an ellipse around the squared bow-tie. The factors are per inner solve, on the example, and
        the observed one may not exceed the predicted one by more than 0.003.",
    );
    let case = Case::example()?;
    let best = case.skew.best().omega;
    let methods = [
        ("Hermitian, two-step (3.15)", Kind::Hermitian, 1.0, 1, case.hermitian.two_step()?),
        ("skew-Hermitian, disc", Kind::Skew, best, 2, case.skew.hybrid_disc()?),
        ("skew-Hermitian, ellipse", Kind::Skew, best, 2, case.skew.hybrid()?),
    ];
    let mut table = Table::new("Method", ["bound without", "predicted", "observed"]);
    for (label, kind, omega, solves, parameters) in methods {
        let recurrence = Recurrence::two_step(parameters.ellipse())?;
        let mut step = SemiIteration::around(&case.a, case.step(kind, omega)?, solves, recurrence)?;
        let [predicted, observed] =
            [parameters.factor(), runs::late_factor(&case.a, &mut step, 3000)]
                .map(|factor| factor.powf(1.0 / solves as f64));
        let [plain, promised] =
            [case.region(kind, omega)?.1, predicted].map(|x| Value::fixed(x, 4).into());
        let observed = Cell::claim(Value::observed(observed), observed <= predicted + 0.003);
        table.row(label, [plain, promised, observed]);
    }
    page.table(&table);
    Ok(())
}
