use rayon::ThreadPoolBuilder;
use zolotarev_kernels::internal::threads::{for_each_chunk, join, keep_pool_awake};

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
    assert!(std::panic::catch_unwind(|| join(|| panic!("first"), || ())).is_err());
    assert!(std::panic::catch_unwind(|| join(|| (), || panic!("second"))).is_err());
}
