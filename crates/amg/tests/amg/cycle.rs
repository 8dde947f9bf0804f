//! The cycle as a linear map.

use fastrand::Rng;
use zolotarev_amg::{Amg, AmgOptions, Precision};
use zolotarev_core::{Axis, Matrix as _, Operator, Pattern, Shape, Stencil};

use crate::support::*;

#[test]
fn the_cycle_of_a_symmetric_matrix_is_symmetric_and_a_contraction() {
    let mesh = Network::mesh(70, &mut Rng::with_seed(1));
    let solid = Network::cells([18, 17, 16], islands(1e3)).earthed(18);
    for a in [mesh.matrix(), mesh.earthed(70).matrix(), solid.matrix()] {
        for (precision, sweeps, rounding) in [
            (Precision::Single, 1, 1e-5),
            (Precision::Double, 1, 1e-12),
            (Precision::Double, 2, 1e-11),
        ] {
            let options = AmgOptions::default().with_precision(precision).with_sweeps(sweeps);
            let mut amg = Amg::new(&a, &options).unwrap();
            assert!(asymmetry(&mut amg, a.order()) < rounding);

            // The power method finds the factor of `I - M A` in energy. Below 1, `M` is definite.
            let (mut error, mut energy) = (random(a.order(), 1), f64::INFINITY);
            for _ in 0..12 {
                let r = product(&a, &error);
                let before = std::mem::replace(&mut energy, dot(&r, &error));
                assert!(energy < 0.7 * 0.7 * before);
                error.iter_mut().zip(cycled(&mut amg, &r)).for_each(|(error, z)| *error -= z);
            }
        }
    }
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let rng = &mut Rng::with_seed(2);
    let solid = Network::cells([40, 40, 40], islands(1e3));
    for a in [solid.matrix(), Network::mesh(200, rng).earthed(200).shuffled(rng).matrix()] {
        let r = random(a.order(), 3);
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| cycled(&mut amg(&a), &r))
        });
        assert!(one == three);
    }
}

#[test]
fn units_do_not_matter() {
    let (a, r) = (plate(40), random(1600, 4));
    let z = cycled(&mut amg(&a), &r);
    for (of_matrix, of_residual) in [(-900, -800), (900, 950), (0, -200), (300, 0)] {
        let [of_matrix, of_residual] = [of_matrix, of_residual].map(|power| 2.0_f64.powi(power));
        let r: Vec<_> = r.iter().map(|r| of_residual * r).collect();
        let scaled = cycled(&mut amg(&a.map(|_, _, value| of_matrix * value)), &r);
        assert!(scaled.iter().zip(&z).all(|(scaled, z)| *scaled == of_residual / of_matrix * z));
    }
}

#[test]
fn a_stencil_gives_the_cycle_of_its_matrix_without_its_solid_cells() {
    let shape = |extents: &[usize]| Shape::new(extents).unwrap();
    for (shape, pattern) in [
        (shape(&[41, 37]), Pattern::Star),
        (shape(&[41, 37]).with_periodic(Axis::X), Pattern::Box),
        (shape(&[13, 12, 11]).with_periodic(Axis::Y).with_periodic(Axis::Z), Pattern::Star),
        (shape(&[2, 30, 30]).with_periodic(Axis::X), Pattern::Box),
        (shape(&[30, 30, 1]).with_periodic(Axis::Z), Pattern::Star),
    ] {
        let is_solid = |node| shape.index(node) % 7 == 3;
        let coupling = |node, offset| match shape.neighbour(node, offset) {
            Some(other) if offset != [0; 3] && !is_solid(node) && !is_solid(other) => -1.0,
            _ => 0.0,
        };
        let stencil = Stencil::from_fn(shape, pattern, |node, offset| match offset {
            [0, 0, 0] => {
                0.01 - pattern.offsets(shape).iter().map(|&to| coupling(node, to)).sum::<f64>()
            }
            _ => coupling(node, offset),
        });
        let (stencil, options) = (stencil.unwrap(), AmgOptions::default());
        let (a, mut amg) = (stencil.to_sparse(), Amg::from_stencil(&stencil, &options).unwrap());
        let sparse = Amg::new(&a, &options).unwrap();
        assert_eq!(amg.levels()[0], sparse.levels()[0]);
        assert_eq!(amg.levels()[0].order, (0..a.order()).filter(|index| index % 7 != 3).count());
        recovers(&a, &mut amg, 22);

        let r = random(a.order(), 5);
        let z = cycled(&mut amg, &r);
        amg.update_from_stencil(&stencil.map(|value| 4.0 * value).unwrap()).unwrap();
        assert!(cycled(&mut amg, &r).iter().zip(z).all(|(new, old)| 4.0 * new == old));
    }
}
