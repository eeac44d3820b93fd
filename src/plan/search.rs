//! How the effort is shared: a first look at the plans, a race for the goal, and small races along the frontier.

use super::explore::explore;
use super::goal::{Estimate, Goal};
use super::ledger::Ledger;
use super::race::{FINALISTS, Race, rounds};
use crate::Error;
use crate::numerics::statistics::Mean;

/// A space is raced whole if the effort comes to this many replicates for each plan.
const FOR_RACING_WHOLE: f64 = 150.0;
const MOST_RACED_WHOLE: f64 = 200_000.0;
/// A cheaper plan is preferred if it is shown to be worse by no more than this risk, or this share of a mean.
pub(super) const INDIFFERENCE: f64 = 0.003;
pub(super) const RUNGS: usize = 16;

pub(super) struct Search<'a> {
    pub ledger: Ledger<'a>,
    pub main: Race,
    /// The leader, or a cheaper plan that is as good.
    pub chosen: Option<usize>,
    pub frontier: Vec<usize>,
    /// A round sum beyond the budget, and the best plan with it.
    pub further: Option<(f64, usize)>,
    pub is_exhaustive: bool,
}

/// To one significant digit.
pub(super) fn round_figure(value: f64) -> f64 {
    format!("{value:.0e}").parse().unwrap_or(value)
}

/// Budgets from the cheapest plan's cost to `most`, or to that of the best.
pub(super) fn rungs(estimates: &[Estimate], most: Option<f64>, steps: usize) -> impl Iterator<Item = f64> + use<> {
    let least = estimates.iter().map(|it| it.cost).fold(f64::INFINITY, f64::min);
    let most = most.or_else(|| Some(Goal::Budget(f64::MAX / 2.0).leader(estimates, 0.0)?.cost)).unwrap_or(least);
    // Closer at the cheap end, where money does most.
    crate::report::figure::spaced(0.0, 1.0, steps as u32)
        .map(move |share| least + (most - least) * share * (0.5 + 0.5 * share))
}

/// With few replicates a race can tell little, so more of them go to the surface. Only a race can say that a target is met.
fn effort_for_exploring(effort: usize, goal: Goal) -> usize {
    let percent = match (effort, goal) {
        (..5000, Goal::Budget(_)) => 95,
        (..20_000, _) => 80,
        _ => 55,
    };
    effort * percent / 100
}

impl Search<'_> {
    pub fn new(ledger: Ledger) -> Search {
        Search {
            ledger,
            main: Race::default(),
            chosen: None,
            frontier: Vec::new(),
            further: None,
            is_exhaustive: false,
        }
    }

    pub fn run(&mut self) -> Result<(), Error> {
        let (planning, plans) = (self.ledger.planning, self.ledger.planning.space.combinations());
        let is_whole = plans <= MOST_RACED_WHOLE
            && (plans * FOR_RACING_WHOLE <= planning.effort as f64
                || plans <= 64.0 && plans * 8.0 <= planning.effort as f64);
        let exploring = effort_for_exploring(planning.effort, planning.goal);
        let first_look = if is_whole { self.look_at_all()? } else { explore(&mut self.ledger, exploring)? };
        if first_look.is_empty() {
            return Err(self.ledger.fault.clone().unwrap_or_else(|| Error::Failed("no plan could be made".to_owned())));
        }
        self.is_exhaustive = is_whole && planning.space.is_whole();
        // The first round of a race should give each entrant enough replicates to learn from.
        let entrants = |goal: Goal, effort: usize| {
            let (ranked, each) = (goal.ranked(&first_look), if is_whole { 60 } else { 120 });
            let most =
                (4..=ranked.len()).take_while(|count| count * each * rounds(*count) <= effort).last().unwrap_or(4);
            ranked.into_iter().take(most.min(if is_whole { most } else { 256 })).collect::<Vec<_>>()
        };
        let race = |ledger: &mut Ledger, goal: Goal, effort: usize| {
            let mut race = Race::default();
            race.run(ledger, goal, entrants(goal, effort), effort).map(|()| race)
        };
        let effort = self.ledger.left() * 3 / 4;
        self.main.run(&mut self.ledger, planning.goal, entrants(planning.goal, effort), effort)?;
        self.chosen = self.main.leader.map(|it| it.plan);
        if let (Goal::Target(_), Some(leader)) = (planning.goal, self.main.leader) {
            self.look_again(leader)?;
        }
        if let (Goal::Budget(_), Some(leader)) =
            (planning.goal, self.main.leader.and_then(|it| self.ledger.estimate(it.plan, usize::MAX)))
        {
            let (mut rivals, left) = (self.main.standings.clone(), self.ledger.left());
            if self.ledger.entries[leader.plan].values.iter().all(|value| *value == leader.value) {
                // Nothing ever went wrong under the leader, so look for the cheapest of which that is true.
                let as_safe = Goal::Target(leader.value + 0.1 * self.indifference(&leader));
                rivals.extend(race(&mut self.ledger, as_safe, left / 2)?.standings);
            }
            self.chosen = Some(self.thriftiest(&leader, &rivals));
        }

        let left = self.ledger.left();
        let unlimited = race(&mut self.ledger, Goal::Budget(f64::MAX / 2.0), left / 8)?;
        let best = unlimited
            .leader
            .and_then(|it| self.ledger.estimate(it.plan, usize::MAX))
            .map(|it| self.thriftiest(&it, &unlimited.standings));
        self.frontier.extend(best);
        if let Goal::Budget(budget @ 1e-300..) = planning.goal {
            let more = round_figure(budget / 3.0);
            self.further =
                race(&mut self.ledger, Goal::Budget(budget + more), left / 6)?.leader.map(|it| (more, it.plan));
        }
        let top = best.and_then(|plan| self.ledger.estimate(plan, usize::MAX)).map(|it| it.cost);
        for (rung, budget) in rungs(&first_look, top, RUNGS).take(RUNGS).enumerate() {
            let effort = self.ledger.left() / (RUNGS - rung);
            let leader = race(&mut self.ledger, Goal::Budget(budget), effort)?
                .leader
                .or(Goal::Budget(budget).leader(&first_look, 0.0));
            self.frontier.extend(leader.map(|it| it.plan));
        }
        Ok(())
    }

    /// A plan that meets the target may have left the race early, because cheaper ones then seemed to meet it too.
    fn look_again(&mut self, leader: Estimate) -> Result<(), Error> {
        let (goal, ledger, mut race) = (self.ledger.planning.goal, &mut self.ledger, Race::default());
        let left_early = |plan: &&usize| ledger.entries[**plan].values.len() < ledger.entries[leader.plan].values.len();
        let doubt = |it: &Estimate| goal.excess(it).0 / it.value_se.max(1e-300);
        let mut cheaper: Vec<Estimate> = self
            .main
            .standings
            .iter()
            .filter(left_early)
            .filter_map(|plan| ledger.estimate(*plan, usize::MAX))
            .filter(|it| it.cost < leader.cost && doubt(it) < 1.0)
            .collect();
        cheaper.sort_by(|a, b| doubt(a).total_cmp(&doubt(b)));
        let (entrants, effort) = (cheaper.iter().take(FINALISTS).map(|it| it.plan).collect(), ledger.left() / 2);
        race.run(ledger, goal, entrants, effort)?;
        let found = race.leader.and_then(|it| ledger.estimate(it.plan, usize::MAX)).filter(|it| goal.is_met_by(it));
        self.chosen = found.map(|it| it.plan).or(self.chosen);
        Ok(())
    }

    fn look_at_all(&mut self) -> Result<Vec<Estimate>, Error> {
        let ledger = &mut self.ledger;
        let plans: Vec<usize> = ledger.enter(ledger.planning.space.all())?.collect();
        let replicates = (ledger.planning.effort / 4 / plans.len().max(1)).clamp(2, 5000);
        ledger.bring_up_to(&plans, replicates)?;
        let variances: Vec<f64> = ledger
            .entries
            .iter()
            .filter_map(|it| Mean::of(&it.values))
            .map(|it| it.standard_deviation * it.standard_deviation)
            .collect();
        ledger.variance = Mean::of(&variances).unwrap_or_default().value;
        Ok(ledger.estimates(&plans, replicates))
    }

    fn indifference(&self, leader: &Estimate) -> f64 {
        INDIFFERENCE * if self.ledger.planning.measure.is_risk() { 1.0 } else { leader.value.abs() }
    }

    /// The cheapest of these that is shown to be as good as the leader.
    fn thriftiest(&self, leader: &Estimate, rivals: &[usize]) -> usize {
        let is_as_good = |it: &Estimate| {
            let (gap, replicates) = self.ledger.difference(it.plan, leader.plan);
            // By the rule of three, a risk that was never seen may still be this large.
            let unseen = if self.ledger.planning.measure.is_risk() {
                3.0 / replicates as f64
            } else if replicates < 30 {
                f64::INFINITY
            } else {
                0.0
            };
            gap.value + (2.0 * gap.standard_error).max(unseen) <= self.indifference(leader)
        };
        let cheaper = rivals
            .iter()
            .filter_map(|plan| self.ledger.estimate(*plan, usize::MAX))
            .filter(|it| it.cost < leader.cost && is_as_good(it));
        cheaper.min_by(|a, b| a.cost.total_cmp(&b.cost)).map_or(leader.plan, |it| it.plan)
    }
}
