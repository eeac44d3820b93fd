//! One species in a batch of replicates, and the order of its year.

use super::cells::{Cells, Parameter, Row, Stages};
use super::chance::{Counting, Purpose, Year};
use super::emigration::Emigration;
use super::habitat::Habitat;
use super::life::Life;
use super::management::{Managed, Management};
use super::records::{Detail, SpeciesRecords};
use super::strikes::Strikes;
use super::weather::Weather;
use super::{Prepared, Simulator};
use crate::Error;
use crate::models::viability::scenario::{Species, Start, Timing};
use crate::numerics::cpu::{Cpu, vectorised};
use crate::numerics::lanes::lanes;
use crate::numerics::random::Stream;
use std::ops::Range;

/// Whole numbers stay exact well past this.
const MOST_ANIMALS: f64 = 1e15;

pub(super) struct Herd<'a> {
    pub species: &'a Species,
    prepared: &'a Prepared,
    counting: Counting,
    cpu: Cpu,
    pub cells: Cells,
    animals: Stages,
    /// Each cell's counted animals at the latest census.
    pub census: Row,
    /// 1 for the patches that count in totals.
    is_counted: Parameter,
    occupied_above: Parameter,
    weather: Weather<'a>,
    habitat: Habitat<'a>,
    strikes: Vec<Strikes<'a>>,
    life: Life<'a>,
    management: Management<'a>,
    emigration: Option<Emigration<'a>>,
}

impl<'a> Herd<'a> {
    pub fn new(simulator: &'a Simulator, number: usize, replicates: usize) -> Herd<'a> {
        let (scenario, prepared) = (&simulator.scenario, &simulator.species[number]);
        let species = &scenario.species[number];
        let (cells, assessment) = (Cells::new(species.landscape.len(), replicates), &species.assessment);
        let severities = species.catastrophes.iter().zip(&prepared.severities);
        Herd {
            species,
            prepared,
            counting: match (scenario.demographic_noise, species.rounds_to_nearest) {
                (true, _) => Counting::Random,
                (false, true) => Counting::Rounded,
                (false, false) => Counting::Fractions,
            },
            cpu: simulator.cpu,
            animals: Stages::filled(&cells, species.life.stages.len(), 0.0),
            census: cells.row(0.0),
            is_counted: cells.by_patch(|patch| f64::from(assessment.patches.binary_search(&patch).is_ok())),
            occupied_above: cells.by_patch(|patch| assessment.occupied_above[patch]),
            weather: Weather::new(&prepared.climate, &cells),
            habitat: Habitat::new(species, &cells),
            strikes: severities.map(|(catastrophe, severity)| Strikes::new(catastrophe, severity, &cells)).collect(),
            life: Life::new(species, &prepared.regulation, &cells),
            management: Management::new(species, scenario.discount_rate),
            emigration: species
                .dispersal
                .as_ref()
                .zip(prepared.network.as_ref())
                .map(|(it, network)| Emigration::new(it, network, &cells)),
            cells,
        }
    }

    pub fn begin(&mut self, seed: u64, replicates: Range<usize>, detail: Detail) -> Result<(), Error> {
        self.cells.begin(Stream::from_seed(seed).named(&self.species.name), replicates);
        self.habitat.begin();
        self.strikes
            .iter_mut()
            .for_each(|strikes| strikes.begin(&self.cells, detail == Detail::PatchesOfFirstOutbreak));
        self.animals.iter_mut().for_each(|row| row.fill(0.0));
        let (purpose, mut by_stage) =
            (Stream::default().child(Purpose::Start as u64), self.prepared.stable_shares.clone());
        for cell in self.cells.live() {
            let patch = self.cells.patch(cell);
            match &self.species.start {
                Start::ByStage(rows) => by_stage.copy_from_slice(&rows[patch % rows.len()]),
                Start::Totals(totals) => {
                    by_stage.copy_from_slice(&self.prepared.stable_shares);
                    self.counting.apportion(
                        self.counting.settle(totals[patch]),
                        &mut by_stage,
                        self.cells.askers[cell].asking(purpose),
                    );
                }
            }
            self.animals.iter_mut().zip(&by_stage).for_each(|(row, animals)| row[cell] = *animals);
        }
        self.take_census(0)
    }

    /// `food` is this year's census of the species' prey, with the number of its patches.
    pub fn advance(
        &mut self,
        number: usize,
        step: usize,
        food: Option<(&Row, usize)>,
        records: &mut SpeciesRecords,
    ) -> Result<(), Error> {
        let year = &Year { number, step, cells: &self.cells, counting: self.counting, cpu: self.cpu };
        let (animals, habitat, strikes) = (&mut self.animals, &mut self.habitat, &mut self.strikes[..]);
        let mut manage = |timing: Timing, animals: &mut Stages, habitat: &mut Habitat, strikes: &mut [Strikes<'a>]| {
            let mut herd = Managed {
                animals,
                previous_census: &self.census,
                capacity_multiplier: &mut habitat.multiplier,
                strikes,
            };
            self.management.act(year, timing, &mut herd, records);
        };
        habitat.multiplier.fill(1.0);
        manage(Timing::StartOfYear, animals, habitat, strikes);
        strikes.iter_mut().for_each(|strikes| strikes.strike(year, animals));
        self.weather.draw(year);
        habitat.update(year, strikes, &self.weather.deviates[self.species.environment.deviate_of[2]], food);
        self.life.advance(year, animals, habitat, &self.weather.deviates, strikes);
        self.life.crowding.apply_ceiling(year, animals, &habitat.capacity);
        manage(Timing::BeforeDispersal, animals, habitat, strikes);
        if let Some(emigration) = &mut self.emigration {
            // Placing travellers relies on whole numbers being exact.
            check_size(self.species, year.cpu, year.cells, animals, number)?;
            emigration.disperse(year, animals, &habitat.capacity, strikes);
        }
        manage(Timing::AfterDispersal, animals, habitat, strikes);
        self.take_census(number)
    }

    fn take_census(&mut self, year: usize) -> Result<(), Error> {
        vectorised!(self.cpu, {
            for block in self.cells.blocks() {
                *self.census.block_mut(block) = self.animals.sum(block, self.species.assessment.stages.iter().copied());
            }
        });
        check_size(self.species, self.cpu, &self.cells, &self.animals, year)
    }

    pub fn record_year(&self, year: usize, records: &mut SpeciesRecords) {
        let (cells, totals, occupied) =
            (&self.cells, records.totals.row_mut(year), records.occupied_patches.row_mut(year));
        if cells.patches == 1 {
            totals.copy_from_slice(&self.census[cells.live()]);
            let least = self.occupied_above.at(0);
            occupied.iter_mut().zip(&*totals).for_each(|(occupied, total)| *occupied = f64::from(*total > least));
        } else {
            for replicate in 0..cells.replicates.len() {
                (totals[replicate], occupied[replicate]) =
                    cells.of_replicate(replicate).fold((0.0, 0.0), |(total, occupied), cell| {
                        (
                            total + self.census[cell] * self.is_counted.at(cell),
                            occupied + f64::from(self.census[cell] > self.occupied_above.at(cell)),
                        )
                    });
            }
        }
        for (strikes, struck) in self.strikes.iter().zip(&mut records.patches_struck) {
            strikes.struck_cells.iter().for_each(|cell| struck.row_mut(year)[cell / cells.patches] += 1.0);
        }
        if records.patch_animals.rows().len() > 0 {
            let sources = [&self.census].into_iter().chain(self.strikes.iter().map(|strikes| &strikes.struck));
            for (source, kept) in sources.zip([&mut records.patch_animals].into_iter().chain(&mut records.patch_struck))
            {
                cells.live().for_each(|cell| {
                    kept.row_mut(year * cells.patches + cells.patch(cell))[cell / cells.patches] = source[cell]
                });
            }
        }
    }

    pub fn record_end(&self, records: &mut SpeciesRecords) {
        for replicate in 0..self.cells.replicates.len() {
            for (patch, cell) in self.cells.of_replicate(replicate).enumerate() {
                records.final_by_patch.row_mut(patch)[replicate] = self.census[cell];
            }
            for (stage, row) in self.animals.iter().enumerate() {
                let counted = self.cells.of_replicate(replicate).map(|cell| row[cell] * self.is_counted.at(cell));
                records.final_by_stage.row_mut(stage)[replicate] = counted.sum();
            }
        }
    }
}

fn check_size(species: &Species, cpu: Cpu, cells: &Cells, animals: &Stages, year: usize) -> Result<(), Error> {
    let is_countable = vectorised!(cpu, {
        let mut countable = 1;
        for block in cells.blocks() {
            let total = animals.total(block);
            countable &= lanes!(|i| u64::from(total[i] <= MOST_ANIMALS)).iter().fold(1, |all, one| all & one);
        }
        countable == 1
    });
    if is_countable {
        return Ok(());
    }
    let when = if year == 0 { "before year 1".to_owned() } else { format!("by year {year}") };
    Err(Error::Failed(format!(
        "{} grew past 1e15 animals in one patch {when}, more than can be counted. Limit it with a lower \
         carrying_capacity and density = {{ kind = \"ceiling\" }}, or simulate fewer years",
        species.name
    )))
}
