//! Tensor grids.

use std::sync::Arc;

use zolotarev_core::Shape;
use zolotarev_kernels::internal::{can_reserve, catch_exhaustion, collected};

use crate::{Axis, Error};

/// Where the nodes of one axis lie, both ends included. [`Grid::new`] checks them.
#[derive(Clone, Debug, PartialEq)]
pub struct Nodes(Spacing);

#[derive(Clone, Debug, PartialEq)]
enum Spacing {
    Mapped { from: f64, to: f64, cells: usize, strength: f64 },
    Given(Vec<f64>),
}

impl Nodes {
    /// The ends of `cells` equal cells.
    pub fn uniform(from: f64, to: f64, cells: usize) -> Self {
        Self::clustered(from, to, cells, 0.0)
    }

    /// Nodes packed towards both ends: `tanh(strength · s) / tanh(strength)` for equally spaced `s`
    /// in `[-1, 1]`, mapped to `[from, to]`. A strength of 0 gives equal cells.
    pub fn clustered(from: f64, to: f64, cells: usize, strength: f64) -> Self {
        Self(Spacing::Mapped { from, to, cells, strength })
    }

    /// The given coordinates, which must ascend.
    pub fn given(coordinates: impl IntoIterator<Item = f64>) -> Self {
        Self(Spacing::Given(coordinates.into_iter().collect()))
    }

    fn cells(&self) -> usize {
        match &self.0 {
            Spacing::Mapped { cells, .. } => *cells,
            Spacing::Given(nodes) => nodes.len().saturating_sub(1),
        }
    }

    fn place(self, axis: Axis) -> Result<Placed, Error> {
        let (from, to, cells, strength) = match self.0 {
            Spacing::Mapped { from, to, cells, strength } => (from, to, cells, strength),
            Spacing::Given(nodes) => return Placed::new(axis, nodes, None),
        };
        if !usable_length(to - from) {
            return Err(Error::NotAscending { axis, index: 0, before: from, after: to });
        }
        if !(strength >= 0.0 && strength.is_finite()) {
            return Err(Error::Clustering { axis, strength });
        }
        let n = cells as f64;
        // Below this strength the map is the identity to rounding.
        let uniform = strength < f64::EPSILON.sqrt();
        let node = |i: usize| match i as f64 {
            0.0 => from,
            i if i == n => to,
            // One rounding for whole-numbered ends, so that a test like `x <= 0.3` hits its node.
            i if uniform => (from * (n - i) + to * i) / n,
            i => {
                let mapped = (strength * (2.0 * i - n) / n).tanh() / strength.tanh();
                from.midpoint(to) + mapped * (to - from) / 2.0
            }
        };
        Placed::new(axis, collected((0..=cells).map(node)), uniform.then(|| (to - from) / n))
            .map_err(|error| if uniform { error } else { Error::Clustering { axis, strength } })
    }
}

fn usable_length(length: f64) -> bool {
    length > 0.0 && length.is_normal()
}

#[derive(Clone, Debug, PartialEq)]
struct Placed {
    nodes: Arc<Vec<f64>>,
    /// The length of every cell of a uniform axis, free of the rounding in its nodes.
    step: Option<f64>,
}

impl Placed {
    fn new(axis: Axis, nodes: Vec<f64>, step: Option<f64>) -> Result<Self, Error> {
        match nodes.windows(2).position(|pair| !usable_length(pair[1] - pair[0])) {
            Some(index) => {
                let (before, after) = (nodes[index], nodes[index + 1]);
                Err(Error::NotAscending { axis, index, before, after })
            }
            None => Ok(Self { nodes: Arc::new(nodes), step }),
        }
    }
}

/// The product of the nodes of one to three axes, boundary included.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    axes: Vec<Placed>,
    shape: Shape,
}

impl Grid {
    /// The grid with the given nodes along each axis, x first.
    pub fn new(axes: impl IntoIterator<Item = Nodes>) -> Result<Self, Error> {
        let axes: Vec<Nodes> = axes.into_iter().collect();
        if !(1..=3).contains(&axes.len()) {
            return Err(Error::Dimensions(axes.len()));
        }
        let cells: Vec<usize> = axes.iter().map(Nodes::cells).collect();
        if let Some(empty) = cells.iter().position(|&count| count == 0) {
            return Err(Error::NoCells { axis: Axis::ALL[empty] });
        }
        let extents: Vec<usize> = cells.iter().map(|count| count.saturating_add(1)).collect();
        let shape = Shape::new(&extents).ok().filter(|shape| can_allocate(shape.size()));
        let Some(shape) = shape else { return Err(Error::TooLarge { cells }) };
        let axes = axes.into_iter().zip(Axis::ALL).map(|(nodes, axis)| nodes.place(axis));
        let axes = catch_exhaustion(|| axes.collect::<Result<_, _>>());
        Ok(Self { axes: axes.map_err(|_| Error::TooLarge { cells })??, shape })
    }

    /// The number of axes.
    pub fn dimensions(&self) -> usize {
        self.axes.len()
    }

    /// The number of nodes along each axis.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The coordinates of the nodes along `axis`: a single 0 if the grid does not have it.
    pub fn nodes(&self, axis: Axis) -> &[f64] {
        self.axes.get(axis.index()).map_or(&[0.0], |placed| &placed.nodes)
    }

    pub(crate) fn cell_lengths(&self, axis: Axis) -> impl Iterator<Item = f64> {
        let step = self.axes.get(axis.index()).and_then(|placed| placed.step);
        self.nodes(axis).windows(2).map(move |pair| step.unwrap_or(pair[1] - pair[0]))
    }

    /// Fails at once if there is no room for so many grid-sized arrays.
    pub(crate) fn check_room(&self, arrays: usize) -> Result<(), Error> {
        if can_allocate(arrays * self.shape.size()) { Ok(()) } else { Err(self.too_large()) }
    }

    /// The result of `work` on this grid, or an error if it runs out of memory.
    pub(crate) fn within_memory<R>(
        &self,
        work: impl FnOnce() -> Result<R, Error>,
    ) -> Result<R, Error> {
        catch_exhaustion(work).map_err(|_| self.too_large())?
    }

    fn too_large(&self) -> Error {
        Error::TooLarge { cells: self.axes.iter().map(|placed| placed.nodes.len() - 1).collect() }
    }
}

fn can_allocate(doubles: usize) -> bool {
    can_reserve(doubles.saturating_mul(size_of::<f64>()))
}
