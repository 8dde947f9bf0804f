//! Avdelas and Hadjidimos's tables and ellipses, and runs that attain their factors.

use std::f64::consts::PI;

use anyhow::Result;
use zolotarev::core::region::{BowTie, Interval, Orientation, Region};
use zolotarev::core::{Axis, Pattern, Shape};
use zolotarev::params::hermitian::SkewHermitian;
use zolotarev::params::two_step::TwoStep;
use zolotarev::params::{self, Relaxation, sor};
use zolotarev::spectral::jacobi::{ConvectionDiffusion, Direction};
use zolotarev::stationary::Step;
use zolotarev::stationary::acceleration::{Recurrence, SemiIteration};
use zolotarev::stationary::relaxation::{CyclicReduction, Jor, Partition, Sor, SweepOrder};
use zolotarev::{Stencil, Stopping};

use super::Paper;
use crate::reproduce::draft::Value;
use crate::reproduce::figure::Figure;
use crate::reproduce::page::Page;
use crate::reproduce::runs;
use crate::reproduce::table::{Cell, Table};

pub(super) const PAPER: Paper = Paper {
    name: "avdelas-hadjidimos",
    authors: "Avdelas and Hadjidimos (1995)",
    citation: "G. Avdelas and A. Hadjidimos, *On the solution of the convection-diffusion equation
        by iteration*, report CSD-TR-95-035, Purdue University.",
    subject: "MSOR and two-step methods for bow-tie spectra",
    sections: &[table_1, table_2, ellipses, long_runs, solves],
};

const NONE: f64 = f64::INFINITY;
/// Half a unit in the last printed place.
const TOLERANCE: f64 = 5e-6;
const NODES: usize = 31;

/// c, and the columns of de Pillis, Chin and Manteuffel, Eiermann and others, and the paper.
const TABLE_1: [(f64, [f64; 4]); 4] = [
    (0.2, [0.10850, 0.11696, 0.11049, 0.10794]),
    (0.4, [0.53965, 0.55520, 0.53995, 0.53340]),
    (0.45, [0.74938, 0.75020, 0.73872, 0.73362]),
    (0.495, [NONE, 0.97208, 0.97043, 0.96967]),
];
/// What (2.8) gives for de Pillis's ellipse.
const DE_PILLIS: [f64; 4] = [0.108445, 0.533699, 0.733694, 0.969671];

/// c, the column of Chin and Manteuffel, and the paper's.
const TABLE_2: [(f64, [f64; 2]); 7] = [
    (0.2, [0.10533, 0.09524]),
    (0.4, [0.36411, 0.32185]),
    (0.6, [0.65746, 0.56868]),
    (0.8, [0.88836, 0.76504]),
    (1.0, [NONE, 0.89489]),
    (1.2, [NONE, 0.96870]),
    (1.4, [NONE, 0.99957]),
];

const SIGN: &str = "These are not the factors (2.8) of the ellipse that the paper ascribes to [3].
    They are what (2.8) gives with the sign of a² - b² reversed, as the next column shows. The paper
    alone does not tell whether that is a slip or a property of the method of [3].";
const LAST_DIGIT: &str = "The last digit is off by one.";

fn shown(factor: f64) -> Value {
    if factor < 1.0 { Value::fixed(factor, 5) } else { Value::missing("none") }
}

fn versus(printed: f64, ours: f64) -> Cell {
    Cell::versus(shown(printed), shown(ours), TOLERANCE)
}

fn erratum(printed: f64, ours: f64, correction: (f64, &'static str)) -> Cell {
    Cell::erratum(shown(printed), shown(ours), TOLERANCE, correction)
}

/// The bow-ties of both tables, with their labels.
fn bow_ties() -> Result<Vec<(String, BowTie)>> {
    let real = TABLE_1.iter().map(|row| ("R₁", Orientation::Real, row.0));
    let imaginary = TABLE_2.iter().map(|row| ("R₂", Orientation::Imaginary, row.0));
    let labelled = |(name, axis, c)| Ok((format!("{name}, {c}"), BowTie::new(axis, c)?));
    real.chain(imaginary).map(labelled).collect()
}

fn best_two_step(bow_tie: BowTie) -> Result<TwoStep> {
    Ok(TwoStep::for_cardioid(bow_tie.one_minus_square()?)?)
}

fn best_sor(bow_tie: BowTie) -> Result<Option<Relaxation>> {
    match sor::best(&bow_tie.into()) {
        Err(params::Error::OutsideStrip { .. }) => Ok(None),
        best => Ok(Some(best?)),
    }
}

fn sor_factor(bow_tie: BowTie) -> Result<f64> {
    Ok(best_sor(bow_tie)?.map_or(NONE, |best| best.factor))
}

fn table_1(page: &mut Page) -> Result<()> {
    page.heading("Table 1");
    page.text(
        "The eigenvalues of the block Jacobi matrix B lie in the bow-tie R₁: two discs of radius c
        about ±c. Those of I - B² then lie in a cardioid. The table has the convergence factors per
        application of B², from the ellipse through the cardioid's apex and highest points [3], the
        best SOR [2], the best disc [4] and the best ellipse. Values match to the digits printed.",
    );
    let columns = ["[3]", "[3], sign reversed", "SOR [2]", "disc [4]", "best ellipse"];
    let mut table = Table::new("c", columns);
    for ((c, [de_pillis, sor, disc, ellipse]), correct) in TABLE_1.into_iter().zip(DE_PILLIS) {
        let bow_tie = BowTie::new(Orientation::Real, c)?;
        let (d, a, b) = (1.0 - 1.5 * c * c, 2.5 * c * c, 6.75f64.sqrt() * c * c);
        let reversed = (a + b) / (d + (d * d + a * a - b * b).sqrt());
        // The skew-Hermitian splitting has this bow-tie if F has its eigenvalues in [-2c, 2c].
        let best_disc = SkewHermitian::new(Interval::new(-2.0 * c, 2.0 * c)?)?.hybrid_disc()?;
        let cells = [
            erratum(de_pillis, TwoStep::new(d, a, b)?.factor(), (correct, SIGN)),
            match c {
                0.2 => erratum(de_pillis, reversed, (0.10849, LAST_DIGIT)),
                _ => versus(de_pillis, reversed),
            },
            versus(sor, sor_factor(bow_tie)?),
            versus(disc, best_disc.factor()),
            versus(ellipse, best_two_step(bow_tie)?.factor()),
        ];
        table.row(c, cells);
    }
    page.table(&table);
    Ok(())
}

fn table_2(page: &mut Page) -> Result<()> {
    page.heading("Table 2");
    page.text("The same for the bow-tie R₂, whose discs lie about ±ic.");
    let mut table = Table::new("c", ["SOR [2]", "best ellipse"]);
    for (c, [sor, ellipse]) in TABLE_2 {
        let bow_tie = BowTie::new(Orientation::Imaginary, c)?;
        let ours = best_two_step(bow_tie)?.factor();
        let ellipse = match c {
            0.2 => erratum(ellipse, ours, (0.09525, LAST_DIGIT)),
            _ => versus(ellipse, ours),
        };
        table.row(c, [versus(sor, sor_factor(bow_tie)?), ellipse]);
    }
    page.table(&table);
    Ok(())
}

/// Central differences with constant coefficients, and the diffusion 1 along the lines.
#[derive(Clone, Copy, Debug)]
struct Flow {
    /// The grid Reynolds numbers along and across the lines.
    reynolds: [f64; 2],
    /// The diffusion across the lines.
    across: f64,
}

impl Flow {
    /// A flow whose line Jacobi matrix has the given bow-tie, and uses most of its boundary.
    fn filling(bow_tie: BowTie) -> Self {
        // The radius is across · √|1 - ry²| · cos(π h) / (2 + 2 across).
        let reach = 2.0 * bow_tie.radius() / (PI / (NODES + 1) as f64).cos();
        let (ry, across) = match bow_tie.orientation() {
            Orientation::Real => (0.0, reach / (1.0 - reach)),
            Orientation::Imaginary => (f64::hypot(1.0, 2.0 * reach), 1.0),
        };
        Self { reynolds: [f64::hypot(1.0, 2.0 * (1.0 + across)), ry], across }
    }

    fn spectrum(self) -> Result<ConvectionDiffusion> {
        let along = Direction::new(NODES, 1.0, self.reynolds[0])?;
        let across = Direction::new(NODES, self.across, self.reynolds[1])?;
        Ok(ConvectionDiffusion::new(along, across, 0.0)?)
    }

    fn stencil(self) -> Result<Stencil<f64>> {
        let entry = |_, offset: [i8; 3]| match offset {
            [0, 0, _] => 2.0 * (1.0 + self.across),
            [side, 0, _] => f64::from(side) * self.reynolds[0] - 1.0,
            [_, side, _] => self.across * (f64::from(side) * self.reynolds[1] - 1.0),
        };
        Ok(Stencil::from_fn(Shape::new(&[NODES; 2])?, Pattern::Star, entry)?)
    }
}

fn ellipses(page: &mut Page) -> Result<()> {
    page.heading("The best ellipses");
    page.text(
        "The ellipse has the centre d and the semi-axes a and b. It gives the weights ω₁′ and ω₂′ of
        the two-step method and the factors ω₁ and ω₂ of MSOR. The paper finds it by a search and
        prints none of these. Zolotarev has a closed form for cardioids, and a search for any
        region; the last column is the search's factor, which must be that of the closed form to
        1e-7.",
    );
    let mut table = Table::new("Bow-tie, c", ["d", "a", "b", "ω₁′", "ω₂′", "ω₁", "ω₂", "search"]);
    for (label, bow_tie) in bow_ties()? {
        let best = best_two_step(bow_tie)?;
        let searched = TwoStep::for_region(&bow_tie.one_minus_square()?.into())?.factor();
        let ellipse = best.ellipse();
        let shape = [ellipse.centre().re, ellipse.real_semi_axis(), ellipse.imaginary_semi_axis()];
        let numbers = shape.into_iter().chain(best.omegas()).chain(best.msor().map(|w| w.re));
        let search = Cell::claim(shown(searched), (searched - best.factor()).abs() <= 1e-7);
        table.row(label, numbers.map(|x| Value::fixed(x, 5).into()).chain([search]));
    }
    page.table(&table);

    let figures = [
        ("real", "After figure 5: R₁ with c = 0.45", Orientation::Real, 0.45),
        ("imaginary", "After figure 6: R₂ with c = 1", Orientation::Imaginary, 1.0),
    ];
    for (name, title, orientation, c) in figures {
        let bow_tie = BowTie::new(orientation, c)?;
        let ellipse = best_two_step(bow_tie)?.ellipse();
        let mut figure =
            Figure::plane(title, ellipse.centre().re, 1.1 * ellipse.imaginary_semi_axis());
        let jacobi = Flow::filling(bow_tie).spectrum()?.eigenvalues();
        figure.outline("best ellipse", ellipse);
        figure.outline("cardioid", bow_tie.one_minus_square()?);
        figure.points("eigenvalues of I - B²", jacobi.map(|mu| 1.0 - mu * mu));
        page.figure(name, &figure)?;
    }
    Ok(())
}

/// MSOR (2.1), the two-step method (2.2) and its cyclically reduced form (2.6), by lines.
fn methods<'a>(a: &'a Stencil<f64>, best: &TwoStep) -> Result<[Box<dyn Step<f64> + 'a>; 3]> {
    let lines = || Partition::lines(a, Axis::X);
    let recurrence = || Recurrence::two_step(best.ellipse());
    Ok([
        Box::new(Sor::modified(lines()?, best.msor().map(|omega| omega.re))?),
        Box::new(SemiIteration::around(a, Jor::jacobi(lines()?), 2, recurrence()?)?),
        Box::new(CyclicReduction::new(lines()?, recurrence()?)?),
    ])
}

fn long_runs(page: &mut Page) -> Result<()> {
    page.heading("Runs that attain the factors");
    page.text(
        "The paper runs no iteration. For each row of its tables we take a constant flow on 31 × 31
        nodes whose line Jacobi matrix has that bow-tie; the figures above show two such spectra.
        The observed factors are those of a random error over the last third of a long run. They
        must be within 0.003 of the predicted ones.",
    );
    let columns = ["predicted", "MSOR", "two-step", "reduced (2.6)", "SOR, predicted", "SOR"];
    let mut table = Table::new("Bow-tie, c", columns);
    for (label, bow_tie) in bow_ties()? {
        let (a, best) = (Flow::filling(bow_tie).stencil()?, best_two_step(bow_tie)?);
        let attains = |step: &mut dyn Step<f64>, predicted: f64| {
            let observed = runs::late_factor(&a, step, 3000);
            Cell::claim(Value::observed(observed), (observed - predicted).abs() <= 0.003)
        };
        let mut cells = vec![shown(best.factor()).into()];
        cells.extend(methods(&a, &best)?.map(|mut step| attains(&mut *step, best.factor())));
        cells.extend(match best_sor(bow_tie)? {
            Some(sor) => {
                let mut zebra =
                    Sor::new(Partition::lines(&a, Axis::X)?, SweepOrder::RedBlack, sor.omega)?;
                [shown(sor.factor).into(), attains(&mut zebra, sor.factor)]
            }
            None => ["none".into(), "".into()],
        });
        table.row(label, cells);
    }
    page.table(&table);
    Ok(())
}

fn solves(page: &mut Page) -> Result<()> {
    const TOLERANCE: f64 = 1e-8;
    page.heading("Solves");
    page.text(
        "The factors are asymptotic. These are the steps from zero to a residual of 1e-8, for the
        grid Reynolds numbers rx along the lines and ry across them, and w times as much diffusion
        across as along. The nearer a Reynolds number is to 1, the farther the matrix is from normal
        and the longer the delay. In the last row the residual grows so much that rounding keeps it
        from converging.",
    );
    let columns = ["c", "factor", "predicted steps", "MSOR", "two-step", "reduced (2.6)"];
    let mut table = Table::new("rx, ry, w", columns);
    let stopping = Stopping::new(TOLERANCE)?.with_max_iterations(3000);
    let flows =
        [[20.0, 0.1, 9.0], [20.0, 0.5, 9.0], [1.2, 0.9, 1.0], [3.0, 3.0, 1.0], [1.2, 5.0, 1.0]];
    for [rx, ry, across] in flows {
        let flow = Flow { reynolds: [rx, ry], across };
        let Region::BowTie(bow_tie) = flow.spectrum()?.region()?.into_inner() else {
            anyhow::bail!("{flow:?} has no bow-tie");
        };
        let (a, best) = (flow.stencil()?, best_two_step(bow_tie)?);
        let predicted = (TOLERANCE.ln() / best.factor().ln()).ceil() as usize;
        let mut values =
            vec![Value::fixed(bow_tie.radius(), 5), shown(best.factor()), Value::whole(predicted)];
        for mut step in methods(&a, &best)? {
            let outcome = runs::solve(&a, &mut *step, &stopping)?;
            values.push(Value::iterations(runs::iterations(&outcome)));
        }
        table.row(format!("{rx}, {ry}, {across}"), values);
    }
    page.table(&table);
    Ok(())
}
