//! Curves and points on two axes.

use plotters::prelude::*;
use plotters::series::DashedLineSeries;

use super::{Axis, Frame, PANEL, Scale, Sheet};
use crate::exit::Failure;

/// Colours that stay apart for colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const LEGEND_ROW: u32 = 19;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Line,
    Dashes,
    /// A grey line to compare with.
    Rule,
    /// A closed line, tinted inside.
    Area,
    Dots,
    Crosses,
}

type Point = (f64, f64);

pub(crate) struct Chart {
    title: String,
    /// The label and the scale of each axis.
    axes: [(&'static str, Scale); 2],
    series: Vec<Series>,
}

struct Series {
    label: String,
    style: Style,
    pieces: Vec<Vec<Point>>,
}

impl Chart {
    pub(crate) fn new(
        title: impl Into<String>,
        x: (&'static str, Scale),
        y: (&'static str, Scale),
    ) -> Self {
        Self { title: title.into(), axes: [x, y], series: Vec::new() }
    }

    /// Adds a series, which has an entry in the legend unless `label` is empty.
    pub(crate) fn add(
        &mut self,
        label: impl Into<String>,
        style: Style,
        points: impl IntoIterator<Item = Point>,
    ) {
        self.add_pieces(label, style, vec![points.into_iter().collect()]);
    }

    pub(super) fn add_pieces(
        &mut self,
        label: impl Into<String>,
        style: Style,
        pieces: Vec<Vec<Point>>,
    ) {
        if pieces.iter().any(|piece| !piece.is_empty()) {
            self.series.push(Series { label: label.into(), style, pieces });
        }
    }

    pub(super) fn draw<B: DrawingBackend<ErrorType: 'static>>(
        &self,
        sheet: &Sheet<B>,
    ) -> Result<(), Failure> {
        let points = || self.series.iter().flat_map(|series| series.pieces.iter().flatten());
        let x = Axis::around(self.axes[0], points().map(|point| point.0)).padded();
        let y = Axis::around(self.axes[1], points().map(|point| point.1)).padded();
        let places = self.legend_places(sheet)?;
        let legend_height = places.iter().flatten().last().map_or(0, |place| place.1 + LEGEND_ROW);
        let frame = sheet.frame(&self.title, [x, y], [0, 22, legend_height + 6])?;

        let mut colours = COLOURS.into_iter().cycle();
        for (series, place) in self.series.iter().zip(places) {
            let coloured = (series.style != Style::Rule).then(|| colours.next()).flatten();
            let colour = coloured.unwrap_or(RGBColor(130, 130, 130));
            for piece in &series.pieces {
                let pixels = visible(piece, [x, y], &frame, sheet.area.get_base_pixel());
                mark(sheet, series.style, colour, &pixels)?;
            }
            if let Some((left, top)) = place {
                let at = |x: u32, y: u32| {
                    let [x, y] = [left + x, PANEL.1 - legend_height + top + y]
                        .map(|n| (n * sheet.scale) as i32);
                    (x, y)
                };
                match series.style {
                    Style::Dots | Style::Crosses => {
                        mark(sheet, series.style, colour, &[at(10, 6)])?
                    }
                    Style::Area => mark(sheet, Style::Line, colour, &[at(0, 6), at(20, 6)])?,
                    style => mark(sheet, style, colour, &[at(0, 6), at(20, 6)])?,
                }
                sheet.area.draw_text(&series.label, &sheet.font(14), at(26, 1))?;
            }
        }
        Ok(())
    }

    /// Where the entry of each series starts. The legend flows in rows under the axes, where it
    /// hides nothing.
    fn legend_places<B: DrawingBackend<ErrorType: 'static>>(
        &self,
        sheet: &Sheet<B>,
    ) -> Result<Vec<Option<(u32, u32)>>, Failure> {
        let start = Sheet::<B>::MARGINS[0];
        let (mut left, mut top) = (start, 0);
        let place = |series: &Series| {
            if series.label.is_empty() {
                return Ok(None);
            }
            let width =
                42 + sheet.area.estimate_text_size(&series.label, &sheet.font(14))?.0 / sheet.scale;
            if left > start && left + width > PANEL.0 {
                (left, top) = (start, top + LEGEND_ROW);
            }
            left += width;
            Ok(Some((left - width, top)))
        };
        self.series.iter().map(place).collect()
    }
}

/// The pixels of the points that can be shown.
fn visible<B: DrawingBackend>(
    points: &[Point],
    [x, y]: [Axis; 2],
    frame: &Frame<'_, B>,
    origin: (i32, i32),
) -> Vec<(i32, i32)> {
    let shown =
        points.iter().filter(|point| x.share(point.0).is_finite() && y.share(point.1).is_finite());
    let mut pixels: Vec<_> = shown
        .map(|point| frame.backend_coord(point))
        .map(|(x, y)| (x - origin.0, y - origin.1))
        .collect();
    pixels.dedup();
    pixels
}

fn mark<B: DrawingBackend<ErrorType: 'static>>(
    sheet: &Sheet<B>,
    style: Style,
    colour: RGBColor,
    pixels: &[(i32, i32)],
) -> Result<(), Failure> {
    let (area, scale) = (&sheet.area, sheet.scale);
    let dashes = |width| {
        DashedLineSeries::new(pixels.to_vec(), 6 * scale, 4 * scale, sheet.pen(colour, width))
    };
    let line = |pixels: Vec<_>| area.draw(&PathElement::new(pixels, sheet.pen(colour, 2)));
    match style {
        Style::Crosses => {
            pixels
                .iter()
                .try_for_each(|&at| area.draw(&Cross::new(at, 4 * scale, sheet.pen(colour, 2))))?;
        }
        Style::Dashes => dashes(2).into_iter().try_for_each(|dash| area.draw(&dash))?,
        Style::Rule => dashes(1).into_iter().try_for_each(|dash| area.draw(&dash))?,
        // Intervals lie on top of one another, and only their ends tell them apart.
        Style::Area if pixels.len() > 1 && pixels.iter().all(|pixel| pixel.1 == pixels[0].1) => {
            let ends: Vec<_> =
                pixels.iter().min().into_iter().chain(pixels.iter().max()).copied().collect();
            let reach = 7 * scale as i32;
            ends.iter().try_for_each(|&(x, y)| line(vec![(x, y - reach), (x, y + reach)]))?;
            line(ends)?;
        }
        Style::Line | Style::Area if pixels.len() > 1 => {
            if style == Style::Area {
                area.draw(&Polygon::new(pixels, colour.mix(0.1)))?;
            }
            line(thinned(pixels))?;
        }
        Style::Dots | Style::Line | Style::Area => {
            pixels
                .iter()
                .try_for_each(|&at| area.draw(&Circle::new(at, 2 * scale, colour.filled())))?;
        }
    }
    Ok(())
}

/// The same line with, of each run of pixels in one column, only the ends and the extremes.
fn thinned(pixels: &[(i32, i32)]) -> Vec<(i32, i32)> {
    let runs = pixels.chunk_by(|one, other| one.0 == other.0);
    let kept = runs.flat_map(|run| [run.first(), run.iter().min(), run.iter().max(), run.last()]);
    let mut pixels: Vec<_> = kept.flatten().copied().collect();
    pixels.dedup();
    pixels
}
