//! Sharing work among `rayon`'s threads without letting them fall asleep between its parts.
//!
//! A thread of `rayon` sleeps after some microseconds without work, and a multigrid solve has
//! hundreds of longer gaps. In a virtual machine the core then goes back to the host, and on a busy
//! one each return takes a good part of a millisecond. So, as in OpenMP and MPI, a thread waits
//! actively for a while, taking any work that appears and giving way to other processes.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rayon::Yield;

use crate::pool::{fork_safe, is_in_pool};

/// How long a thread stays awake without work.
const PATIENCE: Duration = Duration::from_millis(10);

/// Works on whatever the pool has until `is_over`, or until it has had nothing for long.
fn stay_awake(is_over: impl Fn() -> bool) {
    let mut idle_since = None;
    while !is_over() {
        match rayon::yield_now() {
            Some(Yield::Executed) => idle_since = None,
            Some(Yield::Idle)
                if idle_since.get_or_insert_with(Instant::now).elapsed() < PATIENCE =>
            {
                std::thread::yield_now();
            }
            _ => return,
        }
    }
}

/// Like [`rayon::join`], but the thread that is done first stays awake for the other.
pub fn join<A: Send, B: Send>(
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    // If `b` panics this is never set, and patience ends the wait.
    let is_done = AtomicBool::new(false);
    let a_and_wait = || {
        let result = a();
        stay_awake(|| is_done.load(Ordering::Relaxed));
        result
    };
    let b_and_tell = || {
        let result = b();
        is_done.store(true, Ordering::Relaxed);
        result
    };
    fork_safe(|| rayon::join(a_and_wait, b_and_tell))
}

/// Calls `task(index, chunk)` in parallel for the chunks of `values`, which are `length` long.
pub fn for_each_chunk<T: Send>(
    values: &mut [T],
    length: usize,
    task: &(dyn Fn(usize, &mut [T]) + Sync),
) {
    fn divide<T: Send>(
        first: usize,
        values: &mut [T],
        length: usize,
        task: &(dyn Fn(usize, &mut [T]) + Sync),
    ) {
        match values.len().div_ceil(length) {
            0 => {}
            1 => task(first, values),
            count => {
                let (head, tail) = values.split_at_mut(count / 2 * length);
                join(
                    || divide(first, head, length, task),
                    || divide(first + count / 2, tail, length, task),
                );
            }
        }
    }
    divide(0, values, length, task);
}

/// Keeps the other threads of the caller's `rayon` pool awake until they have had no work for some
/// milliseconds.
///
/// Waking a core of a busy virtual machine can take longer than the loop that it is woken for. A
/// program that has the pool to itself may call this just before a solve, while the pool is idle. It
/// trades processor time for waiting time, and changes no result.
pub fn keep_pool_awake() {
    let caller = rayon::current_thread_index().filter(|_| is_in_pool());
    fork_safe(|| {
        rayon::spawn_broadcast(move |thread| stay_awake(|| Some(thread.index()) == caller));
    });
}
