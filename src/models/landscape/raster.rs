//! From a raster to patches. Only the runs of habitat in each row are kept, never the cells.

use super::Landscape;
use super::globe::{Space, zone};
use super::groups::Groups;
use super::mapped::{self, Habitat, MOST_DROPPED, Piece, Rules};
use crate::input::gis::{self, Grid, Raster};
use crate::scenario::{Checked, Field};
use crate::words::count;
use geo::LineString;
use std::ops::Range;

/// About 1 GB.
const MOST_RUNS: usize = 20_000_000;
/// Runs times the rows that each must look across: about a minute.
const MOST_LOOKS: f64 = 5e9;

/// Neighbouring cells of habitat in one row.
#[derive(Clone, Copy)]
struct Run {
    row: u32,
    /// Its first column, and the one after its last.
    ends: [u32; 2],
    total_value: f64,
}

struct Runs {
    /// In reading order.
    all: Vec<Run>,
    of_row: Vec<Range<usize>>,
}

pub(super) fn read(table: &Field) -> Checked<Landscape> {
    let (file, rules, neighbourhood) = (table.at("file"), Rules::read(table)?, table.at("neighbourhood_cells"));
    let mut raster = gis::raster(&file.file()?).map_err(|problem| file.refuse_file(problem))?;
    let (grid, name) = (raster.grid, file.text()?);
    // Centres, since a world map's cells may hang over the poles.
    let corners = [grid.corner_of(0.5, grid.rows as f64 - 0.5), grid.corner_of(grid.columns as f64 - 0.5, 0.5)];
    let unit = mapped::unit(table, name, &raster.reference, corners)?;
    raster.notes.iter().for_each(|note| file.warn(format!("{name}: {note}.")));
    let (runs, reach) = (Runs::read(&file, &mut raster, &rules)?, neighbourhood.number()?);
    neighbourhood.require(runs.all.len() as f64 * reach.min(grid.rows as f64) <= MOST_LOOKS, || {
        "on this map so wide a neighbourhood would take too long; use larger cells".to_owned()
    })?;
    let (piece_of, count) = runs.linked(reach).numbered();
    let sums = runs.sums(&grid, Space::of(unit), &piece_of, count);
    rules.require_patches(table, sums.iter().map(|it| [it.area, it.valued_area]))?;

    let (mut pieces, mut dropped) = (Vec::new(), 0);
    // Where each piece's rings go: among the patches, to the figure of those dropped, or nowhere.
    let fates: Vec<Option<Option<u32>>> = sums
        .iter()
        .map(|&Sums { area, valued_area, cells, moments }| {
            if !rules.keeps(area, valued_area) {
                dropped += 1;
                return (dropped <= MOST_DROPPED).then_some(None);
            }
            pieces.push(Piece {
                area,
                valued_area,
                centre: grid.corner_of(moments[0] / cells, moments[1] / cells),
                ..Piece::default()
            });
            Some(Some(pieces.len() as u32 - 1))
        })
        .collect();
    let mut habitat = Habitat { grid: Some(grid), ..Habitat::new(unit, raster.reference, dropped, Vec::new()) };
    let mut next = runs.successions();
    for side in 0..next.len() {
        if let (Some(fate), true) = (fates[piece_of[side / 2] as usize], next[side] != TRACED) {
            let rings = fate.map_or(&mut habitat.dropped_rings, |patch| &mut pieces[patch as usize].rings);
            rings.push(runs.ring(&grid, &mut next, side));
        }
    }
    rules.landscape(&file, pieces, habitat)
}

#[derive(Clone, Copy, Default)]
struct Sums {
    area: f64,
    valued_area: f64,
    cells: f64,
    /// The sums of the cells' columns and rows.
    moments: [f64; 2],
}

const TRACED: u32 = u32::MAX;

impl Runs {
    fn read(file: &Field, raster: &mut Raster, rules: &Rules) -> Checked<Runs> {
        let (mut runs, mut values) = (Runs { all: Vec::new(), of_row: Vec::new() }, vec![0.0; raster.grid.columns]);
        for row in 0..raster.grid.rows as u32 {
            raster.rows.next(&mut values).map_err(|problem| file.refuse_file(problem))?;
            let (first, mut column) = (runs.all.len(), 0);
            while let Some(skipped) = values[column..].iter().position(|value| rules.is_habitat(*value)) {
                let (start, mut total_value) = (column + skipped, 0.0);
                column = start
                    + values[start..]
                        .iter()
                        .take_while(|it| rules.is_habitat(**it))
                        .inspect(|it| total_value += **it)
                        .count();
                runs.all.push(Run { row, ends: [start as u32, column as u32], total_value });
            }
            runs.of_row.push(first..runs.all.len());
            file.require(runs.all.len() <= MOST_RUNS, || {
                format!(
                    "its habitat is broken into over {} stretches of a row; smooth the map, or use larger cells",
                    count(MOST_RUNS)
                )
            })?;
        }
        Ok(runs)
    }

    fn linked(&self, reach: f64) -> Groups {
        let mut groups = Groups::new(self.all.len());
        let filled: Vec<usize> = (0..self.of_row.len()).filter(|row| !self.of_row[*row].is_empty()).collect();
        for (position, &row) in filled.iter().enumerate() {
            for &above in filled[..=position].iter().rev() {
                let spare = reach * reach + 1e-9 - ((row - above) * (row - above)) as f64;
                if spare < 0.0 {
                    break;
                }
                let (across, Range { mut start, end }) = (spare.sqrt().min(1e9) as u32, self.of_row[above].clone());
                for run in self.of_row[row].clone() {
                    let [first, past] = self.all[run].ends;
                    while start < end && self.all[start].ends[1] + across <= first {
                        start += 1;
                    }
                    // Those before the last are joined by now, so the next run need not look at them again.
                    for other in (start..end).take_while(|other| self.all[*other].ends[0] < past + across) {
                        groups.join(run, other);
                        start = other;
                    }
                }
            }
        }
        groups
    }

    fn sums(&self, grid: &Grid, space: Space, piece_of: &[u32], pieces: usize) -> Vec<Sums> {
        let mut sums = vec![Sums::default(); pieces];
        for (row, runs) in self.of_row.iter().enumerate().filter(|(_, runs)| !runs.is_empty()) {
            let [north, south] = [row, row + 1].map(|row| grid.corner_of(0.0, row as f64)[1].clamp(-90.0, 90.0));
            let hectares = match space {
                Space::Plane(unit) => grid.cell[0] * grid.cell[1] * (100.0 * unit * unit),
                Space::Globe(_) => 100.0 * grid.cell[0] * (zone(north) - zone(south)),
            };
            for (run, piece) in self.all[runs.clone()].iter().zip(&piece_of[runs.clone()]) {
                let (sum, [first, past]) = (&mut sums[*piece as usize], run.ends.map(f64::from));
                sum.cells += past - first;
                sum.area += (past - first) * hectares;
                sum.valued_area += run.total_value * hectares;
                sum.moments[0] += (past - first) * first.midpoint(past);
                sum.moments[1] += (past - first) * (row as f64 + 0.5);
            }
        }
        sums
    }

    /// For each side of each run (west, then east), the side that follows it round the boundary.
    ///
    /// Along the line between two rows, the boundary joins the ends of their runs in pairs, from west to east.
    fn successions(&self) -> Vec<u32> {
        let mut next = vec![TRACED; 2 * self.all.len()];
        let sides = |row: usize| self.of_row.get(row).map_or(0..0, |runs| 2 * runs.start..2 * runs.end).peekable();
        // An end comes before a start, which parts cells that meet only at a corner.
        let order = |side: &usize| (self.all[side / 2].ends[side % 2], side.is_multiple_of(2));
        for line in 0..=self.of_row.len() {
            let (mut above, mut below) = (sides(line.wrapping_sub(1)), sides(line));
            // West sides run down and east sides up; each comes with whether it arrives at this line.
            let mut take = || match (above.peek(), below.peek()) {
                (Some(upper), lower) if lower.is_none_or(|lower| order(upper) <= order(lower)) => {
                    above.next().map(|it| (it, it % 2 == 0))
                }
                _ => below.next().map(|it| (it, it % 2 == 1)),
            };
            while let (Some((first, arrives)), Some((second, _))) = (take(), take()) {
                let (from, to) = if arrives { (first, second) } else { (second, first) };
                next[from] = to as u32;
            }
        }
        next
    }

    fn ring(&self, grid: &Grid, next: &mut [u32], mut side: usize) -> LineString {
        let mut corners: Vec<[u32; 2]> = Vec::new();
        while next[side] != TRACED {
            let (run, is_east) = (self.all[side / 2], side as u32 % 2);
            let [from, to] = [is_east, 1 - is_east].map(|down| [run.ends[side % 2], run.row + down]);
            if corners.pop_if(|last| *last == from).is_none() {
                corners.push(from);
            }
            corners.push(to);
            side = std::mem::replace(&mut next[side], TRACED) as usize;
        }
        let mut ring: LineString =
            corners.into_iter().map(|[column, row]| grid.corner_of(column.into(), row.into())).collect();
        ring.close();
        ring
    }
}
