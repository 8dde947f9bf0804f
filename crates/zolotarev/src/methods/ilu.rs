//! Incomplete factorisations. No theory gives their rate, and they belong inside a Krylov method.

use zolotarev_core::Scalar;
use zolotarev_stationary::Error::ZeroRow;
use zolotarev_stationary::Step;
use zolotarev_stationary::ilu::{Ilu, IluOptions};

use super::direct::regular;
use crate::options::setters;
use crate::{Algorithm, AnySetting, Description, Error, Method, Parameters, Setting, Task};

const FILL: Setting<usize> =
    Setting::new("fill", "The entries that ILUT may add to a row of either triangle")
        .called("fill", "N")
        .of(|_| &[Method::Ilut]);
const DROP_TOLERANCE: Setting<f64> = Setting::new(
    "drop_tolerance",
    "The size, relative to its row, up to which ILUT drops an entry",
)
.called("drop tolerance", "EPS")
.of(|_| &[Method::Ilut]);

pub(super) const SETTINGS: &[&dyn AnySetting] = &[&FILL, &DROP_TOLERANCE];

setters! {
    /// Sets how many entries ILUT may add to a row of either triangle. The default is 10.
    with_fill(fill: usize) => FILL;
    /// Sets the size, relative to its row, up to which ILUT drops an entry. The default is 1e-4.
    with_drop_tolerance(drop_tolerance: f64) => DROP_TOLERANCE;
}

/// The last pivot of a singular matrix vanishes if little is dropped. It is raised to this.
const SINGULAR_PIVOT: f64 = 1e-3;

pub(super) struct Incomplete<T>(Ilu<T>);

impl<T: Scalar> Algorithm<T> for Incomplete<T> {
    fn describe(task: &Task<'_, T>) -> Result<Description, Error> {
        let drops = task.method == Method::Ilut;
        let parameters = Parameters {
            accelerator: Some(Method::Fgmres),
            fill: drops.then(|| task.options.get(&FILL).unwrap_or(10)),
            drop_tolerance: drops.then(|| task.options.get(&DROP_TOLERANCE).unwrap_or(1e-4)),
            ..Parameters::default()
        };
        Ok(Description {
            // Dropping treats the two triangles differently.
            is_fixed_map: !(drops && task.matrix.is_hermitian()),
            set_up_cost: Some(if drops { 20.0 } else { 5.0 }),
            ..parameters.into()
        })
    }

    fn build(task: &Task<'_, T>, parameters: &Parameters) -> Result<Self, Error> {
        let rule = match parameters.fill.zip(parameters.drop_tolerance) {
            Some((fill, drop_tolerance)) => IluOptions::threshold(fill, drop_tolerance),
            None => IluOptions::zero_fill(),
        };
        let rule = if task.is_singular() { rule.with_pivot_floor(SINGULAR_PIVOT) } else { rule };
        Ok(Self(match Ilu::new(task.matrix.entries()?, &rule) {
            // Elimination can leave a part of one unknown.
            Err(ZeroRow { .. }) if task.is_singular() => Ilu::new(&*regular(task)?, &rule)?,
            factors => factors?,
        }))
    }

    fn step(&mut self) -> &mut dyn Step<T> {
        &mut self.0
    }
}
