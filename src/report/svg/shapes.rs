//! A figure as plain shapes in its own units, for a program that draws them itself, as R's `plot` does.

use super::canvas::colour;
use super::marks::BAND_OPACITY;
use crate::report::figure::{Axis, Chart, Drawing, Figure, Layer, Mark, Point, Scale, Shading, Stroke, Symbol};
use serde_json::{Value, json};

/// Parts of a path are set apart by a point that is no number.
const BREAK: Point = [f64::NAN; 2];

/// R's PDF files cannot show these two signs.
fn plain(text: &str) -> String {
    text.replace('−', "-").replace('Δ', "Delta ")
}

fn axis(axis: &Axis, reach: Vec<f64>) -> Value {
    let names = if let Scale::Named(names) = &axis.scale { &names[..] } else { &[] };
    let rows = [-0.5, names.len() as f64 - 0.5].into_iter().filter(|_| !names.is_empty());
    let values = || {
        reach
            .iter()
            .chain(&axis.includes)
            .copied()
            .chain(rows.clone())
            .filter(|it| it.is_finite() && (axis.scale != Scale::Log || *it > 0.0))
    };
    let range = [values().reduce(f64::min).unwrap_or(1.0), values().reduce(f64::max).unwrap_or(1.0)];
    json!({"label": plain(&axis.label), "range": range, "names": names, "log": axis.scale == Scale::Log, "percent": axis.scale == Scale::Percent})
}

fn ring([[left, bottom], [right, top]]: [Point; 2]) -> [Point; 5] {
    [[left, bottom], [right, bottom], [right, top], [left, top], BREAK]
}

fn layer(Layer { label, ink, mark }: &Layer) -> Option<Value> {
    let shape = |kind: &str, points: Vec<Point>, opacity: f64| {
        let [x, y] = [0, 1].map(|axis| points.iter().map(|it| it[axis]).collect::<Vec<_>>());
        json!({"kind": kind, "label": plain(label), "x": x, "y": y, "colour": colour(*ink), "opacity": opacity})
    };
    let shaded = |mut shape: Value, shading: &Shading| {
        shape["colour"] = (0..shading.values.len())
            .map(|it| shading.level(it).map_or("#e8e8e8".to_owned(), |level| shading.colour(level)))
            .collect();
        shape["scale"] = [shading.range.0, shading.range.1]
            .map(|end| json!({"value": end, "colour": shading.colour(shading.level_of(end))}))
            .into();
        shape
    };
    let cells = |[x, y]: Point, width: f64, columns: usize, shading: &Shading| {
        let corner =
            |cell: usize, side: f64| [x + width * ((cell % columns) as f64 + side), y + (cell / columns) as f64 + side];
        shaded(
            shape(
                "area",
                (0..shading.values.len()).flat_map(|cell| ring([corner(cell, -0.5), corner(cell, 0.5)])).collect(),
                1.0,
            ),
            shading,
        )
    };
    Some(match mark {
        Mark::Line(points, Stroke::Bold) => shape("bold", points.clone(), 1.0),
        Mark::Line(points, Stroke::Thin) => shape("thin", points.clone(), 1.0),
        Mark::Line(points, Stroke::Dashed) => shape("dashed", points.clone(), 1.0),
        Mark::Line(points, Stroke::Dotted) => shape("dotted", points.clone(), 1.0),
        Mark::Segments(ends) => shape("thin", ends.iter().flat_map(|[from, to]| [*from, *to, BREAK]).collect(), 1.0),
        Mark::Moment(x, _) => shape("moment", vec![[*x; 2]], 1.0),
        Mark::Level(y) => shape("level", vec![[*y; 2]], 1.0),
        Mark::Points(points, Symbol::Cross | Symbol::Tick) => shape("cross", points.clone(), 1.0),
        Mark::Points(points, Symbol::Ring) => shape("ring", points.clone(), 1.0),
        Mark::Points(points, Symbol::Star) => shape("star", points.clone(), 1.0),
        Mark::Points(points, symbol) => {
            shape("dot", points.clone(), if *symbol == Symbol::Speck { 0.35 } else { 0.85 })
        }
        Mark::Band(slices) => shape(
            "area",
            slices.iter().map(|it| [it[0], it[1]]).chain(slices.iter().rev().map(|it| [it[0], it[2]])).collect(),
            BAND_OPACITY,
        ),
        Mark::Bars(bars) => {
            shape("area", bars.iter().flat_map(|&[left, right, top]| ring([[left, 0.0], [right, top]])).collect(), 0.8)
        }
        Mark::Areas(boxes) => shape("area", boxes.iter().copied().flat_map(ring).collect(), 0.8),
        Mark::Hatching(boxes) => shape("area", boxes.iter().copied().flat_map(ring).collect(), BAND_OPACITY),
        Mark::Spans(spans) => shape("spans", spans.clone(), BAND_OPACITY),
        Mark::Shapes(rings) => {
            shape("area", rings.iter().flat_map(|ring| ring.iter().copied().chain([BREAK])).collect(), 0.5)
        }
        Mark::Discs(discs, shading) => {
            let mut discs_shape = shape("discs", discs.iter().map(|it| it.0).collect(), 0.75);
            discs_shape["radius"] = discs.iter().map(|it| it.1).collect();
            shading.iter().fold(discs_shape, shaded)
        }
        Mark::Cells { origin, columns, shading } => cells(*origin, 1.0, *columns, shading),
        Mark::Surface { across: [first, last], columns, shading } => {
            cells([*first, 0.0], (last - first) / (columns - 1) as f64, *columns, shading)
        }
        Mark::Arrows(_) | Mark::Names(_) => return None,
    })
}

fn panel(chart: &Chart) -> Value {
    let (mut xs, mut ys) = (Vec::new(), Vec::new());
    chart.layers.iter().for_each(|it| it.mark.reach(&mut xs, &mut ys));
    let layers: Vec<Value> = chart.layers.iter().filter_map(layer).collect();
    json!({"title": plain(&chart.title), "x": axis(&chart.x, xs), "y": axis(&chart.y, ys), "map": chart.is_map, "layers": layers})
}

/// `None` for a figure that is no chart.
pub(crate) fn of(figure: &Figure) -> Option<Value> {
    let Drawing::Panels(charts, columns) = &figure.drawing else { return None };
    Some(
        json!({"name": figure.name, "title": figure.title, "columns": columns, "panels": charts.iter().map(panel).collect::<Vec<_>>()}),
    )
}
