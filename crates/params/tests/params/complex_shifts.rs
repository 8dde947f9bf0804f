use zolotarev_core::region::{Cardioid, Disc, Ellipse, Polygon, Rectangle, Region, Union};
use zolotarev_params::Error;
use zolotarev_params::adi::{
    self, AdiShifts, Conjugates, Goal, Leja, Optimal, Shift, ShiftRule, Spectra,
};

use crate::{boundary, close, interval, points, rectangle, z};

/// Pairs of regions of every kind, each with whether it is symmetric.
fn gallery() -> Result<Vec<(Spectra, bool)>, Error> {
    let kite = Polygon::hull([z(0.1, 0.0), z(2.0, 1.5), z(2.0, -1.5), z(6.0, 0.0)])?;
    let discs = Union::new([Disc::new(1.0, 0.8)?, Disc::new(9.0, 2.0)?])?;
    let ritz =
        points((1..40).flat_map(|k| [1.0, -1.0].map(|im| z(f64::from(k * k), im * f64::from(k)))));
    let raised = Rectangle::new(interval(-1.0, 3.0), interval(1.0, 2.0));
    Ok(vec![
        (Spectra::same(rectangle(0.5, 3.5, 1.2))?, true),
        (Spectra::same(-rectangle(0.1, 50.0, 0.2))?, true),
        (Spectra::same(kite.clone())?, true),
        (Spectra::same(discs)?, true),
        (Spectra::same(Cardioid::new(1.0, 3.0)?)?, true),
        (Spectra::same(ritz)?, true),
        (Spectra::new(kite, interval(0.0, 40.0))?, true),
        (Spectra::new(Ellipse::new(1.0, 1.5, 0.5)?, rectangle(2.0, 2.0, 4.0))?, true),
        (Spectra::same(raised)?, false),
        (Spectra::new(raised, Disc::new(z(0.0, 0.5), 0.7)?)?, false),
    ])
}

/// Z by brute force.
fn sampled_bound(spectra: &Spectra, steps: &[Shift]) -> f64 {
    let largest = |region: &Region, factor: &dyn Fn(&Shift, _) -> f64| {
        let chords = if matches!(region, Region::Points(_)) { 1 } else { 4000 };
        let values = boundary(region, chords)
            .into_iter()
            .map(|x| steps.iter().map(|s| factor(s, x)).product());
        values.fold(0.0, f64::max).sqrt()
    };
    largest(spectra.h(), &|s, x: zolotarev_core::Complex64| {
        (x - s.q).norm_sqr() / (x + s.p).norm_sqr()
    }) * largest(spectra.v(), &|s, y| (y - s.p).norm_sqr() / (y + s.q).norm_sqr())
}

#[test]
fn bounds_are_exact_pairs_are_adjacent_and_optimal_beats_leja() {
    for (spectra, symmetric) in gallery().unwrap() {
        assert_eq!(spectra.is_symmetric(), symmetric);
        for count in [1, 2, 3, 6, 15] {
            let leja = Leja::default().with_count(&spectra, count).unwrap();
            let optimal = Optimal.with_count(&spectra, count).unwrap();
            assert!(optimal.bound() <= leja.bound(), "{count} on {spectra:?}");
            for shifts in [leja, optimal] {
                assert_eq!(shifts.count(), count);
                assert_eq!(shifts.is_paired(), symmetric, "{count} on {spectra:?}");
                assert!(
                    spectra.h() != spectra.v()
                        || !symmetric
                        || shifts.steps().iter().all(|s| s.p == s.q)
                );
                let share = sampled_bound(&spectra, shifts.steps()) / shifts.bound();
                assert!((0.99..1.0 + 1e-10).contains(&share), "{share}: {count} on {spectra:?}");
            }
        }
    }
}

#[test]
fn tolerances_are_met_with_no_more_steps_than_leja_takes() {
    for (spectra, _) in gallery().unwrap() {
        let leja = Leja::default().shifts(&spectra, Goal::Tolerance(1e-6)).unwrap();
        let optimal = Optimal.shifts(&spectra, Goal::Tolerance(1e-6)).unwrap();
        assert!(leja.bound() <= 1e-6 && optimal.bound() <= 1e-6 && optimal.count() <= leja.count());
        let history = leja.partial_bounds(&spectra).unwrap();
        assert!(history[..history.len() - 1].iter().all(|&bound| bound > 1e-6));
    }
}

#[test]
fn the_maximum_is_zolotarevs_number_on_wide_intervals() {
    for (a, count) in [(0.5, 3), (1e-6, 100), (1e-16, 40), (1e-60, 7)] {
        let (h, v) = (interval(a, 1.0), interval(0.0, 7.0));
        let shifts = adi::zolotarev(h, v, Goal::Count(count)).unwrap();
        let measured = AdiShifts::new(&Spectra::new(h, v).unwrap(), shifts.steps().to_vec());
        close(measured.unwrap().bound(), shifts.bound(), 1e-10);
    }
}

#[test]
fn a_narrow_peak_beside_a_pole_is_found() {
    let spectra = Spectra::same(rectangle(1e-9, 1e-9, 10.0)).unwrap();
    let step = Shift::new(z(1e-9, 3.3), z(1.0, 0.0));
    // The peak on H's region is at the point nearest to -p.
    let (x, y) = (z(1e-9, -3.3), Region::from(rectangle(1e-9, 1e-9, 10.0)));
    let on_v = boundary(&y, 100_000).into_iter().map(|y| ((y - step.p) / (y + step.q)).norm());
    let expected = ((x - step.q) / (x + step.p)).norm() * on_v.fold(0.0, f64::max);
    close(AdiShifts::new(&spectra, [step]).unwrap().bound(), expected, 1e-7);
}

#[test]
fn descent_from_leja_points_nears_known_optima() {
    // Turning an interval about the origin keeps its optimum, and hides it from the rule.
    let (from, to) = (z(0.006, 0.008), z(6.0, 8.0));
    let tilted = Spectra::same(Polygon::hull([from, to]).unwrap()).unwrap();
    let straight = interval(0.01, 10.0);
    for count in [4, 16, 60] {
        let best = adi::zolotarev(straight, straight, Goal::Count(count)).unwrap().bound();
        let excess = Optimal.with_count(&tilted, count).unwrap().bound() / best;
        assert!((1.0 - 1e-9..4.0).contains(&excess), "{excess} with {count}");
    }
    // The disc's best shift is √(5² - 4²), and it gains a factor of 4 each time.
    let disc = Spectra::same(Disc::new(5.0, 4.0).unwrap()).unwrap();
    close(Optimal.with_count(&disc, 9).unwrap().factor(), 0.25, 1e-6);
}

#[test]
fn units_do_not_matter() {
    let shifts = |scale: f64| {
        Optimal
            .with_count(&Spectra::same(rectangle(scale, 9.0 * scale, 2.0 * scale)).unwrap(), 7)
            .unwrap()
    };
    let plain = shifts(1.0);
    for scale in [2f64.powi(-600), 2f64.powi(600)] {
        let scaled = shifts(scale);
        assert_eq!(scaled.bound(), plain.bound());
        assert!(scaled.steps().iter().zip(plain.steps()).all(|(s, plain)| s.p / scale == plain.p));
    }
}

#[test]
fn a_few_points_are_annihilated() {
    let spectra = Spectra::same(points([z(1.0, 2.0), z(1.0, -2.0), z(-3.0, 0.0)])).unwrap();
    for rule in [&Leja::default() as &dyn ShiftRule, &Optimal] {
        let shifts = rule.shifts(&spectra, Goal::Tolerance(1e-12)).unwrap();
        assert_eq!((shifts.count(), shifts.bound()), (3, 0.0));
        assert_eq!(rule.with_count(&spectra, 6).unwrap().bound(), 0.0);
    }
}

#[test]
fn leja_order_keeps_growth_small() {
    let strip = Rectangle::new(interval(-4.0, 4.0), interval(0.5, 0.6));
    let spectra = Spectra::new(strip, Disc::new(z(0.0, 1.0), 0.9).unwrap()).unwrap();
    let rule = Leja::default().with_conjugates(Conjugates::Never);
    let sorted = rule.with_count(&spectra, 40).unwrap().ascending();
    let halfway = |shifts: &AdiShifts| shifts.partial_bounds(&spectra).unwrap()[19];
    let ordered = sorted.clone().leja_ordered();
    assert!(halfway(&ordered) < 1e-3 * halfway(&sorted));
    assert!(ordered.partial_bounds(&spectra).unwrap().iter().all(|&bound| bound < 10.0));
    close(sampled_bound(&spectra, ordered.steps()), sampled_bound(&spectra, sorted.steps()), 1e-12);
}

#[test]
fn hopeless_searches_end() {
    let beside_the_axis = Spectra::same(rectangle(1e-4, 1e-4, 1.0)).unwrap();
    let refused = Optimal.to_tolerance(&beside_the_axis, 1e-8);
    assert!(matches!(refused, Err(Error::Unreachable { count: 1024, .. })));
    let too_wide = Spectra::same(rectangle(1e-200, 1.0, 1e-200)).unwrap();
    assert_eq!(Leja::default().with_count(&too_wide, 9), Err(Error::Precision));
}

#[test]
fn regions_that_cannot_converge_say_why() {
    for region in [Region::from(rectangle(0.0, 2.0, 1.0)), Disc::new(1.0, 1.0).unwrap().into()] {
        assert!(matches!(Spectra::same(region), Err(Error::ImaginaryAxis { .. })));
    }
    assert!(matches!(adi::two_shifts(rectangle(-1.0, 2.0, 1.0)), Err(Error::ImaginaryAxis { .. })));
    let (flat, tall) =
        (interval(0.3, 9.0), Rectangle::new(interval(-1.0, -1.0), interval(-0.7, 3.1)));
    assert!(matches!(Spectra::new(flat, tall), Err(Error::Overlap { .. })));
    assert!(matches!(
        Spectra::new(flat, Disc::new(0.0, 20.0).unwrap()),
        Err(Error::Overlap { .. })
    ));

    let spectra = Spectra::same(rectangle(1.0, 2.0, 1.0)).unwrap();
    for shift in [-1.5, f64::NAN] {
        assert!(matches!(AdiShifts::new(&spectra, [Shift::same(shift)]), Err(Error::Shift { .. })));
    }
    let seeded = Leja::starke(rectangle(1.0, 2.0, 1.0));
    assert!(matches!(seeded.with_count(&spectra, 4), Err(Error::Seeds { seeds: 6, count: 4, .. })));
}
