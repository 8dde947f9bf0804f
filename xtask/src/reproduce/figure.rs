//! Figures of curves and points, as SVG.

use std::ops::Range;

use anyhow::{Result, anyhow};
use plotters::prelude::*;
use plotters::style::register_font;
use zolotarev::Complex64;
use zolotarev::core::region::Region;

use super::draft::{Draft, Value};

/// `plotters` rounds to whole units, so a pixel has several, lest curves be jagged.
const UNIT: u32 = 4;
/// In pixels: the plotting area, and the margins above, right of, below and left of it.
const AREA: (u32, u32) = (500, 360);
const MARGINS: [u32; 4] = [40, 190, 56, 76];
/// The part of a margin that the labels of an axis leave blank.
const EDGE: u32 = 10;
const FONT: &str = "sans-serif";
/// Okabe and Ito's colours, which readers with colour blindness can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

#[derive(Clone, Debug)]
pub(super) struct Scale {
    label: &'static str,
    /// Of the decimal logarithms, on a logarithmic scale.
    range: Range<f64>,
    logarithmic: bool,
}

impl Scale {
    pub(super) fn linear(label: &'static str, range: Range<f64>) -> Self {
        Self { label, range, logarithmic: false }
    }

    /// From one power of ten to another.
    pub(super) fn decades(label: &'static str, powers: Range<i32>) -> Self {
        Self { label, range: powers.start.into()..powers.end.into(), logarithmic: true }
    }

    /// Where `value` lies, if on the scale. Its last digits are dropped, or their noise would
    /// decide the order of equal points, and the side of a pixel's edge for those on an axis.
    fn place(&self, value: f64) -> Option<f64> {
        let place = if self.logarithmic { value.log10() } else { value };
        let place = (place * 1e6).round() / 1e6 + 0.0;
        (self.range.start..=self.range.end).contains(&place).then_some(place)
    }

    fn tick(&self, place: f64) -> String {
        let place = (place * 1e6).round() / 1e6 + 0.0;
        match (self.logarithmic, place.fract() == 0.0) {
            (false, _) => place.to_string(),
            (true, true) => format!("1e{place}"),
            (true, false) => String::new(),
        }
    }
}

#[derive(Clone, Debug)]
enum Marks {
    Lines(Vec<Vec<(f64, f64)>>),
    Dots(Vec<(f64, f64)>),
}

#[derive(Clone, Debug)]
pub(super) struct Figure {
    title: String,
    x: Scale,
    y: Scale,
    series: Vec<(String, RGBColor, Marks)>,
}

impl Figure {
    pub(super) fn new(title: &str, x: Scale, y: Scale) -> Self {
        Self { title: title.to_owned(), x, y, series: Vec::new() }
    }

    /// The complex plane about a point of the real axis, at one scale in both directions.
    pub(super) fn plane(title: &str, centre: f64, half_height: f64) -> Self {
        let half_width = half_height * f64::from(AREA.0) / f64::from(AREA.1);
        let x = Scale::linear("real part", centre - half_width..centre + half_width);
        Self::new(title, x, Scale::linear("imaginary part", -half_height..half_height))
    }

    pub(super) fn title(&self) -> &str {
        &self.title
    }

    /// Adds a curve, which breaks off where it leaves the figure.
    pub(super) fn line(&mut self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) {
        self.add(label, Marks::Lines(self.stretches(points)));
    }

    pub(super) fn outline(&mut self, label: &str, region: impl Into<Region>) {
        let loops = region.into().outline(120).into_iter();
        let lines = loops.flat_map(|path| self.stretches(path.into_iter().map(|z| (z.re, z.im))));
        self.add(label, Marks::Lines(lines.collect()));
    }

    pub(super) fn dots(&mut self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) {
        let mut places = self.stretches(points).concat();
        places.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        places.dedup();
        self.add(label, Marks::Dots(places));
    }

    pub(super) fn points(&mut self, label: &str, points: impl IntoIterator<Item = Complex64>) {
        self.dots(label, points.into_iter().map(|z| (z.re, z.im)));
    }

    /// Gives the last series the colour of the one before it.
    pub(super) fn keep_colour(&mut self) {
        if let [.., before, last] = &mut self.series[..] {
            last.1 = before.1;
        }
    }

    fn add(&mut self, label: &str, marks: Marks) {
        let last = self.series.last().and_then(|last| COLOURS.iter().position(|&c| c == last.1));
        let colour = COLOURS[last.map_or(0, |last| (last + 1) % COLOURS.len())];
        self.series.push((label.to_owned(), colour, marks));
    }

    /// The runs of consecutive points that lie in the figure.
    fn stretches(&self, points: impl IntoIterator<Item = (f64, f64)>) -> Vec<Vec<(f64, f64)>> {
        let place = |(x, y)| self.x.place(x).zip(self.y.place(y));
        let places: Vec<_> = points.into_iter().map(place).collect();
        let runs = places.split(Option::is_none).filter(|run| !run.is_empty());
        runs.map(|run| run.iter().flatten().copied().collect()).collect()
    }

    pub(super) fn draw(&self) -> Result<Draft> {
        // Text is measured in a font of our own, so the layout is the same everywhere.
        register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
            .map_err(|_| anyhow!("cannot load the font"))?;
        let [top, right, bottom, left] = MARGINS;
        let (width, height) = (left + AREA.0 + right, top + AREA.1 + bottom);
        let mut svg = String::new();
        self.paint(SVGBackend::with_string(&mut svg, (UNIT * width, UNIT * height)))?;
        let size = |unit| format!(r#"width="{}" height="{}""#, unit * width, unit * height);
        Ok(with_loose_coordinates(&svg.replacen(&size(UNIT), &size(1), 1)))
    }

    fn paint(&self, backend: SVGBackend<'_>) -> Result<()> {
        let [top, right, bottom, left] = MARGINS.map(|pixels| UNIT * pixels);
        let at = |x: u32, y: u32| ((UNIT * x) as i32, (UNIT * y) as i32);
        let font = |pixels: u32| TextStyle::from((FONT, UNIT * pixels).into_font());
        let root = backend.into_drawing_area();
        root.fill(&WHITE)?;
        root.draw_text(&self.title, &font(19), at(MARGINS[3], 12))?;
        let mut chart = ChartBuilder::on(&root)
            .margin_top(top)
            .margin_right(right)
            .margin_bottom(EDGE * UNIT)
            .margin_left(EDGE * UNIT)
            .x_label_area_size(bottom - EDGE * UNIT)
            .y_label_area_size(left - EDGE * UNIT)
            .build_cartesian_2d(self.x.range.clone(), self.y.range.clone())?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(225, 225, 225).stroke_width(UNIT))
            .axis_style(BLACK.stroke_width(UNIT))
            .set_all_tick_mark_size(4 * UNIT)
            .label_style(font(15))
            .x_desc(self.x.label)
            .y_desc(self.y.label)
            .x_label_formatter(&|&place| self.x.tick(place))
            .y_label_formatter(&|&place| self.y.tick(place))
            .draw()?;

        let (key_x, radius) = (MARGINS[3] + AREA.0 + 14, 5 * UNIT / 2);
        for ((label, colour, marks), row) in self.series.iter().zip(0..) {
            let (stroke, key_y) = (colour.stroke_width(3 * UNIT / 2), MARGINS[0] + 10 + 22 * row);
            match marks {
                Marks::Lines(lines) => {
                    chart.draw_series(
                        lines.iter().map(|line| PathElement::new(&line[..], stroke)),
                    )?;
                    root.draw(&PathElement::new(
                        [at(key_x, key_y), at(key_x + 20, key_y)],
                        stroke,
                    ))?;
                }
                Marks::Dots(dots) => {
                    let fill = colour.filled();
                    chart.draw_series(dots.iter().map(|&dot| Circle::new(dot, radius, fill)))?;
                    root.draw(&Circle::new(at(key_x + 10, key_y), radius, fill))?;
                }
            }
            root.draw_text(label, &font(15), at(key_x + 28, key_y - 5))?;
        }
        Ok(root.present()?)
    }
}

/// Lets each coordinate of a curve or a dot differ by one unit, as rounding may make it.
fn with_loose_coordinates(svg: &str) -> Draft {
    let (mut draft, mut holds_coordinates) = (Draft::default(), false);
    for part in svg.split_inclusive('"') {
        if holds_coordinates {
            for word in part.split_inclusive([' ', ',', '"']) {
                let number = word.trim_end_matches([' ', ',', '"']);
                match number.parse() {
                    Ok(units) => draft.push_value(Value::fixed(units, 0).give_or_take(1.0)),
                    Err(_) => draft.push_str(number),
                }
                draft.push_str(&word[number.len()..]);
            }
        } else {
            draft.push_str(part);
        }
        holds_coordinates = [" points=\"", " cx=\"", " cy=\""].iter().any(|a| part.ends_with(a));
    }
    draft
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_goes_stale_with_its_data_or_labels_but_not_with_rounding() {
        let draw = |label, height: f64, noise: f64| {
            let mut figure = Figure::plane("Title", 0.0, 1.0);
            figure.line(label, [(-1.0, 0.0), (1.0, height)]);
            figure.dots("pair", [(noise, 0.5), (-noise, -0.5)]);
            figure.draw().unwrap()
        };
        let stored = draw("c = 1", 0.5, 1e-16).text();
        assert_eq!(draw("c = 1", 0.5, -1e-16).text(), stored);
        assert_eq!(draw("c = 1", 0.501, 0.0).first_stale_line(&stored), None);
        assert!(draw("c = 1", 0.51, 0.0).first_stale_line(&stored).is_some());
        assert!(draw("c = 2", 0.5, 0.0).first_stale_line(&stored).is_some());
    }
}
