//! The built-in algorithms. Each module has its options, bounds the spectrum and applies the theory;
//! the formulas and the loops are in the layers.

pub(crate) mod adi;
mod amg;
mod block_adi;
mod diagonalization;
mod direct;
mod hermitian;
mod ilu;
pub(crate) mod multigrid;
pub(crate) mod plain;
mod relaxation;
pub(crate) mod shared;

use std::sync::LazyLock;

use zolotarev_core::Scalar;

use crate::method::registry;
use crate::{Algorithm, AnySetting, Description, Error, Method, Parameters, Task, options};

pub(crate) type BoxedAlgorithm<'a, T> = Box<dyn Algorithm<T> + 'a>;

/// The two functions of an [`Algorithm`] that come before there is one.
#[derive(Clone, Copy)]
#[allow(clippy::type_complexity)]
pub(crate) struct Registration<T: Scalar> {
    pub(crate) describe: fn(&Task<'_, T>) -> Result<Description, Error>,
    pub(crate) build: fn(&Task<'_, T>, &Parameters) -> Result<BoxedAlgorithm<'static, T>, Error>,
}

impl<T: Scalar> Registration<T> {
    pub(crate) fn of<A: Algorithm<T> + 'static>() -> Self {
        Self {
            describe: A::describe,
            build: |task, parameters| Ok(Box::new(A::build(task, parameters)?)),
        }
    }
}

macro_rules! register {
    ($($(#[$doc:meta])* $variant:ident = $name:literal $(=> $module:ident::$algorithm:ident)?,)*) => {
        /// The algorithm that `method` names. A Krylov method and the automatic choice have none.
        pub(crate) fn registration<T: Scalar>(method: Method) -> Option<Registration<T>> {
            match method {
                $($(Method::$variant => Some(Registration::of::<$module::$algorithm<T>>()),)?)*
                _ => None,
            }
        }

        const SETTINGS: &[&[&dyn AnySetting]] = &[options::GENERAL, $($($module::SETTINGS,)?)*];
    };
}

registry!(register);

/// Every built-in option, once.
pub(crate) fn settings() -> &'static [&'static dyn AnySetting] {
    static DISTINCT: LazyLock<Vec<&dyn AnySetting>> = LazyLock::new(|| {
        let all = SETTINGS.concat();
        let is_first = |at: &usize| all[..*at].iter().all(|other| other.name() != all[*at].name());
        (0..all.len()).filter(is_first).map(|at| all[at]).collect()
    });
    &DISTINCT
}

pub(crate) fn setting_names() -> &'static [&'static str] {
    static NAMES: LazyLock<Vec<&str>> =
        LazyLock::new(|| settings().iter().map(|setting| setting.name()).collect());
    &NAMES
}
