//! Figures of the inputs, which show how the scenario was understood.

use super::Subject;
use crate::models::viability::scenario::Pattern;
use crate::numerics::matrix::Matrix;
use crate::report::figure::{Axis, Chart, Drawing, Figure, Ink, LifeCycle, Mark, Point, Scale, Stroke, Symbol};

/// A diagram of more arrows than this would run over several pages; the table of transitions has them all.
const MOST_ARROWS: usize = 160;

pub(super) fn figures(subject: Subject) -> impl Iterator<Item = Figure> {
    [life_cycle(subject), survival(subject), distance(subject)].into_iter().flatten()
}

fn life_cycle(subject: Subject) -> Option<Figure> {
    let (life, rates) = (&subject.species.life, &subject.species.life.rates[0]);
    let arrows =
        |matrix: &Matrix| matrix.positive_entries().map(|(to, from, rate)| (from, to, rate)).collect::<Vec<_>>();
    let cycle = LifeCycle {
        stages: life.stages.clone(),
        survival: arrows(&rates.survival.mean),
        births: arrows(&rates.fecundity.mean),
    };
    let local = if life.rates.len() > 1 { " Some patches have other rates." } else { "" };
    (cycle.survival.len() + cycle.births.len() <= MOST_ARROWS).then(|| Figure {
        name: subject.file("life-cycle"),
        title: format!("{}: life cycle", subject.name()),
        caption: format!(
            "How the rates were understood; check it against the animal. Each arrow is one year: it leaves a stage \
             beside its rate, joins its lane at a dot, and points at the stage entered.{local}"
        ),
        drawing: Drawing::LifeCycle(cycle),
    })
}

fn survival(subject: Subject) -> Option<Figure> {
    let life = &subject.species.life;
    let x = match life.has_males() {
        true => Axis::new("Age or stage class within each sex", Scale::Whole).tight(),
        false => Axis::new("Age or stage", Scale::Named(life.stages.clone())),
    };
    let mut chart = Chart::new(x, Axis::from_zero("Yearly survival (%)", Scale::Percent).including(1.0));
    let sexes = if life.has_males() { &[("Females", false), ("Males", true)][..] } else { &[("", false)] };
    for (series, (label, sex)) in sexes.iter().enumerate() {
        let stages =
            (0..life.stages.len()).filter(|&stage| life.is_male[stage] == *sex).zip(usize::from(life.has_males())..);
        let points: Vec<Point> = stages
            .map(|(stage, class)| [class as f64, life.rates[0].survival.mean.column_sum(stage).min(1.0)])
            .collect();
        chart.add(*label, Ink::nth(series), Mark::Line(points.clone(), Stroke::nth(series)));
        chart.add("", Ink::nth(series), Mark::Points(points, Symbol::Dot));
    }
    let caption = "The chance of living another year, in an average year and before crowding or patch quality act.";
    (life.stages.len() > 2).then(|| {
        Figure::new(subject.file("survival"), format!("{}: survival by age", subject.name()), caption, vec![chart])
    })
}

fn decay(peak: f64, scale: f64, shape: f64, reach: f64) -> Vec<Point> {
    (0..=200)
        .map(|step| f64::from(step) / 200.0 * reach)
        .map(|km| [km, peak * libm::exp(-libm::pow(km / scale, shape))])
        .collect()
}

fn distance(subject: Subject) -> Option<Figure> {
    let (species, landscape) = (subject.species, &subject.species.landscape);
    let furthest_from = |patch: usize| {
        (0..landscape.len()).max_by(|&a, &b| landscape.distance(patch, a).total_cmp(&landscape.distance(patch, b)))
    };
    let edge = furthest_from(0).filter(|_| landscape.has_coordinates())?;
    let (width, mut panels, mut caption) = (landscape.distance(edge, furthest_from(edge)?), Vec::new(), Vec::new());
    if let Pattern::ByDistance { scale, shape } = species.environment.pattern {
        let (x, y) = (
            Axis::from_zero("Distance between patches (km)", Scale::Linear).tight(),
            Axis::from_zero("Correlation of years", Scale::Linear).including(1.0),
        );
        panels.push(Chart::new(x, y).with(
            "",
            Ink::Blue,
            Mark::Line(decay(species.environment.correlation, scale, shape, width), Stroke::Bold),
        ));
        caption.push("Patches whose good and bad years are closely correlated tend to decline together.");
    }
    if let Some([rate, scale, shape, longest]) = species.dispersal.as_ref().and_then(|dispersal| dispersal.curve) {
        let mut curve = decay(rate, scale, shape, longest.min(width));
        curve.extend(if longest < width { vec![[longest, 0.0], [width.min(1.2 * longest), 0.0]] } else { Vec::new() });
        let (x, y) = (
            Axis::from_zero("Distance to the target's edge (km)", Scale::Linear).tight(),
            Axis::from_zero("Moving there (% a year)", Scale::Percent),
        );
        panels.push(Chart::new(x, y).with("", Ink::Blue, Mark::Line(curve, Stroke::Bold)));
        caption.push("The share that moves is for one target patch, before each stage's tendency to leave is applied.");
    }
    let title = format!("{}: the effects of distance", subject.name());
    (!panels.is_empty()).then(|| Figure::new(subject.file("distance"), title, caption.join(" "), panels).in_columns(2))
}
