//! Products with a variable-coefficient stencil on a grid of up to three dimensions.

use pulp::Simd;

use crate::Scalar;
use crate::pack::{Pack, Packed};
use crate::parallel::{TASK, for_chunks};
use crate::simd::arch;

/// A borrowed stencil: `(A x)[p] = Σₖ planes[k][p] · x[p + offsets[k]]`, with x running fastest.
///
/// Neighbours wrap around at the edges of the grid. An axis that is not periodic has zeros in the
/// couplings that point outwards.
#[derive(Clone, Copy, Debug)]
pub struct StencilView<'a, T> {
    extents: [usize; 3],
    offsets: &'a [[i8; 3]],
    planes: &'a [T],
}

impl<'a, T: Scalar> StencilView<'a, T> {
    /// A stencil on `extents = [nx, ny, nz]` nodes, with one plane of coefficients per offset.
    ///
    /// # Panics
    /// Unless there are 3, 5, 7, 9 or 27 offsets with components in -1..=1, and as many planes.
    pub fn new(extents: [usize; 3], offsets: &'a [[i8; 3]], planes: &'a [T]) -> Self {
        assert!(matches!(offsets.len(), 3 | 5 | 7 | 9 | 27));
        assert!(offsets.as_flattened().iter().all(|step| (-1..=1).contains(step)));
        assert_eq!(planes.len(), offsets.len() * extents.iter().product::<usize>());
        Self { extents, offsets, planes }
    }

    /// `y = A x`.
    pub fn apply(&self, x: &[T], y: &mut [T]) {
        (T::kernels().stencil.product)(self, None, x, y);
    }

    /// `r = b - A x`.
    pub fn residual(&self, b: &[T], x: &[T], r: &mut [T]) {
        (T::kernels().stencil.product)(self, Some(b), x, r);
    }
}

#[allow(clippy::type_complexity)]
pub(crate) struct Kernels<T> {
    product: fn(&StencilView<'_, T>, Option<&[T]>, &[T], &mut [T]),
}

pub(crate) const fn kernels<T: Packed>() -> Kernels<T> {
    Kernels { product }
}

fn product<T: Packed>(stencil: &StencilView<'_, T>, b: Option<&[T]>, x: &[T], y: &mut [T]) {
    let size = stencil.extents.iter().product();
    assert!(x.len() == size && y.len() == size && b.is_none_or(|b| b.len() == size));
    let rows = match stencil.offsets.len() {
        3 => rows::<T, 3>,
        5 => rows::<T, 5>,
        7 => rows::<T, 7>,
        9 => rows::<T, 9>,
        _ => rows::<T, 27>,
    };
    let chunk = TASK.next_multiple_of(stencil.extents[0].max(1));
    for_chunks(y, chunk, &|start, y| rows(stencil, b, x, start, y));
}

/// `index + step` on a ring of `extent` nodes.
#[inline(always)]
pub(crate) fn wrapped(index: usize, step: i8, extent: usize) -> usize {
    match step {
        -1 if index == 0 => extent - 1,
        1 if index + 1 == extent => 0,
        _ => index.wrapping_add_signed(step.into()),
    }
}

fn rows<T: Packed, const N: usize>(
    stencil: &StencilView<'_, T>,
    b: Option<&[T]>,
    x: &[T],
    start: usize,
    y: &mut [T],
) {
    let [nx, ny, nz] = stencil.extents;
    let steps: [i8; N] = std::array::from_fn(|k| stencil.offsets[k][0]);
    for (row, y) in (start / nx..).zip(y.chunks_exact_mut(nx)) {
        let (j, k) = (row % ny, row / ny);
        let (mut couplings, mut neighbours) = ([x; N], [x; N]);
        for (n, &[_, dy, dz]) in stencil.offsets[..N].iter().enumerate() {
            couplings[n] = &stencil.planes[n * x.len() + row * nx..][..nx];
            neighbours[n] = &x[(wrapped(k, dz, nz) * ny + wrapped(j, dy, ny)) * nx..][..nx];
        }
        one_row(&couplings, &neighbours, &steps, b.map(|b| &b[row * nx..][..nx]), y);
    }
}

#[pulp::with_simd(one_row = arch())]
#[inline(always)]
fn one_row_with<S: Simd, T: Packed, const N: usize>(
    simd: S,
    couplings: &[&[T]; N],
    neighbours: &[&[T]; N],
    steps: &[i8; N],
    b: Option<&[T]>,
    y: &mut [T],
) {
    let (nx, lanes) = (y.len(), Pack::<T, S>::LANES);
    // Whole registers cover the nodes whose neighbours do not wrap. The last overlaps the one before.
    let inner = nx.saturating_sub(2);
    let last = usize::from(inner > lanes && !inner.is_multiple_of(lanes));
    for (start, count) in [(1, inner / lanes), ((inner + 1).saturating_sub(lanes), last)] {
        if count == 0 {
            continue;
        }
        let mut terms = [(Pack::<T, S>::slice(simd, &[]), Pack::slice(simd, &[])); N];
        for n in 0..N {
            let first = start.wrapping_add_signed(steps[n].into());
            terms[n].0 = &Pack::slice(simd, &couplings[n][start..])[..count];
            terms[n].1 = &Pack::slice(simd, &neighbours[n][first..])[..count];
        }
        let b_packs = b.map(|b| &Pack::slice(simd, &b[start..])[..count]);
        for (i, y) in Pack::slice_mut(simd, &mut y[start..][..count * lanes]).iter_mut().enumerate()
        {
            let mut sum = Pack::zero(simd);
            for (coupling, neighbour) in terms {
                sum = coupling[i].mul_add(neighbour[i], sum);
            }
            *y = match b_packs {
                Some(b) => b[i] - sum,
                None => sum,
            };
        }
    }
    let mut i = 0;
    while i < nx {
        let mut sum = T::ZERO;
        for n in 0..N {
            sum += couplings[n][i] * neighbours[n][wrapped(i, steps[n], nx)];
        }
        y[i] = b.map_or(sum, |b| b[i] - sum);
        i += if i == 0 && inner >= lanes { 1 + inner } else { 1 };
    }
}
