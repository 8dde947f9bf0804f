use std::panic::catch_unwind;
use std::sync::mpsc;
use std::thread;

use rayon::ThreadPoolBuilder;
use zolotarev_kernels::internal::threads::{beside, for_each_chunk, in_pool, is_in_pool, join};
use zolotarev_kernels::keep_pool_awake;

#[test]
fn every_chunk_is_visited_once_under_its_own_index() {
    let mut rng = fastrand::Rng::with_seed(3);
    for threads in [1, 2, 5] {
        ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            keep_pool_awake();
            for _ in 0..50 {
                let (mut values, length) = (vec![0; rng.usize(..300)], rng.usize(1..40));
                for_each_chunk(&mut values, length, &|index, chunk| {
                    chunk.iter_mut().for_each(|value| *value += index + 1);
                });
                assert!(values.iter().enumerate().all(|(k, &value)| value == k / length + 1));
            }
        });
    }
}

#[test]
fn a_panic_on_either_side_of_a_join_reaches_the_caller() {
    assert_eq!(join(|| 1, || "two"), (1, "two"));
    assert!(catch_unwind(|| join(|| panic!("first"), || ())).is_err());
    assert!(catch_unwind(|| join(|| (), || panic!("second"))).is_err());
}

#[test]
fn work_moves_to_a_pool_only_from_outside_one() {
    let id = || thread::current().id();
    assert!(!is_in_pool() && in_pool(is_in_pool));
    crate::with_threads(3, || assert_eq!(in_pool(id), id()));
}

#[test]
fn the_caller_hears_from_the_work_beside_it_and_gets_its_panic() {
    let (sender, receiver) = mpsc::sync_channel(0);
    let caller = thread::current().id();
    let listen = || (receiver.recv().unwrap(), thread::current().id());
    assert_eq!(beside(move || sender.send(is_in_pool()).unwrap(), listen), (true, caller));
    assert!(catch_unwind(|| beside(|| panic!("there"), || ())).is_err());
    assert!(catch_unwind(|| beside(|| (), || panic!("here"))).is_err());
}
