//! An `analysis` solved, and its findings in words.

use super::question::{Findings, Prepared};
use super::read::Counts;
use super::tree::NodeResult;
use super::{HOTHORN, STROBL, cycles, tables};
use crate::models::outbreak::SHOEMAKER;
use crate::models::{Answer, Job};
use crate::report::{Report, Section, Table};
use crate::words::{amount, count, counted, exact, listed, percent};
use crate::{Error, Progress};

pub(super) struct AnalysisJob {
    pub prepared: Option<Prepared>,
    pub counts: Option<Counts>,
    pub seed: u64,
}

struct AnalysisAnswer {
    findings: Findings,
    time_name: String,
}

impl Job for AnalysisJob {
    fn solve(&self, progress: &Progress) -> Result<Box<dyn Answer>, Error> {
        let mut findings =
            self.prepared.as_ref().map(|it| it.answer(self.seed, progress)).transpose()?.unwrap_or_default();
        findings.oscillation =
            self.counts.as_ref().map(|it| it.settings.examine(&it.times, &it.series, progress)).transpose()?;
        Ok(Box::new(AnalysisAnswer {
            findings,
            time_name: self.counts.as_ref().map_or(String::new(), |it| it.time_name.clone()),
        }))
    }

    fn assumptions(&self) -> Vec<Section> {
        let cycles = self.counts.iter().map(|it| {
            format!(
                "Cycles are sought in {} of the columns, against {}. One counts if it is shorter than {} and its peak \
                 is at least {} times its trough.",
                count(it.series.len()),
                it.time_name,
                amount(it.settings.period_limit),
                amount(it.settings.min_ratio)
            )
        });
        vec![Section::new("The table", self.prepared.iter().flat_map(Prepared::in_words).chain(cycles).collect())]
    }

    fn memory(&self) -> f64 {
        let counts = self.counts.as_ref().map_or(0, |it| it.times.len() * it.series.len());
        100.0 * (self.prepared.as_ref().map_or(0, Prepared::cells) + counts) as f64
    }
}

impl NodeResult {
    /// What sends a row to its left and to its right.
    pub fn conditions(&self) -> Option<[String; 2]> {
        let variable = self.variable.as_ref()?;
        Some(match self.threshold {
            Some(threshold) => ["≤", ">"].map(|sign| {
                format!(
                    "{variable} {sign} {}",
                    if exact(threshold).len() > 8 { crate::words::significant(threshold, 4) } else { exact(threshold) }
                )
            }),
            None => [&self.left_levels, &self.right_levels]
                .map(|levels| format!("{variable} is {}", listed(levels.iter().flatten(), "or"))),
        })
    }

    /// The mean, or the share of the last level.
    pub fn outcome(&self) -> f64 {
        self.mean.or_else(|| self.shares.as_ref()?.last().copied()).unwrap_or(0.0)
    }
}

impl Findings {
    pub fn response(&self) -> &str {
        self.columns.first().map_or("", |column| &column.name)
    }

    /// What is predicted: the response, or the chance of its last level.
    pub fn quantity(&self) -> String {
        self.response_levels
            .iter()
            .flat_map(|it| it.last())
            .next()
            .map_or(self.response().to_owned(), |last| format!("the chance that {} is {last}", self.response()))
    }

    /// For each node of the tree, the conditions that lead to it; of two on one side of one predictor, only the later.
    pub fn rules(&self) -> Vec<Vec<String>> {
        let nodes = self.tree.as_ref().map_or(&[][..], |tree| &tree.nodes);
        let mut rules: Vec<Vec<(_, String)>> = vec![Vec::new(); nodes.len()];
        for (number, node) in nodes.iter().enumerate() {
            for (side, (child, condition)) in
                [node.left, node.right].into_iter().flatten().zip(node.conditions().into_iter().flatten()).enumerate()
            {
                let subject = (&node.variable, if node.threshold.is_some() { side } else { 0 });
                rules[child] =
                    rules[number].iter().filter(|it| it.0 != subject).cloned().chain([(subject, condition)]).collect();
            }
        }
        rules.into_iter().map(|rule| rule.into_iter().map(|it| it.1).collect()).collect()
    }

    pub fn sentences(&self) -> Vec<String> {
        let (response, shown) = (self.response(), if self.response_levels.is_some() { percent } else { amount });
        let forest = self.forest.as_ref().map(|forest| {
            let matters = |name: &&String| {
                forest.importance.iter().any(|it| it.variable == **name && it.importance > 2.0 * it.standard_error)
            };
            let score = forest.cross_validation.as_ref().unwrap_or(&forest.out_of_bag);
            let fit = score.accuracy.map(|it| format!(" The forest classes {} of unseen rows rightly.", percent(it)));
            let fit = fit.or(score
                .r_squared
                .map(|it| format!(" The forest explains {} of its variance in unseen rows.", percent(it.max(0.0)))));
            match &forest.ranking.iter().filter(matters).take(3).collect::<Vec<_>>()[..] {
                [] => format!("No predictor clearly matters to {response}."),
                [first] => format!("Only {first} clearly matters to {response}.{}", fit.unwrap_or_default()),
                [first, rest @ ..] => format!(
                    "What matters most to {response} is {first}, then {}.{}",
                    listed(rest, "and"),
                    fit.unwrap_or_default()
                ),
            }
        });
        let tree = self.tree.as_ref().map(|tree| {
            let mut leaves: Vec<_> =
                tree.nodes.iter().zip(self.rules()).filter(|(node, _)| node.left.is_none()).collect();
            leaves.sort_by(|a, b| a.0.outcome().total_cmp(&b.0.outcome()));
            let [lowest, .., highest] = &leaves[..] else { return format!("The tree finds no rule for {response}.") };
            let [high, low] = [highest, lowest]
                .map(|(node, rule)| format!("({}) where {}", shown(node.outcome()), listed(rule, "and")));
            format!("In the tree, {} is highest {high}, and lowest {low}.", self.quantity())
        });
        let regression = self.regression.as_ref().map(|all| {
            let best = &all.models[all.best];
            let terms = if best.terms.is_empty() { "no predictor".to_owned() } else { listed(&best.terms, "and") };
            format!(
                "Of {} for {response}, the best has {terms} ({} of the weight by AIC).",
                counted(all.models.len(), &format!("{} model", all.kind)),
                percent(best.weight)
            )
        });
        let cycles = self.oscillation.as_ref().map(|all| {
            let cycling: Vec<_> = all.series.iter().filter(|it| it.oscillating).flat_map(|it| &it.sine).collect();
            let [period, ratio] = [
                crate::words::span(cycling.iter().map(|it| it.period), amount),
                crate::words::span(cycling.iter().map(|it| it.peak_to_trough_ratio), amount),
            ];
            let how = if cycling.is_empty() {
                String::new()
            } else {
                format!(", with a period of {period} and peaks {ratio} times the troughs")
            };
            format!(
                "{} of {} series {}{how}.",
                count(cycling.len()),
                count(all.series.len()),
                if cycling.len() == 1 { "cycles" } else { "cycle" }
            )
        });
        [forest, tree, regression, cycles].into_iter().flatten().collect()
    }

    pub fn cautions(&self) -> Vec<String> {
        let models = || self.regression.iter().flat_map(|all| &all.models);
        let named = |holds: &dyn Fn(&super::regression::ModelResult) -> bool| {
            Some(listed(models().filter(|it| holds(it)).map(|it| format!("[{}]", it.terms.join(", "))), "and"))
                .filter(|it| !it.is_empty())
        };
        let (is_logistic, response) =
            (self.regression.as_ref().is_some_and(|it| it.kind == "logistic"), self.response());
        let cautions = [
            self.rows_dropped
                .filter(|it| *it > 0)
                .map(|rows| format!("For {response}, {} with a missing value left out.", counted(rows, "row"))),
            self.forest.as_ref().filter(|it| it.is_starved).map(|_| {
                format!(
                    "For {response}, the forest has only {}, so its trees can hardly split and the importances say \
                     little. Add rows, lower forest.min_split and min_leaf, or use a regression.",
                    counted(self.rows.unwrap_or(0), "row")
                )
            }),
            named(&|it| it.separated).map(|models| {
                format!(
                    "For {response}, {models}: the outcomes are perfectly separated, so the coefficients have no \
                     finite estimate."
                )
            }),
            named(&|it| is_logistic && it.dispersion > Some(2.0)).map(|models| {
                format!(
                    "For {response}, {models}: the dispersion is above 2, so the standard errors and AIC are \
                     overconfident."
                )
            }),
            self.oscillation.as_ref().filter(|it| it.strong != it.strong_by_aic_alone).map(|it| {
                let verdict = |is_strong: bool| if is_strong { "strong" } else { "not strong" };
                format!(
                    "By AIC alone the oscillation is {}, but by its size it is {}. AIC alone finds waves in mere \
                     noise.",
                    verdict(it.strong_by_aic_alone),
                    verdict(it.strong)
                )
            }),
            self.oscillation
                .as_ref()
                .map(|all| all.series.iter().filter(|it| it.points < 12).map(|it| &it.name).collect::<Vec<_>>())
                .filter(|it| !it.is_empty())
                .map(|names| {
                    format!(
                        "Too short to test, with under 12 counts before a gap or a zero: {}. An `offset` keeps zeros.",
                        listed(names, "and")
                    )
                }),
        ];
        cautions.into_iter().flatten().collect()
    }
}

impl Answer for AnalysisAnswer {
    fn result(&self) -> serde_json::Value {
        serde_json::json!(self.findings)
    }

    fn headline(&self) -> Vec<String> {
        self.findings.sentences()
    }

    fn warnings(&self) -> Vec<String> {
        self.findings.cautions()
    }

    fn summary(&self) -> Vec<Table> {
        let is_brief =
            |table: &Table| ["importance", "models", "series"].contains(&table.name) && table.rows().len() <= 25;
        tables(&[&self.findings]).into_iter().filter(is_brief).collect()
    }

    fn report(&self, _: &Progress) -> Result<Report, Error> {
        let it = &self.findings;
        let parts = [
            it.tree.as_ref().map(|_| "a conditional inference tree (Hothorn et al. 2006)"),
            it.forest.as_ref().map(|_| {
                "a forest of such trees, sampled without replacement, with permutation importance (Strobl et al. 2007)"
            }),
            it.regression.as_ref().map(|_| "regressions compared by AIC"),
            it.oscillation.as_ref().map(|_| {
                "sine regression of log abundance with a global search for the period, and a valley finder (Shoemaker \
                 et al.)"
            }),
        ];
        let methods = format!(
            "We analysed the table in rewild {}, using {}.",
            env!("CARGO_PKG_VERSION"),
            listed(parts.into_iter().flatten(), "and")
        );
        let figures = it
            .figures("")
            .into_iter()
            .chain(it.oscillation.iter().flat_map(|all| cycles::figures(all, &self.time_name)));
        Ok(Report::new(figures.collect(), tables(&[it]), methods, &[HOTHORN, STROBL, SHOEMAKER]))
    }
}
