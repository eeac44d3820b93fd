//! A checked `viability` scenario. Lists by patch or stage have their full length.

use crate::Problem;
use crate::models::landscape::{Landscape, Routes};
use crate::models::outbreak::Outbreak;
use crate::numerics::field::DenseField;
use crate::numerics::matrix::Matrix;
use std::sync::Arc;

pub(super) struct Viability {
    pub years: usize,
    pub replicates: usize,
    pub seed: u64,
    pub burn_in_years: usize,
    pub demographic_noise: bool,
    pub discount_rate: f64,
    /// If the scenario gives one.
    pub landscape: Option<Arc<Landscape>>,
    pub species: Vec<Species>,
    pub output: Output,
}

pub(super) struct Output {
    pub log_scale: bool,
    /// From 0.
    pub replicate: Option<usize>,
    pub map_years: Vec<usize>,
    /// Km and years.
    pub observed_spread: Vec<[f64; 2]>,
    pub replicate_totals: bool,
    pub patch_means: bool,
}

pub(super) struct Species {
    pub name: String,
    /// Its own single patch, if it is not spatial.
    pub landscape: Arc<Landscape>,
    pub life: LifeCycle,
    pub capacity: Capacity,
    pub start: Start,
    pub relative_survival: Timeline,
    pub relative_fecundity: Timeline,
    pub rounds_to_nearest: bool,
    pub assessment: Assessment,
    pub density: Density,
    pub environment: Environment,
    pub dispersal: Option<Dispersal>,
    pub catastrophes: Vec<Catastrophe>,
    pub actions: Vec<Action>,
}

impl Species {
    pub fn prey(&self) -> Option<&Prey> {
        if let Capacity::Prey(prey) = &self.capacity { Some(prey) } else { None }
    }
}

pub(super) struct LifeCycle {
    pub stages: Vec<String>,
    pub is_male: Vec<bool>,
    /// The species' own first, then those that only some patches have.
    pub rates: Vec<Rates>,
    pub rates_of_patch: Vec<usize>,
    pub mating: Option<Mating>,
}

impl LifeCycle {
    pub fn has_males(&self) -> bool {
        self.is_male.contains(&true)
    }

    /// The stages that decide the growth rate: the females, unless males are the ones with a fecundity.
    pub fn growing_stages(&self) -> Vec<usize> {
        let stages = 0..self.stages.len();
        let males_breed = stages.clone().any(|stage| self.is_male[stage] && self.is_fertile(stage));
        stages.filter(|&stage| males_breed || !self.is_male[stage]).collect()
    }

    pub fn is_fertile(&self, stage: usize) -> bool {
        self.rates.iter().any(|rates| rates.fecundity.mean.column_sum(stage) > 0.0)
    }

    /// Whether there are good and bad years.
    pub fn varies(&self) -> bool {
        self.rates.iter().any(|rates| rates.survival.varies() || rates.fecundity.varies())
    }

    /// Survival plus fecundity.
    pub fn projection(&self) -> Matrix {
        self.rates[0].survival.mean.plus(&self.rates[0].fecundity.mean)
    }

    pub fn growth_rate(&self) -> f64 {
        self.projection().restricted(&self.growing_stages()).growth_rate()
    }
}

#[derive(Clone)]
pub(super) struct Rates {
    pub survival: Rate,
    pub fecundity: Rate,
}

/// From the column's stage to the row's. At most one of `cv` and `sd` is not all zeros.
#[derive(Clone)]
pub(super) struct Rate {
    pub mean: Matrix,
    pub cv: Matrix,
    pub sd: Matrix,
}

impl Rate {
    pub fn varies(&self) -> bool {
        self.cv.positive_entries().chain(self.sd.positive_entries()).next().is_some()
    }
}

/// Births shrink when the parents' sex finds too few partners.
pub(super) struct Mating {
    /// By stage: the share that are would-be parents, and that are their partners.
    pub parents: Vec<f64>,
    pub partners: Vec<f64>,
    pub parents_per_partner: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Series {
    Steady(f64),
    ByYear(Vec<f64>),
    ByYearsSinceStrike(Vec<f64>),
}

impl Series {
    pub fn values(&self) -> &[f64] {
        match self {
            Series::Steady(value) => std::slice::from_ref(value),
            Series::ByYear(values) | Series::ByYearsSinceStrike(values) => values,
        }
    }

    /// The first value also serves year 0, and the last one all later years.
    pub fn at(&self, year: usize, years_since_strike: usize) -> f64 {
        let clock = if let Series::ByYearsSinceStrike(_) = self { years_since_strike } else { year };
        self.values()[clock.clamp(1, self.values().len()) - 1]
    }
}

/// One series for all patches, or one for each.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Timeline(pub Vec<Series>);

impl Timeline {
    pub fn steady(value: f64) -> Timeline {
        Timeline(vec![Series::Steady(value)])
    }

    pub fn of(&self, patch: usize) -> &Series {
        &self.0[if self.0.len() == 1 { 0 } else { patch }]
    }

    pub fn values(&self) -> impl Iterator<Item = f64> + Clone {
        self.0.iter().flat_map(Series::values).copied()
    }

    pub fn is_steady(&self) -> bool {
        self.0.iter().all(|series| matches!(series, Series::Steady(_)))
    }

    pub fn is_always(&self, value: f64) -> bool {
        self.values().all(|other| other == value)
    }
}

pub(super) enum Capacity {
    Unknown,
    Habitat { animals: Timeline, yearly_change: Vec<f64> },
    Prey(Prey),
}

pub(super) struct Prey {
    pub species: usize,
    pub prey_per_predator: f64,
    pub most: Vec<f64>,
    /// The prey's patches that feed the predator's one population; `None` when each eats in its own patch.
    pub pooled_patches: Option<Vec<usize>>,
}

pub(super) enum Start {
    Totals(Vec<f64>),
    /// One row for all patches, or one for each.
    ByStage(Vec<Vec<f64>>),
}

impl Start {
    pub fn total(&self, patch: usize) -> f64 {
        match self {
            Start::Totals(totals) => totals[patch],
            Start::ByStage(rows) => rows[patch % rows.len()].iter().sum(),
        }
    }
}

pub(super) struct Assessment {
    pub threshold: f64,
    pub includes_threshold: bool,
    pub from_year: usize,
    pub stages: Vec<usize>,
    pub patches: Vec<usize>,
    pub occupied_above: Vec<f64>,
}

impl Assessment {
    pub fn is_quasi_extinct(&self, total: f64) -> bool {
        (total < self.threshold) | (self.includes_threshold & (total == self.threshold))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum DensityKind {
    None,
    Ceiling,
    Ricker,
    BevertonHolt,
}

impl DensityKind {
    /// Whether crowding sets the growth rate.
    pub fn regulates(self) -> bool {
        matches!(self, DensityKind::Ricker | DensityKind::BevertonHolt)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Affects {
    All,
    Fecundity,
    Survival,
}

pub(super) struct Density {
    pub kind: Vec<DensityKind>,
    pub max_growth_rate: Vec<f64>,
    pub affects: Affects,
    pub allee_abundance: Vec<f64>,
    pub stages: Vec<usize>,
    pub acts_on_patch_rates: bool,
}

pub(super) struct Environment {
    pub capacity_cv: Vec<f64>,
    pub capacity_sd: Vec<f64>,
    pub survival_variation: Timeline,
    pub fecundity_variation: Timeline,
    pub is_normal: bool,
    pub varies_mortality: bool,
    /// Which of the year's deviates survival, fecundity and capacity each follow.
    pub deviate_of: [usize; 3],
    /// The share of each deviate's variance that follows `pattern`; the rest is the patch's own.
    pub correlation: f64,
    pub pattern: Pattern,
}

pub(super) enum Pattern {
    SameEverywhere,
    ByDistance { scale: f64, shape: f64 },
    Given(Arc<DenseField>),
}

pub(super) struct Dispersal {
    /// Likeliest first. The shares leaving a patch add up to at most 1.
    pub routes: Routes,
    /// Rate, distance scale, shape and longest journey, if the routes came from them.
    pub curve: Option<[f64; 4]>,
    pub stage_weights: Vec<f64>,
    pub survival: f64,
    pub rate_cv: f64,
    pub crowding_slope: Vec<f64>,
    pub full_arrival_capacity: Vec<f64>,
    pub relative_rate: Timeline,
}

pub(super) struct Catastrophe {
    pub name: String,
    pub is_regional: bool,
    pub probability: Timeline,
    pub years: std::ops::RangeInclusive<usize>,
    /// The year, and the patches of which one is struck.
    pub introductions: Vec<(usize, Vec<usize>)>,
    pub abundance_range: Option<(f64, f64)>,
    pub years_since_strike: Vec<usize>,
    pub strikes_empty_patches: bool,
    /// The catastrophe whose random draws decide this one's years (usually itself), and whether they are reversed.
    pub timing: (String, bool),
    pub mortality: Mortality,
    /// `None`: the outbreak's.
    pub infection_per_disperser: Option<f64>,
    pub spread: Option<Routes>,
    pub effects: Effects,
}

pub(super) enum Mortality {
    ByStage(Vec<f64>),
    /// With the refusal to give if the outbreak never becomes an epizootic.
    Outbreak(Box<(Outbreak, Problem)>),
}

/// A strike's multipliers.
pub(super) struct Effects {
    pub abundance: Vec<f64>,
    pub survival: Matrix,
    pub fecundity: Matrix,
    pub capacity: f64,
    pub dispersal: f64,
    pub local: Timeline,
    pub local_abundance: bool,
    pub local_vital_rates: bool,
    pub local_capacity: bool,
    pub local_dispersal: bool,
    pub restarts_patch_quality: bool,
}

pub(super) struct Action {
    pub name: String,
    pub kind: String,
    pub effect: Effect,
    /// Rising, and within the horizon.
    pub years: Vec<usize>,
    /// For a translocation, its source.
    pub patches: Vec<usize>,
    pub stages: Vec<usize>,
    pub timing: Timing,
    pub condition: Condition,
    pub cost_per_year: f64,
    pub cost_per_patch: f64,
    pub cost_per_animal: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Timing {
    StartOfYear,
    BeforeDispersal,
    AfterDispersal,
}

pub(super) enum Effect {
    Release { amount: Amount, survival: f64 },
    Harvest { amount: Amount },
    Translocate { amount: Amount, to: usize, survival: f64 },
    Treatment { catastrophes: Vec<usize>, probability_multiplier: f64, mortality_multiplier: f64 },
    Habitat { multiplier: f64 },
}

pub(super) struct Amount {
    pub size: f64,
    pub is_share: bool,
    /// The counts between which the size changes, and what it changes to.
    pub ramp: Option<((f64, f64), f64)>,
}

pub(super) struct Condition {
    pub only_below: Option<f64>,
    pub only_above: Option<f64>,
    /// `None`: the previous census.
    pub count_stages: Option<Vec<usize>>,
    pub count_all_patches: bool,
    pub count_cv: f64,
}
