//! Figures of abundance and risk through time.

use super::Subject;
use crate::models::viability::answer::ViabilityAnswer;
use crate::numerics::statistics::share_interval;
use crate::report::figure::{Axis, Chart, Figure, Ink, Mark, Scale, Stroke};
use crate::words::{amount, capitalised, counted};

const SINGLE_REPLICATES: usize = 3;

pub(super) fn figures(answer: &ViabilityAnswer, subjects: &[Subject]) -> Vec<Figure> {
    let mut figures = Vec::new();
    for chain in food_chains(subjects) {
        figures.push(abundance(answer, &chain));
        figures.push(risk(answer, &chain));
        figures.push(lowest(&chain));
        figures.extend((chain.len() > 1).then(|| single_futures(answer, &chain)));
    }
    figures.extend(subjects.iter().filter_map(|subject| patches(*subject)));
    figures
}

/// Each species that eats no other, followed by those that depend on it.
fn food_chains<'a>(subjects: &[Subject<'a>]) -> Vec<Vec<Subject<'a>>> {
    let mut chains: Vec<Vec<Subject>> = Vec::new();
    for &subject in subjects {
        let eats = |other: &Subject| subject.species.prey().is_some_and(|prey| prey.species == other.number);
        match chains.iter_mut().find(|chain| chain.iter().any(eats)) {
            Some(chain) => chain.push(subject),
            None => chains.push(vec![subject]),
        }
    }
    chains
}

fn animals(answer: &ViabilityAnswer, label: &str) -> Axis {
    match (answer.simulator.scenario.output.log_scale, answer.simulator.scenario.demographic_noise) {
        // Room below 1, so that none and one are drawn apart.
        (true, true) => Axis::new(format!("{label} (log scale)"), Scale::Log).including(0.1),
        (true, false) => Axis::new(format!("{label} (log scale)"), Scale::Log),
        (false, whole) => Axis::from_zero(label, if whole { Scale::Whole } else { Scale::Linear }),
    }
}

fn replicate(subject: Subject, number: usize, stroke: Stroke) -> Mark {
    Mark::series(subject.outcome.totals.iter().map(|year| year[number]), stroke)
}

fn abundance(answer: &ViabilityAnswer, chain: &[Subject]) -> Figure {
    let (scenario, replicates) = (&answer.simulator.scenario, answer.outcome.replicates);
    let panel = |subject: &Subject| {
        let (by_year, mut chart) = (
            &subject.outcome.by_year,
            Chart::new(Axis::time("Year"), animals(answer, "Animals")).titled(subject.name()),
        );
        if replicates > 1 {
            chart.add("90% of futures", Ink::Blue, Mark::band(&by_year.q05, &by_year.q95));
            chart.add("Middle half", Ink::Blue, Mark::band(&by_year.q25, &by_year.q75));
            (0..SINGLE_REPLICATES.min(replicates))
                .for_each(|number| chart.add("Single futures", Ink::Grey, replicate(*subject, number, Stroke::Thin)));
        }
        chart.add(
            if replicates > 1 { "Median" } else { "" },
            Ink::Blue,
            Mark::series(by_year.median.clone(), Stroke::Bold),
        );
        if subject.species.quasi_extinction(scenario.demographic_noise).is_some() {
            chart.add("Quasi-extinction threshold", Ink::Red, Mark::Level(subject.species.assessment.threshold));
        }
        if let Some(comparison) = &answer.comparison {
            let stored = comparison.mean_by_year.iter().zip(1..).map(|(mean, year)| [f64::from(year), *mean]);
            chart.add("Mean", Ink::Black, Mark::series(by_year.mean.clone(), Stroke::Dashed));
            chart.add("RAMAS's mean", Ink::Orange, Mark::Line(stored.collect(), Stroke::Dotted));
        }
        chart
    };
    let mut caption = match replicates {
        1 => "The total in the one future that was simulated.".to_owned(),
        _ => format!(
            "In each year half of the {} lie above the median, and nine in ten inside the pale band. A real \
             population would look like one of the thin lines, not like the median.",
            counted(replicates, "simulated future")
        ),
    };
    if scenario.output.log_scale {
        caption += " A total of 0 is drawn at the foot of the scale.";
    }
    Figure::new(chain[0].file("abundance"), "Numbers through time", caption, chain.iter().map(panel).collect())
}

fn risk(answer: &ViabilityAnswer, chain: &[Subject]) -> Figure {
    let panel = |subject: &Subject| {
        let (by_year, y) =
            (&subject.outcome.by_year, Axis::from_zero("Risk so far (%)", Scale::Percent).including(0.05));
        let fall = subject.species.quasi_extinction(answer.simulator.scenario.demographic_noise);
        let mut chart = Chart::new(Axis::time("Year"), y).titled(subject.name());
        let quasi = fall.map(|fall| (capitalised(&fall), &by_year.quasi_extinction_risk, Ink::Red, Stroke::Dashed));
        for (label, risks, ink, stroke) in
            quasi.into_iter().chain([("Extinction".to_owned(), &by_year.extinction_risk, Ink::Blue, Stroke::Bold)])
        {
            let interval = |(year, risk): (usize, &f64)| match year < subject.species.assessment.from_year {
                true => (0.0, 0.0),
                false => share_interval(*risk, answer.outcome.replicates),
            };
            let (low, high): (Vec<f64>, Vec<f64>) = risks.iter().enumerate().map(interval).unzip();
            chart.add("", ink, Mark::band(&low, &high));
            chart.add(label, ink, Mark::series(risks.clone(), stroke));
        }
        chart
    };
    let caption = "The share of futures in which it has happened by each year. The bands are 95% intervals: more \
                   replicates narrow them, but they say nothing of errors in the rates.";
    Figure::new(chain[0].file("risk"), "Risk through time", caption, chain.iter().map(panel).collect())
}

fn lowest(chain: &[Subject]) -> Figure {
    let panel = |subject: &Subject| {
        let mut minima = subject.outcome.minima.clone();
        minima.sort_unstable_by(f64::total_cmp);
        let (mut steps, mut reached) = (Vec::new(), 0);
        for equal in minima.chunk_by(PartialEq::eq) {
            steps.push([equal[0], reached as f64 / minima.len() as f64]);
            reached += equal.len();
            steps.push([equal[0], reached as f64 / minima.len() as f64]);
        }
        let chance = Axis::from_zero("Chance of falling this low (%)", Scale::Percent);
        let title =
            format!("{}: expected minimum {}", subject.name(), amount(subject.outcome.expected_minimum_abundance));
        Chart::new(Axis::from_zero("Animals", Scale::Linear), chance).titled(title).with(
            "",
            Ink::Blue,
            Mark::Line(steps, Stroke::Bold),
        )
    };
    let caption = "Pick a number of animals: the curve gives the chance that the total is that low or lower at least \
                   once in the years assessed. The expected minimum is the mean of the futures' lowest totals.";
    Figure::new(chain[0].file("minimum"), "How low numbers may fall", caption, chain.iter().map(panel).collect())
}

fn single_futures(answer: &ViabilityAnswer, chain: &[Subject]) -> Figure {
    let panel = |subject: &Subject| {
        let mut chart = Chart::new(Axis::time("Year"), animals(answer, "Animals")).titled(subject.name());
        for (number, ink, stroke) in
            [(0, Ink::Orange, Stroke::Bold), (1, Ink::Sky, Stroke::Dotted)].into_iter().take(answer.outcome.replicates)
        {
            chart.add(format!("Future {}", number + 1), ink, replicate(*subject, number, stroke));
        }
        chart.with("Mean of all", Ink::Black, Mark::series(subject.outcome.by_year.mean.clone(), Stroke::Dashed))
    };
    let caption = "Prey above and predator below, in the same futures. Cycles show in a single future but fade in the \
                   mean, because futures drift out of step.";
    Figure::new(chain[0].file("predator-and-prey"), "Predator and prey", caption, chain.iter().map(panel).collect())
}

fn patches(subject: Subject) -> Option<Figure> {
    let (outcome, mut panels) = (subject.outcome, Vec::new());
    let is_single = outcome.patch_count == 1;
    if !is_single {
        let y = Axis::from_zero("Patches occupied", Scale::Whole).including(outcome.patch_count as f64);
        panels.push(Chart::new(Axis::time("Year"), y).with(
            "Occupied",
            Ink::Blue,
            Mark::series(outcome.by_year.occupied_patches.clone(), Stroke::Bold),
        ));
    }
    if !outcome.catastrophes.0.is_empty() {
        let y = if is_single {
            Axis::from_zero("Futures struck (%)", Scale::Percent)
        } else {
            Axis::from_zero("Patches struck", Scale::Linear)
        };
        let mut chart = Chart::new(Axis::time("Year"), y);
        for (number, (name, it)) in outcome.catastrophes.0.iter().enumerate() {
            chart.add(
                format!("Struck by {}", name.replace('_', " ")),
                Ink::nth(number + 1),
                Mark::series(it.strikes_by_year.clone(), Stroke::nth(number)),
            );
        }
        panels.push(chart);
    }
    let (title, caption) = match (is_single, panels.len()) {
        (_, 0) => return None,
        (true, _) => ("catastrophes", "The share of futures that each catastrophe strikes in each year.".to_owned()),
        (false, 1) => (
            "patches occupied",
            format!("The mean over all futures, out of {}.", counted(outcome.patch_count, "patch")),
        ),
        (false, _) => (
            "patches occupied and struck",
            format!("Means over all futures, out of {}.", counted(outcome.patch_count, "patch")),
        ),
    };
    Some(Figure::new(subject.file("patches"), format!("{}: {title}", subject.name()), caption, panels))
}
