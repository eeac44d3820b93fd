//! The figures of a `stock-control` report.

use super::answer::StockAnswer;
use super::branch::Branch;
use super::outcome::Advice;
use super::policy::Basin;
use crate::report::figure::{Axis, Chart, Figure, Ink, Mark, Point, Scale, Stroke, Symbol, spaced};
use crate::words::amount;

/// Of the starts, this many are followed through time.
const MOST_FOLLOWED: usize = 12;

pub(super) fn figures(answer: &StockAnswer) -> Vec<Figure> {
    let kept = answer.outcome.steady_states.iter().map(|it| 1.1 * it.stock);
    let widest =
        answer.outcome.starts.iter().map(|it| it.stock).chain(kept).fold(1.1 * answer.scenario.capacity, f64::max);
    let along = |basin: &Basin| -> Vec<Advice> {
        spaced(basin.from, basin.to.min(widest), 300)
            .map(|stock| answer.scenario.advice(&basin.destination, stock))
            .collect()
    };
    let best: Vec<Vec<Advice>> = answer.policy.basins.iter().filter(|it| it.from < widest).map(along).collect();
    vec![policy(answer, &best, widest), value(answer, &best, widest), through_time(answer)]
}

fn stock_axis(answer: &StockAnswer) -> Axis {
    Axis::from_zero(
        if answer.scenario.is_in_shares() { "Stock (share of capacity)" } else { "Stock (animals)" },
        Scale::Linear,
    )
}

fn harvest_axis() -> Axis {
    Axis::from_zero("Taken a year (below 0: released)", Scale::Linear)
}

fn policy(answer: &StockAnswer, best: &[Vec<Advice>], widest: f64) -> Figure {
    let (scenario, outcome) = (&answer.scenario, &answer.outcome);
    let growth: Vec<Point> = spaced(0.0, widest, 300).map(|stock| [stock, scenario.growth(stock).value]).collect();
    let natural = growth.iter().filter(|point| point[0] <= scenario.capacity).map(|point| point[1]);
    let rates = best.iter().flatten().map(|it| it.harvest_rate).chain(natural);
    let (low, high) = rates.fold((0.0f64, 0.0f64), |(low, high), rate| (low.min(rate), high.max(rate)));
    let (low, high) = (low - 0.15 * (high - low), high + 0.15 * (high - low));
    let in_view = |point: &Point| point[0] <= widest && (low..=high).contains(&point[1]);

    let mut chart = Chart::new(stock_axis(answer).tight(), harvest_axis().tight());
    let profitable = scenario.most_profitable_rate.min(high);
    for (label, ink, from, to) in [
        ("Release", Ink::Green, low, 0.0),
        ("Harvest", Ink::Sky, 0.0, profitable),
        ("Control", Ink::Orange, profitable, high),
    ] {
        if from < to {
            chart.add(label, ink, Mark::Band(vec![[0.0, from, to], [widest, from, to]]));
        }
    }
    chart.add("Flow", Ink::Grey, Mark::Arrows(flow(answer, widest, [low, high])));
    chart.add_parts("Growth: stock at rest", Ink::Black, Stroke::Dashed, &growth, in_view);
    let resting = spaced(0.0, widest, 1500).map(|stock| {
        let price = scenario.welfare(stock).slope / (scenario.discount_rate - scenario.growth(stock).slope);
        // Without the limit on releases, so that the curve leaves the picture and does not run along it.
        [stock, scenario.most_profitable_rate * (1.0 - price / scenario.first_animal_value)]
    });
    let is_possible = |point: &Point| in_view(point) && point[1] >= -scenario.maximum_release_rate;
    chart.add_parts("Rate at rest", Ink::Purple, Stroke::Dotted, &resting.collect::<Vec<_>>(), is_possible);
    let destinations = answer.policy.basins.iter().map(|it| &it.destination).chain(&answer.policy.beaten);
    for (destination, branch) in
        destinations.flat_map(|it| it.below.iter().chain([&it.above]).map(move |branch| (it, branch)))
    {
        let line: Vec<Point> = traced(branch).map(|(stock, price)| [stock, scenario.harvest_at(price)]).collect();
        let loses = |point: &Point| in_view(point) && answer.policy.destination(point[0]).stock != destination.stock;
        chart.add_parts("Losing path", Ink::Grey, Stroke::Thin, &line, loses);
    }
    for advice in best {
        let line = advice.iter().map(|it| [it.stock, it.harvest_rate]).collect();
        chart.add("Best", Ink::Blue, Mark::Line(line, Stroke::Bold));
    }
    for it in &outcome.thresholds {
        let ends = vec![[it.stock, it.harvest_rate_below], [it.stock, it.harvest_rate_above]];
        chart.add("", Ink::Red, Mark::Line(ends.clone(), Stroke::Thin));
        chart.add("Threshold", Ink::Red, Mark::Points(ends, Symbol::Cross));
    }
    for (label, optimal, symbol) in [("Aim", true, Symbol::Dot), ("Other steady state", false, Symbol::Ring)] {
        let states =
            outcome.steady_states.iter().filter(|it| it.optimal == optimal).map(|it| [it.stock, it.harvest_rate]);
        chart.add_if_any(label, Ink::Black, states.collect(), |points| Mark::Points(points, symbol));
    }
    let caption = "Find today's stock, and read the best rate off the bold line. The stock rises where that line is \
                   under the growth curve and falls where it is above. At a threshold two aims are worth the same, \
                   and the rate may jump.";
    Figure::new("policy", "The best rate at each stock", caption, vec![chart])
}

/// Stocks and prices along a branch, closely enough to draw.
fn traced(branch: &Branch) -> impl Iterator<Item = (f64, f64)> {
    spaced(branch.points[0].stock, branch.reach(), 600).map(|stock| (stock, branch.at_stock(stock).price))
}

fn flow(answer: &StockAnswer, widest: f64, [low, high]: [f64; 2]) -> Vec<[Point; 2]> {
    let scenario = &answer.scenario;
    let centres = |cells: u32| (0..cells).map(move |cell| (f64::from(cell) + 0.5) / f64::from(cells));
    centres(11)
        .flat_map(|across| centres(7).map(move |up| [across * widest, low + up * (high - low)]))
        .filter(|[_, rate]| *rate > -scenario.maximum_release_rate)
        .map(|[stock, rate]| {
            let [rise, dearer] = scenario.motion(stock, scenario.price_for(rate));
            [[stock, rate], [rise, -dearer * scenario.most_profitable_rate / scenario.first_animal_value]]
        })
        .collect()
}

fn value(answer: &StockAnswer, best: &[Vec<Advice>], widest: f64) -> Figure {
    let outcome = &answer.outcome;
    let line = best.iter().flatten().map(|it| [it.stock, it.value]).collect();
    let mut chart = Chart::new(stock_axis(answer).tight(), Axis::new("Net benefit, discounted", Scale::Linear)).with(
        "Best",
        Ink::Blue,
        Mark::Line(line, Stroke::Bold),
    );
    for (label, ink, stroke, stock) in [
        ("Control begins", Ink::Orange, Stroke::Dashed, outcome.zero_shadow_price_stock),
        ("One more is a nuisance", Ink::Purple, Stroke::Dotted, outcome.nuisance_stock),
    ] {
        stock
            .into_iter()
            .filter(|stock| *stock <= widest)
            .for_each(|stock| chart.add(label, ink, Mark::Moment(stock, stroke)));
    }
    let thresholds = outcome.thresholds.iter().map(|it| [it.stock, it.value]).collect();
    chart.add_if_any("Threshold", Ink::Red, thresholds, |points| Mark::Points(points, Symbol::Cross));
    let caption = "The worth of the whole future, if it is managed at its best. The slope is the worth of one more \
                   animal; control begins where it first reaches 0. An animal is a nuisance once it does more harm \
                   than good this year.";
    Figure::new("value", "What each stock is worth", caption, vec![chart])
}

fn through_time(answer: &StockAnswer) -> Figure {
    let (scenario, starts) = (&answer.scenario, &answer.outcome.starts);
    let followed: Vec<(&Advice, &Branch)> = starts
        .iter()
        .step_by(starts.len().div_ceil(MOST_FOLLOWED).max(1))
        .map(|start| (start, answer.policy.destination(start.stock).branch(start.stock)))
        .collect();
    let years_to_arrive = followed.iter().map(|(start, branch)| {
        let nearly = start.long_run_stock + 0.02 * (start.stock - start.long_run_stock);
        branch.at_stock(start.stock).years - branch.at_stock(nearly).years
    });
    let horizon = 1.3 * years_to_arrive.fold(1.0, f64::max);
    let [mut stocks, mut rates] = [stock_axis(answer), harvest_axis()]
        .map(|axis| Chart::new(Axis::from_zero("Year", Scale::Linear).tight(), axis));
    for (start, branch) in followed {
        let basin =
            answer.policy.basins.iter().position(|it| it.destination.stock == start.long_run_stock).unwrap_or(0);
        let (years, label) = (branch.at_stock(start.stock).years, format!("Towards {}", amount(start.long_run_stock)));
        let path = || spaced(0.0, horizon, 200).map(|year| (year, branch.at_years(years - year)));
        let line = |points| Mark::Line(points, Stroke::nth(basin));
        stocks.add(&label, Ink::nth(basin), line(path().map(|(year, it)| [year, it.stock]).collect()));
        rates.add(
            &label,
            Ink::nth(basin),
            line(path().map(|(year, it)| [year, scenario.harvest_at(it.price)]).collect()),
        );
    }
    let caption =
        "One line for each starting stock, managed at its best: the stock above, and the rate of harvest below.";
    Figure::new("paths", "The best course from each start", caption, vec![stocks, rates])
}
