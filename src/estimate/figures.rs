//! Records beside what was fitted to them.

use super::ages::{Curve, Sex};
use super::answer::EstimateAnswer;
use super::correlation::Decay;
use super::growth::Growth;
use super::matching::Match;
use super::rates::{Rate, Stage, Variation};
use super::records::Counts;
use crate::numerics::statistics::count_95;
use crate::report::charts::scattered;
use crate::report::figure::{Axis, Chart, Figure, Ink, Mark, Scale, Stroke, Symbol, bounds, spaced};
use crate::words::capitalised;
use libm::exp;

const MOST_PANELS: usize = 12;
const MOST_YEARS: usize = 500;

pub(super) fn figures(answer: &EstimateAnswer) -> Vec<Figure> {
    let (fieldwork, it, mut figures) = (&answer.fieldwork, &answer.estimates, Vec::new());
    if let Some((counts, growth)) = fieldwork.counts.as_ref().zip(it.growth.as_ref()) {
        figures.push(trend(counts, growth));
        figures.extend(growth.best.map(|_| crowding(growth)));
    }
    for (rate, variations) in answer.rates() {
        figures.extend(
            if rate == Rate::Survival { &fieldwork.survival } else { &fieldwork.fecundity }
                .as_ref()
                .map(|stages| by_year(rate, stages, variations)),
        );
    }
    figures
        .extend(fieldwork.ages.as_ref().zip(it.survival_by_age.as_ref()).map(|(sexes, curves)| by_age(sexes, curves)));
    figures.extend(it.correlation.as_ref().filter(|it| it.pairs > 0).map(by_distance));
    figures.extend(it.matched.as_ref().filter(|it| !it.tried.is_empty()).map(by_value));
    figures
}

fn years(first: f64, last: f64) -> Axis {
    Axis::new("Year", Scale::Calendar).including(first - 0.5).including(last + 0.5).tight()
}

fn trend(counts: &Counts, growth: &Growth) -> Figure {
    let ([first, start], [last, _]) = (counts.0[0], counts.last());
    let line =
        spaced(first, last, 100).map(|year| [year, start * exp(growth.mean_log_growth * (year - first))]).collect();
    let chart = Chart::new(years(first, last), Axis::from_zero("Animals", Scale::Linear));
    let caption = "Each year builds on the one before, so the trend is the steady growth that joins the first count \
                   to the last; it is no line of best fit.";
    Figure::new(
        "counts",
        "Counts, and their trend",
        caption,
        vec![chart.with("Trend", Ink::Blue, Mark::Line(line, Stroke::Bold)).with(
            "Counts",
            Ink::Black,
            scattered(counts.0.clone(), false),
        )],
    )
}

fn crowding(growth: &Growth) -> Figure {
    let [[fewest, _], [most, _]] = bounds(growth.steps.iter().copied());
    let mut chart =
        Chart::new(Axis::new("Animals", Scale::Linear), Axis::new("Next year's count over this year's", Scale::Linear))
            .with("", Ink::Grey, Mark::Level(1.0));
    for (number, fit) in growth.fits().enumerate() {
        chart.add(
            fit.form.names().1,
            Ink::nth(number),
            Mark::Line(
                spaced(fewest, most, 100).map(|count| [count, fit.growth_at(count)]).collect(),
                Stroke::nth(number),
            ),
        );
    }
    chart.add(
        "Observed",
        Ink::Black,
        scattered(growth.steps.iter().map(|[count, growth]| [*count, exp(*growth)]).collect(), false),
    );
    Figure::new(
        "crowding",
        "Growth against numbers",
        "If crowding slows growth, the dots fall to the right. A curve crosses 1 at its carrying capacity.",
        vec![chart],
    )
}

fn by_year(rate: Rate, stages: &[Stage], variations: &[Variation]) -> Figure {
    let panel = |(stage, it): (&Stage, &Variation)| {
        let shown = || stage.years.iter().step_by(stage.years.len().div_ceil(MOST_YEARS));
        let band = shown().flat_map(|&[year, animals, _]| {
            let [low, high] = count_95(animals, it.mean, rate == Rate::Survival).map(|count| count / animals);
            [-0.5, 0.5].map(|side| [year + side, low, high])
        });
        let y = if rate == Rate::Survival {
            Axis::from_zero("Survival", Scale::Linear).including(1.0)
        } else {
            Axis::from_zero("Young per mother", Scale::Linear)
        };
        Chart::new(years(stage.years[0][0], stage.years[stage.years.len() - 1][0]), y)
            .titled(if stages.len() > 1 { capitalised(&stage.name) } else { String::new() })
            .with("Chance alone (95%)", Ink::Blue, Mark::Band(band.collect()))
            .with("Mean", Ink::Blue, Mark::Level(it.mean))
            .with(
                "Observed",
                Ink::Black,
                Mark::Points(shown().map(|[year, animals, outcome]| [*year, outcome / animals]).collect(), Symbol::Dot),
            )
    };
    let cut = if stages.len() > MOST_PANELS {
        format!(" Only the first {MOST_PANELS} stages are drawn.")
    } else {
        String::new()
    };
    let caption = format!(
        "The band is where the rate would fall if all years were alike, given the animals followed. Dots outside it \
         are good and bad years.{cut}"
    );
    Figure::new(
        rate.name(),
        format!("{}, year by year", capitalised(rate.name())),
        caption,
        stages.iter().zip(variations).take(MOST_PANELS).map(panel).collect(),
    )
    .in_columns(stages.len().min(2))
}

fn by_age(sexes: &[Sex], curves: &[Curve]) -> Figure {
    let mut chart =
        Chart::new(Axis::new("Age (years)", Scale::Whole), Axis::from_zero("Survival", Scale::Linear).including(1.0));
    for (number, (sex, curve)) in sexes.iter().zip(curves).enumerate().take(6) {
        let line = curve.ages.iter().zip(&curve.fitted).map(|(age, fitted)| [*age as f64, *fitted]).collect();
        chart.add(
            if curves.len() > 1 { capitalised(&curve.sex) } else { "Fitted".to_owned() },
            Ink::nth(number),
            Mark::Line(line, Stroke::nth(number)),
        );
        chart.add(
            "",
            Ink::nth(number),
            scattered(sex.ages.iter().map(|[age, at_risk, survived]| [*age, survived / at_risk]).collect(), false),
        );
    }
    Figure::new(
        "survival-by-age",
        "Survival by age",
        "Dots are the records. The curve follows most closely the ages at which most animals were followed.",
        vec![chart],
    )
}

fn by_distance(decay: &Decay) -> Figure {
    let mut chart = Chart::new(
        Axis::from_zero("Distance (km)", Scale::Linear),
        Axis::from_zero("Correlation", Scale::Linear).including(1.0),
    );
    chart.add("Pairs of sites", Ink::Black, scattered(decay.points.clone(), false));
    if let Some((scale, farthest)) = decay.correlation_distance.zip(decay.points.last()) {
        chart.add(
            "Fitted",
            Ink::Blue,
            Mark::Line(spaced(0.0, farthest[0], 100).map(|it| [it, exp(-it / scale)]).collect(), Stroke::Bold),
        );
    }
    Figure::new(
        "correlation",
        "Correlation against distance",
        "Sites that are close share their good and bad years. Pairs equally far apart have one dot, at their mean.",
        vec![chart],
    )
}

fn by_value(found: &Match) -> Figure {
    let mut chart = Chart::new(
        Axis::new("Value of the key", Scale::Linear).tight(),
        Axis::from_zero("Variance of yearly growth", Scale::Linear),
    )
    .with(
        "Middle half of futures",
        Ink::Blue,
        Mark::Band(found.tried.iter().map(|(value, it)| [*value, it[0], it[2]]).collect()),
    )
    .with(
        "Median",
        Ink::Blue,
        Mark::Line(found.tried.iter().map(|(value, it)| [*value, it[1]]).collect(), Stroke::Bold),
    )
    .with("Observed", Ink::Black, Mark::Level(found.observed));
    chart.add_if_any(
        "Match",
        Ink::Red,
        found.value.map(|value| [value, found.observed]).into_iter().collect(),
        |points| Mark::Points(points, Symbol::Star),
    );
    Figure::new(
        "match",
        "Simulations beside the counts",
        "The match is where the median future varies as much as the counts did.",
        vec![chart],
    )
}
