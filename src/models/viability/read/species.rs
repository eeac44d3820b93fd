//! A `[[species]]` table: its capacity, density dependence, starting numbers and what counts as extinct.

use super::shapes::Axis;
use super::{Setting, action, catastrophe, dispersal, environment, life_cycle, unique_names};
use crate::models::landscape::Landscape;
use crate::models::viability::scenario::{
    Affects, Assessment, Capacity, Density, DensityKind, Prey, Series, Species, Start, Timeline,
};
use crate::scenario::{Checked, Field, all};
use crate::words::{count, exact};
use std::sync::Arc;

/// Each thread holds a few numbers for every stage in every patch.
const MOST_CLASSES: usize = 10_000_000;

/// The species above this one in the file.
pub(super) struct Earlier<'a> {
    /// Of all species; empty if a name is faulty.
    pub names: &'a [String],
    pub species: &'a [Checked<Species>],
}

pub(super) fn read(
    table: &Field,
    map: &Checked<Arc<Landscape>>,
    years: usize,
    demographic_noise: bool,
    earlier: &Earlier,
) -> Checked<Species> {
    let is_spatial = table.at("spatial").flag()?;
    let landscape = if is_spatial { map.clone() } else { Ok(Arc::new(Landscape::undivided())) };
    let patches = landscape.as_ref().map(|landscape| Axis::patches(landscape)).map_err(|it| *it);
    let stage_names = life_cycle::stage_names(table)?;
    let stages = Axis::new(&stage_names, "stage");
    let life = life_cycle::read(table, stages, patches);
    let (patches, landscape) = (patches?, landscape.clone()?);
    table.at("stages").require(patches.len() * stages.len() <= MOST_CLASSES, || {
        format!("patches times stages may be at most {}", count(MOST_CLASSES))
    })?;
    let setting = Setting { years, landscape: &landscape, patches, stages };

    let density = density(table, setting);
    let capacity = capacity(table, setting, is_spatial, earlier);
    let start = capacity.as_ref().map_err(|it| *it).and_then(|capacity| {
        let start = start(table, setting, capacity, demographic_noise, earlier);
        match_capacity_to_density(table, setting, capacity, density.as_ref().map_err(|it| *it)?).and(start)
    });
    let [relative_survival, relative_fecundity] =
        ["relative_survival", "relative_fecundity"].map(|key| patches.relative(table, key));
    let (assessment, environment) = (assessment(table, setting), environment::read(&table.at("environment"), setting));
    let dispersal = table.optional("dispersal", |field| dispersal::read(field, setting, table.at("name").text()?));
    let catastrophe_tables = table.items_of("catastrophe")?;
    let catastrophe_names = unique_names(&catastrophe_tables, "catastrophes");
    let catastrophes = catastrophe::read_all(&catastrophe_tables, setting);
    let catastrophe_names = catastrophe_names?;
    let catastrophe_axis = Axis::new(&catastrophe_names, "catastrophe");
    let actions = all(table.items_of("action")?.iter().map(|field| action::read(field, setting, catastrophe_axis)));
    Ok(Species {
        name: table.at("name").text()?.to_owned(),
        life: life?,
        capacity: capacity?,
        start: start?,
        relative_survival: relative_survival?,
        relative_fecundity: relative_fecundity?,
        rounds_to_nearest: table.optional("rounding", Field::text)? == Some("nearest"),
        assessment: assessment?,
        density: density?,
        environment: environment?,
        dispersal: dispersal?,
        catastrophes: catastrophes?,
        actions: actions?,
        landscape: landscape.clone(),
    })
}

fn density(species: &Field, Setting { patches, stages, .. }: Setting) -> Checked<Density> {
    let Some(table) = species.get("density") else {
        return Ok(Density {
            kind: vec![DensityKind::None; patches.len()],
            max_growth_rate: vec![1.0; patches.len()],
            affects: Affects::All,
            allee_abundance: vec![0.0; patches.len()],
            stages: (0..stages.len()).collect(),
            acts_on_patch_rates: false,
        });
    };
    let (allee_abundance, counted) = (patches.numbers(&table.at("allee_abundance")), stages.chosen(&table, "stages"));
    let kind = patches.each(&table.at("kind"), |kind| {
        Ok(match kind.text()? {
            "none" => DensityKind::None,
            "ceiling" => DensityKind::Ceiling,
            "ricker" => DensityKind::Ricker,
            _ => DensityKind::BevertonHolt,
        })
    })?;
    let acts_on_patch_rates = table.optional("acts_on", Field::text)? == Some("patch_rates");
    let max_growth_rate = match (table.get("max_growth_rate"), kind.iter().any(|kind| kind.regulates())) {
        (None, false) => vec![1.0; patches.len()],
        (None, true) => return Err(table.refuse("ricker and beverton_holt need `max_growth_rate`, a number above 1")),
        (Some(field), false) => {
            return Err(field.refuse("only the kinds \"ricker\" and \"beverton_holt\" use this key"));
        }
        (Some(field), true) => patches.each(&field, |item| {
            let rate = item.number()?;
            let complaint = || format!("expected a growth factor above 1 (1.2 is 20% a year), found {}", exact(rate));
            item.require(rate > 1.0 || acts_on_patch_rates, complaint).map(|()| rate)
        })?,
    };
    let affects = match table.at("affects").text()? {
        "all" => Affects::All,
        "fecundity" => Affects::Fecundity,
        _ => Affects::Survival,
    };
    Ok(Density {
        kind,
        max_growth_rate,
        affects,
        allee_abundance: allee_abundance?,
        stages: counted?,
        acts_on_patch_rates,
    })
}

fn capacity(table: &Field, setting: Setting, is_spatial: bool, earlier: &Earlier) -> Checked<Capacity> {
    if let Some(field) = table.get("prey") {
        return prey(&field, setting, is_spatial, earlier).map(Capacity::Prey);
    }
    let yearly_change = setting.patches.numbers(&table.at("carrying_capacity_change"));
    let mapped = || setting.landscape.patches.iter().map(|patch| patch.carrying_capacity);
    let animals = match table.get("carrying_capacity") {
        Some(field) => setting.patches.timeline(&field)?,
        None if mapped().all(|capacity| capacity.is_none()) => return yearly_change.map(|_| Capacity::Unknown),
        // A patch without one is refused below, if anything needs it.
        None => Timeline(mapped().map(|capacity| Series::Steady(capacity.unwrap_or(0.0))).collect()),
    };
    Ok(Capacity::Habitat { animals, yearly_change: yearly_change? })
}

fn lacks_capacity(table: &Field, setting: Setting, patch: usize) -> bool {
    !table.has("prey")
        && !table.has("carrying_capacity")
        && setting.landscape.patches[patch].carrying_capacity.is_none()
}

fn match_capacity_to_density(table: &Field, setting: Setting, capacity: &Capacity, density: &Density) -> Checked<()> {
    let is_limited = |patch: usize| density.kind[patch] != DensityKind::None;
    let moves_by_capacity =
        table.get("dispersal").is_some_and(|it| it.has("crowding_slope") || it.has("full_arrival_capacity"));
    let mut patches = 0..setting.patches.len();
    if let Some(patch) =
        patches.clone().find(|&patch| (is_limited(patch) || moves_by_capacity) && lacks_capacity(table, setting, patch))
    {
        let which = if patches.len() > 1 {
            format!(", but patch \"{}\" has none", setting.patches.names[patch])
        } else {
            String::new()
        };
        return Err(table.at(if is_limited(patch) { "density" } else { "dispersal" }).refuse(format!(
            "this needs a `carrying_capacity`{which}; give it as a key of the species, or as a key or column of the \
             patches"
        )));
    }
    match capacity {
        _ if patches.any(is_limited) => {}
        Capacity::Prey(_) => {
            return Err(table
                .at("prey")
                .refuse("prey can limit a species only through a [species.density] kind other than \"none\""));
        }
        Capacity::Habitat { .. } if !moves_by_capacity => table.warn(format!(
            "{}: the carrying capacity limits nothing, because there is no density dependence. To use it, add density \
             = {{ kind = \"ceiling\" }}.",
            table.at("name").text()?
        )),
        _ => {}
    }
    Ok(())
}

fn prey(table: &Field, setting: Setting, is_spatial: bool, earlier: &Earlier) -> Checked<Prey> {
    let (name, most) = (table.at("species"), setting.patches.numbers_or(table, "max_carrying_capacity", f64::INFINITY));
    let species = name.position_among(earlier.names, "species")?;
    let Some(prey) = earlier.species.get(species) else {
        return Err(name.refuse("the prey must be listed before its predator"));
    };
    let range = &prey.as_ref().map_err(|it| *it)?.landscape;
    let pooled_patches = if is_spatial {
        table.optional("patches", |field| {
            field.require(false, || {
                "a spatial predator eats in its own patch; set `spatial = false` to choose".to_owned()
            })
        })?;
        name.require(range.names == setting.patches.names, || "a spatial predator needs a spatial prey".to_owned())?;
        None
    } else {
        Some(Axis::patches(range).chosen(table, "patches")?)
    };
    Ok(Prey { species, prey_per_predator: table.at("prey_per_predator").number()?, most: most?, pooled_patches })
}

fn start(
    table: &Field,
    setting: Setting,
    capacity: &Capacity,
    demographic_noise: bool,
    earlier: &Earlier,
) -> Checked<Start> {
    if let Some(field) = table.get("initial_by_stage") {
        let whole = |item: &Field| {
            let animals = item.number()?;
            let complaint = || format!("expected a whole number of animals, found {}", exact(animals));
            item.require(!demographic_noise || animals.fract() == 0.0, complaint).map(|()| animals)
        };
        let rows = if field.is_matrix() {
            setting.patches.by(setting.stages, &field, whole)
        } else {
            setting.stages.each(&field, whole).map(|row| vec![row])
        };
        return rows.map(Start::ByStage);
    }
    if let Some(field) = table.get("initial") {
        return setting.patches.numbers(&field).map(Start::Totals);
    }
    let total = |patch: usize| match (setting.landscape.patches[patch].initial, capacity) {
        (Some(initial), _) => Ok(initial),
        (None, Capacity::Habitat { animals, .. }) if !lacks_capacity(table, setting, patch) => {
            Ok(animals.of(patch).at(0, 0))
        }
        (None, Capacity::Prey(prey)) => {
            let food = &earlier.species[prey.species].as_ref().map_err(|it| *it)?.start;
            let reach = prey.pooled_patches.as_deref().unwrap_or(std::slice::from_ref(&patch));
            Ok((reach.iter().map(|&patch| food.total(patch)).sum::<f64>() / prey.prey_per_predator)
                .min(prey.most[patch]))
        }
        _ => Err(table.refuse(format!(
            "patch \"{}\" has no starting number; give `initial`, `initial_by_stage` or a `carrying_capacity`",
            setting.patches.names[patch]
        ))),
    };
    (0..setting.patches.len()).map(total).collect::<Checked<_>>().map(Start::Totals)
}

fn assessment(table: &Field, setting: Setting) -> Checked<Assessment> {
    let (stages, patches) =
        (setting.stages.chosen(table, "counted_stages"), setting.patches.chosen(table, "counted_patches"));
    let (first, years) = (table.at("assess_from_year"), setting.years);
    let from_year = first.whole()?;
    first.require(from_year <= years, || {
        format!("expected a year from 0 to simulation.years ({years}), found {from_year}")
    })?;
    Ok(Assessment {
        threshold: table.at("quasi_extinction_threshold").number()?,
        includes_threshold: table.switch("quasi_extinct_at_threshold")?,
        from_year,
        stages: stages?,
        patches: patches?,
        occupied_above: setting.patches.numbers_or(table, "occupied_above", 0.0)?,
    })
}
