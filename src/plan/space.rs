//! The plans that can be made. Every choice has a ladder of levels; a range of any numbers gets a fine one of round numbers.

use crate::numerics::random::Stream;
use crate::study::variable::{Values, Variable};

/// About the most levels that a range is given.
const FINEST: f64 = 1000.0;

/// A level for each choice.
pub(super) type Levels = Vec<u32>;

pub(super) struct Space {
    pub choices: Vec<Variable>,
    /// Each choice's settings, in order of size where they have one.
    ladders: Vec<Vec<f64>>,
}

fn ladder(choice: &Variable) -> Vec<f64> {
    let range = match &choice.values {
        Values::Spread(range) => range,
        Values::Listed(values) => {
            let mut order: Vec<usize> = (0..values.len()).collect();
            order.sort_by(|a, b| {
                values[*a].0.as_number().unwrap_or(0.0).total_cmp(&values[*b].0.as_number().unwrap_or(0.0))
            });
            return order.into_iter().map(|it| it as f64).collect();
        }
    };
    if choice.choices() <= 10.0 * FINEST {
        return (0..choice.choices() as usize).map(|step| range.low + step as f64).collect();
    }
    let rounded = |value: f64| {
        let power = libm::log10(if range.is_log { value / 100.0 } else { 10.0 * (range.high - range.low) / FINEST })
            .floor()
            .max(if range.is_whole { 0.0 } else { -300.0 });
        // Through text, so that it is the very number that would be typed.
        format!("{}e{power}", (value / libm::exp10(power)).round())
            .parse()
            .unwrap_or(value)
            .clamp(range.low, range.high)
    };
    let inner = (1..FINEST as u32).map(|step| rounded(range.along(f64::from(step) / FINEST, range.high)));
    let mut settings: Vec<f64> = [range.low].into_iter().chain(inner).chain([range.high]).collect();
    settings.dedup();
    settings
}

impl Space {
    pub fn new(choices: Vec<Variable>) -> Space {
        Space { ladders: choices.iter().map(ladder).collect(), choices }
    }

    pub fn combinations(&self) -> f64 {
        self.ladders.iter().map(|it| it.len() as f64).product()
    }

    /// Whether its ladders hold every value that was allowed.
    pub fn is_whole(&self) -> bool {
        self.choices.iter().zip(&self.ladders).all(|(choice, ladder)| choice.choices() == ladder.len() as f64)
    }

    pub fn all(&self) -> Vec<Levels> {
        let grown = |so_far: Vec<Levels>, ladder: &Vec<f64>| {
            so_far
                .iter()
                .flat_map(|start| (0..ladder.len() as u32).map(move |level| [&start[..], &[level]].concat()))
                .collect()
        };
        self.ladders.iter().fold(vec![Vec::new()], grown)
    }

    pub fn top(&self, choice: usize) -> u32 {
        self.ladders[choice].len() as u32 - 1
    }

    /// Every choice this far up its ladder.
    pub fn all_at(&self, share: f64) -> Levels {
        (0..self.ladders.len()).map(|choice| (share * f64::from(self.top(choice))).round() as u32).collect()
    }

    pub fn settings(&self, levels: &[u32]) -> Vec<f64> {
        levels.iter().zip(&self.ladders).map(|(level, ladder)| ladder[*level as usize]).collect()
    }

    /// Whether each choice's values have no order.
    pub fn are_labels(&self) -> Vec<bool> {
        self.choices
            .iter()
            .map(
                |it| matches!(&it.values, Values::Listed(values) if values.iter().any(|it| it.0.as_number().is_none())),
            )
            .collect()
    }

    pub fn place(&self, levels: &[u32]) -> Vec<f64> {
        levels
            .iter()
            .enumerate()
            .map(|(choice, level)| f64::from(*level) / f64::from(self.top(choice).max(1)))
            .collect()
    }

    /// Each plan leans low or high as a whole, so that cheap and dear plans turn up among many choices too.
    pub fn drawn(&self, mut chance: Stream) -> Levels {
        let lean = libm::exp(2.4 * chance.next().uniform() - 0.9);
        self.ladders
            .iter()
            .map(|ladder| (libm::pow(chance.next().uniform(), lean) * ladder.len() as f64) as u32)
            .collect()
    }

    /// A plan near this one: a few choices moved, by steps of every size.
    pub fn near(&self, levels: &[u32], mut chance: Stream) -> Levels {
        let (mut moved, labels) = (levels.to_vec(), self.are_labels());
        for _ in 0..=chance.next().below(3) {
            let choice = chance.next().below(moved.len());
            let top = f64::from(self.top(choice));
            let step = (top * libm::exp(-4.0 * chance.next().uniform())).max(1.0)
                * if chance.next().below(2) == 0 { -1.0 } else { 1.0 };
            let level = if labels[choice] {
                chance.next().below(top as usize + 1) as f64
            } else {
                f64::from(moved[choice]) + step
            };
            moved[choice] = level.round().clamp(0.0, top) as u32;
        }
        moved
    }
}
