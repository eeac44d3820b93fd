//! One run: from its scenario's answer to its row of the table.

use super::table::Row;
use super::{Response, Study};
use crate::models::Answer;
use crate::models::analysis::oscillation::{MOST_POINTS, Oscillation};
use crate::scenario::KeyPath;
use crate::{Error, Problem, Progress};
use serde_json::{Value, json};

/// Of each run's warnings, this many are kept.
const MOST_WARNINGS: usize = 3;

/// A finished run, with what was wrong with each response and curve; `None` if the run failed.
pub(super) struct Finished {
    pub row: Row,
    pub faults: Option<Vec<Option<Problem>>>,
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
    pub(super) fn finish(&self, position: usize, progress: &Progress) -> Result<Finished, Error> {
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
}
