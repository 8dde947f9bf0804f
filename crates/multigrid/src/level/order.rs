//! The order in which the smoother visits the x-lines.
//!
//! The grid is cut into layers across its slowest axis. One half of them is taken from the first
//! inwards and the other from the last inwards, with the middle layer at the end. That costs nothing
//! in convergence, and lets two threads work without talking. Within a layer, lines ascend.

use std::ops::Range;

use zolotarev_core::Shape;

use crate::lanes::Real;
use crate::rows::Rows;

/// The couplings to one neighbouring line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Neighbour {
    /// `[dy, dz]`.
    pub(super) offset: [i8; 2],
    /// The operator's plane for the node straight across.
    pub(super) straight: usize,
    /// Its planes for `dx = -1` and `dx = 1`, if it has them.
    pub(super) slanted: Option<[usize; 2]>,
}

impl Neighbour {
    pub(super) fn all<F: Real>(rows: &Rows<F>) -> Vec<Self> {
        let beside = rows
            .offsets
            .iter()
            .enumerate()
            .filter(|&(_, &[dx, dy, dz])| dx == 0 && [dy, dz] != [0, 0]);
        let neighbour = |(straight, &[_, dy, dz]): (usize, &[i8; 3])| {
            let slanted = rows.plane([-1, dy, dz]).zip(rows.plane([1, dy, dz])).map(Into::into);
            Self { offset: [dy, dz], straight, slanted }
        };
        beside.map(neighbour).collect()
    }

    pub(super) fn steps(&self) -> &'static [i8] {
        if self.slanted.is_some() { &[-1, 0, 1] } else { &[0] }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Order {
    shape: Shape,
    /// Lines in a layer.
    pub(super) layer: usize,
    layers: usize,
}

/// The lines that one thread takes.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub(super) lines: Range<usize>,
    layer: usize,
    is_descending: bool,
}

impl Order {
    pub(super) fn new(shape: Shape) -> Self {
        let [_, ny, nz] = shape.extents();
        let (layer, layers) = if nz > 1 { (ny, nz) } else { (1, ny) };
        Self { shape, layer, layers }
    }

    /// The first half, the middle layer and the second half.
    pub(super) fn parts(&self) -> [Part; 3] {
        let (middle, layer) = (self.layers / 2, self.layer);
        let part = |layers: Range<usize>, is_descending| Part {
            lines: layers.start * layer..layers.end * layer,
            layer,
            is_descending,
        };
        [
            part(0..middle, false),
            part(middle..middle + 1, false),
            part(middle + 1..self.layers, true),
        ]
    }

    /// An array with `length` numbers a line, cut like [`parts`](Self::parts).
    pub(super) fn split<'a, T>(&self, values: &'a mut [T], length: usize) -> [&'a mut [T]; 3] {
        let (first, rest) = values.split_at_mut(self.layers / 2 * self.layer * length);
        let (middle, second) = rest.split_at_mut(self.layer * length);
        [first, middle, second]
    }

    /// The `[y, z]` of a line.
    #[inline(always)]
    pub(super) fn place(&self, line: usize) -> [usize; 2] {
        let ny = self.shape.extents()[1];
        [line % ny, line / ny]
    }

    /// The line at an offset from `[y, z]`, and whether it is visited earlier. Periodic axes count as open.
    #[inline(always)]
    pub(super) fn beside(&self, [y, z]: [usize; 2], [dy, dz]: [i8; 2]) -> Option<(usize, bool)> {
        let [_, ny, nz] = self.shape.extents();
        let j = y.checked_add_signed(dy.into()).filter(|&j| j < ny)?;
        let k = z.checked_add_signed(dz.into()).filter(|&k| k < nz)?;
        let (other, layer) = (k * ny + j, if nz > 1 { k } else { j });
        let own = layer.wrapping_add_signed(-isize::from(if nz > 1 { dz } else { dy }));
        let middle = self.layers / 2;
        Some((
            other,
            if layer == own { dy < 0 } else { layer.abs_diff(middle) > own.abs_diff(middle) },
        ))
    }
}

impl Part {
    /// The line that is visited in place `position`. Beyond the part, it is some line or none.
    #[inline(always)]
    pub(super) fn line(&self, position: usize) -> usize {
        if self.is_descending {
            (self.lines.end + position % self.layer)
                .wrapping_sub((position / self.layer).wrapping_add(1).wrapping_mul(self.layer))
        } else {
            self.lines.start.wrapping_add(position)
        }
    }
}
