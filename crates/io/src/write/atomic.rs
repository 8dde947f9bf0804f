//! Replacing a file in one step.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::{Error, Fault};

/// Checks that `path` can be written, without changing it. Call this before a long computation.
pub fn check_output(path: impl AsRef<Path>) -> Result<(), Error> {
    let path = path.as_ref();
    Target::prepare(path).map(drop).map_err(|error| Fault::Write(error).in_file(path))
}

/// Creates or replaces the file at `path` with what `write` produces.
///
/// The bytes go to a temporary file beside it, which is renamed once it is complete, so a failure
/// leaves the old file as it was. A replaced file keeps its permissions, and a symbolic link is
/// followed. A device or a pipe is written directly.
pub fn write_atomically(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let path = path.as_ref();
    let _span = tracing::debug_span!("write", path = %path.display()).entered();
    let written = Target::prepare(path).and_then(|target| target.write(write));
    written.map_err(|error| Fault::Write(error).in_file(path))
}

enum Target {
    Stream(PathBuf),
    File { path: PathBuf, temporary: NamedTempFile, replaces: bool },
}

impl Target {
    fn prepare(path: &Path) -> io::Result<Self> {
        let old = match fs::metadata(path) {
            Ok(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Ok(old) if !old.is_file() => return Ok(Self::Stream(path.to_owned())),
            Ok(old) => Some(old),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        if old.is_some() {
            // Renaming would replace even a file that is protected against writing.
            File::options().append(true).open(path)?;
        }
        let mut path = std::path::absolute(path)?;
        while let Ok(linked) = fs::read_link(&path) {
            path.pop();
            path.push(linked);
        }
        let folder = path.parent().unwrap_or(&path);
        if !folder.is_dir() {
            let message = format!("there is no folder {}; create it first", folder.display());
            return Err(io::Error::new(io::ErrorKind::NotFound, message));
        }
        // Opened as any new file is, and so with the usual permissions rather than private ones.
        let create = |name: &Path| File::create_new(name);
        let mut builder = tempfile::Builder::new();
        let temporary = builder.prefix(".zolotarev-").suffix(".tmp").make_in(folder, create)?;
        if let Some(old) = &old {
            temporary.as_file().set_permissions(old.permissions())?;
        }
        Ok(Self::File { path, temporary, replaces: old.is_some() })
    }

    fn write(self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let fill = |file: &File| {
            let mut buffered = BufWriter::with_capacity(64 << 10, file);
            write(&mut buffered)?;
            buffered.flush()
        };
        match self {
            Self::Stream(path) => fill(&File::options().write(true).open(path)?),
            Self::File { path, temporary, replaces } => {
                fill(temporary.as_file())?;
                // Waiting for the disk is worth it only when there is an old result to lose.
                if replaces {
                    temporary.as_file().sync_data()?;
                }
                temporary.persist(path).map(drop).map_err(|error| error.error)
            }
        }
    }
}
