//! Finds the bundled problems. `problems` is a link to the repository's `examples`, which
//! `cargo package` turns into a folder and a checkout without symbolic links into a plain file.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_folder = std::path::Path::new("problems").is_dir();
    let folder = if is_folder { "problems" } else { "../../examples" };
    println!("cargo::rustc-env=PROBLEMS={folder}");
}
