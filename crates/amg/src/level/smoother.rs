//! Gauss-Seidel by colours.
//!
//! Let `A = M + L + E + U`, where `L` couples to earlier colours, `U` to later ones, and the diagonal
//! `M` holds the pivots. `E` is what remains within a colour, and is treated as by Jacobi:
//!
//! ```text
//! forward   y = M⁻¹ (b - L y - (E + U) x),   b - A y = (E + U) (x - y)
//! backward  y = M⁻¹ (b - U y - (E + L) x)
//! ```
//!
//! So a forward sweep from zero and its residual read the matrix once between them. A pivot is the
//! diagonal, raised where need be as by Baker, Falgout, Kolev and Yang (2011), so that `M - E` is
//! positive definite. The sweeps then converge for every symmetric positive definite matrix.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::layout::{EARLIER, LATER, SAME};
use super::slices::{LANES, Slices, for_each_slice, lanes, points, writing_length};
use super::{Lanes, Layout};
use crate::parallel::map;
use crate::real::Real;
use crate::rows::Rows;

pub(crate) struct Smoother<F> {
    colours: Vec<Range<usize>>,
    /// `L`, `E` off its diagonal, and `U`, whose columns count from the end of the row's colour.
    parts: [Slices<F>; 3],
    /// `M⁻¹`.
    inverses: Vec<Lanes<F>>,
    /// The diagonal of `E`.
    remainders: Vec<Lanes<F>>,
}

impl<F: Real> Smoother<F> {
    /// The smoother of `a`, the parts of whose rows have these `lengths`.
    pub(crate) fn new(a: &Rows<F>, layout: &Layout, lengths: &[[u32; 3]]) -> Self {
        let mut smoother = Self {
            colours: layout.colours.clone(),
            parts: Slices::zeros(layout, |point| lengths[point]),
            inverses: layout.vector(),
            remainders: layout.vector(),
        };
        smoother.write(a, layout);
        smoother
    }

    /// Takes the entries of `a`, whose pattern is the one that the smoother was made for.
    pub(crate) fn write(&mut self, a: &Rows<F>, layout: &Layout) {
        let length = writing_length(layout.points.len());
        let diagonals = self.inverses.chunks_mut(length).zip(self.remainders.chunks_mut(length));
        let [earlier, same, later] = self.parts.each_mut().map(Slices::shares);
        map(
            earlier.zip(same).zip(later).zip(diagonals),
            |(((earlier, same), later), (inverses, remainders))| {
                let (slices, mut shares) = (earlier.slices(), [earlier, same, later]);
                let (mut columns, mut values) = (Vec::new(), Vec::new());
                for (slice, (inverses, remainders)) in
                    slices.zip(inverses.iter_mut().zip(remainders))
                {
                    // The three parts are drafted end to end, so that one index picks the part.
                    let [first, second, third] =
                        shares.each_ref().map(|share| share.steps(slice).len());
                    let firsts = [0, first, first + second, first + second + third];
                    columns.clear();
                    columns.resize(firsts[3], [0; LANES]);
                    values.clear();
                    values.resize(firsts[3], [F::ZERO; LANES]);
                    let mut diagonal = [F::ZERO; LANES];
                    let colour = colour_of(&layout.colours, slice);
                    let [start, end] =
                        [colour.start, colour.end].map(|slice| (slice * LANES) as u32);
                    for (lane, point) in points(&layout.points[slice]) {
                        let [mut earlier, mut same, mut later, _] = firsts;
                        for (column, value) in a.row(point).iter() {
                            let position = layout.positions[column];
                            let (is_earlier, is_later) = (position < start, position >= end);
                            let step = select(is_later, later, select(is_earlier, earlier, same));
                            columns[step][lane] = position - select(is_later, end, 0);
                            values[step][lane] = value;
                            earlier += usize::from(is_earlier);
                            same += usize::from(is_earlier == is_later);
                            later += usize::from(is_later);
                        }
                        diagonal[lane] = a.diagonal[point];
                    }
                    let sizes = [EARLIER, SAME, LATER].map(|part| {
                        let steps = firsts[part]..firsts[part + 1];
                        shares[part].copy(slice, &columns[steps.clone()], &values[steps.clone()]);
                        let add = |sum: Lanes<F>, values: &Lanes<F>| {
                            lanes(|lane| sum[lane] + values[lane].abs())
                        };
                        values[steps].iter().fold([F::ZERO; LANES], add)
                    });
                    for lane in 0..LANES {
                        let pivot = pivot(diagonal[lane], sizes.map(|sizes| sizes[lane]));
                        inverses[lane] = if pivot.is_normal() { pivot.recip() } else { F::ZERO };
                        remainders[lane] = diagonal[lane] - pivot;
                    }
                }
            },
        );
    }

    /// A forward sweep from zero.
    pub(crate) fn start(&self, b: &[Lanes<F>], y: &mut [Lanes<F>]) {
        let lower = &self.parts[EARLIER];
        for colour in &self.colours {
            let (earlier, own) = y[..colour.end].split_at_mut(colour.start);
            for_each_slice(
                colour.start,
                own,
                lower.steps(colour.clone()),
                #[inline(always)]
                |slice, y| {
                    let sum = lower.add_product(slice, earlier, [F::ZERO; LANES]);
                    *y = self.relaxed(slice, &b[slice], sum);
                },
            );
        }
    }

    /// A forward sweep from `x` to `y`.
    pub(crate) fn forward(&self, b: &[Lanes<F>], x: &[Lanes<F>], y: &mut [Lanes<F>]) {
        for colour in &self.colours {
            let (earlier, own) = y[..colour.end].split_at_mut(colour.start);
            self.relax(colour, b, [earlier, x, &x[colour.end..]], own);
        }
    }

    /// A backward sweep from `x` to `y`.
    pub(crate) fn backward(&self, b: &[Lanes<F>], x: &[Lanes<F>], y: &mut [Lanes<F>]) {
        for colour in self.colours.iter().rev() {
            let (own, later) = y[colour.start..].split_at_mut(colour.len());
            self.relax(colour, b, [x, x, later], own);
        }
    }

    /// The residual `r` of the iterate `y` that [`start`](Self::start) gave.
    pub(crate) fn first_residual(&self, y: &[Lanes<F>], r: &mut [Lanes<F>]) {
        let steps = self.parts[SAME..].iter().map(|part| part.steps(0..r.len())).sum();
        for_each_slice(
            0,
            r,
            steps,
            #[inline(always)]
            |slice, r| {
                let sum = self.onward(slice, y);
                *r = lanes(|lane| -sum[lane]);
            },
        );
    }

    /// `r = b - A x`, except in the rows that have no pivot.
    pub(crate) fn residual(&self, b: &[Lanes<F>], x: &[Lanes<F>], r: &mut [Lanes<F>]) {
        let steps = self.parts.iter().map(|part| part.steps(0..r.len())).sum();
        for_each_slice(
            0,
            r,
            steps,
            #[inline(always)]
            |slice, r| {
                let sum = self.parts[EARLIER].add_product(slice, x, self.onward(slice, x));
                let (b, x, inverses) = (&b[slice], &x[slice], &self.inverses[slice]);
                *r = lanes(|lane| match inverses[lane] == F::ZERO {
                    true => F::ZERO,
                    false => b[lane] - x[lane] / inverses[lane] - sum[lane],
                });
            },
        );
    }

    /// One slice of `(E + U) x`.
    #[inline(always)]
    fn onward(&self, slice: usize, x: &[Lanes<F>]) -> Lanes<F> {
        let later = &x[colour_of(&self.colours, slice).end..];
        self.parts[LATER].add_product(slice, later, self.within(slice, x))
    }

    /// Relaxes one colour, with a vector for each part of the matrix.
    fn relax(
        &self,
        colour: &Range<usize>,
        b: &[Lanes<F>],
        x: [&[Lanes<F>]; 3],
        y: &mut [Lanes<F>],
    ) {
        let steps = self.parts.iter().map(|part| part.steps(colour.clone())).sum();
        for_each_slice(
            colour.start,
            y,
            steps,
            #[inline(always)]
            |slice, y| {
                let sum =
                    self.parts[EARLIER].add_product(slice, x[EARLIER], self.within(slice, x[SAME]));
                *y = self.relaxed(
                    slice,
                    &b[slice],
                    self.parts[LATER].add_product(slice, x[LATER], sum),
                );
            },
        );
    }

    /// One slice of `E x`.
    #[inline(always)]
    fn within(&self, slice: usize, x: &[Lanes<F>]) -> Lanes<F> {
        let (remainders, own) = (&self.remainders[slice], &x[slice]);
        self.parts[SAME].add_product(slice, x, lanes(|lane| remainders[lane] * own[lane]))
    }

    /// One slice of `M⁻¹ (b - sum)`.
    #[inline(always)]
    fn relaxed(&self, slice: usize, b: &Lanes<F>, sum: Lanes<F>) -> Lanes<F> {
        let inverses = &self.inverses[slice];
        lanes(|lane| inverses[lane] * (b[lane] - sum[lane]))
    }
}

#[inline(always)]
fn colour_of(colours: &[Range<usize>], slice: usize) -> &Range<usize> {
    colours.iter().find(|colour| slice < colour.end).expect("every slice has a colour")
}

/// The pivot of a row, from the sums of the sizes of the couplings in each part.
///
/// It is no less than all of those together, lest a row of strong convection amplify errors.
#[inline(always)]
fn pivot<F: Real>(diagonal: F, sizes: [F; 3]) -> F {
    let all = sizes[EARLIER] + sizes[SAME] + sizes[LATER];
    let raised = diagonal.larger(F::of(0.7) * (diagonal + sizes[SAME])).larger(all);
    if -diagonal > all { diagonal } else { raised }
}
