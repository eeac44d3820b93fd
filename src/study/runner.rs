//! Does the runs that are missing, costliest first, and journals each as it ends.

use super::Study;
use super::answer::StudyAnswer;
use super::journal::{self, Journal};
use super::row::Finished;
use super::table::{Row, Runs};
use crate::models::Answer;
use crate::report::folder::Folder;
use crate::{Error, Problem, Progress};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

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

impl Study {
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

/// A study whose journal is open.
pub(crate) struct Underway {
    runs: Runs,
    /// The positions that were missing at the start, costliest first.
    pub waiting: Vec<usize>,
    journal: Option<Journal>,
    /// Where journals are read from.
    source: Option<PathBuf>,
}

impl Underway {
    pub(super) fn begin(study: Arc<Study>, placement: &Placement, progress: &Progress) -> Result<Underway, Error> {
        let source = placement.folder.clone().or(study.folder.clone());
        let runs = Runs { folder: source.clone().filter(|_| !placement.is_trial), ..Runs::empty(study.clone()) };
        let mut it = Underway { runs, waiting: Vec::new(), journal: None, source };
        it.read_journals()?;
        it.runs.folder.as_deref().map(|folder| Folder::open(folder, &[])).transpose()?;
        it.waiting =
            (0..study.runs()).filter(|run| placement.shard.has(*run) && it.runs.rows[*run].is_none()).collect();
        if it.waiting.is_empty() {
            return Ok(it);
        }
        it.waiting.sort_by(|a, b| study.effort(*b).total_cmp(&study.effort(*a)));
        let is_fresh = it.runs.rows.iter().flatten().all(|row| row.error.is_some());
        let tried = if is_fresh { study.try_fields(&mut it.waiting, progress)? } else { Vec::new() };
        it.journal = it
            .runs
            .folder
            .as_deref()
            .map(|folder| Journal::open(folder, placement.shard, study.fingerprint))
            .transpose()?;
        it.keep_all(tried).map(|()| it)
    }

    fn read_journals(&mut self) -> Result<(), Error> {
        if let Some(folder) = &self.source {
            self.runs.other_version = journal::read_all(folder, self.runs.study.fingerprint, &mut self.runs.rows)?;
        }
        Ok(())
    }

    fn close_journal(&mut self) -> Result<(), Error> {
        self.journal.take().map_or(Ok(()), Journal::close)
    }

    /// Says whether it is safe to go on.
    fn keep(&mut self, position: usize, row: Row) -> bool {
        let is_safe = self.journal.as_mut().is_none_or(|journal| journal.add(position, &row));
        self.runs.rows[position] = Some(row);
        is_safe
    }

    fn keep_all(&mut self, rows: Vec<(usize, Row)>) -> Result<(), Error> {
        let unwritten =
            rows.into_iter().map(|(position, row)| self.keep(position, row)).filter(|is_safe| !is_safe).count();
        if unwritten > 0 { self.close_journal() } else { Ok(()) }
    }

    /// Takes in rows that were made on another machine.
    pub fn record(&mut self, rows: &str) -> Result<(), Error> {
        let rows = serde_json::from_str::<Vec<(usize, Row)>>(rows)
            .ok()
            .filter(|rows| rows.iter().all(|it| it.0 < self.runs.rows.len()));
        self.keep_all(rows.ok_or_else(|| Error::Failed("a worker sent rows that are not this study's".to_owned()))?)
    }

    /// Does here whatever is still missing.
    pub fn answer(mut self, progress: &Progress) -> Result<Box<dyn Answer>, Error> {
        let (study, next) = (self.runs.study.clone(), AtomicUsize::new(0));
        let waiting: Vec<usize> = self.waiting.iter().copied().filter(|it| self.runs.rows[*it].is_none()).collect();
        let (unit, shared) = (waiting.iter().map(|it| study.effort(*it)).sum::<f64>() / 1e12, Mutex::new(&mut self));
        progress.begin(1e12 as usize);
        // A run for each thread. Towards the end, idle threads help with the replicates of those that are left.
        let ends = rayon::broadcast(|_| {
            while let Some(&position) = waiting.get(next.fetch_add(1, Relaxed)) {
                let row = study.finish(position, &progress.beside())?.row;
                if !shared.lock().unwrap_or_else(PoisonError::into_inner).keep(position, row) {
                    next.fetch_max(waiting.len(), Relaxed);
                }
                progress.advance((study.effort(position) / unit) as usize)?;
            }
            Ok(())
        });
        self.close_journal()?;
        ends.into_iter().collect::<Result<(), Error>>()?;
        if !self.runs.is_complete() {
            // Other shards may have finished meanwhile.
            self.read_journals()?;
        }
        if let Some(folder) = self.runs.folder.as_deref().filter(|_| self.runs.is_complete()) {
            Folder::open(folder, &[])?.add(&self.runs.files()?, progress)?;
        }
        Ok(Box::new(StudyAnswer::new(self.runs, progress)?))
    }
}
