//! Density dependence: how crowding scales the year's vital rates, and the ceiling.

use super::cells::{Cells, Parameter, Row, Stages};
use super::chance::{Counting, Purpose, Year, half_up, mark};
use super::response::Response;
use crate::models::viability::scenario::{Affects, DensityKind, Species};
use crate::numerics::cpu::vectorised;
use crate::numerics::lanes::{Block, LANES, either, exp, floor, lanes, max, min};
use crate::words::amount;
use std::collections::BTreeMap;

/// The part of density dependence that is worked out once.
pub(super) struct Regulation {
    /// For each set of rates; empty if crowding never changes them.
    responses: Vec<Response>,
    growth_rates: Vec<f64>,
}

impl Regulation {
    pub fn new(species: &Species) -> Regulation {
        let (density, life) = (&species.density, &species.life);
        let stages = if density.acts_on_patch_rates { (0..life.stages.len()).collect() } else { life.growing_stages() };
        let matrices = || life.rates.iter().map(|rates| (&rates.survival.mean, &rates.fecundity.mean));
        let has_allee = density.allee_abundance.iter().any(|abundance| *abundance > 0.0);
        let is_needed = density.kind.iter().any(|kind| kind.regulates()) || has_allee && !density.acts_on_patch_rates;
        let growth_rates: Vec<f64> = matrices()
            .map(|(survival, fecundity)| survival.plus(fecundity).restricted(&stages).growth_rate())
            .collect();
        let mut highest = density.max_growth_rate.iter().chain(&growth_rates).copied().fold(0.0, f64::max);
        if density.acts_on_patch_rates {
            // The target is divided by the quality of the rates that do not respond.
            let qualities = species.relative_survival.values().chain(species.relative_fecundity.values());
            highest /= qualities.filter(|quality| *quality > 0.0).fold(1.0, f64::min).max(1e-3);
        }
        let response = |(survival, fecundity)| {
            Response::new(survival, fecundity, &stages, density.affects, !density.acts_on_patch_rates, highest)
        };
        Regulation { responses: matrices().filter(|_| is_needed).map(response).collect(), growth_rates }
    }

    pub fn warnings(&self, species: &Species) -> Vec<String> {
        let (density, life, name) = (&species.density, &species.life, &species.name);
        let (mut unreachable, mut immortal) = (None, None);
        let column_sums: Vec<Vec<f64>> = life
            .rates
            .iter()
            .map(|rates| (0..life.stages.len()).map(|stage| rates.survival.mean.column_sum(stage)).collect())
            .collect();
        for patch in (0..density.kind.len()).filter(|&patch| density.kind[patch].regulates()) {
            let (rates, wanted) = (life.rates_of_patch[patch], density.max_growth_rate[patch]);
            let response = &self.responses[rates];
            unreachable = unreachable.or((wanted > response.most * (1.0 + 1e-9)).then_some((wanted, response.most)));
            let factor = response.factors(wanted).0;
            immortal = immortal.or_else(|| column_sums[rates].iter().position(|sum| *sum < 1.0 && sum * factor >= 1.0));
        }
        let unreachable = unreachable.map(|(wanted, most)| {
            format!(
                "{name}: max_growth_rate {} cannot be reached by the rates that density affects; they give at most {}.",
                amount(wanted),
                amount(most)
            )
        });
        let immortal = immortal.map(|stage| {
            format!(
                "{name}: at low numbers density dependence lifts the survival of \"{}\" to 1. Those animals cannot \
                 die just when the population is smallest, which hides risk. Consider density.affects = \"fecundity\".",
                life.stages[stage]
            )
        });
        unreachable.into_iter().chain(immortal).collect()
    }
}

/// Factors on a block's vital rates.
pub(super) struct Scales {
    /// Applies first, and only until a stage's survival reaches 1.
    pub capped_survival: Block,
    pub survival: Block,
    pub fecundity: Block,
}

pub(super) struct Crowding<'a> {
    species: &'a Species,
    regulation: &'a Regulation,
    /// Each is 1 where the patch has that kind.
    ricker: Parameter,
    contest: Parameter,
    ceiling: Parameter,
    kinds: Vec<DensityKind>,
    max_growth: Parameter,
    ln_max_growth: Parameter,
    own_growth: Parameter,
    allee: Parameter,
    /// By set of rates and the bits of the two qualities.
    patch_growth: BTreeMap<(usize, u64, u64), f64>,
}

impl<'a> Crowding<'a> {
    pub fn new(species: &'a Species, regulation: &'a Regulation, cells: &Cells) -> Crowding<'a> {
        let density = &species.density;
        let kinds = [DensityKind::Ricker, DensityKind::BevertonHolt, DensityKind::Ceiling];
        let [ricker, contest, ceiling] =
            kinds.map(|kind| cells.by_patch(|patch| f64::from(density.kind[patch] == kind)));
        Crowding {
            species,
            regulation,
            ricker,
            contest,
            ceiling,
            kinds: kinds.into_iter().filter(|kind| density.kind.contains(kind)).collect(),
            max_growth: cells.by_patch(|patch| density.max_growth_rate[patch]),
            ln_max_growth: cells.by_patch(|patch| libm::log(density.max_growth_rate[patch])),
            own_growth: cells.by_patch(|patch| regulation.growth_rates[species.life.rates_of_patch[patch]]),
            allee: cells.by_patch(|patch| density.allee_abundance[patch]),
            patch_growth: BTreeMap::new(),
        }
    }

    /// `quality` is the block's relative survival and fecundity.
    pub fn scales(
        &mut self,
        year: &Year,
        block: usize,
        animals: &Stages,
        capacity: &Block,
        quality: [&Block; 2],
    ) -> Scales {
        let (density, regulation) = (&self.species.density, self.regulation);
        let mut scales = Scales { capped_survival: [1.0; LANES], survival: *quality[0], fecundity: *quality[1] };
        if regulation.responses.is_empty() && !density.acts_on_patch_rates {
            return scales;
        }
        vectorised!(year.cpu, {
            let counted = animals.sum(block, density.stages.iter().copied());
            let (target, allee) = (self.target_growth(block, &counted, capacity), self.allee.block(block));
            let finds_mates = lanes!(|i| if allee[i] > 0.0 { counted[i] / (counted[i] + allee[i]) } else { 1.0 });
            let (ricker, contest) = (self.ricker.block(block), self.contest.block(block));
            let regulated = lanes!(|i| ricker[i] + contest[i] > 0.0);
            let rates_of = |lane: usize| self.species.life.rates_of_patch[year.cells.patch(block * LANES + lane)];
            if density.acts_on_patch_rates {
                let (total, rates) = (animals.total(block), lanes!(|i| rates_of(i)));
                for i in 0..LANES {
                    let quality = [quality[0][i], quality[1][i]];
                    let factor = if regulated[i] && total[i] > 0.0 {
                        self.patch_factor(rates[i], target[i], quality)
                    } else {
                        1.0
                    };
                    let (factors, lonely) = (density.affects.split(factor), density.affects.split(finds_mates[i]));
                    (scales.capped_survival[i], scales.survival[i]) = (quality[0] * factors.0, lonely.0);
                    scales.fecundity[i] *= factors.1 * lonely.1;
                }
            } else {
                for i in (0..LANES).filter(|&i| regulated[i] || allee[i] > 0.0) {
                    let response = &regulation.responses[if regulation.responses.len() > 1 { rates_of(i) } else { 0 }];
                    let (survival, fecundity) = response.factors(target[i] * finds_mates[i]);
                    scales.capped_survival[i] = survival;
                    scales.fecundity[i] *= fecundity;
                }
            }
        });
        scales
    }

    #[inline(always)]
    fn target_growth(&self, block: usize, counted: &Block, capacity: &Block) -> Block {
        let mut target = *self.own_growth.block(block);
        let crowding = lanes!(|i| counted[i] / capacity[i]);
        if self.kinds.contains(&DensityKind::Ricker) {
            let (applies, ln_most) = (self.ricker.block(block), self.ln_max_growth.block(block));
            let most = self.max_growth.block(block);
            let growth = lanes!(|i| min(exp(ln_most[i] * (1.0 - crowding[i])), max(most[i], 1.0)));
            let growth = lanes!(|i| if capacity[i] > 0.0 { growth[i] } else { 0.0 });
            target = lanes!(|i| either(applies[i] > 0.0, growth[i], target[i]));
        }
        if self.kinds.contains(&DensityKind::BevertonHolt) {
            let (applies, most) = (self.contest.block(block), self.max_growth.block(block));
            let growth = lanes!(|i| most[i] / (1.0 + (most[i] - 1.0) * crowding[i]));
            let growth = lanes!(|i| if capacity[i] > 0.0 { max(growth[i], 0.0) } else { 0.0 });
            target = lanes!(|i| either(applies[i] > 0.0, growth[i], target[i]));
        }
        target
    }

    /// The factor that takes a patch's own rates to the target. Growth is proportional to a factor on all rates,
    /// so one table serves every quality.
    fn patch_factor(&mut self, rates: usize, target: f64, [survival, fecundity]: [f64; 2]) -> f64 {
        let response = &self.regulation.responses[rates];
        let scaled = |responding: f64, fixed: f64| {
            let fixed = fixed.max(1e-9);
            response.factor(target / fixed).map(|factor| factor * fixed / responding)
        };
        let factor = match self.species.density.affects {
            Affects::Fecundity => scaled(fecundity, survival),
            Affects::Survival => scaled(survival, fecundity),
            Affects::All if survival == fecundity => Some(target / (survival * self.regulation.growth_rates[rates])),
            Affects::All => {
                let own = &self.species.life.rates[rates];
                let growth =
                    || own.survival.mean.scaled(survival).plus(&own.fecundity.mean.scaled(fecundity)).growth_rate();
                Some(
                    target
                        / *self
                            .patch_growth
                            .entry((rates, survival.to_bits(), fecundity.to_bits()))
                            .or_insert_with(growth),
                )
            }
        };
        factor.filter(|factor| factor.is_finite()).unwrap_or(1.0)
    }

    pub fn apply_ceiling(&self, year: &Year, animals: &mut Stages, capacity: &Row) {
        if !self.kinds.contains(&DensityKind::Ceiling) {
            return;
        }
        let (stages, purpose) = (&self.species.density.stages, year.purpose(Purpose::Ceiling));
        vectorised!(year.cpu, {
            for block in year.cells.blocks() {
                let (counted, applies) = (animals.sum(block, stages.iter().copied()), self.ceiling.block(block));
                let (capacity, askers) = (capacity.block(block), year.cells.askers.block(block));
                let excess = lanes!(|i| applies[i] * (counted[i] - capacity[i]));
                if !excess.iter().fold(false, |any, excess| any | (*excess > 0.0)) {
                    continue;
                }
                let (room, offset) = (lanes!(|i| floor(capacity[i])), lanes!(|i| askers[i].asking(purpose).uniform()));
                let (mut running, mut given) = ([0.0; LANES], [0.0; LANES]);
                for &stage in stages {
                    let present = animals[stage].block_mut(block);
                    let kept = if self.species.rounds_to_nearest {
                        lanes!(|i| half_up(present[i] * capacity[i] / counted[i]))
                    } else if year.counting == Counting::Fractions {
                        lanes!(|i| present[i] * capacity[i] / counted[i])
                    } else {
                        running = lanes!(|i| running[i] + present[i]);
                        let reached = lanes!(|i| mark(room[i], running[i], counted[i], offset[i]));
                        let kept = lanes!(|i| min(reached[i] - given[i], present[i]));
                        given = reached;
                        kept
                    };
                    *present = lanes!(|i| either(excess[i] > 0.0, kept[i], present[i]));
                }
            }
        })
    }
}
