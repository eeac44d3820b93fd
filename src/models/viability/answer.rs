//! A `viability` outcome in words.

use super::outcome::{Outcome, SpeciesOutcome};
use super::ramas::Comparison;
use super::scenario::{Effect, Species};
use super::simulator::Simulator;
use crate::models::Answer;
use crate::report::{Cell, Report, Table, chance_in_words};
use crate::words::{amount, capitalised, count, counted, decimals, percent};
use crate::{Error, Progress};

pub(super) struct ViabilityAnswer {
    pub simulator: Simulator,
    pub outcome: Outcome,
    pub comparison: Option<Comparison>,
}

impl Species {
    /// "falling below 5", or `None` if quasi-extinction is just extinction.
    pub(super) fn quasi_extinction(&self, whole_animals: bool) -> Option<String> {
        let assessment = &self.assessment;
        let more_than_extinction = assessment.is_quasi_extinct(if whole_animals { 1.0 } else { f64::MIN_POSITIVE });
        let threshold = amount(assessment.threshold);
        let fall = if assessment.includes_threshold {
            format!("falling to {threshold} or fewer")
        } else {
            format!("falling below {threshold}")
        };
        more_than_extinction.then_some(fall)
    }
}

impl ViabilityAnswer {
    pub fn each_species(&self) -> impl Iterator<Item = (&Species, &SpeciesOutcome)> + Clone {
        self.simulator.scenario.species.iter().zip(self.outcome.species.values())
    }

    /// The event that the headline is about, and its risk.
    fn main_risk(&self, species: &Species, outcome: &SpeciesOutcome) -> (String, f64) {
        match species.quasi_extinction(self.simulator.scenario.demographic_noise) {
            Some(event) => (event, outcome.quasi_extinction_risk),
            None => ("extinction".to_owned(), outcome.extinction_risk),
        }
    }

    fn sentence(&self, species: &Species, outcome: &SpeciesOutcome) -> String {
        let (name, years, by_year) = (capitalised(&species.name), self.outcome.years, &outcome.by_year);
        let (event, risk) = self.main_risk(species, outcome);
        let when = match species.assessment.from_year {
            0 | 1 => format!("by year {years}"),
            first => format!("in years {first} to {years}"),
        };
        let [low, median, high] = [&by_year.q05, &by_year.median, &by_year.q95].map(|totals| amount(totals[years]));
        if self.outcome.replicates == 1 {
            let lowest = amount(outcome.expected_minimum_abundance);
            return format!(
                "{name}: {median} animals in year {years}, and {lowest} at the lowest. One replicate cannot give a \
                 risk."
            );
        }
        let chance = chance_in_words(risk, self.outcome.replicates, "risk");
        format!(
            "{name}: {chance} of {event} {when}. The median is then {median} animal{} (90% of futures: {low} to \
             {high}).",
            if median == "1" { "" } else { "s" }
        )
    }

    fn species_warnings(&self, species: &Species, outcome: &SpeciesOutcome) -> Vec<String> {
        let (name, replicates, first) = (&species.name, self.outcome.replicates, species.assessment.from_year);
        let mut warnings = Vec::new();
        let releases = species.actions.iter().filter(|action| matches!(action.effect, Effect::Release { .. }));
        let next_release = releases.flat_map(|action| &action.years).filter(|year| **year > first).min();
        if let Some(year) = next_release.filter(|_| outcome.by_year.extinction_risk[first] > 0.0) {
            warnings.push(format!(
                "{name}: {} of replicates have no animals in year {first} and count as extinct, although a release \
                 comes in year {year}. Set assess_from_year to {year} or later.",
                percent(outcome.by_year.extinction_risk[first])
            ));
        }
        if !self.simulator.scenario.demographic_noise
            && outcome.extinction_risk == 0.0
            && outcome.quasi_extinction_risk > 0.0
        {
            warnings.push(format!(
                "{name}: without demographic noise, numbers dwindle but never reach 0. Read the quasi-extinction \
                 risk, not the extinction risk."
            ));
        }
        let (event, risk) = self.main_risk(species, outcome);
        if replicates > 3 && (risk == 0.0 || risk == 1.0) {
            let (seen, bounded) = if risk == 0.0 { ("none", "the risk") } else { ("all", "the chance of avoiding it") };
            warnings.push(format!(
                "{name}: {seen} of the replicates showed {event}. That puts {bounded} below 3/{} ({}), not at 0.",
                count(replicates),
                percent(3.0 / replicates as f64)
            ));
        }
        warnings
    }

    pub fn risk_table(&self) -> Table {
        let columns =
            ["species", "growth_rate", "extinction_risk", "quasi_extinction_risk", "expected_minimum", "mean_at_end"];
        let title = format!(
            "Over {} of {}",
            counted(self.outcome.replicates, "replicate"),
            counted(self.outcome.years, "year")
        );
        let mut table = Table::new("summary", title, columns);
        for (species, it) in self.each_species() {
            let risks = [it.extinction_risk, it.quasi_extinction_risk].map(Cell::Share);
            let sizes = [it.expected_minimum_abundance, it.mean_final_abundance].map(Cell::Number);
            table
                .push([(&species.name).into(), it.projection.growth_rate.into()].into_iter().chain(risks).chain(sizes));
        }
        table
    }
}

impl Answer for ViabilityAnswer {
    fn result(&self) -> serde_json::Value {
        let mut result = serde_json::json!(self.outcome);
        result["landscape"] = serde_json::json!(self.simulator.scenario.landscape.as_ref().map(|it| it.metrics()));
        if let Some(comparison) = &self.comparison {
            result["ramas"] = serde_json::json!(comparison);
        }
        result
    }

    fn yearly_totals(&self, species: &str) -> Option<&[Vec<f64>]> {
        self.outcome.species.0.iter().find(|(name, _)| name == species).map(|(_, outcome)| &outcome.totals[..])
    }

    fn headline(&self) -> Vec<String> {
        let mut sentences: Vec<String> =
            self.each_species().map(|(species, outcome)| self.sentence(species, outcome)).collect();
        let (cost, error, rate) =
            (self.outcome.mean_cost, self.outcome.mean_cost_se, self.simulator.scenario.discount_rate);
        if cost > 0.0 {
            let money = |value: f64| if cost < 100.0 { amount(value) } else { decimals(value, 0) };
            let interval = format!(
                " on average (95% interval {} to {})",
                money((cost - 1.96 * error).max(0.0)),
                money(cost + 1.96 * error)
            );
            let discounted =
                if rate > 0.0 { format!(", discounted at {} a year", percent(rate)) } else { String::new() };
            sentences.push(format!(
                "The plan costs {}{}{discounted}.",
                money(cost),
                if error > 0.0 { &interval } else { "" }
            ));
        }
        sentences.extend(self.comparison.as_ref().map(Comparison::verdict));
        sentences
    }

    fn warnings(&self) -> Vec<String> {
        let of_species = self.each_species().flat_map(|(species, outcome)| self.species_warnings(species, outcome));
        self.simulator.warnings().into_iter().chain(of_species).collect()
    }

    fn summary(&self) -> Vec<Table> {
        [self.risk_table()].into_iter().chain(self.comparison.as_ref().map(Comparison::table)).collect()
    }

    fn report(&self, progress: &Progress) -> Result<Report, Error> {
        super::report::report(self, progress)
    }
}
