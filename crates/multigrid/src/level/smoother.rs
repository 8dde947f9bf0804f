//! One sweep of the incomplete line factorisation: `u += M⁻¹ (b - A u)`.
//!
//! Inwards, `Tⱼ yⱼ = rⱼ - Σ Aⱼₖ yₖ` over the earlier lines; outwards, `yⱼ -= Tⱼ⁻¹ Σ Aⱼₖ yₖ` over the
//! later ones. It is symmetric line Gauss-Seidel with better line matrices, and is nearly exact for
//! a strong coupling or a flow in any one direction, so lines along x are enough.

use zolotarev_kernels::internal::{Aligned, vectorized};

use super::factorise::{Damping, factorise};
use super::order::{Neighbour, Order, Part};
use crate::field::{Field, Layout};
use crate::lanes::{LANES, Lanes, Real, fetch};
use crate::parallel::both;
use crate::rows::Rows;

pub(crate) struct LineSmoother<F> {
    layout: Layout,
    order: Order,
    neighbours: Vec<Neighbour>,
    /// Numbers per line in `factors`.
    length: usize,
    factors: Aligned<F>,
}

/// The other parts of `y` that a part reads, as `(first line, values)`.
type Beyond<'a, F> = [(usize, &'a [F]); 2];

/// The lines of `y` around the one that is being written, as `(first line, values)`.
struct Lines<'a, F>([(usize, &'a [F]); 4]);

impl<'a, F> Lines<'a, F> {
    #[inline(always)]
    fn line(&self, line: usize, stride: usize) -> &'a [F] {
        for (first, lines) in self.0 {
            if line >= first && (line - first) * stride < lines.len() {
                return &lines[(line - first) * stride..][..stride];
            }
        }
        unreachable!("a neighbour lies in this part or the next")
    }
}

impl<F: Real> LineSmoother<F> {
    /// The smoother of an operator like `rows`, with no factors yet, and with room for a [`Damping`]
    /// if that `is_likely`. Room that is not used is never touched.
    pub(crate) fn zeros(rows: &Rows<F>, is_likely: bool) -> Self {
        let (layout, length) = (rows.layout, Self::length(rows, is_likely));
        Self {
            layout,
            order: Order::new(layout.shape),
            neighbours: Neighbour::all(rows),
            length,
            factors: Aligned::zeros(layout.lines * length),
        }
    }

    fn length(rows: &Rows<F>, has_own_couplings: bool) -> usize {
        rows.layout.width() * if has_own_couplings { 3 + rows.offsets.len() } else { 3 }
    }

    pub(crate) fn update(&mut self, rows: &Rows<F>, damping: Damping) {
        let length = Self::length(rows, damping.changes_couplings());
        if self.factors.len() < self.layout.lines * length {
            *self = Self::zeros(rows, true);
        }
        self.length = length;
        factorise(rows, &self.neighbours, damping, &mut self.factors[..self.layout.lines * length]);
    }

    /// Improves `u`, with `y` as workspace. If `is_zero`, what `u` holds is ignored.
    pub(crate) fn smooth(
        &self,
        rows: &Rows<F>,
        is_zero: bool,
        b: &Field<F>,
        u: &mut Field<F>,
        y: &mut Field<F>,
    ) {
        let (stride, size) = (self.layout.stride(), self.layout.shape.size());
        let [first, middle, second] = self.order.parts();
        let [y_first, y_middle, y_second] = self.order.split(&mut y.values, stride);
        let none = (0, &[][..]);

        let sweep = Sweep { smoother: self, rows, is_zero };
        let inwards = |part: &Part, y: &mut [F], beyond: Beyond<'_, F>| {
            vectorized(
                #[inline(always)]
                || sweep.inwards(part, b, u, y, beyond),
            )
        };
        both(
            size,
            || inwards(&first, y_first, [none; 2]),
            || inwards(&second, y_second, [none; 2]),
        );
        inwards(&middle, y_middle, [(first.lines.start, y_first), (second.lines.start, y_second)]);

        let [u_first, u_middle, u_second] = self.order.split(&mut u.values, stride);
        let outwards = |part: &Part, u: &mut [F], y: &mut [F], beyond: Beyond<'_, F>| {
            vectorized(
                #[inline(always)]
                || sweep.outwards(part, u, y, beyond),
            )
        };
        outwards(&middle, u_middle, y_middle, [none; 2]);
        let beyond = [(middle.lines.start, &*y_middle), none];
        both(
            size,
            || outwards(&first, u_first, y_first, beyond),
            || outwards(&second, u_second, y_second, beyond),
        );
    }

    /// One line of a part's `y` to write, and all the others to read.
    #[inline(always)]
    fn open<'a>(
        &self,
        part: &Part,
        line: usize,
        y: &'a mut [F],
        beyond: Beyond<'a, F>,
    ) -> (&'a mut [F], Lines<'a, F>) {
        let (before, rest) = y.split_at_mut((line - part.lines.start) * self.layout.stride());
        let (own, after) = rest.split_at_mut(self.layout.stride());
        let around = Lines([(part.lines.start, before), (line + 1, after), beyond[0], beyond[1]]);
        (&mut own[LANES..][..self.layout.width()], around)
    }

    /// The factors of a line, and its couplings as they were factorised.
    #[inline(always)]
    fn line<'a>(&'a self, rows: &'a Rows<F>, line: usize) -> (&'a [F], &'a [F]) {
        match self.factors[line * self.length..][..self.length].split_at(3 * self.layout.width()) {
            (factors, []) => (factors, rows.planes(line)),
            both => both,
        }
    }

    /// `g = T⁻¹ (g - Σ Aⱼₖ yₖ)` over the `earlier` lines or the later ones, fetching line `next`.
    #[inline(always)]
    fn relax(
        &self,
        rows: &Rows<F>,
        line: usize,
        next: usize,
        earlier: bool,
        around: &Lines<'_, F>,
        g: &mut [F],
    ) {
        let (stride, width) = (self.layout.stride(), self.layout.width());
        let (solve, couplings) = self.line(rows, line);
        let (next_solve, upcoming) =
            self.line(rows, if next < self.layout.lines { next } else { line });
        let place = self.order.place(line);
        for neighbour in &self.neighbours {
            let found =
                self.order.beside(place, neighbour.offset).filter(|found| found.1 == earlier);
            let Some((other, _)) = found else { continue };
            let y = around.line(other, stride);
            let both = [couplings, upcoming];
            let straight = Term::new(both, neighbour.straight, &y[LANES..][..width]);
            match neighbour.slanted {
                None => subtract([straight], g),
                Some([west, east]) => {
                    let west = Term::new(both, west, &y[LANES - 1..][..width]);
                    subtract([west, straight, Term::new(both, east, &y[LANES + 1..][..width])], g)
                }
            }
        }
        F::solve_line(solve, next_solve, g);
    }
}

struct Sweep<'a, F> {
    smoother: &'a LineSmoother<F>,
    rows: &'a Rows<F>,
    is_zero: bool,
}

impl<F: Real> Sweep<'_, F> {
    #[inline(always)]
    fn inwards(&self, part: &Part, b: &Field<F>, u: &Field<F>, y: &mut [F], beyond: Beyond<'_, F>) {
        for position in 0..part.lines.len() {
            let (line, next) =
                (part.line(position), part.line(position + self.rows.layout.lookahead()));
            let (own, around) = self.smoother.open(part, line, y, beyond);
            match self.is_zero {
                true => own.copy_from_slice(&b.padded(line)[LANES..][..own.len()]),
                false => self.rows.line_residual(line, next, b, u, own),
            }
            self.smoother.relax(self.rows, line, next, true, &around, own);
        }
    }

    #[inline(always)]
    fn outwards(&self, part: &Part, u: &mut [F], y: &mut [F], beyond: Beyond<'_, F>) {
        let (layout, stride) = (self.rows.layout, self.rows.layout.stride());
        let mut change = Aligned::<F>::zeros(layout.width());
        for position in (0..part.lines.len()).rev() {
            let (line, next) =
                (part.line(position), part.line(position.saturating_sub(layout.lookahead())));
            let (own, around) = self.smoother.open(part, line, y, beyond);
            self.smoother.relax(self.rows, line, next, false, &around, &mut change);

            let padded = &mut u[(line - part.lines.start) * stride..][..stride];
            let onwards = next.wrapping_sub(line).wrapping_mul(stride);
            let registers =
                own.as_chunks_mut::<LANES>().0.iter_mut().zip(change.as_chunks_mut::<LANES>().0);
            for ((y, change), u) in registers.zip(padded[LANES..].as_chunks_mut::<LANES>().0) {
                let correction = Lanes(*y) + Lanes(std::mem::replace(change, Lanes::zero().0));
                *y = correction.0;
                *u = if self.is_zero { correction.0 } else { (Lanes(*u) + correction).0 };
                fetch(y, onwards);
                fetch(u, onwards);
            }
            layout.wrap(padded);
        }
    }
}

/// The couplings of a line to one shift of a neighbouring line `y`, and those of the next line.
struct Term<'a, F> {
    couplings: &'a [F],
    upcoming: &'a [F],
    y: &'a [F],
}

impl<'a, F> Term<'a, F> {
    #[inline(always)]
    fn new([own, next]: [&'a [F]; 2], plane: usize, y: &'a [F]) -> Self {
        let start = plane * y.len();
        Self { couplings: &own[start..][..y.len()], upcoming: &next[start..][..y.len()], y }
    }
}

/// `g -= Σ couplings · y`.
#[inline(always)]
fn subtract<F: Real, const N: usize>(terms: [Term<'_, F>; N], g: &mut [F]) {
    for (index, g) in g.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        let (mut rest, at) = (Lanes(*g), index * LANES);
        for Term { couplings, upcoming, y } in &terms {
            rest = rest - Lanes::load(couplings, at) * Lanes::load(y, at);
            fetch(upcoming, at);
        }
        *g = rest.0;
    }
}
