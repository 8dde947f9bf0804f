use fastrand::Rng;
use ndarray::{Array1, Array2};
use zolotarev_core::{
    Axis, Complex64, Matrix, Operator, Pattern, Preconditioner, Scalar, Separable, Shape,
    Splitting, Stencil, Tridiagonal,
};
use zolotarev_stationary::adi::{Adi, Douglas, PairedAdi, SeparableAdi, Shifts};
use zolotarev_stationary::{Error, RealPart, Step, StepPreconditioner};

use crate::support::{after, assert_close, dense_solve, number, poisson, random, random_stencil};

/// `H`, `V` or the third part, with `share · B`, as a dense matrix.
fn part<T: Scalar>(
    stencil: &Stencil<T>,
    splitting: &Splitting<T>,
    axis: Axis,
    share: f64,
) -> Array2<T> {
    let shape = stencil.shape();
    let entry = |node, offset: [i8; 3]| {
        let at = shape.index(node);
        match offset[axis.index()] {
            0 if offset == [0; 3] => {
                splitting.diagonal(axis)[at] + splitting.remainder()[at] * share
            }
            0 => T::ZERO,
            step => stencil.couplings(axis)[usize::from(step > 0)][at],
        }
    };
    Stencil::from_fn(shape, Pattern::Star, entry).unwrap().to_dense()
}

fn weight<T: Scalar>(splitting: &Splitting<T>, shift: T) -> Array2<T> {
    Array2::from_diag(&splitting.weight().iter().map(|&w| shift * w).collect::<Array1<T>>())
}

fn follows_equation_3<T: Scalar>(twist: T) {
    let mut rng = Rng::with_seed(1);
    let plane = Shape::new(&[7, 5]).unwrap();
    for shape in
        [plane, plane.with_periodic(Axis::X).with_periodic(Axis::Y), Shape::new(&[1, 4]).unwrap()]
    {
        let stencil = random_stencil::<T>(&mut rng, shape, Pattern::Star);
        let splitting = Splitting::of_stencil(&stencil);
        let (b, guess) = (random::<T>(&mut rng, shape.size()), random::<T>(&mut rng, shape.size()));
        let pairs = [(0.2, 0.3), (1.0, 1.0), (3.0, 2.0)].map(|(p, q)| (twist * p, twist * q));
        let shifts = Shifts::new(pairs).unwrap();
        let forms = [
            (Adi::new(&stencil, &splitting, shifts.clone()).unwrap(), 0.5, 0.5),
            (Adi::three_term(&stencil, &splitting, shifts).unwrap(), 1.0, 0.0),
        ];
        for (mut adi, implicit, explicit) in forms {
            let mut expected = Array1::from(guess.clone());
            for &(p, q) in pairs.iter().cycle().take(4) {
                for (solved, other, shift) in [(Axis::X, Axis::Y, p), (Axis::Y, Axis::X, q)] {
                    let w = weight(&splitting, shift);
                    let moved = (part(&stencil, &splitting, other, explicit) - &w).dot(&expected);
                    let matrix = part(&stencil, &splitting, solved, implicit) + &w;
                    expected = dense_solve(matrix, Array1::from(b.clone()) - moved);
                }
            }
            assert_close(&after(4, &stencil, &mut adi, &b, &guess), &expected.to_vec(), 1e-13);
        }
    }
}

#[test]
fn one_array_scheme_follows_the_half_steps_as_printed() {
    follows_equation_3(1.0);
    follows_equation_3(Complex64::new(1.0, 0.4));
}

fn random_separable(rng: &mut Rng, extents: [usize; 2]) -> Separable<f64> {
    let axis = |n: usize| {
        let mut band = |length, level: f64| -> Vec<f64> {
            (0..length).map(|_| level + 0.5 * number::<f64>(rng)).collect()
        };
        (
            Tridiagonal::new(&band(n - 1, -1.5), &band(n, 2.5), &band(n - 1, 0.3)).unwrap(),
            band(n, 1.0),
        )
    };
    Separable::new(extents.map(axis)).unwrap()
}

/// The same operator as a complex stencil, split as its factors say.
fn general_form(operator: &Separable<f64>) -> (Stencil<Complex64>, Splitting<Complex64>) {
    let stencil = Stencil::from_rows(operator).unwrap().map(Complex64::from).unwrap();
    let outer = |x: &[f64], y: &[f64]| -> Vec<f64> {
        y.iter().flat_map(|y| x.iter().map(move |x| x * y)).collect()
    };
    let (wx, wy) = (operator.weight(Axis::X), operator.weight(Axis::Y));
    let diagonals = [
        outer(operator.factor(Axis::X).diagonal(), wy),
        outer(wx, operator.factor(Axis::Y).diagonal()),
    ];
    let diagonals = diagonals.map(|diagonal| diagonal.into_iter().map(Complex64::from).collect());
    let splitting = Splitting::new(&stencil, diagonals.to_vec(), outer(wx, wy)).unwrap();
    (stencil, splitting)
}

#[test]
fn separable_forms_agree_with_the_general_one() {
    let mut rng = Rng::with_seed(2);
    for extents in [[1, 1], [2, 3], [19, 23]] {
        let operator = random_separable(&mut rng, extents);
        let (stencil, splitting) = general_form(&operator);
        let (b, guess) = (random(&mut rng, operator.order()), random(&mut rng, operator.order()));
        let general = |shifts: &Shifts<Complex64>, count| {
            let adi = Adi::new(&stencil, &splitting, shifts.clone()).unwrap();
            after(count, &operator, &mut RealPart::new(&stencil, adi).unwrap(), &b, &guess)
        };

        let real = [(0.5, 0.7), (2.0, 1.5)];
        let mut fused = SeparableAdi::new(&operator, Shifts::new(real).unwrap()).unwrap();
        let expected = general(&Shifts::new(real.map(|(p, q)| (p.into(), q.into()))).unwrap(), 3);
        assert_close(&after(3, &operator, &mut fused, &b, &guess), &expected, 1e-13);

        let (p, q) = (Complex64::new(1.0, 0.8), Complex64::new(1.5, -0.3));
        let shifts = Shifts::new([(p, q), (p.conj(), q.conj()), (2.0.into(), 1.0.into())]).unwrap();
        let mut paired = PairedAdi::new(&operator, &shifts).unwrap();
        assert_eq!(paired.cycle_length(), 2);
        assert_close(&after(3, &operator, &mut paired, &b, &guess), &general(&shifts, 5), 1e-13);
    }
}

#[test]
fn the_eigenvalues_of_h_as_shifts_solve_exactly() {
    let operator = poisson(&[6, 11]);
    let eigenvalues =
        (1..=6).map(|k| 2.0 - 2.0 * (f64::from(k) * std::f64::consts::PI / 7.0).cos());
    let adi = SeparableAdi::new(&operator, Shifts::same(eigenvalues).unwrap()).unwrap();
    let b = random::<f64>(&mut Rng::with_seed(3), 66);
    let mut u = vec![f64::NAN; 66];
    StepPreconditioner::new(&operator, adi).unwrap().precondition(&b, &mut u);
    assert_close(&u, &dense_solve(operator.to_dense(), b.into()).to_vec(), 1e-13);
}

/// Algorithm 2.2 of Ma and Saad.
#[test]
fn douglas_follows_the_three_half_steps_as_printed() {
    let mut rng = Rng::with_seed(4);
    let shape = Shape::new(&[4, 3, 5]).unwrap().with_periodic(Axis::Z);
    let stencil = random_stencil::<f64>(&mut rng, shape, Pattern::Star);
    let splitting = Splitting::of_stencil(&stencil);
    let (b, guess) = (random::<f64>(&mut rng, 60), random::<f64>(&mut rng, 60));
    let [h, v, z] = Axis::ALL.map(|axis| part(&stencil, &splitting, axis, 1.0 / 3.0));

    let (mut u, twice_b) = (Array1::from(guess.clone()), Array1::from(b.clone()) * 2.0);
    for shift in [0.4, 2.0] {
        let w = weight(&splitting, shift);
        let first = dense_solve(&h + &w, &twice_b - (&h + &v * 2.0 + &z * 2.0 - &w).dot(&u));
        let second =
            dense_solve(&v + &w, &twice_b - (&h + &v + &z * 2.0 - &w).dot(&u) - h.dot(&first));
        let moved = (&h + &v + &z - &w).dot(&u) + h.dot(&first) + v.dot(&second);
        u = dense_solve(&z + &w, &twice_b - moved);
    }
    let mut douglas = Douglas::new(&stencil, &splitting, [0.4, 2.0]).unwrap();
    assert_close(&after(2, &stencil, &mut douglas, &b, &guess), &u.to_vec(), 1e-13);
}

#[test]
fn unusable_shifts_and_grids_are_refused() {
    assert_eq!(Shifts::<f64>::same([]), Err(Error::NoShifts));
    assert!(matches!(Shifts::new([(1.0, f64::NAN)]), Err(Error::Core(_))));
    let lone = Shifts::same([Complex64::ONE, Complex64::new(1.0, 1.0)]).unwrap();
    assert!(matches!(
        PairedAdi::new(&poisson(&[3, 3]), &lone).err(),
        Some(Error::UnpairedShift { index: 1, .. })
    ));
    let cube = SeparableAdi::new(&poisson(&[3, 3, 3]), Shifts::same([1.0]).unwrap());
    assert!(matches!(cube, Err(Error::Grid { .. })));
}
