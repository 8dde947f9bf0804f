use std::fmt::Write;

use ndarray::{Array2, array};
use zolotarev_core::{Complex64, Matrix, Scalar, SparseMatrix};
use zolotarev_io::{DataFile, Error};

use crate::{assert_refused, encodings, gzip, read};

fn market(text: &str) -> Result<DataFile, Error> {
    read("a.mtx", format!("%%MatrixMarket {text}"))
}

#[track_caller]
fn assert_reads<T: Scalar>(text: &str, expected: Array2<T>) {
    let file = market(text).unwrap();
    assert_eq!(file.is_complex(), T::IS_COMPLEX);
    assert_eq!(file.is_sparse(), text.contains("coordinate"));
    if expected.is_square() {
        assert_eq!(file.clone().into_sparse::<T>().unwrap().to_dense(), expected);
    }
    assert_eq!(file.into_dense::<T>().unwrap(), expected);
}

#[test]
fn every_dialect_gives_the_same_matrix() {
    for text in [
        "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 1 -1\n2 2 2\n",
        "\n  %%matrixmarket MATRIX Coordinate REAL Symmetric\n % é\n\n 2\t2 3\n\n 1 1 2\n\t2 1 -1 \n2 2 2\n\n",
        "%MatrixMarket matrix coordinate integer symmetric\n2 2 3\n2 2 +2\n% note\n1 2 -1\n1 1 2\n",
        "%%MatrixMarket matrix coordinate double symmetric (SPD)\n2 2 3\n1 1 .2D+01\n2.0e0 1 -1.d0\n2 2 0.2+001\n",
        "%%MatrixMarket matrix coordinate real general\n2 2 5\n1 2 -1\n1 1 .5\n2 2 2\n2 1 -1\n1 1 1.5\n",
        "%%MatrixMarket matrix array real symmetric\n2 2\n2\n-1\n2\n",
    ] {
        for bytes in encodings(text) {
            let matrix = read("any-name", bytes).unwrap().into_sparse::<f64>().unwrap();
            assert_eq!(matrix.columns(), [0, 1, 0, 1]);
            assert_eq!(matrix.values(), [2.0, -1.0, -1.0, 2.0]);
        }
    }
}

#[test]
fn every_field_and_symmetry_is_expanded() {
    let z = Complex64::new;
    assert_reads("matrix coordinate pattern symmetric\n2 2 1\n2 1", array![[0., 1.], [1., 0.]]);
    assert_reads(
        "matrix coordinate real general\n2 3 1\n1 3 5",
        array![[0., 0., 5.], [0., 0., 0.]],
    );
    assert_reads("matrix coordinate real general\n1 1 0", array![[0.]]);
    assert_reads("vector coordinate real general\n2 1\n2 7", array![[0.], [7.]]);
    assert_reads(
        "matrix array real general\n2 3\n1\n2\n3\n4\n5\n6",
        array![[1., 3., 5.], [2., 4., 6.]],
    );
    assert_reads(
        "matrix coordinate real skew-symmetric\n2 2 1\n2 1 3",
        array![[0., -3.], [3., 0.]],
    );
    let skew = array![[0., -1., -2.], [1., 0., -3.], [2., 3., 0.]];
    assert_reads("matrix array integer skew-symmetric\n3 3\n1\n2\n3", skew);
    let hermitian = array![[z(1., 0.), z(2., -3.)], [z(2., 3.), z(0., 0.)]];
    assert_reads("matrix array complex hermitian\n2 2\n1 0\n2 3\n0 0", hermitian.clone());
    assert_reads("matrix coordinate complex hermitian\n2 2 2\n1 1 1 0\n2 1 2 3", hermitian);
    let symmetric = array![[z(0., 0.), z(2., 3.)], [z(2., 3.), z(0., 0.)]];
    assert_reads("matrix coordinate complex symmetric\n2 2 1\n2 1 2 3", symmetric);
}

#[test]
fn each_fault_has_its_line_and_cause() {
    for (text, parts) in [
        ("real general\n2 2 1\n0 1 1", ["a.mtx:3:", "row index is 0"]),
        ("real general\n2 2 1\n\n1 3 1", ["a.mtx:4:", "column index is 3"]),
        ("real general\n2 2 3\n1 1 1\n", ["a.mtx:2:", "declares 3 entries, but the file holds 1"]),
        ("real general\n2 2 1\n1 1 1\n2 2 1", ["a.mtx:2:", "holds 2"]),
        ("real general\n2 2 2\n1 1 1\n2 2", ["a.mtx:4:", "`row column value`"]),
        ("real general\n2 2 1\n1 1.5", ["a.mtx:3:", "`row column value`"]),
        ("real general\n2 2 1\n1 1 1 0", ["a.mtx:3:", "`row column value`"]),
        ("real general\n2 2 1\n1 1 1,5", ["a.mtx:3:", "`1,5`"]),
        ("real general\n2 2 1\n1 1 NaN", ["a.mtx:3:", "not finite"]),
        ("real general\n2 2", ["a.mtx:2:", "`rows columns entries`"]),
        ("real general\n", ["a.mtx:", "a line with the sizes"]),
        ("real symetric\n", ["a.mtx:1:", "did you mean `symmetric`?"]),
        ("real symmetric\n2 3 0", ["a.mtx:2:", "square"]),
        ("real symmetric\n2 2 2\n2 1 1\n1 2 1", ["a.mtx:4:", "both triangles"]),
        ("real skew-symmetric\n2 2 1\n2 2 1", ["a.mtx:3:", "zero diagonal"]),
        ("complex hermitian\n2 2 1\n2 2 1 1", ["a.mtx:3:", "real diagonal"]),
    ] {
        assert_refused(market(&format!("matrix coordinate {text}")), &parts);
    }
    assert_refused(read("a.mtx", "2 2 1\n1 1 1"), &["a.mtx:1:", "banner"]);
    let complex = market("matrix coordinate complex general\n1 1 1\n1 1 1 1").unwrap();
    assert_refused(complex.into_sparse::<f64>(), &["a.mtx:", "complex"]);
    let wide = market("matrix coordinate real general\n1 2 0").unwrap();
    assert_refused(wide.into_sparse::<f64>(), &["(1, 2)", "square"]);
}

#[test]
fn sizes_in_the_header_allocate_nothing() {
    assert_refused(market("matrix array real general\n4000000000 4000000000\n1"), &["holds 1"]);
    assert_refused(market("matrix coordinate real general\n9 9 99999999999999\n"), &["holds 0"]);
    assert_refused(market("matrix coordinate real general\n9999999999 9 0\n"), &["limit"]);
    let empty = market("matrix coordinate real general\n2000000000 2000000000 1\n1 1 1").unwrap();
    assert_refused(empty.clone().into_sparse::<f64>(), &["empty rows"]);
    let modest = market("matrix coordinate real general\n200000 200000 1\n1 1 1").unwrap();
    assert_refused(modest.into_sparse::<f64>(), &["empty rows"]);
    assert_refused(empty.clone().into_dense::<f64>(), &["memory"]);
    assert_refused(empty.into_vector::<f64>(&[3]), &["a vector of 3 values"]);
}

#[test]
fn gzip_bombs_and_damage_are_refused() {
    let header = gzip("%%MatrixMarket matrix array real general\n1 1\n");
    let bomb = |line: &str| [header.clone(), gzip(line.repeat(1000)).repeat(1000)].concat();
    assert_refused(read("a.mtx.gz", bomb(&" ".repeat(1000))), &["bytes in a line"]);
    let comment = format!("{}\n", "%".repeat(1000));
    assert_refused(read("a.mtx.gz", bomb(&comment)), &["compression ratio"]);
    assert_refused(read("a.mtx.gz", &header[..header.len() - 9]), &["damaged"]);
}

#[test]
fn a_file_of_many_blocks_matches_its_triplets() {
    let (mut rng, order, count) = (fastrand::Rng::with_seed(1), 900, 120_000);
    let entry = |_| (rng.usize(..order), rng.usize(..order), rng.f64() - 0.5);
    let triplets: Vec<_> = (0..count).map(entry).collect();
    let mut text = format!("matrix coordinate real general\n{order} {order} {count}\n");
    triplets
        .iter()
        .for_each(|(i, j, value)| writeln!(text, "{} {} {value}", i + 1, j + 1).unwrap());
    let matrix = market(&text).unwrap().into_sparse().unwrap();
    assert!(matrix == SparseMatrix::from_triplets(order, &triplets).unwrap());
    assert_refused(market(&(text + "1 1 x")), &["a.mtx:120003:", "`x`"]);
}
