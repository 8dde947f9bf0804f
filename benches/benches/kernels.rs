//! Nanoseconds per grid point of each kernel, beside one streaming pass over the same data.

use criterion::Criterion;
use zolotarev_benches::{criterion, filled, per_point, per_point_group};
use zolotarev_kernels::internal::adi::{SeparableSweeps, WeightedLine};
use zolotarev_kernels::internal::reference;
use zolotarev_kernels::lines::Tridiagonals;
use zolotarev_kernels::stencil::StencilView;
use zolotarev_kernels::vector;

fn on_grid(criterion: &mut Criterion, n: usize) {
    let (extents, size) = ([n, n, 1], n * n);
    let mut group = per_point_group(criterion, &format!("{n}x{n}"));

    // The five-point Laplacian: centre, x-, x+, y-, y+.
    let planes = filled(5 * size, |index| {
        let (plane, i, j) = (index / size, index % n, index / n % n);
        let outwards = [false, i == 0, i == n - 1, j == 0, j == n - 1][plane];
        if plane == 0 { 4.0 } else { -f64::from(u8::from(!outwards)) }
    });
    let plane = |k: usize| &planes[k * size..][..size];
    let b = filled(size, |index| (index as f64).sin());
    let (mut x, mut r) = (filled(size, |_| 1.0), filled(size, |_| 1.0));

    per_point(&mut group, "streaming pass", size, || vector::add_scaled(1e-9, &b, &mut x));

    let offsets = [[0, 0, 0], [-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0]];
    let stencil = StencilView::new(extents, &offsets, &planes);
    per_point(&mut group, "stencil residual", size, || stencil.residual(&b, &x, &mut r));

    for (axis, name) in ["x", "y"].into_iter().enumerate() {
        let bands = [plane(2 * axis + 1), plane(0), plane(2 * axis + 2)];
        let lines = Tridiagonals::new(extents, axis, bands);
        per_point(&mut group, &format!("half step along {name}"), size, || {
            lines.half_step(1.0, 1.0, &b, &mut x);
        });
        per_point(&mut group, &format!("scalar reference along {name}"), size, || {
            x.copy_from_slice(&b);
            reference::solve_lines(extents, axis, bands, 1.0, &mut x);
        });
    }

    let (coupling, diagonal, weight) = (vec![-1.0; n], vec![2.0; n], vec![1.0; n]);
    let line = WeightedLine { bands: [&coupling, &diagonal, &coupling], weight: &weight };
    let mut sweeps = SeparableSweeps::new(line, line);
    let shifts: Vec<_> = (0..30).map(|k| 4.0 * 0.64f64.powi(29 - k)).map(|p| (p, p)).collect();
    per_point(&mut group, "separable ADI step", size * shifts.len(), || {
        sweeps.run(&shifts, &b, &mut x)
    });
}

fn main() {
    let mut criterion = criterion();
    for n in [255, 1023, 4095] {
        on_grid(&mut criterion, n);
    }
    criterion.final_summary();
}
