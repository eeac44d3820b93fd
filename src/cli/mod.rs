//! The command line: arguments, what is printed where, and the exit status.

mod check;
mod schema;
mod slurm;
mod starters;
mod terminal;

use crate::report::{MAIN_FILES, folder::Folder};
use crate::study::{Placement, Shard, StudyJob};
use crate::{Error, Problem, Scenario};
use clap::{Args, CommandFactory, Parser, Subcommand};
use std::ffi::OsString;
use std::path::PathBuf;

const FAILED: u8 = 1;
const REFUSED: u8 = 2;
const INTERRUPTED: u8 = 130;

/// Will a population persist, and what would help? Simulation and planning for species recovery.
#[derive(Parser)]
#[command(
    name = "rewild",
    version,
    after_help = "Exit status: 0 answered, 1 the run failed, 2 input refused, 130 interrupted."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a scenario or a RAMAS Metapop model, and print the answer
    Run(Run),
    /// List the examples, or write one out, commented and ready to edit
    New {
        /// The example's name
        example: Option<String>,
        /// Where to write it
        #[arg(default_value = ".")]
        dir: PathBuf,
    },
    /// Find every problem in a scenario, and say how it was understood and how large the job is
    Check(Input),
    /// Write a RAMAS Metapop model (.mp) as a readable scenario
    Import {
        /// The model file, with its side files beside it
        file: PathBuf,
        /// Where to write the scenario
        #[arg(long, value_name = "DIR", default_value = ".")]
        out: PathBuf,
    },
    /// Write, and on request submit, Slurm jobs that run a study on a cluster
    Slurm(slurm::Slurm),
    /// Print a JSON Schema of scenarios, for editors
    Schema {
        /// Only this model's
        model: Option<String>,
        /// Print the reference of keys instead
        #[arg(long)]
        markdown: bool,
    },
    /// Print a script that completes rewild's commands in a shell
    Completions { shell: clap_complete::Shell },
}

/// A scenario, and changes to it.
#[derive(Args)]
struct Input {
    /// A scenario (.toml) or a RAMAS Metapop model (.mp)
    scenario: PathBuf,
    /// Change one key, as in --set species.parrot.initial=60; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Leave out a key, a table or an item of a list, before any --set; may be repeated
    #[arg(long, value_name = "KEY")]
    unset: Vec<String>,
    /// Another seed gives other random futures [default: the scenario's, or 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Futures to simulate [default: the scenario's]
    #[arg(long, value_name = "N")]
    replicates: Option<u64>,
    /// Threads to use; the answer does not depend on them [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Args)]
struct Run {
    #[command(flatten)]
    input: Input,
    /// Write report.html, result.json, tables and figures into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the whole result as one JSON object
    #[arg(long)]
    json: bool,
    /// Show no progress bar and no warnings
    #[arg(long, short)]
    quiet: bool,
    /// For a study: do only this share of the runs, such as 2/8
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// For a study: check every run and show the design, but run nothing
    #[arg(long)]
    dry_run: bool,
    /// For a study: print this row of its table, from 1, as a scenario of its own
    #[arg(long, value_name = "N", conflicts_with_all = ["shard", "dry_run", "json", "out"])]
    row: Option<usize>,
}

impl Input {
    fn overrides(&self) -> Vec<String> {
        let flags = [("seed", self.seed), ("replicates", self.replicates)];
        self.unset
            .iter()
            .map(|path| format!("-{path}"))
            .chain(self.set.iter().cloned())
            .chain(flags.iter().filter_map(|(key, value)| Some(format!("simulation.{key}={}", (*value)?))))
            .collect()
    }

    /// Opens the scenario and does `work` with it, on the threads asked for.
    fn with_scenario(&self, work: impl FnOnce(Scenario) -> Result<(), Error> + Send) -> Result<(), Error> {
        let overrides = self.overrides();
        let overrides: Vec<&str> = overrides.iter().map(String::as_str).collect();
        crate::threads::with(self.threads.map(usize::from), || work(Scenario::open(&self.scenario, &overrides)?))
    }
}

fn run(options: &Run) -> Result<(), Error> {
    options.input.with_scenario(|scenario| {
        let shard = options.shard.unwrap_or_default();
        match (StudyJob::of(&*scenario.job), options.row) {
            (Some(study), Some(row)) => return terminal::print(&study.row(row)?),
            (Some(study), None) if options.dry_run => return terminal::print(&study.preview(shard, options.json)),
            (None, row) if row.is_some() || options.dry_run || options.shard.is_some() => {
                let message = "--shard, --dry-run and --row are for a study; `rewild check` looks over any scenario \
                               without running it";
                return Err(Problem::in_file(&options.input.scenario, message).into());
            }
            _ => {}
        }
        let folder = options.out.as_deref().map(|path| Folder::open(path, &MAIN_FILES)).transpose()?;
        scenario.job.forewarning().filter(|_| !options.quiet).inspect(|text| terminal::note(text));
        let (outcome, written, ending) = terminal::watch(options.quiet, |progress| {
            let outcome =
                scenario.run_at(&Placement { folder: options.out.clone(), shard, is_trial: false }, progress)?;
            let written = folder
                .filter(|_| outcome.answer.is_complete())
                .map(|folder| outcome.write_into(&folder, progress))
                .transpose();
            // An interrupted plan still answers, with the best so far.
            let ending = if outcome.answer.is_complete() { Ok(()) } else { progress.check() };
            Ok((outcome, written, ending))
        })?;
        // The answer is printed even if its report could not be written.
        terminal::print(&if options.json { outcome.to_json() } else { outcome.to_string() })?;
        if !options.quiet {
            terminal::warn(outcome.warnings());
        }
        let place = match (written?.and(options.out.as_ref()), outcome.answer.folder()) {
            (Some(path), _) => format!("\nThe full report is {}\n", path.join(MAIN_FILES[0]).display()),
            (_, Some(path)) if outcome.answer.is_complete() => format!(
                "\nThe table of runs is {0}\nFor its figures, run it again with --out {1}\n",
                path.join("runs.csv").display(),
                path.display()
            ),
            _ => String::new(),
        };
        terminal::print(if options.json { "" } else { &place }).and(ending)
    })
}

fn obey(command: Command, called: &std::ffi::OsStr) -> Result<(), Error> {
    match command {
        Command::Run(options) => run(&options),
        Command::New { example, dir } => starters::new(example.as_deref(), &dir),
        Command::Check(input) => input.with_scenario(|scenario| check::check(&scenario)),
        Command::Import { file, out } => starters::import(&file, &out),
        Command::Slurm(jobs) => jobs.input.with_scenario(|scenario| jobs.prepare(&scenario, called)),
        Command::Schema { model, markdown } => terminal::print(&schema::schema(model.as_deref(), markdown)?),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "rewild", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))
        }
    }
}

/// Does what the `rewild` command does with these arguments, the first being its name, and returns its exit status.
pub fn run_command(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments: Vec<OsString> = arguments.into_iter().collect();
    let done = match Arguments::try_parse_from(&arguments) {
        Ok(parsed) => obey(parsed.command, arguments.first().map_or("".as_ref(), |it| it)),
        Err(usage) => {
            // Nothing more can be said if even this cannot be printed.
            let _ = usage.print();
            return if usage.use_stderr() { REFUSED } else { 0 };
        }
    };
    let Err(error) = done else { return 0 };
    terminal::complain(&error);
    match error {
        Error::Refused(_) => REFUSED,
        Error::Failed(_) => FAILED,
        Error::Interrupted => INTERRUPTED,
    }
}
