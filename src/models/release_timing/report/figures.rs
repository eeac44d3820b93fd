//! Figures of the answer.

use crate::Error;
use crate::models::release_timing::answer::{TimingAnswer, year};
use crate::models::release_timing::outcome::{CoexistenceMap, steps};
use crate::models::release_timing::outlook::Fate;
use crate::models::release_timing::programme::{CostParts, Programme, Release};
use crate::models::release_timing::search::is_jump;
use crate::report::figure::{Axis, Chart, Figure, Ink, Mark, Scale, Shading, Stroke, Symbol};
use crate::words::{amount, capitalised};

/// Of the releases reported in full, this many are drawn: one for each colour.
const MOST_DRAWN: usize = 6;
const POINTS: f64 = 1500.0;

pub(super) fn figures(answer: &TimingAnswer) -> Result<Vec<Figure>, Error> {
    let (programme, horizon) = (Programme::new(&answer.scenario)?, answer.scenario.plan.horizon);
    let mut releases = answer.releases();
    releases.truncate(MOST_DRAWN);
    let mut figures = vec![cost(answer)];
    for (number, (role, release)) in releases.iter().enumerate() {
        let mut years = steps(0.0, horizon, horizon / POINTS);
        years.extend([release.trial.year.next_down().max(0.0), release.trial.year]);
        years.sort_by(f64::total_cmp);
        figures.push(numbers(answer, number, role, release, &years, &programme.numbers(release.trial.year, &years)?));
    }
    let start = answer.chosen().release.trial.year;
    let followed = answer.scenario.outlook_years.min(150.0);
    figures.push(phase_plane(
        answer,
        &programme.numbers(start, &steps(start, start + followed, followed / POINTS))?,
        followed,
    ));
    figures.extend(answer.outcome.coexistence_map.as_ref().map(coexistence));
    figures.push(cost_parts(&releases));
    Ok(figures)
}

fn cost(answer: &TimingAnswer) -> Figure {
    let (outcome, plan) = (&answer.outcome, &answer.scenario.plan);
    let mut chart = Chart::new(
        Axis::new("Year of release", Scale::Linear).tight(),
        Axis::new("Total cost, discounted", Scale::Linear),
    );
    let edges: Vec<f64> = [plan.earliest]
        .into_iter()
        .chain(outcome.allowed_windows.iter().flat_map(|it| [it.from, it.to]))
        .chain([plan.latest])
        .collect();
    let barred = edges.chunks(2).filter(|gap| gap[0] < gap[1]).map(|gap| [gap[0], gap[1]]).collect();
    chart.add_if_any("Not allowed", Ink::Grey, barred, Mark::Spans);
    chart.add_if_any(
        "Near the best",
        Ink::Green,
        outcome.near_best_windows.iter().map(|it| [it.from, it.to]).collect(),
        Mark::Spans,
    );
    for unbroken in outcome.trials.chunk_by(|a, b| !is_jump(a, b)) {
        chart.add(
            "",
            Ink::Blue,
            Mark::Line(unbroken.iter().map(|trial| [trial.year, trial.cost]).collect(), Stroke::Bold),
        );
    }
    let by_rule = outcome.equal_cost_rule.iter().filter_map(|it| Some([it.release_year?, it.cost?])).collect();
    chart.add_if_any("Equal-cost rule", Ink::Black, by_rule, |points| Mark::Points(points, Symbol::Tick));
    chart.add(
        "Local minimum",
        Ink::Black,
        Mark::Points(outcome.local_minima.iter().map(|it| [it.release_year, it.cost]).collect(), Symbol::Ring),
    );
    let best = outcome.best.iter().map(|best| [best.release.trial.year, best.release.trial.cost]).collect();
    chart.add_if_any("Best", Ink::Red, best, |points| Mark::Points(points, Symbol::Star));
    let caption = "The whole programme's cost if the release is in that year; lower is better. A break in the line is \
                   a jump, where a trough in numbers just reaches extinction.";
    Figure::new("cost", "Cost against the year of release", caption, vec![chart])
}

/// `numbers` holds the captives, wild animals and prey in each of `years`.
fn numbers(
    answer: &TimingAnswer,
    number: usize,
    role: &str,
    release: &Release,
    years: &[f64],
    numbers: &[[f64; 3]],
) -> Figure {
    let (released, scenario) = (release.trial.year, &answer.scenario);
    let series = |which: usize, during: &dyn Fn(f64) -> bool| {
        years.iter().zip(numbers).filter(|(year, _)| during(**year)).map(|(year, it)| [*year, it[which]]).collect()
    };
    let settled =
        release.outlook.years_to_settle.map(|years| released + years).filter(|year| *year <= scenario.plan.horizon);
    let [mut animals, prey] = ["Animals", "Prey"].map(|label| {
        let mut chart =
            Chart::new(Axis::new("Year", Scale::Linear).including(0.0).tight(), Axis::from_zero(label, Scale::Linear));
        chart.add("Release", Ink::Black, Mark::Moment(released, Stroke::Thin));
        settled.into_iter().for_each(|year| chart.add("Settled", Ink::Grey, Mark::Moment(year, Stroke::Dotted)));
        chart
    });
    animals.add_if_any("In captivity", Ink::Orange, series(0, &|year| year < released), |points| {
        Mark::Line(points, Stroke::Bold)
    });
    animals.add("In the wild", Ink::Blue, Mark::Line(series(1, &|year| year >= released), Stroke::Bold));
    scenario.target.iter().for_each(|target| animals.add("Target", Ink::Red, Mark::Level(target.animals)));
    let prey = prey.with("Prey", Ink::Green, Mark::Line(series(2, &|_| true), Stroke::Bold));
    let caption = format!(
        "The animals above and their prey below, until the horizon. The fate of this release: {}.",
        release.outlook.fate.in_words()
    );
    Figure::new(
        format!("numbers-{}", number + 1),
        format!("{role}: a release in year {}", year(released)),
        caption,
        vec![animals, prey],
    )
}

fn phase_plane(answer: &TimingAnswer, path: &[[f64; 3]], years: f64) -> Figure {
    let (outcome, path): (_, Vec<[f64; 2]>) =
        (&answer.outcome, path.iter().map(|&[_, wild, prey]| [prey, wild]).collect());
    // The S-shaped response sends the prey's isocline to infinity on the left; it is cut off near the rest.
    let top = 1.3
        * path.iter().map(|point| point[1]).chain(outcome.prey_isocline.wild[20..].iter().copied()).fold(0.0, f64::max);
    let isocline = outcome
        .prey_isocline
        .prey
        .iter()
        .zip(&outcome.prey_isocline.wild)
        .map(|(prey, wild)| [*prey, *wild])
        .filter(|point| point[1] <= top);
    let mut chart = Chart::new(Axis::from_zero("Prey", Scale::Linear), Axis::from_zero("Wild animals", Scale::Linear));
    chart.add("Prey steady", Ink::Green, Mark::Line(isocline.collect(), Stroke::Dashed));
    if let Some(prey) = outcome.break_even_prey.filter(|prey| *prey < 2.0 * answer.scenario.site.prey_capacity) {
        chart.add("Animals steady", Ink::Orange, Mark::Moment(prey, Stroke::Dotted));
    }
    let start = vec![path[0]];
    chart = chart.with("Path", Ink::Blue, Mark::Line(path, Stroke::Bold)).with(
        "Release",
        Ink::Red,
        Mark::Points(start, Symbol::Star),
    );
    for (label, is_stable, symbol) in [("Stable point", true, Symbol::Dot), ("Unstable point", false, Symbol::Ring)] {
        let points =
            outcome.equilibria.iter().filter(|it| it.is_stable() == is_stable).map(|it| [it.prey, it.wild]).collect();
        chart.add_if_any(label, Ink::Black, points, |points| Mark::Points(points, symbol));
    }
    let caption = format!(
        "The {} years after the release chosen. Prey increase below their curve, and the animals to the right of \
         their line, so the path turns anticlockwise.",
        amount(years)
    );
    Figure::new("phase-plane", "Animals against prey", caption, vec![chart])
}

fn coexistence(map: &CoexistenceMap) -> Figure {
    let [x, y] = [("Prey at the start", &map.prey), ("Animals at the start", &map.animals)]
        .map(|(label, numbers)| Axis::new(label, Scale::Named(numbers.iter().map(|it| amount(*it)).collect())));
    let cells = || (0..map.animals.len()).flat_map(|animals| (0..map.prey.len()).map(move |prey| (prey, animals)));
    let values: Vec<Option<f64>> = cells().map(|(prey, animals)| map.years_to_settle[prey][animals]).collect();
    let (slowest, mut chart) = (values.iter().flatten().copied().reduce(f64::max), Chart::new(x, y));
    let shading =
        Shading { values, range: (0.0, slowest.unwrap_or(0.0).max(1.0)), scale: Scale::Linear, is_signed: false };
    chart.add(
        if slowest.is_some() { "Years to settle" } else { "" },
        Ink::Blue,
        Mark::Cells { origin: [0.0, 0.0], columns: map.prey.len(), shading },
    );
    for (fate, ink) in [
        (Fate::PreyCollapse, Ink::Red),
        (Fate::DiesOut, Ink::Grey),
        (Fate::Declines, Ink::Purple),
        (Fate::Cycles, Ink::Sky),
    ] {
        let squares = cells()
            .filter(|&(prey, animals)| map.fate[prey][animals] == fate)
            .map(|(x, y)| [-0.5, 0.5].map(|edge| [x as f64 + edge, y as f64 + edge]));
        chart.add_if_any(&capitalised(fate.in_words()), ink, squares.collect(), Mark::Areas);
    }
    let caption = "What becomes of each pair of starting numbers; the axes list them and are not to scale. Any in \
                   palest grey lasts but has not settled by the end of the outlook.";
    Figure::new("coexistence", "Which starting numbers last", caption, vec![chart])
}

fn cost_parts(releases: &[(&str, &Release)]) -> Figure {
    let parts = Axis::new("Part of the cost", Scale::Named(CostParts::NAMES.map(capitalised).into()));
    let (mut chart, width) =
        (Chart::new(parts, Axis::from_zero("Cost, discounted", Scale::Linear)), 0.8 / releases.len() as f64);
    for (number, (role, release)) in releases.iter().enumerate() {
        let left = |part: i32| f64::from(part) - 0.4 + width * number as f64;
        let bars = release
            .trial
            .costs
            .each()
            .into_iter()
            .zip(0..)
            .map(|(cost, part)| [left(part), left(part) + width, cost])
            .collect();
        chart.add(format!("{role}: year {}", year(release.trial.year)), Ink::nth(number), Mark::Bars(bars));
    }
    Figure::new(
        "cost-parts",
        "Where the money goes",
        "The six parts of each release's cost, in the order of the legend. A bar below 0 is a benefit.",
        vec![chart],
    )
}
