//! Takes out the unknowns that their own equation fixes, and gives the diagonal one sign.
//!
//! Many codes keep Dirichlet nodes in the matrix as rows of the identity. That hides symmetry and
//! separability, and misleads the interpolation of multigrid. Here their columns go to the
//! right-hand side, and faces of the grid that hold nothing else are cut off. Neither that nor
//! negating a row changes the norm of a residual.

use std::ops::Range;

use rayon::prelude::*;
use zolotarev_core::{
    Axis, Operator, Pattern, Scalar, Shape, Status, Stencil, StencilRows, Stopping,
};
use zolotarev_kernels::zeros;

use crate::solver::rescaled;
use crate::{Error, Report, Start, SystemMatrix};

/// Solves a system by way of its reduced form.
pub(crate) struct Reducer<'a, T: Scalar> {
    full: &'a Stencil<T>,
    reduction: &'a Reduction,
    pub(crate) matrix: &'a SystemMatrix<'a, T>,
    residual: Vec<T>,
    /// The reduced right-hand side and solution.
    b: Vec<T>,
    u: Vec<T>,
}

impl<'a, T: Scalar> Reducer<'a, T> {
    /// `None` if `full` is reduced already.
    pub(crate) fn new(full: &'a SystemMatrix<'a, T>) -> Option<Self> {
        let (reduction, matrix) = full.reduced()?;
        let (residual, b, u) = (zeros(full.order()), zeros(matrix.order()), zeros(matrix.order()));
        Some(Self { full: full.stencil()?, reduction, matrix, residual, b, u })
    }

    pub(crate) fn full_order(&self) -> usize {
        self.residual.len()
    }

    /// Has `solve` treat the reduced system, and rewrites its report for the full one.
    pub(crate) fn solve(
        &mut self,
        b: &[T],
        u: &mut [T],
        start: Start,
        stopping: Stopping,
        solve: impl FnOnce(&[T], &mut [T], Stopping) -> Result<Report, Error>,
    ) -> Result<Report, Error> {
        if start == Start::Guess {
            self.reduction.restrict(u, &mut self.u);
        }
        self.reduction.reduce(self.full, b, u, &mut self.residual, &mut self.b);
        let space = self.full.space();
        let b_norm = space.norm(b).max(f64::MIN_POSITIVE);
        let ratio = space.norm(&self.b) / b_norm;
        // Moving columns can lengthen the right-hand side, but need never relax the tolerance.
        let mut report = solve(&self.b, &mut self.u, rescaled(stopping, ratio.max(1.0).recip()))?;
        self.reduction.expand(&self.u, u);

        self.full.residual(b, u, &mut self.residual);
        report.unknowns = u.len();
        report.relative_residual = space.norm(&self.residual) / b_norm;
        report.history.iter_mut().for_each(|check| check.relative_residual *= ratio);
        report.status = match report.status {
            _ if report.relative_residual <= stopping.tolerance() => Status::Converged,
            Status::Converged => Status::Stagnated,
            status => status,
        };
        Ok(report)
    }
}

/// The relation between a stencil and its reduced form.
#[derive(Debug)]
pub(crate) struct Reduction {
    full: Shape,
    kinds: Vec<Kind>,
    /// The nodes that remain, along each axis.
    window: [Range<usize>; 3],
    shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Plain,
    Negated,
    Fixed,
}

impl Reduction {
    /// The relation and the reduced stencil, or `None` if there is nothing to gain, or nothing would remain.
    pub(crate) fn of<T: Scalar>(full: &Stencil<T>) -> Option<(Self, Stencil<T>)> {
        let (shape, centre) = (full.shape(), full.centre());
        let couplings: Vec<&[T]> = full.planes().skip(1).map(|plane| plane.1).collect();
        // Most nodes are settled by their first coupling, so the other planes are hardly read.
        let kind = |node: usize| match centre[node] {
            value if value != T::ZERO && couplings.iter().all(|plane| plane[node] == T::ZERO) => {
                Kind::Fixed
            }
            value if value.re() < 0.0 => Kind::Negated,
            _ => Kind::Plain,
        };
        let nodes = || (0..shape.size()).into_par_iter().with_min_len(1 << 15);
        let first = kind(0);
        if first != Kind::Fixed && nodes().all(|node| kind(node) == first) {
            return None;
        }

        let kinds: Vec<Kind> = nodes().map(kind).collect();
        let nx = shape.extent(Axis::X);
        let (mut least, mut most) = ([usize::MAX; 3], [0; 3]);
        for (line, kinds) in kinds.chunks_exact(nx).enumerate() {
            let is_free = |kind: &Kind| *kind != Kind::Fixed;
            for i in
                kinds.iter().position(is_free).into_iter().chain(kinds.iter().rposition(is_free))
            {
                let node = shape.node(line * nx + i);
                least = std::array::from_fn(|axis| least[axis].min(node[axis]));
                most = std::array::from_fn(|axis| most[axis].max(node[axis]));
            }
        }
        let free = kinds.iter().position(|&kind| kind != Kind::Fixed)?;
        let window: [_; 3] = std::array::from_fn(|axis| least[axis]..most[axis] + 1);
        let mut reduced =
            Shape::new(&window.each_ref().map(Range::len)[..shape.dimensions()]).ok()?;
        for &axis in shape.axes() {
            if shape.is_periodic(axis) && reduced.extent(axis) == shape.extent(axis) {
                reduced = reduced.with_periodic(axis);
            }
        }
        let reduction = Self { full: shape, kinds, window, shape: reduced };
        let placeholder = T::from(centre[free].abs().max(f64::MIN_POSITIVE));
        let stencil =
            Stencil::from_rows(&Reduced { reduction: &reduction, full, placeholder }).ok()?;
        Some((reduction, stencil))
    }

    /// The first node of a reduced line, in the full grid.
    fn start(&self, line: usize) -> [usize; 3] {
        let node = self.shape.node(line * self.window[0].len());
        std::array::from_fn(|axis| node[axis] + self.window[axis].start)
    }

    /// The indices in the full grid of the nodes of each reduced line.
    fn lines(&self) -> impl Iterator<Item = Range<usize>> {
        let nx = self.window[0].len();
        (0..self.shape.size() / nx)
            .map(|line| self.full.index(self.start(line)))
            .map(move |first| first..first + nx)
    }

    /// Sets `u` to the fixed unknowns, zero elsewhere, and `rhs` to the reduced right-hand side.
    fn reduce<T: Scalar>(
        &self,
        full: &Stencil<T>,
        b: &[T],
        u: &mut [T],
        work: &mut [T],
        rhs: &mut [T],
    ) {
        for (node, value) in u.iter_mut().enumerate() {
            *value = if self.kinds[node] == Kind::Fixed {
                b[node] / full.centre()[node]
            } else {
                T::ZERO
            };
        }
        full.residual(b, u, work);
        for (rhs, node) in rhs.iter_mut().zip(self.lines().flatten()) {
            *rhs = match self.kinds[node] {
                Kind::Plain => work[node],
                Kind::Negated => -work[node],
                Kind::Fixed => T::ZERO,
            };
        }
    }

    /// The part of a full vector that remains unknown.
    fn restrict<T: Scalar>(&self, u: &[T], reduced: &mut [T]) {
        for (value, node) in reduced.iter_mut().zip(self.lines().flatten()) {
            *value = if self.kinds[node] == Kind::Fixed { T::ZERO } else { u[node] };
        }
    }

    /// Writes the unknowns that are not fixed into `u`.
    fn expand<T: Scalar>(&self, reduced: &[T], u: &mut [T]) {
        for (&value, node) in reduced.iter().zip(self.lines().flatten()) {
            if self.kinds[node] != Kind::Fixed {
                u[node] = value;
            }
        }
    }
}

struct Reduced<'a, T> {
    reduction: &'a Reduction,
    full: &'a Stencil<T>,
    /// The diagonal of a fixed node that remains.
    placeholder: T,
}

impl<T: Scalar> StencilRows<T> for Reduced<'_, T> {
    fn shape(&self) -> Shape {
        self.reduction.shape
    }

    fn pattern(&self) -> Pattern {
        self.full.pattern()
    }

    fn row<'a>(&'a self, line: usize, scratch: &'a mut [T]) -> Vec<&'a [T]> {
        let Reduction { full, kinds, window, .. } = self.reduction;
        let (start, nx) = (self.reduction.start(line), window[0].len());
        let first = full.index(start);
        let fill = |((offset, plane), entries): (([i8; 3], &[T]), &'a mut [T])| {
            for (i, entry) in entries.iter_mut().enumerate() {
                let neighbour = full.neighbour([start[0] + i, start[1], start[2]], offset);
                let is_free = neighbour.is_some_and(|node| kinds[full.index(node)] != Kind::Fixed);
                *entry = match kinds[first + i] {
                    Kind::Fixed if offset == [0; 3] => self.placeholder,
                    Kind::Plain if is_free => plane[first + i],
                    Kind::Negated if is_free => -plane[first + i],
                    _ => T::ZERO,
                };
            }
            &*entries
        };
        self.full.planes().zip(scratch.chunks_exact_mut(nx)).map(fill).collect()
    }
}
