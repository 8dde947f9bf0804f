//! The files that a command is asked to write.

use std::fs;
use std::path::{self, Path, PathBuf};

use zolotarev::io::ProblemFile;

use crate::exit::Failure;

/// Checks that no output would replace another, or one of the `inputs`.
pub(crate) fn check_distinct(
    inputs: &[Option<&Path>],
    outputs: &[Option<&Path>],
) -> Result<(), Failure> {
    let mut taken: Vec<_> = inputs.iter().flatten().map(|path| resolved(path)).collect();
    for output in outputs.iter().flatten() {
        let is_stream = fs::metadata(output).is_ok_and(|found| !found.is_file());
        if !is_stream && taken.contains(&resolved(output)) {
            let name = output.display();
            return Err(format!("{name}: this file is named twice, and would be overwritten; give each output its own name").into());
        }
        taken.push(resolved(output));
    }
    Ok(())
}

/// Checks that no output would replace an array that the problem `file` reads.
pub(crate) fn check_spares_data(
    file: &ProblemFile,
    outputs: &[Option<&Path>],
) -> Result<(), Failure> {
    check_distinct(&Vec::from_iter(file.data_files().iter().map(|path| Some(&**path))), outputs)
}

/// The path without links or `..`, even if the file does not exist yet.
fn resolved(path: &Path) -> PathBuf {
    let path = path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or(path)
}
