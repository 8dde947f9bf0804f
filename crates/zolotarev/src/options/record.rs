//! The serialised form of the options.

use serde::{Deserialize, Serialize};
use zolotarev_core::region::Ellipse;
use zolotarev_core::{Complex64, Stopping};
use zolotarev_params::adi::Shift;

use super::{Blocks, MultigridCycle, Options, Ordering, Precision, ShiftRegion, Smoother, Variant};
use crate::{Error, Method};

/// Declares the record, with the fields that are the same in [`Options`] named once.
macro_rules! record {
    ($($field:ident: $kind:ty,)*) => {
        #[derive(Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub(super) struct Record {
            method: Method,
            preconditioner: Method,
            tolerance: f64,
            max_iterations: usize,
            restart: usize,
            full_history: bool,
            #[serde(skip_serializing_if = "Option::is_none")]
            shifts: Option<Vec<Step>>,
            #[serde(skip_serializing_if = "Option::is_none")]
            omega: Option<Number>,
            #[serde(skip_serializing_if = "Option::is_none")]
            omegas: Option<[Number; 2]>,
            #[serde(skip_serializing_if = "Option::is_none")]
            ellipse: Option<Axes>,
            $(#[serde(skip_serializing_if = "Option::is_none")] $field: Option<$kind>,)*
        }

        impl From<Options> for Record {
            fn from(options: Options) -> Self {
                let omega: Vec<_> = options.omega.into_iter().map(Number::from).collect();
                Self {
                    method: options.method,
                    preconditioner: options.preconditioner,
                    tolerance: options.stopping.tolerance(),
                    max_iterations: options.stopping.max_iterations(),
                    restart: options.restart,
                    full_history: options.full_history,
                    shifts: options.shifts.map(|steps| steps.into_iter().map(Step::from).collect()),
                    omega: omega.first().copied().filter(|_| omega.len() == 1),
                    omegas: omega.try_into().ok(),
                    ellipse: options.ellipse.map(Axes::from),
                    $($field: options.$field,)*
                }
            }
        }

        impl TryFrom<Record> for Options {
            type Error = Error;

            fn try_from(record: Record) -> Result<Self, Error> {
                if record.omega.is_some() && record.omegas.is_some() {
                    let fault = "is given as both `omega` and `omegas`; leave one out";
                    return Err(Error::InvalidOption { option: "relaxation factor", fault });
                }
                let omega = record.omega.into_iter().chain(record.omegas.into_iter().flatten());
                Ok(Self {
                    method: record.method,
                    preconditioner: record.preconditioner,
                    stopping: Stopping::new(record.tolerance)?
                        .with_max_iterations(record.max_iterations),
                    restart: record.restart,
                    full_history: record.full_history,
                    shifts: record.shifts.map(|steps| steps.into_iter().map(Shift::from).collect()),
                    omega: omega.map(Complex64::from).collect(),
                    ellipse: record.ellipse.map(Axes::ellipse).transpose()?,
                    $($field: record.$field,)*
                })
            }
        }
    };
}

record! {
    acceleration: bool,
    shift_region: ShiftRegion,
    cycle: usize,
    variant: Variant,
    blocks: Blocks,
    ordering: Ordering,
    stripe_width: usize,
    fill: usize,
    drop_tolerance: f64,
    multigrid_cycle: MultigridCycle,
    smoother: Smoother,
    precision: Precision,
}

impl Default for Record {
    fn default() -> Self {
        Options::default().into()
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number or [re, im]")]
enum Number {
    Real(f64),
    Complex(Complex64),
}

impl From<Complex64> for Number {
    fn from(z: Complex64) -> Self {
        if z.im == 0.0 { Self::Real(z.re) } else { Self::Complex(z) }
    }
}

impl From<Number> for Complex64 {
    fn from(number: Number) -> Self {
        match number {
            Number::Real(x) => x.into(),
            Number::Complex(z) => z,
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "expected a number, [re, im], or `p` and `q`")]
enum Step {
    Same(Number),
    Separate { p: Number, q: Number },
}

impl From<Shift> for Step {
    fn from(Shift { p, q }: Shift) -> Self {
        if p == q { Self::Same(p.into()) } else { Self::Separate { p: p.into(), q: q.into() } }
    }
}

impl From<Step> for Shift {
    fn from(step: Step) -> Self {
        match step {
            Step::Same(p) => Self::same(p),
            Step::Separate { p, q } => Self::new(p, q),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Axes {
    centre: Number,
    real_semi_axis: f64,
    imaginary_semi_axis: f64,
}

impl From<Ellipse> for Axes {
    fn from(ellipse: Ellipse) -> Self {
        Self {
            centre: ellipse.centre().into(),
            real_semi_axis: ellipse.real_semi_axis(),
            imaginary_semi_axis: ellipse.imaginary_semi_axis(),
        }
    }
}

impl Axes {
    fn ellipse(self) -> Result<Ellipse, zolotarev_core::Error> {
        Ellipse::new(self.centre, self.real_semi_axis, self.imaginary_semi_axis)
    }
}
