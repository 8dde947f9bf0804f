//! Tables 1 to 9.

use std::time::Instant;

use anyhow::Result;
use rayon::prelude::*;
use zolotarev::stationary::block_adi::BlockAdiOptions;
use zolotarev::stationary::ilu::IluOptions;

use super::experiment::{Count, Equation, Experiment, THICKNESSES};
use super::printed::{Grid, PROBLEM_1, PROBLEM_2, PROBLEM_3, TABLE_1, TABLE_1_SHIFTS};
use crate::reproduce::draft::Value;
use crate::reproduce::figure::{Figure, Scale};
use crate::reproduce::page::Page;
use crate::reproduce::table::{Cell, Table};

const AS_PRINTED: Equation = Equation::Jumps { low: 0.01 };
const FITTED: Equation = Equation::Jumps { low: 1.0 };

const LONG_RUNS: &str = "Other random starts move these long runs, but not as far as the printed
    counts.";
const DROPPING: &str = "The paper gives no drop tolerance. Ours is 1e-4.";
const PRINTED_JUMP: &str = "Problem 3 as printed, with the coefficients 100 and 0.01, takes several
    times as many iterations. ILU(0) is as far off, so the cause does not lie in ADI. The paper also
    disagrees with itself: for ρ = 1, Table 1 has 36 iterations where Table 9 has 49, and its time
    is that of 49.";
const FITTED_JUMP: &str = "With 1 in place of 0.01, problem 3 has counts of the right size and the
    right trends. That is a fit and no established erratum, so even a cell that agrees is not
    counted as matching.";
const POISSON_LINES: &str = "From ρ = 0.25 on, this one printed row is nearly twice ours. The rows
    for k = 2 and 4 match.";
const SPREAD: &str = "The paper does not say how the heuristic spreads its six shifts.";

/// Our count beside the printed one. `doubt` is why it differs, if it is known to.
fn cell(equation: Equation, printed: Count, ours: Count, doubt: Option<&'static str>) -> Cell {
    let printed = printed.map_or(Value::missing("none"), Value::whole);
    let doubt = match equation {
        AS_PRINTED => Some(PRINTED_JUMP),
        FITTED => Some(FITTED_JUMP),
        _ => doubt,
    };
    match doubt {
        Some(reason) => Cell::not_reproduced(printed, Value::iterations(ours), reason),
        None => Cell::versus(printed, Value::iterations(ours), 2.0),
    }
}

/// Sets the two readings of problem 3 apart in the label of a row.
fn qualified(label: impl ToString, equation: Equation) -> String {
    match equation {
        Equation::Jumps { low } => format!("{}, low value {low}", label.to_string()),
        _ => label.to_string(),
    }
}

pub(super) fn reading(page: &mut Page) -> Result<()> {
    page.heading("How we read the paper");
    page.text(
        "Problem 1 is Poisson's equation. Problem 2 is Elman's, with β = 1 and γ = 50. Problem 3 has
        the same convection, and a diffusion that jumps from 100 to a low value of 0.01. **Problem 3
        does not reproduce as printed**, so its tables have two readings. The paper leaves much
        open, and these choices fit its counts best:",
    );
    page.text(
        "- There are n × n interior nodes, and each equation is multiplied by h².
        - Convection is in skew-symmetric form.
        - A coupling between two stripes is deleted, and its symmetric part joins the diagonal.
        - ADI(k, 6) is six double sweeps from zero on stripes of k lines, also with one shift ρ.
        - A count is the steps of FGMRES(10) that reduce the residual of a random start by 1e-6.
        - The heuristic tries five shifts from 10 to 0.1 on n/4 × n/4 nodes.
        - Its six shifts halve from one to the next, about a quarter of the winner.",
    );
    page.text(
        "The start is random, so counts match if they are within two of each other. *None* stands
        for the paper's N.A., and for our runs that 300 steps did not finish.",
    );
    Ok(())
}

fn table_1_methods() -> impl Iterator<Item = String> {
    let adi = TABLE_1_SHIFTS.iter().map(|shift| format!("ρ = {shift}"));
    adi.chain(["ILU(0)", "ILUT(8)"].map(String::from))
}

fn table_1_count(experiment: &Experiment, column: usize) -> Result<Count> {
    match column.checked_sub(TABLE_1_SHIFTS.len()) {
        None => experiment.fixed(&BlockAdiOptions::new(1), TABLE_1_SHIFTS[column]),
        Some(0) => experiment.ilu(IluOptions::zero_fill()),
        Some(_) => experiment.ilu(IluOptions::threshold(8, 1e-4)),
    }
}

pub(super) fn table_1(page: &mut Page) -> Result<()> {
    page.heading("Table 1");
    page.text("ADI(1, 6) with a single shift against incomplete factorisations, for n = 128.");
    let mut table = Table::new("Problem", table_1_methods());
    for (problem, equation) in [(2, Equation::Elman), (3, AS_PRINTED), (3, FITTED)] {
        let experiment = Experiment::new(equation, 128)?;
        let cells = TABLE_1[problem - 2].par_iter().enumerate().map(|(column, printed)| {
            let doubt = match column {
                4..=6 => Some(LONG_RUNS),
                7 => Some(DROPPING),
                _ => None,
            };
            let ours = table_1_count(&experiment, column)?;
            Ok(cell(equation, printed.map(|(count, _)| count), ours, doubt))
        });
        table.row(qualified(problem, equation), cells.collect::<Result<Vec<_>>>()?);
    }
    page.table(&table);
    Ok(())
}

/// The least of five times, in milliseconds.
fn milliseconds(solve: impl Fn() -> Result<Count>) -> Result<Value> {
    let mut least = f64::INFINITY;
    for _ in 0..5 {
        let started = Instant::now();
        if solve()?.is_none() {
            return Ok(Value::missing("none"));
        }
        least = least.min(started.elapsed().as_secs_f64());
    }
    Ok(Value::fixed(1e3 * least, 1))
}

pub(super) fn times(page: &mut Page) -> Result<()> {
    page.heading("Times");
    page.text(
        "The times of Table 1 on a Cray-2, and ours for the factorisation and the solve together:
        the least of five runs. Problem 3 has the low value 1. The last rows are not in the paper,
        and include the heuristic's trials.",
    );
    page.times(|| {
        let columns = ["problem 2: Cray-2, s", "ours, ms", "problem 3: Cray-2, s", "ours, ms"];
        let heuristics = THICKNESSES.map(|k| format!("heuristic, k = {k}"));
        let mut rows: Vec<_> =
            table_1_methods().chain(heuristics).map(|label| (label, Vec::new())).collect();
        for (equation, printed) in [Equation::Elman, FITTED].into_iter().zip(TABLE_1) {
            let (fine, coarse) = (Experiment::new(equation, 128)?, Experiment::new(equation, 32)?);
            let (in_paper, added) = rows.split_at_mut(printed.len());
            for (column, (_, values)) in in_paper.iter_mut().enumerate() {
                let seconds = printed[column].map(|(_, seconds)| Value::fixed(seconds, 2));
                values.push(seconds.unwrap_or(Value::missing("none")));
                values.push(milliseconds(|| table_1_count(&fine, column))?);
            }
            for (k, (_, values)) in THICKNESSES.into_iter().zip(added) {
                let ours = milliseconds(|| fine.heuristic(&BlockAdiOptions::new(k), &coarse))?;
                values.extend([Value::missing(""), ours]);
            }
        }
        let mut table = Table::new("Preconditioner", columns);
        rows.into_iter().for_each(|(label, values)| table.row(label, values));
        Ok(table)
    })
}

/// Our counts for one problem, grid and thickness.
struct Row {
    equation: Equation,
    grid: &'static Grid,
    /// The place of k among the thicknesses.
    index: usize,
    heuristic: Count,
    scan: Vec<Count>,
}

impl Row {
    fn all(equations: &[Equation], grids: &'static [Grid]) -> Result<Vec<Self>> {
        let mut rows = Vec::new();
        for &equation in equations {
            for grid in grids {
                let fine = Experiment::new(equation, grid.n)?;
                let coarse = Experiment::new(equation, grid.n / 4)?;
                for (index, blocks) in THICKNESSES.map(BlockAdiOptions::new).iter().enumerate() {
                    let heuristic = fine.heuristic(blocks, &coarse)?;
                    let scan = fine.scan(blocks, grid.shifts)?;
                    rows.push(Self { equation, grid, index, heuristic, scan });
                }
            }
        }
        Ok(rows)
    }

    fn k(&self) -> usize {
        THICKNESSES[self.index]
    }

    /// The printed and our count with the heuristic, and with the best single shift.
    fn summary(&self) -> [(usize, Count); 2] {
        let best = self.scan.iter().flatten().min().copied();
        [(self.grid.heuristic[self.index], self.heuristic), (self.grid.best[self.index], best)]
    }
}

/// How near our counts come to the printed ones, table by table.
struct Agreement(Table);

impl Agreement {
    fn add(&mut self, number: usize, rows: &[&Row], pairs: impl Fn(&Row) -> Vec<(usize, Count)>) {
        for reading in rows.chunk_by(|a, b| a.equation == b.equation) {
            let pairs = reading.iter().flat_map(|row| pairs(row));
            let gap =
                |(printed, ours): (usize, Count)| ours.map_or(usize::MAX, |n| n.abs_diff(printed));
            let gaps: Vec<_> = pairs.map(gap).collect();
            let within = |most| gaps.iter().filter(|&&gap| gap <= most).count();
            let worst = gaps.iter().copied().max().filter(|&gap| gap < usize::MAX);
            let loose = [0, 1, 2].map(|most| Value::whole(within(most)).give_or_take(1.0));
            let values = [Value::whole(gaps.len())].into_iter().chain(loose);
            let label = qualified(number, reading[0].equation);
            self.0.row(label, values.chain([Value::iterations(worst)]));
        }
    }
}

pub(super) fn tables_2_to_9(page: &mut Page) -> Result<()> {
    let problems = [
        Row::all(&[Equation::Poisson], &PROBLEM_1)?,
        Row::all(&[Equation::Elman], &PROBLEM_2)?,
        Row::all(&[AS_PRINTED, FITTED], &PROBLEM_3)?,
    ];
    let columns = ["cells", "equal", "within 1", "within 2", "largest difference"];
    let mut agreement = Agreement(Table::new("Table", columns));

    page.heading("Tables 2 to 4");
    page.text(
        "The heuristic's six shifts against the best single one. The captions call that shift
        theoretical, but its counts are the least in the rows of Tables 5 to 9, and so are ours.",
    );
    for (problem, rows) in (1..).zip(&problems) {
        page.caption(&format!("Table {}: problem {problem}.", problem + 1));
        page.table(&heuristic_table(rows));
        agreement.add(problem + 1, &Vec::from_iter(rows), |row| row.summary().to_vec());
    }

    page.heading("Tables 5 to 9");
    page.text("The counts for each single shift ρ.");
    for (problem, all) in (1..).zip(&problems) {
        for grid in [&PROBLEM_1, &PROBLEM_2, &PROBLEM_3][problem - 1] {
            let Some((number, printed)) = grid.scan else { continue };
            let rows: Vec<_> = all.iter().filter(|row| row.grid.n == grid.n).collect();
            let pairs =
                |row: &Row| printed[row.index].iter().copied().zip(row.scan.clone()).collect();
            page.caption(&format!("Table {number}: problem {problem}, n = {}.", grid.n));
            page.table(&scan_table(number, &rows, printed));
            agreement.add(number, &rows, pairs);
            if matches!(number, 5 | 7) {
                page.figure(&format!("table-{number}"), &scan_figure(number, &rows, printed))?;
            }
        }
    }

    page.heading("How near the tables come");
    page.table(&agreement.0);
    Ok(())
}

fn heuristic_table(rows: &[Row]) -> Table {
    let mut table = Table::new("n, k", ["heuristic", "best single shift"]);
    for row in rows {
        let [heuristic, best] = row.summary();
        let doubt =
            ((row.equation, row.grid.n, row.k()) == (Equation::Elman, 64, 1)).then_some(SPREAD);
        let cells = [(heuristic, doubt), (best, None)]
            .map(|((printed, ours), doubt)| cell(row.equation, Some(printed), ours, doubt));
        table.row(qualified(format!("{}, {}", row.grid.n, row.k()), row.equation), cells);
    }
    table
}

fn scan_table(number: usize, rows: &[&Row], printed: [&[usize]; 3]) -> Table {
    let shifts = rows[0].grid.shifts;
    let mut table = Table::new("k", shifts.iter().map(|shift| format!("ρ = {shift}")));
    for row in rows {
        let cells = shifts.iter().enumerate().map(|(column, &shift)| {
            let doubt = (number == 5 && row.k() == 1 && shift >= 0.25).then_some(POISSON_LINES);
            cell(row.equation, Some(printed[row.index][column]), row.scan[column], doubt)
        });
        table.row(qualified(row.k(), row.equation), cells);
    }
    table
}

fn scan_figure(number: usize, rows: &[&Row], printed: [&[usize]; 3]) -> Figure {
    let most = printed.concat().into_iter().max().unwrap_or(0) as f64;
    let (x, y) =
        (Scale::linear("shift ρ", 0.0..0.55), Scale::linear("iterations", 0.0..most + 5.0));
    let mut figure = Figure::new(&format!("Table {number}"), x, y);
    for row in rows {
        let shifts = row.grid.shifts.iter().copied();
        let ours = row.scan.iter().map(|&count| Value::iterations(count).number());
        figure.line(&format!("k = {}, ours", row.k()), shifts.clone().zip(ours));
        let theirs = printed[row.index].iter().map(|&count| count as f64);
        figure.dots(&format!("k = {}, printed", row.k()), shifts.zip(theirs));
        figure.keep_colour();
    }
    figure
}
