//! A field on a rectangle, in bands of colour.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use zolotarev::ndarray::Array2;

use super::{Axis, PANEL, Scale, Sheet};
use crate::exit::Failure;

const BANDS: usize = 24;
/// The room for the colour bar, in pixels.
const BAR: u32 = 96;
/// A domain up to this many times as wide as it is high, or the reverse, keeps its proportions.
const TRUE_TO_SCALE: f64 = 3.0;

pub(crate) struct Map {
    pub(crate) title: String,
    pub(crate) labels: [&'static str; 2],
    /// At least two ascending coordinates along each axis, the horizontal one first.
    pub(crate) nodes: [Vec<f64>; 2],
    /// The values at the nodes, indexed `[y, x]`.
    pub(crate) values: Array2<f64>,
}

impl Map {
    pub(super) fn draw<B: DrawingBackend<ErrorType: 'static>>(
        &self,
        sheet: &Sheet<B>,
    ) -> Result<(), Failure> {
        let [x, y] = [0, 1]
            .map(|k| Axis::around((self.labels[k], Scale::Linear), self.nodes[k].iter().copied()));
        let levels = Axis::around(("", Scale::Linear), self.values.iter().copied());
        let [right, spare] = spare_room::<B>(x.length() / y.length());
        let top = spare / 2;
        let frame = sheet.frame(&self.title, [x, y], [top, BAR + right, 6 + spare - top])?;
        let area = frame.plotting_area().strip_coord_spec();
        let (width, height) = area.dim_in_pixel();

        // An SVG has a rectangle for each run of cells in one band, so its cells are larger.
        let cell = sheet.scale.max(2);
        let centres = |pixels: u32| {
            (0..pixels.div_ceil(cell))
                .map(move |k| f64::from(k * cell + cell / 2) / f64::from(pixels))
        };
        let columns: Vec<_> =
            centres(width).map(|share| locate(&self.nodes[0], x.at(share))).collect();
        for (row, share) in (0..).zip(centres(height)) {
            let place = locate(&self.nodes[1], y.at(1.0 - share));
            let band =
                |&column| (levels.share(self.interpolate(column, place)) * BANDS as f64) as usize;
            let bands: Vec<_> = columns.iter().map(band).collect();
            let mut first = 0;
            for run in bands.chunk_by(|one, other| one == other) {
                let last = first + run.len() as u32;
                // Each rectangle reaches under the next, so that a viewer shows no seams.
                let far = (
                    (last * cell + 1).min(width) as i32,
                    ((row + 1) * cell + 1).min(height) as i32,
                );
                area.draw(&Rectangle::new(
                    [((first * cell) as i32, (row * cell) as i32), far],
                    fill(run[0]),
                ))?;
                first = last;
            }
        }
        draw_bar(sheet, levels, [PANEL.0 - BAR - right + 16, Sheet::<B>::MARGINS[2] + top], height)
    }

    fn interpolate(&self, (i, s): (usize, f64), (j, t): (usize, f64)) -> f64 {
        // In this form a constant stays exact, and cannot flicker between two bands.
        let between = |from: f64, to: f64, share: f64| from + share * (to - from);
        let along = |j: usize| between(self.values[[j, i]], self.values[[j, i + 1]], s);
        between(along(j), along(j + 1), t)
    }
}

/// The cell that holds `coordinate`, and how far across it that lies.
fn locate(nodes: &[f64], coordinate: f64) -> (usize, f64) {
    let cell = nodes.partition_point(|&node| node <= coordinate).clamp(1, nodes.len() - 1) - 1;
    (cell, ((coordinate - nodes[cell]) / (nodes[cell + 1] - nodes[cell])).clamp(0.0, 1.0))
}

/// The pixels to leave empty across and down for a domain of this `aspect`.
fn spare_room<B: DrawingBackend<ErrorType: 'static>>(aspect: f64) -> [u32; 2] {
    let [left, below, above] = Sheet::<B>::MARGINS;
    let [width, height] = [PANEL.0 - left - BAR, PANEL.1 - below - above - 6].map(f64::from);
    let aspect = aspect.clamp(1.0 / TRUE_TO_SCALE, TRUE_TO_SCALE);
    [width - height * aspect, height - width / aspect].map(|spare| spare.max(0.0) as u32)
}

fn fill(band: usize) -> ShapeStyle {
    ViridisRGB::get_color(band.min(BANDS - 1) as f64 / (BANDS - 1) as f64).filled()
}

/// Draws the colour bar from a corner in nominal pixels, `height` true pixels high.
fn draw_bar<B: DrawingBackend<ErrorType: 'static>>(
    sheet: &Sheet<B>,
    levels: Axis,
    [left, top]: [u32; 2],
    height: u32,
) -> Result<(), Failure> {
    let at = |x: u32, share: f64| {
        let top = top * sheet.scale;
        (
            ((left + x) * sheet.scale) as i32,
            (f64::from(top) + (1.0 - share) * f64::from(height)) as i32,
        )
    };
    for band in 0..BANDS {
        sheet
            .area
            .draw(&Rectangle::new([at(0, 1.0), at(14, band as f64 / BANDS as f64)], fill(band)))?;
    }
    let font = sheet.font(14).pos(Pos::new(HPos::Left, VPos::Center));
    for tick in levels.ticks() {
        sheet.area.draw_text(&levels.tick_label(tick), &font, at(19, levels.share(tick)))?;
    }
    Ok(())
}
