//! Vectors and coefficients on a level, laid out for whole registers.

use zolotarev_core::{Axis, Shape};
use zolotarev_kernels::{Aligned, vectorized};

use super::lanes::{LANES, Real};
use crate::parallel::for_lines;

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
        for_lines(
            &mut self.values,
            layout.stride(),
            || (),
            |(), line, padded| {
                let pairs = layout.nodes(padded).iter_mut().zip(&plain[line * layout.nx..]);
                vectorized(
                    #[inline(always)]
                    || match add {
                        true => pairs.for_each(|(to, from)| *to = *to + F::rounded(gain * from)),
                        false => pairs.for_each(|(to, from)| *to = F::rounded(gain * from)),
                    },
                );
                layout.wrap(padded);
            },
        );
    }

    /// `plain = gain · self`, or `plain += gain · self` if `add`.
    pub(crate) fn store(&self, gain: f64, add: bool, plain: &mut [f64]) {
        for_lines(
            plain,
            self.layout.nx,
            || (),
            |(), line, plain| {
                let pairs = plain.iter_mut().zip(self.nodes(line));
                vectorized(
                    #[inline(always)]
                    || match add {
                        true => pairs.for_each(|(to, from)| *to += gain * from.as_()),
                        false => pairs.for_each(|(to, from)| *to = gain * from.as_()),
                    },
                );
            },
        );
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

/// Rounds `scale · values` into plane number `plane` of a line that has `planes` of them,
/// interleaved by registers.
#[inline(always)]
pub(crate) fn pack<F: Real>(
    values: &[f64],
    scale: f64,
    plane: usize,
    planes: usize,
    line: &mut [F],
) {
    let registers = line.as_chunks_mut::<LANES>().0;
    let (whole, rest) = values.as_chunks::<LANES>();
    for (index, values) in whole.iter().enumerate() {
        let register = &mut registers[index * planes + plane];
        for lane in 0..LANES {
            register[lane] = F::rounded(scale * values[lane]);
        }
    }
    for (lane, value) in rest.iter().enumerate() {
        registers[whole.len() * planes + plane][lane] = F::rounded(scale * value);
    }
}
