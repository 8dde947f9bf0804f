//! Vectors on a level, laid out for whole registers.

use zolotarev_core::{Axis, Shape};
use zolotarev_kernels::internal::Aligned;

use crate::lanes::{LANES, Lanes, Real};
use crate::parallel::{for_lines, sum_over_lines};

/// A vector whose x-lines are filled up to whole registers, with one more register at each end.
///
/// The places just before and after a line hold its last and first node if x is periodic. All other
/// padding is zero, so no loop has a case for the edges.
pub(crate) struct Field<F> {
    pub(crate) layout: Layout,
    pub(crate) values: Aligned<F>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub(crate) shape: Shape,
    pub(crate) nx: usize,
    pub(crate) lines: usize,
    /// Registers on a line, without the two at its ends.
    pub(crate) registers: usize,
}

impl Layout {
    pub(crate) fn new(shape: Shape) -> Self {
        let nx = shape.extent(Axis::X);
        Self { shape, nx, lines: shape.size() / nx, registers: nx.div_ceil(LANES) }
    }

    /// The numbers on a line of coefficients, which has no registers at its ends.
    #[inline(always)]
    pub(crate) fn width(&self) -> usize {
        self.registers * LANES
    }

    /// The [`width`](Self::width) of a grid's layout.
    #[inline(always)]
    pub(crate) fn width_of(shape: Shape) -> usize {
        shape.extents()[0].next_multiple_of(LANES)
    }

    #[inline(always)]
    pub(crate) fn around(&self, line: usize) -> Around {
        let ny = self.shape.extents()[1];
        Around { shape: self.shape, node: [0, line % ny, line / ny] }
    }

    /// `to[i] = from[i + step]` for the nodes of a line, around its ends if x is periodic.
    #[inline(always)]
    pub(crate) fn shift<F: Real>(&self, from: &[F], step: i8, to: &mut [F]) {
        let last = self.nx - 1;
        let beyond =
            |end: usize| if self.shape.is_periodic(Axis::X) { from[end] } else { F::zero() };
        match step {
            0 => to[..=last].copy_from_slice(&from[..=last]),
            1 => {
                to[..last].copy_from_slice(&from[1..=last]);
                to[last] = beyond(0);
            }
            _ => {
                to[1..=last].copy_from_slice(&from[..last]);
                to[0] = beyond(last);
            }
        }
    }

    /// How many lines ahead to fetch, so that they arrive in time however short they are.
    #[inline(always)]
    pub(crate) fn lookahead(&self) -> usize {
        (32 / self.registers).max(1)
    }

    /// The numbers on a line of a field.
    #[inline(always)]
    pub(crate) fn stride(&self) -> usize {
        self.width() + 2 * LANES
    }

    /// The nodes of a padded line.
    #[inline(always)]
    pub(crate) fn nodes<'a, F>(&self, line: &'a mut [F]) -> &'a mut [F] {
        &mut line[LANES..][..self.nx]
    }

    /// Brings the copies beside a padded line up to date.
    #[inline(always)]
    pub(crate) fn wrap<F: Real>(&self, line: &mut [F]) {
        if self.shape.is_periodic(Axis::X) {
            (line[LANES - 1], line[LANES + self.nx]) = (line[LANES + self.nx - 1], line[LANES]);
        }
    }
}

impl<F: Real> Field<F> {
    pub(crate) fn new(shape: Shape) -> Self {
        let layout = Layout::new(shape);
        Self { layout, values: Aligned::zeros(layout.lines * layout.stride()) }
    }

    /// `self = gain · plain`, or `self += gain · plain` if `add`.
    pub(crate) fn load(&mut self, plain: &[f64], gain: f64, add: bool) {
        let layout = self.layout;
        for_lines!(&mut self.values, layout.stride(), |line, padded| {
            let plain = &plain[line * layout.nx..][..layout.nx];
            for (to, from) in layout.nodes(padded).iter_mut().zip(plain) {
                *to = if add { *to + F::rounded(gain * from) } else { F::rounded(gain * from) };
            }
            layout.wrap(padded);
        });
    }

    /// `plain = gain · self`, or `plain += gain · self` if `add`.
    pub(crate) fn store(&self, gain: f64, add: bool, plain: &mut [f64]) {
        for_lines!(plain, self.layout.nx, |line, plain| {
            let pairs = plain.iter_mut().zip(self.nodes(line));
            match add {
                true => pairs.for_each(|(to, from)| *to += gain * from.as_()),
                false => pairs.for_each(|(to, from)| *to = gain * from.as_()),
            }
        });
    }

    /// Subtracts from every node the sum of all over `count`.
    pub(crate) fn subtract_mean(&mut self, count: usize) {
        let layout = self.layout;
        let sum = sum_over_lines(
            layout,
            #[inline(always)]
            |line| {
                let (registers, rest) = self.nodes(line).as_chunks::<LANES>();
                let sums =
                    registers.iter().fold(Lanes::zero(), |sums, &next| sums + Lanes(next).cast());
                sums.0.iter().sum::<f64>() + rest.iter().map(|value| value.as_()).sum::<f64>()
            },
        );
        let mean = F::rounded(sum / count.max(1) as f64);
        for_lines!(&mut self.values, layout.stride(), |_, padded| {
            layout.nodes(padded).iter_mut().for_each(|value| *value = *value - mean);
        });
    }

    #[inline(always)]
    pub(crate) fn padded(&self, line: usize) -> &[F] {
        &self.values[line * self.layout.stride()..][..self.layout.stride()]
    }

    #[inline(always)]
    pub(crate) fn nodes(&self, line: usize) -> &[F] {
        &self.padded(line)[LANES..][..self.layout.nx]
    }
}

/// The lines around one line.
#[derive(Clone, Copy)]
pub(crate) struct Around {
    shape: Shape,
    node: [usize; 3],
}

impl Around {
    /// The line at `[dy, dz]`, if the grid has one.
    #[inline(always)]
    pub(crate) fn line(&self, [dy, dz]: [i8; 2]) -> Option<usize> {
        self.shape
            .neighbour(self.node, [0, dy, dz])
            .map(|[_, j, k]| k * self.shape.extents()[1] + j)
    }
}
