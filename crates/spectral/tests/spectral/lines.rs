use fastrand::Rng;
use zolotarev_core::{Axis, Complex64, Pattern, Scalar, Shape, Splitting, Stencil};
use zolotarev_spectral::{Error, lines, tridiagonal};

fn agrees_with_line_by_line<T: Scalar>(shape: Shape, mut noise: impl FnMut() -> T) {
    let entry = |_, offset| noise() + T::from(if offset == [0; 3] { 6.0 } else { -1.0 });
    let stencil = Stencil::from_fn(shape, Pattern::Star, entry).unwrap();
    let splitting = Splitting::of_stencil(&stencil);
    for &axis in shape.axes() {
        let line = |line| splitting.conditioned_line(&stencil, axis, line, 0.5).unwrap();
        let exact = (0..shape.size() / shape.extent(axis))
            .map(|index| *tridiagonal::bendixson(&line(index), 1e-12).unwrap())
            .reduce(|a, b| a.hull(b))
            .unwrap();
        let on_threads = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| lines::bendixson(&stencil, &splitting, axis, 0.5, 0.01).unwrap())
        };
        let found = on_threads(1);
        assert_eq!(found, on_threads(3));
        assert_eq!(*lines::interval(&stencil, &splitting, axis, 0.5, 0.01).unwrap(), found.real());
        for (found, exact) in [(found.real(), exact.real()), (found.imaginary(), exact.imaginary())]
        {
            for (bound, end) in [(found.lower(), exact.lower()), (-found.upper(), -exact.upper())] {
                let gap = end - bound;
                assert!(-1e-11 < gap && gap < 0.01 * end.abs() + 1e-11, "{shape}: {bound}, {end}");
            }
        }
    }
}

#[test]
fn all_lines_at_once_agree_with_one_at_a_time() {
    let mut rng = Rng::with_seed(1);
    for extents in [&[40][..], &[1, 20], &[2, 17], &[700, 3], &[37, 300], &[5, 7, 6]] {
        let open = Shape::new(extents).unwrap();
        for shape in [open, Axis::ALL.into_iter().fold(open, Shape::with_periodic)] {
            agrees_with_line_by_line(shape, || rng.f64() - 0.5);
            agrees_with_line_by_line(shape, || Complex64::new(rng.f64() - 0.5, rng.f64()));
        }
    }
}

#[test]
fn symmetric_singular_lines_have_a_flat_rectangle_from_zero() {
    let shape = Shape::new(&[30, 40]).unwrap().with_periodic(Axis::X).with_periodic(Axis::Y);
    let entry = |_, offset| if offset == [0; 3] { 4.0 } else { -1.0 };
    let stencil = Stencil::from_fn(shape, Pattern::Star, entry).unwrap();
    for &axis in shape.axes() {
        let found =
            lines::bendixson(&stencil, &Splitting::of_stencil(&stencil), axis, 0.5, 0.01).unwrap();
        assert!((-1e-14..=0.0).contains(&found.real().lower()));
        assert!((4.0..=4.04).contains(&found.real().upper()));
        assert_eq!(found.imaginary().width(), 0.0);
    }
}

#[test]
fn one_odd_line_among_many_is_found() {
    let shape = Shape::new(&[50, 50]).unwrap();
    for (axis, across) in [(Axis::X, 1), (Axis::Y, 0)] {
        for odd in [1, 5, 6, 31, 48] {
            let entry = |node: [usize; 3], offset: [i8; 3]| match offset {
                [0, 0, 0] if node[across] == odd && node[1 - across] == 20 => 40.0,
                [0, 0, 0] => 4.0,
                _ => -1.0,
            };
            let stencil = Stencil::from_fn(shape, Pattern::Star, entry).unwrap();
            let splitting = Splitting::of_stencil(&stencil).with_weight(vec![1.0; 2500]).unwrap();
            for (share, end) in [(0.5, 20.0), (-0.5, -16.0)] {
                let found = lines::interval(&stencil, &splitting, axis, share, 0.01).unwrap();
                assert!(found.contains(end, 0.0) && found.magnitude() < 1.03 * f64::abs(end));
            }
        }
    }
}

#[test]
fn a_missing_axis_or_a_foreign_splitting_is_an_error() {
    let stencil =
        |n| Stencil::from_fn(Shape::new(&[n]).unwrap(), Pattern::Star, |_, _| 1.0).unwrap();
    let splitting = Splitting::of_stencil(&stencil(4));
    let found = |n, axis| lines::interval(&stencil(n), &splitting, axis, 0.5, 0.01);
    assert!(matches!(found(4, Axis::Y), Err(Error::Axis { .. })));
    assert!(matches!(found(5, Axis::X), Err(Error::Core(_))));
}
