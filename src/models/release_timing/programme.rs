//! The whole programme for one release year: its cost, and whether that year is allowed.

use super::course::{Course, LONGEST_STEP, PREY, Spiral, WILD};
use super::equilibria::Equilibrium;
use super::margin::Margin;
use super::outlook::{Fate, Outlook, Passages, Recovery};
use super::scenario::{ReleaseTiming, Requirement};
use crate::Error;
use crate::numerics::ode::{RunningIntegral, Stalled};
use crate::words::amount;
use serde::Serialize;

#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct CostParts {
    captive: f64,
    release: f64,
    site: f64,
    wild: f64,
    prey_damage: f64,
    #[serde(rename = "final")]
    at_horizon: f64,
}

impl CostParts {
    pub const NAMES: [&'static str; 6] = ["captive", "release", "site", "wild", "prey_damage", "final"];

    pub fn each(&self) -> [f64; 6] {
        [self.captive, self.release, self.site, self.wild, self.prey_damage, self.at_horizon]
    }
}

/// As much of a release as a search needs.
#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Trial {
    #[serde(rename = "release_year")]
    pub year: f64,
    pub cost: f64,
    pub allowed: bool,
    pub wild_at_horizon: f64,
    pub prey_at_horizon: f64,
    pub costs: CostParts,
    pub target: Option<Recovery>,
    /// The year in which each species is lost, or one past the horizon.
    #[serde(skip)]
    pub loss_years: [f64; 2],
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Release {
    #[serde(flatten)]
    pub trial: Trial,
    pub released: f64,
    pub prey_at_release: f64,
    pub margin: Option<Margin>,
    pub outlook: Outlook,
}

pub(super) struct Programme<'a> {
    pub scenario: &'a ReleaseTiming,
    pub coexistence: Option<Equilibrium>,
    /// Discounted, before a release: the cost of captivity, and years of the greatest damage.
    captivity: RunningIntegral,
    damage_years: RunningIntegral,
}

/// `what` is the problem whose time the integrator counts.
pub(super) fn too_fast(what: &str, Stalled(time): Stalled) -> Error {
    Error::Failed(format!(
        "the numbers change too fast to follow {} years into {what}; check that the rates are for one year and the \
         numbers are of animals",
        amount(time)
    ))
}

fn after_release(year: f64) -> impl Fn(Stalled) -> Error {
    move |stalled| too_fast(&format!("a release in year {}", amount(year)), stalled)
}

impl<'a> Programme<'a> {
    pub fn new(scenario: &'a ReleaseTiming) -> Result<Programme<'a>, Error> {
        let costs = &scenario.costs;
        let discounted = |yearly: &dyn Fn(f64) -> f64| {
            RunningIntegral::new(scenario.plan.horizon, LONGEST_STEP, |year| costs.discount(year) * yearly(year))
                .map_err(|stalled| too_fast("captivity", stalled))
        };
        Ok(Programme {
            scenario,
            coexistence: scenario.site.coexistence(),
            captivity: discounted(&|year| costs.captivity(scenario.captives_in(year)))?,
            damage_years: discounted(&|year| costs.damage_share(scenario.prey_in(year)))?,
        })
    }

    /// Prey and wild animals just after the release.
    fn start(&self, year: f64) -> [f64; 2] {
        [self.scenario.prey_in(year), self.scenario.release_survival * self.scenario.captives_in(year)]
    }

    pub fn trial(&self, year: f64) -> Result<Trial, Error> {
        let (ReleaseTiming { costs, plan, target, .. }, coexistence, start) =
            (self.scenario, self.coexistence.as_ref(), self.start(year));
        let (mut course, mut passages) = (
            Course::new(self.scenario, coexistence, start),
            target.as_ref().map(|target| Passages::new(target, start[WILD])),
        );
        let mut spiral = Spiral::round(coexistence);
        course
            .advance(plan.horizon - year, &mut |stretch| {
                spiral.watch(&stretch);
                if let Some(passages) = &mut passages {
                    passages.watch(stretch)
                }
            })
            .map_err(after_release(year))?;
        let ([prey_at_horizon, wild_at_horizon], [wild_years, damage_years], then) =
            (course.numbers(), course.sums(), costs.discount(year));
        let parts = CostParts {
            captive: self.captivity.to(year),
            release: then * costs.release_per_animal * self.scenario.captives_in(year),
            site: costs.site * costs.annuity(plan.horizon),
            wild: costs.wild_per_animal * then * wild_years,
            prey_damage: costs.prey_damage * (self.damage_years.to(year) + then * damage_years),
            at_horizon: costs.discount(plan.horizon)
                * (costs.final_per_animal * wild_at_horizon + costs.final_per_prey * prey_at_horizon),
        };
        let loss_years = course.lost.map(|lost| lost.map_or(plan.horizon + 1.0, |time| year + time));
        let recovery = passages.map(|passages| passages.recovery(year, plan.horizon));
        let is_in_time = plan.requirement != Requirement::Target
            || recovery
                .and_then(|it| it.met_year)
                .zip(target.as_ref())
                .is_some_and(|(met, target)| met <= target.deadline);
        // Past the horizon only a release that may still be allowed is followed, and only until its fate is sure.
        let (mut followed, mut allowed) =
            (plan.horizon - year, is_in_time && Fate::of(&course, coexistence).persists());
        let years = if plan.requirement == Requirement::Nothing { 0.0 } else { self.scenario.outlook_years };
        while allowed && !spiral.turns_inward && followed < years {
            followed = (followed + 10.0).min(years);
            course.advance(followed, &mut |stretch| spiral.watch(&stretch)).map_err(after_release(year))?;
            allowed = Fate::of(&course, coexistence).persists();
        }
        let allowed = allowed || plan.requirement == Requirement::Nothing;
        Ok(Trial {
            year,
            cost: parts.each().iter().sum(),
            allowed,
            wild_at_horizon,
            prey_at_horizon,
            costs: parts,
            target: recovery,
            loss_years,
        })
    }

    /// `None` if a species is lost by the horizon.
    pub fn margin(&self, trial: &Trial) -> Result<Option<Margin>, Error> {
        let both_live = trial.loss_years.iter().all(|year| *year > self.scenario.plan.horizon);
        both_live.then(|| Margin::new(self.scenario, trial.year).map_err(after_release(trial.year))).transpose()
    }

    pub fn release(&self, trial: Trial) -> Result<Release, Error> {
        let (start, margin) = (self.start(trial.year), self.margin(&trial)?);
        let outlook =
            Outlook::new(self.scenario, self.coexistence.as_ref(), start).map_err(after_release(trial.year))?;
        Ok(Release {
            trial,
            released: self.scenario.captives_in(trial.year),
            prey_at_release: start[PREY],
            margin,
            outlook,
        })
    }

    /// Captives, wild animals and prey in each of these rising years, with a release in `year`.
    pub fn numbers(&self, year: f64, years: &[f64]) -> Result<Vec<[f64; 3]>, Error> {
        let mut course = Course::new(self.scenario, self.coexistence.as_ref(), self.start(year));
        let at = |&now: &f64| {
            if now < year {
                return Ok([self.scenario.captives_in(now), 0.0, self.scenario.prey_in(now)]);
            }
            course.advance(now - year, &mut |_| {}).map_err(after_release(year))?;
            Ok([0.0, course.numbers()[WILD], course.numbers()[PREY]])
        };
        years.iter().map(at).collect()
    }
}
