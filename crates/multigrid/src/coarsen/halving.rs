//! Which nodes of an axis go on to the coarser grid.

use zolotarev_core::{Axis, Shape};

/// A node of the fine axis, seen from a coarse one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Before,
    Centre,
    After,
}

impl Place {
    pub(crate) const ALL: [Self; 3] = [Self::Before, Self::Centre, Self::After];
}

/// Every second node along one axis.
///
/// An open axis keeps its odd nodes, so the walls beyond its ends stay where they are if the count
/// is odd. A ring keeps its even nodes; if their count is odd, the last and the first are both kept.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Halving {
    pub(crate) axis: Axis,
    pub(crate) fine: Shape,
    pub(crate) coarse: Shape,
    /// The first node that is kept.
    pub(crate) first: usize,
}

impl Halving {
    /// The axis has at least two nodes.
    pub(crate) fn new(fine: Shape, axis: Axis) -> Self {
        let first = usize::from(!fine.is_periodic(axis));
        let mut extents = fine.extents();
        extents[axis.index()] = (fine.extent(axis) - first).div_ceil(2);
        let open = Shape::new(&extents[..fine.dimensions()]).expect("no larger than the fine grid");
        let rings = fine.axes().iter().filter(|&&axis| fine.is_periodic(axis));
        Self {
            axis,
            fine,
            coarse: rings.fold(open, |shape, &axis| shape.with_periodic(axis)),
            first,
        }
    }

    /// The dropped node before or after coarse node `index`, if there is one; or the node itself.
    #[inline(always)]
    pub(crate) fn node(&self, index: usize, place: Place) -> Option<usize> {
        let (centre, extent) = (2 * index + self.first, self.fine.extent(self.axis));
        match place {
            Place::Before => {
                centre.checked_sub(1).or(extent.is_multiple_of(2).then_some(extent - 1))
            }
            Place::Centre => Some(centre),
            Place::After => (centre + 1 < extent).then_some(centre + 1),
        }
    }

    /// The coarse nodes before and after the dropped node `node`.
    #[inline(always)]
    pub(crate) fn parents(&self, node: usize) -> (Option<usize>, Option<usize>) {
        let after = (node + 1 - self.first) / 2;
        let wrapped = (self.node(0, Place::Before) == Some(node)).then_some(0);
        (
            after.checked_sub(1),
            if after < self.coarse.extent(self.axis) { Some(after) } else { wrapped },
        )
    }

    /// The fine line that holds `place` for the coarse `line`.
    #[inline(always)]
    pub(crate) fn line(&self, line: usize, place: Place) -> Option<usize> {
        let ny = self.coarse.extents()[1];
        let mut node = [0, line % ny, line / ny];
        if self.axis != Axis::X {
            node[self.axis.index()] = self.node(node[self.axis.index()], place)?;
        }
        Some(node[2] * self.fine.extents()[1] + node[1])
    }
}
