//! Where a scenario's files lie once they have travelled to another machine: in a copy of their folders, below one
//! folder with a fixed name. A scenario within that folder reads nothing outside it.

use std::path::{Path, PathBuf};

pub(crate) const FOLDER: &str = ".rewild-parcel";

/// An absolute path, of Unix or of Windows, moved below `root`.
pub(crate) fn below(root: &Path, absolute: &str) -> PathBuf {
    let mut parts = Vec::new();
    for part in absolute.split(['/', '\\', ':']).filter(|part| !["", ".", "?"].contains(part)) {
        match part {
            ".." => parts.truncate(parts.len().saturating_sub(1)),
            _ => parts.push(part),
        }
    }
    parts.into_iter().fold(root.to_owned(), |path, part| path.join(part))
}

/// The file that a travelled scenario in `folder` means by `name`; `None` for one that has not travelled.
pub(super) fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    let root = folder.ancestors().find(|it| it.ends_with(FOLDER))?;
    let is_absolute = name.starts_with(['/', '\\']) || name.get(1..2) == Some(":");
    let from = if is_absolute { Path::new("") } else { folder.strip_prefix(root).ok()? };
    Some(below(root, &format!("{}/{name}", from.display())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_path_stays_within_the_parcel() {
        let root = Path::new("work").join(FOLDER);
        for (name, place) in [
            ("a.csv", "home/x/a.csv"),
            ("../../../../a.csv", "a.csv"),
            ("C:\\maps\\a.tif", "C/maps/a.tif"),
            ("/data/a", "data/a"),
        ] {
            assert_eq!(find(&root.join("home/x"), name), Some(root.join(place)));
        }
        assert_eq!(find(Path::new("home/x"), "/data/a"), None);
    }
}
