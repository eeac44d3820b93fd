//! Maps of the patches: how they end, and one replicate year by year.

use super::Subject;
use crate::models::landscape::Landscape;
use crate::models::viability::answer::ViabilityAnswer;
use crate::models::viability::simulator::{Detail, SpeciesRecords};
use crate::report::figure::{
    Animation, Axis, Chart, Drawing, Figure, Frame, Ink, Mark, Point, Scale, Shading, Stroke, Symbol,
};
use crate::words::{amount, counted, listed};
use crate::{Error, Progress};
use std::collections::BTreeMap;

/// A page cannot show more discs than this; beyond it neighbours are drawn as one.
const MOST_SPOTS: usize = 2500;
const MOST_NAMED: usize = 30;
const MOST_FRAMES: usize = 500;
/// A replicate with more patch-years than this is not replayed: it would take 250 MB.
const MOST_REPLAYED: usize = 30_000_000;

/// One replicate, run again with every patch recorded.
pub(super) struct Replay {
    /// From 0.
    pub replicate: usize,
    pub patches: usize,
    pub records: SpeciesRecords,
}

impl Replay {
    /// The replicate asked for, or else one with a middling number of strikes among those that have any.
    pub fn new(answer: &ViabilityAnswer, subject: Subject, progress: &Progress) -> Result<Option<Replay>, Error> {
        let (scenario, strikes) = (&answer.simulator.scenario, &subject.outcome.strikes);
        let rows: usize =
            scenario.species.iter().map(|species| species.landscape.len() * (1 + species.catastrophes.len())).sum();
        let mut struck: Vec<usize> = (0..strikes.len()).filter(|&replicate| strikes[replicate] > 0.0).collect();
        struck.sort_by(|&a, &b| strikes[a].total_cmp(&strikes[b]));
        let replicate = scenario.output.replicate.unwrap_or_else(|| struck.get(struck.len() / 2).copied().unwrap_or(0));
        (rows * scenario.years <= MOST_REPLAYED)
            .then(|| Replay::run(answer, subject, replicate, Detail::Patches, progress))
            .transpose()
    }

    pub fn run(
        answer: &ViabilityAnswer,
        subject: Subject,
        replicate: usize,
        detail: Detail,
        progress: &Progress,
    ) -> Result<Replay, Error> {
        let mut batches = Vec::new();
        answer.simulator.run(replicate..replicate + 1, detail, progress, |batch| batches.extend(batch))?;
        Ok(Replay { replicate, patches: subject.outcome.patch_count, records: batches.swap_remove(subject.number) })
    }

    fn animals(&self, year: usize, patch: usize) -> f64 {
        self.records.patch_animals.row(year * self.patches + patch)[0]
    }

    pub fn is_struck(&self, catastrophe: usize, year: usize, patch: usize) -> bool {
        self.records.patch_struck[catastrophe].row(year * self.patches + patch)[0] > 0.0
    }

    pub fn years(&self) -> std::ops::Range<usize> {
        0..self.records.totals.rows().len()
    }

    fn strikes_in(&self, year: usize) -> usize {
        self.records.patches_struck.iter().map(|struck| struck.row(year)[0] as usize).sum()
    }

    /// The years round the worst strike, or years evenly spaced if there is none.
    fn telling_years(&self) -> Vec<usize> {
        let last = self.years().end - 1;
        let worst =
            self.years().rev().max_by_key(|&year| self.strikes_in(year)).filter(|&year| self.strikes_in(year) > 0);
        let mut years: Vec<usize> = match worst {
            Some(worst) => {
                let calm = (0..worst).rev().take(8).take_while(|&year| self.strikes_in(year) > 0).count();
                let step = (calm + 1).div_ceil(3);
                (0..6)
                    .map(|frame| {
                        (worst.saturating_sub(3 * step).min(last.saturating_sub(5 * step)) + frame * step).min(last)
                    })
                    .collect()
            }
            None => (0..6).map(|frame| frame * last / 5).collect(),
        };
        years.dedup();
        years
    }
}

pub(super) struct Map {
    /// Each disc's place and its patches.
    spots: Vec<(Point, Vec<usize>)>,
    radius: f64,
    /// False if the patches have no coordinates and are only set in rows.
    is_to_scale: bool,
}

impl Map {
    pub fn new(landscape: &Landscape) -> Map {
        let (is_to_scale, per_row) = (landscape.has_coordinates(), (landscape.len() as f64).sqrt().ceil() as usize);
        let in_rows = |patch: usize| [(patch % per_row + 1) as f64, (patch / per_row + 1) as f64];
        let places: Vec<Point> = (0..landscape.len())
            .map(|patch| if is_to_scale { landscape.patches[patch].place } else { in_rows(patch) })
            .collect();
        let [across, up] = [0, 1].map(|axis| {
            places.iter().fold((f64::MAX, f64::MIN), |(low, high), it| (low.min(it[axis]), high.max(it[axis])))
        });
        let extent = (across.1 - across.0).max(up.1 - up.0);
        let spots: Vec<(Point, Vec<usize>)> = if places.len() <= MOST_SPOTS {
            places.iter().enumerate().map(|(patch, place)| (*place, vec![patch])).collect()
        } else {
            let (mut squares, side) = (BTreeMap::<_, Vec<usize>>::new(), extent / (MOST_SPOTS.isqrt() - 1) as f64);
            for (patch, place) in places.iter().enumerate() {
                squares
                    .entry([place[0] - across.0, place[1] - up.0].map(|offset| (offset / side).round() as u32))
                    .or_default()
                    .push(patch);
            }
            squares
                .into_iter()
                .map(|([x, y], patches)| ([across.0 + f64::from(x) * side, up.0 + f64::from(y) * side], patches))
                .collect()
        };
        // Discs just touch at the typical distance between neighbours.
        let squared = |a: Point, b: Point| (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]);
        let nearest = |spot: &(Point, _)| {
            spots.iter().map(|other| squared(spot.0, other.0)).filter(|it| *it > 0.0).fold(f64::MAX, f64::min)
        };
        let [spacing] = crate::numerics::statistics::percentiles(&spots.iter().map(nearest).collect::<Vec<_>>(), [50]);
        Map { radius: (0.48 * spacing.sqrt()).clamp(extent / 150.0, extent / 12.0), spots, is_to_scale }
    }

    fn chart(&self) -> Chart {
        let [x, y] = [("East (km)", "Column", 0), ("North (km)", "Row", 1)].map(|(distance, layout, axis)| {
            let values = || self.spots.iter().map(|spot| spot.0[axis]);
            let (low, high) = (
                values().fold(f64::MAX, f64::min) - 1.7 * self.radius,
                values().fold(f64::MIN, f64::max) + 1.7 * self.radius,
            );
            let axis =
                if self.is_to_scale { Axis::new(distance, Scale::Linear) } else { Axis::new(layout, Scale::Whole) };
            (axis.tight(), low, high)
        });
        // A map along a line still needs room for its other axis.
        let least = 0.4 * (x.2 - x.1).max(y.2 - y.1);
        let [x, y] = [x, y].map(|(axis, low, high)| {
            axis.including(low.min((low + high - least) / 2.0)).including(high.max((low + high + least) / 2.0))
        });
        Chart { is_map: true, ..Chart::new(x, y) }
    }

    fn caveat(&self) -> &'static str {
        match (self.is_to_scale, self.spots.iter().any(|spot| spot.1.len() > 1)) {
            (false, _) => " The patches have no coordinates, so they are set in rows, in the order given.",
            (true, true) => " Neighbouring patches are drawn as one disc.",
            (true, false) => "",
        }
    }

    fn sums(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        self.spots.iter().map(|(_, patches)| patches.iter().map(|&patch| value(patch)).sum()).collect()
    }

    pub fn occupancy(&self, subject: Subject) -> Figure {
        let patches = &subject.outcome.patches;
        let (animals, occupied) =
            (self.sums(|patch| patches[patch].mean_final_abundance), self.sums(|patch| patches[patch].final_occupancy));
        let most = animals.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let discs: Vec<(Point, f64)> = self
            .spots
            .iter()
            .zip(animals)
            .map(|(spot, animals)| (spot.0, self.radius * (animals / most).sqrt().max(0.4)))
            .collect();
        let named = discs.iter().zip(patches).filter(|_| patches.len() <= MOST_NAMED);
        let names =
            Mark::Names(named.map(|(([x, y], radius), patch)| ([*x, y - radius], patch.name.clone())).collect());
        let values =
            self.spots.iter().zip(occupied).map(|(spot, occupied)| Some(occupied / spot.1.len() as f64)).collect();
        let discs =
            Mark::Discs(discs, Some(Shading { values, range: (0.0, 1.0), scale: Scale::Percent, is_signed: false }));
        let caption = format!(
            "Colour gives the share of futures in which a patch has animals in the last year; larger discs hold more \
             of them, up to a mean of {}.{}",
            amount(most * f64::from(most > f64::MIN_POSITIVE)),
            self.caveat()
        );
        let chart =
            self.chart().with("Occupied at the end (% of futures)", Ink::Blue, discs).with("", Ink::Black, names);
        Figure::new(subject.file("occupancy"), format!("{}: where it remains", subject.name()), caption, vec![chart])
    }

    fn frames(&self, replay: &Replay, years: &[usize]) -> Vec<Frame> {
        let animals: Vec<Vec<f64>> = years.iter().map(|&year| self.sums(|patch| replay.animals(year, patch))).collect();
        let most = animals.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
        let frame = |(&year, animals): (&usize, &Vec<f64>)| {
            let struck = self.sums(|patch| {
                f64::from((0..replay.records.patch_struck.len()).any(|it| replay.is_struck(it, year, patch)))
            });
            let mut note = format!("{} animals", amount(replay.records.totals.row(year)[0]));
            if !replay.records.patch_struck.is_empty() {
                note += &format!(", {} struck", counted(struck.iter().sum::<f64>() as usize, "patch"));
            }
            Frame {
                year,
                note,
                discs: animals
                    .iter()
                    .zip(struck)
                    .map(|(animals, struck)| ((animals / most).sqrt(), struck > 0.0))
                    .collect(),
            }
        };
        years.iter().zip(&animals).map(frame).collect()
    }

    fn how_to_read(&self, subject: Subject, replay: &Replay) -> String {
        let names = subject.species.catastrophes.iter().map(|catastrophe| catastrophe.name.replace('_', " "));
        let crosses = if names.len() > 0 {
            format!(", and a cross marks a patch struck by {} that year", listed(names, "or"))
        } else {
            String::new()
        };
        format!(
            "Future {}. A disc's area shows the animals in its patch{crosses}.{}",
            replay.replicate + 1,
            self.caveat()
        )
    }

    pub fn snapshots(&self, answer: &ViabilityAnswer, subject: Subject, replay: &Replay) -> Option<Figure> {
        let asked = &answer.simulator.scenario.output.map_years;
        let years = if asked.is_empty() { replay.telling_years() } else { asked.clone() };
        let panel = |frame: Frame| {
            let discs = || self.spots.iter().map(|spot| spot.0).zip(&frame.discs);
            let occupied = discs().filter(|(_, disc)| disc.0 > 0.0).map(|(place, disc)| (place, self.radius * disc.0));
            let chart = self.chart().titled(format!("Year {}", frame.year)).with(
                "Animals",
                Ink::Grey,
                Mark::Discs(occupied.collect(), None),
            );
            let crosses =
                Mark::Points(discs().filter(|(_, disc)| disc.1).map(|(place, _)| place).collect(), Symbol::Cross);
            chart.with(if subject.species.catastrophes.is_empty() { "" } else { "Struck" }, Ink::Red, crosses)
        };
        (!asked.is_empty() || !subject.species.catastrophes.is_empty()).then(|| {
            let (title, panels) = (
                format!("{}: one future on the map", subject.name()),
                self.frames(replay, &years).into_iter().map(panel),
            );
            Figure::new(subject.file("map"), title, self.how_to_read(subject, replay), panels.collect()).in_columns(3)
        })
    }

    pub fn animation(&self, subject: Subject, replay: &Replay) -> Figure {
        let last = replay.years().end - 1;
        let years: Vec<usize> = (0..last).step_by(last.div_ceil(MOST_FRAMES)).chain([last]).collect();
        let totals = Mark::series(replay.records.totals.rows().map(|year| year[0]), Stroke::Bold);
        let animation = Animation {
            places: self.spots.iter().map(|spot| spot.0).collect(),
            largest_radius: self.radius,
            unit: self.is_to_scale.then_some("km"),
            frames: self.frames(replay, &years),
            chart: Chart::new(Axis::time("Year"), Axis::from_zero("Animals", Scale::Linear)).with(
                "",
                Ink::Blue,
                totals,
            ),
        };
        Figure {
            name: subject.file("animation"),
            title: format!("{}: one future, year by year", subject.name()),
            caption: self.how_to_read(subject, replay) + " A ring is an empty patch. Press Play, or drag the slider.",
            drawing: Drawing::Animation(Box::new(animation)),
        }
    }
}
