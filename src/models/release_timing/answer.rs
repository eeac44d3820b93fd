//! A `release-timing` outcome in words.

use super::outcome::{Choice, Outcome};
use super::outlook::Fate;
use super::programme::Release;
use super::scenario::{ReleaseTiming, Requirement};
use super::search::Position;
use crate::models::Answer;
use crate::models::ecology::FEW;
use crate::report::{Cell, Report, Table};
use crate::words::{amount, count, listed, percent, significant};
use crate::{Error, Progress};

pub(super) struct TimingAnswer {
    pub scenario: ReleaseTiming,
    pub outcome: Outcome,
}

/// To a hundredth of a year.
pub(super) fn year(year: f64) -> String {
    significant((year * 100.0).round() / 100.0, 6)
}

impl ReleaseTiming {
    /// What a release must do to be allowed.
    pub(super) fn demand(&self) -> String {
        match (self.plan.requirement, &self.target) {
            (Requirement::Target, Some(target)) => {
                format!("lasts and meets the target by year {}", year(target.deadline))
            }
            _ => "lasts".to_owned(),
        }
    }
}

impl TimingAnswer {
    /// The best release, or the cheapest if none is allowed.
    pub fn chosen(&self) -> &Choice {
        self.outcome.best.as_ref().unwrap_or(&self.outcome.cheapest)
    }

    /// The releases reported in full, each with its role.
    pub fn releases(&self) -> Vec<(&'static str, &Release)> {
        let (outcome, cheapest) = (&self.outcome, &self.outcome.cheapest.release);
        let best = outcome.best.as_ref().map(|best| ("Best", &best.release));
        let other =
            best.is_none_or(|(_, best)| best.trial.year != cheapest.trial.year).then_some(("Cheapest", cheapest));
        best.into_iter().chain(other).chain(outcome.compared.iter().map(|release| ("Compared", release))).collect()
    }

    fn prospect(&self, release: &Release) -> String {
        let (outlook, after) = (&release.outlook, |years: Option<f64>| amount(years.unwrap_or(0.0)));
        let resting = self.scenario.site.coexistence().map_or(String::new(), |point| amount(point.wild));
        let fate = match (outlook.fate, &outlook.cycle, outlook.years_to_settle) {
            (Fate::PreyCollapse, ..) => format!(
                "The prey are lost {} years after the release, and the animals follow",
                after(outlook.years_to_prey_collapse)
            ),
            (Fate::DiesOut, ..) => {
                format!("The animals die out {} years after the release", after(outlook.years_to_extinction))
            }
            (Fate::Declines, ..) => "The site has too little prey, so the animals decline for good".to_owned(),
            (Fate::Cycles, Some(it), _) => format!(
                "Numbers then cycle between {} and {} every {} years",
                amount(it.lowest_wild),
                amount(it.highest_wild),
                amount(it.period)
            ),
            (Fate::Cycles, None, _) => format!("Numbers then cycle round {resting}"),
            (Fate::Settles, _, Some(years)) => {
                format!("Numbers settle at {resting} within {} years of the release", amount(years))
            }
            (Fate::Settles, _, None) => format!(
                "Numbers tend to {resting}, but have not settled after {} years",
                amount(self.scenario.outlook_years)
            ),
        };
        let met = release
            .trial
            .target
            .and_then(|it| it.met_year)
            .map_or(String::new(), |met| format!("; the target is met in year {}", year(met)));
        let sites = self.outcome.sites_needed.map_or(String::new(), |sites| {
            format!(" The overall target needs {} of these sites.", count(sites as usize))
        });
        format!("{fate}{met}.{sites}")
    }

    pub fn release_table(&self) -> Table {
        let columns = ["release", "year", "released", "cost", "fate", "allowed", "target_met_in_year"];
        let shown = 6 + usize::from(self.scenario.target.is_some());
        let mut table = Table::new("releases", "Release years", columns.into_iter().take(shown));
        for (role, Release { trial, released, outlook, .. }) in self.releases() {
            let allowed = Cell::from(trial.allowed);
            let row = [
                role.into(),
                trial.year.into(),
                (*released).into(),
                trial.cost.into(),
                outlook.fate.in_words().into(),
                allowed,
                trial.target.and_then(|it| it.met_year).into(),
            ];
            table.push(row.into_iter().take(shown));
        }
        table
    }

    fn warnings_on_best(&self, Choice { release, position }: &Choice) -> Vec<String> {
        let (outlook, horizon, cheapest) =
            (&release.outlook, self.scenario.plan.horizon, &self.outcome.cheapest.release.trial);
        let warnings = [
            (!cheapest.allowed).then(|| {
                format!(
                    "A release in year {} would cost less ({}), but only one that {} is allowed.",
                    year(cheapest.year),
                    amount(cheapest.cost),
                    self.scenario.demand()
                )
            }),
            (*position == Position::Edge).then(|| {
                "The best year lies on an edge: a moment to one side, the outcome is different. It leaves no safety \
                 margin."
                    .to_owned()
            }),
            (release.trial.year >= 0.9 * horizon).then(|| {
                "The best year is in the last tenth of the horizon. That means \"do not release\", and it will move if \
                 the horizon does."
                    .to_owned()
            }),
            (outlook.fate == Fate::Cycles)
                .then(|| "After the best release the numbers cycle and never settle.".to_owned()),
            (outlook.lowest_wild < FEW).then(|| {
                format!(
                    "After the best release there are only {} animals at the lowest, where chance, which this model \
                     leaves out, would matter.",
                    amount(outlook.lowest_wild)
                )
            }),
        ];
        warnings.into_iter().flatten().collect()
    }
}

impl Answer for TimingAnswer {
    fn result(&self) -> serde_json::Value {
        serde_json::json!(self.outcome)
    }

    fn headline(&self) -> Vec<String> {
        let (plan, release) = (&self.scenario.plan, &self.chosen().release);
        let when =
            if release.trial.year == 0.0 { "now".to_owned() } else { format!("in year {}", year(release.trial.year)) };
        let cost = format!("{} over {} years, discounted", amount(release.trial.cost), amount(plan.horizon));
        if self.outcome.best.is_none() {
            let (first, last, demand) = (year(plan.earliest), year(plan.latest), self.scenario.demand());
            return vec![
                format!("No release from year {first} to {last} {demand}. The cheapest would be {when}, at {cost}."),
                self.prospect(release),
            ];
        }
        let near = listed(
            self.outcome.near_best_windows.iter().map(|it| format!("{} to {}", year(it.from), year(it.to))),
            "and",
        );
        let latitude = if plan.latest > plan.earliest {
            format!(" Years {near} cost at most {} more.", percent(plan.cost_tolerance))
        } else {
            String::new()
        };
        vec![
            format!("Release {when}, with {} animals. The programme costs {cost}.{latitude}", amount(release.released)),
            self.prospect(release),
        ]
    }

    fn warnings(&self) -> Vec<String> {
        let none = || {
            vec![format!(
                "No release year is allowed, because none {}. The figures are for the cheapest.",
                self.scenario.demand()
            )]
        };
        let mut warnings = self.outcome.best.as_ref().map_or_else(none, |best| self.warnings_on_best(best));
        warnings.extend(self.chosen().release.trial.target.and_then(|it| match (it.met_year, it.lost_year) {
            (None, _) => Some("The target is never met before the horizon.".to_owned()),
            (Some(met), lost) => {
                lost.map(|lost| {
                    format!("The target is met in year {} but lost again in year {}.", year(met), year(lost))
                })
            }
        }));
        let p_value = self.scenario.calibration.as_ref().and_then(|it| it.log_counts_used.unwrap_or(it.counts).p_value);
        warnings.extend(p_value.filter(|p| *p > 0.05).map(|p| {
            format!(
                "The census shows no clear trend (p = {}), so the captive growth is poorly known.",
                significant(p, 2)
            )
        }));
        warnings
    }

    fn summary(&self) -> Vec<Table> {
        vec![self.release_table()]
    }

    fn report(&self, _: &Progress) -> Result<Report, Error> {
        super::report::report(self)
    }
}
