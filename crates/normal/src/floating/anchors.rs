//! Where to ground a floating part.
//!
//! Grounding at unknown `a` lifts the zero eigenvalue in proportion to `wₐ aₐₐ`, with `w` the left
//! null vector. Where that is constant, the largest diagonal is best. Under convection it falls
//! exponentially downstream. But `wᵢ aᵢᵢ` is also how often a walk visits `i`, if it steps from `i`
//! to `j` with the probability `-aᵢⱼ / aᵢᵢ`. So a walk finds the peak, in about one pass.

use zolotarev_core::Scalar;
use zolotarev_core::internal::size_of;

use super::{Parts, Side};
use crate::elimination::quotient;
use crate::rows::{Rows, reset};

/// The steps that all walks together may take to cross parts that are long and thin.
const SPARE_STEPS: usize = 1 << 20;

impl Parts {
    /// `rows` is the matrix whose rows sum to zero, and `visits` is workspace.
    pub(super) fn place_anchors<T: Scalar>(&mut self, rows: &Rows<'_, T>, visits: &mut Vec<u32>) {
        if self.side == Side::Both {
            for run in &self.runs {
                let (part, anchor) = (run.part as usize, &mut self.anchors[run.part as usize]);
                let mut largest = self.parts[part].scale;
                for i in run.range() {
                    if size_of(rows.diagonal(i)) > largest {
                        (*anchor, largest) = (i, size_of(rows.diagonal(i)));
                    }
                }
                self.parts[part].scale = largest;
            }
            return;
        }
        reset(visits, rows.order());
        let spare = SPARE_STEPS / self.parts.len();
        for (part, anchor) in self.parts.iter_mut().zip(&mut self.anchors) {
            let steps = part.size.saturating_mul(part.size + 64).min(part.size + spare);
            *anchor = most_visited(rows, *anchor, steps, visits);
            part.scale = size_of(rows.diagonal(*anchor));
        }
    }
}

/// Counts the visits in the second half of a walk, which is the same at every call.
fn most_visited<T: Scalar>(
    rows: &Rows<'_, T>,
    start: usize,
    steps: usize,
    visits: &mut [u32],
) -> usize {
    let (mut at, mut best, mut state, mut choices) = (start, start, 0u64, Vec::new());
    for step in 0..steps {
        let (diagonal, mut total) = (rows.diagonal(at), 0.0);
        choices.clear();
        rows.couplings(at, |j, entry| {
            total += (-quotient(entry, diagonal).re()).max(0.0);
            choices.push((j, total));
        });
        // Knuth's linear congruential generator, of which the upper bits are good.
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let draw = total * (state >> 11) as f64 / (1u64 << 53) as f64;
        at = choices.iter().find(|choice| draw < choice.1).map_or(at, |choice| choice.0);
        if 2 * step >= steps {
            visits[at] += 1;
            best = if visits[at] > visits[best] { at } else { best };
        }
    }
    best
}
