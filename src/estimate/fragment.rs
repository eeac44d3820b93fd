//! Estimates as lines of TOML, with comments that say where each came from.

use super::growth::{Fit, Form, Growth};
use super::rates::{Rate, Variation};
use super::records::Counts;
use crate::scenario::write::{comment, entry};
use crate::scenario::{FORMAT, Node};
use crate::words::{counted, exact};
use libm::{exp, expm1, log};

const YEARS: usize = 50;
/// The most that a study can vary.
const MOST_VARIED: usize = 128;

/// Keys of a `[[species]]`, and the `[[vary]]` tables of their intervals.
#[derive(Clone, Default)]
pub(super) struct Fragment {
    pub species: String,
    pub keys: String,
    pub varied: Vec<String>,
}

/// Digits beyond these would only pretend to precision.
pub(super) fn rounded(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

pub(super) fn list(values: impl IntoIterator<Item = f64>) -> Node {
    values.into_iter().map(|it| Node::from(rounded(it))).collect()
}

/// Of a lognormal factor whose logarithm has this variance.
fn variation(variance: f64) -> f64 {
    expm1(variance.min(50.0)).sqrt()
}

impl Fragment {
    pub fn say(&mut self, text: &str) {
        self.keys += &comment(text);
    }

    pub fn set(&mut self, key: &str, value: impl Into<Node>) {
        self.keys += &entry(key, &value.into());
    }

    fn vary(&mut self, name: &str, key: &str, range: Option<[f64; 2]>) {
        self.vary_paths(name, format!("species.{}.{key}", self.species).as_str().into(), range);
    }

    pub fn vary_paths(&mut self, name: &str, paths: Node, range: Option<[f64; 2]>) {
        let range = range.filter(|[low, high]| rounded(*low) < rounded(*high));
        self.varied.extend(range.map(|range| {
            format!(
                "\n[[vary]]\n{}{}{}",
                entry("name", &name.into()),
                entry("key", &paths),
                entry("range", &list(range))
            )
        }));
    }

    pub fn block(&self) -> String {
        format!("\n[[species]]\n{}{}", entry("name", &self.species.as_str().into()), self.keys)
    }

    pub fn begin_with(&mut self, animals: f64, source: &str) {
        self.say(source);
        self.set("initial", rounded(animals));
        self.say("This is no estimate: choose the number below which you would call the population lost.");
        self.set(
            "quasi_extinction_threshold",
            if animals < 8.0 { rounded(animals / 4.0) } else { (animals / 4.0).ceil().min(20.0) },
        );
    }

    /// A scenario, and a study of it if anything has an interval.
    pub fn whole(&self, [scenario, study]: [&str; 2], source: &str, has_chance: bool) -> Vec<(String, String)> {
        let opening = |model: &str, title: &str| {
            format!("format = {FORMAT}\nmodel = \"{model}\"\n{}", entry("title", &title.into()))
        };
        let noise = if has_chance {
            ""
        } else {
            "# The counts' variance already holds the chance of births and deaths.\ndemographic_noise = false\n"
        };
        let text = format!(
            "{}\n[simulation]\nyears = {YEARS}\n{noise}{}",
            opening("viability", &format!("From {source}")),
            self.block()
        );
        let response =
            format!("\n[[response]]\nname = \"risk\"\nfield = \"species.{}.quasi_extinction_risk\"\n", self.species);
        let varied = (!self.varied.is_empty()).then(|| {
            let note = comment("Each range is a 95% interval, tried evenly and apart from the others.");
            let tables = self.varied[..self.varied.len().min(MOST_VARIED)].concat();
            let analysis = "\n[[analysis]]\nresponse = \"risk\"\nforest = {}\n";
            (
                study.to_owned(),
                format!(
                    "{}scenario = \"{scenario}\"\n\n{note}{tables}{response}{analysis}",
                    opening("study", &format!("How sure is the risk from {source}?"))
                ),
            )
        });
        [(scenario.to_owned(), text)].into_iter().chain(varied).collect()
    }

    /// One stage that replaces itself each year, so that its fecundity is the growth rate.
    pub fn growth(&mut self, growth: &Growth, counts: &Counts, file: &str) {
        let (sparse, variance, rates, variances) = match growth.best_fit() {
            Some(fit) => (
                log(fit.max_growth_rate),
                fit.residual_variance,
                fit.max_growth_rate_interval.map(|it| it.map(log)),
                fit.residual_variance_interval,
            ),
            None => (growth.mean_log_growth, growth.variance, Some(growth.interval), growth.variance_interval),
        };
        let mean = |sparse: f64| exp(sparse + variance / 2.0).min(1e6);
        let form = growth.best.map_or("the trend".to_owned(), |form| format!("the best form, \"{}\"", form.names().0));
        self.say(&format!(
            "From the {} in {file}, by {form}. One stage replaces itself each year, so its fecundity is the growth \
             rate. The estimate, {}, is that of a typical year; the simulation takes the mean over years, which is \
             higher by exp(variance / 2).",
            counted(counts.0.len(), "count"),
            exact(rounded(exp(sparse)))
        ));
        self.set("survival", 0.0);
        self.set("fecundity", rounded(mean(sparse)));
        self.say(&format!("This gives the logarithm of growth a variance of {}.", exact(rounded(variance))));
        self.set("environment.fecundity_cv", rounded(variation(variance)));
        self.vary("variation", "environment.fecundity_cv", Some(variances.map(variation)));
        match growth.best_fit() {
            Some(fit @ Fit { carrying_capacity: Some(capacity), .. }) => {
                let raised = if fit.form == Form::Ricker {
                    log(mean(sparse)) / sparse
                } else {
                    (mean(sparse) - 1.0) / expm1(sparse)
                };
                let above_one = |sparse: f64| mean(sparse).max(1.00001);
                self.set("density.kind", fit.form.names().0);
                self.set("density.max_growth_rate", rounded(above_one(sparse)));
                self.say(&format!(
                    "Raised likewise from {}, so that a typical year has no growth at that number.",
                    exact(rounded(*capacity))
                ));
                self.set("carrying_capacity", rounded((capacity * raised).min(1e15)));
                self.vary("max_growth_rate", "density.max_growth_rate", rates.map(|it| it.map(above_one)));
                self.vary(
                    "carrying_capacity",
                    "carrying_capacity",
                    fit.carrying_capacity_interval.map(|it| it.map(|end| (end * raised).min(1e15))),
                );
            }
            _ => {
                self.say(
                    "No estimate: the counts show no limit, so this ceiling only keeps lucky futures from growing \
                     without end.",
                );
                self.set(
                    "carrying_capacity",
                    rounded((1000.0 * counts.0.iter().map(|it| it[1]).fold(0.0, f64::max)).min(1e14)),
                );
                self.set("density.kind", "ceiling");
                self.vary("growth_rate", "fecundity", rates.map(|it| it.map(mean)));
            }
        }
        self.begin_with(counts.last()[1], &format!("The count of {}.", exact(counts.last()[0])));
    }

    pub fn stages(&mut self, stages: &[Variation]) {
        self.say("In the order of the file. Survivors move to the next stage each year, and stay in the last.");
        self.set("stages", stages.iter().map(|it| Node::from(it.stage.as_str())).collect::<Node>());
    }

    /// A stage without records has a rate of 0.
    pub fn rates(&mut self, rate: Rate, stages: &[Option<&Variation>], file: &str) {
        let (name, each) =
            (rate.name(), |part: fn(&Variation) -> f64| list(stages.iter().map(|it| it.map_or(0.0, part))));
        let caution = if rate == Rate::Fecundity {
            " The simulation needs young that live to the next census, and daughters alone if it counts only females."
        } else {
            ""
        };
        self.say(&format!("From {file}, with the chance of small numbers taken out of the variation.{caution}"));
        self.set(name, each(|it| it.mean));
        self.set(&format!("environment.{name}_cv"), each(|it| it.cv));
        for (place, it) in stages.iter().enumerate().filter_map(|(place, it)| Some((place, (*it)?))) {
            self.vary(&format!("{}_{name}", it.stage), &format!("{name}[{place}]"), Some(it.mean_interval));
            self.vary(
                &format!("{}_{name}_cv", it.stage),
                &format!("environment.{name}_cv[{place}]"),
                Some(it.cv_interval),
            );
        }
    }
}
