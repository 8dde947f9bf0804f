//! What the caller may decide about a solve. Each method adds its own options in its own file.

use std::collections::BTreeMap;
use std::fmt::{self, Debug};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Serialize, Serializer};
use serde_json::Value;
use zolotarev_control::internal::Goal;
use zolotarev_core::Stopping;
use zolotarev_params::adi::MAX_COUNT;

use crate::setting::{Stored, json};
use crate::{AnySetting, Error, Method, Reference, Setting};

/// Declares the method of [`Options`] that gives a setting.
macro_rules! setters {
    ($($(#[$doc:meta])* $with:ident($value:ident: $kind:ty) => $setting:ident;)*) => {
        impl $crate::Options {$(
            $(#[$doc])*
            #[must_use]
            pub fn $with(self, $value: $kind) -> Self {
                self.with(&$setting, $value)
            }
        )*}
    };
}

pub(crate) use setters;

pub(crate) const METHOD: Setting<Method> =
    Setting::new("method", "The method").among(Method::ALL).of_any_method();
pub(crate) const PRECONDITIONER: Setting<Method> =
    Setting::new("preconditioner", "The preconditioner of a Krylov method").of_any_method();
pub(crate) const TOLERANCE: Setting<f64> =
    Setting::new("tolerance", "The relative residual to reach")
        .requiring(|&value| Stopping::new(value).is_ok(), "must lie above 0 and below 1")
        .of_any_method();
pub(crate) const MAX_ITERATIONS: Setting<usize> =
    Setting::new("max_iterations", "The most iterations to take").of_any_method();
const ATOL: Setting<f64> =
    Setting::new("atol", "The norm of the residual to reach; with a tolerance, either will do")
        .called("absolute tolerance", "EPS")
        .requiring(|&value| value > 0.0, "must be positive")
        .of_any_method();
const RELATIVE_TO: Setting<Reference> =
    Setting::new("relative_to", "What the tolerance is relative to [default: rhs]")
        .called("reference", "NORM")
        .among(Reference::ALL)
        .of_any_method();
const REMOVE_IMBALANCE: Setting<f64> = Setting::new(
    "remove_imbalance",
    "Balance the sources of a floating part that miss by at most this share",
)
.called("share of imbalance", "SHARE")
.requiring(|value| (0.0..=1.0).contains(value), "must lie between 0 and 1")
.of_any_method();
pub(crate) const ACCELERATION: Setting<bool> =
    Setting::new("acceleration", "Whether a stationary method runs inside a Krylov method")
        .of_any_method();
pub(crate) const RESTART: Setting<usize> =
    Setting::new("restart", "The steps after which FGMRES restarts")
        .called("restart length", "N")
        .requiring(|&steps| steps > 0, "is 0; give at least 1")
        .of_any_method();
/// The restart length of a candidate of the automatic choice, unless one is given.
pub(crate) const AUTO_RESTART: Setting<usize> = Setting::new("auto_restart", "").of_any_method();
pub(crate) const CYCLE_LENGTH: Setting<usize> = Setting::new(
    "cycle_length",
    "The number of shifts, or of steps in one application of a preconditioner",
)
.called("cycle length", "L")
.requiring(
    |count| (1..=MAX_COUNT).contains(count),
    "is out of range; give at least 1 and at most 4096",
)
.of_any_method();
pub(crate) const FULL_HISTORY: Setting<bool> =
    Setting::new("full_history", "Whether to record the residual after every step").of_any_method();
pub(crate) const REUSE: Setting<bool> =
    Setting::new("reuse", "Whether an update keeps the preconditioner until a new one pays")
        .of_any_method();

/// The settings of a solve as a whole.
#[rustfmt::skip]
pub(crate) const GENERAL: &[&dyn AnySetting] = &[
    &METHOD, &PRECONDITIONER, &TOLERANCE, &MAX_ITERATIONS, &ATOL, &RELATIVE_TO, &REMOVE_IMBALANCE,
    &ACCELERATION, &RESTART, &CYCLE_LENGTH, &FULL_HISTORY, &REUSE,
];

pub(crate) const DEFAULT_RESTART: usize = 30;

/// The key that lists the values of a record which were not given.
pub(crate) const DEFAULTS: &str = "defaults";

/// The choices of a solve. The default leaves them all to Zolotarev, with a tolerance of 1e-8.
///
/// A parameter applies to the method, or to the preconditioner of a Krylov method. To give one
/// that the method does not have is an error.
///
/// Serialised, the keys are the names of the [`settings`](Self::settings), and `defaults` lists those
/// that were not given. Any key may be left out, and unknown ones are refused.
#[derive(Clone)]
pub struct Options {
    given: BTreeMap<String, (&'static dyn AnySetting, Value)>,
    pub(crate) own_smoother: Option<Arc<dyn zolotarev_multigrid::Smoother>>,
}

setters! {
    /// Chooses the method.
    with_method(method: Method) => METHOD;
    /// Chooses the preconditioner of a Krylov method, which is FGMRES unless one is chosen.
    with_preconditioner(preconditioner: Method) => PRECONDITIONER;
    /// Limits the iterations, and leaves the tolerance as it is.
    with_max_iterations(max_iterations: usize) => MAX_ITERATIONS;
    /// Stops at `‖b - A u‖₂ ≤ atol`. If a relative tolerance is given too, either will do.
    with_atol(atol: f64) => ATOL;
    /// Chooses the norm that the tolerance is relative to.
    with_relative_to(reference: Reference) => RELATIVE_TO;
    /// Balances the sources of each floating part, if they miss by at most this share of their size.
    /// The report then judges the answer against the balanced right-hand side.
    with_remove_imbalance(share: f64) => REMOVE_IMBALANCE;
    /// Says whether a stationary method runs inside a Krylov method. Otherwise each method decides.
    with_acceleration(accelerate: bool) => ACCELERATION;
    /// Sets the number of steps after which FGMRES restarts. The default is 30, or 20 under
    /// [`Method::Auto`].
    with_restart(restart: usize) => RESTART;
    /// Sets the number of shifts of an ADI method. For another method as a preconditioner, it is
    /// the number of steps in one application.
    with_cycle_length(cycle_length: usize) => CYCLE_LENGTH;
    /// Records the residual after every step of a cycle, and not only at its end. That takes longer.
    with_full_history(full_history: bool) => FULL_HISTORY;
    /// Says whether [`Solver::update`](crate::Solver::update) keeps the old preconditioner until the
    /// iterations that it has cost would have paid for a new one. By default it does, unless the
    /// method is a direct one.
    with_reuse(reuse: bool) => REUSE;
}

impl Options {
    /// Gives a value to `setting`.
    #[must_use]
    pub fn with<V>(mut self, setting: &'static Setting<V>, value: V) -> Self
    where
        V: Serialize + DeserializeOwned + Debug + Sync,
    {
        self.insert(setting, json(value));
        self
    }

    /// The value of `setting`, if one was given.
    pub fn get<V>(&self, setting: &Setting<V>) -> Option<V>
    where
        V: Serialize + DeserializeOwned + Debug + Sync,
    {
        V::deserialize(&self.given.get(&setting.key())?.1).ok()
    }

    /// Sets the tolerance, which is then strict, and the iteration limit.
    #[must_use]
    pub fn with_stopping(self, stopping: Stopping) -> Self {
        self.with(&TOLERANCE, stopping.tolerance()).with_max_iterations(stopping.max_iterations())
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.get(&METHOD).unwrap_or(Method::Auto)
    }

    /// The preconditioner.
    pub fn preconditioner(&self) -> Method {
        self.get(&PRECONDITIONER).unwrap_or(Method::Auto)
    }

    /// The tolerance and the iteration limit.
    pub fn stopping(&self) -> Stopping {
        let stopping = self.get(&TOLERANCE).and_then(|value| Stopping::new(value).ok());
        let stopping = stopping.unwrap_or_default();
        stopping.with_max_iterations(self.get(&MAX_ITERATIONS).unwrap_or(stopping.max_iterations()))
    }

    pub(crate) fn goal(&self) -> Goal {
        Goal {
            stopping: self.stopping(),
            is_given: self.has(&TOLERANCE),
            absolute: self.get(&ATOL),
            is_relative_to_guess: self.get(&RELATIVE_TO) == Some(Reference::FirstResidual),
            removable: self.get(&REMOVE_IMBALANCE),
        }
    }

    pub(crate) fn insert(&mut self, setting: &'static dyn AnySetting, value: Value) {
        self.given.insert(setting.key(), (setting, value));
    }

    pub(crate) fn has(&self, setting: &dyn AnySetting) -> bool {
        self.given.contains_key(&setting.key())
    }

    pub(crate) fn without(mut self, setting: &dyn AnySetting) -> Self {
        self.given.remove(&setting.key());
        self
    }

    /// Checks that each value is in range, and that `method` has a use for it.
    pub(crate) fn check_for(&self, method: Method) -> Result<(), Error> {
        self.given.values().try_for_each(|(setting, value)| setting.check(value, method))
    }

    /// What a record has even if it was not given.
    pub(crate) fn defaults() -> [(&'static str, Value); 6] {
        [
            (METHOD.name(), json(Method::Auto)),
            (PRECONDITIONER.name(), json(Method::Auto)),
            (TOLERANCE.name(), json(Stopping::default().tolerance())),
            (MAX_ITERATIONS.name(), json(Stopping::default().max_iterations())),
            (RESTART.name(), json(DEFAULT_RESTART)),
            (FULL_HISTORY.name(), json(false)),
        ]
    }

    fn record(&self) -> BTreeMap<&str, Value> {
        let given = self.given.iter().map(|(name, (_, value))| (&name[..], value.clone()));
        Self::defaults().into_iter().chain(given).collect()
    }
}

// These signatures, and that of `deserialize`, are spelt as `tests/interface` has them.
#[allow(clippy::derivable_impls)]
impl Default for Options {
    fn default() -> Self {
        Self { given: BTreeMap::new(), own_smoother: None }
    }
}

// The caller's smoother is only ever read.
impl RefUnwindSafe for Options {}
impl UnwindSafe for Options {}

impl PartialEq for Options {
    fn eq(&self, other: &Options) -> bool {
        let smoother =
            |options: &Self| options.own_smoother.as_ref().map(|s| Arc::as_ptr(s).addr());
        self.record() == other.record() && smoother(self) == smoother(other)
    }
}

impl Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Options");
        for (name, (_, value)) in &self.given {
            fields.field(name, &format_args!("{value}"));
        }
        fields.finish()
    }
}

impl Serialize for Options {
    fn serialize<__S>(&self, serializer: __S) -> Result<__S::Ok, __S::Error>
    where
        __S: Serializer,
    {
        let mut record = self.record();
        let defaults = record.keys().filter(|name| !self.given.contains_key(**name));
        record.insert(DEFAULTS, defaults.copied().collect());
        record.serialize(serializer)
    }
}
