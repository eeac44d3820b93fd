//! One legend for all of a figure's panels. It stands above them, so that it can hide no data.

use super::canvas::{AXIS_COLOUR, Anchor, Canvas, LINE, arrow, disc, fitted, polyline, rectangle, stroked, width_of};
use super::marks::{BAND_OPACITY, filled, hatch};

use super::ticks::Ruler;
use crate::report::figure::{Axis, Chart, Layer, Mark, Scale, Shading, Stroke};

const MARGIN: f64 = 4.0;
const SAMPLE: f64 = 26.0;
const GAP: f64 = 6.0;

/// Draws it at the top of the canvas, and returns its height.
pub(super) fn draw(canvas: &mut Canvas, charts: &[Chart], width: f64) -> f64 {
    let mut layers: Vec<&Layer> = Vec::new();
    for layer in charts.iter().flat_map(|chart| &chart.layers).filter(|layer| !layer.label.is_empty()) {
        if layers.iter().all(|earlier| earlier.label != layer.label) {
            layers.push(layer);
        }
    }
    let (mut x, mut top) = (MARGIN, MARGIN);
    for (number, layer) in layers.iter().enumerate() {
        let label = fitted(&layer.label, width - 2.0 * MARGIN - SAMPLE - GAP);
        let shading = match &layer.mark {
            Mark::Discs(_, Some(shading)) | Mark::Cells { shading, .. } | Mark::Surface { shading, .. } => {
                Some(shading)
            }
            _ => None,
        };
        if x > MARGIN && (shading.is_some() || x + SAMPLE + GAP + width_of(&label) > width - MARGIN) {
            (x, top) = (MARGIN, top + LINE + 2.0);
        }
        if let Some(shading) = shading {
            top += colour_key(canvas, &label, shading, top, width);
            continue;
        }
        let bands_below =
            layers[..number].iter().filter(|below| matches!(below.mark, Mark::Band(_)) && below.ink == layer.ink);
        sample(canvas, layer, [x, top + LINE / 2.0], bands_below.count());
        canvas.text(x + SAMPLE + GAP, top + LINE / 2.0, Anchor::Start, &label);
        x += SAMPLE + GAP + width_of(&label) + 16.0;
    }
    top + if x > MARGIN { LINE + 4.0 } else { 0.0 }
}

fn sample(canvas: &mut Canvas, Layer { ink, mark, .. }: &Layer, [x, y]: [f64; 2], bands_below: usize) {
    let (line, patch) = (polyline([[x, y], [x + SAMPLE, y]]), rectangle([x, y - 6.0], [x + SAMPLE, y + 6.0]));
    match mark {
        Mark::Line(_, stroke) | Mark::Moment(_, stroke) => canvas.path(&line, &stroked(*ink, *stroke)),
        Mark::Segments(_) => canvas.path(&line, &stroked(*ink, Stroke::Thin)),
        Mark::Shapes(_) => canvas.path(&patch, &filled(*ink, 0.5)),
        Mark::Names(_) => {}
        Mark::Arrows(_) => canvas.path(&arrow([x + SAMPLE / 2.0, y], [1.0, 0.0]), &stroked(*ink, Stroke::Thin)),
        Mark::Level(_) => canvas.path(&line, &stroked(*ink, Stroke::Dashed)),
        Mark::Hatching(_) => hatch(canvas, [[[x, y + 6.0], [x + SAMPLE, y - 6.0]]].into_iter(), *ink),
        Mark::Band(_) | Mark::Spans(_) => {
            canvas.path(&patch, &filled(*ink, 1.0 - libm::pow(1.0 - BAND_OPACITY, bands_below as f64 + 1.0)))
        }
        Mark::Points(_, symbol) => canvas.symbols([[x + SAMPLE / 2.0, y]].into_iter(), *symbol, *ink, false),
        Mark::Discs(..) => canvas.path(&disc([x + SAMPLE / 2.0, y], 6.0), &filled(*ink, 0.75)),
        Mark::Bars(_) | Mark::Areas(_) | Mark::Cells { .. } | Mark::Surface { .. } => {
            canvas.path(&patch, &filled(*ink, 0.85))
        }
    }
}

/// Returns its height.
fn colour_key(canvas: &mut Canvas, label: &str, shading: &Shading, top: f64, width: f64) -> f64 {
    let (left, length, bar) = (MARGIN + 30.0, (width - 90.0).min(300.0), top + LINE + 2.0);
    canvas.text(MARGIN, top + LINE / 2.0, Anchor::Start, label);
    // Whole numbers get half a unit each way, so that each has a stretch of its own.
    let (is_whole, (low, high)) = (shading.scale == Scale::Whole, shading.range);
    let ends = if is_whole { [low - 0.5, high + 0.5] } else { [low, high] };
    let ruler =
        Ruler::new(&Axis::new("", shading.scale.clone()).tight(), &ends, length, |label| width_of(label) + 18.0);
    let value_at = |pixel: u32| ruler.low + (ruler.high - ruler.low) * (f64::from(pixel) + 0.5) / length;
    let levels: Vec<usize> = (0..length as u32)
        .map(value_at)
        .map(|value| shading.level_of(if is_whole { value.round() } else { value }))
        .collect();
    let mut from = left;
    for run in levels.chunk_by(PartialEq::eq) {
        let style = format!(r#"fill="{}" shape-rendering="crispEdges""#, shading.colour(run[0]));
        canvas.path(&rectangle([from, bar], [from + run.len() as f64, bar + 10.0]), &style);
        from += run.len() as f64;
    }
    canvas.path(
        &rectangle([left, bar], [from, bar + 10.0]),
        &format!(r#"fill="none" stroke="{AXIS_COLOUR}" stroke-width=".5""#),
    );
    for (value, label) in &ruler.ticks {
        let x = left + length * ruler.share(*value);
        canvas.path(&polyline([[x, bar + 10.0], [x, bar + 14.0]]), &format!(r#"stroke="{AXIS_COLOUR}""#));
        canvas.text(x, bar + 23.0, Anchor::Middle, label);
    }
    LINE + 38.0
}
