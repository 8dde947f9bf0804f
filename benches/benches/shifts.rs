//! The time to compute 100 ADI shifts.

use std::hint::black_box;

use zolotarev_core::region::{Interval, Rectangle};
use zolotarev_params::adi::{Goal, Leja, Optimal, ShiftRule, Spectra, zolotarev};

fn main() {
    let mut criterion = zolotarev_benches::criterion();
    let interval = Interval::new(1e-6, 4.0).unwrap();
    criterion.bench_function("100 shifts/interval", |bencher| {
        bencher.iter(|| zolotarev(black_box(interval), interval, Goal::Count(100)).unwrap());
    });
    for (name, [lower, upper, height]) in
        [("square", [0.7, 3.3, 1.8]), ("flat", [1.0, 1e6, 1e2]), ("tall", [1.0, 10.0, 1e3])]
    {
        let spectra = Spectra::same(Rectangle::symmetric(lower, upper, height).unwrap()).unwrap();
        let rules: [(&str, &dyn ShiftRule); 2] =
            [("optimal", &Optimal), ("Leja", &Leja::default())];
        for (rule_name, rule) in rules {
            criterion.bench_function(
                &format!("100 shifts/{name} rectangle, {rule_name}"),
                |bencher| {
                    bencher.iter(|| rule.with_count(black_box(&spectra), 100).unwrap());
                },
            );
        }
    }
    criterion.final_summary();
}
