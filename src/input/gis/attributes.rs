//! A shapefile's table of attributes: its `.dbf`. Only the fields asked for are read, so no other can be a fault.

use super::position_of;
use crate::input::text;
use encoding_rs::Encoding;
use std::ops::Range;

pub(super) struct Attributes<'a> {
    pub names: Vec<String>,
    /// Each field's bytes in a record, and whether it is a number.
    fields: Vec<(Range<usize>, bool)>,
    records: Vec<&'a [u8]>,
    encoding: Option<&'static Encoding>,
}

impl<'a> Attributes<'a> {
    /// `code_page` is the content of the `.cpg` file.
    pub fn new(bytes: &'a [u8], code_page: Option<&[u8]>) -> Result<Attributes<'a>, String> {
        let cut_off = || "the file is cut off, or is no table: it holds less than its header claims".to_owned();
        let head: &[u8; 32] = bytes.first_chunk().ok_or_else(cut_off)?;
        let count = u32::from_le_bytes([head[4], head[5], head[6], head[7]]) as usize;
        let [start, length] = [8, 10].map(|at| usize::from(u16::from_le_bytes([head[at], head[at + 1]])));
        let records =
            bytes.get(start..start + count * length).filter(|_| start >= 32 && length > 0).ok_or_else(cut_off)?;
        let label = code_page
            .map(|bytes| text::decode(bytes).trim().trim_start_matches("ANSI ").to_owned())
            .unwrap_or_default();
        let labels = [format!("windows-{label}"), format!("iso-8859-{}", label.trim_start_matches("8859")), label];
        let encoding = labels.iter().find_map(|label| Encoding::for_label(label.as_bytes()));
        let mut table =
            Attributes { names: Vec::new(), fields: Vec::new(), records: records.chunks(length).collect(), encoding };
        let mut at = 1;
        for field in bytes[32..start].as_chunks::<32>().0.iter().take_while(|field| field[0] != b'\r') {
            table.names.push(table.text(field[..11].split(|byte| *byte == 0).next().unwrap_or_default()));
            table.fields.push((at..at + usize::from(field[16]), b"NF".contains(&field[11])));
            at += usize::from(field[16]);
        }
        if at > length { Err("its fields are longer than its records".to_owned()) } else { Ok(table) }
    }

    fn text(&self, bytes: &[u8]) -> String {
        let guess = if std::str::from_utf8(bytes).is_ok() { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
        self.encoding.unwrap_or(guess).decode_without_bom_handling(bytes).0.trim_matches([' ', '\0']).to_owned()
    }

    pub fn len(&self) -> usize {
        self.records.len()
    }

    pub fn is_deleted(&self, record: usize) -> bool {
        self.records[record][0] == b'*'
    }

    pub fn value(&self, record: usize, name: &str) -> Option<String> {
        // The format cuts names to ten letters.
        let short: String = name.chars().take(10).collect();
        let (place, is_number) = &self.fields[position_of(&short, self.names.iter())?];
        let text = self.text(&self.records[record][place.clone()]);
        if *is_number {
            text.replace(',', ".").parse::<f64>().ok().map(|number| number.to_string())
        } else {
            Some(text).filter(|text| !text.is_empty())
        }
    }
}
