//! `rewild slurm`: a study as a job array of shards, and a job that merges them.

use super::{Input, terminal};
use crate::report::folder::Folder;
use crate::study::StudyJob;
use crate::words::counted;
use crate::{Error, Problem, Progress, Scenario};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

/// Slurm takes arrays of up to 1,001 tasks unless told otherwise.
const USUAL_SHARDS: usize = 100;

#[derive(clap::Args)]
pub(super) struct Slurm {
    #[command(flatten)]
    pub input: Input,
    /// Tasks in the job array [default: 100, or one for each run]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    shards: Option<u32>,
    /// Where the scripts, journals and report go; every node must see it [default: the study's folder]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// An option for sbatch, as in --sbatch=--time=2:00:00; may be repeated
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Submit the jobs, as well as writing their scripts
    #[arg(long)]
    submit: bool,
}

/// As one word that a shell takes as it is.
fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

fn absolute(path: &Path) -> Result<String, Error> {
    let whole = std::path::absolute(path).ok().and_then(|it| it.into_os_string().into_string().ok());
    whole.ok_or_else(|| Problem::in_file(path, "this path cannot be written into a script").into())
}

/// This command. When Python runs it, the running program is Python, and the name it was called by is the command's.
fn program(called: &OsStr) -> Result<String, Error> {
    let own = std::env::current_exe().ok().filter(|it| it.file_stem().is_some_and(|name| name == "rewild"));
    let called = Some(PathBuf::from(called)).filter(|it| it.components().count() > 1);
    own.or(called).map_or(Ok("rewild".to_owned()), |it| absolute(&it))
}

impl Slurm {
    pub fn prepare(&self, scenario: &Scenario, called: &OsStr) -> Result<(), Error> {
        let refusal = || Problem::in_file(&self.input.scenario, "only a study can be shared among Slurm jobs");
        let study = StudyJob::of(&*scenario.job).ok_or_else(refusal)?;
        let folder = self.out.as_deref().or(study.folder()).ok_or_else(refusal)?;
        let (place, version) = (absolute(folder)?, env!("CARGO_PKG_VERSION"));
        let (shards, threads) =
            (self.shards.map_or(USUAL_SHARDS, |it| it as usize).min(study.runs()), self.input.threads.unwrap_or(1));
        // A misspelt response, or a journal of another study, should be found here and not in the queue.
        study.begin(
            &crate::study::Placement { folder: Some(folder.to_owned()), is_trial: true, ..Default::default() },
            &Progress::new(),
        )?;

        let settings: String =
            self.input.overrides().iter().map(|it| format!(" {}", quoted(&format!("--set={it}")))).collect();
        let run = format!(
            "#!/bin/sh\nset -eu\nrewild={}\n\
             [ \"$(\"$rewild\" --version)\" = 'rewild {version}' ] || {{ echo 'This node does not have rewild {version}.' >&2; exit 2; }}\n\
             exec \"$rewild\" run {} --threads {threads}{settings}",
            quoted(&program(called)?),
            quoted(&absolute(&self.input.scenario)?)
        );
        let into = quoted(&format!("--set=output.folder={}", serde_json::Value::from(place.as_str())));
        let options: String = self.sbatch.iter().map(|it| format!(" {}", quoted(it))).collect();
        // In the name of a log, Slurm reads % as the start of a pattern.
        let sbatch = |job: &str, log: &str| {
            let log = if place.contains('\\') {
                format!("slurm-{job}.log")
            } else {
                format!("{}/slurm/{log}.log", place.replace('%', "%%"))
            };
            format!(
                "sbatch --parsable --job-name=rewild-{job} --cpus-per-task={threads} {}{options}",
                quoted(&format!("--output={log}"))
            )
        };
        let submit = format!(
            "#!/bin/sh\nset -eu\ncd {}\narray=$({} --array=1-{shards} shard.sh)\n\
             # The merge does any runs that a failed shard left undone.\n\
             merge=$({} \"--dependency=afterany:${{array%%;*}}\" merge.sh)\n\
             echo \"Submitted the shards as job $array, and their merge as job $merge.\"\n",
            quoted(&format!("{place}/slurm")),
            sbatch("shard", "shard-%a"),
            sbatch("merge", "merge")
        );
        let scripts = [
            ("shard", format!("{run} --quiet {into} --shard \"$SLURM_ARRAY_TASK_ID/{shards}\"\n")),
            ("merge", format!("{run} --out {}\n", quoted(&place))),
            ("submit", submit),
        ];
        // In a folder of their own, so that writing the report does not clear them away.
        let own = folder.join("slurm");
        Folder::open(&own, &[])?.write(
            &scripts.map(|(name, text)| (format!("{name}.sh"), text.into_bytes())),
            &[],
            &Progress::new(),
        )?;
        let submit = own.join("submit.sh");
        terminal::print(&format!(
            "Wrote scripts for {} in {}. The report will be in {}.\n",
            counted(study.runs(), "run"),
            counted(shards, "shard"),
            folder.display()
        ))?;
        if !self.submit {
            return terminal::print(&format!("To submit them: sh {}\n", quoted(&submit.to_string_lossy())));
        }
        match std::process::Command::new("sh").arg(absolute(&submit)?).status() {
            Ok(status) if status.success() => Ok(()),
            Ok(_) => Err(Error::Failed("sbatch did not take the jobs; is this a cluster's login node?".to_owned())),
            Err(cause) => Err(Error::Failed(format!("{} could not be run: {cause}", submit.display()))),
        }
    }
}
