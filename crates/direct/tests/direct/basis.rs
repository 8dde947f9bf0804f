use fastrand::Rng;
use ndarray::{Array2, ArrayView1, s};
use zolotarev_core::{Complex64, SingleProcess};
use zolotarev_direct::internal::Basis;

use crate::{adjoint, distance, random_array};

#[test]
fn arnoldis_relation_holds_until_the_space_closes() {
    let mut rng = Rng::with_seed(1);
    let a = random_array::<Complex64>(9, 9, &mut rng);
    let mut basis = Basis::new(9, 2);
    assert!(basis.push(&SingleProcess, &[Complex64::ONE; 9]));
    for m in 1..=9 {
        let image = a.dot(&ArrayView1::from(basis.newest())).to_vec();
        assert_eq!(basis.push(&SingleProcess, &image), m < 9);
        let (q, (h, coupling)) = (basis.view().slice(s![.., ..m]).to_owned(), basis.hessenberg());
        assert!(distance(&adjoint(&q).dot(&q), &Array2::eye(m)) < 1e-14);
        let mut expected = q.dot(&h);
        expected.column_mut(m - 1).scaled_add(coupling.into(), &ArrayView1::from(basis.newest()));
        assert!(distance(&a.dot(&q), &expected) < 1e-14);
    }
}
