use zolotarev_params::Error;
use zolotarev_params::adi::{AdiShifts, Geometric, Goal, Shift, ShiftRule, Spectra};

use crate::{close, interval, near, points, z};

fn on(lower: f64, upper: f64) -> Spectra {
    Spectra::same(interval(lower, upper)).unwrap()
}

#[test]
fn estimates_and_true_peaks() {
    // x; the estimates and their ratio; the true highest and lowest peaks for 6 and 20 shifts.
    let rows = [
        (2.0, [5.122e-5, 3.027e-6, 16.92], [[6.341e-5, 1.080e-5], [5.383e-5, 2.649e-6]]),
        (4.5, [0.009718, 0.005670, 1.714], [[0.009892, 0.005962], [0.009880, 0.005653]]),
        (10.0, [0.06328, 0.05499, 1.151], [[0.06346, 0.05514], [0.06346, 0.05498]]),
    ];
    for (x, [largest, smallest, deviation], truths) in rows {
        let estimates = Geometric::estimates(x).unwrap();
        close(estimates.largest, largest, 3e-4);
        close(estimates.smallest, smallest, 3e-4);
        close(estimates.deviation, deviation, 3e-4);
        for (count, [highest, lowest]) in [6, 20].into_iter().zip(truths) {
            let shifts = Geometric.with_ratio(&on(1.0, x.powi(count - 1)), x).unwrap();
            assert_eq!(shifts.count(), count as usize);
            close(shifts.bound(), highest, 5e-4);
            let peak = |gap: &[Shift]| {
                AdiShifts::new(&on(gap[0].p.re, gap[1].p.re), shifts.steps().to_vec())
                    .unwrap()
                    .bound()
            };
            close(shifts.steps().windows(2).map(peak).fold(1.0, f64::min), lowest, 5e-4);
        }
    }
}

#[test]
fn the_examples_of_wachspress_and_habetler() {
    let small = Geometric.with_ratio(&on(0.00154133, 1.0), 4.5).unwrap();
    assert_eq!(small.count(), 6);
    near(small.steps()[5].p.re, 2.84, 5e-3);
    near(small.bound(), 0.009892, 1e-6);
    let fitted = Geometric.with_count(&on(0.00154133, 1.0), 6).unwrap();
    near(fitted.steps()[1].p.re / fitted.steps()[0].p.re, 3.651, 1e-3);
    near(fitted.bound(), 0.004482, 1e-6);
    let large = Geometric.with_ratio(&on(2.4674e-6, 1.0), 4.5).unwrap();
    assert_eq!(large.count(), 10);
    near(large.bound(), 0.009880, 1e-6);
}

#[test]
fn one_spectrum_may_cross_zero_and_both_may_be_negative() {
    for (h, v) in
        [(interval(-1.0, 50.0), interval(1.5, 9.0)), (interval(-9.0, -0.1), interval(-4.0, -2.0))]
    {
        let spectra = Spectra::new(h, v).unwrap();
        let shifts = Geometric.shifts(&spectra, Goal::Tolerance(1e-6)).unwrap();
        assert!(shifts.bound() <= 1e-6 && shifts.real().unwrap().is_sorted());
        assert!(Geometric.with_count(&spectra, shifts.count() - 1).unwrap().bound() > 1e-6);
    }
}

#[test]
fn refusals() {
    let interleaved = Spectra::same(points([z(1.0, 0.0), z(-2.0, 0.0)])).unwrap();
    assert_eq!(Geometric.with_count(&interleaved, 2), Err(Error::Interleaved));
    assert!(matches!(Geometric.with_ratio(&on(1.0, 2.0), 1.0), Err(Error::OutOfRange { .. })));
    assert!(matches!(Geometric.with_ratio(&on(1.0, 2.0), 1.0 + 1e-12), Err(Error::Count(_))));
}
