//! The page of one paper, as its sections build it.

use anyhow::Result;

use super::draft::Draft;
use super::figure::Figure;
use super::papers::Paper;
use super::table::{Cell, Table, Verdict};

#[derive(Debug)]
pub(super) struct Page {
    paper: &'static Paper,
    measures: bool,
    heading: String,
    body: Draft,
    /// The headings and tables, for a terminal.
    transcript: String,
    figures: Vec<(String, Draft)>,
    verdicts: Vec<Verdict>,
    /// The verdicts with a reason, each with its mark, in the order of their first use.
    notes: Vec<(Verdict, String)>,
    mismatches: Vec<String>,
}

impl Page {
    /// An empty page. Unless it `measures`, its [`times`](Self::times) are left out.
    pub(super) fn new(paper: &'static Paper, measures: bool) -> Self {
        Self {
            paper,
            measures,
            heading: String::new(),
            body: Draft::default(),
            transcript: String::new(),
            figures: Vec::new(),
            verdicts: Vec::new(),
            notes: Vec::new(),
            mismatches: Vec::new(),
        }
    }

    pub(super) fn heading(&mut self, heading: &str) {
        heading.clone_into(&mut self.heading);
        self.body.push_str(&format!("\n## {heading}\n"));
        self.transcript += &format!("\n{}: {heading}\n\n", self.paper.authors);
    }

    /// Adds a line that tells the next table from others in its section.
    pub(super) fn caption(&mut self, caption: &str) {
        self.text(caption);
        self.transcript += &format!("{caption}\n");
    }

    /// Adds a paragraph, without the indentation that it has in the source.
    pub(super) fn text(&mut self, paragraph: &str) {
        self.body.push_str(&format!("\n{}\n", unindent(paragraph, "\n")));
    }

    /// Adds a table, and below it the reasons that no earlier table gave.
    pub(super) fn table(&mut self, table: &Table) {
        let known = self.notes.len();
        let markdown = self.render(table);
        self.body.append(&markdown);
        let mut list = String::new();
        for (verdict, mark) in &self.notes[known..] {
            if let Verdict::Erratum(reason) | Verdict::NotReproduced(reason) = verdict {
                list += &format!("- **{mark}** {}\n", unindent(reason, "\n  "));
            }
        }
        if !list.is_empty() {
            self.body.push_str(&format!("\n{list}"));
            self.transcript += &format!("{}\n", list.replace("**", ""));
        }
    }

    /// Adds a table of times, with the machine's name. A check neither measures nor compares them.
    pub(super) fn times(&mut self, measure: impl FnOnce() -> Result<Table>) -> Result<()> {
        let mut lines = String::new();
        if self.measures {
            let table = self.render(&measure()?).text();
            lines = format!("{table}\nMeasured on {}.\n\n", crate::machine::describe());
        }
        self.body.push_str("\n");
        self.body.push_measured(lines);
        Ok(())
    }

    pub(super) fn figure(&mut self, name: &str, figure: &Figure) -> Result<()> {
        let file = format!("{name}.svg");
        self.body.push_str(&format!("\n![{}]({}/{file})\n", figure.title(), self.paper.name));
        self.figures.push((file, figure.draw()?));
        Ok(())
    }

    /// Records the verdicts of `table`, adds it to the transcript and returns its Markdown.
    fn render(&mut self, table: &Table) -> Draft {
        let rule = "---|".repeat(table.header.len());
        let mut markdown = Draft::default();
        markdown.push_str(&format!("\n| {} |\n|{rule}\n", table.header.join(" | ")));
        let mut plain = vec![table.header.clone()];
        for row in &table.rows {
            let cells: Vec<_> = row.iter().map(|cell| self.marked(cell)).collect();
            let texts: Vec<_> = cells.iter().map(|cell| cell.text().replace("**", "")).collect();
            for (column, cell) in cells.iter().enumerate() {
                markdown.push_str("| ");
                markdown.append(cell);
                markdown.push_str(" ");
                if row[column].verdict == Some(Verdict::Mismatch) {
                    let (name, heading) = (self.paper.name, &self.heading);
                    let place = format!("row `{}`, column `{}`", texts[0], table.header[column]);
                    self.mismatches.push(format!("{name}, {heading}, {place}: {}", texts[column]));
                }
            }
            markdown.push_str("|\n");
            plain.push(texts);
        }
        self.transcript += &aligned(&plain);
        markdown
    }

    fn marked(&mut self, cell: &Cell) -> Draft {
        let mut content = cell.content.clone();
        if let Some(verdict) = cell.verdict {
            self.verdicts.push(verdict);
            content.push_str(&match verdict {
                Verdict::Match | Verdict::Holds => " ✓".to_owned(),
                Verdict::Mismatch => " **✗**".to_owned(),
                Verdict::Erratum(_) => format!(" **{}**", self.note('E', verdict)),
                Verdict::NotReproduced(_) => format!(" **{}**", self.note('N', verdict)),
            });
        }
        content
    }

    /// The mark of a verdict with a reason: its letter, and its number among those on the page.
    fn note(&mut self, letter: char, verdict: Verdict) -> String {
        if let Some((_, mark)) = self.notes.iter().find(|(known, _)| *known == verdict) {
            return mark.clone();
        }
        let earlier = self.notes.iter().filter(|(_, mark)| mark.starts_with(letter)).count();
        let mark = format!("{letter}{}", earlier + 1);
        self.notes.push((verdict, mark.clone()));
        mark
    }

    /// The number of cells with each kind of verdict, in words.
    pub(super) fn tally(&self) -> String {
        let mut counts = [0; 5];
        for verdict in &self.verdicts {
            counts[match verdict {
                Verdict::Match => 0,
                Verdict::Erratum(_) => 1,
                Verdict::NotReproduced(_) => 2,
                Verdict::Holds => 3,
                Verdict::Mismatch => 4,
            }] += 1;
        }
        let kinds = ["matching", "with an erratum", "not reproduced", "as predicted", "MISMATCHED"];
        let found = counts.iter().zip(kinds).filter(|(count, _)| **count > 0);
        found.map(|(count, kind)| format!("{count} {kind}")).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn draft(&self) -> Draft {
        let Paper { name, authors, citation, .. } = self.paper;
        let mut draft = Draft::default();
        draft.push_str(&format!(
            "# {authors}\n\n{}\n\nGenerated by `cargo xtask reproduce {name}`. A marked pair is \
             *printed / ours*;\nthe [index](README.md) explains the marks.\n\nCells: {}.\n",
            unindent(citation, "\n"),
            self.tally(),
        ));
        draft.append(&self.body);
        draft
    }

    pub(super) fn transcript(&self) -> &str {
        &self.transcript
    }

    pub(super) fn figures(&self) -> &[(String, Draft)] {
        &self.figures
    }

    pub(super) fn mismatches(&self) -> &[String] {
        &self.mismatches
    }
}

fn unindent(text: &str, line_break: &str) -> String {
    text.trim().lines().map(str::trim).collect::<Vec<_>>().join(line_break)
}

/// Rows as lines with their columns one below the other, and a blank line.
fn aligned(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let line = |row: &Vec<String>| {
        let padded = |(column, text)| format!("{text:0$}  ", width(column).unwrap_or(0));
        row.iter().enumerate().map(padded).collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect::<String>() + "\n"
}

#[cfg(test)]
mod tests {
    use super::super::draft::Value;
    use super::super::papers::PAPERS;
    use super::*;

    #[test]
    fn reasons_are_given_once_and_mismatches_are_located() {
        let mut table = Table::new("k", ["left", "right"]);
        let unexplained = || Cell::not_reproduced(Value::whole(1), Value::whole(5), "Unknown.");
        table.row(1, [unexplained(), unexplained()]);
        table.row(2, [3, 4].map(|ours| Cell::versus(Value::whole(3), Value::whole(ours), 0.5)));
        let mut page = Page::new(&PAPERS[0], false);
        page.heading("Counts");
        page.table(&table);

        let rows = "| 1 | 1 / 5 **N1** | 1 / 5 **N1** |\n| 2 | 3 / 3 ✓ | 3 / 4 **✗** |\n";
        assert!(page.draft().text().ends_with(&format!("{rows}\n- **N1** Unknown.\n")));
        assert_eq!(page.tally(), "1 matching, 2 not reproduced, 1 MISMATCHED");
        let [mismatch] = page.mismatches() else { panic!("{:?}", page.mismatches()) };
        assert!(mismatch.ends_with("Counts, row `2`, column `right`: 3 / 4 ✗"));
    }

    #[test]
    fn a_check_accepts_times_without_measuring() {
        let [mut written, mut checked] = [true, false].map(|times| Page::new(&PAPERS[0], times));
        written.times(|| Ok(Table::new("method", ["seconds"]))).unwrap();
        checked.times(|| anyhow::bail!("measured")).unwrap();
        let stored = written.draft().text();
        assert!(stored.contains("Measured on"));
        assert_eq!(checked.draft().first_stale_line(&stored), None);
    }
}
