//! The conditions between blocks.

use rayon::prelude::*;
use zolotarev_core::{Axis, Scalar, Stencil};
use zolotarev_kernels::internal::blocks::Blocks;
use zolotarev_kernels::internal::threads;
use zolotarev_kernels::{vector, zeros};

/// What a coupling `aᵢⱼ` between two blocks adds to `aᵢᵢ` when it is deleted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cut {
    /// `(aᵢⱼ + aⱼᵢ)/2`, without conjugation. That is the diffusive part, so the cut is a Neumann
    /// condition as in the paper, provided that the rows are scaled to make diffusion symmetric.
    #[default]
    Symmetric,
    /// `aᵢⱼ`, which preserves row sums however the rows are scaled.
    Whole,
    /// Nothing: a Dirichlet condition. It is slower, and bears small shifts best.
    Nothing,
}

impl Cut {
    /// The diagonal of `stencil` once it is cut into `blocks`.
    pub(super) fn diagonal<T: Scalar>(self, stencil: &Stencil<T>, blocks: &Blocks) -> Vec<T> {
        let (shape, nx) = (stencil.shape(), stencil.shape().extent(Axis::X));
        let mut diagonal = zeros(shape.size());
        vector::copy(stencil.centre(), &mut diagonal);
        let [own, mirrored] = match self {
            Self::Symmetric => [0.5, 0.5],
            Self::Whole => [1.0, 0.0],
            Self::Nothing => return diagonal,
        };
        for (offset @ [dx, dy, dz], plane) in stencil.planes().skip(1) {
            let opposite = opposite_plane(stencil, offset);
            let neighbour = |i| Some((i, shape.neighbour([i, 0, 0], [dx, 0, 0])?[0]));
            let all: Vec<_> = (0..nx).filter_map(neighbour).collect();
            let cut: Vec<_> = all.iter().copied().filter(|p| !blocks.keeps(0, p.0, dx)).collect();
            let lines = diagonal.par_chunks_mut(nx).enumerate().with_min_len((1 << 14) / nx + 1);
            threads::fork_safe(|| {
                lines.for_each(|(line, diagonal)| {
                    let node @ [_, j, k] = shape.node(line * nx);
                    let Some(next) = shape.neighbour(node, [0, dy, dz]) else { return };
                    let (forth, back) = (&plane[line * nx..], &opposite[shape.index(next)..]);
                    let together = blocks.keeps(1, j, dy) && blocks.keeps(2, k, dz);
                    for &(i, other) in if together { &cut } else { &all } {
                        diagonal[i] += forth[i] * own + back[other] * mirrored;
                    }
                })
            });
        }
        diagonal
    }
}

/// The plane that holds `aⱼᵢ` where the plane at `offset` holds `aᵢⱼ`.
pub(super) fn opposite_plane<T: Scalar>(stencil: &Stencil<T>, offset: [i8; 3]) -> &[T] {
    let opposite = stencil.planes().find(|plane| plane.0 == offset.map(|step| -step));
    opposite.expect("every pattern is symmetric").1
}
