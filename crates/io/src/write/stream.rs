//! Outputs that are written as they come: devices, pipes, and files that the process has open.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

pub(super) enum Stream {
    Open(File),
    /// It is opened late, since a pipe waits for its reader and closing it ends the data.
    Named(PathBuf),
}

impl Stream {
    /// The stream at `path`, where `found` is, unless that is an ordinary file. `links` are the paths
    /// that lead to it.
    pub(super) fn at(path: &Path, found: &Metadata, links: &[PathBuf]) -> io::Result<Option<Self>> {
        if let Some(file) = standard_stream(found) {
            return Ok(Some(Self::Open(file)));
        }
        if !found.is_file() {
            #[cfg(unix)]
            rustix::fs::access(path, rustix::fs::Access::WRITE_OK)?;
            return Ok(Some(Self::Named(path.to_owned())));
        }
        let append = || File::options().append(true).open(path).map(Self::Open);
        links.iter().any(|link| names_descriptor(link)).then(append).transpose()
    }

    pub(super) fn open(self) -> io::Result<File> {
        match self {
            Self::Open(file) => Ok(file),
            Self::Named(path) => File::options().write(true).open(path),
        }
    }
}

/// Standard output or standard error, if it goes to the file `found`. The copy shares its position,
/// so that what is printed before and after stays in order.
#[cfg(unix)]
fn standard_stream(found: &Metadata) -> Option<File> {
    use std::io::Write;
    use std::os::fd::{AsFd, BorrowedFd};
    use std::os::unix::fs::MetadataExt;

    let if_same = |stream: BorrowedFd<'_>| {
        let file = File::from(stream.try_clone_to_owned().ok()?);
        let own = file.metadata().ok()?;
        ((own.dev(), own.ino()) == (found.dev(), found.ino())).then_some(file)
    };
    let output = if_same(io::stdout().as_fd()).inspect(|_| drop(io::stdout().flush()));
    output.or_else(|| if_same(io::stderr().as_fd()))
}

#[cfg(not(unix))]
fn standard_stream(_: &Metadata) -> Option<File> {
    None
}

/// Whether `path` is like `/dev/fd/3`.
fn names_descriptor(path: &Path) -> bool {
    let folder = path.parent().and_then(|folder| folder.canonicalize().ok()).unwrap_or_default();
    folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
}
