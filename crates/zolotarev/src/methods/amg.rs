//! Algebraic multigrid, inside the cheapest Krylov method that the matrix allows.

use zolotarev_amg::{self as layer, Amg, AmgOptions};
use zolotarev_core::Scalar;
use zolotarev_stationary::Step;

use super::multigrid::PRECISION;
use crate::options::{RESTART, setters};
use crate::{
    Algorithm, AnySetting, Description, Error, Method, Parameters, Precision, Purpose, Setting,
    Task,
};

const STRENGTH: Setting<f64> = Setting::new(
    "strength",
    "The share of a row's largest coupling from which AMG counts one as strong",
)
.called("strength threshold", "THETA")
.of(|_| &[Method::Amg]);

pub(super) const SETTINGS: &[&dyn AnySetting] = &[&STRENGTH];

setters! {
    /// Sets the strength threshold of algebraic multigrid. The default is 0.25.
    with_strength(threshold: f64) => STRENGTH;
}

pub(super) struct Algebraic<T>(Amg<T>);

impl<T: Scalar> Algorithm<T> for Algebraic<T> {
    fn describe(task: &Task<'_, T>) -> Result<Description, Error> {
        let accelerator = Some(match task.matrix.is_hermitian() {
            true if !T::IS_COMPLEX => Method::Cg,
            _ if T::IS_COMPLEX || task.is_singular() || task.options.has(&RESTART) => {
                Method::Fgmres
            }
            _ => Method::Bicgstab,
        });
        Ok(Description {
            is_fixed_map: precision(task) == Some(Precision::Double),
            sees_weak_links: true,
            set_up_cost: Some(6.0),
            ..Parameters { accelerator, ..Parameters::default() }.into()
        })
    }

    fn build(task: &Task<'_, T>, _: &Parameters) -> Result<Self, Error> {
        let precision = precision(task).map(|precision| match precision {
            Precision::Single => layer::Precision::Single,
            _ => layer::Precision::Double,
        });
        let options = precision.into_iter().fold(AmgOptions::default(), AmgOptions::with_precision);
        let options = task
            .options
            .get(&STRENGTH)
            .into_iter()
            .fold(options, AmgOptions::with_strength_threshold);
        Ok(Self(match task.matrix.stencil() {
            Some(stencil) => Amg::from_stencil(stencil, &options)?,
            None => Amg::new(task.matrix.sparse()?, &options)?,
        }))
    }

    fn step(&mut self) -> &mut dyn Step<T> {
        &mut self.0
    }

    fn update(&mut self, task: &Task<'_, T>, _: &Parameters) -> Result<bool, Error> {
        Ok(match task.matrix.stencil() {
            Some(stencil) => self.0.update_from_stencil(stencil).is_ok(),
            None => self.0.update(task.matrix.sparse()?).is_ok(),
        })
    }

    fn amend(&self, description: &mut Description) {
        let (precision, complexity) = (self.0.precision(), self.0.operator_complexity());
        let figures = serde_json::json!({ "levels": self.0.levels().len(), "operator_complexity": complexity, "precision": precision });
        description.parameters.other.insert("amg".to_owned(), figures);
    }
}

fn precision<T: Scalar>(task: &Task<'_, T>) -> Option<Precision> {
    task.options
        .get(&PRECISION)
        .or((task.purpose == Purpose::FixedMap).then_some(Precision::Double))
}
