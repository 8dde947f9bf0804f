//! Successive relaxation in natural order, by points or by lines.
//!
//! The couplings of an x-line to other lines are applied in vector registers. Only a first-order
//! recurrence along the line is sequential, and its pivots are inverted beforehand. For lines along
//! y or z the grid is transposed on the way in and out.

use pulp::Simd;

use super::lattice::blend_row_with;
use super::{Couplings, Lattice, Plane};
use crate::lines::transpose;
use crate::memory::with_scratch;
use crate::parallel::{TASK, for_chunks};
use crate::simd::arch;
use crate::stencil::wrapped;
use crate::{Scalar, zeros};

/// The way in which a sweep passes through the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the first node to the last.
    Forward,
    /// From the last node to the first.
    Backward,
}

/// A stencil, packed for SOR sweeps in natural order. There is no pivoting.
#[derive(Debug)]
pub struct Sweep<T> {
    rows: Rows<T>,
    /// The distance between the nodes of a line in the caller's arrays.
    stride: usize,
    /// `b` and `u` with their lines contiguous, unless the stride is 1.
    turned: [Vec<T>; 2],
}

/// All entries are divided by the pivot of their row.
#[derive(Debug)]
struct Rows<T> {
    outer: Couplings<T>,
    lower: Vec<T>,
    upper: Vec<T>,
    block: Block<T>,
}

#[derive(Debug)]
enum Block<T> {
    Point,
    Line,
    /// For each ring, the response of its other nodes to the last.
    Ring(Vec<T>),
}

impl<T: Scalar> Sweep<T> {
    /// Relaxes points. `bands` are the planes `[lower, diagonal, upper]` along x, and `outer` the
    /// others.
    pub fn points(extents: [usize; 3], bands: [&[T]; 3], outer: &[Plane<'_, T>]) -> Self {
        let [mut lower, mut inverse, mut upper] = bands.map(|band| turned(1, 1, band));
        for ((lower, pivot), upper) in lower.iter_mut().zip(&mut inverse).zip(&mut upper) {
            *pivot = pivot.inverse();
            (*lower, *upper) = (*lower * *pivot, *upper * *pivot);
        }
        let outer = Couplings::new(Lattice::whole(extents), outer, Some(&inverse));
        let rows = Rows { outer, lower, upper, block: Block::Point };
        Self { rows, stride: 1, turned: Default::default() }
    }

    /// Relaxes the lines along `axis`, in the order of their first nodes. `bands` are the planes
    /// `[lower, diagonal, upper]` along that axis, and `outer` the others.
    pub fn lines(
        mut extents: [usize; 3],
        axis: usize,
        bands: [&[T]; 3],
        outer: &[Plane<'_, T>],
    ) -> Self {
        let (stride, length) = (extents[..axis].iter().product(), extents[axis]);
        extents[..=axis].rotate_right(1);
        let [mut lower, mut inverse, mut upper] = bands.map(|band| turned(stride, length, band));
        let mut corners = lower.iter().step_by(length).chain(upper.iter().rev().step_by(length));
        let is_ring = length > 1 && corners.any(|&corner| corner != T::ZERO);
        let mut border = zeros(if is_ring { lower.len() } else { 0 });
        for start in (0..lower.len()).step_by(length) {
            let bands = [&mut lower, &mut inverse, &mut upper].map(|b| &mut b[start..][..length]);
            match border.get_mut(start..start + length) {
                Some(border) => factorise_ring(bands, border),
                None => factorise(bands),
            }
        }

        let copies: Vec<Vec<T>> =
            outer.iter().filter(|_| stride > 1).map(|p| turned(stride, length, p.1)).collect();
        let mut outer = outer.to_vec();
        outer.iter_mut().for_each(|plane| plane.0[..=axis].rotate_right(1));
        outer.iter_mut().zip(&copies).for_each(|(plane, copy)| plane.1 = copy);
        let outer = Couplings::new(Lattice::whole(extents), &outer, Some(&inverse));
        let block = if is_ring { Block::Ring(border) } else { Block::Line };
        let turned = [(); 2].map(|()| zeros(if stride > 1 { lower.len() } else { 0 }));
        Self { rows: Rows { outer, lower, upper, block }, stride, turned }
    }

    /// Takes one sweep with the relaxation factor `factor` in each of `directions`.
    pub fn run(
        &mut self,
        mut directions: impl Iterator<Item = Direction>,
        factor: T,
        b: &[T],
        u: &mut [T],
    ) {
        assert!(b.len() == self.rows.lower.len() && u.len() == b.len());
        (T::kernels().relax.sweep)(self, &mut directions, factor, b, u);
    }
}

/// A copy of `values` in which the lines of `length` nodes, `stride` apart, are contiguous.
fn turned<T: Scalar>(stride: usize, length: usize, values: &[T]) -> Vec<T> {
    let mut copy = zeros(values.len());
    match stride {
        1 => copy.copy_from_slice(values),
        _ => transpose_slabs([length, stride], values, &mut copy),
    }
    copy
}

/// Transposes each of the consecutive `rows` by `columns` matrices in `from`.
fn transpose_slabs<T: Scalar>([rows, columns]: [usize; 2], from: &[T], to: &mut [T]) {
    // Strips two cache lines wide use all that they fetch.
    const STRIP: usize = 16;
    for_chunks(to, TASK.next_multiple_of(STRIP * rows), &|start, mut to| {
        let mut line = start / rows;
        while !to.is_empty() {
            let (slab, column) = (line / columns, line % columns);
            let width = STRIP.min(columns - column).min(to.len() / rows);
            let (strip, rest) = to.split_at_mut(width * rows);
            transpose([rows, width], &from[slab * rows * columns + column..], columns, strip, rows);
            (line, to) = (line + width, rest);
        }
    });
}

/// Replaces the diagonal of an open line by its inverse pivots, and scales the other bands by them.
fn factorise<T: Scalar>([lower, diagonal, upper]: [&mut [T]; 3]) {
    let mut above = T::ZERO;
    for ((lower, pivot), upper) in lower.iter_mut().zip(diagonal).zip(upper) {
        *pivot = (*pivot - *lower * above).inverse();
        (*lower, *upper) = (*lower * *pivot, *upper * *pivot);
        above = *upper;
    }
}

/// As [`factorise`], with the last node of a ring as a border to the open line of the others.
fn factorise_ring<T: Scalar>([lower, diagonal, upper]: [&mut [T]; 3], border: &mut [T]) {
    let last = diagonal.len() - 1;
    factorise([&mut lower[..last], &mut diagonal[..last], &mut upper[..last]]);
    border[0] = lower[0];
    border[last - 1] += upper[last - 1];
    substitute(lower, upper, &mut border[..last]);
    let pivot = diagonal[last] - lower[last] * border[last - 1] - upper[last] * border[0];
    diagonal[last] = pivot.inverse();
    lower[last] *= diagonal[last];
    upper[last] *= diagonal[last];
}

/// Solves a factorised open line, for a right-hand side that is divided by the pivots.
#[inline(always)]
fn substitute<T: Scalar>(lower: &[T], upper: &[T], x: &mut [T]) {
    recur::<T, false>(-T::ONE, lower, T::ZERO, x);
    recur::<T, true>(-T::ONE, upper, T::ZERO, x);
}

/// `x[i] += gain · band[i] · x[i ∓ 1]` in turn, where `carry` stands before the start.
#[inline(always)]
fn recur<T: Scalar, const BACKWARD: bool>(gain: T, band: &[T], mut carry: T, x: &mut [T]) {
    let (length, band) = (x.len(), &band[..x.len()]);
    let at = |taken: usize| if BACKWARD { length - 1 - taken } else { taken };
    // Stepping over two nodes at once halves the chain of dependent operations.
    for pair in 0..length / 2 {
        let (i, j) = (at(2 * pair), at(2 * pair + 1));
        let (first, second, known) = (gain * band[i], gain * band[j], x[i]);
        x[i] = known + first * carry;
        carry = (x[j] + second * known) + (second * first) * carry;
        x[j] = carry;
    }
    if length % 2 == 1 {
        x[at(length - 1)] += gain * band[at(length - 1)] * carry;
    }
}

pub(super) fn run<T: Scalar>(
    sweep: &mut Sweep<T>,
    directions: &mut dyn Iterator<Item = Direction>,
    factor: T,
    b: &[T],
    u: &mut [T],
) {
    let Sweep { rows, stride, turned: [turned_b, turned_u] } = sweep;
    let length = rows.outer.lattice().grid[0];
    let mut sweeps = |b: &[T], u: &mut [T]| {
        with_scratch(length, |sums| {
            for direction in &mut *directions {
                one_sweep(rows, direction, factor, b, u, sums);
            }
        });
    };
    if *stride == 1 {
        return sweeps(b, u);
    }
    transpose_slabs([length, *stride], b, turned_b);
    transpose_slabs([length, *stride], u, turned_u);
    sweeps(turned_b, turned_u);
    transpose_slabs([*stride, length], turned_u, u);
}

#[pulp::with_simd(one_sweep = arch())]
#[inline(always)]
fn one_sweep_with<S: Simd, T: Scalar>(
    simd: S,
    rows: &Rows<T>,
    direction: Direction,
    factor: T,
    b: &[T],
    u: &mut [T],
    sums: &mut [T],
) {
    let (length, count) = (sums.len(), u.len() / sums.len());
    for taken in 0..count {
        let row = if direction == Direction::Forward { taken } else { count - 1 - taken };
        rows.outer.row::<1>(row, b, u, sums);
        let nodes = row * length..(row + 1) * length;
        let (lower, upper) = (&rows.lower[nodes.clone()], &rows.upper[nodes.clone()]);
        let u = &mut u[nodes.clone()];
        match &rows.block {
            Block::Point => {
                match direction {
                    Direction::Forward => relax_points::<T, false>(factor, lower, upper, sums, u),
                    Direction::Backward => relax_points::<T, true>(factor, lower, upper, sums, u),
                }
                continue;
            }
            Block::Line => substitute(lower, upper, sums),
            Block::Ring(border) => {
                let last = length - 1;
                substitute(lower, upper, &mut sums[..last]);
                let closing = sums[last] - lower[last] * sums[last - 1] - upper[last] * sums[0];
                for (x, &response) in sums.iter_mut().zip(&border[nodes]) {
                    *x -= response * closing;
                }
                sums[last] = closing;
            }
        }
        blend_row_with(simd, 1, factor, sums, u);
    }
}

/// Relaxes the points of one x-line, whose couplings to other lines are already in `sums`.
#[inline(always)]
fn relax_points<T: Scalar, const BACKWARD: bool>(
    factor: T,
    lower: &[T],
    upper: &[T],
    sums: &mut [T],
    u: &mut [T],
) {
    let (length, keep) = (u.len(), T::ONE - factor);
    let last = length - 1;
    // The two ends may be neighbours on a ring, and so stay out of the recurrence.
    let relax_end = |i: usize, sum: T, u: &mut [T]| {
        let (before, after) = (u[wrapped(i, -1, length)], u[wrapped(i, 1, length)]);
        u[i] = keep * u[i] + factor * (sum - lower[i] * before - upper[i] * after);
    };
    let (start, end) = if BACKWARD { (last, 0) } else { (0, last) };
    relax_end(start, sums[start], u);
    if length == 1 {
        return;
    }
    let (behind, ahead, old) = if BACKWARD { (upper, lower, &*u) } else { (lower, upper, &u[2..]) };
    let inner = &mut sums[1..last];
    for (((sum, &u), &ahead), &old) in inner.iter_mut().zip(&u[1..]).zip(&ahead[1..]).zip(old) {
        *sum = keep * u + factor * (*sum - ahead * old);
    }
    recur::<T, BACKWARD>(-factor, &behind[1..], u[start], inner);
    u[1..last].copy_from_slice(inner);
    relax_end(end, sums[end], u);
}
