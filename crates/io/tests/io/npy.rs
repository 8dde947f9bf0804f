use ndarray::array;
use zolotarev_core::Complex64;

use crate::{assert_refused, gzip, read};

fn npy(descriptor: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': {descriptor}, 'fortran_order': {fortran}, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data]
        .concat()
}

fn doubles(shape: &str, values: &[f64]) -> Vec<u8> {
    npy("'<f8'", "False", shape, &values.iter().flat_map(|v| v.to_le_bytes()).collect::<Vec<_>>())
}

#[test]
fn every_type_is_read_in_both_byte_orders() {
    let long = if cfg!(target_arch = "x86_64") { 0xbfff_c000 << 48 } else { 0xbfff_8000 << 96 };
    let cases: [(&str, &[u8], f64); 14] = [
        ("b1", &[1], 1.0),
        ("u1", &[200], 200.0),
        ("i1", &[254], -2.0),
        ("u2", &60_000u16.to_le_bytes(), 6e4),
        ("i2", &(-300i16).to_le_bytes(), -300.0),
        ("u4", &4_000_000_000u32.to_le_bytes(), 4e9),
        ("i4", &(-70_000i32).to_le_bytes(), -7e4),
        ("u8", &10u64.pow(19).to_le_bytes(), 1e19),
        ("i8", &(-5_000_000_000i64).to_le_bytes(), -5e9),
        ("f2", &0xbe00u16.to_le_bytes(), -1.5),
        ("f2", &[1, 0], 1.0 / 16_777_216.0),
        ("f4", &0.375f32.to_le_bytes(), 0.375),
        ("f8", &0.1f64.to_le_bytes(), 0.1),
        ("f16", &u128::to_le_bytes(long), -1.5),
    ];
    for (name, little, expected) in cases {
        for (order, bytes) in
            [('<', little.to_vec()), ('>', little.iter().rev().copied().collect())]
        {
            let file = read("a.npy", npy(&format!("'{order}{name}'"), "False", "(1,)", &bytes));
            assert_eq!(file.unwrap().into_vector::<f64>(&[1]).unwrap(), [expected], "{name}");
            if matches!(name, "f4" | "f8" | "f16") {
                let descriptor = format!("'{order}c{}'", 2 * bytes.len());
                let data = [vec![0; bytes.len()], bytes].concat();
                let file = read("a.npy", npy(&descriptor, "False", "()", &data)).unwrap();
                assert_eq!(file.into_vector::<Complex64>(&[1]).unwrap(), [expected * Complex64::I]);
            }
        }
    }
}

#[test]
fn fortran_order_and_gzip_are_undone() {
    let file = read("a.npy.gz", gzip(npy("'|u1'", "True", "(2, 1, 3)", &[1, 4, 2, 5, 3, 6])));
    let array = file.unwrap().into_array::<f64>().unwrap();
    assert_eq!(array, array![[[1., 2., 3.]], [[4., 5., 6.]]].into_dyn());
    assert!(array.is_standard_layout());
}

#[test]
fn a_vector_has_the_shape_of_the_grid_or_is_flat() {
    let values = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
    let vector =
        |shape| read("b.npy", doubles(shape, &values)).unwrap().into_vector::<f64>(&[2, 3]);
    for shape in ["(2, 3)", "(6,)", "(6, 1)", "(1, 6)"] {
        assert_eq!(vector(shape).unwrap(), values);
    }
    assert_refused(vector("(3, 2)"), &["b.npy:", "(3, 2), the transpose of the (2, 3)"]);
    let short = read("b.npy", doubles("(5,)", &values[1..])).unwrap();
    assert_refused(short.into_vector::<f64>(&[2, 3]), &["(5,)", "(2, 3) or a vector of 6"]);
    let holed = read("b.npy", doubles("(2, 2)", &[0.0, 0.0, f64::NAN, 0.0])).unwrap();
    assert_refused(holed.into_vector::<f64>(&[2, 2]), &["b.npy:", "index [1, 0]"]);
}

#[test]
fn a_stencil_may_have_nan_only_where_it_is_ignored() {
    let stencil =
        |shape, values| read("s.npy", doubles(shape, values)).unwrap().into_stencil::<f64>();
    let outward = [2.0, 2.0, f64::NAN, -1.0, -1.0, f64::NAN];
    assert_eq!(stencil("(3, 2)", &outward).unwrap().centre(), [2.0, 2.0]);
    assert_refused(stencil("(3, 2)", &[2.0, 2.0, 0.0, f64::NAN, -1.0, 0.0]), &["s.npy:", "[1, 1]"]);
    assert_refused(stencil("(2, 3)", &outward), &["s.npy:", "not a stencil"]);
}

#[test]
fn damaged_and_lying_headers_are_refused() {
    let huge = doubles("(1000000000, 1000000000)", &[1.0]);
    let nested = format!("{}{}", "(".repeat(500), ")".repeat(500));
    for (bytes, cause) in [
        (gzip(&huge), "memory"),
        (huge, "holds 8"),
        (gzip(doubles("(2,)", &[1.0])), "declares 16 bytes of data, but the file holds 8"),
        (gzip(doubles("(1,)", &[1.0, 2.0])), "holds 16"),
        (doubles("(0, 3)", &[]), "at least one value"),
        (doubles(&nested, &[]), "damaged"),
        (b"\x93NUMPY\x02\x00\xff\xff\xff\xff{".to_vec(), "damaged"),
        (b"\x93NUMPY".to_vec(), "damaged"),
        (npy("'|O'", "False", "(1,)", &[0; 8]), "type `|O`"),
        (b"PK\x03\x04".to_vec(), ".npz"),
        (b"1,2".to_vec(), "numpy.save"),
    ] {
        assert_refused(read("a.npy", bytes), &["a.npy:", cause]);
    }
}

#[test]
fn every_spelling_of_a_type_and_a_header_is_read() {
    let value =
        |bytes: Vec<u8>| read("a.npy", bytes).unwrap().into_vector::<Complex64>(&[1]).unwrap();
    let pair = [1.5f64.to_ne_bytes(), 2f64.to_ne_bytes()].concat();
    let cases: [(&[&str], &[u8], Complex64); 7] = [
        (&["d", "=d", "f8", "float64", "double", "float"], &pair[..8], 1.5.into()),
        (&[">d"], &1.5f64.to_be_bytes(), 1.5.into()),
        (&["f", "float32", "single"], &1.5f32.to_ne_bytes(), 1.5.into()),
        (&["D", "complex128", "complex"], &pair, Complex64::new(1.5, 2.0)),
        (&["b", "int8"], &[255], (-1.0).into()),
        (&["B", "uint8"], &[255], 255.0.into()),
        (&["q", "int64"], &(-7i64).to_ne_bytes(), (-7.0).into()),
    ];
    for (names, data, expected) in cases {
        for name in names {
            assert_eq!(
                value(npy(&format!("'{name}'"), "False", "(1,)", data)),
                [expected],
                "{name}"
            );
        }
    }
    for header in [
        "{'descr': '=f8', 'fortran_order': False, 'shape': (1L, 1L), }",
        "{u'shape':(1,),u'fortran_order':True,u'descr':u'=f8'}",
        " { \"descr\" : \"=f8\" ,\n\"fortran_order\": False, \"shape\": ( 1 , ) }  \n",
    ] {
        let length = (header.len() as u32).to_le_bytes();
        let file = [b"\x93NUMPY\x03\x00", &length[..], header.as_bytes(), &pair[..8]].concat();
        assert_eq!(value(file), [1.5.into()], "{header}");
    }
}

#[test]
fn gzip_may_be_padded_with_zeros_but_not_followed_by_anything_else() {
    let bytes = doubles("(2,)", &[1.0, 2.0]);
    let padded = [gzip(&bytes[..20]), vec![0; 3], gzip(&bytes[20..]), vec![0; 10_240]].concat();
    assert_eq!(read("a.npy.gz", &padded).unwrap().into_vector::<f64>(&[2]).unwrap(), [1.0, 2.0]);
    assert_refused(read("a.npy.gz", [&padded[..], b"and more text"].concat()), &["damaged"]);
}

#[test]
fn a_mangled_header_is_read_or_refused_by_name() {
    let (mut rng, marks) = (fastrand::Rng::with_seed(5), b"{}()[],:'\"uL019 \n\xc3");
    for _ in 0..1000 {
        let mut bytes = doubles("(2, 1)", &[1.0, 2.0]);
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(6..bytes.len() - 16);
            bytes[at] = marks[rng.usize(..marks.len())];
        }
        match read("a.npy", bytes) {
            Ok(file) => assert_eq!(file.into_vector::<f64>(&[2]).unwrap(), [1.0, 2.0]),
            refused => assert_refused(refused, &["a.npy:"]),
        }
    }
}
