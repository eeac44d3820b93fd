//! Figures of predators against prey.

use super::through_time::compared;
use crate::models::predator_control::answer::ControlAnswer;
use crate::models::predator_control::scenario::{Effort, PredatorControl, Problem, Strategy};
use crate::models::predator_control::search::Search;
use crate::report::figure::{Axis, Chart, Figure, Ink, Mark, Point, Scale, Stroke, Symbol, spaced};
use crate::words::capitalised;
use crate::{Error, Progress};
use rayon::prelude::*;

fn plane(scenario: &PredatorControl) -> Chart {
    let [x, y] =
        [&scenario.prey_name, &scenario.predator_name].map(|name| Axis::from_zero(capitalised(name), Scale::Linear));
    Chart::new(x, y)
}

pub(super) fn paths(answer: &ControlAnswer) -> Figure {
    let (problem, outcome) = (&answer.scenario.problem, &answer.outcome);
    let plans = compared(outcome);
    let top = 1.3 * plans.iter().flat_map(|it| &it.3.path.predators).copied().fold(problem.initial[1], f64::max);
    let panels = [
        ("Lines without management", Effort::default()),
        ("Lines at the best steady effort", outcome.best.steady_state.effort),
    ];
    let panels = panels.map(|(title, effort)| {
        let mut chart = plane(&answer.scenario).titled(title);
        chart.y = chart.y.including(top);
        let [prey_steady, predators_steady] = isoclines(problem, effort);
        let in_view = |point: &Point| (0.0..=top).contains(&point[1]);
        chart.add_parts("Prey steady", Ink::Green, Stroke::Dashed, &prey_steady, in_view);
        chart.add_parts("Predators steady", Ink::Purple, Stroke::Dotted, &predators_steady, in_view);
        for (label, ink, stroke, plan) in &plans {
            let line = plan.path.prey.iter().zip(&plan.path.predators).map(|(prey, predators)| [*prey, *predators]);
            chart.add(*label, *ink, Mark::Line(line.collect(), *stroke));
            chart.add("", *ink, Mark::Points(vec![plan.steady_state.numbers()], Symbol::Dot));
        }
        if outcome.best.initial_cull > 0.0 {
            let fall = vec![problem.initial, [problem.initial[0], outcome.best.path.predators[0]]];
            chart.add("Opening cull", Ink::Red, Mark::Line(fall, Stroke::Dashed));
        }
        chart.with("Now", Ink::Red, Mark::Points(vec![problem.initial], Symbol::Star))
    });
    let caption = "Each plan's path from now to its steady state, a dot. Each species increases below its own line, \
                   so numbers rest where the lines cross. Exclosures tilt the prey's line up; removal lowers the \
                   predators'.";
    Figure::new("phase-plane", "Predators against prey", caption, panels.into()).in_columns(2)
}

fn isoclines(problem: &Problem, effort: Effort) -> [Vec<Point>; 2] {
    let points =
        spaced(0.0, problem.capacity[0], 2000).map(|prey| (prey, problem.rates([prey, 0.0], effort.exposed()).growth));
    let crowding = problem.growth_rate[1] / problem.capacity[1];
    [
        points.clone().map(|(prey, growth)| [prey, growth[0] / (problem.attack_rate * effort.exposed())]).collect(),
        points.map(|(prey, growth)| [prey, (growth[1] - effort.removal_rate) / crowding]).collect(),
    ]
}

pub(super) fn ring(answer: &ControlAnswer, progress: &Progress) -> Result<Figure, Error> {
    const RING: [Point; 12] = [
        [0.03, 0.05],
        [0.03, 0.5],
        [0.03, 1.2],
        [0.25, 1.2],
        [0.5, 1.2],
        [0.8, 1.2],
        [1.1, 1.2],
        [1.1, 0.6],
        [1.1, 0.05],
        [0.8, 0.05],
        [0.5, 0.05],
        [0.25, 0.05],
    ];
    let (scenario, mut charts) = (&answer.scenario, Vec::new());
    let usual = [scenario.problem.capacity[0], answer.outcome.no_management.steady_state.predators];
    let starts = RING.map(|[prey, predators]| [prey * usual[0], predators * usual[1]]);
    for (title, tools) in [
        ("Removal alone", Strategy::Removal),
        ("Exclosures alone", Strategy::Exclosures),
        ("Both available", Strategy::Both),
    ] {
        let Some(problem) = &scenario.problem.limited_to(tools) else { continue };
        let sketches: Vec<_> =
            starts.par_iter().map(|start| Search { problem, progress }.sketch(*start)).collect::<Result<_, _>>()?;
        let mut chart = plane(scenario).titled(title);
        for sketch in &sketches {
            let (course, steps) = (&sketch.course, sketch.kept.clone().collect::<Vec<_>>());
            let places = |nodes: std::ops::RangeInclusive<usize>| {
                course.states[nodes].iter().map(|state| state.numbers).collect()
            };
            if course.moves[0].controls[0] > 0.0 {
                chart.add("Opening cull", Ink::Red, Mark::Line(places(0..=1), Stroke::Thin));
            }
            let in_use = |step: &usize| course.effort(problem, *step).strategy();
            for run in steps.chunk_by(|a, b| in_use(a) == in_use(b)) {
                let (ink, stroke) = [
                    (Ink::Grey, Stroke::Thin),
                    (Ink::Red, Stroke::Dashed),
                    (Ink::Green, Stroke::Bold),
                    (Ink::Blue, Stroke::Dotted),
                ][in_use(&run[0]) as usize];
                chart.add(
                    capitalised(in_use(&run[0]).in_words()),
                    ink,
                    Mark::Line(places(run[0]..=run[run.len() - 1] + 1), stroke),
                );
            }
        }
        let ends = sketches.iter().map(|it| it.course.states[it.kept.end].numbers).collect();
        charts.push(chart.with("Start", Ink::Black, Mark::Points(starts.into(), Symbol::Ring)).with(
            "End",
            Ink::Black,
            Mark::Points(ends, Symbol::Dot),
        ));
    }
    let caption = "The best path from each of twelve starts, drawn by the tools in use. Where a line changes its \
                   look, a tool is switched on or off.";
    Ok(Figure::new("switching", "Where each tool is used", caption, charts).in_columns(2))
}
