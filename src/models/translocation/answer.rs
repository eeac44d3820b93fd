//! A `translocation` outcome in words.

use super::moves::Moves;
use super::outcome::{Advice, Outcome};
use super::scenario::{Goal, Move, Translocation};
use crate::models::Answer;
use crate::report::{Cell, Report, Table};
use crate::words::{amount, capitalised, counted, percent};
use crate::{Error, Progress};

pub(super) struct TranslocationAnswer {
    pub scenario: Translocation,
    pub outcome: Outcome,
}

pub(super) fn move_in_words(chosen: Move) -> String {
    match chosen {
        0 => "move none".to_owned(),
        ..0 => format!("release {}", -chosen),
        _ => format!("capture {chosen}"),
    }
}

impl Translocation {
    /// "the chance that any female is left in the wild 32 years after year 100".
    pub(super) fn goal_in_words(&self) -> String {
        let objective = &self.objective;
        let when = match (objective.every_year, objective.years_after) {
            (true, _) => format!("in an average year of the next {}", objective.horizon),
            (false, 0) => format!("in year {}", objective.horizon),
            (false, after) => format!("{} after management ends in year {}", counted(after, "year"), objective.horizon),
        };
        match objective.goal {
            Goal::WildPersistence => format!("the chance of a wild population {when}"),
            Goal::SpeciesPersistence => format!("the chance that the species lives, wild or captive, {when}"),
            Goal::WildAbundance => format!("the expected number of wild females {when}"),
            Goal::WildAtLeast(target) => format!("the chance of at least {} {when}", counted(target, "wild female")),
        }
    }

    pub(super) fn goal_is_chance(&self) -> bool {
        self.objective.goal != Goal::WildAbundance
    }

    pub(super) fn has_costs(&self) -> bool {
        let costs = &self.costs;
        costs.per_capture + costs.per_release + costs.per_operation + costs.per_captive_year + costs.facility_per_year
            > 0.0
    }
}

impl TranslocationAnswer {
    fn goal_cell(&self, goal: f64) -> Cell {
        if self.scenario.goal_is_chance() { Cell::Share(goal) } else { Cell::Number(goal) }
    }

    fn advice(&self, advice: &Advice, wild: usize) -> Vec<String> {
        let number = usize::from(advice.chosen.unsigned_abs());
        let deed = match advice.chosen {
            0 => "Move no animals this year.".to_owned(),
            ..0 => format!("Release {} this year.", counted(number, "female")),
            _ if number == wild && wild > 1 => format!("Capture all {number} wild females this year."),
            _ => format!("Capture {} this year.", counted(number, "wild female")),
        };
        let [low, high] = advice.near_best_moves;
        let between = advice.options.iter().filter(|option| (low..=high).contains(&option.chosen));
        let are_all_near = between.clone().all(|option| advice.is_near_best(option));
        let latitude = match (low == high, are_all_near) {
            (true, _) if advice.options.len() == 1 => "No other move is allowed.".to_owned(),
            (true, _) => "No other move comes within 0.1% of it.".to_owned(),
            (false, true) => format!(
                "Any move from \"{}\" to \"{}\" is within 0.1% of the best.",
                move_in_words(low),
                move_in_words(high)
            ),
            (false, false) => format!(
                "Some moves from \"{}\" to \"{}\", both included, are within 0.1% of the best.",
                move_in_words(low),
                move_in_words(high)
            ),
        };
        let (best, nothing) = (&self.outcome.strategies[0], &self.outcome.strategies[1]);
        let shown = if self.scenario.goal_is_chance() { percent } else { amount };
        let cost = if self.scenario.has_costs() {
            format!(", at an expected cost of {}", amount(best.total_cost))
        } else {
            String::new()
        };
        let prospect = format!(
            "With the best move in every year, {} is {}{cost}; doing nothing gives {}.",
            self.scenario.goal_in_words(),
            shown(best.goal),
            shown(nothing.goal)
        );
        vec![format!("{deed} {latitude}"), prospect]
    }

    fn outline(&self) -> Vec<String> {
        let (thresholds, room) = (&self.outcome.thresholds, self.scenario.captive.capacity);
        let captures = match (thresholds.capture_all_up_to, thresholds.capture_boundary.iter().any(Option::is_some)) {
            (0, false) => "capture none, whatever the counts".to_owned(),
            (0, true) => "capture some at some counts".to_owned(),
            (most, _) => format!("with an empty centre, capture all wild females if there are {most} or fewer"),
        };
        let releases = thresholds.release_from.map_or("release none".to_owned(), |held| {
            format!("release only if the centre holds {held} or more of its {room}")
        });
        vec![
            format!("This year's best policy: {captures}; {releases}."),
            "Moves on either side of these limits can be almost equally good. Add [start] with today's counts for \
             advice and its latitude."
                .to_owned(),
        ]
    }

    pub fn strategy_table(&self) -> Table {
        let years = self.scenario.objective.horizon;
        let columns = ["strategy", "goal", "wild_at_horizon", "captive_at_horizon", "total_cost", "value_less_cost"];
        let shown =
            4 + if self.scenario.has_costs() { 1 + usize::from(self.scenario.objective.worth.is_some()) } else { 0 };
        let mut table =
            Table::new("strategies", "The best policy beside simple rules", columns.into_iter().take(shown)).noted(
                format!(
                    "The goal is {}. The numbers of females are means in year {years}.",
                    self.scenario.goal_in_words()
                ),
            );
        for it in &self.outcome.strategies {
            let numbers =
                [it.by_year.expected_wild[years], it.by_year.expected_captive[years], it.total_cost, it.value]
                    .map(Cell::Number);
            table.push([it.name.in_words().into(), self.goal_cell(it.goal)].into_iter().chain(numbers).take(shown));
        }
        table
    }

    fn budget_warnings(&self) -> Vec<String> {
        let (scenario, budget) = (&self.scenario, self.scenario.costs.yearly_budget);
        let moves: Vec<Moves> = (0..=scenario.captive.capacity)
            .filter(|_| budget.is_finite())
            .map(|held| Moves::new(scenario, held))
            .collect();
        let overrun = moves.iter().position(|moves| moves.overruns_budget).map(|held| {
            format!(
                "With {} in captivity no move fits the yearly budget of {}. Wherever none fits, the cheapest is made \
                 and the budget is overrun.",
                counted(held, "female"),
                amount(budget)
            )
        });
        let can_move = |moves: &Moves| {
            !moves.overruns_budget && (!moves.captures.is_empty() || moves.releases[1..].iter().any(Option::is_some))
        };
        let idle = (!moves.is_empty() && !moves.iter().any(can_move))
            .then(|| format!("The yearly budget of {} affords no capture and no release.", amount(budget)));
        idle.into_iter().chain(overrun).collect()
    }
}

impl Answer for TranslocationAnswer {
    fn result(&self) -> serde_json::Value {
        serde_json::json!(self.outcome)
    }

    fn headline(&self) -> Vec<String> {
        self.outcome
            .advice
            .as_ref()
            .zip(self.scenario.start)
            .map_or_else(|| self.outline(), |(advice, (wild, _))| self.advice(advice, wild))
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = self.budget_warnings();
        let Some((advice, (_, held))) = self.outcome.advice.as_ref().zip(self.scenario.start) else { return warnings };
        if advice.chosen != 0 && advice.options.iter().any(|option| option.chosen == 0 && advice.is_near_best(option)) {
            warnings.push(
                "Doing nothing this year is also within 0.1% of the best, so what the model leaves out may well \
                 decide."
                    .to_owned(),
            );
        }
        let free = self.scenario.captive.capacity - held;
        if advice.chosen > free as Move {
            warnings.push(format!(
                "{} is more than the centre's {}. It allows for deaths, and any surplus is lost; \
                 capture.beyond_capacity = false forbids it.",
                capitalised(&move_in_words(advice.chosen).replace("capture", "capturing")),
                counted(free, "free place")
            ));
        }
        warnings
    }

    fn summary(&self) -> Vec<Table> {
        if self.outcome.strategies.is_empty() {
            vec![super::report::excerpt(self)]
        } else {
            vec![self.strategy_table()]
        }
    }

    fn report(&self, _: &Progress) -> Result<Report, Error> {
        Ok(super::report::report(self))
    }
}
