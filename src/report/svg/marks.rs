//! A chart's layers, inside its frame.

use super::canvas::{Anchor, Canvas, LINE, arrow, colour, disc, fitted, polyline, rectangle, stroked, width_of};
use super::shades::LEVELS;
use super::ticks::Ruler;
use crate::report::figure::{Ink, Layer, Mark, Point, Shading, Stroke, Symbol};

/// More points than this in a line cannot be told apart on a page.
const MOST_POINTS: usize = 2000;

/// Where a chart's data go on the canvas.
pub(in crate::report) struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
    pub(super) x: Ruler,
    pub(super) y: Ruler,
}

impl Frame {
    pub(super) fn place(&self, [x, y]: Point) -> Point {
        [self.left + self.width * self.x.share(x), self.top + self.height * (1.0 - self.y.share(y))]
    }
}

impl Mark {
    /// Whether it has so many items that a chart's symbols should be small.
    pub(super) fn is_crowded(&self) -> bool {
        matches!(self, Mark::Points(items, symbol) if items.len() > 150 && *symbol != Symbol::Speck)
            || matches!(self, Mark::Discs(items, _) if items.len() > 150)
    }

    /// Adds the values that the two axes must reach.
    pub(super) fn reach(&self, xs: &mut Vec<f64>, ys: &mut Vec<f64>) {
        let mut include = |x: [f64; 2], y: [f64; 2]| {
            xs.extend(x);
            ys.extend(y);
        };
        match self {
            Mark::Line(points, _) | Mark::Points(points, _) => {
                points.iter().for_each(|&[x, y]| include([x, x], [y, y]))
            }
            Mark::Band(slices) => slices.iter().for_each(|&[x, low, high]| include([x, x], [low, high])),
            Mark::Bars(bars) => bars.iter().for_each(|&[left, right, height]| include([left, right], [0.0, height])),
            Mark::Segments(_)
            | Mark::Shapes(_)
            | Mark::Arrows(_)
            | Mark::Names(_)
            | Mark::Hatching(_)
            | Mark::Areas(_) => {}
            Mark::Moment(x, _) => include([*x; 2], [f64::NAN; 2]),
            Mark::Spans(spans) => spans.iter().for_each(|span| include(*span, [f64::NAN; 2])),
            Mark::Surface { across, .. } => include(*across, [f64::NAN; 2]),
            Mark::Level(height) => include([f64::NAN; 2], [*height; 2]),
            Mark::Discs(discs, _) => {
                discs.iter().for_each(|&([x, y], radius)| include([x - radius, x + radius], [y - radius, y + radius]))
            }
            Mark::Cells { origin: [x, y], columns, shading } => {
                include(
                    [x - 0.5, x + *columns as f64 - 0.5],
                    [y - 0.5, y + (shading.values.len() / columns) as f64 - 0.5],
                );
            }
        }
    }
}

fn thinned<T: Copy>(items: &[T]) -> impl Iterator<Item = T> {
    items.iter().step_by(items.len().div_ceil(MOST_POINTS).max(1)).chain(items.last()).copied()
}

pub(super) const BAND_OPACITY: f64 = 0.2;

pub(super) fn filled(ink: Ink, opacity: f64) -> String {
    format!(r#"fill="{}" fill-opacity="{opacity:.2}""#, colour(ink))
}

pub(super) fn draw(canvas: &mut Canvas, frame: &Frame, Layer { ink, mark, .. }: &Layer, is_crowded: bool) {
    let place = |point: Point| frame.place(point);
    match mark {
        Mark::Line(points, _) if points.len() == 1 => canvas.path(&disc(place(points[0]), 3.0), &filled(*ink, 1.0)),
        Mark::Line(points, stroke) => canvas.path(&polyline(thinned(points).map(place)), &stroked(*ink, *stroke)),
        Mark::Band(slices) => {
            let slices: Vec<[f64; 3]> = thinned(slices).collect();
            let edge =
                slices.iter().map(|&[x, low, _]| [x, low]).chain(slices.iter().rev().map(|&[x, _, high]| [x, high]));
            canvas.path(&polyline(edge.map(place)), &filled(*ink, BAND_OPACITY));
        }
        Mark::Points(points, symbol) => {
            canvas.symbols(points.iter().copied().map(place), *symbol, *ink, is_crowded && *symbol != Symbol::Star)
        }
        Mark::Segments(ends) => canvas
            .path(&ends.iter().map(|ends| polyline(ends.map(place))).collect::<String>(), &stroked(*ink, Stroke::Thin)),
        Mark::Shapes(rings) => {
            let outline: String = rings.iter().map(|ring| polyline(ring.iter().copied().map(place)) + "z").collect();
            canvas.path(
                &outline,
                &format!(r#"{} fill-rule="evenodd" stroke="{}" stroke-width=".7""#, filled(*ink, 0.5), colour(*ink)),
            );
        }
        Mark::Arrows(arrows) => {
            let [across, up] =
                [frame.width / (frame.x.high - frame.x.low), frame.height / (frame.y.high - frame.y.low)];
            let outline = arrows.iter().map(|&[at, [x, y]]| arrow(place(at), [x * across, -y * up]));
            canvas.path(&outline.collect::<String>(), &stroked(*ink, Stroke::Thin));
        }
        Mark::Bars(bars) => {
            let outline =
                thinned(bars).map(|[left, right, height]| rectangle(place([left, height]), place([right, 0.0])));
            canvas.path(&outline.collect::<String>(), &filled(*ink, 0.85));
        }
        Mark::Spans(spans) => {
            let outline =
                spans.iter().map(|&[from, to]| rectangle(place([from, frame.y.high]), place([to, frame.y.low])));
            canvas.path(&outline.collect::<String>(), &filled(*ink, BAND_OPACITY));
        }
        Mark::Hatching(areas) => hatch(canvas, areas.iter().map(|corners| corners.map(place)), *ink),
        Mark::Areas(areas) => {
            let outline = areas.iter().map(|[low, high]| rectangle(place([low[0], high[1]]), place([high[0], low[1]])));
            canvas.path(&outline.collect::<String>(), &filled(*ink, 0.85));
        }
        Mark::Moment(x, stroke) => {
            canvas.path(&polyline([frame.y.low, frame.y.high].map(|y| place([*x, y]))), &stroked(*ink, *stroke))
        }
        Mark::Names(names) => hang_names(canvas, frame, names),
        Mark::Level(height) => {
            canvas.path(
                &polyline([frame.x.low, frame.x.high].map(|x| place([x, *height]))),
                &stroked(*ink, Stroke::Dashed),
            );
        }
        Mark::Discs(discs, shading) => {
            let pixels = frame.width / (frame.x.high - frame.x.low);
            let outlines = discs.iter().map(|&(centre, radius)| disc(place(centre), (radius * pixels).max(0.6)));
            match shading {
                Some(shading) => {
                    let outlines = outlines.enumerate().map(|(item, outline)| (shading.level(item), outline));
                    by_level(canvas, shading, outlines, r##"stroke="#555" stroke-width=".4""##);
                }
                None => canvas.path(&outlines.collect::<String>(), &filled(*ink, 0.75)),
            }
        }
        Mark::Cells { origin, columns, shading } => cells(canvas, frame, *origin, 1.0, *columns, shading),
        Mark::Surface { across: [first, last], columns, shading } => {
            cells(canvas, frame, [*first, 0.0], (last - first) / (columns - 1) as f64, *columns, shading)
        }
    }
}

fn cells(canvas: &mut Canvas, frame: &Frame, [x, y]: Point, width: f64, columns: usize, shading: &Shading) {
    let mut runs = Vec::new();
    for column in 0..columns {
        let levels: Vec<Option<usize>> =
            (column..shading.values.len()).step_by(columns).map(|item| shading.level(item)).collect();
        let (left, mut bottom) = (x + (column as f64 - 0.5) * width, y - 0.5);
        for run in levels.chunk_by(PartialEq::eq) {
            runs.push((
                run[0],
                rectangle(frame.place([left, bottom + run.len() as f64]), frame.place([left + width, bottom])),
            ));
            bottom += run.len() as f64;
        }
    }
    by_level(canvas, shading, runs.into_iter(), r#"shape-rendering="crispEdges""#);
}

/// Diagonals of one grid over the whole canvas, so that they run on from one rectangle to the next.
pub(super) fn hatch(canvas: &mut Canvas, areas: impl Iterator<Item = [Point; 2]>, ink: Ink) {
    const PITCH: f64 = 9.0;
    let mut outline = String::new();
    for [[left, bottom], [right, top]] in areas {
        for diagonal in (((left + top) / PITCH).ceil() as i32..=((right + bottom) / PITCH) as i32)
            .map(|line| f64::from(line) * PITCH)
        {
            outline += &polyline([left.max(diagonal - bottom), right.min(diagonal - top)].map(|x| [x, diagonal - x]));
        }
    }
    canvas.path(&outline, &format!(r#"stroke="{}" stroke-width=".7" stroke-opacity=".6""#, colour(ink)));
}

fn hang_names(canvas: &mut Canvas, frame: &Frame, names: &[(Point, String)]) {
    let mut taken: Vec<(Point, f64)> = Vec::new();
    for (point, name) in names {
        let (name, [x, y]) = (fitted(name, (frame.width - 8.0).min(120.0)), frame.place(*point));
        let half = width_of(&name) / 2.0 + 3.0;
        let [x, y] = [
            x.max(frame.left + half).min(frame.left + frame.width - half),
            (y + LINE / 2.0).min(frame.top + frame.height - LINE / 2.0),
        ];
        if taken.iter().all(|(other, room)| (other[0] - x).abs() > half + room || (other[1] - y).abs() > LINE) {
            canvas.styled_text(
                x,
                y,
                Anchor::Middle,
                &name,
                r##" stroke="#fff" stroke-width="3" paint-order="stroke""##,
            );
            taken.push(([x, y], half));
        }
    }
}

/// One path for each shade.
fn by_level(
    canvas: &mut Canvas,
    shading: &Shading,
    outlines: impl Iterator<Item = (Option<usize>, String)>,
    style: &str,
) {
    let mut paths = vec![String::new(); LEVELS + 1];
    outlines.for_each(|(level, outline)| paths[level.unwrap_or(LEVELS)] += &outline);
    for (level, path) in paths.iter().enumerate() {
        let fill = shading.colour(level);
        canvas.path(path, &format!(r#"fill="{fill}" {style}"#));
    }
}
