//! Text files, however they were saved.

use crate::Problem;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

pub(super) const MOST_MEGABYTES: u64 = 200;

/// The file's text, with `\n` for every kind of line ending.
pub(crate) fn read(path: &Path) -> Result<String, Problem> {
    let bytes = read_bytes(path)?;
    require_plain(path, &bytes).map(|()| decode(&bytes))
}

/// Whether its letters beyond ASCII rest on the guess that it is Windows-1252.
pub(super) fn is_guessed(bytes: &[u8]) -> bool {
    std::str::from_utf8(bytes).is_err() && !bytes.contains(&0)
}

pub(super) fn unreadable(path: &Path, error: &std::io::Error) -> Problem {
    match error.kind() {
        ErrorKind::NotFound => Problem::in_file(path, "there is no such file"),
        _ if path.is_dir() => Problem::in_file(path, "this is a folder, not a file"),
        _ => Problem::in_file(path, format!("the file cannot be read: {error}")),
    }
}

/// The file as named, or else in another letter case, as Windows would find it.
pub(super) fn find_ignoring_case(path: &Path) -> Option<PathBuf> {
    if path.is_file() {
        return Some(path.to_owned());
    }
    let (folder, lowered) = (path.parent().filter(|it| !it.as_os_str().is_empty()), |path: &Path| {
        Some(path.file_name()?.to_string_lossy().to_lowercase())
    });
    let files = std::fs::read_dir(folder.unwrap_or(Path::new("."))).ok()?.flatten().map(|file| file.path());
    files.filter(|file| lowered(file) == lowered(path)).min()
}

pub(super) fn open(path: &Path) -> Result<std::fs::File, Problem> {
    std::fs::File::open(path)
        .or_else(|error| std::fs::File::open(find_ignoring_case(path).ok_or(error)?))
        .map_err(|error| unreadable(path, &error))
}

/// Passes a file's bytes on, however large it is.
pub(crate) fn copy(path: &Path, to: &mut impl std::io::Write) -> Result<(), Problem> {
    std::io::copy(&mut open(path)?, to).map(drop).map_err(|error| unreadable(path, &error))
}

pub(super) fn require_plain(path: &Path, bytes: &[u8]) -> Result<(), Problem> {
    match bytes {
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Err(Problem::in_file(
            path,
            "this is an old or locked workbook or document; save a table as .xlsx or CSV, and anything else as plain \
             text",
        )),
        _ if super::archive::is_zip(bytes) => {
            Err(Problem::in_file(path, "this is a workbook, document or archive; save it as plain text"))
        }
        _ => Ok(()),
    }
}

pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>, Problem> {
    let unreadable = |error: std::io::Error| unreadable(path, &error);
    let too_large = || Problem::in_file(path, format!("the file is larger than the limit of {MOST_MEGABYTES} MB"));
    let (file, limit) = (open(path)?, MOST_MEGABYTES << 20);
    if file.metadata().map_err(unreadable)?.len() > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    // A pipe has no length to ask for.
    if file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > limit {
        return Err(too_large());
    }
    Ok(bytes)
}

pub(super) fn decode(bytes: &[u8]) -> String {
    // Latin text in UTF-16 has a zero in every other byte.
    let start = &bytes[..bytes.len().min(400)];
    let zeros_at = |offset| 4 * start.iter().skip(offset).step_by(2).filter(|byte| **byte == 0).count() > start.len();
    let text = match Encoding::for_bom(bytes) {
        Some((encoding, _)) if encoding != encoding_rs::UTF_8 => encoding.decode(bytes).0.into_owned(),
        None if zeros_at(1) => UTF_16LE.decode(bytes).0.into_owned(),
        None if zeros_at(0) => UTF_16BE.decode(bytes).0.into_owned(),
        // Line by line, because a script may have added UTF-8 to a Windows file.
        mark => (bytes[mark.map_or(0, |mark| mark.1)..].split_inclusive(|byte| *byte == b'\n'))
            .map(|line| {
                std::str::from_utf8(line).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Into::into)
            })
            .collect(),
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let wide = |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        for bytes in [
            "Doñana\nb\n".as_bytes().to_vec(),
            "\u{feff}Doñana\r\nb\r\n".as_bytes().to_vec(),
            b"Do\xf1ana\rb\r".to_vec(),
            wide(u16::to_le_bytes, "\u{feff}Doñana\r\nb\r\n"),
            wide(u16::to_be_bytes, "\u{feff}Doñana\nb\n"),
            wide(u16::to_le_bytes, "Doñana\nb\n"),
        ] {
            assert_eq!(decode(&bytes), "Doñana\nb\n");
        }
    }
}
