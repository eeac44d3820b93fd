//! GeoTIFFs: the first band of the first image, in strips or tiles.

use super::packing::Packing;
use super::reference::GeoKeys;
use super::{Grid, Raster, Rows, companion, reference_beside};
use crate::Problem;
use crate::input::text;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use tiff::decoder::Decoder;
use tiff::tags::{ByteOrder, Tag};

/// A row of tiles, or a strip, is held whole.
const MOST_BAND_BYTES: usize = 1 << 30;
const GDAL_METADATA: Tag = Tag::Unknown(42112);

type Tiff = Decoder<BufReader<File>>;

struct Blocks {
    path: PathBuf,
    tiff: Tiff,
    packing: Packing,
    /// Columns and rows of a block.
    size: [usize; 2],
    /// Where each block starts, and its length.
    places: Vec<(u64, u64)>,
    grid: Grid,
    is_south_first: bool,
    no_data: Option<f64>,
    /// GDAL's scale and offset.
    scaling: [f64; 2],
    rows_read: usize,
    /// The number of the row of blocks at hand, and their bytes; none for a block that was left out as empty.
    band: (usize, Vec<Option<Vec<u8>>>),
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Problem {
    Problem::in_file(path, format!("this GeoTIFF is damaged or cut off: {cause}"))
}

pub(super) fn open(path: &Path) -> Result<Raster, Problem> {
    let file = text::open(path)?;
    let length = file.metadata().map_err(|error| text::unreadable(path, &error))?.len();
    let mut tiff = Decoder::new(BufReader::new(file)).map_err(|cause| damaged(path, cause))?;
    let keys = tiff.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).ok().map(|directory| GeoKeys {
        directory,
        numbers: tiff.get_tag_f64_vec(Tag::GeoDoubleParamsTag).unwrap_or_default(),
        text: tiff.get_tag_ascii_string(Tag::GeoAsciiParamsTag).unwrap_or_default(),
    });
    let (grid, is_south_first) = placed(path, &mut tiff, keys.as_ref().is_some_and(GeoKeys::marks_centres))?;
    let mut list = |tag: Tag| {
        tiff.find_tag_unsigned_vec::<u64>(tag).map(Option::unwrap_or_default).map_err(|cause| damaged(path, cause))
    };
    let is_tiled = !list(Tag::TileWidth)?.is_empty();
    let tags =
        if is_tiled { [Tag::TileOffsets, Tag::TileByteCounts] } else { [Tag::StripOffsets, Tag::StripByteCounts] };
    let places: Vec<(u64, u64)> = list(tags[0])?.into_iter().zip(list(tags[1])?).collect();
    let mut first = |tag: Tag, absent: u64| list(tag).map(|values| values.first().copied().unwrap_or(absent));
    let bands = first(Tag::SamplesPerPixel, 1)? as usize;
    let size = if is_tiled {
        [first(Tag::TileWidth, 0)?, first(Tag::TileLength, 0)?]
    } else {
        [grid.columns as u64, first(Tag::RowsPerStrip, u64::MAX)?.min(grid.rows as u64)]
    };
    let size = size.map(|side| side.clamp(1, u32::MAX.into()) as usize);
    let packing = Packing {
        compression: first(Tag::Compression, 1)?,
        predictor: first(Tag::Predictor, 1)?,
        bits: first(Tag::BitsPerSample, 1)? as usize,
        format: first(Tag::SampleFormat, 1)?,
        samples: if first(Tag::PlanarConfiguration, 1)? == 2 { 1 } else { bands.max(1) },
        is_big_endian: tiff.byte_order() == ByteOrder::BigEndian,
    };
    packing.complaint().map_or(Ok(()), |complaint| Err(Problem::in_file(path, complaint)))?;
    let across = grid.columns.div_ceil(size[0]);
    if packing.row_bytes(size[0]).saturating_mul(size[1]).saturating_mul(across) > MOST_BAND_BYTES {
        return Err(Problem::in_file(
            path,
            "one strip, or row of tiles, would take over 1 GB; save it with smaller tiles",
        ));
    }
    if places.len() < across * grid.rows.div_ceil(size[1])
        || places.iter().any(|(start, bytes)| start.saturating_add(*bytes) > length)
    {
        return Err(damaged(path, "its header promises more cells than the file holds"));
    }
    let no_data = tiff
        .get_tag_ascii_string(Tag::GdalNodata)
        .ok()
        .and_then(|text| text.trim().replace(',', ".").parse::<f64>().ok());
    let no_data =
        no_data.map(|value| if (packing.format, packing.bits) == (3, 32) { f64::from(value as f32) } else { value });
    let metadata = tiff.get_tag_ascii_string(GDAL_METADATA).unwrap_or_default();
    let item =
        |role: &str| metadata.split_once(&format!("sample=\"0\" role=\"{role}\">"))?.1.split('<').next()?.parse().ok();
    let scaling = [item("scale").unwrap_or(1.0), item("offset").unwrap_or(0.0)];
    let reference = keys.map(GeoKeys::reference).filter(|it| it.unit.is_some() || it.code.is_some());
    let blocks = Blocks {
        path: path.to_owned(),
        tiff,
        packing,
        size,
        places,
        grid,
        is_south_first,
        no_data,
        scaling,
        rows_read: 0,
        band: (usize::MAX, Vec::new()),
    };
    Ok(Raster {
        grid,
        reference: reference.map_or_else(|| reference_beside(path), Ok)?,
        rows: Box::new(blocks),
        notes: Vec::from_iter((bands > 1).then(|| format!("it has {bands} bands, and only the first is used"))),
    })
}

/// The grid, and whether the file begins with its southern row.
fn placed(path: &Path, tiff: &mut Tiff, marks_centres: bool) -> Result<(Grid, bool), Problem> {
    let (columns, rows) = tiff.dimensions().map_err(|cause| damaged(path, cause))?;
    let [scale, tie, matrix] = [Tag::ModelPixelScaleTag, Tag::ModelTiepointTag, Tag::ModelTransformationTag]
        .map(|tag| tiff.get_tag_f64_vec(tag).unwrap_or_default());
    let world = ["tfw", "tifw", "wld"]
        .iter()
        .find_map(|ending| companion(path, ending))
        .map(|file| text::read(&file))
        .transpose()?;
    let world: Vec<f64> =
        world.iter().flat_map(|it| it.split_whitespace()).map_while(|it| it.replace(',', ".").parse().ok()).collect();
    let (origin, step, turn, marks_centres) = match (&scale[..], &tie[..], &matrix[..], &world[..]) {
        (&[width, height, ..], &[column, row, _, x, y, ..], ..) => {
            ([x - column * width, y + row * height], [width, -height], [0.0; 2], marks_centres)
        }
        (_, _, &[width, a, _, x, b, height, _, y, ..], _) => ([x, y], [width, height], [a, b], marks_centres),
        (.., &[width, a, b, height, x, y]) => ([x, y], [width, height], [a, b], true),
        _ => {
            return Err(Problem::in_file(
                path,
                "this TIFF does not say where it lies, or how large its cells are; export it as a GeoTIFF",
            ));
        }
    };
    if turn.iter().any(|it| it.abs() > 1e-12 * step[0].abs()) {
        return Err(Problem::in_file(path, "this raster is rotated; warp it so that north is up"));
    }
    let [west, first] = [0, 1].map(|it| origin[it] - if marks_centres { step[it] / 2.0 } else { 0.0 });
    let corner = [west, first.max(first + f64::from(rows) * step[1])];
    Ok((
        Grid { columns: columns as usize, rows: rows as usize, corner, cell: [step[0], step[1].abs()] }
            .checked(path)?,
        step[1] > 0.0,
    ))
}

impl Blocks {
    fn block(&mut self, number: usize, rows: usize) -> std::io::Result<Option<Vec<u8>>> {
        let (start, length) = self.places[number];
        if length == 0 {
            return Ok(None);
        }
        let mut packed = vec![0; length as usize];
        self.tiff.inner().seek(SeekFrom::Start(start))?;
        self.tiff.inner().read_exact(&mut packed)?;
        self.packing.unpack(packed, rows * self.packing.row_bytes(self.size[0])).map(Some)
    }
}

impl Rows for Blocks {
    fn next(&mut self, values: &mut [f64]) -> Result<(), Problem> {
        let row = if self.is_south_first { self.grid.rows - 1 - self.rows_read } else { self.rows_read };
        let ([width, height], bytes) = (self.size, self.packing.row_bytes(self.size[0]));
        let (band, across) = (row / height, self.grid.columns.div_ceil(width));
        if self.band.0 != band {
            let rows = height.min(self.grid.rows - band * height);
            let blocks =
                (band * across..(band + 1) * across).map(|number| self.block(number, rows)).collect::<Result<_, _>>();
            self.band =
                (band, blocks.map_err(|cause| damaged(&self.path, format!("the block at row {}: {cause}", row + 1)))?);
        }
        for (block, values) in self.band.1.iter_mut().zip(values.chunks_mut(width)) {
            match block {
                Some(block) => self.packing.values(&mut block[row % height * bytes..][..bytes], values),
                None => values.fill(f64::NAN),
            }
        }
        let (no_data, [scale, offset]) = (self.no_data.unwrap_or(f64::NAN), self.scaling);
        values.iter_mut().for_each(|value| {
            *value = if *value == no_data || *value > 3.4e38 { f64::NAN } else { *value * scale + offset }
        });
        self.rows_read += 1;
        Ok(())
    }
}
