//! A plan year by year.

use super::replay::Timetable;
use super::scenario::{Effort, PredatorControl, Problem};
use super::search::Stretch;
use serde::Serialize;

#[derive(Clone, Serialize)]
pub(super) struct Path {
    pub year: Vec<usize>,
    pub prey: Vec<f64>,
    pub predators: Vec<f64>,
    pub removal_rate: Vec<f64>,
    pub exclosure_share: Vec<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub prey_shadow_price: Vec<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub predator_shadow_price: Vec<f64>,
}

impl Path {
    /// `stretches` is empty for a constant plan, which has no shadow prices.
    pub fn new(scenario: &PredatorControl, timetable: &Timetable, numbers: &[[f64; 2]], stretches: &[Stretch]) -> Path {
        let (problem, years) = (&scenario.problem, 0..numbers.len());
        let (mut efforts, mut prices) = (Vec::new(), Vec::new());
        for (number, stretch) in stretches.iter().enumerate() {
            let until = stretches.get(number + 1).map_or(f64::INFINITY, |next| next.from_year);
            let (course, prey_prices) = (&stretch.course, prey_prices(problem, stretch));
            for year in (prices.len()..numbers.len()).take_while(|year| (*year as f64) < until) {
                let (step, share) = course.step_at(year as f64 - stretch.from_year);
                let between = |first: f64, last: f64| first + share * (last - first);
                let worth = between(course.worths[step][1], course.worths[step + 1][1]);
                prices.push([
                    between(prey_prices[step], prey_prices[step + 1]),
                    worth / numbers[year][1].max(f64::MIN_POSITIVE),
                ]);
                efforts.push(effort_in(problem, timetable, stretch, step, share));
            }
        }
        efforts.resize(numbers.len(), timetable.spells[0].effort);
        Path {
            year: years.collect(),
            prey: numbers.iter().map(|it| it[0]).collect(),
            predators: numbers.iter().map(|it| it[1]).collect(),
            removal_rate: efforts.iter().map(|it| it.removal_rate).collect(),
            exclosure_share: efforts.iter().map(|it| it.exclosure_share).collect(),
            prey_shadow_price: prices.iter().map(|it| scenario.money * it[0]).collect(),
            predator_shadow_price: prices.iter().map(|it| (scenario.money * it[1]).clamp(f64::MIN, f64::MAX)).collect(),
        }
    }
}

/// A step's effort is right for its middle. Away from bounds, the line through the next middle gives the rest.
fn effort_in(problem: &Problem, timetable: &Timetable, stretch: &Stretch, step: usize, share: f64) -> Effort {
    let steps = &stretch.course.steps;
    let middle = |number: usize| stretch.from_year + steps[number].from + steps[number].length / 2.0;
    let other =
        if share < 0.5 && step > stretch.kept.start || step + 1 == stretch.kept.end { step - 1 } else { step + 1 };
    let [here, there] = [step, other].map(|number| {
        timetable.spells[timetable.spells.partition_point(|spell| spell.from_year <= middle(number)) - 1].effort
    });
    let reach = (share - 0.5) * steps[step].length / (middle(other) - middle(step));
    let along = |part: fn(Effort) -> f64| {
        let (here, there, most) = (part(here), part(there), part(problem.most));
        let line = here + reach * (there - here);
        if [here, there, line].iter().all(|it| 0.0 < *it && *it < most) { line } else { here }
    };
    Effort { removal_rate: along(|it| it.removal_rate), exclosure_share: along(|it| it.exclosure_share) }
}

/// The worth of one more prey at each node. The solver's own is relative, and says nothing once they are nearly gone.
fn prey_prices(problem: &Problem, Stretch { course, .. }: &Stretch) -> Vec<f64> {
    let mut prices = vec![0.0; course.states.len()];
    for (number, step) in course.steps.iter().enumerate().rev() {
        let (numbers, exposed) = (course.states[number].numbers, course.moves[number].exposed);
        if numbers[0] > 0.01 * problem.capacity[0].min(1.0) {
            prices[number] = course.worths[number][0] / numbers[0];
            continue;
        }
        let terms = [number, number + 1].map(|node| {
            let (numbers, fed) =
                (course.states[node].numbers, problem.conversion_efficiency * problem.attack_rate * exposed);
            let rates = problem.rates(numbers, exposed);
            let yearly = problem.existence_value[0] / (1.0 + numbers[0]) + course.worths[node][1] * fed;
            [yearly, problem.discount_rate - rates.growth[0] + rates.crowding[0]]
        });
        let [yearly, fading] = [0, 1].map(|it| terms[0][it].midpoint(terms[1][it]));
        prices[number] = if step.discount == 0.0 || number + 1 == course.steps.len() {
            yearly / fading.max(problem.discount_rate)
        } else {
            let span = if fading == 0.0 { step.length } else { -libm::expm1(-fading * step.length) / fading };
            (prices[number + 1] * libm::exp(-fading * step.length) + yearly * span).min(1e200)
        };
    }
    prices
}
