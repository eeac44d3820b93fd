//! What a study found, as result fields, words and tables.

use super::comparison::Comparison;
use super::maps::Map;
use super::sensitivity::{Index, Summary, Swing};
use super::table::Runs;
use super::{Response, figures};
use crate::models::Answer;
use crate::models::analysis::{self, Findings, data::Data};
use crate::report::{Cell, Report, Table};
use crate::words::{count, counted, listed, percent, span};
use crate::{Error, Progress};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// Beyond this many runs, the rows are only in `runs.csv`.
const MOST_ROWS_IN_RESULT: usize = 10_000;
const SALTELLI: &str = "Saltelli, Annoni, Azzini, Campolongo, Ratto and Tarantola (2010). Variance based sensitivity \
                        analysis of model output.";

/// What is known of one response.
pub(super) struct Measured {
    pub summary: Summary,
    is_yes_or_no: bool,
    pub swings: Option<Vec<Swing>>,
    pub sobol: Option<Vec<Index>>,
    pub comparison: Option<Comparison>,
}

/// All but `runs` are empty until the study is complete.
pub(super) struct StudyAnswer {
    pub runs: Runs,
    pub measured: Vec<Measured>,
    /// Or why the table does not suit the question.
    pub analyses: Vec<Result<Findings, String>>,
    /// For each `heat_map`, one for each alternative.
    pub heat_maps: Vec<Vec<Map>>,
}

impl StudyAnswer {
    pub fn new(runs: Runs, progress: &Progress) -> Result<StudyAnswer, Error> {
        if !runs.is_complete() {
            return Ok(StudyAnswer { runs, measured: Vec::new(), analyses: Vec::new(), heat_maps: Vec::new() });
        }
        let study = &runs.study;
        let measure = |it| Measured {
            summary: runs.summary(it),
            is_yes_or_no: (0..runs.rows.len()).any(|position| runs.response(position, it).is_boolean()),
            swings: runs.swings(it),
            sobol: runs.sobol(it),
            comparison: runs.comparison(it),
        };
        let rows = study.design.independent_points() * study.repeats * study.alternatives.len();
        let data = Data { names: study.columns(), rows, cell: &|row, column| runs.datum(row, column) };
        let analyses = study.analyses.iter().map(|question| match question.prepare(&data) {
            Ok(prepared) => prepared.answer(study.seed.unwrap_or(1), progress).map(Ok),
            Err(fault) => Ok(Err(format!("The analysis of {} is left out: {}.", question.response, fault.message))),
        });
        Ok(StudyAnswer {
            measured: (0..study.responses.len()).map(measure).collect(),
            analyses: analyses.collect::<Result<_, Error>>()?,
            heat_maps: study.heat_maps.iter().map(|it| runs.heat_maps(it)).collect(),
            runs,
        })
    }

    pub fn responses(&self) -> impl Iterator<Item = (&Response, &Measured)> {
        self.runs.study.responses.iter().zip(&self.measured)
    }

    fn failures(&self) -> impl Iterator<Item = (usize, &String)> {
        self.runs.rows.iter().enumerate().filter_map(|(position, row)| Some((position, row.as_ref()?.error.as_ref()?)))
    }

    fn tables(&self) -> Vec<Table> {
        let mut summary = Table::new(
            "summary",
            "The responses, over all runs",
            ["response", "mean", "min", "q05", "median", "q95", "max", "missing"],
        );
        let mut words = Table::new("counts", "How often each word came", ["response", "word", "runs"]);
        let columns = [
            "response",
            "alternative",
            "mean",
            "difference",
            "difference_low",
            "difference_high",
            "share_best",
            "mean_regret",
        ];
        let mut compared = Table::new("comparison", "The alternatives", columns).noted(
            "Differences are from the first, with their 95% interval; those of risks are percentage points. Regret is \
             the shortfall from the best.",
        );
        let mut swings =
            Table::new("swings", "Swings, one thing at a time", ["response", "variable", "lowest", "highest"]);
        let columns = [
            "response",
            "variable",
            "first_order",
            "first_order_low",
            "first_order_high",
            "total",
            "total_low",
            "total_high",
        ];
        let mut sobol = Table::new("sobol", "Shares of the variance", columns)
            .noted("The first order is a variable's share alone; the total includes its interplay with others.");
        let with_interval = |value: Option<f64>, interval: Option<[f64; 2]>| {
            [value, interval.map(|it| it[0]), interval.map(|it| it[1])]
        };
        for (response @ Response { name, .. }, Measured { summary: it, .. }) in self.responses() {
            match &it.counts {
                Some(counts) => {
                    counts.iter().for_each(|(word, runs)| words.push([name.into(), word.into(), (*runs).into()]))
                }
                None => summary.push(
                    [name.into()]
                        .into_iter()
                        .chain([it.mean, it.min, it.q05, it.median, it.q95, it.max].map(|it| response.cell(it)))
                        .chain([it.missing.into()]),
                ),
            }
        }
        for (response @ Response { name, .. }, measured) in self.responses() {
            let cell = |value: Option<f64>| response.cell(value);
            for it in measured.comparison.iter().flat_map(|it| &it.alternatives) {
                let rest = [it.share_best.map_or(Cell::Empty, Cell::Share), cell(it.mean_regret)];
                compared.push(
                    [name.into(), (&it.name).into(), cell(Some(it.mean))]
                        .into_iter()
                        .chain(with_interval(Some(it.difference), it.difference_interval).map(cell))
                        .chain(rest),
                );
            }
            measured.swings.iter().flatten().for_each(|it| {
                swings.push([name.into(), (&it.variable).into(), cell(Some(it.lowest)), cell(Some(it.highest))])
            });
            for it in measured.sobol.iter().flatten() {
                let indices = [
                    with_interval(it.first_order, it.first_order_interval),
                    with_interval(it.total, it.total_interval),
                ];
                sobol.push(
                    [name.into(), (&it.variable).into()]
                        .into_iter()
                        .chain(indices.concat().into_iter().map(Cell::from)),
                );
            }
        }
        [summary, words, compared, swings, sobol].into_iter().filter(|table| table.rows().len() > 0).collect()
    }

    fn heat_map_table(&self) -> Table {
        let mut table = Table::new(
            "heat_maps",
            "The heat maps' cells",
            ["response", "alternative", "x_name", "x", "y_name", "y", "mean", "runs"],
        );
        for map in self.heat_maps.iter().flatten() {
            for (y, x) in (0..map.y.len()).flat_map(|y| (0..map.x.len()).map(move |x| (y, x))) {
                let place = [(&map.x_name).into(), (&map.x[x]).into(), (&map.y_name).into(), (&map.y[y]).into()];
                table.push(
                    [(&map.response).into(), map.alternative.as_ref().into()]
                        .into_iter()
                        .chain(place)
                        .chain([(&map.mean[y][x]).into(), map.runs[y][x].into()]),
                );
            }
        }
        table
    }
}

impl Measured {
    fn sentence(&self, response: &Response) -> String {
        let (name, shown, (gap, unit)) = (&response.name, response.wording(), response.difference_wording());
        if let Some(Comparison { alternatives, best: Some(best), value_of_information, repeats_se }) = &self.comparison
        {
            let (first, it) =
                (&alternatives[0], alternatives.iter().find(|it| it.name == *best).unwrap_or(&alternatives[0]));
            let interval = it
                .difference_interval
                .map_or(String::new(), |[low, high]| format!(" (95% interval {} to {})", gap(low), gap(high)));
            let doubt = if it.difference_interval.is_some_and(|[low, high]| low <= 0.0 && 0.0 <= high) {
                ", which may be chance"
            } else {
                ""
            };
            let against = if it.name == first.name {
                String::new()
            } else {
                format!(
                    ", against {} for {}: a difference of {}{unit}{interval}{doubt}",
                    shown(first.mean),
                    first.name,
                    gap(it.difference)
                )
            };
            let worth = value_of_information.map(|value| {
                let noise = repeats_se.map_or(String::new(), |it| format!(" (noise in a point: {})", gap(it)));
                format!(
                    " It is best at {} of the points; knowing the true one would gain {}{unit}{noise}.",
                    percent(it.share_best.unwrap_or(0.0)),
                    gap(value)
                )
            });
            return format!(
                "For {name}, {best} is best, with a mean of {}{against}.{}",
                shown(it.mean),
                worth.unwrap_or_default()
            );
        }
        let range = match (&self.summary.counts, self.summary.mean) {
            (Some(counts), _) => format!(
                "{name} is {}.",
                listed(counts.iter().map(|(word, runs)| format!("{word} in {}", count(*runs))), "and")
            ),
            (_, Some(share)) if self.is_yes_or_no => {
                format!("{name} is true in {} of the runs.", percent(share))
            }
            (_, Some(mean)) if self.summary.min != self.summary.max => {
                format!(
                    "{name} runs from {}, with a mean of {}.",
                    span([self.summary.min, self.summary.max].into_iter().flatten(), shown),
                    shown(mean)
                )
            }
            (_, mean) => format!("{name} is always {}.", mean.map_or("empty".to_owned(), shown)),
        };
        let widest =
            self.swings.iter().flatten().find(|it| it.lowest < it.highest).map(|it| {
                format!(" It swings most with {} ({} to {}).", it.variable, shown(it.lowest), shown(it.highest))
            });
        let indices = self.sobol.iter().flatten().filter_map(|it| Some((it.total?, &it.variable)));
        let largest = indices
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(total, name)| format!(" Its variance owes most to {name} ({}).", percent(total.min(1.0))));
        range + &widest.or(largest).unwrap_or_default()
    }
}

impl Answer for StudyAnswer {
    fn result(&self) -> Value {
        let (runs, columns, is_complete) = (&self.runs, self.runs.study.columns(), self.runs.is_complete());
        let done = || (0..runs.rows.len()).filter(|position| runs.rows[*position].is_some());
        let row = |position: usize| (0..columns.len()).map(|column| runs.cell(position, column)).collect::<Value>();
        let by_response = |part: fn(&Measured) -> Value| {
            let all: serde_json::Map<_, _> =
                self.responses().map(|(response, it)| (response.name.clone(), part(it))).collect();
            if all.values().all(Value::is_null) { Value::Null } else { all.into() }
        };
        let mut result = json!({
            "points": runs.study.design.points, "runs": runs.rows.len(), "runs_done": done().count(),
            "runs_failed": self.failures().count(), "complete": is_complete, "columns": columns, "rows": null,
            "summary": by_response(|it| json!(it.summary)), "swings": by_response(|it| json!(it.swings)),
            "sobol": by_response(|it| json!(it.sobol)), "comparison": by_response(|it| json!(it.comparison)),
            "analyses": is_complete.then(|| self.analyses.iter().map(|it| it.as_ref().ok()).collect::<Vec<_>>()),
            "heat_maps": is_complete.then(|| self.heat_maps.iter().flatten().collect::<Vec<_>>()),
        });
        result["rows"] = (runs.rows.len() <= MOST_ROWS_IN_RESULT).then(|| done().map(row).collect::<Value>()).into();
        result
    }

    fn headline(&self) -> Vec<String> {
        let (study, done) = (&self.runs.study, self.runs.rows.iter().flatten().count());
        if !self.runs.is_complete() {
            return vec![format!(
                "{} of {} are done. Put all shards' journals in one folder, and run the study once more for its \
                 answer.",
                count(done),
                study.size_in_words()
            )];
        }
        let each = self.responses().map(|(response, it)| it.sentence(response));
        [format!("{}.", study.size_in_words())]
            .into_iter()
            .chain(each)
            .chain(self.analyses.iter().flatten().flat_map(Findings::sentences))
            .collect()
    }

    fn warnings(&self) -> Vec<String> {
        let (study, mut kinds) = (&self.runs.study, BTreeMap::<String, (usize, &String)>::new());
        let failed = self.failures().next().map(|(position, message)| {
            let (failed, point) =
                (counted(self.failures().count(), "run"), study.point_in_words(study.run_at(position)));
            format!("{failed} failed, and left empty responses. The first was {point}: {message}")
        });
        let stored = self.runs.other_version.as_ref().map(|version| {
            format!("These runs were made by rewild {version}. To make them afresh, choose another folder.")
        });
        // Warnings that differ only in their numbers are one kind.
        for warning in self.runs.rows.iter().flatten().flat_map(|row| &row.warnings) {
            kinds
                .entry(warning.chars().filter(|it| it.is_alphabetic()).take(50).collect())
                .or_insert((0, warning))
                .0 += 1;
        }
        let mut kinds: Vec<_> = kinds.into_values().collect();
        kinds.sort_by_key(|(runs, _)| std::cmp::Reverse(*runs));
        let from_runs = kinds
            .into_iter()
            .take(8)
            .map(|(runs, warning)| format!("{} had a warning like this: {warning}", counted(runs, "run")));
        let analyses = self
            .analyses
            .iter()
            .flat_map(|it| it.as_ref().map_or_else(|cause| vec![cause.clone()], Findings::cautions));
        let cycling =
            |field: &str| study.responses.iter().position(|it| it.oscillation.is_some() && it.field.text == field);
        let verdicts = cycling("strong").zip(cycling("strong_by_aic_alone")).map(|(ours, theirs)| {
            (0..self.runs.rows.len())
                .filter(|it| self.runs.response(*it, ours) != self.runs.response(*it, theirs))
                .count()
        });
        let verdicts = verdicts.filter(|runs| *runs > 0).map(|runs| {
            format!(
                "The two verdicts on cycles differ in {}. AIC alone finds waves in mere noise.",
                counted(runs, "run")
            )
        });
        let is_holed = |map: &&super::maps::Map| {
            5 * map.runs.iter().flatten().filter(|it| **it == 0).count() > map.x.len() * map.y.len()
        };
        let holed = self.heat_maps.iter().flatten().find(is_holed).map(|map| {
            format!(
                "The heat map of {} has many empty cells, across which no contour is drawn. Use design.kind = \
                 \"grid\", more points, or fewer bins.",
                map.response
            )
        });
        failed.into_iter().chain(stored).chain(holed).chain(from_runs).chain(analyses).chain(verdicts).collect()
    }

    fn summary(&self) -> Vec<Table> {
        self.tables()
    }

    fn is_complete(&self) -> bool {
        self.runs.is_complete()
    }

    fn folder(&self) -> Option<&std::path::Path> {
        self.runs.folder.as_deref()
    }

    fn report(&self, progress: &Progress) -> Result<Report, Error> {
        let study = &self.runs.study;
        let findings: Vec<&Findings> = self.analyses.iter().flatten().collect();
        let parts = [
            (study.has_alternatives() && study.seed.is_some())
                .then_some(" Alternatives shared their random numbers, and were compared by paired differences."),
            self.measured
                .iter()
                .any(|it| it.sobol.is_some())
                .then_some(" Sobol indices follow Saltelli et al. (2010), with intervals from 1,000 bootstrap draws."),
            (!findings.is_empty()).then_some(
                " Trees and forests are those of conditional inference (Hothorn et al. 2006; Strobl et al. 2007).",
            ),
        ];
        let (model, version) = (study.alternatives[0].1.model.name, env!("CARGO_PKG_VERSION"));
        let methods = format!(
            "We made {} of the {model} model in rewild {version}, in {}.{}",
            study.size_in_words(),
            study.design.kind.in_words(),
            parts.into_iter().flatten().collect::<String>()
        );
        let references =
            [parts[1].and(Some(SALTELLI)), parts[2].and(Some(analysis::HOTHORN)), parts[2].and(Some(analysis::STROBL))];
        let rest = [self.heat_map_table(), self.runs.table()].into_iter().filter(|table| table.rows().len() > 0);
        let tables = self.tables().into_iter().chain(analysis::tables(&findings)).chain(rest).collect();
        let references: Vec<&str> = references.into_iter().flatten().collect();
        Ok(Report {
            files: self.runs.files()?,
            ..Report::new(figures::figures(self, progress)?, tables, methods, &references)
        })
    }
}
