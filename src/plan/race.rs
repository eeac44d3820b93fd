//! Successive halving: all plans meet the same futures, and those still in doubt get more.

use super::goal::{Estimate, Goal};
use super::ledger::Ledger;
use crate::Error;

/// The last round has this many, so that there is a choice among near equals.
pub(super) const FINALISTS: usize = 4;

#[derive(Default)]
pub(super) struct Race {
    /// The best that qualifies so far.
    pub leader: Option<Estimate>,
    /// Every entrant; those that went furthest are first.
    pub standings: Vec<usize>,
}

impl Race {
    /// `entrants` come likeliest first. It keeps itself up to date, in case it is interrupted.
    pub fn run(&mut self, ledger: &mut Ledger, goal: Goal, entrants: Vec<usize>, effort: usize) -> Result<(), Error> {
        let (mut running, limit) = (entrants.len(), ledger.spent + effort.min(ledger.left()));
        self.standings = entrants;
        for rounds_left in (1..=rounds(running)).rev() {
            let field = self.standings[..running].to_vec();
            let replicates = ledger.affordable(&field, (limit - ledger.spent) / rounds_left);
            ledger.bring_up_to(&field, replicates)?;
            let estimates = ledger.estimates(&field, replicates);
            if estimates.is_empty() {
                running = running.div_ceil(2).max(FINALISTS.min(running));
                continue;
            }
            // A guess may rank plans, but only replicates can say that one qualifies.
            let plain: Vec<Estimate> = field.iter().filter_map(|plan| ledger.estimate(*plan, replicates)).collect();
            let judged = if let Goal::Budget(_) = goal { &estimates } else { &plain };
            self.leader = goal.leader(judged, 0.0).or(self.leader.filter(|it| !field.contains(&it.plan)));
            // One that surely qualifies stays in, in case all the close ones turn out not to.
            let leaders = [0.0, 2.5].into_iter().filter_map(|margin| goal.leader(judged, margin)).map(|it| it.plan);
            let mut seen = std::collections::BTreeSet::new();
            self.standings = leaders
                .chain(goal.ranked(&estimates))
                .chain(self.standings.iter().copied())
                .filter(|plan| seen.insert(*plan))
                .collect();
            running = running.div_ceil(2).max(FINALISTS.min(running));
        }
        if self.leader.is_none() {
            let all: Vec<Estimate> =
                self.standings.iter().filter_map(|plan| ledger.estimate(*plan, usize::MAX)).collect();
            self.leader = [2.0, 0.0].into_iter().find_map(|margin| goal.leader(&all, margin));
        }
        Ok(())
    }
}

pub(super) fn rounds(entrants: usize) -> usize {
    if entrants == 0 { 0 } else { 1 + entrants.div_ceil(FINALISTS).next_power_of_two().ilog2() as usize }
}
