//! Which methods suit which operators. `docs/choosing.md` has the same rules as a table.

use zolotarev_core::Scalar;

use super::Candidate;
use crate::methods::adi;
use crate::{Method, Options, SystemMatrix};

pub(super) fn candidates<'a, T: Scalar>(
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
) -> Vec<Candidate> {
    let mut list = Vec::new();
    let mut add = |method, budget, reason| {
        list.push(Candidate {
            options: options.clone().with_method(method),
            reason: Some(reason),
            budget,
        });
    };
    if adi::Optimal::applies(matrix) {
        add(
            Method::Adi,
            None,
            "H and V are symmetric and commute, so the optimal shifts are known",
        );
    } else if matrix.shape().is_some_and(|shape| shape.dimensions() == 2) {
        add(Method::Adi, Some(150), "the grid has two dimensions");
    }
    add(Method::Direct, None, "no iteration suits the matrix");
    list
}

/// The preconditioner of a Krylov method that was given none.
pub(super) fn preconditioner<'a, T: Scalar>(matrix: &'a SystemMatrix<'a, T>, _: Method) -> Method {
    if matrix.shape().is_some_and(|shape| shape.dimensions() == 2) {
        Method::Adi
    } else {
        Method::None
    }
}
