//! The model problem: geometric shifts, and ADI against SOR.

use std::f64::consts::PI;

use anyhow::{Context, Result};
use zolotarev::core::region::Interval;
use zolotarev::core::{Operator, Tridiagonal};
use zolotarev::params::adi::{self, AdiShifts, Geometric, Goal, ShiftRule, Spectra};
use zolotarev::params::{Relaxation, sor};
use zolotarev::spectral::{jacobi, tridiagonal};
use zolotarev::stationary::Step;
use zolotarev::stationary::adi::{SeparableAdi, Shifts};
use zolotarev::stationary::relaxation::{Partition, Sor, SweepOrder};
use zolotarev::{Separable, Stencil};

use crate::reproduce::draft::Value;
use crate::reproduce::figure::{Figure, Scale};
use crate::reproduce::page::Page;
use crate::reproduce::runs;
use crate::reproduce::table::{Cell, Table};

const RATIO: f64 = 4.5;

const SQUARE: &str = "The paper gives 0.01 as the largest θ. It is the largest θ², which is what a
    cycle gains, and the paper's count of three cycles uses it so.";
const SMALL_SOR: &str = "The paper's own test, K ρ^(K-1) < 1e-6, is first met at K = 120; with ρ
    rounded to 0.85, at 116.";
const LARGE_SOR: &str = "The test for the small grid gives 1939. The printed figure is nearer to
    that of ρ^K < 0.01, which ignores the Jordan block of optimal SOR.";

/// `-Δ/4` on a square of unit cells, with the paper's parameters.
struct Model {
    operator: Separable<f64>,
    alpha: f64,
    cycle: AdiShifts,
    sor: Relaxation,
    tolerance: f64,
}

impl Model {
    fn new(cells: usize, tolerance: f64) -> Result<Self> {
        let line = Tridiagonal::toeplitz(cells - 1, [-0.25, 0.5, -0.25])?;
        let spectrum = tridiagonal::interval(&line, 1e-10)?.into_inner();
        let axis = (line, vec![1.0; cells - 1]);
        let operator = Separable::new([axis.clone(), axis])?;
        Ok(Self {
            alpha: spectrum.lower(),
            cycle: Geometric.with_ratio(&Spectra::same(spectrum)?, RATIO)?,
            sor: sor::best(&jacobi::separable_points(&operator)?.into_inner())?,
            operator,
            tolerance,
        })
    }

    fn predicted_adi_sweeps(&self) -> usize {
        let cycles = (self.tolerance.ln() / self.cycle.bound().ln()).ceil() as usize;
        2 * self.cycle.count() * cycles
    }

    /// The first K at which `K^power ρ^(K - power)` is below the tolerance.
    fn predicted_sor_sweeps(&self, power: i32) -> Value {
        let error = |k: i32| f64::from(k).powi(power) * self.sor.factor.powi(k - power);
        Value::whole(1 + (1..).take_while(|&k| error(k) >= self.tolerance).count())
    }

    /// The sweeps in which ADI and SOR reduce `error` by the tolerance.
    fn sweeps(&self, error: &[f64]) -> Result<[Option<usize>; 2]> {
        let stencil = Stencil::from_rows(&self.operator)?;
        let shifts = Shifts::new(self.cycle.real().context("geometric shifts are real")?)?;
        let mut adi = SeparableAdi::new(&self.operator, shifts)?;
        let mut sor = Sor::new(Partition::points(&stencil)?, SweepOrder::Natural, self.sor.omega)?;
        let goal = self.tolerance * stencil.space().norm(error);
        let steps = |step: &mut dyn Step<f64>| {
            runs::errors(&self.operator, step, error.to_vec()).take(2000).position(|e| e <= goal)
        };
        Ok([steps(&mut adi).map(|steps| 2 * steps), steps(&mut sor)])
    }
}

pub(super) fn comparison_with_sor(page: &mut Page) -> Result<()> {
    page.heading("ADI against SOR");
    page.text(
        "The paper reduces the error of -Δu/4 = S by 1e-6 on 40 × 40 cells, and by 0.01 on 1000 ×
        1000. Its shifts rise from the least eigenvalue α by the ratio x = 4.5, and a step of ADI
        counts as two sweeps. Values match to the digits printed.",
    );
    let (small, large) = (Model::new(40, 1e-6)?, Model::new(1000, 1e-2)?);
    let whole = |printed, ours| Cell::versus(Value::whole(printed), Value::whole(ours), 0.0);
    let (fixed, theta) = (Value::fixed, small.cycle.half_bound());
    let rows = [
        ("40: α", Cell::versus(fixed(0.00154, 5), fixed(small.alpha, 7), 5e-6)),
        ("40: shifts in a cycle", whole(6, small.cycle.count())),
        ("40: largest θ", Cell::erratum(fixed(0.01, 2), fixed(theta, 4), 1e-3, (0.1, SQUARE))),
        ("40: ADI sweeps", whole(36, small.predicted_adi_sweeps())),
        ("40: factor ρ of SOR", Cell::versus(fixed(0.85, 2), fixed(small.sor.factor, 4), 5e-3)),
        (
            "40: SOR sweeps",
            Cell::erratum(
                Value::whole(113),
                small.predicted_sor_sweeps(1),
                0.0,
                (120.0, SMALL_SOR),
            ),
        ),
        ("1000: ADI sweeps", whole(20, large.predicted_adi_sweeps())),
        (
            "1000: SOR sweeps",
            Cell::erratum(
                Value::whole(800),
                large.predicted_sor_sweeps(1),
                0.0,
                (1939.0, LARGE_SOR),
            ),
        ),
    ];
    let mut table = Table::new("Quantity", ["Value"]);
    for (label, cell) in rows {
        table.row(label, [cell]);
    }
    table.row("1000: SOR sweeps by ρ^K", [large.predicted_sor_sweeps(0)]);
    page.table(&table);

    page.text(
        "Those counts are estimates. These are the sweeps of real runs, to the same reduction in the
        2-norm, with SOR in natural order. ADI may not take more than its estimate.",
    );
    let sine = |i: usize| (PI * (i + 1) as f64 / 40.0).sin();
    let starts = [
        ("40: all ones", &small, vec![1.0; 39 * 39]),
        ("40: random", &small, runs::centred(39 * 39)),
        (
            "40: the lowest mode",
            &small,
            (0..39 * 39).map(|i| sine(i / 39) * sine(i % 39)).collect(),
        ),
        ("1000: all ones", &large, vec![1.0; 999 * 999]),
    ];
    let mut table = Table::new("First error", ["ADI", "SOR"]);
    for (label, model, error) in starts {
        let [adi, sor] = model.sweeps(&error)?;
        let in_time = adi.is_some_and(|sweeps| sweeps <= model.predicted_adi_sweeps());
        let adi = Cell::claim(Value::iterations(adi), in_time);
        table.row(label, [adi, Value::iterations(sor).into()]);
    }
    page.table(&table);
    Ok(())
}

/// The largest θ² for twelve shifts with the given ratio, and for the best twelve on their span.
fn true_and_best(ratio: f64) -> Result<[f64; 2]> {
    let span = Interval::new(1.0, ratio.powi(11))?;
    let geometric = Geometric.with_count(&Spectra::same(span)?, 12)?;
    Ok([geometric.bound(), adi::zolotarev(span, span, Goal::Count(12))?.bound()])
}

pub(super) fn shift_ratio(page: &mut Page) -> Result<()> {
    page.heading("The error against the ratio of the shifts");
    page.text(
        "A cycle multiplies the error by at most the largest θ². Equation (22) estimates the highest
        and the lowest peak of θ² for many shifts in the ratio x, and (23) is their quotient. Beside
        them are the true maximum for twelve such shifts, and that of Zolotarev's optimal twelve on
        the same interval. The estimate is slightly low, so it is no bound. The optimal shifts can
        beat even the lowest peak, since unlike the paper's they need not include the interval's
        ends.",
    );
    let columns =
        ["highest (22)", "lowest (22)", "quotient (23)", "true maximum", "optimal shifts"];
    let mut table = Table::new("x", columns);
    for (ratio, printed) in [(2.0, None), (RATIO, Some(1.71)), (10.0, Some(1.15))] {
        let (peaks, [exact, best]) = (Geometric::estimates(ratio)?, true_and_best(ratio)?);
        let quotient = Value::fixed(peaks.deviation, 3);
        let quotient = match printed {
            Some(printed) => Cell::versus(Value::fixed(printed, 2), quotient, 5e-3),
            None => quotient.into(),
        };
        let [highest, lowest, exact, best] =
            [peaks.largest, peaks.smallest, exact, best].map(|z| Value::scientific(z, 3).into());
        table.row(ratio, [highest, lowest, quotient, exact, best]);
    }
    page.table(&table);

    let mut curves = [const { Vec::new() }; 4];
    for ratio in (16..=96).map(|eighths| f64::from(eighths) / 8.0) {
        let (peaks, [exact, best]) = (Geometric::estimates(ratio)?, true_and_best(ratio)?);
        for (curve, z) in curves.iter_mut().zip([peaks.largest, peaks.smallest, best, exact]) {
            curve.push((ratio, z));
        }
    }
    let (x, y) = (Scale::linear("ratio x", 1.0..12.0), Scale::decades("θ²", -6..0));
    let mut figure = Figure::new("After figure 2: the error of a cycle against x", x, y);
    let [highest, lowest, best, exact] = curves;
    figure.line("highest peak (22)", highest);
    figure.dots("true maximum", exact.into_iter().step_by(4));
    figure.keep_colour();
    figure.line("lowest peak (22)", lowest);
    figure.line("optimal shifts", best);
    page.figure("ratio", &figure)
}
