//! Coefficients that vary with position.

use std::fmt;
use std::sync::Arc;

use ndarray::{Array, Dimension};

use crate::Axis;

/// A function of position that is evaluated a whole x-line at a time.
pub trait LineFunction: Send + Sync {
    /// Sets `values[i]` to the value at `(x[i], y, z)`. The slices are equally long, and a
    /// coordinate that the grid does not have is 0.
    fn evaluate(&self, x: &[f64], y: f64, z: f64, values: &mut [f64]);

    /// Whether the value can change along `axis`. If not, one evaluation serves the whole axis.
    fn depends_on(&self, _axis: Axis) -> bool {
        true
    }

    /// Whether the value can jump, as that of an `if` does. See [`Field::with_jumps`].
    fn has_jumps(&self) -> bool {
        false
    }
}

struct Pointwise<F>(F);

impl<F: Fn(f64, f64, f64) -> f64 + Send + Sync> LineFunction for Pointwise<F> {
    fn evaluate(&self, x: &[f64], y: f64, z: f64, values: &mut [f64]) {
        for (value, &x) in values.iter_mut().zip(x) {
            *value = (self.0)(x, y, z);
        }
    }
}

/// A real coefficient: a number, a function of position or an array. Cloning one is cheap.
///
/// A number or an array converts with `into`. An array is indexed `[y, x]` or `[z, y, x]`, and its
/// shape tells whether it holds a value per cell, constant there, or a value per node, interpolated
/// linearly. An array in a boundary condition may leave out the index across its side.
#[derive(Clone)]
pub struct Field {
    pub(crate) values: Values,
    pub(crate) varies: [bool; 3],
    pub(crate) jumps: bool,
}

#[derive(Clone)]
pub(crate) enum Values {
    Constant(f64),
    Function(Arc<dyn LineFunction>),
    Array { shape: Vec<usize>, entries: Arc<Vec<f64>> },
}

impl Field {
    /// The field with the value `function(x, y, z)`. A coordinate that the grid lacks is 0.
    pub fn from_fn(function: impl Fn(f64, f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::from_lines(Pointwise(function))
    }

    /// The field that `function` evaluates.
    pub fn from_lines(function: impl LineFunction + 'static) -> Self {
        Self {
            varies: Axis::ALL.map(|axis| function.depends_on(axis)),
            jumps: function.has_jumps(),
            values: Values::Function(Arc::new(function)),
        }
    }

    /// Promises that a function changes along `axes` only, which saves evaluating it along others.
    #[must_use]
    pub fn depending_on(mut self, axes: &[Axis]) -> Self {
        if let Values::Function(_) = self.values {
            self.varies = Axis::ALL.map(|axis| axes.contains(&axis));
        }
        self
    }

    /// Declares that a function may jump across grid lines.
    ///
    /// A velocity, reaction, source or boundary flux is then averaged over the cells around each
    /// node instead of being read at the node, which keeps second order. Diffusion always is.
    #[must_use]
    pub fn with_jumps(mut self) -> Self {
        self.jumps = true;
        self
    }

    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.values, Values::Constant(0.0))
    }
}

impl From<f64> for Field {
    fn from(value: f64) -> Self {
        Self { values: Values::Constant(value), varies: [false; 3], jumps: false }
    }
}

/// An array in standard layout is not copied.
impl<D: Dimension> From<Array<f64, D>> for Field {
    fn from(array: Array<f64, D>) -> Self {
        let (shape, length) = (array.shape().to_vec(), array.len());
        let entries = if array.is_standard_layout() {
            let (mut entries, start) = array.into_raw_vec_and_offset();
            entries.truncate(start.unwrap_or(0) + length);
            entries.drain(..entries.len() - length);
            entries
        } else {
            array.iter().copied().collect()
        };
        let values = Values::Array { shape, entries: Arc::new(entries) };
        Self { values, varies: [true; 3], jumps: false }
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.values {
            Values::Constant(value) => write!(f, "Field({value:?})"),
            Values::Function(_) => f.write_str("Field(function)"),
            Values::Array { shape, .. } => write!(f, "Field(array {shape:?})"),
        }
    }
}
