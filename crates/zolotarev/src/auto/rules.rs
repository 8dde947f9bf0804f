//! Which methods suit which operators. `docs/choosing.md` has the same rules as a table.

use zolotarev_core::Scalar;

use super::Candidate;
use crate::methods::adi;
use crate::{Method, Options, Precision, Smoother, SystemMatrix};

/// Up to this order a factorisation costs no more than a slow iteration.
const SMALL: usize = 5_000;

/// From this order on, fitting shifts to a field of values takes less time than they save.
const WORTH_FITTING: usize = 1 << 15;

/// FGMRES keeps two vectors a step. With 20 steps a solve stays under 70 numbers per unknown.
const RESTART: usize = 20;

pub(super) fn candidates<'a, T: Scalar>(
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
) -> Vec<Candidate> {
    use Method::*;
    let mut options = options.clone();
    if options.restart == Options::default().restart {
        options.restart = RESTART;
    }
    let candidate = |method, budget, reason| Candidate {
        options: options.clone().with_method(method),
        reason: Some(reason),
        budget,
    };
    let direct = candidate(Direct, Option::None, "no iteration solved the system");
    let ilut = candidate(Ilut, Some(400), "a stronger incomplete factorisation was needed");

    let Some(shape) = matrix.shape() else {
        return match matrix.order() {
            // An iteration can still solve a singular system that is compatible.
            ..=SMALL => vec![
                candidate(Direct, Option::None, "the matrix is small and has no grid"),
                candidate(Ilut, Option::None, "the factorisation failed"),
            ],
            _ => vec![
                candidate(Ilu0, Some(200), "the matrix is large and has no grid"),
                ilut,
                direct,
            ],
        };
    };

    let mut list = Vec::new();
    match shape.dimensions() {
        1 => {
            return vec![
                candidate(Adi, Some(8), "the grid is one line, which one solve settles"),
                direct,
            ];
        }
        2 if adi::Optimal::applies(matrix) => {
            list.push(candidate(
                Adi,
                Option::None,
                "H and V are symmetric and commute, so the optimal shifts are known",
            ));
        }
        2 if shape.size() >= WORTH_FITTING
            && matrix.separable().is_some_and(adi::suits_real_shifts) =>
        {
            list.push(candidate(
                Adi,
                Some(1000),
                "H and V commute, and their fields of values admit real shifts",
            ));
        }
        3 if matrix.separable().is_some_and(crate::direct::Diagonalization::applies) => {
            list.push(candidate(
                Method::Diagonalization,
                Some(8),
                "the operator is separable, and nearly symmetric along two axes",
            ));
        }
        _ => {}
    }
    list.push(candidate(
        Multigrid,
        Some(40),
        "the operator is on a grid, and no faster method applies",
    ));
    if matrix.order() > SMALL {
        let mut careful =
            candidate(Multigrid, Some(40), "the fast smoother or single precision was not enough");
        careful.options = careful
            .options
            .with_precision(Precision::Double)
            .with_smoother(Smoother::AlternatingLines);
        list.push(careful);
        if shape.dimensions() == 2 {
            list.push(candidate(Adi, Some(80), "coarse grids did not help"));
        } else {
            list.push(Candidate { reason: Some("coarse grids did not help"), ..ilut });
        }
    }
    list.push(direct);
    if matrix.null_space().is_none() {
        list.push(candidate(Ilu0, Some(400), "the factorisation failed"));
    }
    list
}

/// The preconditioner of a Krylov method that was given none.
pub(super) fn preconditioner<'a, T: Scalar>(
    matrix: &'a SystemMatrix<'a, T>,
    krylov: Method,
) -> Method {
    match (matrix.shape(), krylov) {
        (Some(_), _) => Method::Multigrid,
        // It is positive definite whenever the matrix is, which an incomplete factorisation is not.
        (None, Method::Cg) => Method::Ssor,
        (None, _) => Method::Ilut,
    }
}
