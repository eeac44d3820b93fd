//! The figures of a study.

mod fields;

use super::answer::StudyAnswer;
use super::maps::names;
use super::table::{Runs, as_number};
use super::variable::Values;
use crate::models::analysis::series_chart;
use crate::numerics::statistics::Mean;
use crate::report::charts::{self, Row, scattered};
use crate::report::figure::{Axis, Chart, Figure, Ink, Mark, Scale, Stroke, Symbol};
use crate::{Error, Progress};

const MOST_PANELS: usize = 12;

pub(super) fn figures(answer: &StudyAnswer, progress: &Progress) -> Result<Vec<Figure>, Error> {
    let (runs, study) = (&answer.runs, &answer.runs.study);
    let mut figures: Vec<Figure> =
        [differences(answer), value_for_money(answer), swings(answer), sobol(answer)].into_iter().flatten().collect();
    figures.extend((0..study.heat_maps.len()).map(|number| fields::heat_map(answer, number)));
    figures.extend((0..study.curves.len()).map(|number| fields::curves(runs, number)));
    figures.extend((0..study.responses.len()).take(MOST_PANELS).filter_map(|response| against_each(answer, response)));
    figures.extend(cycles(runs, progress)?);
    figures.extend(
        answer
            .analyses
            .iter()
            .zip(1..)
            .flat_map(|(it, number)| it.iter().flat_map(move |it| it.figures(&format!("-{number}")))),
    );
    Ok(figures)
}

fn of_panels(name: &str, title: &str, caption: &str, panels: impl Iterator<Item = Chart>) -> Option<Figure> {
    let panels: Vec<Chart> = panels.take(MOST_PANELS).collect();
    (!panels.is_empty()).then(|| Figure::new(name, title, caption, panels))
}

fn differences(answer: &StudyAnswer) -> Option<Figure> {
    let panels = answer.responses().filter_map(|(response, it)| {
        let (baseline, others) = it.comparison.as_ref()?.alternatives.split_first().filter(|it| !it.1.is_empty())?;
        let rows = others.iter().map(|it| Row {
            name: format!("{} ({})", it.name, response.wording()(it.mean)),
            bar: [0.0, it.difference],
            interval: it.difference_interval,
        });
        let (start, (_, unit)) = (response.wording()(baseline.mean), response.difference_wording());
        let unit = if unit.is_empty() { String::new() } else { format!(", in{unit}") };
        let across = Axis { label: format!("Difference from {} ({start}){unit}", baseline.name), ..response.axis() };
        Some(charts::rows(across, rows.collect()).titled(&response.name))
    });
    of_panels(
        "differences",
        "What each alternative changes",
        "The mean paired difference from the baseline, with its 95% interval. Each one's own mean is in brackets.",
        panels,
    )
}

fn value_for_money(answer: &StudyAnswer) -> Option<Figure> {
    let compared =
        || answer.responses().filter_map(|(response, it)| Some((response, &it.comparison.as_ref()?.alternatives)));
    let (cost, costs) = compared().find(|(it, _)| it.field.text.contains("cost"))?;
    let panels = compared().filter(|(it, _)| it.better.is_some() && it.name != cost.name).map(|(response, means)| {
        let axes = Chart::new(Axis::from_zero(&cost.name, Scale::Linear), response.axis().including(0.0));
        costs.iter().zip(means).enumerate().fold(axes, |chart, (number, (cost, it))| {
            chart.with(
                &it.name,
                Ink::nth(number),
                Mark::Points(vec![[cost.mean, it.mean]], [Symbol::Star, Symbol::Ring, Symbol::Cross][number / 6 % 3]),
            )
        })
    });
    of_panels(
        "value-for-money",
        "What the money buys",
        "Each alternative's mean outcome against its mean cost.",
        panels,
    )
}

fn swings(answer: &StudyAnswer) -> Option<Figure> {
    let panels = answer.responses().enumerate().filter_map(|(number, (response, it))| {
        let rows = it.swings.as_ref().filter(|it| !it.is_empty())?.iter().map(|it| Row {
            name: it.variable.clone(),
            bar: [it.lowest, it.highest],
            interval: None,
        });
        let base = answer.runs.point_mean(0, 0, number).into_iter();
        Some(base.fold(charts::rows(response.axis(), rows.collect()), |chart, it| {
            chart.with("The scenario as it is", Ink::Black, Mark::Moment(it, Stroke::Dashed))
        }))
    });
    of_panels(
        "swings",
        "How far each assumption swings the answer",
        "The least and greatest response as one thing moves through its values, widest first.",
        panels,
    )
}

fn sobol(answer: &StudyAnswer) -> Option<Figure> {
    let panels = answer.responses().flat_map(|(response, it)| {
        let mut indices: Vec<_> = it.sobol.iter().flatten().filter(|it| it.total.is_some()).collect();
        indices.sort_by(|a, b| b.total.unwrap_or(0.0).total_cmp(&a.total.unwrap_or(0.0)));
        let rows = |is_total: bool| {
            let parts = indices.iter().map(move |it| {
                (
                    &it.variable,
                    if is_total { (it.total, it.total_interval) } else { (it.first_order, it.first_order_interval) },
                )
            });
            parts
                .map(|(name, (index, interval))| Row { name: name.clone(), bar: [0.0, index.unwrap_or(0.0)], interval })
                .collect()
        };
        let both = [("alone", false), ("in all", true)].map(|(how, is_total)| {
            charts::rows(Axis::new("Share of the variance (%)", Scale::Percent), rows(is_total))
                .titled(format!("{}: {how}", response.name))
        });
        both.into_iter().filter(move |_| !indices.is_empty())
    });
    let caption = "Sobol's indices with 95% intervals: what each accounts for alone, and with all its interplay. The \
                   largest is what is most worth measuring.";
    of_panels("sobol", "Where the uncertainty comes from", caption, panels).map(|figure| figure.in_columns(2))
}

fn against_each(answer: &StudyAnswer, response: usize) -> Option<Figure> {
    let (runs, study) = (&answer.runs, &answer.runs.study);
    let words: Option<Vec<String>> =
        answer.measured[response].summary.counts.as_ref().map(|it| it.keys().cloned().collect());
    let height = |position: usize| match (&words, runs.response(position, response)) {
        (Some(words), cell) => words.iter().position(|word| cell == word).map(|it| it as f64),
        (None, cell) => as_number(cell),
    };
    let panels = study.variables.iter().enumerate().map(|(number, variable)| {
        let classes = runs.classes(number, 10, 20);
        let is_named = classes.values.iter().any(|it| !it.is_number());
        let is_log = matches!(&variable.values, Values::Spread(it) if it.is_log);
        let x = Axis::new(
            &variable.name,
            if is_named {
                Scale::Named(names(&classes.values))
            } else if is_log {
                Scale::Log
            } else {
                Scale::Linear
            },
        );
        let y = study.responses[response].axis();
        let mut chart = Chart::new(x, Axis { scale: words.clone().map_or(y.scale, Scale::Named), ..y });
        for (alternative, (name, _)) in study.alternatives.iter().enumerate().take(6) {
            let is_moved = |position: &usize| !study.design.settings(study.run_at(*position).point)[number].is_nan();
            let own: Vec<(usize, usize, f64)> = runs
                .positions_of(alternative)
                .filter(is_moved)
                .filter_map(|it| Some((it, classes.of_run[it]?, height(it)?)))
                .collect();
            let dots = own.iter().filter_map(|&(position, class, y)| {
                Some([if is_named { class as f64 } else { runs.varied(position, number).as_f64()? }, y])
            });
            if !study.has_alternatives() {
                chart.add("Run", Ink::Grey, scattered(dots.collect(), is_named));
            }
            let means =
                classes.values.iter().enumerate().filter(|_| words.is_none() || study.has_alternatives()).filter_map(
                    |(class, value)| {
                        let mean = Mean::of(&own.iter().filter(|it| it.1 == class).map(|it| it.2).collect::<Vec<_>>())?;
                        Some([if is_named { class as f64 } else { value.as_f64()? }, mean.value])
                    },
                );
            let mark = |points| {
                if is_named { Mark::Points(points, Symbol::Star) } else { Mark::Line(points, Stroke::nth(alternative)) }
            };
            chart.add_if_any(if name.is_empty() { "Mean" } else { name }, Ink::nth(alternative), means.collect(), mark);
        }
        chart
    });
    let (name, title) =
        (format!("response-{}", response + 1), format!("{} against each thing varied", study.responses[response].name));
    let columns = if study.variables.len() > 4 { 3 } else { 2 };
    of_panels(&name, &title, "A mean is over everything else that varies.", panels)
        .map(|figure| figure.in_columns(columns))
}

/// The first replicate of a few runs, done again: all of a small study, or else from the least cyclic to the most.
fn cycles(runs: &Runs, progress: &Progress) -> Result<Option<Figure>, Error> {
    let study = &runs.study;
    let Some((number, response)) = study.responses.iter().enumerate().find(|(_, it)| it.oscillation.is_some()) else {
        return Ok(None);
    };
    let mut sound: Vec<usize> =
        (0..runs.rows.len()).filter(|it| runs.rows[*it].as_ref().is_some_and(|row| row.error.is_none())).collect();
    if sound.len() > 6 {
        let strength = |position: &usize| as_number(runs.response(*position, number)).unwrap_or(0.0);
        sound.sort_by(|a, b| strength(a).total_cmp(&strength(b)));
        sound = vec![sound[0], sound[sound.len() / 2], sound[sound.len() - 1]];
    }
    let mut panels = Vec::new();
    for run in sound.into_iter().map(|position| study.run_at(position)) {
        let base = &study.alternatives[run.alternative].1;
        let mut draft = study.draft_of(run)?;
        draft.simulate_with("replicates", 1)?;
        // A scenario that maps a later replicate cannot be cut to one.
        let scenario = base.accept(&draft).or_else(|_| study.scenario_of(run))?;
        let Ok(Some(test)) = response.cycles(&*scenario.model.solve(progress)?, progress) else { continue };
        let label = if study.has_alternatives() {
            format!("{}, point {}", study.alternatives[run.alternative].0, run.point + 1)
        } else {
            format!("Point {}", run.point + 1)
        };
        panels.push(series_chart(&test.series[0], &label, "year"));
    }
    let caption = "The first replicate of a few runs, with the wave that fits its logarithm best. The table of runs \
                   says what each point is.";
    Ok(of_panels("cycles", "Single futures, and their cycles", caption, panels.into_iter()))
}
