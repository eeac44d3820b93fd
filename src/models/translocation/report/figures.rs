//! The figures of a `translocation` report.

use crate::models::translocation::answer::TranslocationAnswer;
use crate::models::translocation::outcome::{Advice, NEAR_BEST};
use crate::models::translocation::strategies::{ByYear, Course};
use crate::report::figure::{Axis, Chart, Figure, Ink, Mark, Scale, Shading, Stroke, Symbol};
use crate::words::counted;

pub(super) fn figures(answer: &TranslocationAnswer) -> Vec<Figure> {
    let (outcome, mut figures) = (&answer.outcome, vec![policy(answer)]);
    if let Some(advice) = &outcome.advice {
        figures.extend([options(answer, advice), persistence(&outcome.strategies), numbers(&outcome.strategies)]);
    }
    figures.push(values(answer));
    figures.extend((outcome.advice.is_some() && answer.scenario.has_costs()).then(|| costs(answer)));
    figures
}

/// A chart over the two counts, with today's marked on top of the given layers.
fn over_states(answer: &TranslocationAnswer, layers: Vec<(String, Ink, Mark)>) -> Chart {
    let [x, y] = ["Captive females", "Wild females"].map(|label| Axis::new(label, Scale::Whole).tight());
    let today = answer.scenario.start.map(|(wild, held)| {
        ("Today".to_owned(), Ink::Black, Mark::Points(vec![[held as f64, wild as f64]], Symbol::Star))
    });
    layers.into_iter().chain(today).fold(Chart::new(x, y), |chart, (label, ink, mark)| chart.with(label, ink, mark))
}

fn shaded(answer: &TranslocationAnswer, values: Vec<f64>, scale: Scale, is_signed: bool) -> Mark {
    let range = values.iter().fold((0.0, 0.0), |(low, high): (f64, f64), value| (low.min(*value), high.max(*value)));
    let shading = Shading { values: values.into_iter().map(Some).collect(), range, scale, is_signed };
    Mark::Cells { origin: [0.0, 0.0], columns: answer.scenario.captive.capacity + 1, shading }
}

fn policy(answer: &TranslocationAnswer) -> Figure {
    let policy = &answer.outcome.policy;
    let moves = shaded(answer, policy.iter().flatten().map(|chosen| f64::from(*chosen)).collect(), Scale::Whole, true);
    let mut emptied = Vec::new();
    for held in 0..policy[0].len() {
        let all_caught: Vec<usize> =
            (1..policy.len()).filter(|&wild| policy[wild][held] as isize == wild as isize).collect();
        for run in all_caught.chunk_by(|a, b| a + 1 == *b) {
            emptied
                .push([[held as f64 - 0.5, run[0] as f64 - 0.5], [held as f64 + 0.5, run[run.len() - 1] as f64 + 0.5]]);
        }
    }
    let hatching = (!emptied.is_empty()).then(|| ("Capture all".to_owned(), Ink::Black, Mark::Hatching(emptied)));
    let layers = [("Females to release (−) or capture (+)".to_owned(), Ink::Blue, moves)].into_iter().chain(hatching);
    let caption = format!(
        "Find this year's two counts: orange means capture, blue release, and white leave them be. The map is for {} \
         of management to come. Near an edge between colours the choice usually matters very little.",
        counted(answer.scenario.objective.horizon, "year")
    );
    Figure::new("policy", "The best move at every pair of counts", caption, vec![over_states(answer, layers.collect())])
}

/// The value's name and scale.
fn value_axis(answer: &TranslocationAnswer, less_costs: bool) -> Axis {
    let less = if less_costs && answer.scenario.objective.worth.is_some() { ", less costs" } else { "" };
    match answer.scenario.goal_is_chance() {
        true => Axis::new(format!("Chance of success{less} (%)"), Scale::Percent),
        false => Axis::new(format!("Wild females{less}"), Scale::Linear),
    }
}

fn options(answer: &TranslocationAnswer, advice: &Advice) -> Figure {
    let points: Vec<[f64; 2]> = advice.options.iter().map(|option| [option.chosen.into(), option.value]).collect();
    let near: Vec<f64> =
        advice.options.iter().filter(|option| advice.is_near_best(option)).map(|option| option.chosen.into()).collect();
    let spans = near.chunk_by(|a, b| a + 1.0 == *b).map(|run| [run[0] - 0.5, run[run.len() - 1] + 0.5]);
    let chart = Chart::new(
        Axis::new("Females released (−) or captured (+) this year", Scale::Whole).tight(),
        value_axis(answer, true).including(advice.value - NEAR_BEST * advice.value.abs()),
    )
    .with("Within 0.1% of the best", Ink::Green, Mark::Spans(spans.collect()))
    .with("A move", Ink::Blue, Mark::Points(points, Symbol::Dot))
    .with("Advised", Ink::Red, Mark::Points(vec![[advice.chosen.into(), advice.value]], Symbol::Star));
    let caption = format!(
        "For each move that is allowed today, {}, if the best policy is followed afterwards. The vertical axis may \
         span as little as 0.1% of the best, so read its numbers before judging a difference.",
        answer.scenario.goal_in_words()
    );
    Figure::new("options", "How much today's choice matters", caption, vec![chart])
}

/// A line for each strategy, the best one last so that it stays visible.
fn by_strategy(courses: &[Course], title: &str, y: Axis, series: fn(&ByYear) -> &Vec<f64>) -> Chart {
    let styles = [
        (Ink::Blue, Stroke::Bold),
        (Ink::Grey, Stroke::Dashed),
        (Ink::Red, Stroke::Dotted),
        (Ink::Purple, Stroke::Thin),
        (Ink::Green, Stroke::Dashed),
    ];
    courses.iter().zip(styles).fold(
        Chart::new(Axis::time("Year"), y).titled(title),
        |chart, (course, (ink, stroke))| {
            chart.with(course.name.in_words(), ink, Mark::series(series(&course.by_year).iter().copied(), stroke))
        },
    )
}

fn persistence(courses: &[Course]) -> Figure {
    let y = || Axis::from_zero("Chance (%)", Scale::Percent).including(1.0);
    let panels = vec![
        by_strategy(courses, "Any female in the wild", y(), |it| &it.wild_persistence),
        by_strategy(courses, "Any female, wild or captive", y(), |it| &it.species_persistence),
    ];
    let caption = "The chance at each year's count. The first can rise again, because a release refounds the wild \
                   population. Where two strategies act alike their lines lie on each other.";
    Figure::new("persistence", "Persistence under each strategy", caption, panels)
}

fn numbers(courses: &[Course]) -> Figure {
    let y = |label: &str| Axis::from_zero(label, Scale::Linear);
    let bars = |means: &[f64], sign: f64| {
        Mark::Bars(
            means
                .iter()
                .zip(0..)
                .map(|(mean, year)| [f64::from(year) + 0.05, f64::from(year) + 0.95, sign * mean])
                .collect(),
        )
    };
    let moves = Chart::new(Axis::time("Year"), y("Released (−), caught (+)")).titled("The best policy's moves");
    let moves = moves.with("Captures", Ink::Orange, bars(&courses[0].by_year.expected_captures, 1.0));
    let panels = vec![
        by_strategy(courses, "In the wild", y("Females"), |it| &it.expected_wild),
        by_strategy(courses, "In captivity", y("Females"), |it| &it.expected_captive),
        moves.with("Releases", Ink::Sky, bars(&courses[0].by_year.expected_releases, -1.0)),
    ];
    let caption = "Means over all futures, those without animals included. In any one future animals move only one \
                   way in a year.";
    Figure::new("numbers", "Expected numbers and moves", caption, panels)
}

fn values(answer: &TranslocationAnswer) -> Figure {
    let Axis { label, scale, .. } = value_axis(answer, true);
    let cells = shaded(answer, answer.outcome.value.iter().flatten().copied().collect(), scale, false);
    let caption = format!(
        "Starting from each pair of counts and following the best policy: {}. Where the colour stops changing, more \
         animals add little.",
        answer.scenario.goal_in_words()
    );
    Figure::new(
        "value",
        "What each pair of counts can achieve",
        caption,
        vec![over_states(answer, vec![(label, Ink::Blue, cells)])],
    )
}

fn costs(answer: &TranslocationAnswer) -> Figure {
    let styles = [
        (Ink::Blue, Symbol::Star),
        (Ink::Grey, Symbol::Dot),
        (Ink::Red, Symbol::Cross),
        (Ink::Purple, Symbol::Cross),
        (Ink::Green, Symbol::Dot),
    ];
    let chart = Chart::new(
        Axis::from_zero("Expected total cost, discounted", Scale::Linear),
        value_axis(answer, false).including(0.0),
    );
    let chart = answer.outcome.strategies.iter().zip(styles).fold(chart, |chart, (course, (ink, symbol))| {
        chart.with(course.name.in_words(), ink, Mark::Points(vec![[course.total_cost, course.goal]], symbol))
    });
    let caption = "Higher and further left is better. A strategy that lies below and to the right of another costs \
                   more and achieves less.";
    Figure::new("cost", "What each strategy buys", caption, vec![chart])
}
