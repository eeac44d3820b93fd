//! Does the runs that are missing, costliest first, and journals each as it ends.

use super::journal::{self, Journal};
use super::table::{Row, Runs};
use super::{Response, Study};
use crate::models::Answer;
use crate::models::analysis::oscillation::{MOST_POINTS, Oscillation};
use crate::report::folder::Folder;
use crate::scenario::KeyPath;
use crate::{Error, Problem, Progress};
use serde_json::{Value, json};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

/// Of each run's warnings, this many are kept.
const MOST_WARNINGS: usize = 3;

/// A share of the runs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    /// From 0.
    pub number: usize,
    pub count: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Placement {
    /// In place of the study's own.
    pub folder: Option<PathBuf>,
    pub shard: Shard,
    /// Reads the journals, but writes nothing.
    pub is_trial: bool,
}

impl Default for Shard {
    fn default() -> Shard {
        Shard { number: 0, count: 1 }
    }
}

impl Shard {
    pub fn has(self, position: usize) -> bool {
        position % self.count == self.number
    }
}

impl std::str::FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        let parts = text.split_once('/').and_then(|(number, count)| {
            Some((number.trim().parse::<usize>().ok()?.checked_sub(1)?, count.trim().parse().ok()?))
        });
        parts
            .filter(|(number, count)| number < count)
            .map(|(number, count)| Shard { number, count })
            .ok_or("expected I/N, with I from 1 to N, such as 2/8")
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}/{}", self.number + 1, self.count)
    }
}

/// A finished run, with what was wrong with each response and curve; `None` if the run failed.
struct Finished {
    row: Row,
    faults: Option<Vec<Option<Problem>>>,
}

impl Response {
    pub(super) fn cycles(&self, answer: &dyn Answer, progress: &Progress) -> Result<Option<Oscillation>, Error> {
        let Some((species, settings)) = &self.oscillation else { return Ok(None) };
        let totals = answer
            .yearly_totals(&species.text)
            .ok_or_else(|| species.problem("the scenario simulates no species of this name"))?;
        if totals.len() > MOST_POINTS {
            return Err(species.problem(&format!("cycles can be sought in at most {MOST_POINTS} years")).into());
        }
        let series: Vec<_> = (0..totals[0].len())
            .map(|it| (format!("replicate {}", it + 1), totals.iter().map(|year| Some(year[it])).collect()))
            .collect();
        settings.examine(&(0..totals.len()).map(|year| year as f64).collect::<Vec<_>>(), &series, progress).map(Some)
    }

    fn tests_as(&self, other: &Response) -> bool {
        self.oscillation
            .as_ref()
            .zip(other.oscillation.as_ref())
            .is_some_and(|(a, b)| a.0.text == b.0.text && a.1 == b.1)
    }
}

fn single(path: &KeyPath, result: &Value) -> Result<Value, Problem> {
    match path.in_result(result)? {
        Value::Array(_) => {
            Err(path.problem("this is a list; pick one item, as [0] or [-1], or trace it with [[curves]]"))
        }
        Value::Object(fields) => {
            Err(path
                .problem(&format!("this is a group of fields; go on to {}", crate::words::listed(fields.keys(), "or"))))
        }
        value => Ok(value.clone()),
    }
}

fn numbers(path: &KeyPath, result: &Value) -> Result<Vec<Option<f64>>, Problem> {
    match path.in_result(result)? {
        Value::Null => Ok(Vec::new()),
        Value::Array(items) if items.iter().all(|it| it.is_number() || it.is_null() || it.is_boolean()) => {
            Ok(items.iter().map(super::table::as_number).collect())
        }
        _ => Err(path.problem("expected a list of numbers there")),
    }
}

impl Study {
    fn finish(&self, position: usize, progress: &Progress) -> Result<Finished, Error> {
        let solved =
            self.scenario_of(self.run_at(position)).and_then(|it| Ok((it.model.solve(progress)?, it.warnings)));
        // A plan that is cut short still answers, but that is no finished run.
        progress.check()?;
        let (answer, warnings) = match solved {
            Ok(solved) => solved,
            Err(error) => {
                let message =
                    if let Error::Refused(problems) = &error { problems[0].message.clone() } else { error.to_string() };
                return Ok(Finished {
                    row: Row {
                        values: vec![Value::Null; self.responses.len()],
                        error: Some(message),
                        ..Row::default()
                    },
                    faults: None,
                });
            }
        };
        let (result, mut tests, mut faults) = (answer.result(), Vec::<Result<Value, Problem>>::new(), Vec::new());
        let mut row = Row {
            warnings: warnings.into_iter().chain(answer.warnings()).take(MOST_WARNINGS).collect(),
            ..Row::default()
        };
        for (number, response) in self.responses.iter().enumerate() {
            let first = self.responses.iter().position(|it| it.tests_as(response)).unwrap_or(number);
            tests.push(match (first == number).then(|| response.cycles(&*answer, progress)).transpose() {
                Ok(test) => Ok(json!(test)),
                Err(Error::Refused(mut problems)) => Err(problems.remove(0)),
                Err(other) => return Err(other),
            });
            let value = tests[first]
                .as_ref()
                .map_err(Problem::clone)
                .and_then(|test| single(&response.field, if test.is_null() { &result } else { test }));
            faults.push(value.as_ref().err().cloned());
            row.values.push(value.unwrap_or_default());
        }
        for curves in &self.curves {
            let points = numbers(&curves.y, &result).and_then(|y| {
                let x = curves
                    .x
                    .as_ref()
                    .map_or_else(|| Ok((0..y.len()).map(|it| Some(it as f64)).collect()), |x| numbers(x, &result))?;
                if x.len() != y.len() && !y.is_empty() {
                    return Err(curves.y.problem(&format!("this list has {} items, but `x` has {}", y.len(), x.len())));
                }
                Ok(x.into_iter().zip(y).filter_map(|(x, y)| Some([x?, y?])).collect())
            });
            faults.push(points.as_ref().err().cloned());
            row.curves.push(points.unwrap_or_default());
        }
        Ok(Finished { row, faults: Some(faults) })
    }

    fn effort(&self, position: usize) -> f64 {
        let run = self.run_at(position);
        self.efforts[run.point * self.alternatives.len() + run.alternative].into()
    }

    /// Does the cheapest runs, one for each alternative if need be, until every field has been found in some result.
    fn try_fields(&self, waiting: &mut Vec<usize>, progress: &Progress) -> Result<Vec<(usize, Row)>, Error> {
        let (mut done, mut unknown): (_, Option<Vec<Option<Problem>>>) = (Vec::new(), None);
        for alternative in 0..self.alternatives.len() {
            // An alternative may have no run in this shard, so its first in the whole table has to do.
            for _ in 0..5 {
                let position = waiting
                    .iter()
                    .rposition(|it| self.run_at(*it).alternative == alternative)
                    .map(|it| waiting.remove(it));
                let Finished { row, faults } = self.finish(position.unwrap_or(alternative), &progress.beside())?;
                done.extend(position.map(|position| (position, row)));
                if let Some(faults) = faults {
                    unknown = Some(unknown.map_or(faults.clone(), |earlier| {
                        earlier.into_iter().zip(faults).map(|(earlier, now)| now.and(earlier)).collect()
                    }));
                    break;
                }
            }
            if unknown.as_ref().is_some_and(|faults| faults.iter().all(Option::is_none)) {
                break;
            }
        }
        let mut problems: Vec<Problem> = unknown.into_iter().flatten().flatten().collect();
        problems.dedup();
        if problems.is_empty() { Ok(done) } else { Err(Error::Refused(problems)) }
    }
}

pub(super) fn run(study: Arc<Study>, placement: &Placement, progress: &Progress) -> Result<Runs, Error> {
    let (mut runs, folder) = (Runs::empty(study.clone()), placement.folder.as_deref().or(study.folder.as_deref()));
    let read =
        |rows: &mut [Option<Row>]| folder.map_or(Ok(()), |folder| journal::read_all(folder, study.fingerprint, rows));
    read(&mut runs.rows)?;
    let (mut waiting, output): (Vec<usize>, _) = (
        (0..study.runs()).filter(|it| placement.shard.has(*it) && runs.rows[*it].is_none()).collect(),
        folder.filter(|_| !placement.is_trial),
    );
    output.map(|folder| Folder::open(folder, &[])).transpose()?;
    waiting.sort_by(|a, b| study.effort(*b).total_cmp(&study.effort(*a)));
    let is_fresh = !waiting.is_empty() && runs.rows.iter().flatten().all(|row| row.error.is_some());
    let tried = if is_fresh { study.try_fields(&mut waiting, progress)? } else { Vec::new() };

    let journal = output
        .filter(|_| is_fresh || !waiting.is_empty())
        .map(|folder| Journal::open(folder, placement.shard, study.fingerprint))
        .transpose()?;
    let (record, next) = (Mutex::new((journal, &mut runs.rows)), AtomicUsize::new(0));
    let keep = |position: usize, row: Row| {
        let (journal, rows) = &mut *record.lock().unwrap_or_else(PoisonError::into_inner);
        if journal.as_mut().is_some_and(|journal| !journal.add(position, &row)) {
            next.fetch_max(waiting.len(), Relaxed);
        }
        rows[position] = Some(row);
    };
    tried.into_iter().for_each(|(position, row)| keep(position, row));
    let unit = waiting.iter().map(|it| study.effort(*it)).sum::<f64>() / 1e12;
    progress.begin(1e12 as usize);
    // A run for each thread. Towards the end, idle threads help with the replicates of those that are left.
    let ends = rayon::broadcast(|_| {
        while let Some(&position) = waiting.get(next.fetch_add(1, Relaxed)) {
            keep(position, study.finish(position, &progress.beside())?.row);
            progress.advance((study.effort(position) / unit) as usize)?;
        }
        Ok(())
    });
    record.into_inner().unwrap_or_else(PoisonError::into_inner).0.map_or(Ok(()), Journal::close)?;
    ends.into_iter().collect::<Result<(), Error>>()?;
    if !runs.is_complete() {
        // Other shards may have finished meanwhile.
        read(&mut runs.rows)?;
    }
    if let Some(folder) = output.filter(|_| runs.is_complete()) {
        Folder::open(folder, &[])?.add(&runs.files()?, progress)?;
    }
    runs.folder = output.map(PathBuf::from);
    Ok(runs)
}
