//! The papers. To add to a page, write a function that begins with a heading, and list it among
//! the paper's sections.

mod avdelas_hadjidimos;
mod ma_saad;
mod niethammer_varga;
mod starke;
mod wachspress_habetler;

use anyhow::Result;

use super::page::Page;

type Section = fn(&mut Page) -> Result<()>;

#[derive(Debug)]
pub(super) struct Paper {
    /// On the command line, and of the page's file.
    pub(super) name: &'static str,
    pub(super) authors: &'static str,
    pub(super) citation: &'static str,
    pub(super) subject: &'static str,
    pub(super) sections: &'static [Section],
}

pub(super) static PAPERS: &[Paper] = &[
    wachspress_habetler::PAPER,
    niethammer_varga::PAPER,
    starke::PAPER,
    ma_saad::PAPER,
    avdelas_hadjidimos::PAPER,
];
