//! `zolotarev shifts`

use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueEnum};
use serde::Serialize;
use serde_json::json;
use zolotarev::Complex64;
use zolotarev::core::region::{Interval, Rectangle, Region};
use zolotarev::params::adi::{AdiShifts, Geometric, Goal, Leja, Optimal, ShiftRule, Spectra};

use crate::console::Console;
use crate::exit::{Failure, Verdict};
use crate::plot::{self, Chart, Panel, Plane, Scale, Style};
use crate::text::{self, Table};
use crate::{interrupt, options};

/// Compute ADI shifts for an interval or a rectangle
#[derive(Debug, Args)]
#[command(group = ArgGroup::new("region").required(true))]
#[command(group = ArgGroup::new("goal").required(true), after_help = "\
The bound is the largest modulus over the region of the product of (z - p)/(z + p).
A cycle of ADI steps reduces the error by its square.

Examples:
  zolotarev shifts --interval 0.01,4 --count 8
  zolotarev shifts --rectangle 1,100,20 --tol 1e-4 --plot shifts.svg")]
pub(crate) struct Shifts {
    /// The real interval from A to B
    #[arg(long, value_name = "A,B", group = "region", value_parser = interval, allow_hyphen_values = true)]
    interval: Option<Region>,
    /// The rectangle with real parts from A to B and imaginary parts from -G to G
    #[arg(long, value_name = "A,B,G", group = "region", value_parser = rectangle, allow_hyphen_values = true)]
    rectangle: Option<Region>,
    /// Compute this many shifts
    #[arg(long, value_name = "L", group = "goal")]
    count: Option<usize>,
    /// Compute as few shifts as bring the bound down to this
    #[arg(long, visible_alias = "tolerance", value_name = "EPS", group = "goal", value_parser = tolerance, allow_hyphen_values = true)]
    tol: Option<f64>,
    /// How to choose them
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    strategy: Strategy,
    /// Draw the region, the shifts and their product: .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
enum Strategy {
    /// Zolotarev's on an interval, and nearly optimal ones on a rectangle
    #[default]
    #[value(alias = "zolotarev")]
    Optimal,
    /// The geometric sequence of Wachspress and Habetler
    Geometric,
    /// Generalised Leja points
    Leja,
}

impl Shifts {
    pub(crate) fn run(&self, console: &Console) -> Result<Verdict, Failure> {
        self.plot.iter().try_for_each(plot::check_output)?;
        let region =
            self.interval.as_ref().or(self.rectangle.as_ref()).expect("the group is required");
        let to_tolerance = self.tol.map(|tolerance| Goal::Tolerance(tolerance * tolerance));
        let goal = self.count.map(Goal::Count).or(to_tolerance).expect("the group is required");
        let rule: &dyn ShiftRule = match self.strategy {
            Strategy::Optimal => &Optimal,
            Strategy::Geometric => &Geometric,
            Strategy::Leja => &Leja::default(),
        };
        let meter = console.meter("searching");
        let cycle = rule.shifts(&Spectra::same(region.clone())?, goal)?;
        let shifts: Vec<_> = cycle.steps().iter().map(|step| step.p).collect();
        if let Some(path) = &self.plot {
            let mut plane = Plane::default();
            plane.add_region("region", region);
            plane.add_points("shifts", Style::Crosses, shifts.iter().copied());
            let panels =
                [plane.into_panel(text::counted(shifts.len(), "shift")), product(region, &cycle)];
            interrupt::deferred(|| plot::write(path, &panels))?;
        }
        drop(meter);

        let mut table = Table::default();
        table.row("Region", text::region(region));
        table.row("Bound", text::factor(cycle.half_bound()));
        let [per_cycle, per_step] = [cycle.bound(), cycle.factor()].map(text::factor);
        table.row("ADI reduction", format!("{per_cycle} per cycle, {per_step} per step"));
        let in_full = shifts.iter().map(|shift| match shift.im {
            0.0 => format!("{:.16e}", shift.re),
            im => format!("{:.16e}{im:+.16e}i", shift.re),
        });
        table.rows(&text::counted(shifts.len(), "shift"), in_full);
        let json = json!({
            "strategy": self.strategy,
            "region": region,
            "count": shifts.len(),
            "shifts": shifts,
            "bound": cycle.half_bound(),
            "predicted_factor": cycle.factor(),
        });
        console.print(&json, table)?;
        Ok(Verdict::Done)
    }
}

/// The modulus of the product along the upper edge of the region, against its bound.
fn product(region: &Region, cycle: &AdiShifts) -> Panel {
    const SAMPLES: u32 = 2000;
    let bounds = region.bounding_box();
    let (from, to, height) =
        (bounds.real().lower(), bounds.real().upper(), bounds.imaginary().upper());
    let title = if height == 0.0 {
        "|∏ (z - p)/(z + p)|"
    } else {
        "|∏ (z - p)/(z + p)| on the upper edge"
    };
    let scale = if from > 0.0 { Scale::Logarithmic } else { Scale::Linear };
    let mut chart = Chart::new(title, ("real part", scale), ("modulus", Scale::Linear));
    let shares = (0..=SAMPLES).map(|k| f64::from(k) / f64::from(SAMPLES));
    let along =
        shares.map(|share| from.signum() * from.abs().powf(1.0 - share) * to.abs().powf(share));
    chart.add(
        "product",
        Style::Line,
        along.map(|re| (re, cycle.half_modulus(Complex64::new(re, height)))),
    );
    chart.add("bound", Style::Rule, [from, to].map(|re| (re, cycle.half_bound())));
    chart.add("", Style::Rule, [(from, 0.0), (to, 0.0)]);
    Panel::Chart(chart)
}

fn interval(text: &str) -> Result<Region, Failure> {
    let [lower, upper] = options::numbers(text, "0.01,4")?;
    Ok(Interval::new(lower, upper)?.into())
}

fn rectangle(text: &str) -> Result<Region, Failure> {
    let [lower, upper, half_height] = options::numbers(text, "1,100,20")?;
    Ok(Rectangle::symmetric(lower, upper, half_height)?.into())
}

/// The library takes the square, which must not underflow.
fn tolerance(text: &str) -> Result<f64, &'static str> {
    options::tolerance(text)
        .and_then(|value| if value < 1e-150 { Err("give 1e-150 or more") } else { Ok(value) })
}
