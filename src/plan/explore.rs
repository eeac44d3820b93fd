//! A first look at a space too large to race whole.
//!
//! Small batches of plans share a few replicates, and a smooth surface through them all guesses at every other plan.
//! Each round looks more closely where the guesses are best, and breeds new plans there.

use super::goal::{Estimate, Goal};
use super::ledger::Ledger;
use crate::Error;
use crate::numerics::kriging::{Kriging, Reading};
use crate::numerics::random::Stream;
use crate::numerics::statistics::Mean;
use rayon::prelude::*;

const ROUNDS: usize = 8;
const BATCHES: usize = 8;
const BATCH: usize = 8;
/// Up to this many plans are all priced and guessed at.
const MOST_LISTED: f64 = 20_000.0;
/// Pricing plans may take as much work as simulating them, or this much: a second or two.
const LEAST_PRICING: f64 = 5e7;
/// Judging a guess's error is slow, so it is done for only so many plans.
const MOST_RECONSIDERED: usize = 1000;
/// The batches' replicates lie beyond any that a race will use.
const FIRST_REPLICATE: usize = 1 << 30;

struct Explorer<'a, 'b> {
    ledger: &'b mut Ledger<'a>,
    /// Of the value, and of the cost where that must be simulated.
    surfaces: [Kriging; 2],
    readings: [Vec<Reading>; 2],
    chance: Stream,
    next_replicate: usize,
}

/// Spends at most `effort`, and returns a guess at every plan entered.
pub(super) fn explore(ledger: &mut Ledger, effort: usize) -> Result<Vec<Estimate>, Error> {
    let (planning, space) = (ledger.planning, &ledger.planning.space);
    let chance = Stream::from_seed(planning.seed).named("explore");
    let priced = (planning.effort as f64 * planning.work).max(LEAST_PRICING) / planning.preparation;
    let is_listed = space.combinations() <= MOST_LISTED.min(priced.max(2.0 * planning.effort as f64));
    let brood = (priced / 30.0).clamp(30.0, 400.0) as usize;
    let drawn =
        (0..5 * brood as u64).map(|it| space.drawn(chance.child(it))).chain([0.0, 1.0].map(|end| space.all_at(end)));
    if ledger.enter(if is_listed { space.all() } else { drawn.collect() })?.is_empty() {
        return Ok(Vec::new());
    }
    let batches = (effort / (2 * BATCH * (ROUNDS + 1))).clamp(1, BATCHES);
    let (rounds, limit) = ((effort / (2 * BATCH)).clamp(2, ROUNDS + 1) - 1, ledger.spent + effort);
    let mut it = Explorer {
        ledger,
        surfaces: [(); 2].map(|()| Kriging::new(space.are_labels())),
        readings: Default::default(),
        chance: chance.named("picks"),
        next_replicate: FIRST_REPLICATE,
    };
    let everything: Vec<usize> = (0..it.ledger.entries.len()).collect();
    let affordable: Vec<usize> = match planning.goal {
        Goal::Budget(budget) => everything
            .iter()
            .copied()
            .filter(|plan| it.ledger.entries[*plan].fixed_cost.is_none_or(|cost| cost <= budget))
            .collect(),
        Goal::Target(_) => Vec::new(),
    };
    let mut pools =
        [vec![everything.clone(); batches], vec![if affordable.is_empty() { everything } else { affordable }; batches]]
            .concat();
    for round in 1..=rounds {
        let looks_left = BATCH * (pools.len() + batches * (rounds - round));
        it.look(pools, (limit.saturating_sub(it.ledger.spent) / looks_left).max(2))?;
        it.guess(round < 4 || round % 2 == 0);
        for _ in (0..3).filter(|_| !is_listed) {
            it.breed(brood)?;
        }
        let ranked = planning.goal.ranked(&it.guesses());
        // From a tenth of the plans down to a couple of batches.
        let (widest, narrowest) = ((ranked.len() as f64 / 8.0).max(16.0), 16.0);
        let kept = (widest * libm::pow(narrowest / widest, (round - 1) as f64 / (ROUNDS - 1) as f64)) as usize;
        let (ranked, front) = (it.most_promising(ranked, kept.max(MOST_RECONSIDERED.min(widest as usize))), it.front());
        pools = vec![if ranked.is_empty() { front.clone() } else { ranked.into_iter().take(kept).collect() }; batches];
        // One batch in eight looks along the frontier.
        if (round * batches) % BATCHES < batches {
            pools[0] = front;
        }
    }
    Ok(it.guesses())
}

impl Explorer<'_, '_> {
    /// A batch from each pool.
    fn look(&mut self, pools: Vec<Vec<usize>>, each: usize) -> Result<(), Error> {
        let (first, mut batches) = (self.readings[0].last().map_or(0, |it| it.batch + 1), Vec::new());
        for mut pool in pools {
            self.chance.shuffle_first(&mut pool, BATCH);
            let replicates = self.next_replicate..self.next_replicate + each;
            self.next_replicate = replicates.end;
            batches.push(pool.into_iter().take(BATCH).map(|plan| (plan, replicates.clone())).collect::<Vec<_>>());
        }
        let mut found = self.ledger.simulate(&batches.concat())?.into_iter();
        let found: Vec<Vec<Vec<[f64; 2]>>> =
            batches.iter().map(|orders| found.by_ref().take(orders.len()).collect()).collect();
        for part in 0..2 {
            let [own, shared] = noise(&found, part);
            if part == 0 {
                self.ledger.variance = self.ledger.variance.max(own + shared);
            }
            // Batches in which nothing happened to happen must not pass for exact.
            let own = if part == 0 { own.max(0.02 * self.ledger.variance) } else { own };
            for ((orders, futures), batch) in batches.iter().zip(&found).zip(first..) {
                for ((plan, _), futures) in orders.iter().zip(futures) {
                    let (entry, value) =
                        (&mut self.ledger.entries[*plan], futures.iter().map(|it| it[part]).sum::<f64>() / each as f64);
                    entry.glimpse.get_or_insert([0.0; 2])[part] = value;
                    let place = self.ledger.planning.space.place(&entry.levels);
                    self.readings[part].push(Reading {
                        place,
                        value,
                        own_variance: own / each as f64,
                        batch,
                        shared_variance: shared / each as f64,
                    });
                }
            }
        }
        Ok(())
    }

    fn guess(&mut self, tune: bool) {
        let parts = if self.ledger.entries.iter().all(|it| it.fixed_cost.is_some()) { 1 } else { 2 };
        (0..parts).for_each(|part| self.surfaces[part].fit(&self.readings[part], tune));
        self.guess_from(0);
    }

    fn guess_from(&mut self, first: usize) {
        let (space, [value, cost]) = (&self.ledger.planning.space, &self.surfaces);
        self.ledger.entries[first..].par_iter_mut().for_each(|entry| {
            let place = space.place(&entry.levels);
            entry.guess = Some([value.at(&place), entry.fixed_cost.unwrap_or_else(|| cost.at(&place).max(0.0))]);
        });
    }

    fn guess_at(&self, plan: usize) -> Option<Estimate> {
        let entry = &self.ledger.entries[plan];
        let [value, cost] = entry.guess?;
        // Nominal errors, which only weigh a doubt about the cost against one about the value.
        let cost_se = if entry.fixed_cost.is_some() { 0.0 } else { 0.02 * cost };
        Some(Estimate { plan, value, value_se: 0.03 * self.ledger.variance.sqrt(), cost, cost_se })
    }

    fn guesses(&self) -> Vec<Estimate> {
        (0..self.ledger.entries.len()).filter_map(|plan| self.guess_at(plan)).collect()
    }

    /// The first so many, ranked by how good each could be, so that a part that was hardly seen gets another look.
    fn most_promising(&self, ranked: Vec<usize>, count: usize) -> Vec<usize> {
        let (planning, entries) = (self.ledger.planning, &self.ledger.entries);
        if let Goal::Target(_) = planning.goal {
            return ranked;
        }
        let at_best = |plan: &usize| {
            let (guess, place) = (self.guess_at(*plan)?, planning.space.place(&entries[*plan].levels));
            Some(Estimate { value: guess.value - 2.0 * self.surfaces[0].standard_error_at(&place), ..guess })
        };
        planning.goal.ranked(&ranked.par_iter().take(count).filter_map(at_best).collect::<Vec<_>>())
    }

    /// The best guess at each of a ladder of costs.
    fn front(&self) -> Vec<usize> {
        let guesses = self.guesses();
        let mut front: Vec<usize> = super::search::rungs(&guesses, None, 24)
            .filter_map(|it| Some(Goal::Budget(it).leader(&guesses, 0.0)?.plan))
            .collect();
        front.dedup();
        front
    }

    fn breed(&mut self, brood: usize) -> Result<(), Error> {
        let (ranked, front) = (self.ledger.planning.goal.ranked(&self.guesses()), self.front());
        let children = (0..brood).map(|child| {
            let parents =
                if child % 5 == 0 || ranked.is_empty() { &front[..] } else { &ranked[..ranked.len().min(20)] };
            let parent = &self.ledger.entries[parents[self.chance.next().below(parents.len())]].levels;
            self.ledger.planning.space.near(parent, self.chance.next().child(0))
        });
        let children = children.collect();
        let first = self.ledger.enter(children)?.start;
        self.guess_from(first);
        Ok(())
    }
}

/// The variance of one replicate that is a plan's own, and that a batch shares: a two-way analysis of variance.
fn noise(batches: &[Vec<Vec<[f64; 2]>>], part: usize) -> [f64; 2] {
    let variance = |values: Vec<f64>| Mean::of(&values).map_or(0.0, |it| it.standard_deviation * it.standard_deviation);
    let each = batches.iter().map(|plans| {
        let count = plans.len() as f64;
        let total =
            plans.iter().map(|futures| variance(futures.iter().map(|it| it[part]).collect())).sum::<f64>() / count;
        let of_mean = variance(
            (0..plans[0].len())
                .map(|replicate| plans.iter().map(|it| it[replicate][part]).sum::<f64>() / count)
                .collect(),
        );
        let own = if count > 1.0 { (total - of_mean) * count / (count - 1.0) } else { total };
        [own.max(0.0), (total - own).max(0.0)]
    });
    each.fold([0.0; 2], |sums, it| [0, 1].map(|which| sums[which] + it[which] / batches.len() as f64))
}
