//! Replacing a file so that a failure leaves the old one.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;
use zolotarev_kernels::internal::catch_exhaustion;

use super::stream::Stream;
use crate::memory::exhausted;
use crate::{Error, Fault};

const BUFFER: usize = 64 << 10;

/// Checks that `path` can be written, without changing it. Call this before a long computation.
pub fn check_output(path: impl AsRef<Path>) -> Result<(), Error> {
    let path = path.as_ref();
    Target::prepare(path).map(drop).map_err(|error| Fault::Write(error).in_file(path))
}

/// Creates or replaces the file at `path` with what `write` produces. A failure leaves the old file
/// as it was.
///
/// The bytes go to a temporary file beside it, which is renamed once it is complete. A replaced file
/// keeps its permissions and its owner, and a symbolic link is followed. A file that no other can
/// stand in for, as in a read-only folder or with several hard links, is rewritten in place.
///
/// A device or a pipe is written directly, and it is no error if its reader leaves early. So is a file
/// that is the process's standard output, or is named like `/dev/fd/3`, which keeps what it holds.
pub fn write_atomically(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let path = path.as_ref();
    let _span = tracing::debug_span!("write", path = %path.display()).entered();
    let fill = |file: &File| {
        let mut buffered = BufWriter::with_capacity(BUFFER, file);
        catch_exhaustion(|| write(&mut buffered))
            .map_err(exhausted)
            .map_err(io::Error::other)??;
        buffered.flush()
    };
    let written = Target::prepare(path).and_then(|target| target.write(fill));
    written.map_err(|error| error.downcast().unwrap_or_else(Fault::Write).in_file(path))
}

enum Target {
    Stream(Stream),
    Renamed { path: PathBuf, temporary: NamedTempFile, replaces: bool },
    InPlace(File),
}

impl Target {
    fn prepare(path: &Path) -> io::Result<Self> {
        let old = match fs::metadata(path) {
            Ok(old) if old.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(old) => Some(old),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
        let links = Vec::from_iter(std::iter::successors(Some(std::path::absolute(path)?), follow));
        let end = links[links.len() - 1].clone();
        let Some(old) = old else {
            return Ok(Self::Renamed { temporary: beside(&end)?, path: end, replaces: false });
        };
        if let Some(stream) = Stream::at(path, &old, &links)? {
            return Ok(Self::Stream(stream));
        }
        // Renaming would replace even a file that is protected against writing.
        File::options().write(true).open(path)?;
        match beside(&end).ok().filter(|new| stand_in(new.as_file(), &old).is_ok()) {
            Some(temporary) => Ok(Self::Renamed { path: end, temporary, replaces: true }),
            None => open_in_place(path).map(Self::InPlace),
        }
    }

    fn write(self, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
        match self {
            Self::Stream(stream) => match fill(&stream.open()?) {
                // A reader such as `head` has had all that it wants.
                Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
                written => written,
            },
            Self::InPlace(file) => rewrite(&file, fill),
            Self::Renamed { path, temporary, replaces } => {
                fill(temporary.as_file())?;
                // Waiting for the disk is worth it only when there is an old result to lose.
                if replaces {
                    temporary.as_file().sync_data()?;
                }
                match temporary.persist(&path) {
                    Ok(_) => Ok(()),
                    // Only now does it show that the file is mounted by itself, as in a container.
                    Err(refused) if replaces => rewrite(&open_in_place(&path)?, |mut file| {
                        io::copy(&mut refused.file.reopen()?, &mut file).map(drop)
                    }),
                    Err(refused) => Err(refused.error),
                }
            }
        }
    }
}

/// A temporary file in the folder of `path`.
fn beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().unwrap_or(path);
    if !folder.is_dir() {
        let message = format!("there is no folder {}; create it first", folder.display());
        return Err(io::Error::new(ErrorKind::NotFound, message));
    }
    // Opened as any new file is, and so with the usual permissions rather than private ones.
    let create = |name: &Path| File::create_new(name);
    tempfile::Builder::new().prefix(".zolotarev-").suffix(".tmp").make_in(folder, create)
}

/// Makes `new` fit to take the place of `old`, if it can be.
fn stand_in(new: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        if old.nlink() > 1 {
            return Err(ErrorKind::TooManyLinks.into());
        }
        let owners = |file: &Metadata| (file.uid(), file.gid());
        if owners(&new.metadata()?) != owners(old) {
            fchown(new, Some(old.uid()), Some(old.gid()))?;
        }
    }
    new.set_permissions(old.permissions())
}

fn open_in_place(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).open(path)
}

/// Replaces the contents of `file`. The new ones go after the old, and move to the front only once
/// they are complete, so that a full disk loses nothing.
fn rewrite(mut file: &File, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    let old_length = file.seek(SeekFrom::End(0))?;
    if let Err(error) = fill(file).and_then(|()| file.sync_data()) {
        file.set_len(old_length)?;
        return Err(error);
    }
    let length = file.stream_position()? - old_length;
    let mut buffer = vec![0; BUFFER];
    for start in (0..length).step_by(BUFFER) {
        let piece = &mut buffer[..(length - start).min(BUFFER as u64) as usize];
        file.seek(SeekFrom::Start(old_length + start))?;
        file.read_exact(piece)?;
        file.seek(SeekFrom::Start(start))?;
        file.write_all(piece)?;
    }
    file.set_len(length)
}
