//! LU factors of a shifted line that is cut into segments.
//!
//! Number the nodes `t` in the order of elimination. With the pivots `d`, a solve for `g` is
//!
//! ```text
//! z[t] = g[t] + forward[t] z[t-1],    y[t] = z[t] + backward[t] y[t+1],    u[t] = y[t] / d[t].
//! ```
//!
//! A segment first takes the `z` before it to be zero, which gives `ẑ`, and sums
//! `reach[t] ẑ[t]`. If the true values just outside are `z_in` and `y_in`, then
//! `z[t] = ẑ[t] + spike[t] z_in`, and its first `y` is that sum plus `echo z_in + back_gain y_in`.

use super::WeightedLine;
use super::layout::Layout;
use crate::Scalar;
use crate::memory::Aligned;
use crate::memory::{collected, filled, reserve};

/// `W⁻¹ T`, padded with decoupled nodes.
#[derive(Debug)]
pub(super) struct Line<T> {
    rows: Vec<[T; 3]>,
    length: usize,
    pub(super) inverse_weight: Vec<f64>,
}

impl<T: Scalar> Line<T> {
    pub(super) fn new(WeightedLine { bands, weight }: WeightedLine<'_, T>, padded: usize) -> Self {
        let length = weight.len();
        assert!(bands.iter().all(|band| band.len() == length));
        let mut rows = collected((0..length).map(|i| bands.map(|band| band[i] / weight[i])));
        (rows[0][0], rows[length - 1][2]) = (T::ZERO, T::ZERO);
        reserve(&mut rows, padded - length);
        rows.resize(padded, [T::ZERO; 3]);
        Self { rows, length, inverse_weight: collected(weight.iter().map(|w| w.recip())) }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Node<T> {
    /// Zero at the start of a segment.
    pub(super) forward: T,
    pub(super) backward: T,
    pub(super) inverse_pivot: T,
    pub(super) spike: T,
    pub(super) reach: T,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Segment<T> {
    /// The last `spike`.
    pub(super) gain: T,
    pub(super) echo: T,
    pub(super) back_gain: T,
}

/// Nodes and segments in their natural order, whichever way the elimination ran.
#[derive(Debug)]
pub(super) struct Factors<T> {
    pub(super) nodes: Vec<Node<T>>,
    pub(super) segments: Vec<Segment<T>>,
    segment_length: usize,
}

impl<T: Scalar> Factors<T> {
    fn new(length: usize, segment_length: usize) -> Self {
        Self {
            nodes: filled(Node::default(), length),
            segments: vec![Segment::default(); length.div_ceil(segment_length)],
            segment_length,
        }
    }

    fn compute(&mut self, line: &Line<T>, shift: T, reversed: bool) {
        let (earlier, later) = if reversed { (2, 0) } else { (0, 2) };
        let mut previous: Option<usize> = None;
        for t in ordered(0..line.length, reversed) {
            let row = line.rows[t];
            let (mut forward, mut coupling) = (T::ZERO, T::ZERO);
            if let Some(s) = previous {
                (forward, coupling) =
                    (-row[earlier] * self.nodes[s].inverse_pivot, line.rows[s][later]);
            }
            let inverse_pivot = T::ONE / (row[1] + shift + forward * coupling);
            self.nodes[t] = Node { forward, inverse_pivot, ..Node::default() };
            if let Some(s) = previous.replace(t) {
                self.nodes[s].backward = -coupling * inverse_pivot;
            }
        }
        for (nodes, segment) in self.nodes.chunks_mut(self.segment_length).zip(&mut self.segments) {
            let (mut spike, mut reach, mut echo) = (T::ONE, T::ONE, T::ZERO);
            for t in ordered(0..nodes.len(), reversed) {
                spike = flushed(spike * nodes[t].forward);
                (nodes[t].spike, nodes[t].reach) = (spike, reach);
                echo += spike * reach;
                reach = flushed(reach * nodes[t].backward);
            }
            nodes[if reversed { nodes.len() - 1 } else { 0 }].forward = T::ZERO;
            *segment = Segment { gain: spike, echo, back_gain: reach };
        }
    }
}

/// `range`, backwards if `reversed`.
#[inline(always)]
pub(super) fn ordered(
    range: std::ops::Range<usize>,
    reversed: bool,
) -> impl Iterator<Item = usize> {
    let mirror = (range.start + range.end).wrapping_sub(1);
    range.map(move |t| if reversed { mirror - t } else { t })
}

/// Ends a decaying product long before it reaches the subnormal numbers, which are slow.
fn flushed<T: Scalar>(product: T) -> T {
    if product.re().abs() + product.im().abs() < 1e-100 { T::ZERO } else { product }
}

/// The coefficients of an x sweep at one position, each a register of the segments' values.
pub(super) const X_COEFFICIENTS: usize = 5;

/// All that one step needs.
#[derive(Debug)]
pub(super) struct StepFactors<T> {
    /// `(p, q)`.
    pub(super) shifts: (T, T),
    pub(super) x: Factors<T>,
    pub(super) y: Factors<T>,
    /// Per position: forward, reach, spike, backward and `(p + q) / d`.
    pub(super) packed_x: Aligned<T>,
}

impl<T: Scalar> StepFactors<T> {
    pub(super) fn new(layout: Layout) -> Self {
        Self {
            shifts: (T::ZERO, T::ZERO),
            x: Factors::new(layout.row_length(), layout.positions),
            y: Factors::new(layout.rows(), layout.strip_rows),
            packed_x: Aligned::zeros(X_COEFFICIENTS * layout.row_length()),
        }
    }

    pub(super) fn compute(
        &mut self,
        layout: Layout,
        x: &Line<T>,
        y: &Line<T>,
        (p, q): (T, T),
        reversed: bool,
    ) {
        self.shifts = (p, q);
        self.x.compute(x, p, false);
        self.y.compute(y, q, reversed);
        let positions = self.packed_x.chunks_exact_mut(X_COEFFICIENTS * layout.lanes);
        for (position, packed) in positions.enumerate() {
            for lane in 0..layout.lanes {
                let node = self.x.nodes[lane * layout.positions + position];
                let gain = (p + q) * node.inverse_pivot;
                let values = [node.forward, node.reach, node.spike, node.backward, gain];
                for (slot, value) in values.into_iter().enumerate() {
                    packed[slot * layout.lanes + lane] = value;
                }
            }
        }
    }
}
