//! Figures of the options over the years, and of their gains.

use crate::models::predator_control::answer::ControlAnswer;
use crate::models::predator_control::outcome::{Outcome, Plan};
use crate::report::figure::{Axis, Chart, Figure, Ink, Mark, Scale, Stroke};
use crate::words::capitalised;

/// The plans that are drawn together; the best comes last, on top.
pub(super) fn compared(outcome: &Outcome) -> Vec<(&'static str, Ink, Stroke, &Plan)> {
    let current = outcome.current_plan.as_ref().map(|plan| ("Current plan", Ink::Orange, Stroke::Thin, plan));
    let idle = ("No management", Ink::Grey, Stroke::Thin, &outcome.no_management);
    [idle].into_iter().chain(current).chain([("Best", Ink::Blue, Stroke::Bold, &outcome.best)]).collect()
}

pub(super) fn plans(answer: &ControlAnswer) -> Figure {
    let scenario = &answer.scenario;
    let axes = [
        Axis::from_zero(capitalised(&scenario.prey_name), Scale::Linear),
        Axis::from_zero(capitalised(&scenario.predator_name), Scale::Linear),
        Axis::from_zero("Protected (%)", Scale::Percent),
        Axis::from_zero("Removal rate a year", Scale::Linear),
    ];
    let mut charts = axes.map(|axis| Chart::new(Axis::time("Year"), axis));
    for (label, ink, stroke, Plan { path, .. }) in compared(&answer.outcome) {
        for (chart, values) in
            charts.iter_mut().zip([&path.prey, &path.predators, &path.exclosure_share, &path.removal_rate])
        {
            chart.add(label, ink, Mark::series(values.iter().copied(), stroke));
        }
    }
    if answer.outcome.best.initial_cull > 0.0 {
        let fall = vec![[0.0, scenario.problem.initial[1]], [0.0, answer.outcome.best.path.predators[0]]];
        charts[1].add("Opening cull", Ink::Red, Mark::Line(fall, Stroke::Dashed));
    }
    let caption = "The two populations above, and the two tools below.";
    Figure::new("plans", "The best plan through time", caption, charts.into()).in_columns(2)
}

pub(super) fn gains(outcome: &Outcome) -> Figure {
    let mut options = outcome.options();
    options.pop();
    let names = Axis::new("Option", Scale::Named(options.iter().map(|(name, _)| (*name).to_owned()).collect()));
    let bars =
        options.iter().zip(0..).map(|((_, plan), place)| [f64::from(place) - 0.35, f64::from(place) + 0.35, plan.gain]);
    let chart = Chart::new(names, Axis::from_zero("Gain, discounted", Scale::Linear)).with(
        "",
        Ink::Blue,
        Mark::Bars(bars.collect()),
    );
    Figure::new(
        "gains",
        "What each option gains",
        "Net benefit over that of no management, after all costs.",
        vec![chart],
    )
}

pub(super) fn prices(answer: &ControlAnswer) -> Figure {
    let (scenario, path) = (&answer.scenario, &answer.outcome.best.path);
    let chart = |name: &str| {
        Chart::new(Axis::time("Year"), Axis::from_zero("Worth of one more", Scale::Linear)).titled(capitalised(name))
    };
    let line = |prices: &[f64]| Mark::series(prices.iter().copied(), Stroke::Bold);
    let prey = chart(&scenario.prey_name).with("Shadow price", Ink::Blue, line(&path.prey_shadow_price));
    let mut predators =
        chart(&scenario.predator_name).with("Shadow price", Ink::Blue, line(&path.predator_shadow_price));
    if scenario.problem.most.removal_rate > 0.0 {
        let costs =
            path.predators.iter().map(|number| -scenario.money * scenario.problem.removal_cost / number.max(1e-100));
        predators.add("Minus the cost of removing one", Ink::Red, Mark::series(costs, Stroke::Dotted));
    }
    let caption = "Under the best plan, in each year's money. Predators are removed while one more does as much harm \
                   as removing one costs.";
    Figure::new("shadow-prices", "What one more animal is worth", caption, vec![prey, predators]).in_columns(2)
}
