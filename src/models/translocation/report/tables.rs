//! The tables of a `translocation` report.

use crate::models::translocation::answer::{TranslocationAnswer, move_in_words};
use crate::report::{Cell, Table};
use crate::words::counted;

/// A few rows and columns of the policy, for a terminal.
pub(in crate::models::translocation) fn excerpt(answer: &TranslocationAnswer) -> Table {
    let some = |room: usize, parts: usize| (0..room).step_by(room.div_ceil(parts)).chain([room]);
    let captives = some(answer.scenario.captive.capacity, 4);
    let columns = ["wild".to_owned()].into_iter().chain(captives.clone().map(|held| format!("{held} captive")));
    let mut table = Table::new("excerpt", "This year's best move at some counts; the report has them all", columns);
    for wild in some(answer.scenario.wild.capacity, 5) {
        table.push(
            [wild.into()]
                .into_iter()
                .chain(captives.clone().map(|held| Cell::Text(move_in_words(answer.outcome.policy[wild][held])))),
        );
    }
    table
}

pub(super) fn tables(answer: &TranslocationAnswer) -> Vec<Table> {
    let mut tables = vec![answer.strategy_table(), look_up(answer), options(answer), by_year(answer), states(answer)];
    tables.retain(|table| table.rows().len() > 0);
    tables
}

fn look_up(answer: &TranslocationAnswer) -> Table {
    let columns =
        ["wild".to_owned()].into_iter().chain((0..=answer.scenario.captive.capacity).map(|held| held.to_string()));
    let mut table = Table::new("policy", "What to do this year", columns).for_looking_up().noted(format!(
        "Find the row of wild females and the column of captive ones. A positive number is how many to capture, a \
         negative one how many to release. The whole table holds for {}; after that, run again with the years that \
         remain as the horizon.",
        counted(answer.outcome.steady_years, "year")
    ));
    for (wild, row) in answer.outcome.policy.iter().enumerate() {
        table.push([wild.into()].into_iter().chain(row.iter().map(|chosen| Cell::Whole((*chosen).into()))));
    }
    table
}

fn options(answer: &TranslocationAnswer) -> Table {
    let mut table = Table::new("options", "Each move allowed today", ["move", "in_words", "value", "short_of_best"])
        .noted("The value if the best policy is followed from next year on.");
    for (advice, option) in
        answer.outcome.advice.iter().flat_map(|advice| advice.options.iter().map(move |option| (advice, option)))
    {
        let words = Cell::Text(move_in_words(option.chosen));
        table.push([
            Cell::Whole(option.chosen.into()),
            words,
            option.value.into(),
            (advice.value - option.value).max(0.0).into(),
        ]);
    }
    table
}

fn by_year(answer: &TranslocationAnswer) -> Table {
    let columns = [
        "strategy",
        "year",
        "wild_persistence",
        "species_persistence",
        "wild",
        "captive",
        "captures",
        "releases",
        "cost",
    ];
    let mut table = Table::new("by_year", "Each strategy year by year", columns)
        .noted("Chances, and means over all futures; the cost is not discounted.");
    for (course, year) in answer
        .outcome
        .strategies
        .iter()
        .flat_map(|course| (0..=answer.scenario.objective.horizon).map(move |year| (course, year)))
    {
        let it = &course.by_year;
        let means =
            [&it.expected_wild, &it.expected_captive, &it.expected_captures, &it.expected_releases, &it.expected_cost];
        let chances = [&it.wild_persistence, &it.species_persistence].map(|chances| Cell::Share(chances[year]));
        table.push(
            [course.name.in_words().into(), year.into()]
                .into_iter()
                .chain(chances)
                .chain(means.map(|it| it.get(year).copied().into())),
        );
    }
    table
}

fn states(answer: &TranslocationAnswer) -> Table {
    let mut table = Table::new(
        "states",
        "The best move and its value at every pair of counts",
        ["wild", "captive", "move", "value"],
    );
    for (wild, (moves, values)) in answer.outcome.policy.iter().zip(&answer.outcome.value).enumerate() {
        for (held, (chosen, value)) in moves.iter().zip(values).enumerate() {
            table.push([wild.into(), held.into(), Cell::Whole((*chosen).into()), (*value).into()]);
        }
    }
    table
}
