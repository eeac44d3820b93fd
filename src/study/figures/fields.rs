//! Figures over two axes: heat maps with their contours, and families of curves.

use crate::report::figure::{Axis, Chart, Figure, Ink, Mark, Point, Scale, Shading, Stroke, Symbol, bounds, spaced};
use crate::study::answer::StudyAnswer;
use crate::study::maps::{Curve, Map, names};
use crate::study::table::Runs;

/// Columns of a surface.
const SLICES: u32 = 100;
const MOST_LINES: usize = 18;

fn shading(values: Vec<Option<f64>>, all: impl Iterator<Item = f64>) -> Shading {
    let [[low, _], [high, _]] = bounds(all.map(|it| [it; 2]));
    let range = if low < high {
        (low, high)
    } else if low == high {
        (low, high + high.abs().max(1.0))
    } else {
        (0.0, 1.0)
    };
    Shading { values, range, scale: Scale::Linear, is_signed: false }
}

pub(super) fn heat_map(answer: &StudyAnswer, number: usize) -> Figure {
    let (maps, wanted) = (&answer.heat_maps[number], &answer.runs.study.heat_maps[number]);
    let response = &answer.runs.study.responses[wanted.response];
    let words = answer.measured[wanted.response].summary.counts.as_ref();
    let panels = maps.iter().filter(|map| !map.x.is_empty() && !map.y.is_empty()).take(12).map(|map| {
        let [x, y] = [(&map.x_name, &map.x), (&map.y_name, &map.y)]
            .map(|(name, values)| Axis::new(name, Scale::Named(names(values))));
        let mut chart = Chart::new(x, y).titled(map.alternative.clone().unwrap_or_default());
        for (ink, word) in words.into_iter().flat_map(|it| it.keys()).enumerate() {
            let cells = map.mean.iter().zip(0..).flat_map(|(row, y)| {
                row.iter().zip(0..).filter(|(cell, _)| *cell == word).map(move |(_, x)| [x, y].map(f64::from))
            });
            chart.add_if_any(
                word,
                Ink::nth(ink),
                cells.map(|[x, y]| [-0.5, 0.5].map(|edge| [x + edge, y + edge])).collect(),
                Mark::Areas,
            );
        }
        if words.is_none() {
            let everywhere = maps.iter().flat_map(|it| &it.mean).flatten().filter_map(|it| it.as_f64());
            let shading = shading(map.mean.iter().flatten().map(|it| it.as_f64()).collect(), everywhere);
            let Axis { label, scale, .. } = response.axis();
            let shading = Shading { scale, ..shading };
            chart.add(label, Ink::Blue, Mark::Cells { origin: [0.0; 2], columns: map.x.len(), shading });
        }
        for (level, ink) in
            wanted.contours.iter().zip([Ink::Red, Ink::Black, Ink::Purple, Ink::Orange].into_iter().cycle())
        {
            contour(map, *level)
                .into_iter()
                .for_each(|piece| chart.add(response.wording()(*level), ink, Mark::Line(piece.into(), Stroke::Bold)));
        }
        chart
    });
    let (first, shown) = (&maps[0], if words.is_some() { "The commonest outcome" } else { "The mean" });
    let caption = format!(
        "{shown} in each cell, over everything else that varies. The axes list the values and are not to scale. A \
         blank or grey cell has no run."
    );
    Figure::new(
        format!("heat-map-{}", number + 1),
        format!("{} over {} and {}", first.response, first.x_name, first.y_name),
        caption,
        panels.collect(),
    )
    .in_columns(2)
}

/// By marching squares between the cells' centres. Where a cell is empty, nothing is drawn.
fn contour(map: &Map, level: f64) -> Vec<[Point; 2]> {
    let squares =
        (1..map.y.len()).flat_map(|y| (1..map.x.len()).map(move |x| [[x - 1, y - 1], [x, y - 1], [x, y], [x - 1, y]]));
    let pieces = squares.filter_map(|corners| {
        let heights: Vec<f64> =
            corners.iter().map(|[x, y]| Some(map.mean[*y][*x].as_f64()? - level)).collect::<Option<_>>()?;
        let sides = (0..4)
            .map(|from| (from, (from + 1) % 4))
            .filter(|(from, to)| (heights[*from] < 0.0) != (heights[*to] < 0.0));
        let crossings = sides.map(|(from, to)| {
            let share = heights[from] / (heights[from] - heights[to]);
            [0, 1].map(|axis| corners[from][axis] as f64 * (1.0 - share) + corners[to][axis] as f64 * share)
        });
        Some(crossings.collect::<Vec<Point>>().as_chunks::<2>().0.to_vec())
    });
    pieces.flatten().collect()
}

impl Curve {
    fn at(&self, x: f64) -> Option<f64> {
        let after = self.points.partition_point(|point| point[0] < x);
        let (next, before) = (self.points.get(after)?, self.points[after.max(1) - 1]);
        if next[0] == x {
            Some(next[1])
        } else {
            (after > 0).then(|| before[1] + (next[1] - before[1]) * (x - before[0]) / (next[0] - before[0]))
        }
    }
}

pub(super) fn curves(runs: &Runs, number: usize) -> Figure {
    let (study, wanted) = (&runs.study, &runs.study.curves[number]);
    let last_word = |path: &str| crate::words::capitalised(path.rsplit('.').next().unwrap_or(path));
    let (across, height, by) = (
        wanted
            .x_label
            .clone()
            .or(wanted.x.as_ref().map(|it| last_word(&it.text)))
            .unwrap_or("Position in the list".to_owned()),
        last_word(&wanted.y.text),
        study.curve_name(wanted),
    );
    let families: Vec<Vec<Curve>> =
        (0..study.alternatives.len().min(12)).map(|alternative| runs.curves(number, alternative)).collect();
    let families = if wanted.by.is_some() { families } else { vec![families.into_iter().flatten().collect()] };
    let points = || families.iter().flatten().flat_map(|curve| curve.points.iter().copied());
    let ([[first, _], [last, _]], mark) = (bounds(points()), wanted.mark.map_or("", |it| &study.responses[it].name));
    let panels = families.iter().zip(&study.alternatives).map(|(family, (name, _))| {
        let name = if wanted.by.is_some() { name.as_str() } else { "" };
        let (labels, x) = (
            names(&family.iter().map(|it| it.by.clone()).collect::<Vec<_>>()),
            Axis::new(&across, Scale::Linear).tight(),
        );
        if wanted.is_surface && first < last {
            let values =
                family.iter().flat_map(|curve| spaced(first, last, SLICES).map(|x| curve.at(x.min(last)))).collect();
            let cells = Mark::Surface {
                across: [first, last],
                columns: SLICES as usize + 1,
                shading: shading(values, points().map(|it| it[1])),
            };
            let mut chart =
                Chart::new(x, Axis::new(by, Scale::Named(labels))).titled(name).with(&height, Ink::Blue, cells);
            chart.add_if_any(
                mark,
                Ink::Red,
                family.iter().zip(0..).filter_map(|(it, y)| Some([it.mark?, f64::from(y)])).collect(),
                |it| Mark::Points(it, Symbol::Star),
            );
            return chart;
        }
        let mut chart = Chart::new(x, Axis::new(&height, Scale::Linear)).titled(name);
        for (line, (curve, label)) in
            family.iter().zip(labels).step_by(family.len().div_ceil(MOST_LINES).max(1)).enumerate()
        {
            chart.add_if_any(
                &if wanted.by.is_some() { format!("{by} {label}") } else { label },
                Ink::nth(line),
                curve.points.clone(),
                |it| Mark::Line(it, Stroke::nth(line + line / 6)),
            );
            chart.add_if_any(
                mark,
                Ink::Black,
                Vec::from_iter(curve.mark.and_then(|x| Some([x, curve.at(x)?]))),
                |it| Mark::Points(it, Symbol::Star),
            );
        }
        chart
    });
    let caption =
        format!("`{}` from each run, averaged over everything else that varies.", wanted.y.text).replace('`', "");
    Figure::new(format!("curves-{}", number + 1), format!("{height}, by {by}"), caption, panels.collect()).in_columns(2)
}
