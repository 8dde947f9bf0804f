//! Whether new values are still suited by the interpolation that was made for the first ones.

use crate::accumulator::Accumulator;
use crate::level::{Layout, Smoother};
use crate::parallel::{Workspaces, map, pieces};
use crate::real::Real;
use crate::rows::Rows;

/// The factor by which a coupling may change beside the others of its row.
const DRIFT: f64 = 2.0;

/// The finest operator from which the interpolation was made.
pub(crate) struct Origin<F> {
    sums: Vec<F>,
    /// Its couplings. They are those of the finest smoother until that is first refreshed, so a
    /// hierarchy that is never updated holds no copy.
    couplings: Option<Smoother<F>>,
}

impl<F: Real> Origin<F> {
    pub(crate) fn new(sums: Vec<F>) -> Self {
        Self { sums, couplings: None }
    }

    /// Whether `new` has no other couplings, and nearly the same proportions in each row. A reaction
    /// may grow at will, since that only helps the smoother. If so, `smoother` may be overwritten.
    pub(crate) fn admits(
        &mut self,
        new: &Rows<F>,
        layout: &Layout,
        smoother: &Smoother<F>,
    ) -> bool {
        let old = self.couplings.as_ref().unwrap_or(smoother);
        let workspaces = Workspaces::new(|| Accumulator::new(layout.points.as_flattened().len()));
        let verdicts = map(pieces(new.order()), |mut rows| {
            workspaces.with(|accumulator| {
                rows.all(|row| {
                    let (mut before, mut size) = (accumulator.begin(), F::ZERO);
                    old.for_each_coupling(layout.positions[row] as usize, |position, value| {
                        before.add(position, value);
                        size += value.abs();
                    });
                    let now = new.row(row);
                    let scale = now.values.iter().map(|value| value.abs()).sum::<F>() / size;
                    let is_close = now.iter().all(|(column, value)| {
                        let ratio = value / (scale * before.get(layout.positions[column]));
                        ratio >= F::of(1.0 / DRIFT) && ratio <= F::of(DRIFT)
                    });
                    let has_all = before.len() == now.columns.len();
                    before.drain(|_, _| ());
                    let reaction = scale * self.sums[row];
                    let least = (reaction / F::of(DRIFT)).min(reaction * F::of(DRIFT));
                    has_all && is_close && (size == F::ZERO || new.sums[row] >= least)
                })
            })
        });
        let is_admitted = !verdicts.contains(&false);
        if is_admitted {
            self.couplings.get_or_insert_with(|| smoother.copy());
        }
        is_admitted
    }
}
