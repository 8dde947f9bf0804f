use fastrand::Rng;
use zolotarev_core::{Complex64, Operator, Preconditioner, Scalar, Separable, Tridiagonal};
use zolotarev_direct::{Diagonalization, Error};

/// Diffusion with random conductances and weights, and a drift towards the last node.
fn axis<T: Scalar>(rng: &mut Rng, n: usize, ends: Ends, drift: f64) -> (Tridiagonal<T>, Vec<f64>) {
    let mut links: Vec<f64> = (0..=n).map(|_| 0.5 + rng.f64()).collect();
    match ends {
        Ends::Walls => {}
        Ends::Insulated => (links[0], links[n]) = (0.0, 0.0),
        Ends::Joined => links[n] = links[0],
    }
    let mut lower: Vec<T> = (0..n).map(|i| T::from(-links[i] * (1.0 + drift))).collect();
    let mut upper: Vec<T> = (0..n).map(|i| T::from(-links[i + 1] * (1.0 - drift))).collect();
    let diagonal = (0..n).map(|i| -lower[i] - upper[i]).collect();
    if ends != Ends::Joined {
        (lower[0], upper[n - 1]) = (T::ZERO, T::ZERO);
    }
    (
        Tridiagonal::from_bands(lower, diagonal, upper).unwrap(),
        (0..n).map(|_| 0.5 + rng.f64()).collect(),
    )
}

#[derive(Clone, Copy, PartialEq)]
enum Ends {
    Walls,
    Insulated,
    Joined,
}

fn operator<T: Scalar>(axes: &[(usize, Ends, f64)]) -> Separable<T> {
    let mut rng = Rng::with_seed(1);
    Separable::new(axes.iter().map(|&(n, ends, drift)| axis(&mut rng, n, ends, drift))).unwrap()
}

fn residual_of_a_solve<T: Scalar>(a: &Separable<T>) -> f64 {
    let x: Vec<T> = (0..a.order()).map(|i| T::from((i as f64).sin())).collect();
    let [mut b, mut u, mut r] = [(); 3].map(|()| vec![T::from(f64::NAN); a.order()]);
    a.apply(&x, &mut b);
    Diagonalization::new(a).unwrap().precondition(&b, &mut u);
    a.residual(&b, &u, &mut r);
    a.space().norm(&r) / a.space().norm(&b)
}

#[test]
fn solves_with_strong_convection_along_any_one_axis() {
    for strong in 0..3 {
        let mut axes = [(13, Ends::Walls, 0.1), (9, Ends::Insulated, 0.0), (11, Ends::Walls, -0.2)];
        axes[strong].2 = 3.0;
        assert!(residual_of_a_solve(&operator::<f64>(&axes)) < 1e-13);
        assert!(residual_of_a_solve(&operator::<Complex64>(&axes)) < 1e-13);
    }
}

#[test]
fn solves_singular_periodic_and_flat_grids() {
    let cases: [&[_]; 4] = [
        &[(8, Ends::Joined, 0.0), (7, Ends::Insulated, 0.0), (9, Ends::Joined, 0.0)],
        &[(12, Ends::Joined, 0.0), (5, Ends::Walls, 0.5)],
        &[(1, Ends::Walls, 0.0), (4, Ends::Walls, 0.0), (1, Ends::Walls, 0.0)],
        &[(30, Ends::Insulated, 0.0)],
    ];
    for axes in cases {
        assert!(residual_of_a_solve(&operator::<f64>(axes)) < 1e-13);
    }
}

#[test]
fn refuses_two_axes_far_from_normal() {
    let a =
        operator::<f64>(&[(40, Ends::Walls, 0.9), (40, Ends::Walls, 0.9), (5, Ends::Walls, 0.0)]);
    assert!(!Diagonalization::applies(&a));
    assert!(matches!(Diagonalization::new(&a), Err(Error::NotDiagonalizable)));
}
