use std::{fs, io};

use ndarray::{ArrayD, array};
use zolotarev_core::{Axis, Complex64, Matrix, Pattern, Scalar, Shape, Stencil};
use zolotarev_io::*;

use crate::assert_refused;

fn assert_round_trips<T: Scalar>(array: ArrayD<T>) {
    let folder = tempfile::tempdir().unwrap();
    for name in ["u.npy", "u.CSV", "u.tsv", "u.txt", "u.mtx"] {
        let path = folder.path().join(name);
        write_array(&path, &array).unwrap();
        let file = DataFile::read(&path).unwrap();
        let axes = |shape: &[usize]| Vec::from_iter(shape.iter().copied().filter(|&n| n > 1));
        assert_eq!(axes(file.shape()), axes(array.shape()));
        let bits = |value: &T| [value.re().to_bits(), value.im().to_bits()];
        let values = file.into_vector::<T>(array.shape()).unwrap();
        assert!(values.iter().map(bits).eq(array.iter().map(bits)), "{name}");
    }
}

#[test]
fn arrays_read_back_bit_for_bit() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut any = || Some(f64::from_bits(rng.u64(..))).filter(|v| v.is_finite()).unwrap_or(-0.0);
    for shape in [&[1][..], &[7], &[1, 4], &[3, 5], &[2, 3, 4], &[90, 100]] {
        assert_round_trips(ArrayD::from_shape_simple_fn(shape, &mut any).reversed_axes());
        assert_round_trips(ArrayD::from_shape_simple_fn(shape, || Complex64::new(any(), any())));
    }
}

#[test]
fn a_matrix_is_written_with_its_duplicates_summed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.mtx");
    let ring = Shape::new(&[2]).unwrap().with_periodic(Axis::X);
    let stencil = Stencil::new(ring, Pattern::Star, vec![3.0, 4.0, -1.0, -1.0, -0.5, 0.1]).unwrap();
    write_matrix(&path, &stencil).unwrap();
    assert!(
        fs::read_to_string(&path).unwrap().ends_with("4\n1 1 3.0\n1 2 -1.5\n2 1 -0.9\n2 2 4.0\n")
    );
    assert_eq!(DataFile::read(&path).unwrap().into_sparse().unwrap(), stencil.to_sparse());
    assert_refused(write_matrix(folder.path().join("a.npy"), &stencil), &["use .mtx"]);
}

#[test]
fn vtk_files_hold_the_coordinates_and_keep_names_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let (field, nodes) = (array![[1.0, 2.0]], [&[0.0, 0.5][..], &[4.0]]);
    let written = |name| {
        write_field(folder.path().join(name), "a \"<b>\n", &field, &nodes).unwrap();
        fs::read(folder.path().join(name)).unwrap().escape_ascii().to_string()
    };
    let bytes = |values: [f64; 2]| values.map(f64::to_be_bytes).concat().escape_ascii().to_string();
    let legacy = written("u.vtk");
    assert!(legacy.contains(&format!("2 1 1\\nX_COORDINATES 2 double\\n{}", bytes([0.0, 0.5]))));
    assert!(legacy.contains("SCALARS a%20%22<b>%0A double 1"));
    assert!(legacy.contains(&format!("default\\n{}", bytes([1.0, 2.0]))));
    let xml = written("u.vtr");
    assert!(xml.contains("a &#34;&#60;b&#62; ") && xml.contains(&bytes([0.0, 0.5])));
    assert_refused(write_field(folder.path().join("u.vtk"), "u", field.t(), &nodes), &["(2, 1)"]);
}

#[test]
fn a_failed_write_or_a_check_leaves_everything_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("u.csv");
    fs::write(&path, "old").unwrap();
    let failing = |out: &mut dyn io::Write| {
        out.write_all(&[0; 200_000])?;
        Err(io::ErrorKind::StorageFull.into())
    };
    assert_refused(write_atomically(&path, failing), &["u.csv: cannot write"]);
    check_array_output(&path).unwrap();
    check_array_output(folder.path().join("new.npy")).unwrap();
    assert_refused(check_array_output(folder.path().join("u.xls")), &["u.xls:", ".npy"]);
    assert_refused(check_output(folder.path().join("missing/u.npy")), &["no folder"]);
    assert_refused(check_output(folder.path()), &["directory"]);
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn permissions_and_links_are_as_for_an_ordinary_write() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [ordinary, ours, link] = ["a", "b", "c"].map(|name| folder.path().join(name));
    let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    fs::write(&ordinary, "").unwrap();
    write_atomically(&ours, |out| out.write_all(b"1")).unwrap();
    assert_eq!(mode(&ours), mode(&ordinary));
    fs::set_permissions(&ours, PermissionsExt::from_mode(0o640)).unwrap();
    symlink("b", &link).unwrap();
    write_atomically(&link, |out| out.write_all(b"2")).unwrap();
    assert!(link.is_symlink());
    assert_eq!((fs::read(&ours).unwrap(), mode(&ours)), (b"2".to_vec(), 0o640));
}

#[test]
fn a_legacy_vtk_file_has_its_further_fields_where_any_reader_takes_them() {
    let folder = tempfile::tempdir().unwrap();
    let (path, fields) = (folder.path().join("u.vtk"), array![[1.0, 2.0], [3.0, 4.0], [5.0, 6.0]]);
    write_fields(&path, &["a", "b", "c"], &fields, &[&[0.0, 1.0]]).unwrap();
    let text = fs::read(&path).unwrap().escape_ascii().to_string();
    assert_eq!(text.matches("SCALARS").count(), 1);
    assert!(
        text.contains("FIELD others 2\\nb 1 2 double\\n") && text.contains("\\nc 1 2 double\\n")
    );
}

#[cfg(unix)]
#[test]
fn a_file_with_two_names_is_rewritten_in_place_or_left_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let [path, other] = ["a", "b"].map(|name| folder.path().join(name));
    fs::write(&path, "old").unwrap();
    fs::hard_link(&path, &other).unwrap();
    let mut rng = fastrand::Rng::with_seed(4);
    for length in [200_001, 150_000, 2, 0, 9] {
        let bytes: Vec<u8> = std::iter::repeat_with(|| rng.u8(..)).take(length).collect();
        write_atomically(&path, |out| out.write_all(&bytes)).unwrap();
        let failing = |out: &mut dyn io::Write| {
            out.write_all(&[0; 100_000])?;
            Err(io::ErrorKind::StorageFull.into())
        };
        assert_refused(write_atomically(&path, failing), &["cannot write"]);
        assert!(fs::read(&other).unwrap() == bytes);
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}
