//! The points of a study.

use super::keys::MOST_RUNS;
use super::variable::{Values, Variable};
use crate::numerics::random::Stream;
use crate::scenario::{Checked, Field};
use crate::words::{amount, count};
use std::collections::BTreeSet;

/// Points times things varied: 800 MB.
const MOST_SETTINGS: f64 = 1e8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Grid,
    OneAtATime,
    Random,
    LatinHypercube,
    /// Blocks of this many rows: A, B, then A with each column from B, and for a model with chance A with B's seeds.
    Sobol(usize),
}

pub(super) struct Design {
    pub kind: Kind,
    pub points: usize,
    width: usize,
    settings: Vec<f64>,
}

impl Kind {
    pub fn in_words(self) -> &'static str {
        match self {
            Kind::Grid => "a grid of every combination",
            Kind::OneAtATime => "a design that changes one thing at a time",
            Kind::Random => "a random design",
            Kind::LatinHypercube => "a Latin hypercube",
            Kind::Sobol(_) => "a Sobol design",
        }
    }
}

/// Shares between 0 and 1, by row and then column, with one in each of a column's equal strata.
pub(crate) fn latin_hypercube(rows: usize, columns: usize, chance: Stream) -> Vec<f64> {
    let mut shares = vec![0.0; rows * columns];
    for column in 0..columns {
        let (mut chance, mut strata) = (chance.child(column as u64), (0..rows).collect::<Vec<_>>());
        chance.shuffle_first(&mut strata, rows);
        strata.into_iter().enumerate().for_each(|(row, stratum)| {
            shares[row * columns + column] = (stratum as f64 + chance.next().uniform()) / rows as f64
        });
    }
    shares
}

impl Design {
    /// `each` is the runs of one point.
    pub fn read(table: &Field, variables: &[Variable], seed: u64, has_chance: bool, each: usize) -> Checked<Design> {
        let is_stepped = variables.iter().all(|it| it.steps.is_some() || matches!(it.values, Values::Listed(_)));
        let name = table.optional("kind", Field::text)?.unwrap_or(if is_stepped { "grid" } else { "latin_hypercube" });
        table.derive("kind", name);
        let (width, given, steps) = (
            variables.len(),
            table.optional("points", Field::whole)?,
            variables.iter().map(|it| it.step_count() as f64),
        );
        let (kind, points) = match name {
            _ if width == 0 => (Kind::Grid, 1.0),
            "grid" => (Kind::Grid, steps.product()),
            "one_at_a_time" => (Kind::OneAtATime, 1.0 + steps.sum::<f64>()),
            "sobol" => (
                Kind::Sobol(given.unwrap_or(256)),
                (given.unwrap_or(256) * (width + 2 + usize::from(has_chance))) as f64,
            ),
            _ => (if name == "random" { Kind::Random } else { Kind::LatinHypercube }, given.unwrap_or(200) as f64),
        };
        if given.is_some() && matches!(kind, Kind::Grid | Kind::OneAtATime) {
            table.warn(format!(
                "design.points has no effect on {}; to draw points, set design.kind = \"random\".",
                kind.in_words()
            ));
        }
        if let (Kind::Sobol(rows), Some(field)) = (kind, table.get("points")) {
            field.require(rows.is_power_of_two() && (2..=65_536).contains(&rows), || {
                format!("expected a power of 2 from 2 to 65,536, such as 256, found {rows}")
            })?;
        }
        table.require(points * each as f64 <= MOST_RUNS as f64 && points * width as f64 <= MOST_SETTINGS, || {
            format!(
                "this design has {} points and {} runs; the limit is {} runs, and 1e8 points times things varied. \
                 Take fewer values, or draw points with kind = \"latin_hypercube\"",
                amount(points),
                amount(points * each as f64),
                count(MOST_RUNS)
            )
        })?;
        let (points, chance) = (points as usize, Stream::from_seed(seed).named("design"));
        let from_shares = |shares: Vec<f64>| {
            shares.into_iter().zip(variables.iter().cycle()).map(|(share, it)| it.quantile(share)).collect()
        };
        let settings: Vec<f64> = match kind {
            Kind::Grid => variables.iter().map(Variable::stepped).enumerate().fold(
                Vec::new(),
                |earlier: Vec<f64>, (done, values)| {
                    let rows: Vec<&[f64]> = if done == 0 { vec![&[]] } else { earlier.chunks(done).collect() };
                    rows.into_iter()
                        .flat_map(|row| values.iter().flat_map(move |value| row.iter().chain([value])))
                        .copied()
                        .collect()
                },
            ),
            Kind::OneAtATime => {
                let moved = |which: usize| {
                    variables[which]
                        .stepped()
                        .into_iter()
                        .flat_map(move |value| (0..width).map(move |it| if it == which { value } else { f64::NAN }))
                };
                vec![f64::NAN; width].into_iter().chain((0..width).flat_map(moved)).collect()
            }
            Kind::Random => random(table, variables, points, chance)?,
            Kind::LatinHypercube => from_shares(latin_hypercube(points, width, chance)),
            Kind::Sobol(rows) => {
                let share = |cell: usize| {
                    let (block, row, column) = (cell / width / rows, cell / width % rows, cell % width);
                    let dimension = 2 * column + usize::from(block == 1 || block == column + 2);
                    f64::from(sobol_burley::sample(row as u32, dimension as u32, chance.top_bits())) + 1e-8
                };
                from_shares((0..points * width).map(share).collect())
            }
        };
        Ok(Design { kind, points: settings.len().checked_div(width).unwrap_or(1), width, settings })
    }

    pub fn settings(&self, point: usize) -> &[f64] {
        &self.settings[point * self.width..][..self.width]
    }

    /// The point whose seeds this one uses.
    pub fn seed_point(&self, point: usize) -> usize {
        match self.kind {
            Kind::Sobol(rows) if point / rows == 1 || point / rows == self.width + 2 => rows + point % rows,
            Kind::Sobol(rows) => point % rows,
            _ => point,
        }
    }

    /// The first so many points are drawn independently of each other.
    pub fn independent_points(&self) -> usize {
        if let Kind::Sobol(rows) = self.kind { 2 * rows } else { self.points }
    }
}

fn random(table: &Field, variables: &[Variable], points: usize, mut chance: Stream) -> Checked<Vec<f64>> {
    let combinations: f64 = variables.iter().map(Variable::choices).product();
    let may_repeat = !table.at("distinct").flag()?
        || variables.iter().any(|it| matches!(&it.values, Values::Spread(it) if !it.is_whole && it.low < it.high));
    let too_few = || {
        format!(
            "too few different points can be drawn: {} are asked for, and there are {}. Ask for fewer, or set \
             distinct = false",
            count(points),
            amount(combinations.min(1e15))
        )
    };
    table.require(may_repeat || points as f64 <= combinations, too_few)?;
    let mut seen = BTreeSet::new();
    let drawn = std::iter::repeat_with(|| {
        variables.iter().map(|it| it.quantile(chance.next().uniform())).collect::<Vec<f64>>()
    })
    .take(1000 + 40 * points);
    let settings: Vec<f64> = drawn
        .filter(|point| may_repeat || seen.insert(point.iter().map(|it| it.to_bits()).collect::<Vec<_>>()))
        .take(points)
        .flatten()
        .collect();
    table.require(settings.len() == points * variables.len(), too_few).map(|()| settings)
}
