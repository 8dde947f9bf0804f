//! The threads after a `fork`. The test has a program to itself, so that no other holds a lock.

#![cfg(unix)]
#![allow(unsafe_code)]

use std::panic::catch_unwind;
use std::sync::mpsc;

use rayon::ThreadPoolBuilder;
use zolotarev_kernels::internal::threads::{beside, in_pool, is_in_pool};
use zolotarev_kernels::{keep_pool_awake, thread_count, vector};

#[track_caller]
fn in_child(work: fn()) {
    let mut status = -1;
    // SAFETY: no other thread is at work, and the child never returns.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            // This turns a hang into a failure.
            libc::alarm(120);
            libc::_exit(catch_unwind(work).is_err().into());
        }
        libc::waitpid(child, &mut status, 0);
    }
    assert_eq!(status, 0);
}

fn use_three_threads() {
    assert!(!is_in_pool() && in_pool(is_in_pool));
    assert_eq!(thread_count(), 3);
    keep_pool_awake();
    let ones = vec![1.0; 1 << 18];
    assert_eq!(vector::dot(&ones, &ones), ones.len() as f64);
    let (sender, receiver) = mpsc::sync_channel(0);
    assert_eq!(beside(move || sender.send(7).unwrap(), || receiver.recv()), Ok(7));
}

#[test]
fn a_child_has_as_many_threads_as_the_host_chose() {
    fn choose_three() {
        ThreadPoolBuilder::new().num_threads(3).build_global().unwrap();
    }
    // No pool at the fork; one that only the host has used; and one that the kernels have.
    in_child(|| assert!(in_pool(is_in_pool)));
    in_child(|| {
        choose_three();
        use_three_threads();
    });
    choose_three();
    in_child(use_three_threads);
    use_three_threads();
    in_child(|| {
        use_three_threads();
        in_child(use_three_threads);
    });
    // The thread that forks is itself of a pool.
    ThreadPoolBuilder::new()
        .num_threads(2)
        .build()
        .unwrap()
        .install(|| in_child(use_three_threads));
}
