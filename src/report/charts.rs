//! Kinds of chart that several models draw.

use super::figure::{Axis, Chart, Ink, Mark, Point, Scale, Symbol};
use crate::numerics::random::Stream;

const MOST_ROWS: usize = 20;
const MOST_DOTS: usize = 2000;

pub(crate) struct Row {
    pub name: String,
    /// From and to.
    pub bar: [f64; 2],
    pub interval: Option<[f64; 2]>,
}

/// Named bars, one under another.
pub(crate) fn rows(across: Axis, mut rows: Vec<Row>) -> Chart {
    rows.truncate(MOST_ROWS);
    rows.reverse();
    let reach = rows.iter().flat_map(|row| row.bar.into_iter().chain(row.interval.into_iter().flatten()));
    let across = reach.fold(across, Axis::including);
    let placed = || rows.iter().zip(0..).map(|(row, place)| (row, f64::from(place)));
    let bars = placed().map(|(row, y)| [[row.bar[0], y - 0.33], [row.bar[1], y + 0.33]]).collect();
    let whiskers = placed().flat_map(|(row, y)| row.interval.map(|ends| ends.map(|x| [x, y]))).collect();
    Chart::new(across, Axis::new("", Scale::Named(rows.iter().map(|row| row.name.clone()).collect())))
        .with("", Ink::Sky, Mark::Areas(bars))
        .with("", Ink::Black, Mark::Segments(whiskers))
}

/// Dots, thinned if there are too many. Those at named positions are spread sideways, so that they can be seen.
pub(crate) fn scattered(points: Vec<Point>, is_named: bool) -> Mark {
    let chance = |purpose: u64, number: usize| Stream::from_seed(purpose).nth(number).uniform();
    let kept =
        points.iter().enumerate().filter(|(number, _)| chance(0, *number) * points.len() as f64 <= MOST_DOTS as f64);
    Mark::Points(
        kept.map(|(number, [x, y])| [x + if is_named { 0.5 * chance(1, number) - 0.25 } else { 0.0 }, *y]).collect(),
        Symbol::Dot,
    )
}
