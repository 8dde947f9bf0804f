//! Standard output for results, and standard error for progress and logs.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use clap::{ArgAction, Args};
use serde::Serialize;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::fmt::time::Uptime;
use zolotarev::Summary;

use crate::exit::{Failure, Verdict};
use crate::progress::Meter;

#[derive(Debug, Args)]
#[command(next_help_heading = "Global options")]
pub(crate) struct Console {
    /// Print the result as one JSON object
    #[arg(long, global = true)]
    json: bool,
    /// Log the stages with their times; -vv and -vvv log more
    #[arg(short, long, global = true, action = ArgAction::Count)]
    verbose: u8,
    /// Write only errors to standard error
    #[arg(short, long, global = true)]
    quiet: bool,
}

impl Console {
    pub(crate) fn start_logging(&self) {
        let level = match self.verbose {
            _ if self.quiet => return,
            0 => LevelFilter::WARN,
            1 => LevelFilter::INFO,
            2 => LevelFilter::DEBUG,
            _ => LevelFilter::TRACE,
        };
        tracing_subscriber::fmt()
            .with_max_level(level)
            .with_span_events(FmtSpan::CLOSE)
            .with_timer(Uptime::default())
            .with_target(false)
            .with_writer(io::stderr)
            .log_internal_errors(false)
            .init();
    }

    /// Prints a result in the form that was asked for.
    pub(crate) fn print(&self, json: &impl Serialize, text: impl Display) -> Result<(), Failure> {
        match self.json {
            true => write_result(&(serde_json::to_string(json)? + "\n")),
            false => write_result(&text.to_string()),
        }
    }

    /// Prints the report of a solve, and one more line if it missed the tolerance or `has_run` not at all.
    pub(crate) fn conclude(
        &self,
        summary: &Summary,
        has_run: bool,
        text: impl Display,
    ) -> Result<Verdict, Failure> {
        self.print(summary, text)?;
        let Summary { method, status, relative_residual: residual, .. } = summary;
        match summary.notes.first().filter(|_| !has_run) {
            _ if summary.is_converged() => return Ok(Verdict::Done),
            Some(cause) => self.warn(format!("not solved: {cause}")),
            None => self.warn(format!(
                "not solved: {method} {status}; the best iterate has a residual of {residual:.1e}"
            )),
        }
        Ok(Verdict::NotSolved)
    }

    /// Tells the user something that a redirected result would hide.
    fn warn(&self, message: impl Display) {
        if !self.quiet && (self.json || !io::stdout().is_terminal()) {
            let _ = writeln!(io::stderr(), "warning: {message}");
        }
    }

    /// A progress bar that shows on a terminal if the work is long. Drop it before printing.
    pub(crate) fn meter(&self, stage: &'static str) -> Meter {
        Meter::new(stage, !self.quiet && self.verbose == 0 && io::stderr().is_terminal())
    }
}

fn write_result(text: &str) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        // A reader such as `head` has had all that it wants.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => Ok(written.map_err(|error| format!("cannot write the result: {error}"))?),
    }
}
