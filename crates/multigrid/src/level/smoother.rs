//! One sweep of the incomplete line factorisation: `u += M⁻¹ (b - A u)`.
//!
//! Inwards, `Tⱼ yⱼ = rⱼ - Σ Aⱼₖ yₖ` over the earlier lines; outwards, `yⱼ -= Tⱼ⁻¹ Σ Aⱼₖ yₖ` over the
//! later ones. It is symmetric line Gauss-Seidel with better line matrices, and is nearly exact for
//! a strong coupling or a flow in any one direction, so lines along x are enough.

use zolotarev_kernels::{Aligned, prefetch, vectorized};

use super::factorise::{BACKWARD, FORWARD, INVERSE_PIVOT, factorise};
use super::field::{Field, Layout};
use super::lanes::{LANES, Lanes, Real, Recurrence};
use super::operator::PackedOperator;
use super::order::{Neighbour, Order, Part};
use crate::coarsen::Rows;
use crate::parallel::both;

pub(crate) struct LineSmoother<F> {
    layout: Layout,
    order: Order,
    neighbours: Vec<Neighbour>,
    /// Numbers per line in `factors`.
    length: usize,
    factors: Aligned<F>,
}

/// The lines of `y` around the one that is being written, as `(first line, values)`.
struct Around<'a, F>([(usize, &'a [F]); 4]);

impl<F: Real> LineSmoother<F> {
    pub(crate) fn new(rows: &Rows<'_>, scale: f64, upwinding: f64) -> Self {
        let (layout, neighbours) = (Layout::new(rows.shape), Neighbour::all(rows));
        let factors = factorise(rows, &neighbours, scale, upwinding);
        Self {
            layout,
            order: Order::new(rows.shape),
            neighbours,
            length: factors.len() / layout.lines,
            factors,
        }
    }

    /// Improves `u`, with `y` as workspace. Without an `operator`, `u` is taken to be zero.
    pub(crate) fn smooth(
        &self,
        operator: Option<&PackedOperator<F>>,
        b: &Field<F>,
        u: &mut Field<F>,
        y: &mut Field<F>,
    ) {
        let (stride, size) = (self.layout.stride(), self.layout.shape.size());
        let [first, middle, second] = self.order.parts();
        let [y_first, y_middle, y_second] = self.order.split(&mut y.values, stride);
        let none = (0, &[][..]);

        let start = |line: usize, next: usize, r: &mut [F]| match operator {
            Some(operator) => operator.line_residual(line, next, b, u, r),
            None => r.copy_from_slice(&b.padded(line)[LANES..][..r.len()]),
        };
        both(
            size,
            || self.inwards(&first, y_first, [none; 2], &start),
            || self.inwards(&second, y_second, [none; 2], &start),
        );
        self.inwards(
            &middle,
            y_middle,
            [(first.lines.start, y_first), (second.lines.start, y_second)],
            &start,
        );

        let [u_first, u_middle, u_second] = self.order.split(&mut u.values, stride);
        let add = operator.is_some();
        self.outwards(&middle, y_middle, [none; 2], add, u_middle);
        let beyond = [(middle.lines.start, &*y_middle), none];
        both(
            size,
            || self.outwards(&first, y_first, beyond, add, u_first),
            || self.outwards(&second, y_second, beyond, add, u_second),
        );
    }

    fn inwards(
        &self,
        part: &Part,
        y: &mut [F],
        beyond: [(usize, &[F]); 2],
        start: &(dyn Fn(usize, usize, &mut [F]) + Sync),
    ) {
        for position in 0..part.lines.len() {
            let (line, next) = (part.line(position), part.line(position + 1));
            let (own, around) = self.open(part, line, y, beyond);
            start(line, next, own);
            self.relax(line, next, true, &around, own);
        }
    }

    fn outwards(
        &self,
        part: &Part,
        y: &mut [F],
        beyond: [(usize, &[F]); 2],
        add: bool,
        u: &mut [F],
    ) {
        let mut change = Aligned::<F>::zeros(self.layout.width());
        for position in (0..part.lines.len()).rev() {
            let (line, next) = (part.line(position), part.line(position.saturating_sub(1)));
            let (own, around) = self.open(part, line, y, beyond);
            change.fill(F::zero());
            self.relax(line, next, false, &around, &mut change);
            let u =
                &mut u[(line - part.lines.start) * self.layout.stride()..][..self.layout.stride()];
            vectorized(
                #[inline(always)]
                || {
                    for ((y, &change), u) in own.iter_mut().zip(&*change).zip(&mut u[LANES..]) {
                        *y = *y + change;
                        *u = if add { *u + *y } else { *y };
                    }
                },
            );
            self.layout.wrap(u);
        }
    }

    /// One line of a part's `y` to write, and all the others to read.
    fn open<'a>(
        &self,
        part: &Part,
        line: usize,
        y: &'a mut [F],
        beyond: [(usize, &'a [F]); 2],
    ) -> (&'a mut [F], Around<'a, F>) {
        let (before, rest) = y.split_at_mut((line - part.lines.start) * self.layout.stride());
        let (own, after) = rest.split_at_mut(self.layout.stride());
        let around = Around([(part.lines.start, before), (line + 1, after), beyond[0], beyond[1]]);
        (&mut own[LANES..][..self.layout.width()], around)
    }

    /// `g = T⁻¹ (g - Σ Aⱼₖ yₖ)` over the `earlier` lines or the later ones, fetching line `next`.
    fn relax(&self, line: usize, next: usize, earlier: bool, around: &Around<'_, F>, g: &mut [F]) {
        let (stride, count) = (self.layout.stride(), self.layout.registers);
        let registers = self.factors[line * self.length..][..self.length].as_chunks::<LANES>().0;
        let ahead =
            self.factors.as_ptr().wrapping_add(next.wrapping_mul(self.length)).cast::<[F; LANES]>();
        let g = &mut g.as_chunks_mut::<LANES>().0[..count];
        vectorized(
            #[inline(always)]
            || {
                let mut first = 3 * count;
                for neighbour in &self.neighbours {
                    let (start, planes) = (first, neighbour.steps().len());
                    first += planes * count;
                    let Some((other, _)) = self
                        .order
                        .beside(line, neighbour.offset)
                        .filter(|found| found.1 == earlier)
                    else {
                        continue;
                    };
                    let found = around.0.iter().find_map(|(first, lines)| {
                        lines.get(other.checked_sub(*first)? * stride..)?.get(..stride)
                    });
                    let y = found.expect("a neighbour lies in this part or the next");
                    let couplings = &registers[start..first];
                    if neighbour.is_wide {
                        for (index, (g, [west, centre, east])) in
                            g.iter_mut().zip(couplings.as_chunks::<3>().0).enumerate()
                        {
                            let at = (index + 1) * LANES;
                            let sides = Lanes(*west) * Lanes::load(y, at - 1)
                                + Lanes(*east) * Lanes::load(y, at + 1);
                            *g = (Lanes(*g) - Lanes(*centre) * Lanes::load(y, at) - sides).0;
                            prefetch(
                                ahead.wrapping_add(start + 3 * index).cast::<[[F; LANES]; 3]>(),
                            );
                        }
                    } else {
                        for (index, (g, coupling)) in g.iter_mut().zip(couplings).enumerate() {
                            *g = (Lanes(*g)
                                - Lanes(*coupling) * Lanes::load(y, (index + 1) * LANES))
                            .0;
                            prefetch(ahead.wrapping_add(start + index));
                        }
                    }
                }

                let plane = |plane: usize| &registers[plane * count..][..count];
                let (forward, inverse_pivot, backward) =
                    (plane(FORWARD), plane(INVERSE_PIVOT), plane(BACKWARD));
                let mut rightwards = Recurrence::<F, true>::new();
                for index in 0..count {
                    g[index] = (rightwards.next(Lanes(g[index]), Lanes(forward[index]))
                        * Lanes(inverse_pivot[index]))
                    .0;
                    prefetch(ahead.wrapping_add(2 * index).cast::<[[F; LANES]; 2]>());
                }
                let mut leftwards = Recurrence::<F, false>::new();
                for index in (0..count).rev() {
                    g[index] = leftwards.next(Lanes(g[index]), Lanes(backward[index])).0;
                    prefetch(ahead.wrapping_add(3 * count - 1 - index));
                }
            },
        );
    }
}
