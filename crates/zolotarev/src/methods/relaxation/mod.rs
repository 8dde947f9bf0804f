//! Jacobi's iteration, the SOR family and the recurrences around them, by points or by lines.
//!
//! Every parameter comes from a region that holds the eigenvalues of the Jacobi matrix
//! `B = I - D⁻¹ A`, so every rate is asymptotic.

mod division;
mod recurrences;
mod sweeps;

use zolotarev_core::Scalar;
use zolotarev_stationary::Step;

use super::shared::{BoxedStep, ELLIPSE, OMEGA, OMEGAS, VARIANT, is_quickly_surveyed};
use crate::Method::{self, *};
use crate::options::setters;
use crate::{
    Algorithm, AnySetting, Blocks, Description, Error, Parameters, Purpose, Setting, SweepOrder,
    Task, Variant,
};
use division::Division;

const BLOCKS: Setting<Blocks> = Setting::new("blocks", "What a relaxation solves for at a time")
    .called("choice of points or lines", "BLOCKS")
    .among(Blocks::ALL)
    .of(|_| &[Jacobi, Jor, GaussSeidel, Sor, LineSor, Ssor, Msor, TwoStep, Chebyshev]);
const ORDERING: Setting<SweepOrder> = Setting::new("ordering", "The order of a sweep")
    .called("ordering", "ORDERING")
    .among(SweepOrder::ALL)
    .of(|_| &[GaussSeidel, Sor, LineSor, Ssor]);

pub(super) const SETTINGS: &[&dyn AnySetting] = &[&OMEGA, &OMEGAS, &BLOCKS, &ORDERING, &ELLIPSE];

setters! {
    /// Chooses whether a relaxation solves for points or for lines, and along which axis.
    with_blocks(blocks: Blocks) => BLOCKS;
    /// Chooses the order of the sweeps of Gauss-Seidel, SOR and SSOR.
    with_ordering(ordering: SweepOrder) => ORDERING;
}

/// The steps in one application of a method that gains its speed only over several.
const PRECONDITIONER_STEPS: usize = 8;

pub(super) enum Relaxation<T> {
    Fixed(BoxedStep<T>),
    Adaptive(Box<recurrences::Adaptive<T>>),
}

impl<T: Scalar> Algorithm<T> for Relaxation<T> {
    /// That with the least predicted factor among the divisions that the options leave open.
    fn describe(task: &Task<'_, T>) -> Result<Description, Error> {
        check(task)?;
        let (method, divisions) = (task.method, Division::candidates(task)?);
        if task.purpose == Purpose::Forecast {
            match method {
                Msor => divisions[0].colour_sizes().map(drop)?,
                _ => divisions[0].blocks().map(drop)?,
            }
            if !is_quickly_surveyed(task) && !matches!(method, Jacobi | GaussSeidel | Chebyshev) {
                return Ok(Description::postponed());
            }
        }
        let descriptions = divisions.into_iter().map(|division| {
            let mut description = match method {
                TwoStep => recurrences::two_step(division),
                Chebyshev => recurrences::chebyshev(division),
                Msor => sweeps::modified(division),
                Jacobi | Jor => sweeps::jor(division),
                _ => sweeps::sor(division),
            }?;
            let parameters = &mut description.parameters;
            parameters.blocks = Some(division.name());
            if matches!(method, TwoStep | Chebyshev | Msor) && task.purpose.preconditions() {
                parameters.cycle_length = Some(PRECONDITIONER_STEPS);
            }
            let is_one_way = matches!(method, GaussSeidel | Sor | LineSor | Msor);
            description.is_fixed_map = parameters.variant != Some(Variant::Adaptive)
                && !(is_one_way && task.matrix.is_hermitian());
            Ok(description)
        });
        let rate = |description: &Result<Description, Error>| match description {
            Ok(description) => description.predicted.map_or(0.0, |(factor, _)| -factor.ln()),
            Err(_) => f64::NEG_INFINITY,
        };
        // Rounding must not decide between equals.
        let faster = |best, next| {
            if rate(&next) > rate(&best) + 0.01 * rate(&next).abs().min(1.0) { next } else { best }
        };
        descriptions.reduce(faster).expect("there is always a candidate")
    }

    fn build(task: &Task<'_, T>, parameters: &Parameters) -> Result<Self, Error> {
        let division = Division { task, axis: parameters.blocks.and_then(Blocks::axis) };
        match task.method {
            TwoStep | Chebyshev => recurrences::build(division, parameters),
            _ => sweeps::step(division, parameters).map(Self::Fixed),
        }
    }

    fn step(&mut self) -> &mut dyn Step<T> {
        match self {
            Self::Fixed(step) => step,
            Self::Adaptive(step) => step,
        }
    }

    fn amend(&self, description: &mut Description) {
        if let Self::Adaptive(step) = self {
            description.parameters.ellipse = step.ellipse();
        }
    }
}

/// Refuses options that conflict with one another.
fn check<T: Scalar>(task: &Task<'_, T>) -> Result<(), Error> {
    let (options, method) = (task.options, task.method);
    let is_one_way = matches!(method, GaussSeidel | Sor | LineSor | Msor);
    if is_one_way && options.method() == Cg {
        let reason = "needs a symmetric preconditioner; use ssor, or fgmres with this one";
        return Err(Error::NotApplicable { method: Cg, reason });
    }
    let has_factors = options.has(&OMEGA) || options.has(&OMEGAS);
    let adapts = options.get(&VARIANT) == Some(Variant::Adaptive);
    let (option, fault) = if options.has(&OMEGA) && options.has(&OMEGAS) {
        ("relaxation factor", "is given as both `omega` and `omegas`; leave one out")
    } else if options.has(&ELLIPSE) && (adapts || has_factors) {
        ("ellipse", "would go unused with given factors or the adaptive variant; leave one out")
    } else if method == Method::LineSor && options.get(&BLOCKS) == Some(Blocks::Points) {
        ("blocks", "of line-sor are lines; use sor for points")
    } else {
        return Ok(());
    };
    Err(Error::InvalidOption { option, fault })
}
