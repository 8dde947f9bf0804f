use fastrand::Rng;
use zolotarev_kernels::internal::adi::{SeparableSweeps, WeightedLine};
use zolotarev_kernels::internal::reference::solve_lines;
use zolotarev_kernels::{Complex64, Scalar};

use crate::{assert_close, random, with_threads};

/// A perturbed second difference, on which a solve reaches from one end of the line to the other.
struct Line<T> {
    bands: [Vec<T>; 3],
    weight: Vec<f64>,
}

impl<T: Scalar> Line<T> {
    fn random(rng: &mut Rng, length: usize) -> Self {
        let mut coupling =
            || -> Vec<T> { random::<T>(rng, length).iter().map(|&c| c * 0.1 - T::ONE).collect() };
        let (mut lower, mut upper) = (coupling(), coupling());
        let diagonal = lower.iter().zip(&upper).map(|(l, u)| T::from(l.abs() + u.abs())).collect();
        (lower[0], upper[length - 1]) = (T::ZERO, T::ZERO);
        Self {
            bands: [lower, diagonal, upper],
            weight: (0..length).map(|_| 0.5 + rng.f64()).collect(),
        }
    }

    fn view(&self) -> WeightedLine<'_, T> {
        WeightedLine { bands: self.bands.each_ref().map(|band| &band[..]), weight: &self.weight }
    }
}

/// Peaceman-Rachford as it is usually written, with products and scalar solves.
fn textbook<T: Scalar>(lines: &[Line<T>; 2], shifts: &[(T, T)], b: &[T]) -> Vec<T> {
    let (nx, size) = (lines[0].weight.len(), b.len());
    let at = |axis: usize, node: usize| [node % nx, node / nx][axis];
    let planes = [0, 1].map(|axis| {
        let entry = |band: &[T], node| band[at(axis, node)] / lines[axis].weight[at(axis, node)];
        lines[axis]
            .bands
            .each_ref()
            .map(|band| (0..size).map(|node| entry(band, node)).collect::<Vec<T>>())
    });
    let mut u = vec![T::ZERO; size];
    for (axis, shift) in shifts.iter().flat_map(|&(p, q)| [(0, p), (1, q)]) {
        let ([lower, diagonal, upper], stride) = (&planes[1 - axis], [nx, 1][axis]);
        let value = |node: usize| u.get(node).copied().unwrap_or(T::ZERO);
        let mut next: Vec<T> = (0..size)
            .map(|n| {
                b[n] / (lines[0].weight[at(0, n)] * lines[1].weight[at(1, n)])
                    - (diagonal[n] - shift) * u[n]
                    - lower[n] * value(n.wrapping_sub(stride))
                    - upper[n] * value(n + stride)
            })
            .collect();
        solve_lines(
            [nx, size / nx, 1],
            axis,
            planes[axis].each_ref().map(|p| &p[..]),
            shift,
            &mut next,
        );
        u = next;
    }
    u
}

fn fused_steps_match_the_textbook<T: Scalar>() {
    let mut rng = Rng::with_seed(4);
    for extents in [[1, 1], [2, 3], [1, 50], [50, 1], [7, 9], [97, 61], [301, 463], [3, 30_001]] {
        let lines = extents.map(|length| Line::<T>::random(&mut rng, length));
        let b = random::<T>(&mut rng, extents[0] * extents[1]);
        let mut sweeps = SeparableSweeps::new(lines[0].view(), lines[1].view());
        let twist = T::from_complex(Complex64::new(1.0, 0.3)).unwrap_or(T::ONE);
        let shifts = [(0.002, 0.003), (0.05, 0.04), (0.4, 0.4), (3.0, 2.0)]
            .map(|(p, q)| (twist * p, twist * q));
        for steps in [0, 1, 4, 3] {
            let expected = textbook(&lines, &shifts[..steps], &b);
            let mut found = vec![T::from(f64::NAN); b.len()];
            sweeps.run(&shifts[..steps], &b, &mut found);
            assert_close(&found, &expected, 1e-11);

            sweeps.correct(&shifts[..steps], &b, &mut found);
            assert_close(&found, &expected.iter().map(|&u| u * 2.0).collect::<Vec<_>>(), 1e-11);
        }
    }
}

#[test]
fn fused_steps_match_the_textbook_iteration() {
    fused_steps_match_the_textbook::<f64>();
    fused_steps_match_the_textbook::<Complex64>();
}

#[test]
fn thread_count_and_earlier_overflow_leave_no_trace() {
    let mut rng = Rng::with_seed(5);
    let lines = [403, 701].map(|length| Line::<f64>::random(&mut rng, length));
    let b = random::<f64>(&mut rng, 403 * 701);
    let shifts = [(0.01, 0.01), (0.1, 0.1), (1.0, 1.0)];
    let mut sweeps = SeparableSweeps::new(lines[0].view(), lines[1].view());
    let [one, three] = [1, 3].map(|threads| {
        let mut u = vec![0.0; b.len()];
        with_threads(threads, || sweeps.run(&shifts, &b, &mut u));
        sweeps.run(&shifts, &vec![f64::INFINITY; b.len()], &mut vec![0.0; b.len()]);
        u
    });
    assert!(one == three);
}
