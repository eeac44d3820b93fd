//! Figures of the inputs, which show how the scenario was understood.

use crate::models::ecology::Feeding;
use crate::models::release_timing::census::Calibration;
use crate::models::release_timing::scenario::{ReleaseTiming, Site};
use crate::report::figure::{Axis, Chart, Figure, Ink, Mark, Scale, Stroke, Symbol, spaced};

pub(super) fn holling_type(feeding: Feeding) -> usize {
    match feeding {
        Feeding::Proportional { .. } => 1,
        Feeding::Saturating { .. } => 2,
        Feeding::Sigmoid { .. } => 3,
    }
}

pub(super) fn figures(scenario: &ReleaseTiming) -> impl Iterator<Item = Figure> {
    [feeding(&scenario.site)].into_iter().chain(scenario.calibration.as_ref().map(census))
}

fn curve(first: f64, last: f64, value: impl Fn(f64) -> f64) -> Vec<[f64; 2]> {
    spaced(first, last, 200).map(|x| [x, value(x)]).collect()
}

fn feeding(site: &Site) -> Figure {
    let (needed, used) = (site.death_rate / site.births_per_prey, holling_type(site.feeding));
    // Without a handling time the other types are not defined.
    let types = match site.feeding {
        Feeding::Saturating { most, half_at } | Feeding::Sigmoid { most, half_at } => {
            vec![
                Feeding::Proportional { attack_rate: most / half_at },
                Feeding::Saturating { most, half_at },
                Feeding::Sigmoid { most, half_at },
            ]
        }
        only => vec![only],
    };
    let top = 1.25 * site.feeding.eaten(site.prey_capacity).max(needed);
    let mut chart = Chart::new(
        Axis::from_zero("Prey", Scale::Linear).tight(),
        Axis::from_zero("Prey eaten by one animal a year", Scale::Linear),
    );
    for (kind, (ink, stroke)) in
        types.into_iter().zip([(Ink::Grey, Stroke::Thin), (Ink::Grey, Stroke::Dotted), (Ink::Grey, Stroke::Dashed)])
    {
        let points =
            curve(0.0, kind.prey_for(top).unwrap_or(f64::MAX).min(site.prey_capacity), |prey| kind.eaten(prey));
        match holling_type(kind) {
            number if number == used => {
                chart.add(format!("Type {number}, as used"), Ink::Blue, Mark::Line(points, Stroke::Bold))
            }
            number => chart.add(format!("Type {number}"), ink, Mark::Line(points, stroke)),
        }
    }
    let caption = "The animals increase only where the bold curve lies above the dashed level, at which births just \
                   replace deaths.";
    Figure::new("feeding", "Feeding", caption, vec![chart.with("Needed to break even", Ink::Red, Mark::Level(needed))])
}

fn census(calibration: &Calibration) -> Figure {
    let (rows, counts) = (&calibration.rows, calibration.counts);
    let fitted = |year: f64| {
        calibration
            .log_counts_used
            .map_or(counts.intercept + counts.slope * year, |fit| libm::exp(fit.intercept + fit.slope * year))
    };
    let chart = Chart::new(
        Axis::new("Calendar year", Scale::Calendar).tight(),
        Axis::from_zero("Animals in captivity", Scale::Linear),
    )
    .with("Counts", Ink::Blue, Mark::Points(rows.clone(), Symbol::Dot))
    .with("Fit", Ink::Black, Mark::Line(curve(rows[0][0], rows[rows.len() - 1][0], fitted), Stroke::Dashed));
    Figure::new(
        "census",
        "The captive census",
        "The counts that were kept, and the least-squares fit from which the captive growth comes.",
        vec![chart],
    )
}
