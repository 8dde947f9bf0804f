//! Pictures.

use std::fs::File;
use std::io::BufReader;

use zolotarev::Complex64;
use zolotarev::ndarray::ArrayD;

use crate::support::{Folder, PLATE, assert_mentions};

#[test]
fn a_png_shows_the_solution_the_right_way_up() {
    let folder = Folder::new();
    folder.run("solve plate.toml --plot u.png", 0);
    let file = BufReader::new(File::open(folder.path("u.png")).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    assert_eq!([frame.width, frame.height], [1080, 420]);
    // The solution grows with x and y, and the green of the colour scale grows with the value.
    let green = |x: usize, y: usize| pixels[y * frame.line_size + 3 * x + 1];
    assert!(green(100, 280) < green(100, 135) && green(100, 135) < green(420, 135));
}

#[test]
fn an_svg_has_the_history_against_the_prediction() {
    let folder = Folder::new();
    folder.run("solve plate.toml --method adi --plot u.svg", 0);
    assert_mentions(
        &folder.read("u.svg"),
        &["plate.toml", "observed", "predicted", "guaranteed", "tolerance"],
    );
    folder.run("solve plate.toml --method cg --precond none --max-iter 3 --plot u.svg", 1);
    assert_mentions(&folder.read("u.svg"), &["not solved", "observed"]);
    folder.refuses("solve missing.toml --plot u.pdf", &["u.pdf", ".svg or .png"]);
}

#[test]
fn three_dimensions_show_the_middle_layer() {
    let folder = Folder::new();
    folder.write("p.toml", &PLATE.replace("[grid]", "[grid]\nz = { from = 0, to = 3, cells = 4 }"));
    folder.run("solve p.toml --plot u.svg", 0);
    assert_mentions(&folder.read("u.svg"), &["z = 1.5"]);
}

#[test]
fn degenerate_and_extreme_solutions_are_drawn() {
    let folder = Folder::new();
    for shape in [&[3, 9][..], &[5, 1, 1], &[5, 6, 1], &[5, 2, 2], &[7, 3, 1, 4]] {
        folder.save("A.npy", &ArrayD::from_shape_fn(shape, |index| f64::from(index[0] == 0)));
        for size in [0.0, 1e-150, 1e150] {
            folder.save("b.npy", &ArrayD::from_elem(&shape[1..], Complex64::new(size, -size)));
            folder.run("solve A.npy --rhs b.npy --plot u.svg", 0);
            let svg = folder.read("u.svg");
            assert!(svg.ends_with("</svg>\n") && !svg.contains("NaN"), "{shape:?}, {size}");
        }
    }
}

#[cfg(unix)]
#[test]
fn a_file_name_stays_text() {
    let folder = Folder::new();
    folder.save("<b>&\u{1b}.npy", &zolotarev::ndarray::Array2::<f64>::eye(4));
    let [text, _] = folder.run("solve <b>&\u{1b}.npy --plot u.svg", 0);
    assert_mentions(&folder.read("u.svg"), &["&lt;b&gt;&amp;\u{fffd}.npy"]);
    assert!(!text.contains('\u{1b}'));
}

#[test]
fn shifts_are_drawn_with_their_region() {
    let folder = Folder::new();
    for region in ["--interval 2,2", "--interval 1e-12,4", "--rectangle 1,100,20"] {
        folder.run(&format!("shifts {region} --count 4 --plot s.svg"), 0);
        assert_mentions(&folder.read("s.svg"), &["4 shifts", "region", "imaginary part", "bound"]);
    }
}

#[test]
fn a_matrix_is_drawn_on_the_grid_that_is_found_in_it() {
    let folder = Folder::new();
    folder.run("export plate.toml --matrix A.mtx", 0);
    folder.run("solve A.mtx --plot u.svg", 0);
    assert!(folder.read("u.svg").lines().any(|label| label == "j"));
}
