//! The ways in which a TIFF packs a block of cells.
//!
//! The `tiff` crate reads our tags but not our cells: it has no colour tables, sparse tiles or Zstandard without C,
//! all of which GIS programs write.

use std::io::{self, Read};

#[derive(Clone, Copy)]
pub(super) struct Packing {
    pub compression: u64,
    pub predictor: u64,
    pub bits: usize,
    /// 1 unsigned, 2 signed, 3 floating point.
    pub format: u64,
    /// Values for each cell; the first is ours.
    pub samples: usize,
    pub is_big_endian: bool,
}

impl Packing {
    pub fn complaint(self) -> Option<String> {
        let is_readable = match self.format {
            1 => matches!(self.bits, 1..=32 | 64),
            2 => matches!(self.bits, 8 | 16 | 32 | 64),
            format => format == 3 && matches!(self.bits, 32 | 64),
        };
        match self.compression {
            _ if !is_readable || self.predictor > 1 && !matches!(self.bits, 8 | 16 | 32 | 64) || self.predictor > 3 => {
                Some(format!(
                    "its cells ({} bits, of kind {}) cannot be read; save it as bytes, integers or Float32",
                    self.bits, self.format
                ))
            }
            1 | 5 | 8 | 32773 | 32946 | 50000 => None,
            other => Some(format!(
                "its compression (number {other}) cannot be read; save it with DEFLATE, LZW, ZSTD or none"
            )),
        }
    }

    pub fn row_bytes(self, columns: usize) -> usize {
        (columns * self.samples * self.bits).div_ceil(8)
    }

    /// The first `length` bytes of a block. Memory is taken only as they really appear.
    pub fn unpack(self, packed: Vec<u8>, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        match self.compression {
            1 => bytes = packed,
            5 => unpack_lzw(&packed, length, &mut bytes)?,
            32773 => unpack_runs(&packed, length, &mut bytes),
            50000 => {
                let stream = ruzstd::decoding::StreamingDecoder::new(&packed[..]).map_err(io::Error::other)?;
                stream.take(length as u64).read_to_end(&mut bytes)?;
            }
            // One byte more makes it test the checksum.
            _ => drop(flate2::read::ZlibDecoder::new(&packed[..]).take(length as u64 + 1).read_to_end(&mut bytes)?),
        }
        if bytes.len() < length {
            Err(io::Error::other("it holds fewer cells than the header promises"))
        } else {
            Ok(bytes)
        }
    }

    /// One row of a block, as numbers.
    pub fn values(self, bytes: &mut [u8], values: &mut [f64]) {
        match self.bits {
            8 => self.whole_bytes::<1>(bytes, values),
            16 => self.whole_bytes::<2>(bytes, values),
            32 => self.whole_bytes::<4>(bytes, values),
            64 => self.whole_bytes::<8>(bytes, values),
            bits => {
                for (cell, value) in values.iter_mut().enumerate() {
                    let places = cell * self.samples * bits..(cell * self.samples + 1) * bits;
                    *value = f64::from(
                        places.fold(0u32, |sum, place| sum << 1 | u32::from(bytes[place / 8] >> (7 - place % 8) & 1)),
                    );
                }
            }
        }
    }

    fn whole_bytes<const SIZE: usize>(self, bytes: &mut [u8], values: &mut [f64]) {
        let spare = 64 - 8 * SIZE;
        let number = |bits: u64| match self.format {
            1 => (bits << spare >> spare) as f64,
            2 => ((bits << spare) as i64 >> spare) as f64,
            _ if SIZE == 4 => f64::from(f32::from_bits(bits as u32)),
            _ => f64::from_bits(bits),
        };
        let joined = |sum: u64, byte: &u8| sum << 8 | u64::from(*byte);
        if self.predictor == 3 {
            // Bytes are differenced, and gathered by significance.
            (self.samples..bytes.len()).for_each(|at| bytes[at] = bytes[at].wrapping_add(bytes[at - self.samples]));
            for (cell, value) in values.iter_mut().enumerate() {
                *value = number(bytes[cell * self.samples..].iter().step_by(bytes.len() / SIZE).fold(0, joined));
            }
            return;
        }
        let mut before = 0u64;
        for (value, cell) in values.iter_mut().zip(bytes.as_chunks::<SIZE>().0.iter().step_by(self.samples)) {
            let bits = if self.is_big_endian { cell.iter().fold(0, joined) } else { cell.iter().rev().fold(0, joined) };
            before = if self.predictor == 2 { before.wrapping_add(bits) } else { bits };
            *value = number(before);
        }
    }
}

fn unpack_lzw(mut packed: &[u8], length: usize, bytes: &mut Vec<u8>) -> io::Result<()> {
    let (mut decoder, mut part) =
        (weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8), [0; 1 << 14]);
    while bytes.len() < length {
        let done = decoder.decode_bytes(packed, &mut part);
        packed = &packed[done.consumed_in..];
        bytes.extend(&part[..done.consumed_out]);
        if bytes.len() < length && !matches!(done.status.map_err(io::Error::other)?, weezl::LzwStatus::Ok) {
            break;
        }
    }
    Ok(())
}

/// PackBits.
fn unpack_runs(mut packed: &[u8], length: usize, bytes: &mut Vec<u8>) {
    while let ([head, rest @ ..], true) = (packed, bytes.len() < length) {
        let taken =
            &rest[..rest.len().min(if *head < 128 { usize::from(*head) + 1 } else { usize::from(*head > 128) })];
        (0..if *head > 128 { 257 - usize::from(*head) } else { 1 }).for_each(|_| bytes.extend(taken));
        packed = &rest[taken.len()..];
    }
}
