use zolotarev_core::{Complex64, Matrix, SparseMatrix};
use zolotarev_direct::convert::{dense_from_faer, dense_to_faer, sparse_from_faer, sparse_to_faer};

#[test]
fn matrices_keep_their_entries_both_ways() {
    let entry = Complex64::new(1.5, -2.0);
    let ours =
        SparseMatrix::from_triplets(3, &[(0, 2, entry), (1, 1, Complex64::I), (2, 1, -entry)])
            .unwrap();
    let theirs = sparse_to_faer(&ours);
    assert_eq!(theirs.as_ref().get(0, 2), Some(&entry));
    assert_eq!(sparse_from_faer(theirs.as_ref()).unwrap(), ours);

    let dense = dense_to_faer(ours.to_dense().view());
    assert_eq!(dense[(2, 1)], -entry);
    assert_eq!(dense_from_faer(dense.as_ref()), ours.to_dense());
}
