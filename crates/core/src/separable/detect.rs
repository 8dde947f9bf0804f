//! Finds the one-dimensional factors of a stencil.
//!
//! One reference x-line gives `Tx` and `Wx`. Each other x-line must then be a multiple of `Tx` plus
//! multiples of `Wx`; one reference column gives those multiples, and the whole line confirms them.
//! The multiples form a stencil on the remaining axes, which must separate in turn.

use rayon::prelude::*;

use super::{Across, Separable};
use crate::{Axis, Pattern, Scalar, Shape, StencilRows, Tridiagonal};

pub(super) fn detect<T: Scalar>(
    stencil: &(impl StencilRows<T> + ?Sized),
    tolerance: f64,
) -> Option<Separable<T>> {
    let _span = tracing::debug_span!("detect_separable").entered();
    let shape = stencil.shape();
    let nx = shape.extent(Axis::X);
    let (lines, points) = (shape.size() / nx, stencil.pattern().offsets(shape).len());
    let star = Pattern::Star.offsets(shape).len();
    let scratch = || vec![T::ZERO; points * nx];

    // The diagonal of Tx is a difference, accurate only where the x couplings are the strong ones.
    const SAMPLES: usize = 8;
    let candidates = (0..=SAMPLES).map(|sample| sample * (lines - 1) / SAMPLES);
    let (row, reference) = candidates
        .filter_map(|row| Some((row, Reference::new(&stencil.row(row, &mut scratch())[..star])?)))
        .min_by(|a, b| a.1.stiffness.total_cmp(&b.1.stiffness))?;

    let across: Vec<Across<T>> = (0..lines)
        .into_par_iter()
        .with_min_len((1usize << 13).div_ceil(nx))
        .map_init(scratch, |scratch, row| {
            let planes = stencil.row(row, scratch);
            let corners_vanish = planes[star..].iter().all(|line| line.iter().all(T::is_zero));
            corners_vanish.then(|| reference.matched(&planes[..star], tolerance))?
        })
        .collect::<Option<_>>()?;

    let mut axes = vec![(reference.factor, reference.weight)];
    for &axis in &shape.axes()[1..] {
        axes.push(line_through(shape, &across, row, axis)?);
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

/// A norm that is cheaper than the modulus, and as good for comparing sizes.
#[inline(always)]
fn size_of<T: Scalar>(value: T) -> f64 {
    value.re().abs() + value.im().abs()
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
    /// The size of the diagonal of `Wx⁻¹ Tx` at that node.
    softest_diagonal: f64,
    /// The couplings across the line, relative to those along it.
    stiffness: f64,
}

impl<T: Scalar> Reference<T> {
    fn new(planes: &[&[T]]) -> Option<Self> {
        let nx = planes[0].len();
        let (along, across) = planes[1..].split_at(2);
        let mut weight: Vec<f64> = (0..nx).map(|i| strength(across, i)).collect();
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
        let stiffness = weight[column] / strength(along, column);
        let unit = weight[column];
        weight.iter_mut().for_each(|w| *w /= unit);

        // Any multiple of Wx may move between the diagonals; give the other axes their row sums.
        let diagonal_across: T = across.iter().map(|line| -line[column]).sum();
        let diagonal: Vec<T> =
            (0..nx).map(|i| planes[0][i] - diagonal_across * weight[i]).collect();
        let softest_diagonal = size_of(diagonal[column]);
        let factor = Tridiagonal::from_rows(along[0].to_vec(), diagonal, along[1].to_vec()).ok()?;
        Some(Self { factor, weight, column, softest_diagonal, stiffness })
    }

    /// What the other axes contribute to a line, if the line has the separable form.
    fn matched(&self, planes: &[&[T]], tolerance: f64) -> Option<Across<T>> {
        let (tx, at) = (&self.factor, self.column);
        let weight = match strength(&[tx.lower(), tx.upper()], at) {
            0.0 => 1.0,
            unit => strength(&planes[1..3], at) / unit,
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

/// The factor and weight of `axis`, read along the x-lines that pass the reference line.
fn line_through<T: Scalar>(
    shape: Shape,
    across: &[Across<T>],
    reference: usize,
    axis: Axis,
) -> Option<(Tridiagonal<T>, Vec<f64>)> {
    let nx = shape.extent(Axis::X);
    let stride = shape.stride(axis) / nx;
    let first = reference - shape.node(reference * nx)[axis.index()] * stride;
    let line = || (0..shape.extent(axis)).map(|at| &across[first + at * stride]);
    let side = 2 * axis.index() - 2;

    // In three dimensions y and z share the diagonal; z takes its row sum at the reference.
    let z_share = -(across[reference].couplings[2] + across[reference].couplings[3]);
    let foreign = if axis == Axis::Y { z_share } else { across[reference].diagonal - z_share };
    let factor = Tridiagonal::from_rows(
        line().map(|a| a.couplings[side]).collect(),
        line().map(|a| a.diagonal - foreign * a.weight).collect(),
        line().map(|a| a.couplings[side + 1]).collect(),
    );
    Some((factor.ok()?, line().map(|a| a.weight).collect()))
}
