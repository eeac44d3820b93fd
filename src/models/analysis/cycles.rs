//! Figures of series and their waves.

use super::oscillation::{Oscillation, Series};
use crate::report::figure::{Axis, Chart, Figure, Ink, Mark, Scale, Stroke, Symbol, spaced};
use crate::words::{amount, capitalised};

const MOST_DRAWN: usize = 12;

pub(crate) fn series_chart(series: &Series, name: &str, time_name: &str) -> Chart {
    let verdict = series.sine.as_ref().map_or("no wave".to_owned(), |sine| {
        format!(
            "{}, {}-fold every {}",
            if series.oscillating { "cycles" } else { "no cycle" },
            amount(sine.peak_to_trough_ratio),
            amount(sine.period)
        )
    });
    let is_calendar = series.counts.iter().all(|it| it[0].fract() == 0.0);
    let time = Axis::new(capitalised(time_name), if is_calendar { Scale::Calendar } else { Scale::Linear }).tight();
    let mut chart = Chart::new(time, Axis::from_zero("Count", Scale::Linear)).titled(format!("{name}: {verdict}"));
    chart.add("Count", Ink::Blue, Mark::Line(series.counts.clone(), Stroke::Thin));
    if let Some(sine) = &series.sine {
        let (first, top) = (series.counts[0][0], 1.5 * series.counts.iter().map(|it| it[1]).fold(0.0, f64::max));
        let wave: Vec<_> =
            spaced(first, series.counts[series.points - 1][0], 500).map(|time| [time, sine.at(first, time)]).collect();
        chart.add_parts("Wave", Ink::Orange, Stroke::Dashed, &wave, |point| (0.0..=top).contains(&point[1]));
    }
    chart.add_if_any("Valley", Ink::Red, series.valleys.iter().map(|it| [it.time, it.abundance]).collect(), |it| {
        Mark::Points(it, Symbol::Dot)
    });
    chart
}

pub(super) fn figures(all: &Oscillation, time_name: &str) -> Vec<Figure> {
    let (shown, only) = (
        || all.series.iter().take(MOST_DRAWN),
        if all.series.len() > MOST_DRAWN { " Only the first twelve are drawn." } else { "" },
    );
    let caption = format!(
        "Each series with the wave that fits its logarithm best. A wave can be fitted to anything; it counts as a \
         cycle only if it is also large.{only}"
    );
    let series = Figure::new(
        "series",
        "The series and their waves",
        caption,
        shown().map(|it| series_chart(it, &it.name, time_name)).collect(),
    );
    let scans = shown().filter_map(|series| {
        let line = series.sine.as_ref()?.scan.iter().map(|it| it.map(f64::from)).collect();
        let chart = Chart::new(Axis::new("Period", Scale::Log), Axis::new("ΔAIC", Scale::Linear)).titled(&series.name);
        Some(chart.with("", Ink::Blue, Mark::Line(line, Stroke::Thin)).with(
            "Wave preferred above",
            Ink::Grey,
            Mark::Level(2.0),
        ))
    });
    let (scans, caption): (Vec<Chart>, _) = (
        scans.collect(),
        "How much better than a straight line a wave of each period fits. One clear peak marks a real cycle.",
    );
    let scans = (!scans.is_empty())
        .then(|| Figure::new("periods", "The evidence for each period", caption, scans).in_columns(3));
    [series.in_columns(2)].into_iter().chain(scans).collect()
}
