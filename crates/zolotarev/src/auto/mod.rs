//! The automatic choice: a list of methods to try in turn, and a watch on each.

mod rules;
mod watch;

use zolotarev_core::Scalar;

pub(crate) use watch::Watch;

use crate::{Method, Options, SystemMatrix};

/// A method to try.
#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    /// They name the method and any preconditioner.
    pub(crate) options: Options,
    /// Why it was chosen, unless the caller chose it.
    pub(crate) reason: Option<&'static str>,
    /// The iterations that it is worth before the next candidate is cheaper.
    pub(crate) budget: Option<usize>,
}

/// What to try for `options`, best first.
pub(crate) fn candidates<'a, T: Scalar>(
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
) -> Vec<Candidate> {
    let _span = tracing::debug_span!("choose").entered();
    let chosen = |options: Options| vec![Candidate { options, reason: None, budget: None }];
    match (options.method, options.preconditioner) {
        (Method::Auto, Method::Auto) if options.shifts.is_some() => {
            chosen(options.clone().with_method(Method::Adi))
        }
        (Method::Auto, Method::Auto) => rules::candidates(matrix, options),
        (Method::Auto, _) => chosen(options.clone().with_method(Method::Fgmres)),
        (method, Method::Auto) if method.is_krylov() => {
            chosen(options.clone().with_preconditioner(rules::preconditioner(matrix, method)))
        }
        _ => chosen(options.clone()),
    }
}
