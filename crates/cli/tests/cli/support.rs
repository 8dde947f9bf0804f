//! Running the binary in a folder of its own.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;
use zolotarev::Scalar;
use zolotarev::io::{DataFile, write_array};
use zolotarev::ndarray::{ArrayD, AsArray, Dimension};

/// A small problem that the scheme solves exactly.
pub(crate) const PLATE: &str = r#"[grid]
x = { from = 0, to = 2, cells = 24 }
y = { from = 0, to = 1, cells = 16 }

[equation]
diffusion = 1
source = -2
exact = "x^2 + 3*y"

[boundary]
default = { dirichlet = "x^2 + 3*y" }
"#;

pub(crate) struct Folder(TempDir);

impl Folder {
    /// A folder with `plate.toml`.
    pub(crate) fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("plate.toml", PLATE);
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn save<'a, T: Scalar, D: Dimension>(
        &self,
        name: &str,
        array: impl AsArray<'a, T, D>,
    ) {
        write_array(self.path(name), array).unwrap();
    }

    pub(crate) fn load<T: Scalar>(&self, name: &str) -> ArrayD<T> {
        DataFile::read(self.path(name)).unwrap().into_array().unwrap()
    }

    /// Writes a real matrix from entries that are indexed from zero.
    pub(crate) fn save_matrix(&self, name: &str, order: usize, entries: &[(usize, usize, f64)]) {
        let lines: String =
            entries.iter().map(|(i, j, value)| format!("{} {} {value}\n", i + 1, j + 1)).collect();
        let banner = "%%MatrixMarket matrix coordinate real general";
        self.write(name, &format!("{banner}\n{order} {order} {}\n{lines}", entries.len()));
    }

    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_zolotarev"));
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command
    }

    /// Standard output and standard error of a run that must end with `status`.
    #[track_caller]
    pub(crate) fn run(&self, arguments: &str, status: i32) -> [String; 2] {
        let Output { status: found, stdout, stderr } = self.command(arguments).output().unwrap();
        let streams = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(found.code(), Some(status), "{arguments}\n{}", streams.concat());
        streams
    }

    #[track_caller]
    pub(crate) fn json(&self, arguments: &str, status: i32) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json"), status)[0]).unwrap()
    }

    /// Checks that a run ends with status 2, prints no result and mentions each of `parts`.
    #[track_caller]
    pub(crate) fn refuses(&self, arguments: &str, parts: &[&str]) {
        let [result, message] = self.run(arguments, 2);
        assert_eq!(result, "");
        assert_mentions(&message, parts);
    }
}

#[track_caller]
pub(crate) fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

#[track_caller]
pub(crate) fn number(json: &Value, field: &str) -> f64 {
    json[field].as_f64().unwrap_or_else(|| panic!("no number `{field}` in {json}"))
}

pub(crate) fn norm<T: Scalar>(values: impl IntoIterator<Item = T>) -> f64 {
    values.into_iter().map(T::abs_squared).sum::<f64>().sqrt()
}
