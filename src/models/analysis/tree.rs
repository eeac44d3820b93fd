//! Conditional inference trees.

use super::data::Column;
use super::split::{Cut, Splitter, Test};
use crate::numerics::random::Stream;
use serde::Serialize;

#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    pub min_split: usize,
    pub min_leaf: usize,
    pub max_depth: usize,
    /// `None` in a forest, which splits whatever it can.
    pub significance: Option<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct Split {
    pub test: Test,
    tests: u32,
    cut: Cut,
    /// The left child follows its parent.
    right: u32,
    /// Where a level goes that the node never saw.
    is_left_larger: bool,
}

pub(super) struct Node {
    pub rows: u32,
    depth: u32,
    pub split: Option<Split>,
}

/// Depth first, left before right.
pub(super) struct Tree {
    pub nodes: Vec<Node>,
    /// For each node, the sum of the response, or the count of each class.
    sums: Vec<f64>,
}

#[derive(Serialize)]
pub(crate) struct TreeResult {
    pub leaves: usize,
    pub nodes: Vec<NodeResult>,
    /// Each row's leaf.
    #[serde(skip)]
    pub leaf_of: Vec<usize>,
}

#[derive(Default, Serialize)]
pub(crate) struct NodeResult {
    pub depth: usize,
    pub rows: usize,
    pub mean: Option<f64>,
    pub shares: Option<Vec<f64>>,
    pub variable: Option<String>,
    pub threshold: Option<f64>,
    pub left_levels: Option<Vec<String>>,
    pub right_levels: Option<Vec<String>>,
    pub statistic: Option<f64>,
    pub p_value: Option<f64>,
    pub left: Option<usize>,
    pub right: Option<usize>,
}

impl Split {
    #[inline(always)]
    fn goes_left(&self, value: f64) -> bool {
        match self.cut {
            Cut::AtMost(threshold) => value <= threshold,
            Cut::Levels { left, right } => (if self.is_left_larger { !right } else { left }) >> value as u32 & 1 == 1,
        }
    }
}

impl Tree {
    /// With `draw`, so many predictors are drawn at each node.
    pub fn grow(
        response: &Column,
        predictors: &[Column],
        rows: &mut [u32],
        limits: Limits,
        mut draw: Option<(usize, Stream)>,
    ) -> Tree {
        let (mut tree, mut splitter) = (Tree { nodes: Vec::new(), sums: Vec::new() }, Splitter::new(response));
        let (mut candidates, mut waiting): (Vec<usize>, _) =
            ((0..predictors.len()).collect(), vec![(0..rows.len(), 0, None::<usize>)]);
        while let Some((range, depth, parent)) = waiting.pop() {
            let (rows, number) = (&mut rows[range.clone()], tree.nodes.len());
            if let Some(split) = parent.and_then(|parent| tree.nodes[parent].split.as_mut()) {
                split.right = number as u32;
            }
            tree.add_sums(response, rows);
            let mut split = None;
            if rows.len() >= limits.min_split && depth < limits.max_depth && splitter.enter(rows) {
                let drawn = draw.as_mut().map_or(candidates.len(), |(count, chance)| {
                    chance.shuffle_first(&mut candidates, *count);
                    *count
                });
                split = best_split(&mut splitter, predictors, &candidates[..drawn], rows, limits);
            }
            if let Some(split) = &mut split {
                let (values, mut left) = (&predictors[split.test.predictor].values, 0);
                for position in 0..rows.len() {
                    let goes_left = split.goes_left(values[rows[position] as usize]);
                    rows.swap(left, position);
                    left += usize::from(goes_left);
                }
                split.is_left_larger = 2 * left >= rows.len();
                waiting.extend([
                    (range.start + left..range.end, depth + 1, Some(number)),
                    (range.start..range.start + left, depth + 1, None),
                ]);
            }
            tree.nodes.push(Node { rows: rows.len() as u32, depth: depth as u32, split });
        }
        tree
    }

    fn add_sums(&mut self, response: &Column, rows: &[u32]) {
        let first = self.sums.len();
        if response.levels.is_none() {
            return self.sums.push(rows.iter().map(|row| response.values[*row as usize]).sum());
        }
        self.sums.resize(first + response.width(), 0.0);
        rows.iter().for_each(|row| self.sums[first + response.ranks[*row as usize] as usize] += 1.0);
    }

    /// The leaf reached from a node, when each predictor has this value.
    #[inline(always)]
    pub fn leaf(&self, mut node: usize, mut value: impl FnMut(usize, usize) -> f64) -> usize {
        while let Some(split) = &self.nodes[node].split {
            node = if split.goes_left(value(split.test.predictor, node)) { node + 1 } else { split.right as usize };
        }
        node
    }

    pub fn sums(&self, node: usize, width: usize) -> &[f64] {
        &self.sums[node * width..][..width]
    }

    pub fn result(&self, response: &Column, predictors: &[Column]) -> TreeResult {
        let described = |(number, node): (usize, &Node)| {
            let means: Vec<f64> =
                self.sums(number, response.width()).iter().map(|sum| sum / f64::from(node.rows)).collect();
            let mean = response.levels.is_none().then_some(means[0]);
            let leaf = NodeResult {
                depth: node.depth as usize,
                rows: node.rows as usize,
                mean,
                shares: mean.is_none().then_some(means),
                ..NodeResult::default()
            };
            let Some(Split { test, tests, cut, right, .. }) = node.split else { return leaf };
            let column = &predictors[test.predictor];
            let named = |chosen: u32| {
                Some(
                    column
                        .levels
                        .iter()
                        .flatten()
                        .zip(0..)
                        .filter(|(_, it)| chosen >> it & 1 == 1)
                        .map(|it| it.0.clone())
                        .collect(),
                )
            };
            let (threshold, left_levels, right_levels) = match cut {
                Cut::AtMost(threshold) => (Some(threshold), None, None),
                Cut::Levels { left, right } => (None, named(left), named(right)),
            };
            NodeResult {
                variable: Some(column.name.clone()),
                threshold,
                left_levels,
                right_levels,
                statistic: Some(test.statistic),
                p_value: Some(test.adjusted_p(tests as usize)),
                left: Some(number + 1),
                right: Some(right as usize),
                ..leaf
            }
        };
        TreeResult {
            leaves: self.nodes.len().div_ceil(2),
            nodes: self.nodes.iter().enumerate().map(described).collect(),
            leaf_of: (0..response.values.len())
                .map(|row| self.leaf(0, |predictor, _| predictors[predictor].values[row]))
                .collect(),
        }
    }
}

fn best_split(
    splitter: &mut Splitter,
    predictors: &[Column],
    candidates: &[usize],
    rows: &[u32],
    limits: Limits,
) -> Option<Split> {
    let (mut best, mut tests): ([Option<Test>; 2], u32) = ([None; 2], 0);
    for test in candidates.iter().filter_map(|it| splitter.test(rows, *it, &predictors[*it])) {
        let beats = |other: &Option<Test>| other.is_none_or(|other| test.is_stronger_than(&other));
        if beats(&best[1]) {
            best = if beats(&best[0]) { [Some(test), best[0]] } else { [best[0], Some(test)] };
        }
        tests += 1;
    }
    let passes = |test: &Test| limits.significance.is_none_or(|level| test.adjusted_p(tests as usize) < level);
    best.into_iter().flatten().take_while(passes).find_map(|test| {
        let cut = splitter.cut(rows, &predictors[test.predictor], limits.min_leaf.max(rows.len().div_ceil(100)))?;
        Some(Split { test, tests, cut, right: 0, is_left_larger: false })
    })
}
