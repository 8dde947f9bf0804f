//! What can be said of a matrix, and of each method on it, without solving.

use serde::{Deserialize, Serialize};
use zolotarev_core::region::Region;
use zolotarev_core::{Complex64, Scalar};
use zolotarev_kernels::internal::threads;
use zolotarev_spectral::dense;
use zolotarev_spectral::internal::{Bound, DENSE_ORDER, FACTORISABLE_ORDER, affordable_bounds};
use zolotarev_spectral::measures::{self, Reynolds};

use crate::convection::{note_on_oscillation, reynolds};
use crate::normalized::Normalized;
use crate::{
    Description, Error, Method, Options, Parameters, Prediction, Purpose, SystemMatrix, Task, auto,
    iteration,
};

/// The structure and the spectrum of a matrix, and the prospects of every method.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The order of the matrix.
    pub unknowns: usize,
    /// The unknowns along each axis, x first. It is empty if the matrix has no grid.
    pub grid: Vec<usize>,
    /// Whether each of those axes closes into a ring.
    pub periodic: Vec<bool>,
    /// Whether the matrix is symmetric, or Hermitian if complex, to rounding.
    pub symmetric: bool,
    /// The share of the skew part in the Frobenius norm, from 0 to 1.
    pub asymmetry: f64,
    /// Whether the conditioned parts along the axes commute.
    pub separable: bool,
    /// Whether some connected part floats, so that its solution is free by a constant.
    pub singular: bool,
    /// The grid Reynolds numbers along each axis.
    pub reynolds: Vec<Reynolds>,
    /// `‖A* A - A A*‖ / ‖A* A‖` in the Frobenius norm.
    pub non_normality: f64,
    /// The digits by which an error may grow before the eigenvalues take over: the logarithm of the
    /// condition of Starke's similarity. It is left out where it would need a large factorisation.
    pub similarity_digits: Option<f64>,
    /// Regions around the spectrum.
    pub enclosures: Vec<SpectralBound>,
    /// The eigenvalues of the matrix, if its order is at most 1024.
    pub eigenvalues: Option<Vec<Complex64>>,
    /// The methods that apply.
    pub methods: Vec<Forecast>,
    /// The others.
    pub inapplicable: Vec<Objection>,
    /// What [`Method::Auto`] would try, in turn.
    pub automatic: Vec<Attempt>,
    /// Warnings and advice, as sentences.
    pub notes: Vec<String>,
}

/// A region that holds a spectrum, or is thought to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SpectralBound {
    /// How it was found: `gerschgorin`, `bendixson`, `starke` or `field-of-values`.
    pub name: String,
    /// Whether it is that of `W⁻¹ A`, the conditioned operator of ADI, and not that of `A`.
    pub conditioned: bool,
    /// Whether it is proven, rounding included, or only estimated.
    pub proven: bool,
    /// The region.
    pub region: Region,
}

/// What a method would run with, and how fast it should be.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Forecast {
    /// The method.
    pub method: Method,
    /// Its parameters, for the worst right-hand side.
    pub parameters: Parameters,
    /// The contraction of the residual per iteration that theory gives, if any does.
    pub predicted_factor: Option<f64>,
    /// How far that figure can be trusted.
    pub prediction: Option<Prediction>,
    /// The iterations to the tolerance at that rate, if it is below 1.
    pub predicted_iterations: Option<usize>,
    /// Remarks, as sentences.
    pub notes: Vec<String>,
}

/// Why a method does not apply.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Objection {
    /// The method.
    pub method: Method,
    /// The error that a solve would give.
    pub reason: String,
}

/// A method that the automatic choice would try.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Attempt {
    /// The method.
    pub method: Method,
    /// Its preconditioner, if it is a Krylov method.
    pub preconditioner: Option<Method>,
    /// Why.
    pub reason: String,
}

/// Describes `matrix`, and what each method would do with it.
///
/// `options` give the tolerance, and any parameters of the method that they name. A million
/// unknowns take a few seconds: parameters that would cost about as much as a solve are left out,
/// with a note.
///
/// ```
/// use zolotarev::core::Tridiagonal;
/// use zolotarev::{Method, Options, Separable};
///
/// let axis = (Tridiagonal::toeplitz(100, [-1.0, 2.0, -1.0])?, vec![1.0; 100]);
/// let poisson = Separable::new([axis.clone(), axis])?;
/// let analysis = zolotarev::analyze(&poisson, &Options::default())?;
/// let sor = analysis.methods.iter().find(|forecast| forecast.method == Method::Sor).unwrap();
/// assert!((sor.parameters.omega[0].re - 1.9397).abs() < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn analyze<'a, T: Scalar>(
    matrix: impl Into<SystemMatrix<'a, T>>,
    options: &Options,
) -> Result<Analysis, Error> {
    auto::check(options)?;
    let matrix = matrix.into();
    threads::fork_safe(|| Error::catch("the analysis", || analysis(matrix, options)))
}

fn analysis<T: Scalar>(matrix: SystemMatrix<'_, T>, options: &Options) -> Result<Analysis, Error> {
    let _span = tracing::info_span!("analyze", unknowns = matrix.order()).entered();
    matrix.check_room("the analysis")?;
    let (system, a) = (Normalized::new(matrix.clone(), true)?, matrix.sparse()?);
    let matrix = &matrix;
    let (order, symmetric, separable) =
        (matrix.order(), matrix.is_hermitian(), matrix.separable().is_some());
    let axes = matrix
        .shape()
        .into_iter()
        .flat_map(|shape| shape.axes().iter().map(move |&axis| (shape, axis)));
    let (grid, periodic): (_, Vec<_>) =
        axes.map(|(shape, axis)| (shape.extent(axis), shape.is_periodic(axis))).unzip();

    let (mut asymmetry, mut non_normality, mut similarity_digits) = (0.0, 0.0, Some(0.0));
    if !symmetric {
        let has_similarity = order <= FACTORISABLE_ORDER || separable && !periodic.contains(&true);
        let (shares, digits) = threads::join(
            || (measures::asymmetry(a), measures::non_normality(a)),
            || has_similarity.then(|| measures::similarity_digits(a).ok()).flatten(),
        );
        (asymmetry, non_normality, similarity_digits) = (shares.0?, shares.1?, digits);
    }
    let eigenvalues = (order <= DENSE_ORDER).then(|| dense::eigenvalues(a).ok());

    let unguided = Options::default().with_stopping(options.stopping());
    let automatic = system.task(&unguided, Method::Auto, Purpose::Forecast);
    let (mut methods, mut inapplicable) = (Vec::new(), Vec::new());
    for &method in
        Method::ALL.iter().filter(|method| !matches!(method, Method::Auto | Method::None))
    {
        let own = if method == auto::subject(options) || method == options.method() {
            options
        } else {
            &unguided
        };
        match forecast(system.task(&own.clone().with_method(method), method, Purpose::Forecast)) {
            Ok(forecast) => methods.push(forecast),
            Err(error) => inapplicable.push(Objection { method, reason: error.to_string() }),
        }
    }
    let attempt = |candidate: auto::Candidate| {
        let method = candidate.options.method();
        let preconditioner = method.is_krylov().then(|| candidate.options.preconditioner());
        Attempt { method, preconditioner, reason: candidate.reason.unwrap_or_default().to_owned() }
    };
    let misleading = similarity_digits.filter(|&digits| digits >= 4.0).map(|digits| {
        format!(
            "The matrix is far from normal: an error may grow by up to {digits:.0} digits before an \
             asymptotic rate sets in. Prefer a guaranteed one."
        )
    });
    let bounds = affordable_bounds(a, matrix.separable(), symmetric)?.into_iter();
    let enclosures = bounds.map(|Bound { name, conditioned, proven, region }| {
        let name = name.to_owned();
        SpectralBound { name, conditioned, proven, region }
    });
    Ok(Analysis {
        unknowns: order,
        grid,
        periodic,
        symmetric,
        asymmetry,
        separable,
        singular: automatic.is_singular(),
        reynolds: reynolds(matrix),
        non_normality,
        similarity_digits,
        enclosures: enclosures.collect(),
        eigenvalues: eigenvalues.flatten().map(|values| values.into_inner()),
        methods,
        inapplicable,
        automatic: auto::candidates(&automatic).into_iter().map(attempt).collect(),
        notes: note_on_oscillation(matrix).into_iter().chain(misleading).collect(),
    })
}

fn forecast<T: Scalar>(task: Task<'_, T>) -> Result<Forecast, Error> {
    let Task { method, options, .. } = task;
    let Description { parameters, predicted, notes, .. } = if method.is_krylov() {
        iteration::admit(method, task.matrix)?;
        let preconditioner =
            auto::candidates(&task).pop().map(|only| only.options.preconditioner());
        Parameters { preconditioner, ..Parameters::default() }.into()
    } else {
        (iteration::registration(&task, None)?.describe)(&task)?
    };
    let predicted = predicted.filter(|_| parameters.accelerator.is_none());
    let factor = predicted.map(|(factor, _)| factor);
    let iterations =
        |factor: f64| (options.stopping().tolerance().ln() / factor.ln()).ceil().max(1.0) as usize;
    Ok(Forecast {
        method,
        parameters,
        predicted_factor: factor,
        prediction: predicted.map(|(_, standing)| standing),
        predicted_iterations: factor.filter(|&factor| factor < 1.0).map(iterations),
        notes,
    })
}
