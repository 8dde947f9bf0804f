//! The report on sound input for which no iteration could start.

use std::time::Instant;

use serde::Serialize;
use zolotarev::core::Operator;
use zolotarev::kernels::zeros;
use zolotarev::{Abandoned, Error, Method, Options, Scalar, Status};

use crate::report;
use crate::text::Table;

/// What is known of a run that ended in its set-up.
#[derive(Debug, Serialize)]
pub(super) struct Refusal {
    status: Status,
    method: Method,
    unknowns: usize,
    relative_residual: f64,
    tolerance: f64,
    setup_seconds: f64,
    reason: Option<String>,
    abandoned: [Abandoned; 0],
    notes: [String; 1],
}

impl Refusal {
    /// `None` if `error` is the fault of the input or the flags.
    pub(super) fn new<T: Scalar>(
        error: &Error,
        options: &Options,
        a: &dyn Operator<T>,
        [b, u]: [&[T]; 2],
        started: Instant,
    ) -> Option<Self> {
        let status = error.status()?;
        let mut residual = zeros(b.len());
        a.residual(b, u, &mut residual);
        Some(Self {
            status,
            method: options.method(),
            unknowns: b.len(),
            relative_residual: a.space().norm(&residual) / a.space().norm(b).max(f64::MIN_POSITIVE),
            tolerance: options.stopping().tolerance(),
            setup_seconds: started.elapsed().as_secs_f64(),
            reason: None,
            abandoned: [],
            notes: [error.to_string()],
        })
    }

    pub(super) fn cause(&self) -> &str {
        &self.notes[0]
    }

    pub(super) fn add_rows(&self, table: &mut Table) {
        table.row("Method", self.method);
        table.row("Status", format!("NOT SOLVED: {}", self.cause()));
        report::add_time(table, self.setup_seconds, 0.0);
    }
}
