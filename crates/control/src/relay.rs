//! Large work runs on a thread of the pool, from where handing out tasks wakes no sleeper. Its
//! monitor stays on the caller's thread.

use std::ops::ControlFlow;
use std::sync::mpsc;

use zolotarev_core::{Monitor, Unmonitored};
use zolotarev_kernels::internal::threads;

/// From this order on, loops are shared among threads.
const SHARED: usize = 1 << 14;

/// From this order on, an iteration takes much longer than a message to the caller and back.
const RELAYED: usize = 1 << 17;

/// Runs `work` on a system of `order` unknowns.
pub fn pooled<R: Send>(
    order: usize,
    monitor: Option<&mut dyn Monitor>,
    work: impl FnOnce(&mut dyn Monitor) -> R + Send,
) -> R {
    let span = tracing::Span::current();
    let work = |monitor: &mut dyn Monitor| span.in_scope(|| work(monitor));
    match monitor {
        None if order < SHARED => work(&mut Unmonitored),
        None => threads::in_pool(|| work(&mut Unmonitored)),
        Some(monitor) if order < RELAYED || threads::is_in_pool() => work(monitor),
        Some(monitor) => {
            let ((show, checks), (answer, answers)) = (mpsc::channel(), mpsc::channel());
            let mut ask = move |check| {
                // If the monitor has panicked there is no answer, and the work ends.
                show.send(check)
                    .ok()
                    .and_then(|()| answers.recv().ok())
                    .unwrap_or(ControlFlow::Break(()))
            };
            let mut result = None;
            let slot = &mut result;
            threads::beside(
                move || *slot = Some(work(&mut ask)),
                move || {
                    checks.iter().try_for_each(|check| answer.send(monitor.observe(check))).ok()
                },
            );
            result.expect("the work has ended without a panic")
        }
    }
}
