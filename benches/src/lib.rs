//! What the benchmarks share.

use std::time::{Duration, Instant};

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode};
use zolotarev_kernels::zeros;

/// Criterion, with the calling thread as one of the workers, as in the command line.
pub fn criterion() -> Criterion {
    rayon::ThreadPoolBuilder::new().use_current_thread().build_global().expect("the first pool");
    Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args()
}

/// A group for [`per_point`].
pub fn per_point_group<'a>(
    criterion: &'a mut Criterion,
    name: &str,
) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(format!("{name}, per thousand points"));
    group.sampling_mode(SamplingMode::Flat);
    group
}

/// Times `work`, which handles `points` points, and reports the time per thousand, so that its
/// microseconds are nanoseconds a point. A single point would be lost in the rounding of a `Duration`.
pub fn per_point(
    group: &mut BenchmarkGroup<'_, WallTime>,
    name: &str,
    points: usize,
    mut work: impl FnMut(),
) {
    group.bench_function(name, |bencher| {
        // Criterion asks for a number of iterations, which here are thousands of points.
        bencher.iter_custom(|thousands| {
            let wanted = 1000 * thousands;
            let repeats = wanted.div_ceil(points as u64);
            let start = Instant::now();
            (0..repeats).for_each(|_| work());
            start.elapsed().mul_f64(wanted as f64 / (repeats as f64 * points as f64))
        });
    });
}

/// A grid-sized vector, allocated as the solvers allocate theirs.
pub fn filled(length: usize, value: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut values = zeros(length);
    values.iter_mut().enumerate().for_each(|(index, entry)| *entry = value(index));
    values
}
