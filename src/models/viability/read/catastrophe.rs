//! `[[species.catastrophe]]`.

use super::dispersal::routes_by_distance;
use super::shapes::span;
use super::{Setting, year_range};
use crate::models::outbreak::Outbreak;
use crate::models::viability::scenario::{Catastrophe, Effects, Mortality, Timeline};
use crate::scenario::{Checked, Field, all};
use std::ops::RangeInclusive;

const MOST_CATASTROPHES: usize = 100;

pub(super) fn read_all(tables: &[Field], setting: Setting) -> Checked<Vec<Catastrophe>> {
    if let Some(extra) = tables.get(MOST_CATASTROPHES) {
        return Err(extra.refuse(format!("a species may have at most {MOST_CATASTROPHES} catastrophes")));
    }
    let mut catastrophes = all(tables.iter().map(|table| read(table, setting)))?;
    let names: Vec<String> = catastrophes.iter().map(|catastrophe| catastrophe.name.clone()).collect();
    for (position, table) in tables.iter().enumerate() {
        let alternates = table.has("alternates_with");
        if let Some(field) = table.get(if alternates { "alternates_with" } else { "coincides_with" }) {
            let other = &catastrophes[field.position_among(&names[..position], "earlier catastrophe")?];
            field.require(other.is_regional == catastrophes[position].is_regional, || {
                "both must be local, or both regional".to_owned()
            })?;
            catastrophes[position].timing = (other.timing.0.clone(), other.timing.1 != alternates);
        }
    }
    Ok(catastrophes)
}

fn read(table: &Field, setting: Setting) -> Checked<Catastrophe> {
    let (effects, mortality) = (effects(table, setting), mortality(table, setting));
    let abundance_range = table.optional("abundance_range", span);
    let (name, is_regional) = (table.at("name").text()?, table.at("kind").text()? == "regional");
    let (probability, years) = (probability(table, setting, is_regional), year_range(table, setting.years, name)?);
    let introductions = all(table.items_of("introductions")?.iter().map(|field| introduction(field, setting, &years)));
    let infection = table.at("infection_per_disperser");
    infection.require(!infection.is_text() || table.has("outbreak"), || {
        "\"outbreak\" needs the key `outbreak` too".to_owned()
    })?;
    let curve =
        [table.at("spread_probability").number()?, table.number_or("spread_distance_scale", f64::INFINITY)?, 1.0];
    let spread = (curve[0] > 0.0).then(|| routes_by_distance(table, "spread_max_distance", setting, curve));
    let since = table.optional("years_since_strike", |field| setting.patches.each(field, |item| item.whole()));
    Ok(Catastrophe {
        name: name.to_owned(),
        is_regional,
        probability: probability?,
        years,
        introductions: introductions?,
        abundance_range: abundance_range?,
        years_since_strike: since?.unwrap_or_else(|| vec![0; setting.patches.len()]),
        strikes_empty_patches: table.switch("strikes_empty_patches")?,
        timing: (name.to_owned(), false),
        mortality: mortality?,
        infection_per_disperser: (!infection.is_text()).then(|| infection.number()).transpose()?,
        spread: spread.transpose()?,
        effects: effects?,
    })
}

fn probability(table: &Field, setting: Setting, is_regional: bool) -> Checked<Timeline> {
    if let Some(interval) = table.optional("return_interval", Field::number)? {
        let draws = if is_regional { 1 } else { setting.patches.len() };
        return Ok(Timeline::steady(-libm::expm1(libm::log1p(-1.0 / interval) / draws as f64)));
    }
    let field = table.at("probability");
    field.require(!(is_regional && field.is_list()), || {
        "a regional catastrophe has one probability, not one for each patch".to_owned()
    })?;
    setting.patches.timeline(&field)
}

fn introduction(table: &Field, setting: Setting, years: &RangeInclusive<usize>) -> Checked<(usize, Vec<usize>)> {
    let (patches, year) = (setting.patches.chosen(table, "patch"), table.at("year").whole()?);
    table.at("year").require(years.contains(&year), || {
        format!(
            "expected a year from the catastrophe's first_year ({}) to its last_year ({}), found {year}",
            years.start(),
            years.end()
        )
    })?;
    Ok((year, patches?))
}

fn mortality(table: &Field, setting: Setting) -> Checked<Mortality> {
    let Some(field) = table.get("outbreak") else {
        return setting.stages.numbers(&table.at("mortality")).map(Mortality::ByStage);
    };
    let outbreak = Outbreak::open(&field)?;
    let unusable = field.problem(
        "no replicate of this outbreak became an epizootic, so it gives no mortality; give `mortality` instead",
    );
    Ok(Mortality::Outbreak(Box::new((outbreak, unusable))))
}

fn effects(table: &Field, Setting { patches, stages, .. }: Setting) -> Checked<Effects> {
    let [survival, fecundity] =
        ["survival_multiplier", "fecundity_multiplier"].map(|key| stages.matrix_or_columns(&table.at(key)));
    let (abundance, local) =
        (stages.numbers_or(table, "abundance_multiplier", 1.0), patches.relative(table, "local_multiplier"));
    let affected = if table.has("local_multiplier") {
        table.at("local_multiplier_affects").items()?
    } else {
        table.items_of("local_multiplier_affects")?
    };
    let affected = all(affected.iter().map(Field::text))?;
    Ok(Effects {
        abundance: abundance?,
        survival: survival?,
        fecundity: fecundity?,
        capacity: table.at("carrying_capacity_multiplier").number()?,
        dispersal: table.number_or("dispersal_multiplier", 1.0)?,
        local: local?,
        local_abundance: affected.contains(&"abundance"),
        local_vital_rates: affected.contains(&"vital_rates"),
        local_capacity: affected.contains(&"carrying_capacity"),
        local_dispersal: affected.contains(&"dispersal"),
        restarts_patch_quality: table.switch("restarts_patch_quality")?,
    })
}
