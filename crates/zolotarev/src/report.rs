//! What a solve did.

use serde::{Deserialize, Serialize};
use zolotarev_core::region::{Ellipse, Region};
use zolotarev_core::{Complex64, Progress, Status};
use zolotarev_kernels::{InstructionSet, thread_count};
use zolotarev_params::two_step::Weights;
use zolotarev_summary::Summary;

use crate::{Blocks, Cycle, Method, Precision, Shift, ShiftRegion, Smoother, SweepOrder, Variant};

/// The account of one solve.
///
/// The command line prints its JSON form without the history, and that can be read back as one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[must_use = "a solve can end without converging"]
pub struct Report {
    /// Whether the tolerance was met, or why the solve stopped.
    pub status: Status,
    /// The method that ran last, or in the report of a [`Refusal`](crate::Refusal) the last that could
    /// not be set up.
    pub method: Method,
    /// What it ran with.
    pub parameters: Parameters,
    /// The order of the system.
    pub unknowns: usize,
    /// The iterations, those of abandoned methods included.
    pub iterations: usize,
    /// `‖b - A u‖₂ / ‖b‖₂`, recomputed from the result and the system as given.
    #[serde(deserialize_with = "zolotarev_core::internal::unbounded")]
    pub relative_residual: f64,
    /// The relative residual that was asked for, or that an absolute tolerance amounts to. Where the
    /// default has yielded to rounding, it is the one that was met.
    pub tolerance: f64,
    /// An estimate of the 2-norm of the error over that of the result, if the iteration tells.
    #[serde(default)]
    pub estimated_error: Option<f64>,
    /// The contraction of the residual per iteration that theory gives, if any does.
    pub predicted_factor: Option<f64>,
    /// How far that figure can be trusted.
    pub prediction: Option<Prediction>,
    /// The mean contraction per iteration of the last method.
    pub observed_factor: Option<f64>,
    /// Assembly, analysis and factorisations. A [`Solver`](crate::Solver) reports each of them once.
    pub setup_seconds: f64,
    /// The iterations and the final residual.
    pub solve_seconds: f64,
    /// The largest error at a node, where the exact solution is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_error: Option<f64>,
    /// Why the automatic choice fell on this method.
    pub reason: Option<String>,
    /// The methods that the automatic choice tried first.
    #[serde(default)]
    pub abandoned: Vec<Abandoned>,
    /// Warnings and advice, as sentences.
    pub notes: Vec<String>,
    /// The residual at every check, from the initial guess on.
    #[serde(default)]
    pub history: Vec<Progress>,
}

impl Report {
    /// Whether the tolerance was met.
    pub fn is_converged(&self) -> bool {
        self.status == Status::Converged
    }
}

impl From<&Report> for Summary {
    fn from(report: &Report) -> Self {
        let mut fields = serde_json::json!(report);
        fields.as_object_mut().map(|fields| fields.remove("history"));
        fields["instruction_set"] = InstructionSet::active().to_string().into();
        fields["threads"] = thread_count().into();
        Self::deserialize(fields).expect("a report has the fields of a summary")
    }
}

/// The standing of a predicted factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Prediction {
    /// A bound on the residual after each cycle, down to rounding.
    Guaranteed,
    /// A rate in the long run. Far from normal, the residual may first stall or grow.
    Asymptotic,
}

/// The parameters of a method. Those that it does not have are empty, and left out of the JSON.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Parameters {
    /// The preconditioner of a Krylov method, to which the other parameters then belong.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub preconditioner: Option<Method>,
    /// The Krylov method around a stationary one. An iteration is then one whole cycle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accelerator: Option<Method>,
    /// The restart length of FGMRES.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub restart: Option<usize>,
    /// The regions from which the parameters were derived. They hold the spectra of `H` and `V`
    /// for ADI, of the Jacobi matrix for a relaxation, and of `F + G` for the two splittings.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub regions: Vec<Region>,
    /// The cycle of ADI shifts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub shifts: Vec<Complex64>,
    /// The shifts of the second half steps, if they differ from the first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub second_shifts: Vec<Complex64>,
    /// What the regions of ADI hold, if the operator is not normal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shift_region: Option<ShiftRegion>,
    /// The form of the method, if it has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variant: Option<Variant>,
    /// The steps in one application of a preconditioner that has no shifts, if more than one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycle_length: Option<usize>,
    /// The relaxation factor, or those of the red and of the black blocks.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub omega: Vec<Complex64>,
    /// What a relaxation solves for at a time. It is never [`Blocks::Lines`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blocks: Option<Blocks>,
    /// The order of a sweep.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ordering: Option<SweepOrder>,
    /// The ellipse of a two-step or Chebyshev recurrence; the last one, if it adapts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ellipse: Option<Ellipse>,
    /// The constant weights of a two-step recurrence.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weights: Option<Weights>,
    /// The lines in a stripe of block ADI.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stripe_width: Option<usize>,
    /// The entries that ILUT may add to a row of either triangle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fill: Option<usize>,
    /// The relative size up to which ILUT drops entries.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drop_tolerance: Option<f64>,
    /// The settings of multigrid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub multigrid: Option<MultigridParameters>,
    /// The updates of the matrix since the method was last set up, if it has been kept over some.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub age: Option<usize>,
    /// Any others, by name.
    #[serde(flatten)]
    pub other: serde_json::Map<String, serde_json::Value>,
}

impl Parameters {
    /// Those of a cycle of ADI shifts.
    pub(crate) fn of_steps(steps: &[Shift]) -> Self {
        let differ = steps.iter().any(|step| step.p != step.q);
        Self {
            shifts: steps.iter().map(|step| step.p).collect(),
            second_shifts: steps.iter().filter(|_| differ).map(|step| step.q).collect(),
            ..Self::default()
        }
    }

    /// The two lists of shifts as steps, which [`Options::with_shifts`](crate::Options::with_shifts)
    /// takes.
    pub fn steps(&self) -> Vec<Shift> {
        let second = if self.second_shifts.is_empty() { &self.shifts } else { &self.second_shifts };
        self.shifts.iter().zip(second).map(|(&p, &q)| Shift::new(p, q)).collect()
    }
}

/// How multigrid ran.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MultigridParameters {
    /// The cycle; the last one, if it changed.
    pub cycle: Cycle,
    /// The smoother.
    pub smoother: Smoother,
    /// The sweeps before and after each coarse correction.
    pub sweeps: [usize; 2],
    /// The precision inside a cycle.
    pub precision: Precision,
}

/// A method that the automatic choice gave up.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Abandoned {
    /// The method.
    pub method: Method,
    /// Why it was given up.
    pub reason: String,
    /// The iterations that it took.
    pub iterations: usize,
}
