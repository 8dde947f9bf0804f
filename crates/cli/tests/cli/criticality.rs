//! `zolotarev criticality`

use std::fs;

use crate::support::{Folder, assert_mentions, number};

/// The reference power of each fuel assembly in the two-dimensional IAEA benchmark.
const IAEA_POWER: [&[f64]; 8] = [
    &[0.7456, 1.3097, 1.4537, 1.2108, 0.6100, 0.9351, 0.9343, 0.7549],
    &[1.3097, 1.4351, 1.4799, 1.3149, 1.0697, 1.0361, 0.9503, 0.7357],
    &[1.4537, 1.4799, 1.4694, 1.3451, 1.1792, 1.0705, 0.9750, 0.6922],
    &[1.2108, 1.3149, 1.3451, 1.1928, 0.9670, 0.9064, 0.8462],
    &[0.6100, 1.0697, 1.1792, 0.9670, 0.4706, 0.6855, 0.5972],
    &[0.9351, 1.0361, 1.0705, 0.9064, 0.6855, 0.5850],
    &[0.9343, 0.9503, 0.9750, 0.8462, 0.5972],
    &[0.7549, 0.7357, 0.6922],
];

const CORE: &str = r#"[core]
x = [10, 20, 20]
y = [30, 20]
mesh = 5
map = """
1 1 2
1 2 0
"""

[boundary]
x_min = "reflective"
default = { robin = 0.4692 }

[materials.1]
diffusion = [1.5, 0.4]
absorption = [0.010, 0.080]
nu_fission = [0, 0.135]
scattering = [[0, 0.02], [0, 0]]

[materials.2]
diffusion = [2, 0.3]
absorption = [0, 0.01]
scattering = [[0, 0.04], [0, 0]]
"#;

fn folder_with(core: &str) -> Folder {
    let folder = Folder::new();
    folder.write("c.toml", core);
    folder
}

fn bundled(name: &str) -> Folder {
    folder_with(&Folder::new().run(&format!("example {name}"), 0)[0])
}

#[test]
fn the_iaea_benchmark_has_its_reference_eigenvalue_and_powers() {
    let report = bundled("iaea-2d").json("criticality c.toml", 0);
    assert!((number(&report, "k_effective") - 1.029585).abs() < 2e-5, "{report}");
    assert!(number(&report, "relative_residual") <= 1e-8 && number(&report, "iterations") <= 25.0);
    // ARPACK's two eigenvalues on this mesh are 1.02960192 and 1.00270414.
    assert!((number(&report, "k_effective") - 1.02960192).abs() < 1e-8);
    assert!((number(&report, "dominance_ratio") - 1.00270414 / 1.02960192).abs() < 1e-5);
    for (row, column) in (0..9).flat_map(|row| (0..9).map(move |column| (row, column))) {
        let expected = IAEA_POWER.get(row).and_then(|powers| powers.get(column)).unwrap_or(&0.0);
        assert!((report["power"][row][column].as_f64().unwrap() - expected).abs() < 0.005);
    }
}

#[test]
fn a_core_in_layers_has_a_power_for_each_entry_with_a_mean_of_one() {
    let report = bundled("iaea-3d").json("criticality c.toml --mesh 10", 0);
    let (mut total, mut fuel) = (0.0, 0.0);
    for (layer, height) in [20.0, 260.0, 80.0, 20.0].into_iter().enumerate() {
        for (row, column) in (0..9).flat_map(|row| (0..9).map(move |column| (row, column))) {
            let power = report["power"][layer][row][column].as_f64().unwrap();
            let volume =
                [row, column].iter().fold(height, |v, &at| v * if at == 0 { 0.5 } else { 1.0 });
            total += power * volume;
            fuel += if power > 0.0 { volume } else { 0.0 };
        }
    }
    assert_eq!(fuel, 340.0 * 177.0 / 4.0);
    assert!((total / fuel - 1.0).abs() < 1e-12);
}

#[test]
fn the_fluxes_and_the_matrices_are_written() {
    let folder = folder_with(CORE);
    let outputs = "--out f.npy --adjoint a.npy --loss-matrix l.mtx --fission-matrix f.mtx";
    let report = folder.json(&format!("criticality c.toml {outputs}"), 0);
    let k = number(&report, "k_effective");
    assert!((number(&report["adjoint"], "k_effective") - k).abs() < 1e-7);
    let [loss, fission] = ["l.mtx", "f.mtx"].map(|name| folder.load::<f64>(name));
    let balance = (loss - fission / k).into_shape_with_order((242, 242)).unwrap();
    for (name, matrix) in [("f.npy", balance.view()), ("a.npy", balance.t())] {
        let flux = folder.load::<f64>(name);
        assert_eq!(flux.shape(), [2, 11, 11]);
        assert!(
            matrix.dot(&flux.flatten()).iter().all(|defect| defect.abs() < 1e-6 * flux[[0, 3, 0]])
        );
    }

    let [text, _] =
        folder.run("criticality c.toml --out f.vtk --adjoint a.vtr --method adi-single", 0);
    assert_mentions(&text, &[&format!("{k:.8}")[..7], "Shifts, group 2", "Power"]);
    let contents =
        |name| String::from_utf8_lossy(&fs::read(folder.path(name)).unwrap()).into_owned();
    assert_mentions(
        &contents("f.vtk"),
        &["POINT_DATA 121", "SCALARS flux_1", "flux_2 1 121 double"],
    );
    assert_mentions(&contents("a.vtr"), &["Name=\"adjoint_2\""]);
}

#[test]
fn a_core_of_any_dimension_is_drawn() {
    let slab = CORE.replace("y = [30, 20]\n", "").replace("1 2 0\n", "");
    for (folder, last) in [
        (folder_with(&slab), "group 2"),
        (folder_with(CORE), "Flux of group 2"),
        (bundled("iaea-3d"), "Flux of group 2 at z = 160"),
    ] {
        folder.run("criticality c.toml --mesh 20 --plot p.svg", 0);
        assert_mentions(&folder.read("p.svg"), &["Materials", "Power", last]);
    }
}

#[test]
fn an_unfinished_solve_writes_no_flux() {
    let folder = folder_with(CORE);
    let report = folder.json("criticality c.toml --max-iter 1 --out f.npy", 1);
    assert_eq!(report["status"], "iteration-limit");
    assert!(!folder.path("f.npy").exists());
}

#[test]
fn a_source_is_multiplied_only_by_a_subcritical_core() {
    let medium = |nu_fission| {
        folder_with(&format!(
            "core = {{ x = [10], mesh = 1, map = '1' }}
            boundary.default = 'reflective'
            materials.1 = {{ diffusion = [1], absorption = [0.5], nu_fission = [{nu_fission}], source = [3] }}"
        ))
    };
    let folder = medium(0.4);
    assert_eq!(folder.json("criticality c.toml --out f.npy", 0)["problem"], "fixed-source");
    assert!(folder.load::<f64>("f.npy").iter().all(|flux| (flux - 30.0).abs() < 1e-5));
    medium(0.6).refuses("criticality c.toml", &["c.toml", "k is 1.2"]);
}

#[test]
fn a_faulty_core_is_refused_with_its_place() {
    for (old, new, parts) in [
        ("1 2 0", "1 7 0", ["c.toml:7:3: core.map", "material 7 in row 2, column 2"]),
        ("1 2 0", "1 2", ["c.toml:7:1: core.map", "row 2 of the map has length 2"]),
        ("1 2 0", "1 b 0", ["c.toml:7:3", "`b`"]),
        ("1 2 0\n", "", ["c.toml:5:7", "`y` has length 2"]),
        ("[2, 0.3]", "[2]", ["c.toml:21:13: materials.2.diffusion", "number of groups is 2"]),
        ("0.04], [0, 0]", "0.04], [0]", ["materials.2.scattering[1]", "length 1"]),
        ("0.080", "-0.08", ["c.toml:16:22: materials.1.absorption[1]", "-0.08"]),
        ("0.135", "0", ["c.toml:14", "no material in the map has fission"]),
        ("[30, 20]", "[30, 0]", ["core.y[1]", "positive"]),
        ("mesh = 5", "mesh = 1e-5", ["core.mesh", "memory"]),
        ("mesh = 5", "mesh = 5\nz = [1]", ["core.map", "`maps` with `z`"]),
        ("0.4692", "-1", ["boundary.default.robin", "-1"]),
        ("default", "y_max", ["boundary", "`default` is missing"]),
        ("reflective", "reflecting", ["boundary.x_min", "did you mean `reflective`"]),
        ("nu_fission", "nufission", ["materials.1.nufission", "did you mean `nu_fission`"]),
        ("materials.2", "materials.water", ["materials.water", "a number"]),
    ] {
        folder_with(&CORE.replace(old, new)).refuses("criticality c.toml", &parts);
    }
}
