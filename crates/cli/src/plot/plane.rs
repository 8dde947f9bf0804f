//! Regions and points in the complex plane.

use zolotarev::Complex64;
use zolotarev::core::region::Region;

use super::{Chart, Panel, Scale, Style};

const CHORDS: usize = 128;
/// Positive real parts that span more than this ratio get a logarithmic axis.
const WIDE: f64 = 30.0;
/// Imaginary parts below this share of the largest modulus are rounding, and are drawn as zero.
const ROUNDING: f64 = 1e-12;

#[derive(Default)]
pub(crate) struct Plane {
    layers: Vec<Layer>,
}

struct Layer {
    label: String,
    style: Style,
    pieces: Vec<Vec<Complex64>>,
}

impl Plane {
    pub(crate) fn add_region(&mut self, label: impl Into<String>, region: &Region) {
        self.layers.push(Layer {
            label: label.into(),
            style: Style::Area,
            pieces: region.outline(CHORDS),
        });
    }

    pub(crate) fn add_points(
        &mut self,
        label: impl Into<String>,
        style: Style,
        points: impl IntoIterator<Item = Complex64>,
    ) {
        self.layers.push(Layer {
            label: label.into(),
            style,
            pieces: vec![points.into_iter().collect()],
        });
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.layers.is_empty()
    }

    pub(crate) fn into_panel(self, title: impl Into<String>) -> Panel {
        let size = self.layers.iter().flat_map(Layer::points).map(|z| z.norm()).fold(0.0, f64::max);
        let edge = self.logarithmic_edge(size);
        let scale = if edge.is_some() { Scale::Logarithmic } else { Scale::Linear };
        let mut chart = Chart::new(title, ("real part", scale), ("imaginary part", Scale::Linear));
        for mut layer in self.layers {
            if let Some(edge) = edge.filter(|_| layer.style == Style::Area) {
                if layer.points().any(|z| z.re < edge) {
                    layer.label += " (cut off at the left)";
                }
                layer.pieces = layer.pieces.iter().map(|piece| subdivided(piece, edge)).collect();
            }
            let point =
                |z: &Complex64| (z.re, if z.im.abs() > ROUNDING * size { z.im } else { 0.0 });
            let pieces = layer.pieces.iter().map(|piece| piece.iter().map(point).collect());
            chart.add_pieces(layer.label, layer.style, pieces.collect());
        }
        Panel::Chart(chart)
    }

    /// The least real part to show, if a logarithmic axis suits. So that shifts can be told apart,
    /// it may cut off a region that reaches zero.
    fn logarithmic_edge(&self, size: f64) -> Option<f64> {
        let least = |is_counted: fn(&&Layer) -> bool| {
            let real_parts =
                self.layers.iter().filter(is_counted).flat_map(Layer::points).map(|z| z.re);
            real_parts.reduce(f64::min).filter(|&least| least > 0.0 && size > WIDE * least)
        };
        least(|_| true).or_else(|| Some(least(|layer| layer.style == Style::Crosses)? / 10.0))
    }
}

impl Layer {
    fn points(&self) -> impl Iterator<Item = &Complex64> {
        self.pieces.iter().flatten()
    }
}

/// The polyline to the right of `edge`, with points between since a logarithmic axis bends chords.
fn subdivided(polyline: &[Complex64], edge: f64) -> Vec<Complex64> {
    let cut = |z: &Complex64| Complex64::new(z.re.max(edge), z.im);
    let mut points = Vec::from_iter(polyline.first().map(cut));
    for (from, to) in polyline.iter().zip(polyline.iter().skip(1)) {
        let [first, last] = [from, to].map(|z| cut(z).re.ln());
        let steps = (8.0 * (last - first).abs()).ceil();
        if from.im != to.im {
            points.extend((1..steps as usize).map(|step| {
                let re = (first + (last - first) * step as f64 / steps).exp();
                Complex64::new(
                    re,
                    from.im + (to.im - from.im) * ((re - from.re) / (to.re - from.re)),
                )
            }));
        }
        points.push(cut(to));
    }
    points
}
