//! What the caller can choose.

use serde::{Deserialize, Serialize};
use zolotarev_core::Stopping;
use zolotarev_core::internal::named;
use zolotarev_params::adi::{Shift, Spectra};

use crate::Error;

named! {
    /// The family of methods.
    Method = "method" {
        /// A direct solve for small or dense coefficients and wherever ADI fails, otherwise ADI.
        Auto = "auto",
        /// ADI only.
        Adi = "adi",
        /// A direct solve only, through Schur forms.
        Direct = "direct",
    }
}

/// Where the shifts of ADI come from. Any choice but the default implies [`Method::Adi`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ShiftStrategy {
    /// Whichever of the next three suits the spectrum and the cost of a factorisation.
    #[default]
    Auto,
    /// Zolotarev's real shifts for the intervals that Ritz values span.
    Zolotarev,
    /// Leja points on Ritz values. They may be complex.
    Leja,
    /// Ritz values on the newest columns of the factor. For Lyapunov equations only.
    Projection,
    /// Shifts for these bounds: `h` holds the spectrum of `A`, and `v` that of `B`. A Lyapunov
    /// equation reads `h` alone. Wrong bounds cost steps, never correctness.
    Bounds(Box<Spectra>),
    /// These steps, repeated as needed. A step solves with `A + p I` and `B + q I`; in a Lyapunov
    /// equation, with `A + p E` alone, and the real part of `p` is negative. For real data, a
    /// complex step brings its conjugate along unless that comes next.
    Given(Vec<Shift>),
}

/// The options of all three solvers.
///
/// The default is a tolerance of 1e-10, at most 1,000 steps, automatic choices, compression, and
/// 2 GiB for factorisations.
///
/// Serialised, the keys are named like the `with_` methods, except that the stopping rule is
/// `tolerance` and `max_iterations`. Any key may be left out, and unknown ones are refused.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "Record", try_from = "Record")]
pub struct Options {
    pub(crate) stopping: Stopping,
    method: Method,
    pub(crate) shifts: ShiftStrategy,
    pub(crate) compress: bool,
    pub(crate) memory: usize,
}

impl Default for Options {
    fn default() -> Self {
        let stopping = Stopping::new(1e-10).expect("the tolerance is in range");
        Self {
            stopping: stopping.with_max_iterations(1000),
            method: Method::Auto,
            shifts: ShiftStrategy::default(),
            compress: true,
            memory: 1 << 31,
        }
    }
}

impl Options {
    /// Sets the tolerance on the relative residual, and the most steps. A conjugate pair is two.
    #[must_use]
    pub fn with_stopping(self, stopping: Stopping) -> Self {
        Self { stopping, ..self }
    }

    /// Sets the family of methods.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets where the shifts come from.
    #[must_use]
    pub fn with_shifts(self, shifts: ShiftStrategy) -> Self {
        Self { shifts, ..self }
    }

    /// Sets whether low-rank factors lose the columns that the tolerance does not need.
    #[must_use]
    pub fn with_compression(self, compress: bool) -> Self {
        Self { compress, ..self }
    }

    /// Limits the bytes of the factorisations that are kept for reuse. One is always kept.
    #[must_use]
    pub fn with_memory_limit(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// The tolerance and the most steps.
    pub fn stopping(&self) -> Stopping {
        self.stopping
    }

    /// The method that is asked for.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The method that the options amount to, unless they are at fault.
    pub(crate) fn checked_method(&self) -> Result<Method, Error> {
        if let ShiftStrategy::Given(steps) = &self.shifts {
            if steps.is_empty() {
                return Err(Error::Options("the list of shifts is empty; give at least one"));
            }
            if let Some(shift) = steps.iter().flat_map(|s| [s.p, s.q]).find(|z| !z.is_finite()) {
                return Err(Error::Shift { shift, remedy: "give finite numbers" });
            }
        }
        match (self.method, &self.shifts) {
            (method, ShiftStrategy::Auto) => Ok(method),
            (Method::Direct, _) => {
                Err(Error::Options("a direct solve takes no shifts; drop them, or choose ADI"))
            }
            _ => Ok(Method::Adi),
        }
    }
}

/// The serialised form of [`Options`].
#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Record {
    method: Method,
    tolerance: f64,
    max_iterations: usize,
    shifts: ShiftStrategy,
    compression: bool,
    memory_limit: usize,
}

impl Default for Record {
    fn default() -> Self {
        Options::default().into()
    }
}

impl From<Options> for Record {
    fn from(Options { stopping, method, shifts, compress, memory }: Options) -> Self {
        let (tolerance, max_iterations) = (stopping.tolerance(), stopping.max_iterations());
        Self {
            method,
            tolerance,
            max_iterations,
            shifts,
            compression: compress,
            memory_limit: memory,
        }
    }
}

impl TryFrom<Record> for Options {
    type Error = Error;

    fn try_from(record: Record) -> Result<Self, Error> {
        let Record { method, shifts, compression: compress, memory_limit: memory, .. } = record;
        let stopping = Stopping::new(record.tolerance)?.with_max_iterations(record.max_iterations);
        Ok(Self { stopping, method, shifts, compress, memory })
    }
}
