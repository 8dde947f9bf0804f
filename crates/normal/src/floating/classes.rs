//! What floats when couplings run one way, as under pure upwinding.
//!
//! A leak then holds only what lies downstream of it. The matrix has a null vector for each closed
//! class: a strongly connected set of rows that sum to zero, and refer to no unknown outside it.

use zolotarev_core::Scalar;
use zolotarev_kernels::internal::{copied, filled, push};

use crate::rows::Rows;

/// Turns the `labels` of `count` connected parts into those of the floating ones. For each label
/// from 1, returns an unknown of its closed class, and whether it is a whole connected part.
pub(super) fn refine<T: Scalar>(
    rows: &Rows<'_, T>,
    count: usize,
    labels: &mut [u32],
) -> Vec<(Option<usize>, bool)> {
    let (labels, classes) = (&mut labels[1..], closed_classes(rows));
    let mut classes_in = vec![0; count + 1];
    classes.iter().for_each(|class| classes_in[labels[class[0]] as usize] += 1);
    let is_whole = |label: u32| label > 0 && classes_in[label as usize] == 1;

    let mut seeds = vec![(None, true); count];
    let (whole, partial): (Vec<_>, Vec<_>) = classes.iter().partition(|c| is_whole(labels[c[0]]));
    whole.iter().for_each(|class| seeds[labels[class[0]] as usize - 1].0 = Some(class[0]));
    labels.iter_mut().filter(|label| !is_whole(**label)).for_each(|label| *label = 0);
    for class in partial {
        seeds.push((Some(class[0]), false));
        class.iter().for_each(|&i| labels[i] = seeds.len() as u32);
    }
    seeds
}

/// Tarjan's (1972) search for strongly connected components, with a stack in place of recursion.
fn closed_classes<T: Scalar>(rows: &Rows<'_, T>) -> Vec<Vec<usize>> {
    const DONE: u32 = u32::MAX;
    // 0 before a row is entered; then the lowest place on `open`, from 1, that it is known to reach.
    let mut low = filled(0, rows.order());
    let (mut open, mut classes) = (Vec::new(), Vec::new());
    // A row to enter, or one to leave with its place on `open`.
    let mut tasks: Vec<(usize, Option<u32>)> = Vec::new();
    for first in 0..rows.order() {
        tasks.push((first, None));
        while let Some((i, place)) = tasks.pop() {
            let Some(place) = place else {
                if low[i] == 0 {
                    push(&mut open, i);
                    low[i] = open.len() as u32;
                    push(&mut tasks, (i, Some(low[i])));
                    rows.couplings(i, |j, _| {
                        if low[j] == 0 {
                            push(&mut tasks, (j, None));
                        }
                    });
                }
                continue;
            };
            rows.couplings(i, |j, _| low[i] = low[i].min(low[j]));
            if low[i] == place {
                let class = &open[place as usize - 1..];
                let floats = class.iter().all(|&i| {
                    let mut is_closed = true;
                    rows.couplings(i, |j, _| is_closed &= low[j] != DONE);
                    is_closed && !rows.leaks(i)
                });
                classes.extend(floats.then(|| copied(class)));
                open.drain(place as usize - 1..).for_each(|i| low[i] = DONE);
            }
        }
    }
    classes
}
