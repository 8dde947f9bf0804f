//! The couplings of a lattice to the rest of its grid, packed so that a sweep reads each once.

use pulp::Simd;

use super::Lattice;
use crate::Scalar;
use crate::memory::Aligned;
use crate::parallel::{TASK, for_chunks};
use crate::simd::arch;
use crate::stencil::wrapped;

/// An offset `[dx, dy, dz]` and its coefficient at every node of a grid. No offset steps along an
/// axis of one node, and neighbours wrap around as in a [`StencilView`](crate::stencil::StencilView).
pub type Plane<'a, T> = ([i8; 3], &'a [T]);

/// The rows, at the nodes of a lattice, of a stencil `N` and of an optional diagonal `S`.
#[derive(Debug)]
pub struct Couplings<T> {
    lattice: Lattice,
    offsets: Vec<[i8; 3]>,
    is_scaled: bool,
    /// For each x-line of the lattice: `S` if there is one, then each plane of `S N`.
    rows: Aligned<T>,
}

impl<T: Scalar> Couplings<T> {
    /// Packs `planes`, which are `N`, and `scale`, which is `S`. Both cover the whole grid.
    pub fn new(lattice: Lattice, planes: &[Plane<'_, T>], scale: Option<&[T]>) -> Self {
        let sources: Vec<&[T]> = scale.into_iter().chain(planes.iter().map(|p| p.1)).collect();
        assert!(sources.iter().all(|source| source.len() == lattice.grid.iter().product()));
        let width = lattice.count[0];
        let mut rows = Aligned::zeros(sources.len() * lattice.size());
        let record = sources.len().max(1) * width;
        for_chunks(&mut rows, TASK.next_multiple_of(record), &|start, records| {
            for (row, record) in (start / record..).zip(records.chunks_exact_mut(record)) {
                for (packed, source) in record.chunks_exact_mut(width).zip(&sources) {
                    packed.iter_mut().zip(lattice.row(row, source)).for_each(|(to, v)| *to = v);
                }
                if scale.is_some() {
                    let (scale, planes) = record.split_at_mut(width);
                    for plane in planes.chunks_exact_mut(width) {
                        plane.iter_mut().zip(&*scale).for_each(|(entry, &by)| *entry *= by);
                    }
                }
            }
        });
        let offsets = planes.iter().map(|plane| plane.0).collect();
        Self { lattice, offsets, is_scaled: scale.is_some(), rows }
    }

    /// The nodes whose rows these are.
    pub fn lattice(&self) -> &Lattice {
        &self.lattice
    }

    /// `compact = S (b - N u)` at the nodes of the lattice.
    pub fn right_sides(&self, b: &[T], u: &[T], compact: &mut [T]) {
        self.lattice.check(b, compact);
        self.lattice.check(u, compact);
        (T::kernels().relax.right_sides)(self, b, u, compact);
    }

    /// [`right_sides`](Self::right_sides) on one x-line, whose nodes lie `STEP` apart.
    #[inline(always)]
    pub(super) fn row<const STEP: usize>(&self, row: usize, b: &[T], u: &[T], sums: &mut [T]) {
        let ([nx, ny, nz], first, width) = (self.lattice.grid, self.lattice.first[0], sums.len());
        let [j, k] = self.lattice.position(row);
        let record = (self.offsets.len() + usize::from(self.is_scaled)) * width;
        let mut planes = self.rows[row * record..][..record].chunks_exact(width);

        let b = &b[(k * ny + j) * nx..][first..nx];
        match if self.is_scaled { planes.next() } else { None } {
            Some(scale) => update::<T, STEP>(sums, scale, b, |_, scale, b| scale * b),
            None => update::<T, STEP>(sums, &b[..width], b, |_, _, b| b),
        }
        for (&[dx, dy, dz], plane) in self.offsets.iter().zip(planes) {
            let line = &u[(wrapped(k, dz, nz) * ny + wrapped(j, dy, ny)) * nx..][..nx];
            let mut inner = 0..width;
            if dx < 0 && first == 0 {
                sums[0] -= plane[0] * line[nx - 1];
                inner.start += 1;
            } else if dx > 0 && first + STEP * (width - 1) == nx - 1 {
                inner.end -= 1;
                sums[inner.end] -= plane[inner.end] * line[0];
            }
            let line = &line[(first + STEP * inner.start).wrapping_add_signed(dx.into())..];
            let (sums, plane) = (&mut sums[inner.clone()], &plane[inner]);
            update::<T, STEP>(sums, plane, line, |sum, coupling, u| sum - coupling * u);
        }
    }
}

/// `sums[i] = rule(sums[i], plane[i], line[STEP · i])`, in a form that the compiler vectorises.
#[inline(always)]
fn update<T: Scalar, const STEP: usize>(
    sums: &mut [T],
    plane: &[T],
    line: &[T],
    rule: impl Fn(T, T, T) -> T,
) {
    let (groups, rest) = line.as_chunks::<STEP>();
    for ((sum, &entry), group) in sums.iter_mut().zip(plane).zip(groups) {
        *sum = rule(*sum, entry, group[0]);
    }
    if let Some(sum) = sums.get_mut(groups.len()) {
        *sum = rule(*sum, plane[groups.len()], rest[0]);
    }
}

pub(super) fn right_sides<T: Scalar>(couplings: &Couplings<T>, b: &[T], u: &[T], sums: &mut [T]) {
    let width = couplings.lattice.count[0];
    for_chunks(sums, TASK.next_multiple_of(width), &|start, sums| {
        rows(couplings, start / width, b, u, sums);
    });
}

#[pulp::with_simd(rows = arch())]
#[inline(always)]
fn rows_with<S: Simd, T: Scalar>(
    _: S,
    couplings: &Couplings<T>,
    first: usize,
    b: &[T],
    u: &[T],
    sums: &mut [T],
) {
    for (row, sums) in (first..).zip(sums.chunks_exact_mut(couplings.lattice.count[0])) {
        match couplings.lattice.step[0] {
            1 => couplings.row::<1>(row, b, u, sums),
            _ => couplings.row::<2>(row, b, u, sums),
        }
    }
}
