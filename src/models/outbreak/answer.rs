//! An outbreak's outcome in words.

use super::outcome::Outcome;
use super::scenario::Outbreak;
use crate::models::Answer;
use crate::report::{Cell, Report, Table, chance_in_words};
use crate::words::{amount, count, percent};
use crate::{Error, Progress};

pub(super) struct OutbreakAnswer {
    pub outbreak: Outbreak,
    pub outcome: Outcome,
}

impl Outbreak {
    /// What makes a replicate an epizootic.
    pub(super) fn definition(&self) -> String {
        let fate = if self.epizootic_by_deaths { "die" } else { "are infected" };
        format!(
            "at least {} of the {} animals {fate} by day {}",
            percent(self.epizootic_share),
            count(self.size),
            self.days
        )
    }

    /// Whether `infection_per_disperser` means what it says: a year's outbreak, started by one animal.
    pub(crate) fn suits_dispersers(&self) -> bool {
        self.days == 365 && self.initial[0] + self.initial[1] == 1
    }

    pub(crate) fn warnings(&self, outcome: &Outcome) -> Vec<String> {
        let (routes, mut warnings) = (&self.transmission, Vec::new());
        let (meets, infects) = (routes.random_contacts_per_day > 0.0, routes.per_random_contact > 0.0);
        let has_neighbours = self.rows * self.columns > 1 && routes.neighbouring_group > 0.0;
        if outcome.still_active_probability > 0.05 {
            warnings.push(format!(
                "The disease is still active on day {} in {} of replicates, so its full toll is larger than shown. \
                 Raise simulation.days to see it.",
                self.days,
                percent(outcome.still_active_probability)
            ));
        }
        if !(routes.within_group > 0.0 || has_neighbours || routes.outside > 0.0 || meets && infects) {
            warnings
                .push("No route of transmission is open, so the disease cannot spread. See [transmission].".to_owned());
        }
        if self.epizootic_by_deaths
            && self.mortality < self.epizootic_share
            && outcome.infected_share >= self.epizootic_share
        {
            warnings.push(format!(
                "{} of the animals are infected, but the disease kills too few of its cases for that to count as an \
                 epizootic. To count cases, set epizootic.kind = \"infected\".",
                percent(outcome.infected_share)
            ));
        }
        if meets != infects {
            warnings.push(
                "Random contacts spread nothing unless both transmission.random_contacts_per_day and \
                 transmission.per_random_contact are above 0."
                    .to_owned(),
            );
        }
        warnings
    }
}

impl Answer for OutbreakAnswer {
    fn result(&self) -> serde_json::Value {
        serde_json::json!(self.outcome)
    }

    fn headline(&self) -> Vec<String> {
        let outcome = &self.outcome;
        let chance = chance_in_words(outcome.epizootic_probability, outcome.replicates, "chance");
        let first = format!("Epizootic: {chance} that {}.", self.outbreak.definition());
        let second = match (
            outcome.survival_given_epizootic,
            outcome.peak_day_given_epizootic,
            outcome.duration_given_epizootic,
        ) {
            (Some(survival), Some(peak), Some(duration)) => format!(
                "When one happens, on average {} of the animals survive; it peaks on day {peak:.0} and lasts {}{} \
                 days.",
                percent(survival),
                if outcome.still_active_probability > 0.05 { "at least " } else { "" },
                amount(duration.round())
            ),
            _ => format!(
                "On average {} of the animals are infected and {} survive.",
                percent(outcome.infected_share),
                percent(outcome.survival)
            ),
        };
        vec![first, second]
    }

    fn warnings(&self) -> Vec<String> {
        self.outbreak.warnings(&self.outcome)
    }

    fn summary(&self) -> Vec<Table> {
        let it = &self.outcome;
        let mut table = Table::new("summary", "The outbreak in figures", ["measure", "estimate", "standard_error"]);
        let shares = [
            ("Chance of an epizootic", Some(it.epizootic_probability), Some(it.epizootic_probability_se)),
            ("Survival, all replicates", Some(it.survival), Some(it.survival_se)),
            ("Infected, all replicates", Some(it.infected_share), Some(it.infected_share_se)),
            ("Survival in an epizootic", it.survival_given_epizootic, it.survival_given_epizootic_se),
            (
                "Chance that a disperser starts one elsewhere",
                Some(it.infection_per_disperser).filter(|_| self.outbreak.suits_dispersers()),
                None,
            ),
        ];
        for (measure, value, error) in shares {
            table.push([
                measure.into(),
                value.map_or(Cell::Empty, Cell::Share),
                error.map_or(Cell::Empty, Cell::Share),
            ]);
        }
        for (measure, value, error) in [
            (
                "Most animals infectious at once",
                it.peak_infectious_given_epizootic,
                it.peak_infectious_given_epizootic_se,
            ),
            ("Day of that peak", it.peak_day_given_epizootic, it.peak_day_given_epizootic_se),
            ("Days that an epizootic lasts", it.duration_given_epizootic, it.duration_given_epizootic_se),
        ] {
            table.push([measure.into(), value.into(), error.into()]);
        }
        vec![table]
    }

    fn report(&self, progress: &Progress) -> Result<Report, Error> {
        super::report::report(&self.outbreak, &self.outcome, self.summary().remove(0), progress)
    }
}
