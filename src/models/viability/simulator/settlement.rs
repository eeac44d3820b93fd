//! Dispersal's second half: where the travellers go. Each stage's travellers are one multinomial draw, made animal
//! by animal when they are few and route by route when they are many.

use super::cells::{Cells, Row, Stages};
use super::chance::{Counting, Purpose, Year};
use super::network::Network;
use super::strikes::Strikes;
use crate::numerics::alias::PICKS_AT_ONCE;
use crate::numerics::cpu::vectorised;
use crate::numerics::lanes::{Block, LANES, lanes, min, whole};
use crate::numerics::random::Stream;

/// Travellers for each route above which a draw for each route is the quicker: with an alias table, and without.
const MANY: f64 = 10.0;
const MANY_WITHOUT_TABLE: f64 = 0.5;
const RUN: usize = 32;
/// Enough for a long unbroken loop, and few enough to stay in the fastest cache.
const LANDED_TOGETHER: usize = 1024;

pub(super) struct Journeys<'a> {
    pub network: &'a Network,
    /// The network's own, or one copy for each replicate.
    pub tails: &'a [f64],
    pub travellers: &'a Stages,
}

/// Travellers of one stage from one cell, who have passed the routes before `route`.
#[derive(Clone, Copy)]
struct Party {
    cell: usize,
    stage: usize,
    route: usize,
    /// Where this replicate's tails start.
    first_tail: usize,
    left: f64,
}

pub(super) struct Settlement {
    parties: Vec<Party>,
    /// A block's single travellers: their number by stage, then for each of them its stage and its target.
    singles: Vec<Block<u32>>,
    stages: Vec<u8>,
    targets: Vec<u32>,
    /// Single travellers by stage and cell. Small whole numbers are the quickest to count up.
    landed: Row<u32>,
}

#[inline(always)]
fn arrive(animals: &mut Stages, strikes: &mut [Strikes], party: &Party, offset: i32, number: f64) {
    let target = party.cell.wrapping_add_signed(offset as isize);
    animals[party.stage][target] += number;
    for carriers in carriers_from(strikes, party.cell) {
        carriers[target] += number;
    }
}

#[inline(always)]
fn carriers_from<'a>(strikes: &'a mut [Strikes], cell: usize) -> impl Iterator<Item = &'a mut Row> {
    strikes.iter_mut().filter(move |strikes| strikes.struck[cell] > 0.0).filter_map(|strikes| strikes.carriers.as_mut())
}

/// Writes the stage of each of a cell's singles. Runs overshoot and are overwritten, so that most need no branch.
#[inline(always)]
fn write_stages(stages: &mut [u8], singles: &[Block<u32>], lane: usize) {
    let mut written = 0;
    for (stage, singles) in singles.iter().enumerate() {
        let end = written + singles[lane] as usize;
        loop {
            stages[written..written + RUN].copy_from_slice(&[stage as u8; RUN]);
            written += RUN;
            if written >= end {
                break;
            }
        }
        written = end;
    }
}

impl Settlement {
    pub fn new(cells: &Cells, stages: usize) -> Settlement {
        Settlement {
            parties: Vec::new(),
            singles: vec![[0; LANES]; stages],
            stages: Vec::new(),
            targets: Vec::new(),
            landed: Row::filled(cells.width * stages, 0),
        }
    }

    pub fn settle(&mut self, year: &Year, journeys: &Journeys, animals: &mut Stages, strikes: &mut [Strikes]) {
        if year.counting == Counting::Random && !journeys.network.varies {
            vectorised!(year.cpu, self.by_alias_tables(year, journeys, animals, strikes));
        } else {
            self.by_searching(year, journeys, animals, strikes);
        }
        self.route_by_route(year, journeys, animals, strikes);
    }

    #[inline(always)]
    fn by_alias_tables(&mut self, year: &Year, journeys: &Journeys, animals: &mut Stages, strikes: &mut [Strikes]) {
        let (cells, network, purpose) = (year.cells, journeys.network, year.purpose(Purpose::Destination));
        for block in cells.blocks() {
            let totals = self.set_parties_apart(cells, journeys, block);
            let (mut waiting, first_cell) = (0, block * LANES);
            for (lane, total) in totals.iter().map(|total| *total as usize).enumerate().filter(|(_, total)| *total > 0)
            {
                let cell = first_cell + lane;
                if self.targets.len() < waiting + total + RUN {
                    self.targets.resize(2 * (waiting + total + RUN), 0);
                    self.stages.resize(self.targets.len(), 0);
                }

                write_stages(&mut self.stages[waiting..], &self.singles, lane);
                let picks = &mut self.targets[waiting..].as_chunks_mut().0[..total.div_ceil(PICKS_AT_ONCE)];
                network.table(cells.patch(cell)).draw(year.cpu, cells.askers[cell].asking(purpose), cell as u32, picks);
                for carriers in carriers_from(strikes, cell) {
                    let carriers = &mut carriers[..];
                    self.targets[waiting..waiting + total].iter().for_each(|target| carriers[*target as usize] += 1.0);
                }
                waiting += total;
                if waiting > LANDED_TOGETHER {
                    self.land(std::mem::take(&mut waiting), cells.width);
                }
            }
            self.land(waiting, cells.width);
        }
        for (row, landed) in animals.iter_mut().zip(self.landed.chunks_mut(cells.width)) {
            row.iter_mut()
                .zip(landed)
                .for_each(|(present, landed)| *present += f64::from(std::mem::take(landed) as i32));
        }
    }

    /// Sorts a block's travellers into parties and singles, and returns each cell's singles.
    #[inline(always)]
    fn set_parties_apart(&mut self, cells: &Cells, journeys: &Journeys, block: usize) -> Block<u32> {
        let routes = |lane: usize| journeys.network.routes(cells.patch(block * LANES + lane));
        let (many, mut totals) = (lanes!(|i| MANY * routes(i).len() as i32 as f64), [0; LANES]);
        for (stage, (row, singles)) in journeys.travellers.iter().zip(&mut self.singles).enumerate() {
            let left = row.block(block);
            *singles = lanes!(|i| whole(if left[i] > many[i] { 0.0 } else { left[i] }));
            totals = lanes!(|i| totals[i] + singles[i]);
            if (0..LANES).fold(false, |any, i| any | (left[i] > many[i])) {
                let party = |i: usize| Party {
                    cell: block * LANES + i,
                    stage,
                    route: routes(i).start,
                    first_tail: 0,
                    left: left[i],
                };
                self.parties.extend((0..LANES).filter(|&i| left[i] > many[i]).map(party));
            }
        }
        totals
    }

    #[inline(always)]
    fn land(&mut self, count: usize, width: usize) {
        let (places, landed) = (&mut self.targets[..count], &mut self.landed[..]);
        let mut furthest = 0;
        for (place, stage) in places.iter_mut().zip(&self.stages) {
            *place += u32::from(*stage) * width as u32;
            furthest = furthest.max(*place);
        }
        assert!((furthest as usize) < landed.len());
        // SAFETY: no place is beyond `furthest`. Checking each one here would double the cost of a traveller.
        places.iter().for_each(|place| *unsafe { landed.get_unchecked_mut(*place as usize) } += 1);
    }

    fn by_searching(&mut self, year: &Year, journeys: &Journeys, animals: &mut Stages, strikes: &mut [Strikes]) {
        let (cells, network, purpose) = (year.cells, journeys.network, year.purpose(Purpose::Destination));
        for cell in cells.live() {
            let (routes, mut draws) = (network.routes(cells.patch(cell)), cells.askers[cell].asking(purpose));
            let first_tail = if network.varies { cell / cells.patches * network.shares.len() } else { 0 };
            let tails = &journeys.tails[first_tail..][routes.clone()];
            let many = if year.counting == Counting::Random { MANY_WITHOUT_TABLE * routes.len() as f64 } else { 0.0 };
            for (stage, row) in journeys.travellers.iter().enumerate() {
                let party = Party { cell, stage, route: routes.start, first_tail, left: row[cell] };
                if party.left > many {
                    self.parties.push(party);
                    continue;
                }
                for _ in 0..party.left as usize {
                    let reached = draws.next().uniform() * tails[0];
                    let route = routes.start + tails.partition_point(|tail| *tail > reached).max(1) - 1;
                    arrive(animals, strikes, &party, network.offsets[route], 1.0);
                }
            }
        }
    }

    /// Conditional binomials, likeliest route first, for a block of parties at a time.
    fn route_by_route(&mut self, year: &Year, journeys: &Journeys, animals: &mut Stages, strikes: &mut [Strikes]) {
        let purpose = year.purpose(Purpose::Destination).child(0);
        let (mut askers, mut left) = ([Stream::default(); LANES], [0.0; LANES]);
        let (mut here_on, mut later) = ([1.0; LANES], [1.0; LANES]);
        while !self.parties.is_empty() {
            // The same parties stay in their lanes, and so in the cache, until they are done.
            let first = self.parties.len().saturating_sub(LANES);
            left[self.parties.len() - first..].fill(0.0);
            for (lane, party) in self.parties[first..].iter().enumerate() {
                askers[lane] = year.cells.askers[party.cell].nth(party.route * animals.len() + party.stage);
                left[lane] = party.left;
                (here_on[lane], later[lane]) = (
                    journeys.tails[party.first_tail + party.route],
                    journeys.tails[party.first_tail + party.route + 1],
                );
            }
            let settled = vectorised!(year.cpu, {
                year.binomials_for(&askers, purpose, &left, &lanes!(|i| min((here_on[i] - later[i]) / here_on[i], 1.0)))
            });
            for index in (first..self.parties.len()).rev() {
                let party = &mut self.parties[index];
                arrive(animals, strikes, party, journeys.network.offsets[party.route], settled[index - first]);
                party.left -= settled[index - first];
                party.route += 1;
                if party.left <= 0.0 {
                    self.parties.swap_remove(index);
                }
            }
        }
    }
}
