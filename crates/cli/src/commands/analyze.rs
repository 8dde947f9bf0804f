//! `zolotarev analyze`

use std::path::PathBuf;

use clap::Args;
use zolotarev::core::Axis;
use zolotarev::io::Input;
use zolotarev::{
    Analysis, AnySystem, Forecast, LinearSystem, Method, Options, Parameters, Scalar, SpectralBound,
};

use crate::console::Console;
use crate::exit::{Failure, Verdict};
use crate::options::MethodFlags;
use crate::plot::{self, Panel, Plane, Style};
use crate::text::{self, Table};
use crate::{input, interrupt, report};

/// Bound the spectrum, and predict the rate of each method
#[derive(Debug, Args)]
#[command(after_help = "\
Given parameters apply to the method that --method or --precond names.

Examples:
  zolotarev analyze problem.toml --plot spectrum.svg
  zolotarev analyze A.mtx --method sor --omega 1.5 --json")]
pub(crate) struct Analyze {
    /// A problem file (.toml), a stencil (.npy) or a matrix (.mtx)
    input: PathBuf,
    /// Draw the regions, shifts and eigenvalues in the complex plane: .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    method: MethodFlags,
}

impl Analyze {
    pub(crate) fn run(&self, console: &Console) -> Result<Verdict, Failure> {
        self.plot.iter().try_for_each(plot::check_output)?;
        let meter = console.meter("reading");
        let input = Input::read(&self.input)?;
        meter.stage("analysing");
        let is_matrix = input::is_matrix(&input);
        let (description, options, analysis) = match AnySystem::new(input, None, None)? {
            AnySystem::Real(system) => self.analyze(&system, is_matrix)?,
            AnySystem::Complex(system) => self.analyze(&system, is_matrix)?,
        };
        if let Some(path) = &self.plot {
            interrupt::deferred(|| plot::write(path, &panels(&analysis, &options)))?;
        }
        drop(meter);

        let mut table = Table::default();
        table.row("Input", format!("{}: {description}", text::name(&self.input)));
        add_structure(&mut table, &analysis);
        add_methods(&mut table, &analysis);
        console.print(&analysis, table)?;
        Ok(Verdict::Done)
    }

    fn analyze<T: Scalar>(
        &self,
        system: &LinearSystem<T>,
        is_matrix: bool,
    ) -> Result<(String, Options, Analysis), Failure> {
        let options = system.options(&self.method.options()?)?;
        let analysis = zolotarev::analyze(system.matrix(), &options);
        let analysis = analysis.map_err(|error| input::blame(&self.input, error))?;
        Ok((input::describe(system, is_matrix), options, analysis))
    }
}

fn add_structure(table: &mut Table, analysis: &Analysis) {
    let extents = analysis.grid.iter().zip(&analysis.periodic);
    let extents: Vec<_> = extents
        .map(|(extent, &ring)| format!("{extent}{}", if ring { " (periodic)" } else { "" }))
        .collect();
    table.row(
        "Grid",
        if extents.is_empty() { "none found".to_owned() } else { extents.join(" x ") },
    );
    let share = format!("no; the skew part is {} of the norm", text::number(analysis.asymmetry));
    table.row("Symmetric", if analysis.symmetric { "yes" } else { &share });
    table.row("Separable", if analysis.separable { "yes" } else { "no" });
    if analysis.singular {
        table.row("Singular", "yes; it sends constants to zero");
    }
    if !analysis.reynolds.is_empty() {
        let axes = analysis.reynolds.iter().zip(Axis::ALL);
        let largest =
            axes.map(|(along, axis)| format!("{} along {axis}", text::number(along.largest)));
        table.row("Grid Reynolds", format!("at most {}", text::list(largest)));
    }
    let growth = analysis.similarity_digits.filter(|_| !analysis.symmetric);
    let growth = growth.map(|digits| format!("; an error may grow by {digits:.1} digits"));
    table.row("Non-normality", text::number(analysis.non_normality) + &growth.unwrap_or_default());
    for (conditioned, label) in [(false, "Spectrum of A"), (true, "Conditioned")] {
        let enclosures =
            analysis.enclosures.iter().filter(|enclosure| enclosure.conditioned == conditioned);
        table.rows(
            label,
            enclosures.map(|enclosure| {
                format!("{}: {}", standing(enclosure), text::region(&enclosure.region))
            }),
        );
    }
    table.rows("Note", &analysis.notes);
}

fn standing(SpectralBound { name, proven, .. }: &SpectralBound) -> String {
    format!("{name}, {}", if *proven { "proven" } else { "estimated" })
}

fn add_methods(table: &mut Table, analysis: &Analysis) {
    table.heading("Methods that apply");
    for forecast in &analysis.methods {
        let rate =
            forecast.predicted_factor.map(|factor| report::rate(factor, forecast.prediction));
        let mut rate = rate.unwrap_or_else(|| "no predicted rate".to_owned());
        if let Some(iterations) = forecast.predicted_iterations {
            rate = format!("{rate}; {} to the tolerance", text::counted(iterations, "iteration"));
        }
        let Forecast { method, parameters, notes, .. } = forecast;
        let company = report::method(*method, parameters);
        let company = (company != method.name()).then_some(company);
        let parameters = report::parameters(parameters)
            .into_iter()
            .map(|(name, value)| format!("{}: {value}", name.to_lowercase()));
        table.rows(
            method.name(),
            [rate].into_iter().chain(company).chain(parameters).chain(notes.iter().cloned()),
        );
    }
    if !analysis.inapplicable.is_empty() {
        table.heading("Methods that do not");
    }
    for objection in &analysis.inapplicable {
        table.row(objection.method.name(), &objection.reason);
    }
    table.heading("What auto would try, in turn");
    for attempt in &analysis.automatic {
        let company =
            attempt.preconditioner.map(|preconditioner| format!("with {preconditioner}: "));
        table.row(attempt.method.name(), company.unwrap_or_default() + &attempt.reason);
    }
}

/// The spectra of the matrix and of its conditioned form, and the parameters of one method.
fn panels(analysis: &Analysis, options: &Options) -> Vec<Panel> {
    let mut panels = Vec::new();
    for (conditioned, title) in
        [(false, "Spectrum of A"), (true, "Spectrum of the conditioned operator")]
    {
        let mut plane = Plane::default();
        for enclosure in
            analysis.enclosures.iter().filter(|enclosure| enclosure.conditioned == conditioned)
        {
            plane.add_region(standing(enclosure), &enclosure.region);
        }
        if let Some(eigenvalues) = analysis.eigenvalues.as_ref().filter(|_| !conditioned) {
            plane.add_points("computed eigenvalues", Style::Dots, eigenvalues.iter().copied());
        }
        panels.extend((!plane.is_empty()).then(|| plane.into_panel(title)));
    }

    // The method that was asked for, or else the first one with shifts.
    let drawable =
        || analysis.methods.iter().filter(|forecast| !forecast.parameters.regions.is_empty());
    let asked = drawable()
        .find(|forecast| [options.method(), options.preconditioner()].contains(&forecast.method));
    let shown =
        asked.or_else(|| drawable().find(|forecast| !forecast.parameters.shifts.is_empty()));
    panels.extend(shown.map(|forecast| parameter_panel(forecast.method, &forecast.parameters)));
    panels
}

fn parameter_panel(method: Method, parameters: &Parameters) -> Panel {
    let mut plane = Plane::default();
    for (region, axis) in parameters.regions.iter().zip(Axis::ALL) {
        let label = if parameters.regions.len() > 1 {
            format!("part along {axis}")
        } else {
            "region".to_owned()
        };
        plane.add_region(label, region);
    }
    if let Some(ellipse) = parameters.ellipse {
        plane.add_region("ellipse", &ellipse.into());
    }
    plane.add_points("shifts", Style::Crosses, parameters.shifts.iter().copied());
    plane.add_points("second shifts", Style::Dots, parameters.second_shifts.iter().copied());
    plane.into_panel(format!("Parameters of {method}"))
}
