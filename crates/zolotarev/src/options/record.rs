//! The serialised form of the options.

use serde::{Deserialize, Serialize};
use zolotarev_core::internal::Number;
use zolotarev_core::region::Ellipse;
use zolotarev_core::{Complex64, Stopping};
use zolotarev_params::adi::Shift;

use super::{Blocks, Options, ShiftRegion, Smoother, Variant};
use crate::{Cycle, Error, Method, Precision, SweepOrder};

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
            omega: Option<Number>,
            #[serde(skip_serializing_if = "Option::is_none")]
            omegas: Option<[Number; 2]>,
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
                    omega: omega.first().copied().filter(|_| omega.len() == 1),
                    omegas: omega.try_into().ok(),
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
                    omega: omega.map(Complex64::from).collect(),
                    $($field: record.$field,)*
                })
            }
        }
    };
}

record! {
    acceleration: bool,
    shifts: Vec<Shift>,
    ellipse: Ellipse,
    shift_region: ShiftRegion,
    cycle_length: usize,
    variant: Variant,
    blocks: Blocks,
    ordering: SweepOrder,
    stripe_width: usize,
    fill: usize,
    drop_tolerance: f64,
    multigrid_cycle: Cycle,
    smoother: Smoother,
    precision: Precision,
}

impl Default for Record {
    fn default() -> Self {
        Options::default().into()
    }
}
