use super::*;

fn z(re: f64, im: f64) -> Complex64 {
    Complex64::new(re, im)
}

/// Regions, each with whether it is symmetric about the real axis.
fn gallery() -> Result<Vec<(Region, bool)>, Error> {
    let mirrored_discs = [Disc::new(z(2.0, 1.0), 0.5)?, Disc::new(z(2.0, -1.0), 0.5)?];
    Ok(vec![
        (Interval::new(1.0, 3.0)?.into(), true),
        (Interval::new(2.0, 2.0)?.into(), true),
        (Rectangle::symmetric(1.0, 4.0, 2.0)?.into(), true),
        (Rectangle::new(Interval::new(2.0, 2.0)?, Interval::new(-1.0, 3.0)?).into(), false),
        (Disc::new(z(1.0, 2.0), 0.5)?.into(), false),
        (Ellipse::new(3.0, 2.0, 0.1)?.into(), true),
        (Ellipse::new(3.0, 0.0, 1.0)?.into(), true),
        (Polygon::hull([z(1.0, 0.0), z(3.0, 1.0), z(3.0, -1.0), z(2.0, 0.1)])?.into(), true),
        (Polygon::hull([z(1.0, 1.0), z(2.0, 2.0), z(4.0, 4.0)])?.into(), false),
        (BowTie::new(Orientation::Imaginary, 0.7)?.into(), true),
        (BowTie::from_centres(Orientation::Real, [0.3, -0.1])?.into(), true),
        (Cardioid::new(1.0, 0.2)?.into(), true),
        (Cardioid::new(1.0, 5.0)?.into(), true),
        (Points::new([z(1.0, 1.0), z(2.0, 0.0), z(1.0, -1.0)])?.into(), true),
        (Union::new(mirrored_discs)?.into(), true),
        (Union::new([mirrored_discs[0]])?.into(), false),
    ])
}

#[test]
fn boundary_membership_box_and_negation_agree() {
    for (region, symmetric) in gallery().unwrap() {
        assert_eq!(region.is_symmetric(1e-12), symmetric, "{region:?}");
        let (negated, points) = (-&region, region.outline(600).concat());
        for &point in &points {
            assert!(region.contains(point, 1e-12), "{point} in {region:?}");
            assert!(negated.contains(-point, 1e-12), "{point} in {region:?}");
        }
        let corners = region.bounding_box().corners();
        for (sampled, exact) in Rectangle::around_points(&points).corners().iter().zip(corners) {
            assert!((sampled - exact).norm() < 1e-12, "{region:?}");
        }
        assert!(!region.contains(corners[2] + z(1e-6, 1e-6), 1e-9), "{region:?}");
        assert!(!region.contains(z(f64::NAN, 0.0), 1.0), "{region:?}");
        for curve in region.boundary() {
            assert!((curve.at(0.3) - curve.reversed().at(0.7)).norm() < 1e-12, "{region:?}");
        }
    }
}

#[test]
fn a_hull_holds_its_points_at_any_scale() {
    let mut rng = fastrand::Rng::with_seed(1);
    for scale in [1e-200, 1.0, 1e200] {
        let points: Vec<_> = (0..200).map(|_| z(rng.f64(), rng.f64()) * scale).collect();
        let hull = Polygon::hull(points.clone()).unwrap();
        assert!((4..30).contains(&hull.vertices().len()));
        assert!(points.iter().all(|&point| hull.holds(point, 0.0)));
    }
    let line = Polygon::hull((0..9).map(|i| z(1.0, 3.0) * f64::from(i))).unwrap();
    assert_eq!(line.vertices(), [z(0.0, 0.0), z(8.0, 24.0)]);
}

#[test]
fn the_cardioid_is_the_image_of_the_bow_tie() {
    let mut rng = fastrand::Rng::with_seed(2);
    for orientation in [Orientation::Real, Orientation::Imaginary] {
        let bow_tie = BowTie::new(orientation, 0.4).unwrap();
        let cardioid = bow_tie.one_minus_square().unwrap();
        for _ in 0..1000 {
            let mu = z(2.0 * rng.f64() - 1.0, 2.0 * rng.f64() - 1.0);
            assert_eq!(bow_tie.holds(mu, 0.0), cardioid.holds(1.0 - mu * mu, 0.0));
        }
    }
}

#[test]
fn impossible_regions_are_refused() {
    assert_eq!(Interval::new(2.0, 1.0), Err(Error::Interval { lower: 2.0, upper: 1.0 }));
    assert!(Interval::new(f64::NAN, 1.0).is_err());
    assert!(matches!(Disc::new(0.0, -1.0), Err(Error::Radius { .. })));
    assert!(matches!(Points::new([z(0.0, f64::INFINITY)]), Err(Error::Coordinate { .. })));
    assert_eq!(Polygon::hull([]), Err(Error::EmptyRegion));
}
