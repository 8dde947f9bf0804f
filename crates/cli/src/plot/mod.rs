//! Pictures as SVG or PNG: a row of panels, each a [`Chart`] or a [`Map`].

mod axis;
mod chart;
mod map;
mod plane;

use std::io;
use std::path::Path;

use plotters::coord::Shift;
use plotters::coord::cartesian::Cartesian2d;
use plotters::prelude::*;
use plotters::style::register_font;

use self::axis::Axis;
pub(crate) use self::axis::Scale;
pub(crate) use self::chart::{Chart, Style};
pub(crate) use self::map::Map;
pub(crate) use self::plane::Plane;
use crate::exit::Failure;

/// The size of a panel, in pixels.
const PANEL: (u32, u32) = (540, 420);
/// A PNG is drawn this many times too large and then averaged, which smooths its lines.
const OVERSAMPLING: u32 = 3;
const FONT: &str = "sans-serif";

pub(crate) enum Panel {
    Chart(Chart),
    Map(Map),
}

enum Format {
    Svg,
    Png,
}

impl Format {
    fn of(path: &Path) -> Result<Self, Failure> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "svg" => Ok(Self::Svg),
            "png" => Ok(Self::Png),
            _ => Err(format!(
                "{}: the extension names no format for a plot; use .svg or .png",
                path.display()
            )
            .into()),
        }
    }
}

/// Checks that [`write`] knows the extension of `path` and can write there.
pub(crate) fn check_output(path: impl AsRef<Path>) -> Result<(), Failure> {
    Format::of(path.as_ref())?;
    Ok(zolotarev::io::check_output(path)?)
}

/// Draws the panels side by side, and writes the file atomically.
pub(crate) fn write(path: &Path, panels: &[Panel]) -> Result<(), Failure> {
    register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
        .map_err(|_| "the bundled font is damaged")?;
    let size = (PANEL.0 * panels.len() as u32, PANEL.1);
    let bytes = match Format::of(path)? {
        Format::Svg => {
            let mut svg = String::new();
            draw(SVGBackend::with_string(&mut svg, size), 1, panels)?;
            svg.into_bytes()
        }
        Format::Png => {
            let large = (size.0 * OVERSAMPLING, size.1 * OVERSAMPLING);
            let mut pixels = vec![0; 3 * (large.0 * large.1) as usize];
            draw(BitMapBackend::with_buffer(&mut pixels, large), OVERSAMPLING, panels)?;
            encode_png(&averaged(&pixels, size), size)?
        }
    };
    Ok(zolotarev::io::write_atomically(path, |out| out.write_all(&bytes))?)
}

fn draw<B: DrawingBackend<ErrorType: 'static>>(
    backend: B,
    scale: u32,
    panels: &[Panel],
) -> Result<(), Failure> {
    let root = backend.into_drawing_area();
    root.fill(&WHITE)?;
    for (area, panel) in root.split_evenly((1, panels.len())).into_iter().zip(panels) {
        let sheet = Sheet { area, scale };
        match panel {
            Panel::Chart(chart) => chart.draw(&sheet)?,
            Panel::Map(map) => map.draw(&sheet)?,
        }
    }
    Ok(root.present()?)
}

/// The area of a panel, on which lengths are `scale` times their nominal pixels.
struct Sheet<B: DrawingBackend> {
    area: DrawingArea<B, Shift>,
    scale: u32,
}

type Frame<'a, B> = ChartContext<'a, B, Cartesian2d<Axis, Axis>>;

impl<B: DrawingBackend<ErrorType: 'static>> Sheet<B> {
    /// The room at the left of the axes and below them, and above them for the title.
    const MARGINS: [u32; 3] = [76, 42, 40];

    fn font(&self, size: u32) -> TextStyle<'static> {
        (FONT, size * self.scale).into_font().into()
    }

    fn pen(&self, colour: impl Color, width: u32) -> ShapeStyle {
        colour.stroke_width(width * self.scale)
    }

    /// Draws a title and two axes, leaving some more room at the top, right and bottom.
    fn frame(
        &self,
        title: &str,
        [x, y]: [Axis; 2],
        [top, right, bottom]: [u32; 3],
    ) -> Result<Frame<'_, B>, Failure> {
        let [left, below, above] = Self::MARGINS.map(|length| length * self.scale);
        self.area.draw_text(
            title,
            &self.font(18),
            (left as i32, (top * self.scale + above / 3) as i32),
        )?;
        let labels = [x.label, y.label];
        let mut frame = ChartBuilder::on(&self.area)
            .margin_top(above + top * self.scale)
            .margin_left(8 * self.scale)
            .margin_right(right * self.scale)
            .margin_bottom(bottom * self.scale)
            .x_label_area_size(below)
            .y_label_area_size(left - 8 * self.scale)
            .build_cartesian_2d(x, y)?;
        frame
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(self.pen(RGBColor(232, 232, 232), 1))
            .axis_style(self.pen(RGBColor(90, 90, 90), 1))
            .set_all_tick_mark_size(4 * self.scale)
            .label_style(self.font(14))
            .axis_desc_style(self.font(15))
            .x_desc(labels[0])
            .y_desc(labels[1])
            .draw()?;
        Ok(frame)
    }
}

/// The RGB picture of `size` whose pixels are the means of blocks of `large`.
fn averaged(large: &[u8], (width, height): (u32, u32)) -> Vec<u8> {
    let [width, height, block] = [width, height, OVERSAMPLING].map(|length| length as usize);
    let mut sums = vec![0; 3 * width * height];
    for (y, row) in large.chunks_exact(3 * width * block).enumerate() {
        for (x, pixel) in row.chunks_exact(3).enumerate() {
            let sum = &mut sums[3 * (y / block * width + x / block)..];
            sum.iter_mut().zip(pixel).for_each(|(sum, &channel)| *sum += usize::from(channel));
        }
    }
    sums.into_iter().map(|sum| (sum / (block * block)) as u8).collect()
}

fn encode_png(pixels: &[u8], (width, height): (u32, u32)) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(bytes)
}
