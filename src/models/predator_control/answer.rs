//! A `predator-control` outcome in words.

use super::outcome::Outcome;
use super::phases::Phase;
use super::report;
use super::scenario::{PredatorControl, Strategy};
use super::steady::SteadyState;
use crate::models::Answer;
use crate::report::{Report, Table};
use crate::words::{amount, capitalised, decimals, listed, percent, significant, span};
use crate::{Error, Progress};

/// A plan that goes round in cycles has no end of phases.
const MOST_PHASES_TOLD: usize = 5;

pub(super) struct ControlAnswer {
    pub scenario: PredatorControl,
    pub outcome: Outcome,
}

impl Strategy {
    pub fn in_words(self) -> &'static str {
        ["nothing", "removal", "exclosures", "both tools"][self as usize]
    }
}

fn animals(number: f64) -> String {
    if number >= 10.0 { decimals(number, 0) } else { significant(number, 2) }
}

/// A tool that fades in or out has no least worth telling.
fn range([least, most]: [f64; 2], shown: fn(f64) -> String) -> String {
    if least < 0.2 * most { format!("up to {}", shown(most)) } else { span([least, most], shown) }
}

impl ControlAnswer {
    fn numbers(&self, state: &SteadyState) -> String {
        let some = |number: f64| if number == 0.0 { "no".to_owned() } else { animals(number) };
        format!(
            "{} {} and {} {}",
            some(state.prey),
            self.scenario.prey_name,
            some(state.predators),
            self.scenario.predator_name
        )
    }

    fn phase(&self, phase: &Phase) -> String {
        let (ends, scenario) = ([phase.least, phase.most], &self.scenario);
        let protect = (phase.most.exclosure_share > 0.0).then(|| {
            format!("protect {} of the {}", range(ends.map(|it| it.exclosure_share), percent), scenario.prey_name)
        });
        let remove = (phase.most.removal_rate > 0.0).then(|| {
            format!(
                "remove {} at a rate of {} a year",
                scenario.predator_name,
                range(ends.map(|it| it.removal_rate), |it| significant(it, 2))
            )
        });
        let doing = if phase.strategy == Strategy::None {
            "do nothing".to_owned()
        } else {
            listed(protect.into_iter().chain(remove), "and")
        };
        match phase.to_year {
            Some(year) => format!("{doing} until year {}", significant(year, 2)),
            None if phase.strategy == Strategy::None && phase.from_year == 0.0 => doing,
            None => format!("{doing} for good"),
        }
    }

    fn plan(&self) -> String {
        let best = &self.outcome.best;
        let cull = (best.initial_cull > 0.0)
            .then(|| format!("remove {} {} now", animals(best.initial_cull), self.scenario.predator_name));
        let told = best.phases.iter().take(MOST_PHASES_TOLD).map(|phase| self.phase(phase));
        let rest =
            (best.phases.len() > MOST_PHASES_TOLD).then(|| "go on as the report's table of phases shows".to_owned());
        let sentence = cull.into_iter().chain(told).chain(rest).collect::<Vec<_>>().join(", then ");
        format!("{}{}.", capitalised(&sentence[..1]), &sentence[1..])
    }
}

impl Answer for ControlAnswer {
    fn result(&self) -> serde_json::Value {
        serde_json::json!(self.outcome)
    }

    fn headline(&self) -> Vec<String> {
        let Outcome { best, no_management, current_plan, both_species_gain, .. } = &self.outcome;
        let is_idle = best.initial_cull == 0.0 && best.phases.iter().all(|phase| phase.strategy == Strategy::None);
        let ending = format!(
            "In the long run there are {}{}",
            if best.settles { "" } else { "cycles around " },
            self.numbers(&best.steady_state)
        );
        let ending = match () {
            () if is_idle => format!("{ending}. No management is worth its cost."),
            () if best.strategy == Strategy::None => format!("{ending}, as there would be without management."),
            () => {
                let both = if *both_species_gain { ": both species gain" } else { "" };
                format!("{ending}, against {} without management{both}.", self.numbers(&no_management.steady_state))
            }
        };
        let others = [
            (!is_idle).then_some((best.gain, "no management")),
            current_plan.as_ref().map(|it| ((best.gain - it.gain).max(0.0), "the current plan")),
        ];
        let others: Vec<String> =
            others.into_iter().flatten().map(|(gain, other)| format!("{} more than {other}", amount(gain))).collect();
        let worth = (!others.is_empty()).then(|| format!("Discounted, this is worth {}.", listed(others, "and")));
        [self.plan(), ending].into_iter().chain(worth).collect()
    }

    fn warnings(&self) -> Vec<String> {
        let (scenario, options, best) = (&self.scenario, self.outcome.options(), &self.outcome.best);
        let named = |holds: &dyn Fn(&super::outcome::Plan) -> bool| {
            let names: Vec<String> =
                options.iter().filter(|(_, plan)| holds(plan)).map(|(name, _)| format!("\"{name}\"")).collect();
            (!names.is_empty()).then(|| listed(names, "and"))
        };
        let scarce = [&scenario.prey_name, &scenario.predator_name].into_iter().enumerate().map(|(species, name)| {
            named(&|plan| [&plan.path.prey, &plan.path.predators][species].iter().any(|number| *number < 1.0)).map(
                |options| {
                    format!(
                        "Under {options} the {name} fall below one animal. The equations let them recover from there; \
                         nature would not."
                    )
                },
            )
        });
        let most = scenario.problem.most;
        let limits = [
            (
                "removal.maximum_rate",
                best.timetable.iter().any(|it| it.effort.removal_rate == most.removal_rate && most.removal_rate > 0.0),
            ),
            (
                "exclosures.maximum_share",
                best.timetable
                    .iter()
                    .any(|it| it.effort.exclosure_share == most.exclosure_share && most.exclosure_share > 0.0),
            ),
        ];
        let others = [
            named(&|plan| !plan.converged).map(|options| {
                format!(
                    "The search did not converge for {options}. The figures are right for the plan shown, but a \
                     better one may exist."
                )
            }),
            named(&|plan| !plan.settles).map(|options| {
                format!(
                    "Under {options} the effort never settles. The steady state shown is where its average would lead."
                )
            }),
            best.rival.as_ref().map(|rival| {
                format!(
                    "A rival plan gains nearly as much ({} against {}), but ends with {} and uses {}. ",
                    amount(rival.gain),
                    amount(best.gain),
                    self.numbers(&rival.steady_state),
                    rival.steady_state.effort.strategy().in_words()
                )
            }),
        ];
        let bounds =
            limits.map(|(key, binds)| binds.then(|| format!("The best plan is at {key} for a time; more would pay.")));
        others.into_iter().chain(scarce).chain(bounds).flatten().collect()
    }

    fn summary(&self) -> Vec<Table> {
        vec![report::options(&self.outcome)]
    }

    fn report(&self, progress: &Progress) -> Result<Report, Error> {
        report::report(self, progress)
    }
}
