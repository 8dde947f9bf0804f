//! What one pass over the finest operator tells about the care that its levels need.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use zolotarev_core::Axis;
use zolotarev_kernels::internal::Aligned;

use crate::lanes::{Lanes, Real, fetch, registers};
use crate::parallel::for_lines;
use crate::rows::{Rows, SUMS};

/// Two links in a row whose conductances differ by more than this factor meet at a jump.
pub(crate) const JUMP: f64 = 8.0;

/// Couplings that differ by this share are equal but for rounding to single precision.
const ROUNDING: f64 = 4.0 * f32::EPSILON as f64;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Survey {
    pub(crate) is_symmetric: bool,
    /// Whether there is a [`JUMP`] along some axis. A wall inside the grid is one.
    pub(crate) is_rough: bool,
    /// Whether the symmetric part has a positive coupling.
    pub(crate) has_positive_links: bool,
    /// Whether every row sums to zero.
    pub(crate) floats: bool,
}

impl Survey {
    pub(crate) fn of<F: Real>(rows: &Rows<F>) -> Self {
        let (layout, findings) = (rows.layout, [false; 4].map(AtomicBool::new));
        // Units take no memory, and divide among threads like the nodes.
        let nodes = &mut vec![(); layout.shape.size()];
        for_lines!(nodes, layout.nx, with Aligned::zeros(3 * layout.width()), |scratch, line, _| {
            for (finding, excess) in findings.iter().zip(excesses(rows, line, scratch)) {
                if !finding.load(Relaxed) && excess.0 != Lanes::zero().0 {
                    finding.store(true, Relaxed);
                }
            }
        });
        let [is_skew, is_rough, has_positive_links, is_held] = findings.map(AtomicBool::into_inner);
        Self { is_symmetric: !is_skew, is_rough, has_positive_links, floats: !is_held }
    }
}

/// Numbers that are all zero unless a line has a skew link, a jump, a positive link, and a row sum.
#[inline(always)]
fn excesses<F: Real>(rows: &Rows<F>, line: usize, scratch: &mut [F]) -> [Lanes<F>; 4] {
    let (layout, width) = (rows.layout, rows.layout.width());
    let [mut skew, mut jump, mut positive] = [Lanes::zero(); 3];
    let (gaps, buffers) = scratch.split_at_mut(width);
    let (first_buffer, second_buffer) = buffers.split_at_mut(width);
    // The farthest line that is read lies a layer on.
    let layer = if layout.shape.dimensions() == 3 { layout.shape.extent(Axis::Y) } else { 1 };
    let ahead = (layer + layout.lookahead()) * rows.planes(line).len();
    for (plane, &[dx, dy, dz]) in rows.offsets.iter().enumerate() {
        let Some(opposite) = rows.plane([-dx, -dy, -dz]).filter(|&other| other < plane) else {
            continue;
        };
        let (on, on_home) = (rows.line(plane, line), rows.mirrored(plane, line, first_buffer));
        let (back, back_home) =
            (rows.line(opposite, line), rows.mirrored(opposite, line, second_buffer));
        for at in registers(width) {
            let (out, home) = (Lanes::load(on, at), Lanes::load(on_home, at));
            skew = skew.max((out - home).abs() - Lanes::splat(F::rounded(ROUNDING)) * out.abs());
            positive = positive.max(out + home);
            let links = [out + home, Lanes::load(back, at) + Lanes::load(back_home, at)];
            let (one, other) = (links[0].abs(), links[1].abs());
            (one.max(other) - Lanes::splat(F::rounded(JUMP)) * one.min(other)).store(gaps, at);
            fetch(on, ahead + at);
            fetch(back, ahead + at);
        }
        // The edge of the grid is no jump.
        let around = layout.around(line);
        let is_inside = around.line([dy, dz]).is_some() && around.line([-dy, -dz]).is_some();
        if is_inside && dx.abs() + dy.abs() + dz.abs() == 1 {
            if dx != 0 && !layout.shape.is_periodic(Axis::X) {
                (gaps[0], gaps[layout.nx - 1]) = (F::zero(), F::zero());
            }
            jump = registers(width).fold(jump, |jump, at| jump.max(Lanes::load(gaps, at)));
        }
    }
    let sums = registers(width).map(|at| Lanes::load(rows.line(SUMS, line), at).abs());
    [skew, jump, positive, sums.fold(Lanes::zero(), Lanes::max)]
}
