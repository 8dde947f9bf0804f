//! A sampled measurement of a stencil, which tells beforehand how well halving its grid will work.
//!
//! A coarse grid joins whatever lies within one of its cells. It can follow a wall or a jump that
//! stands alone, but where two islands of good conductor, or two pores, come close, it ties them
//! together, and each such pair costs iterations. A W-cycle makes up for what the lower levels lose. What
//! the first halving loses, only coarsening along the strong couplings avoids.

use zolotarev_core::{Scalar, Stencil};

use crate::rows::samples;
use crate::survey::JUMP;

/// The nodes in a row that are looked at from each sample on: those of two cache lines.
const RUN: usize = 16;

/// A jump by this factor counts in full, and a smaller one by the square of its logarithm's share.
const FULL_JUMP: f64 = 1e3;

/// How a stencil's conductances, the symmetric parts of its couplings, vary from link to link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Texture {
    /// The share of the nodes that are coupled to no other.
    pub solid: f64,
    /// The share of the other nodes that have a wall beside them inside the grid.
    pub walls: f64,
    /// The share of them at which the conductance along some axis jumps.
    pub jumps: f64,
}

impl Texture {
    /// Measures at most 4,096 nodes.
    pub fn of<T: Scalar>(stencil: &Stencil<T>) -> Self {
        let (shape, size) = (stencil.shape(), stencil.shape().size());
        let (mut seen, mut live, mut walls, mut jumps) = (0.0, 0.0, 0.0, 0.0);
        for row in samples(size).flat_map(|start| (start..start + RUN).map(|row| row % size)) {
            seen += 1.0;
            if stencil.planes().skip(1).all(|(_, plane)| plane[row] == T::ZERO) {
                continue;
            }
            let (mut has_wall, mut ratio) = (false, 1.0_f64);
            for &axis in shape.axes() {
                let couplings = stencil.couplings(axis);
                let link = |side: usize| {
                    let mut offset = [0; 3];
                    offset[axis.index()] = [-1, 1][side];
                    let other = shape.index(shape.neighbour(shape.node(row), offset)?);
                    Some((couplings[side][row] + couplings[1 - side][other]).abs())
                };
                match link(0).zip(link(1)).map(|(a, b)| (a.min(b), a.max(b))) {
                    Some((0.0, _)) => has_wall = true,
                    Some((weaker, stronger)) => ratio = ratio.max(stronger / weaker),
                    None => {}
                }
            }
            live += 1.0;
            walls += f64::from(has_wall);
            if ratio > JUMP {
                jumps += ratio.log(FULL_JUMP).min(1.0).powi(2);
            }
        }
        let live_or_one = f64::max(live, 1.0);
        Self { solid: 1.0 - live / seen, walls: walls / live_or_one, jumps: jumps / live_or_one }
    }

    /// Whether algebraic multigrid is likely to be faster: where jumps lie within a few cells of each
    /// other, or where most of the work on the grid would be spent on solid cells.
    pub fn favours_algebraic(&self) -> bool {
        self.jumps > 0.07 || self.solid > 0.5
    }

    /// Whether the lower levels lose so much that conjugate gradients are likely to be faster with a
    /// W-cycle than with a V-cycle.
    pub fn favours_w_cycle(&self) -> bool {
        self.jumps > 0.002 || self.walls > 0.05
    }
}
