//! Actions: whether each is done, what it does, and what it costs.

use super::cells::{Row, Stages};
use super::chance::{Purpose, Year, half_up};
use super::records::SpeciesRecords;
use super::strikes::Strikes;
use crate::models::viability::scenario::{Action, Amount, Effect, Species, Timing};
use crate::numerics::normal;
use crate::numerics::random::Stream;

/// What actions can see and change.
pub(super) struct Managed<'b, 'a> {
    pub animals: &'b mut Stages,
    pub previous_census: &'b Row,
    pub capacity_multiplier: &'b mut Row,
    pub strikes: &'b mut [Strikes<'a>],
}

pub(super) struct Management<'a> {
    species: &'a Species,
    discount_rate: f64,
    /// From each action's name, so that removing one leaves the draws of the others alone.
    identities: Vec<Stream>,
    /// The animals in hand, for each of an action's stages.
    in_hand: Vec<f64>,
}

/// The draws that an action makes in one cell.
const COUNTING: u64 = 0;
const CHOOSING: u64 = 1;
const JOINING: u64 = 2;

impl<'a> Management<'a> {
    pub fn new(species: &'a Species, discount_rate: f64) -> Management<'a> {
        let mut seen = std::collections::BTreeMap::new();
        let identity = |action: &'a Action| {
            let namesakes = seen.entry(&action.name).and_modify(|count| *count += 1).or_insert(0);
            Stream::default().named(&action.name).child(*namesakes)
        };
        Management {
            species,
            discount_rate,
            identities: species.actions.iter().map(identity).collect(),
            in_hand: Vec::new(),
        }
    }

    pub fn act(&mut self, year: &Year, timing: Timing, herd: &mut Managed, records: &mut SpeciesRecords) {
        let is_due = |action: &Action| action.timing == timing && action.years.binary_search(&year.number).is_ok();
        for (number, action) in self.species.actions.iter().enumerate().filter(|(_, action)| is_due(action)) {
            let discount = libm::pow(1.0 + self.discount_rate, -(year.number as f64));
            let purpose = year.purpose(Purpose::Action).asking(self.identities[number]);
            let (animals, costs) = (records.action_animals.row_mut(number), records.action_cost.row_mut(number));
            // Treatments and habitat often run for every year of a plan, so without a condition they take a short way.
            let is_certain = action.condition.only_below.is_none() && action.condition.only_above.is_none();
            let is_routine = is_certain && matches!(action.effect, Effect::Treatment { .. } | Effect::Habitat { .. });
            for replicate in 0..year.cells.replicates.len() {
                let (patches, handled) = if is_routine {
                    let first = year.cells.of_replicate(replicate).start;
                    (
                        action.patches.len() as f64,
                        action.patches.iter().fold(0.0, |sum, patch| sum + tend(year, action, herd, first + patch)),
                    )
                } else {
                    self.act_in_replicate(year, action, purpose, replicate, herd)
                };
                let cost = f64::from(patches > 0.0) * action.cost_per_year
                    + patches * action.cost_per_patch
                    + handled * action.cost_per_animal;
                animals[replicate] += handled;
                costs[replicate] += discount * cost;
            }
        }
    }

    /// The patches acted in, and the animals handled.
    #[inline(never)]
    fn act_in_replicate(
        &mut self,
        year: &Year,
        action: &Action,
        purpose: Stream,
        replicate: usize,
        herd: &mut Managed,
    ) -> (f64, f64) {
        let (cells, condition) = (year.cells.of_replicate(replicate), &action.condition);
        let present = |herd: &Managed, cell: usize| match &condition.count_stages {
            Some(stages) => stages.iter().map(|&stage| herd.animals[stage][cell]).sum(),
            None => herd.previous_census[cell],
        };
        let everywhere =
            condition.count_all_patches.then(|| cells.clone().map(|cell| present(herd, cell)).sum::<f64>());
        let count = |herd: &Managed, cell: usize| {
            let count = everywhere.unwrap_or_else(|| present(herd, cell));
            if condition.count_cv == 0.0 {
                return count;
            }
            let counter = if everywhere.is_some() { year.cells.replicates[replicate] } else { year.cells.askers[cell] };
            (count * (1.0 + condition.count_cv * normal::quantile(counter.asking(purpose).child(COUNTING).uniform())))
                .max(0.0)
        };
        let (mut patches, mut handled) = (0.0, 0.0);
        for cell in action.patches.iter().map(|patch| cells.start + patch) {
            let target = if let Effect::Translocate { to, .. } = action.effect { cells.start + to } else { cell };
            if condition.only_below.is_some_and(|limit| count(herd, target) >= limit)
                || condition.only_above.is_some_and(|limit| count(herd, cell) <= limit)
            {
                continue;
            }
            let draws = year.cells.askers[cell].asking(purpose);
            patches += 1.0;
            handled += match &action.effect {
                Effect::Release { amount, survival } => {
                    let number = size(amount, year, || count(herd, cell));
                    self.in_hand.clear();
                    self.in_hand.resize(action.stages.len(), 1.0);
                    year.counting.apportion(number, &mut self.in_hand, draws.child(CHOOSING));
                    self.let_go(year, action, draws, *survival, herd.animals, target);
                    number
                }
                Effect::Harvest { amount } | Effect::Translocate { amount, .. } => {
                    let wanted = size(amount, year, || count(herd, cell));
                    self.take(year, action, draws.child(CHOOSING), (wanted, amount.is_share), herd.animals, cell);
                    if let Effect::Translocate { survival, .. } = action.effect {
                        self.let_go(year, action, draws, survival, herd.animals, target);
                    }
                    self.in_hand.iter().sum()
                }
                Effect::Treatment { .. } | Effect::Habitat { .. } => tend(year, action, herd, cell),
            };
        }
        (patches, handled)
    }

    fn take(
        &mut self,
        year: &Year,
        action: &Action,
        draws: Stream,
        (wanted, is_share): (f64, bool),
        animals: &mut Stages,
        cell: usize,
    ) {
        self.in_hand.clear();
        self.in_hand.extend(action.stages.iter().map(|&stage| animals[stage][cell]));
        if is_share {
            for (stage, taken) in self.in_hand.iter_mut().enumerate() {
                *taken = if self.species.rounds_to_nearest {
                    half_up(*taken * wanted)
                } else {
                    year.binomial(draws.nth(stage), *taken, wanted)
                };
            }
        } else if wanted < self.in_hand.iter().sum() {
            year.counting.apportion(wanted, &mut self.in_hand, draws);
        }
        for (&stage, taken) in action.stages.iter().zip(&mut self.in_hand) {
            *taken = taken.min(animals[stage][cell]);
            animals[stage][cell] -= *taken;
        }
    }

    fn let_go(&self, year: &Year, action: &Action, draws: Stream, survival: f64, animals: &mut Stages, cell: usize) {
        let draws = draws.child(JOINING);
        for (&stage, &number) in action.stages.iter().zip(&self.in_hand) {
            animals[stage][cell] += year.binomial(draws.nth(stage), number, survival);
        }
    }
}

/// Treats a cell or changes its habitat, and returns the animals handled.
#[inline(always)]
fn tend(year: &Year, action: &Action, herd: &mut Managed, cell: usize) -> f64 {
    match &action.effect {
        Effect::Treatment { catastrophes, probability_multiplier, mortality_multiplier } => {
            for &catastrophe in catastrophes {
                herd.strikes[catastrophe].treat(
                    year.cells,
                    cell,
                    &action.stages,
                    *probability_multiplier,
                    *mortality_multiplier,
                );
            }
            return action.stages.iter().map(|&stage| herd.animals[stage][cell]).sum();
        }
        Effect::Habitat { multiplier } => herd.capacity_multiplier[cell] *= multiplier,
        _ => {}
    }
    0.0
}

fn size(amount: &Amount, year: &Year, count: impl Fn() -> f64) -> f64 {
    let Some(((low, high), end)) = amount.ramp else { return amount.size };
    let size = amount.size + (end - amount.size) * ((count() - low) / (high - low)).clamp(0.0, 1.0);
    if amount.is_share { size } else { year.counting.settle(size) }
}
