//! The model-reduction benchmarks of Chahlaoui and Van Dooren (SLICOT Working Note 2002-2).
//!
//! `ZOLOTAREV_DATA` names a folder whose `lyap/NAME` holds `A.mtx`, `B.mtx`, `C.mtx` and `hsv.txt`.

use std::path::Path;

use zolotarev_io::DataFile;
use zolotarev_sylvester::{Lyapunov, hankel_singular_values};

use crate::*;

#[test]
#[ignore = "needs ZOLOTAREV_DATA, the folder that holds lyap/build and the like"]
fn hankel_singular_values_match_the_published_ones() {
    let data = std::env::var_os("ZOLOTAREV_DATA").expect("ZOLOTAREV_DATA is set");
    for name in ["build", "cdplayer", "heat"] {
        let read =
            |file| DataFile::read(Path::new(&data).join("lyap").join(name).join(file)).unwrap();
        let a = read("A.mtx").into_sparse::<f64>().unwrap();
        let [b, c] = ["B.mtx", "C.mtx"].map(|file| read(file).into_dense().unwrap());
        let published = read("hsv.txt").into_array::<f64>().unwrap();
        let largest = published.fold(0.0, |most: f64, &value| most.max(value));
        for options in [Options::default(), by(Method::Adi)] {
            let p = Lyapunov::new(&a, None, &options).unwrap().solve(b.view()).unwrap();
            let q = Lyapunov::transposed(&a, None, &options).unwrap().solve(c.view()).unwrap();
            let found = hankel_singular_values(p.factor.view(), q.factor.view(), None).unwrap();
            let checked =
                published.iter().enumerate().filter(|(_, value)| **value > 1e-4 * largest);
            let error =
                checked.map(|(k, value)| (found[k] / value - 1.0).abs()).fold(0.0, f64::max);
            println!("{name} by {} and {}: error {error:.1e}", p.report.method, q.report.method);
            assert!(p.report.is_converged() && q.report.is_converged() && error < 1e-6);
        }
    }
}
