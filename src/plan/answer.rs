//! A `plan` outcome in words and tables.

use super::goal::Goal;
use super::outcome::{Outcome, Plan};
use super::{Planning, figures};
use crate::models::Answer;
use crate::report::{Cell, Report, Table};
use crate::scenario::write::comment;
use crate::study::variable::in_words;
use crate::words::{amount, capitalised, count, counted, listed, percent, percentage};
use crate::{Error, Progress};
use std::sync::Arc;

pub(super) struct PlanAnswer {
    pub planning: Arc<Planning>,
    pub outcome: Outcome,
}

impl PlanAnswer {
    pub fn shown(&self, objective: f64) -> String {
        if self.planning.measure.is_risk() { percent(objective) } else { amount(objective) }
    }

    /// "13% (12 to 14)".
    fn with_interval(&self, plan: &Plan) -> String {
        let [low, high] =
            plan.objective_interval.map(if self.planning.measure.is_risk() { percentage } else { amount });
        let [low, high] = if low == high && self.planning.measure.is_risk() {
            plan.objective_interval.map(|it| crate::words::decimals(100.0 * it, 1))
        } else {
            [low, high]
        };
        format!("{} ({low} to {high})", self.shown(plan.objective))
    }

    fn choices(&self, plan: &Plan) -> String {
        in_words(self.planning.space.choices.iter().zip(plan.settings.iter().copied()))
    }

    fn actions(&self, plan: &Plan) -> String {
        let schedule =
            self.planning.trial(self.planning.version(&plan.settings)).map(|it| it.schedule()).unwrap_or_default();
        Some(listed(schedule.into_iter().filter_map(|it| it.words), "and"))
            .filter(|it| !it.is_empty())
            .unwrap_or_else(|| "take no action".to_owned())
    }

    fn verdict(&self, best: &Plan) -> String {
        let (noun, reached) = (capitalised(self.planning.measure.noun()), self.with_interval(best));
        let opening = match self.planning.goal {
            Goal::Budget(budget) => format!("With {}", amount(budget)),
            Goal::Target(target) => format!(
                "The cheapest way to {} costs {}",
                self.shown(self.planning.sign * target),
                amount(best.mean_cost)
            ),
        };
        let change = match self.outcome.no_action.as_ref().map(|it| it.objective) {
            Some(idle) if idle != best.objective => format!(
                "{} from {} to {reached}",
                if best.objective < idle { "falls" } else { "rises" },
                self.shown(idle)
            ),
            _ => format!("is {reached}"),
        };
        let further = self.outcome.further.as_ref().map(|(more, plan)| {
            match self.planning.sign * (best.objective - plan.objective) > best.objective_se {
                true => format!(" A further {} would bring it to {}.", amount(*more), self.shown(plan.objective)),
                false => format!(" A further {} would not clearly help.", amount(*more)),
            }
        });
        format!("{opening}: {}. {noun} {change}.{}", self.actions(best), further.unwrap_or_default())
    }

    fn table<'a>(
        &self,
        name: &'static str,
        title: &str,
        plans: impl Iterator<Item = (&'static str, &'a Plan)>,
    ) -> Table {
        let (choices, is_risk) = (&self.planning.space.choices, self.planning.measure.is_risk());
        let columns = ["plan", "mean_cost", if is_risk { "risk" } else { "objective" }, "low", "high"];
        let mut table = Table::new(name, title, columns.into_iter().chain(choices.iter().map(|it| &it.name[..])))
            .noted("Low and high are the 95% interval.");
        for (role, plan) in plans {
            let figures = [plan.objective].into_iter().chain(plan.objective_interval).map(if is_risk {
                Cell::Share
            } else {
                Cell::Number
            });
            let chosen = choices.iter().map(|it| plan.choices.get(&it.name).map_or(Cell::Empty, Cell::from));
            table.push([role.into(), plan.mean_cost.into()].into_iter().chain(figures).chain(chosen));
        }
        table
    }

    fn compared(&self) -> Table {
        let it = &self.outcome;
        let ties = it.near_best.iter().map(|plan| ("Ties", plan));
        let others = [("Nearest", &it.nearest), ("As written", &it.as_written), ("No action", &it.no_action)]
            .into_iter()
            .filter_map(|(role, plan)| Some((role, plan.as_ref()?)));
        self.table("plans", "The plans", it.best.iter().map(|plan| ("Best", plan)).chain(ties).chain(others))
    }

    fn best_scenario(&self, best: &Plan) -> Result<String, Error> {
        let planning = &self.planning;
        let mut draft = planning.draft(planning.version(&best.settings), &[], planning.seed)?;
        let as_it_is = planning.trial_of(&draft)?.1;
        draft.simulate_with("replicates", planning.replicates as u64)?;
        let unknowns = if planning.unknowns.is_empty() {
            ""
        } else {
            " What the plan varied is here as the scenario had it, so the figures will differ."
        };
        let heading = comment(&format!("The best plan found: {}.{unknowns}", self.choices(best)));
        Ok(heading + &planning.base.written_out(planning.trial_of(&draft).map_or(as_it_is, |it| it.1)))
    }
}

impl Answer for PlanAnswer {
    fn result(&self) -> serde_json::Value {
        serde_json::json!(self.outcome)
    }

    fn headline(&self) -> Vec<String> {
        let (outcome, planning) = (&self.outcome, &self.planning);
        let unfinished = (!outcome.finished).then(|| {
            "Unfinished: this is only the best so far, and its figures are the search's own, which flatter it."
                .to_owned()
        });
        let main = match (&outcome.best, &outcome.nearest, planning.goal) {
            (Some(best), ..) => {
                let ties = match outcome.near_best.len() {
                    0 => String::new(),
                    ties => format!(
                        " {} with it, within chance.",
                        if ties == 1 { "1 other plan ties".to_owned() } else { format!("{ties} other plans tie") }
                    ),
                };
                vec![
                    self.verdict(best),
                    format!("That is {}, at a cost of {}.{ties}", self.choices(best), amount(best.mean_cost)),
                ]
            }
            (_, Some(nearest), Goal::Budget(budget)) => vec![format!(
                "No plan can be had for {}. The cheapest costs {}, which is {} more: {}.",
                amount(budget),
                amount(nearest.mean_cost),
                amount(nearest.mean_cost - budget),
                self.actions(nearest)
            )],
            (_, Some(nearest), Goal::Target(target)) => vec![format!(
                "No plan reaches {}. The nearest comes to {}, for {}: {}.",
                self.shown(planning.sign * target),
                self.with_interval(nearest),
                amount(nearest.mean_cost),
                self.actions(nearest)
            )],
            _ => vec!["No plan tried qualifies.".to_owned()],
        };
        let cut = if planning.is_effort_cut { " (cut from 2,000,000, as the scenario is large)" } else { "" };
        let all = if outcome.exhaustive { "all " } else { "" };
        let size = format!(
            "The search tried {all}{} with {} replicates{cut}.",
            counted(outcome.plans_tried, "plan"),
            count(outcome.replicates_spent)
        );
        unfinished.into_iter().chain(main).chain([size]).collect()
    }

    fn warnings(&self) -> Vec<String> {
        let (outcome, planning) = (&self.outcome, &self.planning);
        let best = outcome.best.as_ref().filter(|_| outcome.finished);
        let missed = best.filter(|best| {
            let (excess, error) = planning.goal.excess(&best.estimate(planning.sign));
            excess > 2.0 * error
        });
        let warnings = [
            missed.map(|best| match planning.goal {
                Goal::Budget(_) => format!(
                    "On fresh replicates the best plan costs {}, over the budget by more than chance. Raise \
                     search.effort.",
                    amount(best.mean_cost)
                ),
                Goal::Target(_) => format!(
                    "On fresh replicates the best plan comes to {}, missing the target by more than chance. Raise \
                     search.effort.",
                    self.with_interval(best)
                ),
            }),
            (outcome.riskless > 2 && best.is_some_and(|it| it.objective < 0.005) && planning.sign > 0.0).then(|| {
                format!(
                    "The risk was 0 in every replicate of {}, so it cannot tell them apart. Use a sharper objective, \
                     such as expected_minimum_abundance, or a higher threshold.",
                    counted(outcome.riskless, "plan")
                )
            }),
            (!outcome.idle_choices.is_empty()).then(|| {
                format!(
                    "These choices change nothing, neither the animals nor the cost: {}.",
                    listed(&outcome.idle_choices, "and")
                )
            }),
            outcome.unsound.as_ref().map(|(plans, fault)| {
                let cause = if let Error::Refused(problems) = fault {
                    format!("{}: {}", problems[0].key.as_deref().unwrap_or(""), problems[0].message)
                } else {
                    fault.to_string()
                };
                format!(
                    "Left out, as they make no sound scenario: {}. For the first, {cause}.",
                    counted(*plans, "combination")
                )
            }),
        ];
        let of_scenario = best.and_then(|best| {
            planning.trial_of(&planning.draft(planning.version(&best.settings), &[], planning.seed).ok()?).ok()
        });
        warnings.into_iter().flatten().chain(of_scenario.into_iter().flat_map(|it| it.2)).collect()
    }

    fn summary(&self) -> Vec<Table> {
        Some(self.compared()).into_iter().filter(|table| table.rows().len() > 0).collect()
    }

    fn is_complete(&self) -> bool {
        self.outcome.finished
    }

    fn report(&self, progress: &Progress) -> Result<Report, Error> {
        let (outcome, planning) = (&self.outcome, &self.planning);
        let first_look = if outcome.exhaustive {
            "Every combination was simulated"
        } else {
            "A Gaussian-process surface through small batches of plans chose the contenders"
        };
        let methods = format!(
            "We searched for the best plan within a stochastic population model in rewild {}. {first_look}, and the \
             contenders were raced by successive halving on common random numbers, with {} replicates in all. Every \
             figure reported comes from {} further replicates that played no part in the choice.",
            env!("CARGO_PKG_VERSION"),
            count(outcome.replicates_spent),
            count(planning.replicates)
        );
        let tables = vec![
            self.compared(),
            self.table("frontier", "The best at each cost", outcome.frontier.iter().map(|plan| ("Frontier", plan))),
        ];
        let files =
            outcome.best.iter().map(|best| Ok(("best-plan.toml".to_owned(), self.best_scenario(best)?.into_bytes())));
        Ok(Report {
            files: files.collect::<Result<_, Error>>()?,
            ..Report::new(figures::figures(self, progress)?, tables, methods, &[KARNIN])
        })
    }
}

const KARNIN: &str = "Karnin, Koren and Somekh (2013). Almost optimal exploration in multi-armed bandits.";
