//! Division of work among threads, by the size of the input alone.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use zolotarev_kernels::internal::threads::{self, for_each_chunk};

/// The rows in one task of a set-up loop over `order` rows.
pub(crate) fn piece_length(order: usize) -> usize {
    order.div_ceil(64).clamp(256, 4096)
}

/// `0..order` in pieces of `length`.
pub(crate) fn ranges(order: usize, length: usize) -> impl Iterator<Item = Range<usize>> {
    (0..order).step_by(length).map(move |start| start..order.min(start + length))
}

/// `0..order` in pieces of [`piece_length`].
pub(crate) fn pieces(order: usize) -> impl Iterator<Item = Range<usize>> {
    ranges(order, piece_length(order))
}

/// One value a row in pieces of [`piece_length`].
pub(crate) fn pieces_of<T>(values: &mut [T]) -> impl Iterator<Item = &mut [T]> {
    values.chunks_mut(piece_length(values.len()))
}

/// The results of `task` for each of `items`, which run in parallel.
pub(crate) fn map<I: Send, R: Send>(
    items: impl Iterator<Item = I>,
    task: impl Fn(I) -> R + Sync,
) -> Vec<R> {
    let mut slots: Vec<_> = items.map(|item| (Some(item), None)).collect();
    for_each_chunk(&mut slots, 1, &|_, slot| slot[0].1 = slot[0].0.take().map(&task));
    slots.into_iter().filter_map(|slot| slot.1).collect()
}

/// Sets `values[row] = value(row)` in parallel.
pub(crate) fn fill<T: Send>(values: &mut [T], value: impl Fn(usize) -> T + Sync) {
    map(pieces(values.len()).zip(pieces_of(values)), |(rows, values)| {
        rows.zip(values).for_each(|(row, target)| *target = value(row));
    });
}

/// Cuts the first `length` values off `values`.
pub(crate) fn take<'a, T>(values: &mut &'a mut [T], length: usize) -> &'a mut [T] {
    let (head, tail) = std::mem::take(values).split_at_mut(length);
    *values = tail;
    head
}

/// Runs `work` on a thread of the pool if it has many loops to share out, since each loop that
/// starts from outside has to wake a thread and then be woken.
pub(crate) fn in_pool<R: Send>(order: usize, work: impl FnOnce() -> R + Send) -> R {
    if order < 1 << 12 { work() } else { threads::in_pool(work) }
}

/// Workspaces that tasks borrow, so that there are only as many as there are threads.
pub(crate) struct Workspaces<W, M> {
    idle: Mutex<Vec<W>>,
    make: M,
}

impl<W, M: Fn() -> W> Workspaces<W, M> {
    pub(crate) fn new(make: M) -> Self {
        Self { idle: Mutex::default(), make }
    }

    pub(crate) fn with<R>(&self, work: impl FnOnce(&mut W) -> R) -> R {
        let idle = locked(&self.idle).pop();
        let mut workspace = idle.unwrap_or_else(&self.make);
        let result = work(&mut workspace);
        locked(&self.idle).push(workspace);
        result
    }
}

/// A panic in another task reaches the caller by itself.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
