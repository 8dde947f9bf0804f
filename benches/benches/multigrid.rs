//! Nanoseconds per grid point of multigrid's set-up, and of its cycles in either precision.

use zolotarev_benches::{criterion, filled, per_point, per_point_group};
use zolotarev_core::{Pattern, Preconditioner, Shape, Stencil};
use zolotarev_multigrid::{Cycle, Multigrid, MultigridOptions, Precision};

fn main() {
    let mut criterion = criterion();
    for extents in [&[1023, 1023][..], &[100, 100, 100]] {
        let shape = Shape::new(extents).unwrap();
        let entry = |_, offset| if offset == [0; 3] { 2.0 * extents.len() as f64 } else { -1.0 };
        let (a, size) = (Stencil::from_fn(shape, Pattern::Star, entry).unwrap(), shape.size());
        let (r, mut z) = (filled(size, |index| (index as f64).sin()), filled(size, |_| 0.0));

        let mut group = per_point_group(&mut criterion, &format!("multigrid on {shape}"));
        let plain = MultigridOptions::default();
        per_point(&mut group, "set-up", size, || drop(Multigrid::new(&a, &plain).unwrap()));
        let cycles = [
            ("V-cycle", plain.clone()),
            ("V-cycle, double precision", plain.clone().with_precision(Precision::Double)),
            ("F-cycle", plain.clone().with_cycle(Cycle::F)),
            ("W-cycle", plain.with_cycle(Cycle::W)),
        ];
        for (name, options) in cycles {
            let mut multigrid = Multigrid::new(&a, &options).unwrap();
            per_point(&mut group, name, size, || multigrid.precondition(&r, &mut z));
        }
    }
    criterion.final_summary();
}
