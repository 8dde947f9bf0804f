//! Incomplete factorisations. No theory gives their rate, and they belong inside a Krylov method.

use zolotarev_core::Scalar;
use zolotarev_stationary::ilu::{Ilu, IluOptions};

use super::Plan;
use crate::{Method, Options, Parameters, SystemMatrix};

const FILL: usize = 10;
const DROP_TOLERANCE: f64 = 1e-4;

/// The last pivot of a singular matrix vanishes if little is dropped. It is raised to this.
const SINGULAR_PIVOT: f64 = 1e-3;

pub(super) fn plan<'a, T: Scalar>(
    method: Method,
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
) -> Plan<'a, T> {
    let mut parameters = Parameters::default();
    let mut rule = IluOptions::zero_fill();
    if method == Method::Ilut {
        let fill = *parameters.fill.insert(options.fill.unwrap_or(FILL));
        let drop = options.drop_tolerance.unwrap_or(DROP_TOLERANCE);
        parameters.drop_tolerance = Some(drop);
        rule = IluOptions::threshold(fill, drop);
    }
    if matrix.null_space().is_some() {
        rule = rule.with_pivot_floor(SINGULAR_PIVOT);
    }
    Plan::new(parameters.into(), move || Ilu::new(matrix.given(), &rule))
        .accelerated_by(Method::Fgmres)
}
