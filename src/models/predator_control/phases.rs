//! A plan as a few phases, each with its own tools.

use super::replay::Timetable;
use super::scenario::{Effort, Strategy};
use serde::Serialize;

#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Phase {
    pub from_year: f64,
    /// `None` if it lasts.
    pub to_year: Option<f64>,
    pub strategy: Strategy,
    pub least: Effort,
    pub most: Effort,
}

pub(super) fn phases(timetable: &Timetable) -> Vec<Phase> {
    let runs: Vec<_> = timetable.spells.chunk_by(|a, b| a.effort.strategy() == b.effort.strategy()).collect();
    let each = runs.iter().enumerate().map(|(number, run)| {
        // A tool that starts or stops within a step shows there at part strength.
        let skipped = if run.len() > 4 { [number > 0, number + 1 < runs.len()].map(usize::from) } else { [0; 2] };
        let inner = run[skipped[0]..run.len() - skipped[1]].iter().map(|spell| spell.effort);
        let extreme = |pick: fn(f64, f64) -> f64| {
            let both = |a: Effort, b: Effort| Effort {
                removal_rate: pick(a.removal_rate, b.removal_rate),
                exclosure_share: pick(a.exclosure_share, b.exclosure_share),
            };
            inner.clone().reduce(both).unwrap_or_default()
        };
        Phase {
            from_year: run[0].from_year,
            to_year: runs.get(number + 1).map(|next| next[0].from_year),
            strategy: run[0].effort.strategy(),
            least: extreme(f64::min),
            most: extreme(f64::max),
        }
    });
    each.collect()
}
