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

use std::ops::Range;

use zolotarev_kernels::internal::copied;

use super::layout::{EARLIER, LATER, SAME};
use super::slices::{LANES, Slices, for_each_slice, lanes, points, writing_length};
use super::{Lanes, Layout};
use crate::parallel::map;
use crate::real::Real;
use crate::rows::{Couplings, Rows};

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
    pub(crate) fn new(
        a: &Rows<F>,
        layout: &Layout,
        lengths: &[[u32; 3]],
        is_convective: bool,
    ) -> Self {
        let mut smoother = Self {
            colours: layout.colours.clone(),
            parts: Slices::zeros(layout, |point| lengths[point]),
            inverses: layout.vector(),
            remainders: layout.vector(),
        };
        smoother.write(a, layout, is_convective);
        smoother
    }

    /// Takes the entries of `a`, whose pattern is the one that the smoother was made for.
    pub(crate) fn write(&mut self, a: &Rows<F>, layout: &Layout, is_convective: bool) {
        let length = writing_length(layout.points.len());
        let diagonals = self.inverses.chunks_mut(length).zip(self.remainders.chunks_mut(length));
        let [earlier, same, later] = self.parts.each_mut().map(Slices::shares);
        map(
            earlier.zip(same).zip(later).zip(diagonals),
            |(((earlier, same), later), (inverses, remainders))| {
                let (slices, mut shares) = (earlier.slices(), [earlier, same, later]);
                let mut draft = Vec::new();
                for (slice, (inverses, remainders)) in
                    slices.zip(inverses.iter_mut().zip(remainders))
                {
                    layout.look_ahead(
                        slice,
                        |point| a.fetch_place(point),
                        |point| a.fetch_row(point),
                    );
                    let [first, second, third] =
                        shares.each_ref().map(|share| share.steps(slice).len());
                    let bounds = [0, first, first + second, first + second + third];
                    draft.clear();
                    draft.resize(bounds[3], ([0; LANES], [F::ZERO; LANES]));
                    let colour = colour_of(&layout.colours, slice);
                    let colour = [colour.start, colour.end].map(|slice| (slice * LANES) as u32);
                    let mut diagonal = [F::ZERO; LANES];
                    for (lane, point) in points(&layout.points[slice]) {
                        deal(a.row(point), &layout.positions, colour, bounds, lane, &mut draft);
                        diagonal[lane] = a.diagonal[point];
                    }
                    let [earlier, same, later] = [EARLIER, SAME, LATER].map(|part| {
                        let origin = if part == LATER { colour[1] } else { 0 };
                        shares[part].set(slice, &draft[bounds[part]..bounds[part + 1]], origin)
                    });
                    let pivots = lanes(|lane| {
                        pivot(
                            diagonal[lane],
                            same[lane],
                            earlier[lane] + same[lane] + later[lane],
                            is_convective,
                        )
                    });
                    *inverses = lanes(|lane| {
                        if pivots[lane].is_normal() { pivots[lane].recip() } else { F::ZERO }
                    });
                    *remainders = lanes(|lane| diagonal[lane] - pivots[lane]);
                }
            },
        );
    }

    /// A clone that reports a lack of memory.
    pub(crate) fn copy(&self) -> Self {
        Self {
            colours: self.colours.clone(),
            parts: self.parts.each_ref().map(Slices::copy),
            inverses: copied(&self.inverses),
            remainders: copied(&self.remainders),
        }
    }

    /// Calls `visit(position, value)` for the couplings of the row at a position that are not zero.
    #[inline(always)]
    pub(crate) fn for_each_coupling(&self, position: usize, mut visit: impl FnMut(u32, F)) {
        let end = (colour_of(&self.colours, position / LANES).end * LANES) as u32;
        for (part, origin) in self.parts.iter().zip([0, 0, end]) {
            part.row(position)
                .filter(|entry| entry.1 != F::ZERO)
                .for_each(|(column, value)| visit(origin + column, value));
        }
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

/// Deals a row into one lane of a `draft`, whose parts start at the steps `next`. Its colour has the
/// positions from `start` to `end`.
#[inline(never)]
fn deal<F: Real>(
    row: Couplings<F>,
    positions: &[u32],
    [start, end]: [u32; 2],
    mut next: [usize; 4],
    lane: usize,
    draft: &mut [(Lanes<u32>, Lanes<F>)],
) {
    for (column, value) in row.iter() {
        let position = positions[column];
        let next = &mut next[usize::from(position >= start) + usize::from(position >= end)];
        let (columns, values) = &mut draft[*next];
        (columns[lane % LANES], values[lane % LANES]) = (position, value);
        *next += 1;
    }
}

/// The pivot of a row, from the sizes of its couplings `within` its colour and of `all` of them.
///
/// With convection it is no less than the latter, lest the row amplify errors.
#[inline(always)]
fn pivot<F: Real>(diagonal: F, within: F, all: F, is_convective: bool) -> F {
    let least = F::of(if is_convective { 1.0 } else { 0.5 }) * all;
    let raised = diagonal.larger(F::of(0.7) * (diagonal + within)).larger(least);
    if -diagonal > all { diagonal } else { raised }
}
