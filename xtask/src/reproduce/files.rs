//! Writes drafts to the folder of pages, or compares them with what it holds.

use std::fs;
use std::io::ErrorKind;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::draft::Draft;

#[derive(Debug)]
pub(super) struct Folder {
    path: PathBuf,
    only_compare: bool,
}

impl Folder {
    pub(super) fn new(path: PathBuf, only_compare: bool) -> Self {
        Self { path, only_compare }
    }

    /// Brings a file up to date. If it may only compare, it says how the file is stale.
    pub(super) fn put(&self, name: &str, draft: &Draft) -> Result<Option<String>> {
        let path = self.path.join(name);
        if !self.only_compare {
            let written = fs::create_dir_all(path.parent().unwrap_or(&self.path))
                .and_then(|()| fs::write(&path, draft.text()));
            written.with_context(|| format!("cannot write {}", path.display()))?;
            return Ok(None);
        }
        match fs::read_to_string(&path) {
            // Git may check text out with either kind of line end.
            Ok(stored) => Ok(draft
                .first_stale_line(&stored.replace("\r\n", "\n"))
                .map(|line| format!("{name} differs from line {line} on"))),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                Ok(Some(format!("{name} is missing")))
            }
            Err(error) => Err(error).with_context(|| format!("cannot read {}", path.display())),
        }
    }

    /// As [`put`](Self::put) for all figures of a paper. Any other figure in their folder is stale.
    pub(super) fn put_figures(
        &self,
        paper: &str,
        figures: &[(String, Draft)],
    ) -> Result<Vec<String>> {
        let mut stale = Vec::new();
        for (name, draft) in figures {
            stale.extend(self.put(&format!("{paper}/{name}"), draft)?);
        }
        for entry in fs::read_dir(self.path.join(paper)).into_iter().flatten() {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().into_owned();
            if !name.ends_with(".svg") || figures.iter().any(|(drawn, _)| *drawn == name) {
                continue;
            }
            if self.only_compare {
                stale.push(format!("{paper}/{name} belongs to no page"));
            } else {
                fs::remove_file(entry.path()).with_context(|| format!("cannot remove {name}"))?;
            }
        }
        Ok(stale)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_check_finds_what_writing_mends_and_changes_nothing() {
        let directory = tempfile::tempdir().unwrap();
        let [checker, writer] =
            [true, false].map(|only| Folder::new(directory.path().into(), only));
        let figure = |name: &str, text| [(name.to_owned(), Draft::from(text))];
        let check = |figures: &[_]| checker.put_figures("paper", figures).unwrap();
        let (first, changed) = (figure("a.svg", "x\ny\n"), figure("a.svg", "x\nz\n"));
        let renamed = figure("b.svg", "x\ny\n");

        assert_eq!(check(&first), ["paper/a.svg is missing"]);
        writer.put_figures("paper", &first).unwrap();
        assert_eq!(check(&changed), ["paper/a.svg differs from line 2 on"]);
        assert_eq!(check(&renamed), ["paper/b.svg is missing", "paper/a.svg belongs to no page"]);
        assert!(check(&first).is_empty());
        writer.put_figures("paper", &renamed).unwrap();
        assert!(check(&renamed).is_empty());
    }
}
