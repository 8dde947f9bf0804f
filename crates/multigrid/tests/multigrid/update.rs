//! New coefficients in an old hierarchy, for either scalar.

use std::sync::Arc;

use zolotarev_core::{Axis, Complex64, Pattern, Preconditioner, Shape, Stencil};
use zolotarev_multigrid::{
    AlternatingLines, Cycles, Error, Multigrid, MultigridOptions, Precision, Smoother,
};
use zolotarev_stationary::Step;

use crate::{assemble, grid, poisson, rhs};

/// Convection and diffusion that change with `time`.
fn flow(shape: Shape, pattern: Pattern, time: f64) -> Stencil<f64> {
    assemble(shape, pattern, false, 0.01, |[x, y, z], to| {
        -(time * (3.0 * x + y - z).sin()).exp() + 0.2 * time * f64::from(to[1])
    })
}

fn cycle(multigrid: &mut dyn Preconditioner<f64>, r: &[f64]) -> Vec<f64> {
    let mut z = vec![0.0; r.len()];
    multigrid.precondition(r, &mut z);
    z
}

#[test]
fn an_update_gives_the_bits_of_a_new_hierarchy() {
    let plain = MultigridOptions::default();
    let choices = [
        plain.clone(),
        plain.clone().with_precision(Precision::Double).with_sweeps(1, 1),
        plain.with_shared_smoother(Arc::new(AlternatingLines)),
    ];
    let torus = |extents| Axis::ALL.into_iter().fold(grid(extents), Shape::with_periodic);
    for shape in [grid(&[3, 2]), grid(&[90]), grid(&[49, 34]), torus(&[33, 20]), torus(&[9, 12, 7])]
    {
        for (options, pattern) in choices.iter().zip([Pattern::Star, Pattern::Box, Pattern::Star]) {
            let mut multigrid = Multigrid::new(&flow(shape, pattern, 0.0), options).unwrap();
            for (time, unit) in [(1.0, 1.0), (2.0, -1e40), (0.0, 1.0)] {
                cycle(&mut multigrid, &vec![f64::NAN; shape.size()]);
                let a = flow(shape, pattern, time).map(|entry| unit * entry).unwrap();
                multigrid.update(&a).unwrap();
                let expected = cycle(&mut Multigrid::new(&a, options).unwrap(), &rhs(&a));
                assert!(cycle(&mut multigrid, &rhs(&a)) == expected, "{shape} at {time}");
            }
        }
    }
}

#[test]
fn an_update_follows_a_change_of_anisotropy() {
    let (shape, options) = (grid(&[16, 17, 18]), MultigridOptions::default());
    let weak_z =
        assemble(shape, Pattern::Star, false, 0.0, |_, to| if to[2] == 0 { -1.0 } else { -1e-3 });
    let mut multigrid = Multigrid::new(&poisson(shape), &options).unwrap();
    for a in [&weak_z, &poisson(shape)] {
        let (before, mut fresh) = (multigrid.shapes(), Multigrid::new(a, &options).unwrap());
        multigrid.update(a).unwrap();
        assert_ne!(multigrid.shapes(), before);
        assert!(cycle(&mut multigrid, &rhs(a)) == cycle(&mut fresh, &rhs(a)));
    }
}

#[test]
fn even_the_first_update_allocates_less_than_a_vector() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for shape in [grid(&[400, 500]), grid(&[40, 40, 200])] {
        let [old, new] = [0.0, 0.3].map(|time| flow(shape, Pattern::Star, time));
        let mut multigrid = Multigrid::new(&old, &MultigridOptions::default()).unwrap();
        let update = || allocation_counter::measure(|| multigrid.update(&new).unwrap());
        let peak = pool.install(update).bytes_max as usize;
        assert!(peak < shape.size() * size_of::<f64>(), "{peak} bytes for {shape}");
    }
}

#[test]
fn another_grid_or_pattern_is_refused_and_changes_nothing() {
    let (shape, a) = (grid(&[20, 30]), poisson(grid(&[20, 30])));
    let mut multigrid = Multigrid::new(&a, &MultigridOptions::default()).unwrap();
    let expected = cycle(&mut multigrid, &rhs(&a));
    for (other, words) in [
        (poisson(grid(&[30, 20])), "(30 x 20 nodes)"),
        (poisson(shape.with_periodic(Axis::Y)), "periodic in y"),
        (flow(shape, Pattern::Box, 0.0), "9-point"),
    ] {
        let error = multigrid.update(&other).unwrap_err();
        assert!(matches!(error, Error::Mismatch { .. }) && error.to_string().contains(words));
    }
    assert!(cycle(&mut multigrid, &rhs(&a)) == expected);
}

#[test]
fn a_failed_update_is_made_good_by_the_next() {
    /// Takes only the operators whose first row is like the second.
    #[derive(Debug)]
    struct Choosy;

    impl Smoother for Choosy {
        fn steps<'s>(
            &self,
            stencil: &'s Stencil<f64>,
        ) -> Result<Vec<Box<dyn Step<f64> + Send + 's>>, zolotarev_stationary::Error> {
            if stencil.centre()[0] > 100.0 * stencil.centre()[1] {
                Shape::new(&[])?;
            }
            AlternatingLines.steps(stencil)
        }
    }

    let a = poisson(grid(&[20, 30]));
    let mut heavy = a.as_array().to_owned();
    heavy[[0, 0, 0]] = 1e6;
    let mut multigrid =
        Multigrid::new(&a, &MultigridOptions::default().with_smoother(Choosy)).unwrap();
    let expected = cycle(&mut multigrid, &rhs(&a));
    let failure = multigrid.update(&Stencil::from_array(heavy).unwrap());
    assert!(matches!(failure, Err(Error::Smoother(_))));
    assert!(cycle(&mut multigrid, &rhs(&a))[0].is_nan());
    multigrid.update(&a).unwrap();
    assert!(cycle(&mut multigrid, &rhs(&a)) == expected);
}

#[test]
fn complex_cycles_are_those_of_the_real_part_with_the_reaction_added() {
    let (shape, options) = (grid(&[37, 29]), MultigridOptions::default());
    let shifted = |shift: Complex64| {
        let entry = |_, to| if to == [0; 3] { 4.0 + shift } else { (-1.0).into() };
        Stencil::from_fn(shape, Pattern::Star, entry).unwrap()
    };
    let real = shifted(0.25.into()).map(|entry| entry.re).unwrap();
    let r = rhs(&real);
    let expected = cycle(&mut Multigrid::new(&real, &options).unwrap(), &r);
    assert!(cycle(&mut Cycles::new(&real, &options).unwrap(), &r) == expected);

    let mut cycles = Cycles::new(&shifted(Complex64::I), &options).unwrap();
    cycles.update(&shifted(0.25 * Complex64::I)).unwrap();
    let phase = Complex64::new(1.0, -2.0);
    let mut r: Vec<Complex64> = r.iter().map(|r| phase * r).collect();
    let mut u = vec![Complex64::ZERO; r.len()];
    cycles.step_from_zero(&r, &mut [], &mut u);
    cycles.step(&[], &mut r, &mut u);
    assert!(u.iter().zip(expected).all(|(&u, z)| u == 2.0 * phase * z));
}
