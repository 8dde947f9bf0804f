//! `cargo xtask reproduce`: the papers' results, recomputed through the public interface.
//!
//! A paper is a list of sections, each a function that adds text, tables and figures to a
//! [`Page`]. A [`Cell`](table::Cell) of a table sets our value beside the printed one and judges
//! it. The files are [`Draft`]s, which know how far a stored copy may differ and still be current.

mod draft;
mod figure;
mod files;
mod page;
mod papers;
mod runs;
mod table;

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;

use draft::Draft;
use files::Folder;
use page::Page;
use papers::PAPERS;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// The paper; all of them if left out
    #[arg(value_parser = PossibleValuesParser::new(PAPERS.iter().map(|paper| paper.name)))]
    name: Option<String>,
    /// Write nothing, and fail if a page is stale
    #[arg(long)]
    check: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let folder = Folder::new(crate::root().join("docs").join("papers"), arguments.check);
    let is_chosen = |name| arguments.name.as_ref().is_none_or(|chosen| chosen == name);
    let mut mismatches = Vec::new();
    let mut stale = Vec::from_iter(folder.put("README.md", &index())?);
    for paper in PAPERS.iter().filter(|paper| is_chosen(paper.name)) {
        let started = Instant::now();
        let mut page = Page::new(paper, !arguments.check);
        for section in paper.sections {
            section(&mut page).with_context(|| format!("cannot reproduce {}", paper.name))?;
        }
        if !arguments.check {
            print!("{}", page.transcript());
        }
        println!("{}: {} ({:.1} s)", paper.name, page.tally(), started.elapsed().as_secs_f64());
        mismatches.extend_from_slice(page.mismatches());
        stale.extend(folder.put(&format!("{}.md", paper.name), &page.draft())?);
        stale.extend(folder.put_figures(paper.name, page.figures())?);
    }
    for mismatch in &mismatches {
        eprintln!("mismatch: {mismatch}");
    }
    for file in &stale {
        eprintln!("stale: {file}");
    }
    ensure!(mismatches.is_empty(), "some results differ from the papers for no known reason");
    ensure!(stale.is_empty(), "docs/papers is stale; run `cargo xtask reproduce`");
    Ok(())
}

fn index() -> Draft {
    let mut draft = Draft::from(include_str!("index.md"));
    for paper in PAPERS {
        let (name, authors, subject) = (paper.name, paper.authors, paper.subject);
        draft.push_str(&format!("| [{authors}]({name}.md) | `{name}` | {subject} |\n"));
    }
    draft
}
