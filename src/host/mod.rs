//! What the R and Python packages call. Requests and replies are JSON, so both are thin and say the same things.
//! It is no part of the promised interface, and may change in any release.

mod travel;

use crate::report::{self, Cell, Report, folder::Folder};
use crate::study::{Placement, Underway};
use crate::{Error, Outcome, Problem, Progress, Scenario};
use serde::Deserialize;
use serde_json::{Value, json};
use std::path::PathBuf;
use std::sync::{Mutex, OnceLock, PoisonError, mpsc};
use std::time::Duration;

/// Of the engine.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
/// How often the host is asked whether its user has pressed Ctrl-C.
const GLANCE: Duration = Duration::from_millis(50);

/// One scenario, and then its outcome.
#[derive(Default)]
pub struct Session {
    scenario: OnceLock<Scenario>,
    /// A study whose runs are being done elsewhere.
    underway: Mutex<Option<Underway>>,
    outcome: OnceLock<Outcome>,
    report: OnceLock<Report>,
}

#[derive(Clone, Deserialize, serde::Serialize)]
struct Input {
    /// One of these two.
    path: Option<PathBuf>,
    text: Option<String>,
    overrides: Vec<String>,
}

#[derive(Deserialize)]
struct Envelope {
    threads: Option<usize>,
    #[serde(flatten)]
    request: Request,
}

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "snake_case")]
enum Request {
    Run {
        input: Input,
        out: Option<PathBuf>,
    },
    Tables,
    Figures,
    Page,
    WriteReport {
        folder: PathBuf,
    },
    WriteExample {
        name: String,
        folder: PathBuf,
    },
    /// Opens a study's journal, and says what is left to do and which files that needs.
    Begin {
        input: Input,
        out: Option<PathBuf>,
    },
    /// On a worker: opens the study, once its files are in the places that `Places` gave.
    Arrive {
        ticket: travel::Ticket,
        folder: PathBuf,
    },
    Places {
        ticket: travel::Ticket,
        folder: PathBuf,
    },
    DoRuns {
        positions: Vec<usize>,
    },
    Record {
        rows: String,
    },
    End {
        out: Option<PathBuf>,
    },
    /// Gives up a study that was begun, so that another may take its journal.
    Leave,
}

impl Input {
    fn open(&self) -> Result<Scenario, Error> {
        let overrides: Vec<&str> = self.overrides.iter().map(String::as_str).collect();
        match &self.path {
            Some(path) => Scenario::open(path, &overrides),
            None => Scenario::parse(self.text.as_deref().unwrap_or_default(), &overrides),
        }
    }
}

fn misuse() -> Error {
    Error::Failed("the rewild package and its engine disagree; install it again".to_owned())
}

fn complaint(error: Error) -> Value {
    // The user never saw the text that a list or a dict became, so its lines would mean nothing.
    let placed = |it: Problem| Problem { line: it.line.filter(|_| it.file.is_some()), ..it };
    let (kind, problems) = match &error {
        Error::Refused(problems) => ("refused", problems.iter().cloned().map(placed).collect()),
        Error::Failed(_) => ("failed", Vec::new()),
        Error::Interrupted => ("interrupted", Vec::new()),
    };
    let each = |it: &Problem| json!({"file": it.file.as_ref().map(|it| it.to_string_lossy()), "line": it.line, "key": it.key, "message": it.message, "suggestion": it.suggestion});
    let listed: Vec<Value> = problems.iter().map(each).collect();
    let message = if problems.is_empty() { error } else { Error::Refused(problems) }.to_string();
    json!({"error": {"kind": kind, "message": message, "problems": listed}})
}

fn columns(table: &report::Table) -> Value {
    let value = |cell: &Cell| match cell {
        Cell::Empty => Value::Null,
        Cell::Text(text) => json!(text),
        Cell::Whole(whole) => json!(whole),
        Cell::Number(number) | Cell::Share(number) => json!(number),
    };
    let values: Vec<Value> =
        (0..table.columns.len()).map(|column| table.rows().map(|row| value(&row[column])).collect()).collect();
    json!({"name": table.name, "columns": table.columns, "values": values})
}

impl Session {
    /// Replies `{"ok": ...}` or `{"error": ...}`. The work is done on other threads, and is cancelled once
    /// `is_interrupted`, which is called on this one, says so.
    pub fn ask(&self, request: &str, mut is_interrupted: impl FnMut() -> bool) -> String {
        let (progress, (finished, is_finished)) = (&Progress::new(), mpsc::channel::<()>());
        let work = move || {
            let _finished = finished;
            let Envelope { threads, request } = serde_json::from_str(request).map_err(|_| misuse())?;
            // A pool for each request, because a shared one would not survive the host's forking.
            crate::threads::with(threads, || self.obey(request, progress))
        };
        let reply = std::thread::scope(|scope| {
            let worker = scope.spawn(work);
            while is_finished.recv_timeout(GLANCE) == Err(mpsc::RecvTimeoutError::Timeout) {
                if progress.check().is_ok() && is_interrupted() {
                    progress.cancel();
                }
            }
            worker
                .join()
                .unwrap_or_else(|_| Err(Error::Failed("rewild met a fault of its own; please report it".to_owned())))
        });
        progress.check().and(reply).map_or_else(complaint, |reply| json!({"ok": reply})).to_string()
    }

    fn obey(&self, request: Request, progress: &Progress) -> Result<Value, Error> {
        let underway = || self.underway.lock().unwrap_or_else(PoisonError::into_inner);
        let placed = |out: &Option<PathBuf>| {
            out.as_deref().map(|path| Folder::open(path, &report::MAIN_FILES)).transpose()?;
            Ok::<_, Error>(Placement { folder: out.clone(), ..Placement::default() })
        };
        Ok(match request {
            Request::Run { input, out } => {
                self.finish(input.open()?.run_at(&placed(&out)?, progress)?, out, progress)?
            }
            Request::Tables => self.report(progress)?.tables.iter().map(columns).collect(),
            Request::Figures => self.report(progress)?.figures.iter().filter_map(report::shapes::of).collect(),
            Request::Page => self.outcome()?.page(self.report(progress)?).into(),
            Request::WriteReport { folder } => {
                json!(self.outcome()?.write_into(&Folder::open(&folder, &report::MAIN_FILES)?, progress)?)
            }
            Request::WriteExample { name, folder } => {
                crate::catalogue::write_example(&name, &folder)?.to_string_lossy().into()
            }
            Request::Begin { input, out } => {
                let scenario = input.open()?;
                let begun = travel::study(&scenario)?.begin(&placed(&out)?, progress)?;
                let reply = json!({"ticket": travel::Ticket::new(&input, &scenario)?, "waiting": begun.waiting});
                (*underway(), _) = (Some(begun), self.scenario.set(scenario));
                reply
            }
            Request::Places { ticket, folder } => json!(ticket.places(&folder)),
            Request::Arrive { ticket, folder } => json!(self.scenario.set(ticket.open(&folder)?).is_ok()),
            Request::DoRuns { positions } => travel::study(self.scenario()?)?.do_runs(&positions, progress)?.into(),
            Request::Record { rows } => json!(underway().as_mut().ok_or_else(misuse)?.record(&rows)?),
            Request::End { out } => {
                let answer = underway().take().ok_or_else(misuse)?.answer(progress)?;
                self.finish(Outcome::new(self.scenario()?.origin.clone(), answer), out, progress)?
            }
            Request::Leave => json!(underway().take().is_some()),
        })
    }

    fn scenario(&self) -> Result<&Scenario, Error> {
        self.scenario.get().ok_or_else(misuse)
    }

    fn outcome(&self) -> Result<&Outcome, Error> {
        self.outcome.get().ok_or_else(misuse)
    }

    /// Made only when asked for, since it may take longer than the run.
    fn report(&self, progress: &Progress) -> Result<&Report, Error> {
        match self.report.get() {
            Some(report) => Ok(report),
            None => self.outcome()?.answer.report(progress).map(|report| self.report.get_or_init(|| report)),
        }
    }

    fn finish(&self, outcome: Outcome, out: Option<PathBuf>, progress: &Progress) -> Result<Value, Error> {
        progress.check()?;
        out.map(|path| outcome.write_into(&Folder::open(&path, &report::MAIN_FILES)?, progress)).transpose()?;
        let outcome = self.outcome.get_or_init(|| outcome);
        Ok(json!({"json": outcome.to_json(), "text": outcome.to_string()}))
    }
}
