//! The record of finished runs, from which a study resumes and its shards are merged.
//!
//! A journal's first line names its study. Each other line is a checksum and one run, so a torn or damaged line is
//! noticed and its run done again. Journals may be copied together, or joined end to end.

use super::runner::Shard;
use super::table::Row;
use crate::numerics::fingerprint::Fingerprint;
use crate::scenario::FORMAT;
use crate::{Error, Problem};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// A power cut loses no more than this.
const SYNC_EVERY: Duration = Duration::from_secs(5);

pub(super) struct Journal {
    path: PathBuf,
    file: File,
    /// Held until the end. It is a file of its own because on Windows a locked journal could not be read.
    _lock: File,
    fingerprint: Fingerprint,
    synced: Instant,
    /// The first failure to write, and the lines that it kept out.
    unwritten: Option<(io::Error, String)>,
}

fn heading(fingerprint: Fingerprint) -> String {
    json!({"format": FORMAT, "version": env!("CARGO_PKG_VERSION"), "fingerprint": fingerprint.to_string()}).to_string()
        + "\n"
}

fn failure(path: &Path, cause: &io::Error) -> Error {
    Error::Failed(format!("the study's journal {} could not be used: {cause}", path.display()))
}

/// Fills in the rows that any journal in the folder holds. Returns their version of rewild if it is not this one: a
/// study that another version finished can be opened, but runs of two versions are never mixed.
pub(super) fn read_all(
    folder: &Path,
    fingerprint: Fingerprint,
    rows: &mut [Option<Row>],
) -> Result<Option<String>, Error> {
    let (files, mut versions) =
        (std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()), BTreeMap::new());
    for path in files.filter(|path| path.extension().is_some_and(|it| it == "journal")) {
        for line in BufReader::new(File::open(&path).map_err(|cause| failure(&path, &cause))?).split(b'\n') {
            let line = line.map_err(|cause| failure(&path, &cause))?;
            let line = line.trim_ascii();
            if let Some(heading) = line.starts_with(b"{").then(|| serde_json::from_slice::<Value>(line).ok()).flatten()
            {
                require_same(&path, &heading, fingerprint)?;
                versions.insert(crate::words::shortened(heading["version"].as_str().unwrap_or("?"), 20), path.clone());
            }
            let sound = line
                .split_at_checked(17)
                .filter(|(sum, run)| sum[..16] == *fingerprint.with(run).to_string().as_bytes());
            if let Some((position, row)) = sound.and_then(|(_, run)| serde_json::from_slice::<(usize, Row)>(run).ok()) {
                rows.get_mut(position).into_iter().for_each(|slot| *slot = Some(row.clone()));
            }
        }
    }
    match versions.iter().find(|(version, _)| *version != env!("CARGO_PKG_VERSION")) {
        Some((version, path)) if versions.len() > 1 || rows.iter().any(Option::is_none) => Err(refusal(
            path,
            &format!(
                "rewild {version} wrote this journal, and runs of two versions are never mixed; finish the study with \
                 that version"
            ),
        )
        .into()),
        other => Ok(other.map(|it| it.0.clone())),
    }
}

fn refusal(path: &Path, cause: &str) -> Problem {
    Problem::in_file(
        path,
        format!(
            "{cause}. Nothing was changed. To start afresh, choose another folder with --out, or delete the folder"
        ),
    )
}

fn require_same(path: &Path, heading: &Value, fingerprint: Fingerprint) -> Result<(), Problem> {
    if heading["format"].as_i64() > Some(FORMAT) {
        Err(refusal(path, "a later rewild wrote this journal; upgrade rewild"))
    } else if heading["fingerprint"] != fingerprint.to_string() {
        Err(refusal(
            path,
            "the runs in this folder have another fingerprint: since they were made, the scenario, an input file, the \
             design, the seeds or the responses have changed",
        ))
    } else {
        Ok(())
    }
}

impl Journal {
    pub fn open(folder: &Path, shard: Shard, fingerprint: Fingerprint) -> Result<Journal, Error> {
        let name = format!("shard-{}-of-{}", shard.number + 1, shard.count);
        let path = folder.join(format!("{name}.journal"));
        let opened = || {
            std::fs::create_dir_all(folder)?;
            let lock = File::options().create(true).append(true).open(folder.join(format!(".{name}.lock")))?;
            // Some network drives cannot lock; the checksums still keep the journal sound there.
            if let Err(TryLockError::WouldBlock) = lock.try_lock() {
                return Err(io::Error::other("another rewild is running this shard; wait for it, or stop it"));
            }
            let mut file = File::options().create(true).read(true).append(true).open(&path)?;
            let (length, mut last) = (file.metadata()?.len(), [b'\n']);
            if length > 0 {
                file.seek(SeekFrom::End(-1)).and_then(|_| file.read_exact(&mut last))?;
            }
            let opening = if length < heading(fingerprint).len() as u64 { heading(fingerprint) } else { String::new() };
            file.write_all(format!("{}{opening}", if last == [b'\n'] { "" } else { "\n" }).as_bytes())?;
            Ok((file, lock))
        };
        let (file, _lock) = opened().map_err(|cause| failure(&path, &cause))?;
        Ok(Journal { path, file, _lock, fingerprint, synced: Instant::now(), unwritten: None })
    }

    /// Says whether it is safe to go on.
    pub fn add(&mut self, position: usize, row: &Row) -> bool {
        let run = json!((position, row)).to_string();
        let line = format!("{} {run}\n", self.fingerprint.with(&run));
        if let Some((_, lines)) = &mut self.unwritten {
            *lines += &line;
            return false;
        }
        let mut written = self.file.write_all(line.as_bytes());
        if self.synced.elapsed() > SYNC_EVERY {
            (written, self.synced) = (written.and_then(|()| self.file.sync_data()), Instant::now());
        }
        self.unwritten = written.err().map(|cause| (cause, line));
        self.unwritten.is_none()
    }

    /// Runs that could not be written are put on the disk for temporary files, if that has room.
    pub fn close(self) -> Result<(), Error> {
        let Some((cause, lines)) = self.unwritten else {
            return self.file.sync_data().map_err(|cause| failure(&self.path, &cause));
        };
        let rescued =
            tempfile::Builder::new().prefix("rewild-").suffix(".journal").tempfile().ok().and_then(|mut file| {
                file.write_all((heading(self.fingerprint) + &lines).as_bytes()).ok()?;
                Some(format!("The last runs are in {}; move that file beside it", file.keep().ok()?.1.display()))
            });
        let rescued = rescued.unwrap_or_else(|| "The runs that were under way must be done again".to_owned());
        Err(Error::Failed(format!(
            "{} could not be written: {cause}. The runs in it are safe. {rescued}. Make room, and run the study again",
            self.path.display()
        )))
    }
}
