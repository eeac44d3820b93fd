//! Zip archives: zipped shapefiles, and workbooks.

use super::text::{self, MOST_MEGABYTES};
use crate::Problem;
use std::io::{Cursor, Read};
use std::path::Path;

/// A workbook's sheets are wordy, so an archive may unpack to this many times the limit on a file.
const SWELLING: u64 = 5;

pub(super) struct Archive<'a> {
    path: &'a Path,
    zip: zip::ZipArchive<Cursor<Vec<u8>>>,
}

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Problem {
    Problem::in_file(path, format!("this archive is damaged, cut off or locked: {cause}"))
}

impl Archive<'_> {
    pub fn open(path: &Path) -> Result<Archive<'_>, Problem> {
        let zip = zip::ZipArchive::new(Cursor::new(text::read_bytes(path)?)).map_err(|cause| damaged(path, cause))?;
        Ok(Archive { path, zip })
    }

    pub fn names(&self) -> Vec<String> {
        self.zip.file_names().flatten().map(String::from).collect()
    }

    fn too_large(&self, what: &str, most: u64) -> Problem {
        Problem::in_file(self.path, format!("{what} would unpack to more than the limit of {most} MB"))
    }

    pub fn read(&mut self, name: &str) -> Result<Vec<u8>, Problem> {
        let (mut bytes, path) = (Vec::new(), self.path);
        let entry = self.zip.by_name(name).map_err(|cause| damaged(path, cause))?;
        let size = entry.size();
        if size > MOST_MEGABYTES << 20 {
            drop(entry);
            return Err(self.too_large(name, MOST_MEGABYTES));
        }
        entry.take(size + 1).read_to_end(&mut bytes).map_err(|cause| damaged(path, cause))?;
        if bytes.len() as u64 == size {
            Ok(bytes)
        } else {
            Err(damaged(path, format!("{name} is not of the size that it claims")))
        }
    }

    /// The bytes again, for another reader, once it is known that they unpack to no more than they claim.
    pub fn vetted(mut self) -> Result<Cursor<Vec<u8>>, Problem> {
        let (path, mut room) = (self.path, (SWELLING * MOST_MEGABYTES) << 20);
        let too_large = self.too_large("it", SWELLING * MOST_MEGABYTES);
        for number in 0..self.zip.len() {
            let entry = self.zip.by_index(number).map_err(|cause| damaged(path, cause))?;
            let size = entry.size();
            room = room.checked_sub(size).ok_or_else(|| too_large.clone())?;
            if std::io::copy(&mut entry.take(size + 1), &mut std::io::sink()).map_err(|cause| damaged(path, cause))?
                != size
            {
                return Err(damaged(path, "a part is not of the size that it claims"));
            }
        }
        Ok(Cursor::new(self.zip.into_inner().into_inner()))
    }
}
