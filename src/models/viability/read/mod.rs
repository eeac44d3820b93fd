//! From keys to a checked scenario: the checks that span several keys.

mod action;
mod catastrophe;
mod dispersal;
mod environment;
mod life_cycle;
mod output;
mod shapes;
mod species;

use super::scenario::{Species, Viability};
use crate::models::landscape::{self, Landscape};
use crate::scenario::{Checked, Field, all, first_repeat};
use crate::words::count;
use shapes::Axis;
use std::sync::Arc;

/// Each replicate's total is kept for every year, for the quantiles: 2 GB at this limit.
const MOST_TOTALS: usize = 250_000_000;
const MOST_SPECIES: usize = 100;

/// What the tables inside a `[[species]]` refer to.
#[derive(Clone, Copy)]
struct Setting<'a> {
    years: usize,
    landscape: &'a Landscape,
    patches: Axis<'a>,
    stages: Axis<'a>,
}

pub(super) fn read(root: &Field) -> Checked<Viability> {
    let simulation = root.at("simulation");
    let landscape = root
        .optional("landscape", |table| landscape::read(table, simulation.at("seed").seed()))
        .map(|map| map.unwrap_or_else(|| Arc::new(Landscape::undivided())));
    let (list, years) = (root.at("species"), simulation.at("years").whole());
    let tables = list.items()?;
    list.require((1..=MOST_SPECIES).contains(&tables.len()), || format!("expected 1 to {MOST_SPECIES} species"))?;
    let names = unique_names(&tables, "species");
    let demographic_noise = simulation.at("demographic_noise").flag();
    let mut species: Vec<Checked<Species>> = Vec::new();
    for table in &tables {
        let earlier = species::Earlier { names: names.as_deref().unwrap_or_default(), species: &species };
        // A faulty horizon should not hide a species' own faults.
        let read =
            species::read(table, &landscape, years.unwrap_or(usize::MAX), demographic_noise.unwrap_or(false), &earlier);
        species.push(read);
    }
    let (years, replicates) = (years?, simulation.at("replicates").whole()?);
    simulation
        .at("replicates")
        .require(replicates.saturating_mul(years + 1).saturating_mul(tables.len()) <= MOST_TOTALS, || {
            format!("replicates times years times species may be at most {}", count(MOST_TOTALS))
        })?;
    let species = names.and(all(species))?;
    Ok(Viability {
        landscape: Some(landscape?).filter(|_| root.has("landscape")),
        output: output::read(&root.at("output"), years, replicates, &species)?,
        years,
        replicates,
        seed: simulation.at("seed").seed()?,
        burn_in_years: simulation.at("burn_in_years").whole()?,
        demographic_noise: demographic_noise?,
        discount_rate: simulation.at("discount_rate").number()?,
        species,
    })
}

fn unique_names(tables: &[Field], plural: &str) -> Checked<Vec<String>> {
    let names = all(tables.iter().map(|table| table.at("name").text().map(str::to_owned)))?;
    match first_repeat(&names) {
        Some((_, later)) => {
            Err(tables[later].at("name").refuse(format!("two {plural} are named \"{}\"", names[later])))
        }
        None => Ok(names),
    }
}

fn warn_never(table: &Field, name: &str, years: usize) {
    table.warn(format!(
        "\"{name}\" never happens within the years simulated. They count from 1 to {years}, not by the calendar."
    ));
}

/// Distances mean little if patches were given no position, or the same one.
fn warn_if_unplaced(table: &Field, landscape: &Landscape) {
    if let Some((a, b)) = landscape.same_place() {
        table.warn(format!(
            "Distances between patches are used, but \"{}\" and \"{}\" lie in the same place. Give each patch its `x` \
             and `y`, in km.",
            landscape.names[a], landscape.names[b]
        ));
    }
}

/// `first_year` to `last_year`, which runs to the horizon unless given.
fn year_range(table: &Field, years: usize, name: &str) -> Checked<std::ops::RangeInclusive<usize>> {
    let first = table.at("first_year").whole()?;
    let last = table.whole_or_derived("last_year", years.max(first))?;
    if last < first {
        table.warn(format!("\"{name}\" never happens: its last_year ({last}) is before its first_year ({first})."));
    } else if first > years {
        warn_never(table, name, years);
    }
    Ok(first..=last)
}
