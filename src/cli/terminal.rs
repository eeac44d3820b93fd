//! Standard output for answers; standard error for progress, warnings and complaints.

use crate::{Error, Progress};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Once, mpsc};
use std::time::{Duration, Instant};

const REDRAW: Duration = Duration::from_millis(50);
/// A quick run shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);
const BAR_STEPS: u64 = 100_000;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static WATCHING: AtomicBool = AtomicBool::new(false);

/// A reader that has closed its pipe wants no more, which is no fault.
pub(super) fn print(text: &str) -> Result<(), Error> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("the answer could not be written: {error}")))
        }
        _ => Ok(()),
    }
}

fn remark(label: &str, colour: u8, text: &str) {
    let mut out = std::io::stderr().lock();
    let in_colour =
        out.is_terminal() && cfg!(not(windows)) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let label = if in_colour { format!("\x1b[1;{colour}m{label}:\x1b[0m") } else { format!("{label}:") };
    let text = text.replace(|letter: char| letter.is_control() && letter != '\n', " ");
    // There is nowhere left to report a failure to write here.
    let _ = writeln!(out, "{label} {text}");
}

pub(super) fn note(text: &str) {
    remark("note", 36, text);
}

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| remark("warning", 33, warning));
}

pub(super) fn complain(error: &Error) {
    match error {
        Error::Refused(problems) => problems.iter().for_each(|problem| remark("error", 31, &problem.to_string())),
        Error::Interrupted => remark("interrupted", 33, "stopped before the run was finished."),
        other => remark("error", 31, &other.to_string()),
    }
}

/// Does `work` with a progress bar, and cancels it on Ctrl-C. A second Ctrl-C ends the process at once.
pub(super) fn watch<T>(quiet: bool, work: impl FnOnce(&Progress) -> Result<T, Error>) -> Result<T, Error> {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        // Without the handler Ctrl-C still stops the process, only less tidily.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Relaxed) || !WATCHING.load(Relaxed) {
                std::process::exit(super::INTERRUPTED.into());
            }
        });
    });
    let (progress, (finished, is_finished)) = (&Progress::new(), mpsc::channel::<()>());
    INTERRUPTED.store(false, Relaxed);
    WATCHING.store(true, Relaxed);
    let result = std::thread::scope(|scope| {
        scope.spawn(move || follow(progress, quiet, &is_finished));
        let _finished = finished;
        work(progress)
    });
    WATCHING.store(false, Relaxed);
    result
}

fn follow(progress: &Progress, quiet: bool, is_finished: &mpsc::Receiver<()>) {
    let (start, mut bar) = (Instant::now(), None);
    while is_finished.recv_timeout(REDRAW) == Err(mpsc::RecvTimeoutError::Timeout) {
        if INTERRUPTED.load(Relaxed) {
            progress.cancel();
        }
        if !quiet && start.elapsed() > PATIENCE {
            let bar = bar.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left");
                ProgressBar::new(BAR_STEPS).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            });
            let position = (progress.share_done() * BAR_STEPS as f64) as u64;
            let is_new_phase = position < bar.position() || bar.position() == 0;
            bar.set_position(position);
            if is_new_phase {
                bar.reset_eta();
            }
        }
    }
    bar.iter().for_each(ProgressBar::finish_and_clear);
}
