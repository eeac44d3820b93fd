//! Puts files in a folder: all of them or none, and never over a file that someone else wrote or changed.
//!
//! A list in the folder holds a fingerprint of each file that rewild put there.

use crate::numerics::fingerprint::Fingerprint;
use crate::{Error, Problem, Progress};
use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

const LIST: &str = ".rewild-files";
const LIST_HEADING: &str = "# The files that rewild wrote here, and so may replace.";

/// A path within the folder, and the content.
pub(crate) type File = (String, Vec<u8>);

fn entry(name: &str, content: &[u8]) -> String {
    format!("{} {name}", Fingerprint::default().with(content))
}

pub(crate) struct Folder<'a> {
    path: &'a Path,
    listed: BTreeSet<String>,
}

impl<'a> Folder<'a> {
    /// Fails now, before a long run, if the folder cannot be written or one of the `expected` files is not ours.
    pub fn open(path: &'a Path, expected: &[&str]) -> Result<Folder<'a>, Error> {
        let mut folder = Folder { path, listed: BTreeSet::new() };
        let nearest = path.ancestors().find(|ancestor| ancestor.exists()).unwrap_or(Path::new("."));
        if !nearest.is_dir() {
            return Err(Problem::in_file(nearest, "this is a file, but a folder is needed here").into());
        }
        tempfile::tempfile_in(nearest).map_err(|cause| folder.failure(&cause))?;
        match std::fs::read_to_string(path.join(LIST)) {
            Ok(list) if list.starts_with(LIST_HEADING) => {
                folder.listed = list.lines().skip(1).map(str::to_owned).collect()
            }
            _ => folder.claim(LIST, None)?,
        }
        expected.iter().try_for_each(|name| folder.claim(name, None))?;
        Ok(folder)
    }

    fn failure(&self, cause: &io::Error) -> Error {
        Error::Failed(format!("{} could not be written: {cause}", self.path.display()))
    }

    /// Whether the file is there just as rewild wrote it, or as it is about to.
    fn is_ours(&self, name: &str, coming: Option<&[u8]>) -> bool {
        let path = self.path.join(name);
        path.symlink_metadata().is_ok_and(|file| file.is_file())
            && std::fs::read(path)
                .is_ok_and(|found| self.listed.contains(&entry(name, &found)) || coming == Some(&found))
    }

    fn claim(&self, name: &str, coming: Option<&[u8]>) -> Result<(), Error> {
        let path = self.path.join(name);
        if path.symlink_metadata().is_err() || self.is_ours(name, coming) {
            return Ok(());
        }
        let message = "rewild did not write this file, or it has been changed since, so it is not replaced; move it, \
                       or choose another folder";
        Err(Problem::in_file(&path, message).into())
    }

    /// Also removes what an earlier report had and this one lacks; but not its scenarios, nor any of this run's `inputs`.
    pub fn write(&self, files: &[File], inputs: &[PathBuf], progress: &Progress) -> Result<(), Error> {
        let inputs: BTreeSet<PathBuf> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        let is_input = |name: &str| self.path.join(name).canonicalize().is_ok_and(|path| inputs.contains(&path));
        if let Some((name, _)) = files.iter().find(|(name, _)| is_input(name)) {
            return Err(Problem::in_file(
                &self.path.join(name),
                "the run read this file, so its report may not replace it; choose another folder",
            )
            .into());
        }
        let earlier = self
            .listed
            .iter()
            .filter_map(|line| Some((line, line.split_once(' ')?.1)))
            .filter(|(_, name)| files.iter().all(|file| file.0 != *name));
        let (kept, stale): (Vec<_>, Vec<_>) = earlier.partition(|(_, name)| name.ends_with(".toml") || is_input(name));
        self.put(files, kept.into_iter().map(|(line, _)| line.clone()).collect(), progress)?;
        let is_inside = |name: &str| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
        for (_, name) in stale.into_iter().filter(|(_, name)| is_inside(name) && self.is_ours(name, None)) {
            std::fs::remove_file(self.path.join(name)).map_err(|cause| self.failure(&cause))?;
        }
        Ok(())
    }

    /// Leaves its other files as they are.
    pub fn add(&self, files: &[File], progress: &Progress) -> Result<(), Error> {
        let stays =
            |line: &&String| files.iter().all(|file| line.split_once(' ').is_some_and(|(_, name)| name != file.0));
        self.put(files, self.listed.iter().filter(stays).cloned().collect(), progress)
    }

    /// `entries` are those that stay in the list.
    fn put(&self, files: &[File], mut entries: BTreeSet<String>, progress: &Progress) -> Result<(), Error> {
        files.iter().try_for_each(|(name, content)| self.claim(name, Some(content)))?;
        entries.extend(files.iter().map(|(name, content)| entry(name, content)));
        let list = |entries: &BTreeSet<String>| {
            entries.iter().fold(format!("{LIST_HEADING}\n"), |list, entry| list + entry + "\n")
        };
        // Until the last file is in place both reports are ours, so that a crash leaves nothing that blocks a rerun.
        let (interim, last) = (list(&(&entries | &self.listed)), list(&entries));
        let contents = files.iter().map(|(name, content)| (name.as_str(), &content[..]));
        let steps: Vec<(&str, &[u8])> =
            [(LIST, interim.as_bytes())].into_iter().chain(contents).chain([(LIST, last.as_bytes())]).collect();
        let staged = self.stage(&steps).map_err(|cause| self.failure(&cause))?;
        progress.check()?;
        for (number, (name, _)) in steps.iter().enumerate() {
            std::fs::rename(staged.path().join(number.to_string()), self.path.join(name))
                .map_err(|cause| self.failure(&cause))?;
        }
        Ok(())
    }

    /// Writes everything aside first. After this only renames remain, which need no room.
    fn stage(&self, steps: &[(&str, &[u8])]) -> io::Result<tempfile::TempDir> {
        std::fs::create_dir_all(self.path)?;
        let staged = tempfile::Builder::new().prefix(".rewild-").tempdir_in(self.path)?;
        for (number, (name, content)) in steps.iter().enumerate() {
            let (mut file, target) =
                (std::fs::File::create(staged.path().join(number.to_string()))?, self.path.join(name));
            file.write_all(content)?;
            file.sync_data()?;
            std::fs::create_dir_all(target.parent().unwrap_or(self.path))?;
            // Windows will not replace a file that Excel has open; better to learn that before the first rename.
            if target.exists() {
                std::fs::OpenOptions::new()
                    .append(true)
                    .open(&target)
                    .map_err(|cause| io::Error::other(format!("{name}: {cause}")))?;
            }
        }
        Ok(staged)
    }
}

/// Writes a file that is the user's to edit, and so is never replaced.
pub(crate) fn write_new(folder: &Path, name: &str, content: &str) -> Result<(), Error> {
    let (path, folder) = (folder.join(name), Folder { path: folder, listed: BTreeSet::new() });
    if folder.claim(name, Some(content.as_bytes())).is_err() {
        return Err(Problem::in_file(
            &path,
            "this file already exists and is not replaced; move it, or choose another folder",
        )
        .into());
    }
    let staged = folder.stage(&[(name, content.as_bytes())]).map_err(|cause| folder.failure(&cause))?;
    std::fs::rename(staged.path().join("0"), path).map_err(|cause| folder.failure(&cause))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interrupted_or_failed_write_leaves_the_earlier_files_and_nothing_else() {
        let place = tempfile::tempdir().unwrap();
        let write = |files: &[(&str, &str)], progress: &Progress| {
            let files: Vec<File> =
                files.iter().map(|(name, content)| ((*name).to_owned(), content.as_bytes().to_vec())).collect();
            Folder::open(place.path(), &[])?.write(&files, &[], progress)
        };
        write(&[("a", "first"), ("b", "first")], &Progress::new()).unwrap();
        let cancelled = Progress::new();
        cancelled.cancel();
        assert_eq!(write(&[("a", "second")], &cancelled), Err(Error::Interrupted));
        assert!(matches!(write(&[("a", "second"), ("b/c", "second")], &Progress::new()), Err(Error::Failed(_))));
        assert_eq!(std::fs::read_dir(place.path()).unwrap().count(), 3);
        assert!(["a", "b"].iter().all(|name| std::fs::read(place.path().join(name)).unwrap() == b"first"));
    }
}
