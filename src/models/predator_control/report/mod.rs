//! What a `predator-control` report shows, and its scenario in words.

mod phase_plane;
mod through_time;

use super::answer::ControlAnswer;
use super::outcome::Outcome;
use super::scenario::PredatorControl;
use crate::report::{Cell, Report, Section, Table};
use crate::words::{amount, percent};
use crate::{Error, Progress};

const MELSTROM: &str =
    "Melstrom and Horan. Managing excessive predation in a predator-prey setting: the case of piping plovers.";

pub(super) fn report(answer: &ControlAnswer, progress: &Progress) -> Result<Report, Error> {
    let methods = format!(
        "We chose predator removal and the protected share of prey through time to maximise net benefit over an \
         infinite horizon, discounted continuously at {} a year, with the deterministic model of Melstrom and Horan \
         as extended in rewild {}. Plans were improved by differential dynamic programming from up to 17 starts, and \
         the distinct best were refined on ever finer time steps. Each reported plan was then valued by an adaptive \
         Runge-Kutta method of order 8, and its steady state was solved from the first-order conditions.",
        percent(answer.scenario.problem.discount_rate),
        env!("CARGO_PKG_VERSION"),
    );
    let figures = vec![
        through_time::plans(answer),
        through_time::gains(&answer.outcome),
        phase_plane::paths(answer),
        phase_plane::ring(answer, progress)?,
        through_time::prices(answer),
    ];
    Ok(Report::new(figures, tables(&answer.outcome), methods, &[MELSTROM]))
}

pub(super) fn options(outcome: &Outcome) -> Table {
    let columns = ["option", "gain", "initial_cull", "prey", "predators", "removal_rate", "exclosure_share"];
    let mut table = Table::new("options", "The options, and where each ends", columns)
        .noted("The gain is the net benefit over that of no management. The last four columns are the steady state.");
    for (name, plan) in outcome.options() {
        let rest = plan.steady_state;
        let numbers =
            [plan.gain, plan.initial_cull, rest.prey, rest.predators, rest.effort.removal_rate].map(Cell::Number);
        table.push([name.into()].into_iter().chain(numbers).chain([Cell::Share(rest.effort.exclosure_share)]));
    }
    table
}

fn tables(outcome: &Outcome) -> Vec<Table> {
    let columns =
        ["from_year", "to_year", "tools", "least_removal_rate", "most_removal_rate", "least_share", "most_share"];
    let mut phases = Table::new("phases", "The phases of the best plan", columns);
    for it in &outcome.best.phases {
        let rates = [it.least, it.most].map(|effort| Cell::Number(effort.removal_rate));
        let shares = [it.least, it.most].map(|effort| Cell::Share(effort.exclosure_share));
        phases.push(
            [it.from_year.into(), it.to_year.into(), it.strategy.in_words().into()]
                .into_iter()
                .chain(rates)
                .chain(shares),
        );
    }
    let mut effects =
        Table::new("effects", "What more of each tool does in the long run", ["tool", "prey", "predators"])
            .noted("Slopes at the best steady state: a hundredth of each is the change for 0.01 more rate or share.");
    for (tool, it) in
        [("Removal rate", outcome.effects.removal_rate), ("Exclosure share", outcome.effects.exclosure_share)]
    {
        effects.push([tool.into(), it.prey.into(), it.predators.into()]);
    }
    let columns = [
        "option",
        "year",
        "prey",
        "predators",
        "removal_rate",
        "exclosure_share",
        "prey_shadow_price",
        "predator_shadow_price",
    ];
    let mut paths = Table::new("paths", "Each option, year by year", columns)
        .noted("Year 0 is just after any cull. A shadow price is the worth of one more animal, in that year's money.");
    for (name, plan) in outcome.options() {
        let it = &plan.path;
        for &year in &it.year {
            let [prey, predators, rate, prey_price, predator_price] =
                [&it.prey, &it.predators, &it.removal_rate, &it.prey_shadow_price, &it.predator_shadow_price]
                    .map(|list| list.get(year).copied().into());
            paths.push([
                name.into(),
                year.into(),
                prey,
                predators,
                rate,
                Cell::Share(it.exclosure_share[year]),
                prey_price,
                predator_price,
            ]);
        }
    }
    vec![options(outcome), phases, effects, paths]
}

pub(super) fn assumptions(scenario: &PredatorControl) -> Vec<Section> {
    let (problem, names) = (&scenario.problem, [&scenario.prey_name, &scenario.predator_name]);
    let money = |relative: f64| amount(scenario.money * relative);
    let mut animals: Vec<String> = (0..2)
        .map(|it| {
            format!(
                "There are {} {}. Alone they would grow at a continuous rate of {} a year when few, up to {}. Each \
                 2.72-fold gain in 1 plus their number is worth {} a year.",
                amount(problem.initial[it]),
                names[it],
                amount(problem.growth_rate[it]),
                amount(problem.capacity[it]),
                money(problem.existence_value[it])
            )
        })
        .collect();
    animals.push(format!(
        "One predator takes {} of the exposed prey a year, and each prey eaten adds {} predators.",
        percent(problem.attack_rate),
        amount(problem.conversion_efficiency)
    ));
    let removal = match problem.most.removal_rate {
        0.0 => "Removal is not available.".to_owned(),
        f64::INFINITY => format!(
            "A removal rate of 1 costs {} a year. It has no limit, so a plan may open with a cull.",
            money(problem.removal_cost)
        ),
        most => format!(
            "A removal rate of 1 costs {} a year. The rate is at most {}.",
            money(problem.removal_cost),
            amount(most)
        ),
    };
    let exclosures = match problem.most.exclosure_share {
        0.0 => "Exclosures are not available.".to_owned(),
        most => format!(
            "Protecting half the prey costs {} a year, and 90% nine times that. At most {} can be protected.",
            money(problem.exclosure_cost),
            percent(most)
        ),
    };
    let mut tools = vec![removal, exclosures];
    tools.extend(scenario.current_plan.map(|it| {
        format!(
            "The current plan removes at a rate of {} a year and protects {}.",
            amount(it.removal_rate),
            percent(it.exclosure_share)
        )
    }));
    tools.push(format!(
        "The future has no end, and is discounted continuously at {} a year.",
        percent(problem.discount_rate)
    ));
    vec![Section::new("The two species", animals), Section::new("Tools and money", tools)]
}
