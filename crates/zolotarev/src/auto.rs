//! The automatic choice: which methods suit which operators, in the order in which to try them.
//! `docs/choosing.md` has the same rules as a table.

use zolotarev_core::{Scalar, Separable};
use zolotarev_direct::Diagonalization as Transforms;
use zolotarev_multigrid::internal::Texture;

use crate::methods::adi;
use crate::methods::shared::{SHIFTS, WITH_SHIFTS};
use crate::options::{ACCELERATION, AUTO_RESTART, CYCLE_LENGTH};
use crate::{Error, Method, Options, SystemMatrix, Task};

/// Up to this order a factorisation costs no more than a slow iteration.
const SMALL: usize = 5_000;

/// From this order on, fitting shifts to a field of values takes less time than they save.
const WORTH_FITTING: usize = 1 << 15;

/// FGMRES keeps two vectors a step. With 20 steps a solve stays under 70 numbers per unknown.
const SHORT_RESTART: usize = 20;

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

/// The method that the parameters belong to.
pub(crate) fn subject(options: &Options) -> Method {
    match (options.method(), options.preconditioner()) {
        (Method::Auto, Method::Auto) if options.has(&SHIFTS) => Method::Adi,
        (method, preconditioner) if method == Method::Auto || method.is_krylov() => preconditioner,
        (method, _) => method,
    }
}

/// Whether the options go with the method, whatever the matrix. None is ever ignored.
pub(crate) fn check(options: &Options) -> Result<(), Error> {
    let method = subject(options);
    options.check_for(method)?;
    let is_alone = method == options.method() && options.get(&ACCELERATION) != Some(true);
    if options.has(&CYCLE_LENGTH) && is_alone && !WITH_SHIFTS.contains(&method) {
        let fault =
            "applies to this method only as a preconditioner; accelerate it, or leave that out";
        return Err(Error::InvalidOption { option: "cycle length", fault });
    }
    Ok(())
}

/// What to try for the task's options, best first.
pub(crate) fn candidates<T: Scalar>(task: &Task<'_, T>) -> Vec<Candidate> {
    let _span = tracing::debug_span!("choose").entered();
    let options = task.options.clone();
    let options = match (options.method(), subject(&options)) {
        (Method::Auto, Method::Auto) if !task.matrix.is_matrix_free() => return by_rules(task),
        (Method::Auto, Method::Auto) => {
            options.with_method(Method::Fgmres).with_preconditioner(Method::None)
        }
        (Method::Auto, Method::Adi) if options.preconditioner() == Method::Auto => {
            options.with_method(Method::Adi)
        }
        (Method::Auto, _) => options.with_method(Method::Fgmres),
        (krylov, Method::Auto) => options.with_preconditioner(preconditioner(task.matrix, krylov)),
        _ => options,
    };
    vec![Candidate { options, reason: None, budget: None }]
}

fn by_rules<T: Scalar>(task: &Task<'_, T>) -> Vec<Candidate> {
    use Method::*;
    let (matrix, options) = (task.matrix, task.options.clone().with(&AUTO_RESTART, SHORT_RESTART));
    let candidate = |method, budget, reason| Candidate {
        options: options.clone().with_method(method),
        reason: Some(reason),
        budget,
    };
    let direct = candidate(Direct, Option::None, "no iteration solved the system");
    let ilut = candidate(Ilut, Some(400), "coarse levels did not help");

    let is_large = matrix.order() > SMALL;
    let embedded = || matrix.on_grid().map(|(stencil, _)| stencil.shape());
    let Some(shape) = matrix.shape().or_else(|| is_large.then(embedded)?) else {
        return match is_large {
            true => {
                vec![candidate(Amg, Some(100), "the matrix is large and has no grid"), ilut, direct]
            }
            // An iteration can still solve a singular system that is compatible.
            false => vec![
                candidate(Direct, Option::None, "the matrix is small and has no grid"),
                candidate(Ilut, Some(400), "the factorisation failed"),
                candidate(Amg, Option::None, "the factorisations failed"),
            ],
        };
    };
    let separable = |holds: fn(&Separable<T>) -> bool| matrix.separable().is_some_and(holds);
    let special = match shape.dimensions() {
        1 => {
            return vec![
                candidate(Adi, Some(8), "the grid is one line, which one solve settles"),
                direct,
            ];
        }
        _ if separable(Transforms::is_fast) => {
            Some((Diagonalization, Some(8), "the operator is separable, and has fast transforms"))
        }
        2 if adi::is_model(task) => Some((
            Adi,
            Option::None,
            "H and V are symmetric and commute, so the optimal shifts are known",
        )),
        2 if shape.size() >= WORTH_FITTING && separable(adi::suits_real_shifts) => {
            Some((Adi, Some(1000), "H and V commute, and their fields of values admit real shifts"))
        }
        3 if separable(Transforms::applies) => Some((
            Diagonalization,
            Some(8),
            "the operator is separable, and nearly symmetric along two axes",
        )),
        _ => Option::None,
    };
    let mut list =
        Vec::from_iter(special.map(|(method, budget, why)| candidate(method, budget, why)));
    let is_rough = || matrix.on_grid().is_some_and(|grid| Texture::of(grid.0).favours_algebraic());
    if is_large && list.is_empty() && is_rough() {
        list.push(candidate(Amg, Some(100), "pores or jumps are too fine for coarse grids"));
        list.push(candidate(Multigrid, Some(40), "algebraic coarsening did not help"));
    } else {
        list.push(candidate(
            Multigrid,
            Some(40),
            "the operator is on a grid, and no faster method applies",
        ));
        list.extend(is_large.then(|| candidate(Amg, Some(100), "coarse grids did not help")));
    }
    // In 2-D, complete factors cost little more than good incomplete ones.
    list.extend((is_large && shape.dimensions() == 3).then_some(ilut));
    list.push(direct);
    if !task.is_singular() {
        list.push(candidate(Ilu0, Some(400), "the factorisation failed"));
    }
    list
}

/// The preconditioner of a Krylov method that was given none.
pub(crate) fn preconditioner<T: Scalar>(matrix: &SystemMatrix<'_, T>, krylov: Method) -> Method {
    match (matrix.shape(), krylov) {
        _ if matrix.is_matrix_free() => Method::None,
        (Some(_), _) => Method::Multigrid,
        (None, _) if matrix.order() > SMALL => Method::Amg,
        // It is positive definite whenever the matrix is, which an incomplete factorisation is not.
        (None, Method::Cg) => Method::Ssor,
        (None, _) => Method::Ilut,
    }
}
