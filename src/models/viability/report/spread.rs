//! How fast a catastrophe crosses the map.

use super::Subject;
use super::maps::Replay;
use crate::models::viability::answer::ViabilityAnswer;
use crate::models::viability::simulator::Detail;
use crate::numerics::statistics::regression;
use crate::report::Table;
use crate::report::figure::{Axis, Chart, Figure, Ink, Mark, Point, Scale, Stroke, Symbol};
use crate::words::{capitalised, significant};
use crate::{Error, Progress};

/// More dots than this add nothing but bytes.
const MOST_DOTS: usize = 4000;

pub(super) fn table() -> Table {
    Table::new(
        "spread",
        "Speed of spread",
        ["species", "catastrophe", "replicate", "new_outbreaks", "patches_struck", "km_a_year"],
    )
    .noted("From the line through each patch's first strike, in one future.")
}

pub(super) fn figures(
    answer: &ViabilityAnswer,
    subject: Subject,
    replay: &Replay,
    speeds: &mut Table,
    progress: &Progress,
) -> Result<Vec<Figure>, Error> {
    let catastrophes = subject.species.catastrophes.iter().zip(subject.outcome.catastrophes.values()).enumerate();
    let spreading: Vec<_> = catastrophes
        .filter(|(_, (it, outcome))| it.spread.is_some() || outcome.infection_per_disperser > 0.0)
        .collect();
    if spreading.is_empty() || !subject.species.landscape.has_coordinates() {
        return Ok(Vec::new());
    }
    let alone = Replay::run(answer, subject, replay.replicate, Detail::PatchesOfFirstOutbreak, progress)?;
    let mut figures = Vec::new();
    for (number, (catastrophe, _)) in spreading {
        let arises_by_itself = !catastrophe.probability.is_always(0.0);
        let runs = [("Without new outbreaks", "no", &alone), ("With new outbreaks", "yes", replay)];
        let (mut panels, mut latest) = (Vec::new(), 0f64);
        for (title, new_outbreaks, replay) in runs.into_iter().take(1 + usize::from(arises_by_itself)) {
            let strikes = first_strikes(subject, replay, number);
            latest = strikes.iter().map(|strike| strike[1]).fold(latest, f64::max);
            let (chart, speed) = chart(&strikes, &answer.simulator.scenario.output.observed_spread);
            let words = speed.map_or("too few strikes for a speed".to_owned(), |speed| {
                format!("{} km a year", significant(speed, 2))
            });
            panels.push(chart.titled(if arises_by_itself { format!("{title}: {words}") } else { capitalised(&words) }));
            let names = [&subject.species.name, &catastrophe.name].map(Into::into);
            speeds.push(names.into_iter().chain([
                (replay.replicate + 1).into(),
                new_outbreaks.into(),
                strikes.len().into(),
                speed.into(),
            ]));
        }
        panels.iter_mut().for_each(|panel: &mut Chart| panel.y.includes.push(latest));
        let caption = format!(
            "Future {}. Each dot is the first time that a patch was struck, against its distance from where {} first \
             arose. The flatter the line, the faster the spread.{}",
            replay.replicate + 1,
            catastrophe.name.replace('_', " "),
            if arises_by_itself {
                " One panel follows that first outbreak alone; in the other, new outbreaks also arise by themselves."
            } else {
                ""
            }
        );
        let (name, title) = (
            format!("{}-{}", subject.file("spread"), number + 1),
            format!("{}: speed of spread", capitalised(&catastrophe.name)),
        );
        figures.push(Figure::new(name, title, caption, panels).in_columns(2));
    }
    Ok(figures)
}

/// For each patch that was struck: its distance from the nearest of those struck first, and the years after them.
fn first_strikes(subject: Subject, replay: &Replay, catastrophe: usize) -> Vec<Point> {
    let first_year =
        |patch: usize| Some((patch, replay.years().find(|&year| replay.is_struck(catastrophe, year, patch))?));
    let struck: Vec<(usize, usize)> = (0..replay.patches).filter_map(first_year).collect();
    let start = struck.iter().map(|(_, year)| *year).min().unwrap_or(0);
    let origins: Vec<usize> =
        struck.iter().filter(|(_, year)| *year == start).map(|(patch, _)| *patch).take(MOST_DOTS).collect();
    let distance = |patch: usize| {
        origins.iter().map(|&origin| subject.species.landscape.distance(origin, patch)).fold(f64::MAX, f64::min)
    };
    struck.into_iter().map(|(patch, year)| [distance(patch), (year - start) as f64]).collect()
}

/// With the speed, in km a year.
fn chart(strikes: &[Point], observed: &[Point]) -> (Chart, Option<f64>) {
    let (x, y) = (
        Axis::from_zero("Distance from the first strike (km)", Scale::Linear),
        Axis::from_zero("Years after it", Scale::Whole),
    );
    let mut dots: Vec<Point> = strikes.iter().step_by(strikes.len().div_ceil(MOST_DOTS).max(1)).copied().collect();
    dots.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    dots.dedup();
    let mut chart = Chart::new(x, y).with("A patch's first strike", Ink::Blue, Mark::Points(dots, Symbol::Dot));
    let line = regression(strikes).map(|fit| (fit.intercept, fit.slope)).filter(|(_, slope)| *slope > 1e-12);
    if let Some((intercept, slope)) = line {
        let ends = [(-intercept / slope).max(0.0), strikes.iter().map(|strike| strike[0]).fold(0.0, f64::max)];
        chart.add(
            "Least-squares line",
            Ink::Black,
            Mark::Line(ends.map(|km| [km, (intercept + slope * km).max(0.0)]).to_vec(), Stroke::Dashed),
        );
    }
    if !observed.is_empty() {
        chart.add("Observed", Ink::Red, Mark::Points(observed.to_vec(), Symbol::Star));
    }
    (chart, line.map(|(_, slope)| 1.0 / slope))
}
