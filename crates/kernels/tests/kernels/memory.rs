use std::hint::black_box;
use std::panic::catch_unwind;

use zolotarev_kernels::internal::threads::{in_pool, join};
use zolotarev_kernels::internal::{Aligned, catch_exhaustion, collected, filled, reserve};
use zolotarev_kernels::zeros;

/// More numbers than any address space holds.
const TOO_MANY: usize = usize::MAX / 32;

#[test]
fn exhaustion_is_caught_with_its_size_from_any_thread() {
    let requests: [fn() -> Vec<f64>; 4] = [
        || zeros(TOO_MANY),
        || filled(1.0, TOO_MANY),
        || collected((0..TOO_MANY).map(|k| k as f64)),
        || {
            let mut values = vec![1.0];
            reserve(&mut values, TOO_MANY - 1);
            values
        },
    ];
    for request in black_box(requests) {
        assert_eq!(catch_exhaustion(request), Err(8 * TOO_MANY));
        assert_eq!(catch_exhaustion(|| in_pool(|| join(request, request))), Err(8 * TOO_MANY));
    }
    assert_eq!(catch_exhaustion(|| Aligned::<f64>::zeros(usize::MAX).len()), Err(usize::MAX));
    assert_eq!(catch_exhaustion(|| collected((0..7).filter(|k| k % 3 == 0))), Ok(vec![0, 3, 6]));
}

#[test]
fn other_panics_pass_and_exhaustion_that_nobody_catches_gives_its_cause() {
    let other = catch_unwind(|| catch_exhaustion(|| panic!("other"))).unwrap_err();
    assert_eq!(other.downcast_ref(), Some(&"other"));
    let uncaught = catch_unwind(|| black_box(zeros::<f64>(TOO_MANY))).unwrap_err();
    assert!(uncaught.downcast_ref::<String>().unwrap().starts_with("out of memory"));
}
