//! Proven enclosures over all the lines of one direction of a splitting.
//!
//! The lines of `F (H + share · B) F` are those of [`Splitting::conditioned_line`]. Each exceeds `σ`
//! exactly when the same line of `H + share · B - σ W` is positive definite, so the test works on
//! the stencil's own planes, many lines abreast. As in Wachspress and Habetler (1960), a bound
//! that has passed some lines is lowered only where it fails. The planes are read once.

use rayon::prelude::*;
use zolotarev_core::region::{Interval, Rectangle};
use zolotarev_core::{Axis, Complex64, Scalar, Splitting, Stencil, check_vector};

use crate::error::{check, check_axis};
use crate::pivots::{SLACK, are_definite, modulus, negated_phase, phase_of};
use crate::search::{Bracket, Goal};
use crate::{Enclosure, Error, field};

/// Lines abreast: enough to keep the divider busy and to read whole cache lines across them.
const LANES: usize = 16;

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
    is_periodic: bool,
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
            is_periodic: shape.is_periodic(axis),
        })
    }

    fn count(&self) -> usize {
        self.weight.len() / self.extent
    }

    /// Holds the eigenvalues of the Hermitian parts, or of the `SKEW` parts over `i`.
    fn range<const SKEW: bool>(&self, goal: Goal) -> Result<Interval, Error> {
        let _span = tracing::debug_span!("line_bounds", lines = self.count(), SKEW).entered();
        let ends = match self.count() {
            ..LANES => self.ends::<1, SKEW>(goal),
            _ => self.ends::<LANES, SKEW>(goal),
        };
        // The products of the shift and the weight were rounded.
        let [lowest, lowest_negated] = ends.map(|end| end - 2.0 * f64::EPSILON * end.abs());
        field::interval(lowest, lowest_negated)
    }

    /// Lower bounds on the lines and on their negatives.
    ///
    /// Ever denser samples of the tiles each start from the bounds of the samples before, so few
    /// tiles fail, and the threads' pace cannot change the result.
    fn ends<const N: usize, const SKEW: bool>(&self, goal: Goal) -> [f64; 2] {
        let tiles = self.count().div_ceil(N);
        let wave_of = |tile: usize| match tile {
            _ if tile == 0 || tile + 1 == tiles => 0,
            _ if tile.is_multiple_of(8) => 1,
            _ => 2,
        };
        (0..3).fold([f64::INFINITY; 2], |ends, wave| {
            let members: Vec<usize> = (0..tiles).filter(|&tile| wave_of(tile) == wave).collect();
            let per_thread = members.len().div_ceil(rayon::current_num_threads());
            let least = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].min(b[1])];
            let task = |members: &[usize]| {
                let mut tile = Tile::<N> { rows: vec![Abreast::ZERO; self.extent], phases: None };
                let bound = |&index: &usize| {
                    self.gather::<N, SKEW>(index * N, &mut tile);
                    [0, 1].map(|end| tile.lowered(end, ends[end], goal))
                };
                members.iter().map(bound).fold(ends, least)
            };
            let chunk = per_thread.max(4096usize.div_ceil(N * self.extent));
            members.par_chunks(chunk).map(task).reduce(|| ends, least)
        })
    }

    /// Copies `N` lines from `first` on into `tile`. The last line fills any lanes left over.
    fn gather<const N: usize, const SKEW: bool>(&self, first: usize, tile: &mut Tile<N>) {
        let starts: [usize; N] = std::array::from_fn(|lane| {
            let line = (first + lane).min(self.count() - 1);
            line / self.stride * self.stride * self.extent + line % self.stride
        });
        let next = |at: usize| if at + 1 == self.extent { 0 } else { at + 1 };
        let link = |start: usize, at: usize| {
            let forward = self.upper[start + at * self.stride] * 0.5;
            let backward = self.lower[start + next(at) * self.stride].conj() * 0.5;
            if SKEW { forward - backward } else { forward + backward }
        };
        let copy = |row: &mut Abreast<N>, lane: usize, at: usize| {
            let node = starts[lane] + at * self.stride;
            let part = |value: T| if SKEW { value.im() } else { value.re() };
            let (own, shared) =
                (part(self.diagonal[node]), part(self.remainder[node]) * self.share);
            row.diagonal[lane] = own + shared;
            row.slack[lane] = own.abs() + shared.abs();
            row.link[lane] = modulus(link(starts[lane], at));
            row.weight[lane] = self.weight[node];
        };
        // Either way the planes are read in the order in which they lie in memory.
        if self.stride == 1 {
            for lane in 0..N {
                tile.rows.iter_mut().enumerate().for_each(|(at, row)| copy(row, lane, at));
            }
        } else {
            for (at, row) in tile.rows.iter_mut().enumerate() {
                (0..N).for_each(|lane| copy(row, lane, at));
            }
        }
        let mut before = tile.rows[self.extent - 1].link;
        for row in &mut tile.rows {
            row.slack = std::array::from_fn(|k| SLACK * (row.slack[k] + row.link[k] + before[k]));
            before = row.link;
        }
        let turn = if SKEW { -Complex64::I } else { Complex64::ONE };
        let phase =
            |start| (0..self.extent).map(|at| phase_of(turn * link(start, at).into())).product();
        tile.phases = self.is_periodic.then(|| starts.map(phase));
    }
}

/// One row of `N` Hermitian lines.
#[derive(Clone, Copy)]
struct Abreast<const N: usize> {
    diagonal: [f64; N],
    slack: [f64; N],
    link: [f64; N],
    weight: [f64; N],
}

impl<const N: usize> Abreast<N> {
    const ZERO: Self =
        Self { diagonal: [0.0; N], slack: [0.0; N], link: [0.0; N], weight: [0.0; N] };
}

/// `N` lines, close together in the cache.
struct Tile<const N: usize> {
    rows: Vec<Abreast<N>>,
    phases: Option<[Complex64; N]>,
}

impl<const N: usize> Tile<N> {
    /// `bound`, lowered if need be to lie below these lines (`end` 0) or their negatives (`end` 1).
    fn lowered(&self, end: usize, bound: f64, goal: Goal) -> f64 {
        let sign = [1.0, -1.0][end];
        let turned = |phase| if end == 0 { phase } else { negated_phase(phase, self.rows.len()) };
        let phases = self.phases.map(|phases| phases.map(turned));
        let centre = |row: &Abreast<N>, k: usize| sign * row.diagonal[k] - row.slack[k];
        let passes = |shift: f64| {
            let rows = self.rows.iter().map(|row| {
                (std::array::from_fn(|k| centre(row, k) - shift * row.weight[k]), row.link)
            });
            are_definite(rows, phases) == [true; N]
        };
        if bound.is_finite() && passes(bound) {
            return bound;
        }

        // Gerschgorin's discs of W⁻¹ H bracket the smallest eigenvalue.
        let (mut lower, mut upper) = ([f64::INFINITY; N], [bound; N]);
        let mut before = self.rows[self.rows.len() - 1].link;
        for row in &self.rows {
            for k in 0..N {
                let radius = row.link[k] + before[k];
                lower[k] = lower[k].min((centre(row, k) - radius) / row.weight[k]);
                upper[k] = upper[k].min((centre(row, k) + radius) / row.weight[k]);
            }
            before = row.link;
        }
        let [lower, upper] = [lower, upper].map(|ends| field::extremes(&ends)[0]);
        let mut bracket = Bracket::new(lower, upper, goal);
        // A bound that other lines passed seldom fails by much.
        let near = bound - 8.0 * (bound - bracket.just_below_upper());
        if bracket.lower < near && near < bracket.upper {
            bracket.record(near, passes(near));
        }
        bracket.close(|[shift]| [passes(shift)])
    }
}
