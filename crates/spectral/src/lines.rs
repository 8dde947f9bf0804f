//! Proven enclosures over all the lines of one direction of a splitting.
//!
//! The lines of `F (H + share · B) F` are those of [`Splitting::conditioned_line`]. A few are
//! bounded one by one. All are then screened against those bounds, and as in Wachspress and
//! Habetler (1960), only a line that fails lowers them. A line exceeds `σ` exactly when the same
//! line of `H + share · B - σ W` is positive definite, so the screen works on the stencil's own
//! planes, many lines abreast, and reads them once.

use std::ops::Range;

use rayon::prelude::*;
use zolotarev_core::internal::check_vector;
use zolotarev_core::region::{Interval, Rectangle};
use zolotarev_core::{Axis, Complex64, Scalar, Splitting, Stencil, Tridiagonal};
use zolotarev_kernels::internal::threads;

use crate::error::{check, check_axis};
use crate::pivots::{self, Path, Row, modulus};
use crate::search::Goal;
use crate::tridiagonal::Chain;
use crate::{Enclosure, Error, field};

/// Lines that are bounded before the others of their kind are tested.
const SAMPLES: usize = 4;

/// Lines abreast where each lies along the memory: enough to keep the divider busy.
const ALONG: usize = 4;

/// Lines abreast where they lie across the memory: enough to read it in long runs.
const ACROSS: usize = 512;

/// The screen rounds less than the bound of a single line does. With less slack too, singular lines
/// pass a bound that is nothing but slack.
const SLACK: f64 = pivots::SLACK / 2.0;

/// Lower bounds on the eigenvalues of some lines, and on those of their negatives.
type Ends = [f64; 2];

/// The eigenvalues of the Hermitian parts of all conditioned lines along `axis`.
///
/// If the lines are Hermitian, these are the eigenvalues of `F (H + share · B) F`; otherwise they
/// bound the real parts of its field of values. `stencil` is the one that was split.
pub fn interval<T: Scalar>(
    stencil: &Stencil<T>,
    splitting: &Splitting<T>,
    axis: Axis,
    share: f64,
    accuracy: f64,
) -> Result<Enclosure<Interval>, Error> {
    let lines = Lines::new(stencil, splitting, axis, share)?;
    Ok(Enclosure(lines.range::<false>(Goal::relative(accuracy)?)?))
}

/// Bendixson's rectangle of `F (H + share · B) F`: [`interval`], and its like for the skew parts.
pub fn bendixson<T: Scalar>(
    stencil: &Stencil<T>,
    splitting: &Splitting<T>,
    axis: Axis,
    share: f64,
    accuracy: f64,
) -> Result<Enclosure<Rectangle>, Error> {
    let (lines, goal) = (Lines::new(stencil, splitting, axis, share)?, Goal::relative(accuracy)?);
    Ok(Enclosure(Rectangle::new(lines.range::<false>(goal)?, lines.range::<true>(goal)?)))
}

/// The planes that make up the lines of one direction.
struct Lines<'a, T> {
    lower: &'a [T],
    upper: &'a [T],
    diagonal: &'a [T],
    remainder: &'a [T],
    weight: &'a [f64],
    share: f64,
    stride: usize,
    extent: usize,
}

impl<'a, T: Scalar> Lines<'a, T> {
    fn new(
        stencil: &'a Stencil<T>,
        splitting: &'a Splitting<T>,
        axis: Axis,
        share: f64,
    ) -> Result<Self, Error> {
        let (shape, weight) = (stencil.shape(), splitting.weight());
        check_axis(shape, axis)?;
        check("share of the remainder", share, true, "finite")?;
        if weight.len() != shape.size() {
            check_vector("splitting", weight, shape.size())?;
        }
        let [lower, upper] = stencil.couplings(axis);
        Ok(Self {
            lower,
            upper,
            diagonal: splitting.diagonal(axis),
            remainder: splitting.remainder(),
            weight,
            share,
            stride: shape.stride(axis),
            extent: shape.extent(axis),
        })
    }

    fn count(&self) -> usize {
        self.weight.len() / self.extent
    }

    fn first_node(&self, line: usize) -> usize {
        line / self.stride * self.stride * self.extent + line % self.stride
    }

    /// Holds the eigenvalues of the Hermitian parts, or of the `SKEW` parts over `i`.
    fn range<const SKEW: bool>(&self, goal: Goal) -> Result<Interval, Error> {
        let count = self.count();
        let _span = tracing::debug_span!("line_bounds", count, SKEW).entered();
        let direction = if SKEW { Complex64::I } else { Complex64::ONE };
        let samples = spread(&(0..count).collect::<Vec<_>>());
        let mut ends = self.lowered([f64::INFINITY; 2], &samples, direction, goal)?;
        // On rough coefficients the first lines give bounds that few of the rest fail.
        for stage in [0..count / 8, count / 8..count] {
            let failures = self.screen::<SKEW>(stage, ends);
            ends = self.lowered(ends, &spread(&failures), direction, goal)?;
            ends = self.lowered(ends, &failures, direction, goal)?;
        }
        // The screen rounded the products of the bound and the weight.
        let [lowest, lowest_negated] = ends.map(|end| end - 2.0 * f64::EPSILON * end.abs());
        field::interval(lowest, lowest_negated)
    }

    /// `ends`, lowered where one of `lines` fails them. Half the accuracy is spent on a margin, so
    /// that lines of much the same spectrum pass.
    fn lowered(
        &self,
        ends: Ends,
        lines: &[usize],
        direction: Complex64,
        goal: Goal,
    ) -> Result<Ends, Error> {
        let finer = Goal::relative(goal.relative / 3.0)?;
        let bound = |&line: &usize| {
            let chain = self.chain(line)?;
            Ok([(ends[0], direction), (ends[1], -direction)].map(|(end, direction)| {
                let part = chain.part(direction);
                if end.is_finite() && part.exceeds([end])[0] {
                    return end;
                }
                let lowest = part.lowest(finer);
                end.min(lowest - goal.relative / 2.0 * lowest.abs())
            }))
        };
        let lines = lines.par_iter().with_min_len(1024usize.div_ceil(self.extent));
        threads::fork_safe(|| {
            lines.map(bound).try_reduce(|| ends, |a, b| Ok([a[0].min(b[0]), a[1].min(b[1])]))
        })
    }

    fn chain(&self, line: usize) -> Result<Chain, Error> {
        let first = self.first_node(line);
        let nodes = || (0..self.extent).map(|at| first + at * self.stride);
        let [lower, upper] =
            [self.lower, self.upper].map(|band| nodes().map(|p| band[p]).collect());
        let diagonal = nodes().map(|p| self.diagonal[p] + self.remainder[p] * self.share).collect();
        let weight: Vec<f64> = nodes().map(|p| self.weight[p]).collect();
        Ok(Chain::new(&Tridiagonal::from_bands(lower, diagonal, upper)?).conditioned(&weight))
    }

    /// The lines that one factorisation does not prove to lie within `ends`.
    fn screen<const SKEW: bool>(&self, lines: Range<usize>, ends: Ends) -> Vec<usize> {
        // Lines that lie across the memory are side by side only within one slab of the grid.
        let (width, slab) =
            if self.stride == 1 { (ALONG, lines.end) } else { (ACROSS, self.stride) };
        let mut groups = Vec::new();
        let mut start = lines.start;
        while start < lines.end {
            let end = (start + width).min(lines.end).min((start + 1).next_multiple_of(slab));
            groups.push(std::mem::replace(&mut start, end)..end);
        }
        let failures = |group: Range<usize>| {
            let paths = match self.stride {
                1 => self.along::<SKEW>(group.clone(), ends).to_vec(),
                _ => self.across::<SKEW>(group.clone(), ends),
            };
            group
                .zip(paths)
                .filter(|(_, path)| path.are_definite() != [true; 2])
                .map(|(line, _)| line)
        };
        let per_task = 8192usize.div_ceil(width.min(slab.max(1)) * self.extent);
        threads::fork_safe(|| {
            groups.into_par_iter().with_min_len(per_task).flat_map_iter(failures).collect()
        })
    }

    /// Factors up to [`ALONG`] lines that lie along the memory.
    fn along<const SKEW: bool>(&self, group: Range<usize>, ends: Ends) -> [Path<2>; ALONG] {
        let firsts: [usize; ALONG] =
            std::array::from_fn(|k| (group.start + k).min(group.end - 1) * self.extent);
        let (mut paths, inner) = ([Path::START; ALONG], self.extent.saturating_sub(2));
        let end_rows = |paths: &mut [Path<2>; ALONG], at| {
            for (path, first) in paths.iter_mut().zip(firsts) {
                path.eliminate(self.end_row::<SKEW>(first, at, ends));
            }
        };
        end_rows(&mut paths, 0);
        if inner > 0 {
            let runs = firsts.map(|first| self.run(first + 1, inner));
            for at in 0..inner {
                for (path, run) in paths.iter_mut().zip(&runs) {
                    path.eliminate(run.row::<SKEW>(at, ends));
                }
            }
        }
        if self.extent > 1 {
            end_rows(&mut paths, self.extent - 1);
        }
        paths
    }

    /// Factors lines that lie side by side across the memory.
    fn across<const SKEW: bool>(&self, group: Range<usize>, ends: Ends) -> Vec<Path<2>> {
        let (first, mut paths) = (self.first_node(group.start), vec![Path::START; group.len()]);
        for at in 0..self.extent {
            if at == 0 || at + 1 == self.extent {
                for (k, path) in paths.iter_mut().enumerate() {
                    path.eliminate(self.end_row::<SKEW>(first + k, at, ends));
                }
            } else {
                let run = self.run(first + at * self.stride, paths.len());
                for (k, path) in paths.iter_mut().enumerate() {
                    path.eliminate(run.row::<SKEW>(k, ends));
                }
            }
        }
        paths
    }

    /// The first or last row of the line that begins at `first`.
    ///
    /// A ring is cut open, and the link's modulus taken from both its ends. That lowers the matrix,
    /// and for diffusion by next to nothing.
    fn end_row<const SKEW: bool>(&self, first: usize, at: usize, ends: Ends) -> Row<2> {
        let [node, last] = [at, self.extent - 1].map(|at| first + at * self.stride);
        let closing = link::<T, SKEW>(self.upper[last], self.lower[first]);
        let cut = if first == last { 2.0 * closing } else { closing };
        let onward = if node == last {
            0.0
        } else {
            link::<T, SKEW>(self.upper[node], self.lower[node + self.stride])
        };
        let diagonal = self.diagonal[node] + self.remainder[node] * self.share;
        (
            shifted::<T, SKEW>(diagonal, self.weight[node], ends).map(|entry| entry - cut),
            [onward; 2],
        )
    }

    #[inline(always)]
    fn run(&self, start: usize, length: usize) -> Run<'a, T> {
        Run {
            forward: &self.upper[start..][..length],
            backward: &self.lower[start + self.stride..][..length],
            diagonal: &self.diagonal[start..][..length],
            remainder: &self.remainder[start..][..length],
            weight: &self.weight[start..][..length],
            share: self.share,
        }
    }
}

/// Nodes that follow one another in memory, none of them the last of its line.
struct Run<'a, T> {
    forward: &'a [T],
    backward: &'a [T],
    diagonal: &'a [T],
    remainder: &'a [T],
    weight: &'a [f64],
    share: f64,
}

impl<T: Scalar> Run<'_, T> {
    #[inline(always)]
    fn row<const SKEW: bool>(&self, k: usize, ends: Ends) -> Row<2> {
        let diagonal = self.diagonal[k] + self.remainder[k] * self.share;
        let link = link::<T, SKEW>(self.forward[k], self.backward[k]);
        (shifted::<T, SKEW>(diagonal, self.weight[k], ends), [link; 2])
    }
}

/// A diagonal entry of the part and of its negative, less the slack and the weighted bounds.
/// The least normal number lets a row of zeros pass a bound of zero.
#[inline(always)]
fn shifted<T: Scalar, const SKEW: bool>(diagonal: T, weight: f64, ends: Ends) -> [f64; 2] {
    let entry = if SKEW { diagonal.im() } else { diagonal.re() };
    let slack = SLACK * entry.abs() - f64::MIN_POSITIVE;
    [entry - slack - ends[0] * weight, -entry - slack - ends[1] * weight]
}

/// The modulus of a link of the part, with the slack. A larger link only lowers an open line.
#[inline(always)]
fn link<T: Scalar, const SKEW: bool>(forward: T, backward: T) -> f64 {
    let twice = if SKEW { forward - backward.conj() } else { forward + backward.conj() };
    modulus(twice) * (0.5 + 0.5 * SLACK)
}

/// Up to [`SAMPLES`] of `lines`, evenly spaced from the first to the last.
fn spread(lines: &[usize]) -> Vec<usize> {
    match lines.len() {
        ..=SAMPLES => lines.to_vec(),
        count => (0..SAMPLES).map(|k| lines[k * (count - 1) / (SAMPLES - 1)]).collect(),
    }
}
