//! Estimates in words and tables.

use super::growth::Growth;
use super::rates::{self, Rate, Variation};
use super::{Estimates, Fieldwork, figures, handover};
use crate::models::Answer;
use crate::report::{Cell, Report, Table};
use crate::words::{amount, capitalised, count, counted, listed, percent, significant, span};
use crate::{Error, Progress};
use std::sync::Arc;

pub(super) struct EstimateAnswer {
    pub fieldwork: Arc<Fieldwork>,
    pub estimates: Estimates,
}

const DENNIS: &str =
    "Dennis, Munholland and Scott (1991). Estimation of growth and extinction parameters for endangered species.";
const AKCAKAYA: &str = "Akçakaya (2002). Estimating the variance of survival rates and fecundities.";

fn trend_in_words(growth: &Growth) -> String {
    let [trend, low, high] = [growth.mean_log_growth, growth.interval[0], growth.interval[1]]
        .map(|it| significant(100.0 * libm::expm1(it.min(30.0)), 2));
    let verdict = match growth.interval {
        [low, _] if low > 0.0 => "a clear rise",
        [_, high] if high < 0.0 => "a clear decline",
        _ => "no clear rise or decline",
    };
    let crowding = growth.best_fit().map_or(String::new(), |fit| match fit.carrying_capacity {
        Some(capacity) => {
            let support = growth.fits().filter(|it| it.carrying_capacity.is_some()).map(|it| it.weight).sum();
            format!(
                " Growth slows with crowding ({} of the evidence), and stops at about {}.",
                percent(support),
                amount(capacity)
            )
        }
        None => " The counts fit best without crowding.".to_owned(),
    });
    format!(
        "Numbers change by {trend}% in a typical year (95% interval {low} to {high}): {verdict}. The variance of log \
         growth is {}.{crowding}",
        amount(growth.variance)
    )
}

fn optional(value: Option<f64>) -> Cell {
    value.map_or(Cell::Empty, Cell::Number)
}

impl EstimateAnswer {
    pub fn rates(&self) -> impl Iterator<Item = (Rate, &[Variation])> {
        [(Rate::Survival, &self.estimates.survival), (Rate::Fecundity, &self.estimates.fecundity)]
            .into_iter()
            .filter_map(|(rate, it)| Some((rate, it.as_deref()?)))
    }

    fn forms(&self) -> Table {
        let columns = ["form", "max_growth_rate", "carrying_capacity", "residual_variance", "aicc", "weight"];
        let mut table = Table::new("density", "Does crowding slow growth?", columns)
            .noted("The weight is each form's share of the evidence. A form that has no fit is left out.");
        for it in self.estimates.growth.iter().flat_map(Growth::fits) {
            table.push([
                it.form.names().1.into(),
                it.max_growth_rate.into(),
                optional(it.carrying_capacity),
                it.residual_variance.into(),
                it.aicc.into(),
                Cell::Share(it.weight),
            ]);
        }
        table
    }

    fn vital_rates(&self) -> Table {
        let columns = ["rate", "stage", "years", "mean", "mean_low", "mean_high", "cv", "cv_low", "cv_high"];
        let note = "The CV is the standard deviation between years over the mean, without the chance of small \
                    numbers. Low and high are the 95% interval.";
        let mut table = Table::new("rates", "Rates, and how they vary between years", columns).noted(note);
        for (rate, it) in self.rates().flat_map(|(rate, stages)| stages.iter().map(move |it| (rate, it))) {
            let figures =
                [it.mean].into_iter().chain(it.mean_interval).chain([it.cv]).chain(it.cv_interval).map(Cell::Number);
            table.push(
                [rate.name().into(), it.stage.as_str().into(), Cell::Whole(it.years as i64)].into_iter().chain(figures),
            );
        }
        table
    }

    fn other_tables(&self) -> [Table; 3] {
        let mut trend = Table::new("trend", "The trend", ["measure", "estimate", "low", "high"])
            .noted("Low and high are the 95% interval.");
        for (name, value, ends) in self.estimates.growth.iter().flat_map(|it| {
            [("Mean log growth", it.mean_log_growth, it.interval), ("Its variance", it.variance, it.variance_interval)]
        }) {
            trend.push([name.into(), value.into(), ends[0].into(), ends[1].into()]);
        }
        let mut ages = Table::new("survival_by_age", "Survival by age", ["sex", "age", "fitted"]);
        for curve in self.estimates.survival_by_age.iter().flatten() {
            curve.ages.iter().zip(&curve.fitted).for_each(|(age, fitted)| {
                ages.push([curve.sex.as_str().into(), Cell::Whole(*age as i64), Cell::Number(*fitted)])
            });
        }
        let mut tried = Table::new(
            "match",
            "The variance of growth in simulations",
            ["value", "lower_quartile", "median", "upper_quartile"],
        );
        self.estimates
            .matched
            .iter()
            .flat_map(|it| &it.tried)
            .for_each(|(value, quartiles)| tried.push([*value].into_iter().chain(*quartiles).map(Cell::Number)));
        [trend, ages, tried]
    }
}

impl Answer for EstimateAnswer {
    fn result(&self) -> serde_json::Value {
        serde_json::json!(self.estimates)
    }

    fn headline(&self) -> Vec<String> {
        let it = &self.estimates;
        let rates = self.rates().map(|(rate, stages)| {
            let [means, variations] =
                [|it: &Variation| it.mean, |it: &Variation| it.cv].map(|part| stages.iter().map(part));
            let by_stage = if stages.len() > 1 { " by stage" } else { "" };
            format!(
                "{} is {}{by_stage}. Beyond chance, it varies between years by {} of its mean.",
                capitalised(rate.name()),
                span(means, amount),
                span(variations, percent)
            )
        });
        let ages = it.survival_by_age.iter().flatten().take(4).filter_map(|curve| {
            let (age, best) = curve.ages.iter().zip(&curve.fitted).min_by(|a, b| b.1.total_cmp(a.1))?;
            let whose = if curve.sex == "all" { String::new() } else { format!(" ({})", curve.sex) };
            Some(format!(
                "Survival{whose} is highest at age {age}, {}, and is {} at age {}.",
                amount(*best),
                amount(*curve.fitted.last()?),
                curve.ages.last()?
            ))
        });
        let correlation = it.correlation.as_ref().map(|decay| match decay.correlation_distance {
            Some(distance) => format!(
                "The correlation between sites falls to 0.37 at {} km, from {}.",
                amount(distance),
                counted(decay.pairs, "pair")
            ),
            None => "The sites give no correlation distance.".to_owned(),
        });
        let matched = it.matched.as_ref().zip(self.fieldwork.target.as_ref()).map(|(found, target)| {
            let quartiles = found
                .low
                .zip(found.high)
                .map_or(String::new(), |(low, high)| format!(" (by the quartiles, {})", span([low, high], amount)));
            found.value.map_or(
                format!("No value of {} in the range matches the counts.", target.key_names()),
                |value| {
                    format!(
                        "Simulations vary as the counts did with {} at {}{quartiles}.",
                        target.key_names(),
                        amount(value)
                    )
                },
            )
        });
        let scenarios = Some(handover::scenarios(&self.fieldwork, it))
            .filter(|it| !it.is_empty())
            .map(|names| format!("The report's folder (--out) gets {}, ready to run.", listed(names, "and")));
        it.growth
            .iter()
            .map(trend_in_words)
            .chain(rates)
            .chain(ages)
            .chain(correlation)
            .chain(matched)
            .chain(scenarios)
            .collect()
    }

    fn warnings(&self) -> Vec<String> {
        let it = &self.estimates;
        let extreme = it.survival_by_age.iter().flatten().filter(|it| it.is_extreme).map(|it| {
            format!(
                "At some ages all of \"{}\" survived or none did, so the curve reaches 0 or 1. Try a lower degree.",
                it.sex
            )
        });
        let rest = it
            .correlation
            .iter()
            .flat_map(|it| &it.warnings)
            .chain(it.matched.iter().flat_map(|it| &it.warnings))
            .cloned();
        it.growth
            .iter()
            .flat_map(Growth::warnings)
            .chain(self.rates().flat_map(|(rate, stages)| rates::warnings(rate, stages)))
            .chain(extreme)
            .chain(rest)
            .collect()
    }

    fn summary(&self) -> Vec<Table> {
        [self.forms(), self.vital_rates()].into_iter().filter(|table| table.rows().len() > 0).collect()
    }

    fn report(&self, _: &Progress) -> Result<Report, Error> {
        let it = &self.estimates;
        let has_rates = self.rates().next().is_some();
        let sentences = [
            Some(format!("We estimated parameters in rewild {}.", env!("CARGO_PKG_VERSION"))),
            it.growth.as_ref().map(|_| {
                "The trend and its variance follow Dennis and others (1991); forms of density dependence were fitted \
                 to log growth by least squares and compared by AICc."
                    .to_owned()
            }),
            has_rates.then(|| {
                format!(
                    "Demographic variance was removed from vital rates as by Akçakaya (2002), with intervals from {} \
                     bootstrap draws of years.",
                    count(rates::BOOTSTRAPS)
                )
            }),
            it.survival_by_age
                .as_ref()
                .map(|_| "Survival was regressed on a polynomial in age, with a logit link.".to_owned()),
            it.correlation.as_ref().map(|_| {
                "An exponential decay with distance was fitted to the correlations between pairs of sites.".to_owned()
            }),
            it.matched.as_ref().map(|_| {
                "One parameter was tuned until the median variance of yearly growth in simulations equalled that \
                 observed."
                    .to_owned()
            }),
        ];
        let references: Vec<_> =
            [it.growth.as_ref().map(|_| DENNIS), has_rates.then_some(AKCAKAYA)].into_iter().flatten().collect();
        let [trend, ages, tried] = self.other_tables();
        let tables = [trend, self.forms(), self.vital_rates(), ages, tried]
            .into_iter()
            .filter(|table| table.rows().len() > 0)
            .collect();
        let report = Report::new(
            figures::figures(self),
            tables,
            sentences.into_iter().flatten().collect::<Vec<_>>().join(" "),
            &references,
        );
        Ok(Report { files: handover::files(&self.fieldwork, it)?, ..report })
    }
}
