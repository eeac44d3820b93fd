//! ESRI ASCII grids.

use super::{Grid, Raster, Rows, reference_beside};
use crate::Problem;
use crate::input::text;
use crate::words::{count, shortened};
use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

const BUFFER: usize = 1 << 16;
/// No number or heading is longer, so a word never straddles the buffer's end.
const LONGEST_WORD: usize = 512;
const HEADINGS: [&str; 10] =
    ["ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"];

struct Words {
    path: PathBuf,
    source: Box<dyn Read>,
    buffer: Vec<u8>,
    at: usize,
    is_drained: bool,
    line: usize,
}

struct Values {
    words: Words,
    no_data: f64,
    grid: Grid,
    rows_read: usize,
}

impl Words {
    fn problem(&self, message: String) -> Problem {
        Problem::in_file(&self.path, message).at_line(self.line)
    }

    /// Moves to the next word, and says whether there is one.
    #[inline(always)]
    fn seek(&mut self) -> Result<bool, Problem> {
        loop {
            if self.buffer.len() - self.at < LONGEST_WORD && !self.is_drained {
                self.refill()?;
            }
            match self.buffer.get(self.at) {
                Some(byte) if *byte > b' ' => return Ok(true),
                Some(byte) => self.line += usize::from(*byte == b'\n'),
                None => return Ok(false),
            }
            self.at += 1;
        }
    }

    #[cold]
    fn refill(&mut self) -> Result<(), Problem> {
        self.buffer.drain(..std::mem::take(&mut self.at));
        let read = self.source.by_ref().take(BUFFER as u64).read_to_end(&mut self.buffer);
        self.is_drained = read.map_err(|error| text::unreadable(&self.path, &error))? < BUFFER;
        Ok(())
    }

    fn word(&self) -> &[u8] {
        let rest = &self.buffer[self.at..self.buffer.len().min(self.at + LONGEST_WORD)];
        &rest[..rest.iter().position(|byte| *byte <= b' ').unwrap_or(rest.len())]
    }

    /// Grids have no thousands separators, so a comma is a decimal comma.
    #[inline(always)]
    fn number(&mut self) -> Result<f64, Problem> {
        const TENS: [f64; 16] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
        let is_negative = self.buffer[self.at] == b'-';
        let (start, mut digits, mut point) = (self.at + usize::from(is_negative), 0i64, None);
        // Up to 15 digits are exact as a whole number, and so is one division.
        for (length, &byte) in self.buffer[start..].iter().take(16).enumerate() {
            match byte {
                b'0'..=b'9' => digits = 10 * digits + i64::from(byte - b'0'),
                b'.' | b',' if point.is_none() => point = Some(length + 1),
                ..=b' ' if length > usize::from(point.is_some()) => {
                    self.at = start + length;
                    let size = point.map_or(digits as f64, |point| digits as f64 / TENS[length - point]);
                    return Ok(if is_negative { -size } else { size });
                }
                _ => break,
            }
        }
        self.long_number()
    }

    fn long_number(&mut self) -> Result<f64, Problem> {
        let word = String::from_utf8_lossy(self.word());
        let value = match word.parse().or_else(|_| word.replace(',', ".").parse()) {
            Ok(value) if f64::abs(value) < f64::INFINITY => value,
            Ok(_) => f64::NAN,
            Err(_) if ["na", "null", "*"].contains(&word.to_lowercase().as_str()) => f64::NAN,
            Err(_) => {
                return Err(self.problem(format!(
                    "expected a number, found \"{}\"; values are set apart by spaces",
                    shortened(&word, 30)
                )));
            }
        };
        self.at += self.word().len();
        Ok(value)
    }

    fn header(&mut self) -> Result<BTreeMap<&'static str, f64>, Problem> {
        let mut header = BTreeMap::new();
        while self.seek()? {
            let word = String::from_utf8_lossy(self.word()).to_lowercase().replace("centre", "center");
            let word = if word == "nodata" { "nodata_value" } else { &word };
            let Some(heading) = HEADINGS.into_iter().find(|heading| *heading == word) else { break };
            self.at += self.word().len();
            if !self.seek()? || header.insert(heading, self.number()?).is_some() {
                return Err(self.problem(format!("the header must give `{heading}` once, with a number")));
            }
        }
        Ok(header)
    }
}

pub(super) fn open(path: &Path, opening: &[u8]) -> Result<Raster, Problem> {
    let is_plain =
        opening.iter().all(|byte| (1..128).contains(byte)) && (opening.contains(&b'\n') || !opening.contains(&b'\r'));
    let source: Box<dyn Read> =
        if is_plain { Box::new(text::open(path)?) } else { Box::new(Cursor::new(text::read(path)?)) };
    let mut words = Words { path: path.to_owned(), source, buffer: Vec::new(), at: 0, is_drained: false, line: 1 };
    let header = words.header()?;
    let given = |names: &[&str]| {
        let missing =
            || words.problem(format!("expected an ASCII grid's header, with `{}`, or a GeoTIFF", names.join("` or `")));
        match names.iter().filter_map(|name| header.get(name)).collect::<Vec<_>>()[..] {
            [value] => Ok(*value),
            [] => Err(missing()),
            _ => Err(words.problem(format!("the header gives both `{}`", names.join("` and `")))),
        }
    };
    let whole = |name: &str| match given(&[name])? {
        value if value >= 0.0 && value.fract() == 0.0 => Ok(value as usize),
        value => Err(Problem::in_file(path, format!("expected a whole number for `{name}`, found {value}"))),
    };
    let (columns, rows, cell) =
        (whole("ncols")?, whole("nrows")?, [given(&["cellsize", "dx"])?, given(&["cellsize", "dy"])?]);
    let edge = |names: [&str; 2], side: f64| {
        Ok::<_, Problem>(given(&names)? - if header.contains_key(names[1]) { side / 2.0 } else { 0.0 })
    };
    let corner = [
        edge(["xllcorner", "xllcenter"], cell[0])?,
        edge(["yllcorner", "yllcenter"], cell[1])? + rows as f64 * cell[1],
    ];
    let grid = Grid { columns, rows, corner, cell }.checked(path)?;
    let values = Values { no_data: header.get("nodata_value").copied().unwrap_or(-9999.0), words, grid, rows_read: 0 };
    Ok(Raster { grid, reference: reference_beside(path)?, rows: Box::new(values), notes: Vec::new() })
}

impl Values {
    fn miscount(&self, found: String) -> Problem {
        let (columns, rows) = (count(self.grid.columns), count(self.grid.rows));
        self.words.problem(format!("the header promises {rows} rows of {columns} values, but {found}"))
    }
}

impl Rows for Values {
    fn next(&mut self, row: &mut [f64]) -> Result<(), Problem> {
        for column in 0..row.len() {
            if !self.words.seek()? {
                return Err(
                    self.miscount(format!("the file is cut off after {}", count(self.rows_read * row.len() + column)))
                );
            }
            let value = self.words.number()?;
            // The largest 32-bit number is a usual mark, and is written to varying lengths.
            row[column] = if value == self.no_data || value > 3.4e38 { f64::NAN } else { value };
        }
        self.rows_read += 1;
        if self.rows_read == self.grid.rows && self.words.seek()? {
            return Err(self.miscount("there are more".to_owned()));
        }
        Ok(())
    }
}
