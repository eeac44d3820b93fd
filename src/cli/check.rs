//! `rewild check`: how the scenario was understood, and the size of the job.

use super::terminal;
use crate::report::text;
use crate::study::Placement;
use crate::words::{bytes, duration};
use crate::{Error, Progress, Scenario};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

const GLANCE: Duration = Duration::from_millis(20);
/// A run is timed for this long once it is under way, and given up on after `LONGEST_TRIAL`.
const TRIAL: Duration = Duration::from_millis(600);
const LONGEST_TRIAL: Duration = Duration::from_secs(5);

pub(super) fn check(scenario: &Scenario) -> Result<(), Error> {
    let (seconds, outcome) = trial(scenario);
    let warnings = match outcome {
        Ok(outcome) => outcome.warnings().to_vec(),
        Err(Error::Interrupted) => scenario.origin.warnings.clone(),
        Err(error) => return Err(error),
    };
    let sections: Vec<String> = scenario.origin.assumptions.iter().map(text::section).collect();
    let time = match seconds {
        None => format!("much longer than {} seconds", LONGEST_TRIAL.as_secs()),
        Some(..1.0) => "under a second".to_owned(),
        Some(seconds) => format!("about {}", duration(seconds)),
    };
    // The program itself takes about 10 MB.
    let memory = bytes(1e7 + scenario.job.memory());
    terminal::print(&format!(
        "No problems found. This is how the {} model was understood.\n\n{}\n\
         A run will take {time} on this computer, and about {memory} of memory.\n",
        scenario.model(),
        sections.join("\n")
    ))?;
    terminal::warn(&warnings);
    Ok(())
}

/// Starts the real run and watches how fast it goes, which holds for any model and any computer.
fn trial(scenario: &Scenario) -> (Option<f64>, Result<crate::Outcome, Error>) {
    let (progress, start, (finished, is_finished)) = (&Progress::new(), Instant::now(), mpsc::channel::<()>());
    let watch = move || {
        let (mut since, mut from, mut last) = (start, 0.0, 0.0);
        while is_finished.recv_timeout(GLANCE) == Err(RecvTimeoutError::Timeout) {
            let done = progress.share_done();
            if last == 0.0 || done < last || done == 1.0 {
                (since, from) = (Instant::now(), done);
            }
            last = done;
            let is_measured = since.elapsed() > TRIAL && done > from;
            if is_measured || start.elapsed() > LONGEST_TRIAL {
                progress.cancel();
                return is_measured.then(|| {
                    start.elapsed().as_secs_f64() + since.elapsed().as_secs_f64() * (1.0 - done) / (done - from)
                });
            }
        }
        Some(start.elapsed().as_secs_f64())
    };
    std::thread::scope(|scope| {
        let watcher = scope.spawn(watch);
        let outcome = scenario.run_at(&Placement { is_trial: true, ..Placement::default() }, progress);
        drop(finished);
        (watcher.join().unwrap_or(None), outcome)
    })
}
