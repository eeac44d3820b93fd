//! What a scenario will need, told from its capacities before anything is computed.

use super::chances::kinds_of_year;
use super::scenario::{Litter, Translocation};
use crate::words::significant;

const MOST_BYTES: f64 = 4e9;
const MOST_SECONDS: f64 = 4.0 * 3600.0;
/// Multiply-adds a second on one core of a usual computer.
const RATE: f64 = 1.2e10;

pub(super) struct Size {
    pub bytes: f64,
    /// On one core, if no move can be ruled out early.
    pub seconds: f64,
}

impl Size {
    pub fn of(scenario: &Translocation) -> Size {
        let [wild, captive] = [&scenario.wild, &scenario.captive].map(|population| population.capacity as f64 + 1.0);
        let [wild_kinds, captive_kinds] =
            [&scenario.wild, &scenario.captive].map(|population| kinds_of_year(population).len() as f64);
        let (states, years) = (wild * captive, scenario.objective.horizon as f64);
        let releases = captive.min(scenario.release.most as f64) * captive / 2.0;
        // Beyond this many arrivals the centre is full for certain, unless most of them die.
        let survival = (1.0 - scenario.capture.base_mortality) * (1.0 - scenario.capture.extra_mortality);
        let is_steady = scenario.captive.catastrophes.is_empty();
        let uncertain =
            if is_steady { (0.5 * captive + 8.0 * captive.sqrt() + 40.0) / survival.max(1e-3) } else { wild };
        let capture_chances = captive
            * uncertain.min(wild).min(scenario.capture.most as f64)
            * captive
            * if is_steady { 0.6 } else { 1.0 };
        let litter = match &scenario.wild.litter {
            Litter::AtMost(largest) => largest + 2,
            Litter::Chances(chances) => chances.len() + 1,
        } as f64;
        let each_year = wild
            * (wild_kinds * (1.5 * litter * states + releases * captive / 2.0) + 0.6 * capture_chances)
            + 2.0 * states * (wild + captive);
        let (policies, forwards) = if scenario.start.is_some() {
            (2.0 * states * years, 10.0 * wild_kinds * states * (wild + captive))
        } else {
            (0.0, 0.0)
        };
        let work = years * (each_year + forwards)
            + scenario.objective.years_after as f64 * states * (wild + captive)
            + 4.0 * captive_kinds * states * captive;
        Size {
            bytes: 8.0
                * (capture_chances
                    + (releases + 4.0 * captive) * (wild + 16.0)
                    + (wild_kinds + 5.0) * wild * wild
                    + 45.0 * states)
                + policies,
            seconds: work / RATE,
        }
    }

    pub fn in_words(&self) -> String {
        format!(
            "up to {} of one core's time and {}",
            crate::words::duration(self.seconds),
            crate::words::bytes(self.bytes)
        )
    }

    pub fn too_large(&self) -> Option<String> {
        (self.bytes > MOST_BYTES || self.seconds > MOST_SECONDS).then(|| {
            format!(
                "with this captive.capacity, horizon and these kinds of year the exact policy would need {}; the \
                 limits are {} hours and {} GB. Lower a capacity or the horizon, or set capture.most_per_year and \
                 release.most_per_year",
                self.in_words(),
                significant(MOST_SECONDS / 3600.0, 2),
                significant(MOST_BYTES / 1e9, 2)
            )
        })
    }
}
