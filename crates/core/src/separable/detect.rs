//! Finds the one-dimensional factors of a stencil.
//!
//! One reference x-line gives `Tx` and `Wx`. Each other x-line must then be a multiple of `Tx` plus
//! multiples of `Wx`; one reference column gives those multiples, and the whole line confirms them.
//! The multiples form a stencil on the remaining axes, which must separate in turn.
//!
//! A factor's diagonal is what is left when the other axes' shares are subtracted, so each factor is
//! read where those are smallest. Otherwise a stretched grid would lose the digits that the test needs.

use rayon::prelude::*;
use zolotarev_kernels::internal::{collected, copied, filled, threads};

use super::{Across, Separable};
use crate::internal::size_of;
use crate::{Axis, Pattern, Scalar, Shape, StencilRows, Tridiagonal};

/// Lines tried as the reference, along each of y and z.
const SAMPLES: usize = 5;

/// How much softer a line must be to replace the reference, or to be preferred although on a face.
const MARGIN: f64 = 4.0;

pub(super) fn detect<T: Scalar>(
    stencil: &(impl StencilRows<T> + ?Sized),
    tolerance: f64,
) -> Option<Separable<T>> {
    let _span = tracing::debug_span!("detect_separable").entered();
    let shape = stencil.shape();
    let [nx, ny, nz] = shape.extents();
    let star = Pattern::Star.offsets(shape).len();
    let scratch = || filled(T::ZERO, stencil.pattern().offsets(shape).len() * nx);
    if shape.dimensions() == 1 {
        let mut scratch = scratch();
        let planes = stencil.row(0, &mut scratch);
        let [diagonal, lower, upper] = [0, 1, 2].map(|plane| copied(planes[plane]));
        let factor = Tridiagonal::from_bands(lower, diagonal, upper).ok()?;
        return Separable::new([(factor, filled(1.0, nx))]).ok();
    }
    let reference_at = |row: usize| Reference::new(&stencil.row(row, &mut scratch())[..star]);

    let candidates = inner_samples(nz).flat_map(|k| inner_samples(ny).map(move |j| k * ny + j));
    let mut reference =
        candidates.filter_map(reference_at).min_by(|a, b| a.stiffness.total_cmp(&b.stiffness))?;

    let blank = Across { weight: 0.0, diagonal: T::ZERO, couplings: [T::ZERO; 4] };
    let mut across = filled(blank, ny * nz);
    loop {
        let lines = across.par_iter_mut().enumerate().with_min_len((1usize << 13).div_ceil(nx));
        let outcomes = lines.map_init(scratch, |scratch, (row, across)| {
            let planes = stencil.row(row, scratch);
            let corners_vanish = planes[star..].iter().all(|line| line.iter().all(T::is_zero));
            corners_vanish.then(|| reference.matched(&planes[..star], tolerance))?.map(|found| {
                *across = found;
            })
        });
        let misfit = threads::fork_safe(|| outcomes.position_first(|outcome| outcome.is_none()));
        let Some(misfit) = misfit else { break };
        // Rounding in the reference, rather than the line itself, may be to blame.
        let limit = reference.stiffness / MARGIN;
        reference = reference_at(misfit).filter(|softer| softer.stiffness < limit)?;
    }

    let pivot = softest_line(shape, &across)?;
    let mut axes = vec![(reference.factor, reference.weight)];
    for &axis in &shape.axes()[1..] {
        axes.push(line_through(shape, &across, pivot, axis)?);
    }
    let separable = Separable::new(axes).ok()?;
    let agrees = |(row, found): (usize, &Across<T>)| {
        let rebuilt = separable.across(row);
        let pairs = found.couplings.into_iter().zip(rebuilt.couplings);
        let pairs = pairs.chain([(found.diagonal, rebuilt.diagonal)]);
        let (error, size) = pairs.fold((0.0, 0.0), |(error, size), (found, rebuilt)| {
            (error + size_of(found - rebuilt), size + size_of(found))
        });
        (found.weight - rebuilt.weight).abs() <= tolerance * found.weight
            && error <= tolerance * (size + found.weight * reference.softest_diagonal)
    };
    (shape.dimensions() < 3 || across.iter().enumerate().all(agrees)).then_some(separable)
}

/// Evenly spread indices, which avoid the faces if they can. A line on a face has lost a coupling,
/// so its row sums would hand the wall's share of the diagonal to the wrong axis.
fn inner_samples(extent: usize) -> impl Iterator<Item = usize> {
    let (first, inner) = if extent > 2 { (1, extent - 2) } else { (0, extent) };
    let count = inner.min(SAMPLES);
    (0..count).map(move |sample| first + sample * (inner - 1) / (count - 1).max(1))
}

/// The sum of the sizes of some planes at one node.
fn strength<T: Scalar>(planes: &[&[T]], i: usize) -> f64 {
    planes.iter().map(|line| size_of(line[i])).sum()
}

/// The x-line on which the weight of the other axes is 1 by definition.
struct Reference<T> {
    factor: Tridiagonal<T>,
    weight: Vec<f64>,
    /// The node at which the x couplings are weakest, and the other axes are read.
    column: usize,
    /// The node at which they are strongest, and a line's weight is read. Couplings that are
    /// exponentially small, as fitted schemes have, carry too few correct digits for that.
    gauge: usize,
    /// The size of the diagonal of `Wx⁻¹ Tx` at that node.
    softest_diagonal: f64,
    /// The rest of that node's row, relative to its couplings along the line.
    stiffness: f64,
}

impl<T: Scalar> Reference<T> {
    fn new(planes: &[&[T]]) -> Option<Self> {
        let nx = planes[0].len();
        let (along, across) = planes[1..].split_at(2);
        let mut weight: Vec<f64> = collected((0..nx).map(|i| strength(across, i)));
        let coupled_across = weight.iter().any(|&w| w > 0.0);
        if !coupled_across {
            weight.fill(1.0);
        }
        // A node at the end of the line has lost a coupling, which the diagonal still holds.
        let softness = |i: usize| match strength(along, i) {
            0.0 => f64::INFINITY,
            along => along.max(size_of(planes[0][i]) / 4.0) / weight[i],
        };
        let column = (0..nx).min_by(|&a, &b| softness(a).total_cmp(&softness(b)))?;
        let firmness = |i: usize| strength(along, i) / weight[i];
        let gauge = (0..nx).max_by(|&a, &b| firmness(a).total_cmp(&firmness(b)))?;
        let stiffness = (weight[column] + size_of(planes[0][column])) / strength(along, column);
        let unit = weight[column];
        weight.iter_mut().for_each(|w| *w /= unit);

        // Any multiple of Wx may move between the diagonals; give the other axes their row sums.
        let diagonal_across: T = across.iter().map(|line| -line[column]).sum();
        let diagonal: Vec<T> =
            collected((0..nx).map(|i| planes[0][i] - diagonal_across * weight[i]));
        let softest_diagonal = size_of(diagonal[column]);
        let factor = Tridiagonal::from_bands(copied(along[0]), diagonal, copied(along[1])).ok()?;
        Some(Self { factor, weight, column, gauge, softest_diagonal, stiffness })
    }

    /// What the other axes contribute to a line, if the line has the separable form.
    fn matched(&self, planes: &[&[T]], tolerance: f64) -> Option<Across<T>> {
        let (tx, at) = (&self.factor, self.column);
        let weight = match strength(&[tx.lower(), tx.upper()], self.gauge) {
            0.0 => 1.0,
            unit => strength(&planes[1..3], self.gauge) / unit,
        };
        let diagonal = planes[0][at] - tx.diagonal()[at] * weight;
        let couplings = std::array::from_fn(|n| planes.get(3 + n).map_or(T::ZERO, |line| line[at]));
        let across = Across { weight, diagonal, couplings };
        let matches = match planes.len() {
            3 => self.matches::<0>(planes, across, tolerance),
            5 => self.matches::<2>(planes, across, tolerance),
            _ => self.matches::<4>(planes, across, tolerance),
        };
        matches.then_some(across)
    }

    /// Compares a whole line without branching, so that the loop is vectorised.
    fn matches<const N: usize>(&self, planes: &[&[T]], across: Across<T>, tolerance: f64) -> bool {
        let (tx, wx) = (&self.factor, &self.weight[..]);
        let nx = wx.len();
        let [centre, before, after] = [0, 1, 2].map(|plane| &planes[plane][..nx]);
        let [diagonal, lower, upper] = [tx.diagonal(), tx.lower(), tx.upper()].map(|b| &b[..nx]);
        let others: [&[T]; N] = std::array::from_fn(|n| &planes[3 + n][..nx]);
        let mut matches = true;
        for i in 0..nx {
            let mut error =
                size_of(centre[i] - diagonal[i] * across.weight - across.diagonal * wx[i])
                    + size_of(before[i] - lower[i] * across.weight)
                    + size_of(after[i] - upper[i] * across.weight);
            let mut size = size_of(centre[i]) + size_of(before[i]) + size_of(after[i]);
            for (line, coupling) in others.iter().zip(across.couplings) {
                error += size_of(line[i] - coupling * wx[i]);
                size += size_of(line[i]);
            }
            matches &= error <= tolerance * size;
        }
        matches
    }
}

/// The x-line at which y and z contribute least, with a preference for one off the z faces.
fn softest_line<T: Scalar>(shape: Shape, across: &[Across<T>]) -> Option<usize> {
    let [_, ny, nz] = shape.extents();
    let stiffness = |row: usize| {
        let Across { weight, diagonal, couplings } = across[row];
        let on_face = row < ny || row / ny + 1 == nz;
        let size = size_of(diagonal) + couplings.into_iter().map(size_of).sum::<f64>();
        size / weight * if on_face { MARGIN } else { 1.0 }
    };
    (0..across.len()).min_by(|&a, &b| stiffness(a).total_cmp(&stiffness(b)))
}

/// The factor and weight of `axis`, read along the x-lines that pass the line `pivot`.
fn line_through<T: Scalar>(
    shape: Shape,
    across: &[Across<T>],
    pivot: usize,
    axis: Axis,
) -> Option<(Tridiagonal<T>, Vec<f64>)> {
    let nx = shape.extent(Axis::X);
    let stride = shape.stride(axis) / nx;
    let first = pivot - shape.node(pivot * nx)[axis.index()] * stride;
    let line = || (0..shape.extent(axis)).map(|at| &across[first + at * stride]);
    let side = 2 * axis.index() - 2;

    // In three dimensions y and z share the diagonal. At the pivot, z takes its row sum and has a
    // weight of 1.
    let Across { weight, diagonal, couplings } = across[pivot];
    let z_share = -(couplings[2] + couplings[3]);
    let (foreign, unit) =
        if axis == Axis::Y { (z_share, 1.0) } else { (diagonal - z_share, weight) };
    let scale = unit.recip();
    let factor = Tridiagonal::from_bands(
        line().map(|a| a.couplings[side] * scale).collect(),
        line().map(|a| (a.diagonal - foreign * (a.weight / weight)) * scale).collect(),
        line().map(|a| a.couplings[side + 1] * scale).collect(),
    );
    Some((factor.ok()?, line().map(|a| a.weight * scale).collect()))
}
