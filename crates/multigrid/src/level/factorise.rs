//! The set-up of the incomplete line factorisation.
//!
//! With the x-lines as blocks, `M = (L + T) T⁻¹ (T + U)`, where `L` and `U` are the couplings to
//! earlier and later lines. Exact elimination would make `Tⱼ = Aⱼⱼ - Σ Aⱼₖ Tₖ⁻¹ Aₖⱼ` full; only its
//! tridiagonal part is kept, for which seven diagonals of `Tₖ⁻¹` are enough.
//!
//! The factorisation is stable only while diffusion outweighs convection on every link, which fails
//! on coarse grids. So it is made of a copy of the operator with just enough diffusion added.

use zolotarev_core::Axis;
use zolotarev_kernels::{Aligned, vectorized};

use super::field::{Layout, pack};
use super::lanes::Real;
use super::order::{Neighbour, Order, Part};
use crate::coarsen::{Rows, line_beside, shift};
use crate::parallel::both;

/// A pivot below this share of its diagonal is that of a singular line, and is replaced.
const LEAST_PIVOT: f64 = 1e-11;

/// Zeros on either side of a scratch line, so that it can be read three nodes off.
const MARGIN: usize = 3;

/// The recurrences of a line solve, `z[i] = g[i] + forward[i] z[i-1]` and
/// `x[i] = z[i] / pivot[i] + backward[i] x[i+1]`, in the order of their planes.
pub(super) const FORWARD: usize = 0;
pub(super) const INVERSE_PIVOT: usize = 1;
pub(super) const BACKWARD: usize = 2;

/// For each line: the three planes of its solve, one after the other, and then for each neighbour
/// the couplings to it, interleaved by registers.
pub(super) fn factorise<F: Real>(
    rows: &Rows<'_>,
    neighbours: &[Neighbour],
    scale: f64,
) -> Aligned<F> {
    let (layout, order) = (Layout::new(rows.shape), Order::new(rows.shape));
    let length = rows.offsets.len() * layout.width();
    let mut factors = Aligned::zeros(layout.lines * length);
    let [first, middle, second] = order.parts();
    let [first_factors, middle_factors, second_factors] = order.split(&mut factors, length);
    let run = |part: &Part, outer: &[Inverses], factors: &mut [F]| {
        let mut elimination = Elimination::new(rows, neighbours, scale, order);
        for line in (0..part.lines.len()).map(|position| part.line(position)) {
            let factors = &mut factors[(line - part.lines.start) * length..][..length];
            vectorized(
                #[inline(always)]
                || elimination.line(line, outer, factors),
            );
        }
        elimination.inverses
    };
    let halves = both(
        rows.shape.size(),
        || run(&first, &[], first_factors),
        || run(&second, &[], second_factors),
    );
    run(&middle, &[halves.0, halves.1], middle_factors);
    factors
}

/// Lines of numbers with a margin of zeros.
struct Lines {
    values: Vec<f64>,
    nx: usize,
}

impl Lines {
    fn new(count: usize, nx: usize) -> Self {
        Self { values: vec![0.0; count * (nx + 2 * MARGIN)], nx }
    }

    /// Entry `i` of the result is entry `i + step` of the line.
    #[inline(always)]
    fn at(&self, index: usize, step: isize) -> &[f64] {
        &self.values[(index * (self.nx + 2 * MARGIN) + MARGIN).wrapping_add_signed(step)..]
            [..self.nx]
    }

    #[inline(always)]
    fn line(&mut self, index: usize) -> &mut [f64] {
        &mut self.values[index * (self.nx + 2 * MARGIN) + MARGIN..][..self.nx]
    }

    /// A line to write, and [`at`](Self::at) of another.
    #[inline(always)]
    fn line_and(&mut self, index: usize, other: usize, step: isize) -> (&mut [f64], &[f64]) {
        let start = |index| index * (self.nx + 2 * MARGIN) + MARGIN;
        let ranges = [start(index), start(other).wrapping_add_signed(step)]
            .map(|start| start..start + self.nx);
        let [line, other] = self.values.get_disjoint_mut(ranges).expect("two different lines");
        (line, other)
    }
}

/// The central diagonals of `T⁻¹` for the lines of the last two layers.
struct Inverses {
    /// How far from the main diagonal they reach.
    reach: isize,
    lines: Vec<Option<usize>>,
    diagonals: Lines,
}

impl Inverses {
    /// Where diagonal number `diagonal` of `line` is kept: `T⁻¹[i, i + diagonal]` for each `i`.
    #[inline(always)]
    fn index(&self, line: usize, diagonal: isize) -> usize {
        line % self.lines.len() * (2 * self.reach as usize + 1) + (diagonal + self.reach) as usize
    }

    #[inline(always)]
    fn holds(&self, line: usize) -> bool {
        self.lines[line % self.lines.len()] == Some(line)
    }
}

struct Elimination<'a> {
    rows: &'a Rows<'a>,
    neighbours: &'a [Neighbour],
    scale: f64,
    order: Order,
    inverses: Inverses,
    /// `T`'s lower band, diagonal and upper band.
    bands: Lines,
    /// The couplings to one neighbour by `dx`, and each one's mirror image: the coupling back.
    there: Lines,
    back: Lines,
    /// Five diagonals of `Aⱼₖ Tₖ⁻¹`; later the planes of the solve.
    product: Lines,
    theta: f64,
}

impl<'a> Elimination<'a> {
    fn new(rows: &'a Rows<'a>, neighbours: &'a [Neighbour], scale: f64, order: Order) -> Self {
        let reach = if neighbours.iter().any(|neighbour| neighbour.is_wide) { 3 } else { 1 };
        let lines = |count| Lines::new(count, rows.nx());
        let kept = 2 * order.layer;
        let inverses = Inverses {
            reach,
            lines: vec![None; kept],
            diagonals: lines(kept * (2 * reach as usize + 1)),
        };
        Self {
            rows,
            neighbours,
            scale,
            order,
            inverses,
            bands: lines(3),
            there: lines(3),
            back: lines(3),
            product: lines(5),
            theta: crate::knob("THETA", 1.0),
        }
    }

    #[inline(always)]
    fn line<F: Real>(&mut self, line: usize, outer: &[Inverses], factors: &mut [F]) {
        let (nx, width) = (self.rows.nx(), Layout::new(self.rows.shape).width());
        let (solve, mut couplings) = factors.split_at_mut(3 * width);

        for (entry, centre) in self.bands.line(1).iter_mut().zip(self.rows.line(0, line)) {
            *entry = self.scale * centre;
        }
        for dx in [-1, 1] {
            self.read_link(line, [dx, 0, 0]);
            self.bands.line((dx + 1) as usize).copy_from_slice(self.there.at((dx + 1) as usize, 0));
        }
        for neighbour in self.neighbours {
            let ([dy, dz], steps) = (neighbour.offset, neighbour.steps());
            let (target, rest) = couplings.split_at_mut(steps.len() * width);
            couplings = rest;
            let Some((other, is_earlier)) = self.order.beside(line, neighbour.offset) else {
                continue;
            };
            for (plane, &dx) in steps.iter().enumerate() {
                self.read_link(line, [dx, dy, dz]);
                pack(self.there.at((dx + 1) as usize, 0), 1.0, plane, steps.len(), target);
            }
            if is_earlier {
                self.eliminate(other, steps, outer);
            }
        }

        let (lower, diagonal, upper) =
            (self.bands.at(0, 0), self.bands.at(1, 0), self.bands.at(2, -1));
        let (centre, inverse_pivots) = (self.rows.line(0, line), self.product.line(INVERSE_PIVOT));
        let mut inverse = 0.0;
        for i in 0..nx {
            let (pivot, original) =
                (diagonal[i] - lower[i] * upper[i] * inverse, self.scale * centre[i]);
            inverse = pivot.recip();
            if !(pivot * original.signum() > LEAST_PIVOT * original.abs()) {
                std::hint::cold_path();
                inverse = if original == 0.0 { 0.0 } else { original.recip() };
            }
            inverse_pivots[i] = inverse;
        }
        for (plane, band, step) in [(FORWARD, 0, -1), (BACKWARD, 2, 0)] {
            let (ratios, inverse_pivots) = self.product.line_and(plane, INVERSE_PIVOT, step);
            for ((ratio, inverse), coupling) in
                ratios.iter_mut().zip(inverse_pivots).zip(self.bands.at(band, 0))
            {
                *ratio = -coupling * inverse;
            }
        }
        self.product.line(BACKWARD)[nx - 1] = 0.0;
        for (plane, target) in solve.chunks_exact_mut(width).enumerate() {
            pack(self.product.at(plane, 0), 1.0, 0, 1, target);
        }
        self.invert(line);
    }

    /// Fills `there` and `back` for one offset, with the diffusion that the link lacks added to
    /// both and to the diagonal. A link around a periodic axis is dropped.
    #[inline(always)]
    fn read_link(&mut self, line: usize, offset: [i8; 3]) {
        let (rows, slot) = (self.rows, (offset[0] + 1) as usize);
        let (there, back, diagonal) =
            (self.there.line(slot), self.back.line(slot), self.bands.line(1));
        let other = line_beside(rows.shape, line, [offset[1], offset[2]]);
        let (Some(plane), Some(mirror), Some(other)) =
            (rows.plane(offset), rows.plane(offset.map(|step| -step)), other)
        else {
            unreachable!("stencils are symmetric in shape, and the neighbouring line exists")
        };
        shift(rows.line(mirror, other), offset[0], rows.shape.is_periodic(Axis::X), back);
        let given = rows.line(plane, line);
        for i in 0..given.len() {
            let (out, home) = (self.scale * given[i], self.scale * back[i]);
            let (symmetric, skew) = (0.5 * (out + home), 0.5 * (out - home).abs());
            let lack = self.theta * skew + if symmetric < 0.0 { symmetric } else { 0.0 };
            let added = if lack > 0.0 { lack } else { 0.0 };
            (there[i], back[i]) = (out - added, home - added);
            diagonal[i] += added;
        }
        if offset[0] != 0 {
            let end = if offset[0] < 0 { 0 } else { given.len() - 1 };
            (there[end], back[end]) = (0.0, 0.0);
        }
    }

    /// `T -= tridiagonal part of (there · T⁻¹ · back)` for the earlier line `other`.
    #[inline(always)]
    fn eliminate(&mut self, other: usize, steps: &[i8], outer: &[Inverses]) {
        let inverses =
            outer.iter().find(|inverses| inverses.holds(other)).unwrap_or(&self.inverses);
        let spread = steps.len() as isize / 2;
        for diagonal in -1 - spread..=1 + spread {
            let product = self.product.line((diagonal + 2) as usize);
            product.fill(0.0);
            for dx in -spread..=spread {
                let inverse = inverses.diagonals.at(inverses.index(other, diagonal - dx), dx);
                multiply_add(1.0, self.there.at((dx + 1) as usize, 0), inverse, product);
            }
        }
        // Node i + band hears from node i + band + dx of the other line.
        for band in -1..=1 {
            for dx in -spread..=spread {
                let (product, back) = (
                    self.product.at((band + dx + 2) as usize, 0),
                    self.back.at((dx + 1) as usize, band),
                );
                multiply_add(-1.0, product, back, self.bands.line((band + 1) as usize));
            }
        }
    }

    /// Keeps the central diagonals of `T⁻¹`, which follow from its factors.
    #[inline(always)]
    fn invert(&mut self, line: usize) {
        let (inverses, solve) = (&mut self.inverses, &self.product);
        let slot = line % inverses.lines.len();
        inverses.lines[slot] = Some(line);
        let main = inverses.index(line, 0);
        let terms =
            solve.at(INVERSE_PIVOT, 0).iter().zip(solve.at(BACKWARD, 0)).zip(solve.at(FORWARD, 1));
        let mut next = 0.0;
        for (entry, ((inverse, backward), forward)) in
            inverses.diagonals.line(main).iter_mut().zip(terms).rev()
        {
            next = inverse + backward * forward * next;
            *entry = next;
        }
        for distance in 1..=inverses.reach {
            let (above, below) = (main + distance as usize, main - distance as usize);
            for (target, inner, step, ratios) in [
                (above, above - 1, 1, solve.at(BACKWARD, 0)),
                (below, below + 1, 0, solve.at(FORWARD, 1 - distance)),
            ] {
                let (target, inner) = inverses.diagonals.line_and(target, inner, step);
                target
                    .iter_mut()
                    .zip(inner)
                    .zip(ratios)
                    .for_each(|((entry, inner), ratio)| *entry = inner * ratio);
            }
        }
    }
}

#[inline(always)]
fn multiply_add(sign: f64, a: &[f64], b: &[f64], sum: &mut [f64]) {
    sum.iter_mut().zip(a).zip(b).for_each(|((sum, a), b)| *sum += sign * a * b);
}
