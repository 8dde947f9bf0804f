use zolotarev_params::Error;
use zolotarev_params::adi::{self, AdiShifts, Goal};

use crate::{close, interval};

/// Interval, d, Z and the shifts, from 80-digit arithmetic.
#[rustfmt::skip]
const OPTIMAL: [([f64; 2], f64, f64, &[f64]); 7] = [
    ([0.001, 4.0], 0.968869440759, 0.938707993236, &[
        0.0632455532034,
    ]),
    ([0.001, 4.0], 0.698072926357, 0.487305810513, &[
        0.00566786745894, 0.705732804971,
    ]),
    ([0.001, 4.0], 0.260141814362, 0.0676737635797, &[
        0.00182590658702, 0.0188719924958, 0.21195430217, 2.19069257345,
    ]),
    ([0.001, 4.0], 0.0338757117721, 0.00114756384807, &[
        0.00118867712545, 0.00315214939946, 0.0103223685733, 0.0345426317623,
        0.115798935864, 0.387507961143, 1.26897538571, 3.36508536621,
    ]),
    ([0.001, 4.0], 0.000573782112938, 3.29225913127e-07, &[
        0.00104610638242, 0.00144085906666, 0.00237932594952, 0.00421564091322,
        0.00764274155755, 0.0139538362942, 0.0255303046222, 0.0467397224695,
        0.0855803113212, 0.156676548094, 0.286659518978, 0.523372401105,
        0.948847419014, 1.68114839449, 2.77612161561, 3.8237028922,
    ]),
    ([1.0, 10.0], 0.0360503446487, 0.00129962734929, &[
        1.19347357175, 3.16227766017, 8.37890359427,
    ]),
    ([1e-12, 1.0], 0.00866119624343, 7.50163203673e-05, &[
        1.10455662421e-12, 2.07676675856e-12, 4.87690825026e-12, 1.19696134017e-11,
        2.95977489679e-11, 7.32772710089e-11, 1.81454079953e-10, 4.4934338492e-10,
        1.11273635448e-09, 2.75553910438e-09, 6.82371596745e-09, 1.68980003239e-08,
        4.18455893214e-08, 1.03624885381e-07, 2.56612872358e-07, 6.35466722294e-07,
        1.57364652612e-06, 3.89692064474e-06, 9.65019161491e-06, 2.38973812107e-05,
        5.91785998836e-05, 0.000146547717515, 0.000362905392419, 0.000898685475651,
        0.00222546950408, 0.00551103618203, 0.0136467964245, 0.0337863531813,
        0.0835448870769, 0.205047941992, 0.481517722623, 0.905340639027,
    ]),
];

#[test]
fn both_constructions_give_the_high_precision_shifts() {
    for ([a, b], d, z, expected) in OPTIMAL {
        let (spectrum, count) = (interval(a, b), expected.len());
        let elliptic = adi::zolotarev(spectrum, spectrum, Goal::Count(count));
        let recursive = count.is_power_of_two().then(|| adi::wachspress(spectrum, count.ilog2()));
        for shifts in [elliptic].into_iter().chain(recursive).map(Result::unwrap) {
            close(shifts.half_bound(), d, 1e-11);
            close(shifts.bound(), z, 1e-11);
            close(shifts.factor().powi(count as i32), z, 1e-11);
            for ((p, q), &expected) in shifts.real().unwrap().into_iter().zip(expected) {
                assert_eq!(p, q);
                close(p, expected, 1e-11);
            }
        }
    }
}

#[test]
fn the_constructions_agree_from_points_to_extreme_ratios() {
    for ratio in [1.0, 1.0 + 1e-14, 1.0 + 1e-6, 2.0, 1e8, 1e16, 1e40, 1e280] {
        for (scale, doublings) in [(1e-20, 0), (1.0, 3), (-1e20, 7)] {
            let spectrum = interval(f64::min(scale, scale * ratio), f64::max(scale, scale * ratio));
            let elliptic = adi::zolotarev(spectrum, spectrum, Goal::Count(1 << doublings)).unwrap();
            let recursive = adi::wachspress(spectrum, doublings).unwrap();
            for (one, other) in elliptic.steps().iter().zip(recursive.steps()) {
                close(one.p.re, other.p.re, 1e-12);
            }
            close(elliptic.bound(), recursive.bound(), 1e-11);
        }
    }
}

/// The error factor along the eigenvalues x of H and y of V.
fn reduction(shifts: &AdiShifts, x: f64, y: f64) -> f64 {
    let steps = shifts.real().unwrap();
    steps.iter().map(|(p, q)| ((x - q) / (x + p) * (y - p) / (y + q)).abs()).product()
}

#[test]
fn shifts_for_two_intervals_equioscillate() {
    let cases = [
        [1.0, 10.0, 0.01, 500.0],
        [0.0, 4.0, 1e-5, 4.0],
        [-0.5, 3.0, 0.6, 1e4],
        [1e-16, 1.0, 1e-3, 1e9],
        [1.0, 1.001, 1e-9, 1e9],
    ];
    for [a, b, c, d] in cases {
        let shifts = adi::zolotarev(interval(a, b), interval(c, d), Goal::Count(6)).unwrap();
        let steps = shifts.real().unwrap();
        assert!(steps.is_sorted());
        for (x, y) in [(a, c), (a, d), (b, c), (b, d)] {
            close(reduction(&shifts, x, y), shifts.bound(), 1e-9);
        }
        // The same height between all neighbouring zeros proves the shifts optimal.
        for pair in steps.windows(2) {
            let (from, to) = (pair[0].1 + c, pair[1].1 + c);
            let between = (0..2000).map(|i| from * (to / from).powf(f64::from(i) / 2000.0) - c);
            let peak = between.map(|x| reduction(&shifts, x, c)).fold(0.0, f64::max);
            close(peak, shifts.bound(), 1e-5);
        }
    }
}

#[test]
fn a_point_spectrum_takes_one_step() {
    let shifts = adi::zolotarev(interval(2.0, 2.0), interval(-1.0, 9.0), Goal::Tolerance(1e-14));
    let shifts = shifts.unwrap();
    assert_eq!((shifts.count(), shifts.bound()), (1, 0.0));
    assert_eq!(reduction(&shifts, 2.0, 5.0), 0.0);
}

#[test]
fn a_tolerance_gets_the_least_count() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut random = || interval(10f64.powf(-16.0 * rng.f64()), 1.0 + rng.f64());
        let (h, v, tolerance) = (random(), random(), 10f64.powf(-16.0 * rng.f64().powi(3)));
        let shifts = adi::zolotarev(h, v, Goal::Tolerance(tolerance)).unwrap();
        assert!(shifts.bound() <= tolerance);
        if shifts.count() > 1 {
            let fewer = adi::zolotarev(h, v, Goal::Count(shifts.count() - 1)).unwrap();
            assert!(fewer.bound() > tolerance);
        }
    }
}

#[test]
fn hopeless_requests_say_why() {
    let (good, touching, one) = (interval(1.0, 2.0), interval(0.0, 1.0), Goal::Count(1));
    assert!(matches!(adi::zolotarev(touching, touching, one), Err(Error::ImaginaryAxis { .. })));
    assert!(matches!(adi::zolotarev(good, interval(-1.0, 5.0), one), Err(Error::Overlap { .. })));
    assert_eq!(adi::zolotarev(good, good, Goal::Count(0)), Err(Error::Count(0)));
    assert!(matches!(adi::wachspress(good, 200), Err(Error::Count(_))));
    for tolerance in [0.0, 1.0, f64::NAN] {
        let refused = adi::zolotarev(good, good, Goal::Tolerance(tolerance));
        assert!(matches!(refused, Err(Error::OutOfRange { .. })));
    }
    let (wide, too_wide) = (interval(1e-300, 1.0), interval(1e-300, 1e300));
    let refused = adi::zolotarev(wide, wide, Goal::Tolerance(1e-200));
    assert!(matches!(refused, Err(Error::Unreachable { .. })));
    assert_eq!(adi::zolotarev(too_wide, too_wide, one), Err(Error::Precision));
}
