//! The figures of a `plan`.

use super::Version;
use super::answer::PlanAnswer;
use super::goal::Goal;
use super::outcome::Plan;
use crate::numerics::statistics::percentiles;
use crate::report::charts::scattered;
use crate::report::figure::{Axis, Chart, Figure, Ink, Mark, Scale, Stroke, Symbol};
use crate::words::{capitalised, count};
use crate::{Error, Progress};

/// Enough for bands.
const MOST_REPLICATES: usize = 2000;

pub(super) fn figures(answer: &PlanAnswer, progress: &Progress) -> Result<Vec<Figure>, Error> {
    let (mut figures, outcome) = (vec![frontier(answer)], &answer.outcome);
    if let Some(plan) = outcome.best.as_ref().or(outcome.nearest.as_ref()) {
        let role = if outcome.best.is_some() { "Best plan" } else { "Nearest plan" };
        figures.extend(calendar(answer, plan, role)?);
        figures.push(bands(answer, plan, role, progress)?);
    }
    Ok(figures)
}

fn frontier(answer: &PlanAnswer) -> Figure {
    let (outcome, planning) = (&answer.outcome, &answer.planning);
    let y = match planning.measure.is_risk() {
        true => Axis::from_zero("Risk (%)", Scale::Percent),
        false => Axis::from_zero(capitalised(planning.measure.noun().trim_start_matches("the ")), Scale::Linear),
    };
    let place = |plan: &Plan| [plan.mean_cost, plan.objective];
    let mut chart = Chart::new(Axis::from_zero("Mean cost, discounted", Scale::Linear), y);
    if let Mark::Points(points, _) = scattered(outcome.tried.clone(), false) {
        chart.add("Plans tried", Ink::Grey, Mark::Points(points, Symbol::Speck));
    }
    chart.add(
        "95% interval",
        Ink::Blue,
        Mark::Band(
            outcome
                .frontier
                .iter()
                .map(|it| [it.mean_cost, it.objective_interval[0], it.objective_interval[1]])
                .collect(),
        ),
    );
    chart.add("Frontier", Ink::Blue, Mark::Line(outcome.frontier.iter().map(place).collect(), Stroke::Bold));
    match planning.goal {
        Goal::Budget(budget) if budget <= 3.0 * outcome.tried.iter().map(|it| it[0]).fold(budget / 1e3, f64::max) => {
            chart.add("Budget", Ink::Black, Mark::Moment(budget, Stroke::Dashed))
        }
        Goal::Budget(_) => {}
        Goal::Target(target) => chart.add("Target", Ink::Black, Mark::Level(planning.sign * target)),
    }
    for (label, ink, symbol, plan) in [
        ("No action", Ink::Black, Symbol::Cross, &outcome.no_action),
        ("As written", Ink::Green, Symbol::Ring, &outcome.as_written),
        ("Best", Ink::Red, Symbol::Star, &outcome.best),
    ] {
        chart.add_if_any(label, ink, plan.iter().map(place).collect(), |points| Mark::Points(points, symbol));
    }
    let caption = "The line joins the best plans found at each cost, valued on fresh replicates. The faint dots are \
                   the search's own rough values, from few replicates, so some lie beyond the line by luck.";
    Figure::new("frontier", "What each sum of money buys", caption, vec![chart])
}

fn calendar(answer: &PlanAnswer, plan: &Plan, role: &str) -> Result<Option<Figure>, Error> {
    let trial = answer.planning.trial(answer.planning.version(&plan.settings))?;
    let actions: Vec<_> = trial.schedule().into_iter().filter(|it| it.words.is_some()).take(20).collect();
    let names = Axis::new("", Scale::Named(actions.iter().rev().map(|it| capitalised(&it.name)).collect()));
    let mut chart = Chart::new(Axis::time("Year").including(0.5).including(trial.years() as f64 + 0.5), names);
    for (row, action) in actions.iter().rev().enumerate() {
        let boxes = action
            .years
            .iter()
            .take(2000)
            .map(|year| [-1.0, 1.0].map(|side| [*year as f64 + 0.42 * side, row as f64 + 0.33 * side]));
        chart.add("", Ink::nth(row), Mark::Areas(boxes.collect()));
    }
    let caption = format!(
        "A box for each year in which an action is due: {}.",
        crate::words::listed(actions.iter().flat_map(|it| &it.words), "and")
    );
    Ok((!actions.is_empty())
        .then(|| Figure::new("calendar", format!("{role}: what is done when"), caption, vec![chart])))
}

fn bands(answer: &PlanAnswer, plan: &Plan, role: &str, progress: &Progress) -> Result<Figure, Error> {
    let (planning, trial) = (&answer.planning, answer.planning.trial(answer.planning.version(&[]))?);
    let (replicates, mut panels, mut top) =
        (planning.replicates.min(MOST_REPLICATES).min(20_000_000 / (trial.years() + 1)), Vec::new(), 0f64);
    for (title, version) in
        [(role, planning.version(&plan.settings)), ("No action", Version { base: &planning.idle, settings: &[] })]
    {
        let futures = planning
            .simulate(version, (planning.seed, 0..replicates), progress, |it| it.totals().collect::<Vec<_>>())?;
        let years = futures.iter().map(Vec::len).min().unwrap_or(0);
        let by_year: Vec<[f64; 5]> = (0..years)
            .map(|year| percentiles(&futures.iter().map(|it| it[year]).collect::<Vec<_>>(), [5, 25, 50, 75, 95]))
            .collect();
        let [low, lower, median, upper, high] =
            [0, 1, 2, 3, 4].map(|which| by_year.iter().map(|it| it[which]).collect::<Vec<_>>());
        top = high.iter().copied().fold(top, f64::max);
        let chart = Chart::new(Axis::time("Year"), Axis::from_zero("Animals", Scale::Linear)).titled(title);
        panels.push(
            chart
                .with("90% of futures", Ink::Blue, Mark::band(&low, &high))
                .with("Middle half", Ink::Blue, Mark::band(&lower, &upper))
                .with("Median", Ink::Blue, Mark::series(median, Stroke::Bold)),
        );
    }
    panels.iter_mut().for_each(|chart| chart.y.includes.push(top));
    let title = format!("{}: with the plan and without", capitalised(trial.species_name(planning.measure)));
    Ok(Figure::new("abundance", title, format!("The same {} futures in both panels.", count(replicates)), panels)
        .in_columns(2))
}
