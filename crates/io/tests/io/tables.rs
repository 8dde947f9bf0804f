use ndarray::array;
use zolotarev_core::Complex64;

use crate::{assert_refused, encodings, read};

#[test]
fn every_dialect_gives_the_same_table() {
    for text in [
        "1.5,-2,300\n4,0.25,6\n",
        "1.5, -2, 3e2,\n\n4, .25, 6,\n,,,\n",
        "  1.5  -2 3D+02\n4\t0.25 6 # note\n",
        "sep=;\n1,5;\u{2212}2;300\n4;0,25;6\n",
        "1,5\t-2\t300\n4\t0,25\t6\n",
        "1,5 -2 300\n4 0,25 6\n",
        "1.5,\t-2,\t300\n4,\t0.25,\t6\n",
        "\"1,5\",\"-2\",\"300\"\n4,\"0,25\",6\n",
        "Conductivity in run 7, März\n\na,b,c\n1.5,-2,300\n4,0.25,6\n",
        "% MATLAB\n# NumPy\n;1.5;-2;300\n;4;0.25;6\n",
        ",0,1,2\n0,1.5,-2,300\n1,4,0.25,6\n",
        ",a,b,c\n0,1.5,-2,300\n1,4,0.25,6\n",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"7\",1.5,-2,300\n\"2\",4,0.25,6\n",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1.5,-2,300\n\"2\",4,0.25,6\n",
        "\"\";\"V1\";\"V2\";\"V3\"\n\"1\";1,5;-2;300\n\"2\";4;0,25;6\n",
        "\"V1\" \"V2\" \"V3\"\n\"1\" 1.5 -2 300\n\"2\" 4 0.25 6\n",
    ] {
        for bytes in encodings(text) {
            let table = read("t.csv", bytes).unwrap().into_dense::<f64>().unwrap();
            assert_eq!(table, array![[1.5, -2.0, 300.0], [4.0, 0.25, 6.0]], "{text}");
        }
    }
    assert_eq!(read("t.csv", b"Temp\xe9rature\n1\n2").unwrap().shape(), [2]);
}

#[test]
fn a_column_with_decimal_commas_is_read_only_if_that_is_certain() {
    let column = |text| read("b.csv", text).unwrap().into_vector::<f64>(&[2]);
    assert_eq!(column("1,5\n2").unwrap(), [1.5, 2.0]);
    assert_eq!(column("1,5\n2,05").unwrap(), [1.5, 2.05]);
    assert_refused(column("1,5\n2,5"), &["b.csv:1:", "`1,5`", "decimal mark"]);

    // The same text is two columns only if the caller or a heading says so.
    let table = |text| read("b.csv", text).unwrap();
    assert_refused(table("1,5\n2,5").into_dense::<f64>(), &["b.csv:1:", "`1,5`", "heading"]);
    assert_refused(table("1,5\n2,5").into_array::<f64>(), &["b.csv:1:", "`1,5`"]);
    assert_eq!(table("1,5\n2,5").into_vector::<f64>(&[2, 2]).unwrap(), [1.0, 5.0, 2.0, 5.0]);
    assert_eq!(table("a,b\n1,5\n2,5").into_dense::<f64>().unwrap(), array![[1.0, 5.0], [2.0, 5.0]]);
}

#[test]
fn complex_values_are_read_as_numpy_and_matlab_write_them() {
    let file = read("b.txt", "1\n (1.5e+00-2e-01j)\n3+4i\n-2j\n5").unwrap();
    let expected = [(1., 0.), (1.5, -0.2), (3., 4.), (0., -2.), (5., 0.)];
    assert_eq!(
        file.into_vector(&[5]).ok(),
        Some(expected.map(|z| Complex64::new(z.0, z.1)).to_vec())
    );
}

#[test]
fn each_fault_has_its_line_and_cause() {
    for (text, parts) in [
        ("1,2,3\n4,5", ["t.csv:2:", "length 2, but the first has 3"]),
        ("1,2,3\n4,5,6,7", ["t.csv:2:", "length 4"]),
        (",a,b\n2,0.5,1\n5,0.25,1", ["t.csv:2:", "no heading"]),
        (",2,3\n4,5,6", ["t.csv:1:1:", "empty cell"]),
        ("a,b,c\n1,2,\n4,5,", ["t.csv:2:5:", "empty cell"]),
        ("n/a\n2", ["t.csv:1:1:", "`n/a`"]),
        ("１．５\n2", ["t.csv:1:1:", "a number"]),
        ("1,2,3\n4,,6", ["t.csv:2:3:", "empty cell"]),
        ("1,2,3\n,5,6", ["t.csv:2:1:", "empty cell"]),
        ("1,two,3\n4,5,6", ["t.csv:1:3:", "`two`"]),
        ("1.O\n2", ["t.csv:1:1:", "`1.O`"]),
        ("nan\n2", ["t.csv:1:1:", "not finite"]),
        ("1\n#N/A\n2", ["t.csv:2:1:", "`#N/A`"]),
        ("1\n2\ntotal", ["t.csv:3:1:", "`total`"]),
        ("1,5;2\n1.250;3", ["t.csv:2:1:", "different marks"]),
        ("12\t1,250", ["t.csv:1:", "thousands"]),
        ("1;1.234,5", ["t.csv:1:3:", "thousands"]),
        ("a,b\n", ["t.csv:", "no row of numbers"]),
        ("\0\0\0\0", ["t.csv:", "not text"]),
    ] {
        assert_refused(read("t.csv", text), &parts);
    }
}
