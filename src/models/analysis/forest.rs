//! Forests of conditional inference trees: importance, accuracy and effects. Each tree is used as it is grown, and not kept.

use super::data::Column;
use super::tree::{Limits, Tree};
use crate::numerics::batches;
use crate::numerics::random::Stream;
use crate::numerics::statistics::Mean;
use crate::{Error, Progress};
use serde::Serialize;

const EFFECT_POINTS: usize = 20;

#[derive(Clone, Debug)]
pub(super) struct Settings {
    pub trees: usize,
    pub predictors_per_split: Option<usize>,
    pub sample_share: f64,
    pub folds: Option<usize>,
    pub group: Option<String>,
    pub limits: Limits,
}

#[derive(Serialize)]
pub(crate) struct ForestResult {
    pub importance: Vec<Importance>,
    pub ranking: Vec<String>,
    pub out_of_bag: Score,
    pub cross_validation: Option<Score>,
    pub effects: Vec<Effect>,
    /// Each row's mean, or chance of the last level, from the trees that did not get it.
    #[serde(skip)]
    pub predicted: Vec<Option<f64>>,
    /// Whether its trees get too few rows to split more than about once.
    #[serde(skip)]
    pub is_starved: bool,
}

#[derive(Serialize)]
pub(crate) struct Importance {
    pub variable: String,
    pub importance: f64,
    pub standard_error: f64,
}

#[derive(Default, Serialize)]
pub(crate) struct Score {
    pub rmse: Option<f64>,
    pub r_squared: Option<f64>,
    pub accuracy: Option<f64>,
    pub auc: Option<f64>,
}

#[derive(Serialize)]
pub(crate) struct Effect {
    pub variable: String,
    pub values: serde_json::Value,
    pub predicted: Vec<f64>,
    /// The numbers, or the levels' positions.
    #[serde(skip)]
    pub along: Vec<f64>,
}

/// The leaves that each of some cases has reached: their sums, then their sizes.
struct Pools {
    width: usize,
    sums: Vec<f64>,
}

pub(super) struct Forest<'a> {
    pub response: &'a Column,
    pub predictors: &'a [Column],
    pub settings: &'a Settings,
    pub progress: &'a Progress,
}

/// The first of the largest.
fn likeliest(counts: &[f64]) -> usize {
    (0..counts.len()).fold(0, |best, class| if counts[class] > counts[best] { class } else { best })
}

impl Pools {
    fn new(cases: usize, width: usize) -> Pools {
        Pools { width, sums: vec![0.0; cases * (width + 1)] }
    }

    fn add(&mut self, tree: &Tree, reached: &[(u32, u32)]) {
        for &(case, leaf) in reached {
            let pool = &mut self.sums[case as usize * (self.width + 1)..][..=self.width];
            pool.iter_mut().zip(tree.sums(leaf as usize, self.width)).for_each(|(sum, it)| *sum += it);
            pool[self.width] += f64::from(tree.nodes[leaf as usize].rows);
        }
    }

    /// The mean or the chance of the last level, and the likeliest class.
    fn predictions(&self) -> impl Iterator<Item = Option<(f64, usize)>> {
        let width = self.width;
        self.sums
            .chunks(width + 1)
            .map(move |pool| (pool[width] > 0.0).then(|| (pool[width - 1] / pool[width], likeliest(&pool[..width]))))
    }

    fn score(&self, response: &Column) -> Score {
        let mut cases: Vec<((f64, usize), f64)> =
            self.predictions().zip(&response.values).filter_map(|(it, truth)| Some((it?, *truth))).collect();
        let (count, finite) = (cases.len() as f64, |value: f64| Some(value).filter(|it| it.is_finite()));
        let mean = |term: &dyn Fn(f64, usize, f64) -> f64| {
            cases.iter().map(|((value, class), truth)| term(*value, *class, *truth)).sum::<f64>() / count
        };
        let centre = mean(&|_, _, truth| truth);
        if response.levels.is_none() {
            let error = mean(&|value, _, truth| (value - truth) * (value - truth));
            let variance = mean(&|_, _, truth| (truth - centre) * (truth - centre));
            return Score { rmse: finite(error.sqrt()), r_squared: finite(1.0 - error / variance), ..Score::default() };
        }
        let accuracy = finite(mean(&|_, class, truth| f64::from(class == truth as usize)));
        cases.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
        let (mut others_below, mut wins) = (0.0, 0.0);
        for tied in cases.chunk_by(|a, b| a.0.0 == b.0.0) {
            let events: f64 = tied.iter().map(|it| it.1).sum();
            wins += events * (others_below + (tied.len() as f64 - events) / 2.0);
            others_below += tied.len() as f64 - events;
        }
        Score {
            accuracy,
            auc: finite(wins / (others_below * (count - others_below))).filter(|_| self.width == 2),
            ..Score::default()
        }
    }
}

impl Forest<'_> {
    /// Grows each tree on a sample of `rows`, has `examine` look at it with the rows left over, and hands all on in order.
    fn grow<Found: Send>(
        &self,
        rows: &[u32],
        chance: Stream,
        examine: impl Fn(&Tree, &[u32], Stream) -> Found + Sync,
        mut take: impl FnMut(&Tree, Found) + Send,
    ) -> Result<(), Error> {
        let Settings { trees, sample_share, limits, predictors_per_split, .. } = *self.settings;
        let size = ((sample_share * rows.len() as f64 - 1e-9).ceil() as usize).max(1);
        let one = |number: usize| {
            let ([mut sampling, drawing, shuffling], mut rows) =
                ([0, 1, 2].map(|purpose| chance.child(number as u64).child(purpose)), rows.to_vec());
            sampling.shuffle_first(&mut rows, size);
            let (given, left_over) = rows.split_at_mut(size);
            if given.len() > 20_000 {
                // In order, a large table is read from the cache.
                given.sort_unstable();
            }
            let draw = Some((predictors_per_split.unwrap_or(5).min(self.predictors.len()), drawing));
            let tree = Tree::grow(self.response, self.predictors, given, limits, draw);
            let found = examine(&tree, left_over, shuffling);
            self.progress.advance(1).map(|()| (tree, found))
        };
        let batch = |(): &mut (), numbers: std::ops::Range<usize>| numbers.map(one).collect::<Result<Vec<_>, Error>>();
        let hand_on = |grown: Vec<(Tree, Found)>| grown.into_iter().for_each(|(tree, found)| take(&tree, found));
        batches::in_order(0..trees, (4000 / rows.len()).max(1), || (), batch, hand_on)
    }

    fn error(&self, tree: &Tree, leaf: usize, row: u32) -> f64 {
        let (sums, truth) = (tree.sums(leaf, self.response.width()), self.response.values[row as usize]);
        let miss = sums[0] / f64::from(tree.nodes[leaf].rows) - truth;
        if self.response.levels.is_some() { f64::from(likeliest(sums) != truth as usize) } else { miss * miss }
    }

    /// The leaves that these rows reach, and the rise in their error when each predictor is shuffled.
    fn try_on(&self, tree: &Tree, rows: &[u32], mut chance: Stream) -> (Vec<(u32, u32)>, Vec<f64>) {
        // A shuffled row keeps its path until the first split on that predictor, and its leaf if there is none.
        let (mut affected, mut reached) =
            (vec![Vec::<(u32, u32)>::new(); self.predictors.len()], Vec::with_capacity(rows.len()));
        for (&row, position) in rows.iter().zip(0..) {
            let leaf = tree.leaf(0, |predictor, node| {
                if affected[predictor].last().is_none_or(|last| last.0 != position) {
                    affected[predictor].push((position, node as u32));
                }
                self.predictors[predictor].values[row as usize]
            });
            reached.push((row, leaf as u32));
        }
        let (errors, mut donors): (Vec<f64>, _) =
            (reached.iter().map(|(row, leaf)| self.error(tree, *leaf as usize, *row)).collect(), rows.to_vec());
        let rises = affected.iter().enumerate().map(|(shuffled, affected)| {
            chance.shuffle_first(&mut donors, affected.len());
            let rise = affected.iter().zip(&donors).map(|(&(position, node), donor)| {
                let row = rows[position as usize];
                let leaf = tree.leaf(node as usize, |it, _| {
                    self.predictors[it].values[if it == shuffled { *donor } else { row } as usize]
                });
                self.error(tree, leaf, row) - errors[position as usize]
            });
            rise.sum::<f64>() / rows.len().max(1) as f64 + 0.0
        });
        let rises = rises.collect();
        (reached, rises)
    }

    /// `groups` holds each row's group, from 0.
    pub fn result(&self, groups: &[u32], seed: u64) -> Result<ForestResult, Error> {
        let (rows, width, chance) =
            (self.response.values.len(), self.response.width(), Stream::from_seed(seed).named("forest"));
        self.progress.begin(self.settings.trees * (1 + self.settings.folds.unwrap_or(0)));
        let (usual, along): (Vec<f64>, Vec<Vec<f64>>) =
            self.predictors.iter().map(|column| (usual(column), along(column))).unzip();
        let (mut unseen, mut effects) = (Pools::new(rows, width), Pools::new(along.iter().map(Vec::len).sum(), width));
        let mut rises = vec![Vec::new(); self.predictors.len()];
        let examine = |tree: &Tree, rows: &[u32], chance: Stream| {
            let points =
                along.iter().enumerate().flat_map(|(varied, values)| values.iter().map(move |value| (varied, *value)));
            let mut is_used = vec![false; usual.len()];
            let middle = tree.leaf(0, |it, _| (is_used[it] = true, usual[it]).1);
            let leaves = points.map(|(varied, value)| {
                if is_used[varied] {
                    tree.leaf(0, |it, _| if it == varied { value } else { usual[it] })
                } else {
                    middle
                }
            });
            (self.try_on(tree, rows, chance), (0..).zip(leaves.map(|leaf| leaf as u32)).collect::<Vec<_>>())
        };
        self.grow(
            &(0..rows as u32).collect::<Vec<_>>(),
            chance.child(0),
            examine,
            |tree, ((reached, rise), points)| {
                unseen.add(tree, &reached);
                effects.add(tree, &points);
                rises.iter_mut().zip(rise).for_each(|(all, rise)| all.push(rise));
            },
        )?;
        let importance = self.predictors.iter().zip(&rises).map(|(column, rises)| {
            let mean = Mean::of(rises).unwrap_or_default();
            Importance { variable: column.name.clone(), importance: mean.value, standard_error: mean.standard_error }
        });
        let (importance, mut predicted): (Vec<Importance>, _) =
            (importance.collect(), effects.predictions().flatten().map(|it| it.0));
        let mut ranked: Vec<&Importance> = importance.iter().collect();
        ranked.sort_by(|a, b| b.importance.total_cmp(&a.importance));
        let effect = |(column, along): (&Column, Vec<f64>)| Effect {
            variable: column.name.clone(),
            values: column.levels.as_ref().map_or_else(|| along.clone().into(), |levels| levels.clone().into()),
            predicted: predicted.by_ref().take(along.len()).collect(),
            along,
        };
        Ok(ForestResult {
            ranking: ranked.iter().map(|it| it.variable.clone()).collect(),
            effects: self.predictors.iter().zip(along).map(effect).collect(),
            importance,
            is_starved: self.settings.sample_share * (rows as f64) < 2.0 * self.settings.limits.min_split as f64,
            out_of_bag: unseen.score(self.response),
            cross_validation: self
                .settings
                .folds
                .map(|folds| self.cross_validation(folds, groups, chance))
                .transpose()?,
            predicted: unseen.predictions().map(|it| Some(it?.0)).collect(),
        })
    }

    fn cross_validation(&self, folds: usize, groups: &[u32], chance: Stream) -> Result<Score, Error> {
        let mut turn: Vec<usize> = (0..=groups.iter().max().map_or(0, |last| *last as usize)).collect();
        chance.named("folds").shuffle_first(&mut turn, usize::MAX);
        let mut pools = Pools::new(groups.len(), self.response.width());
        for fold in 0..folds {
            let (held, rest): (Vec<u32>, Vec<u32>) =
                (0..groups.len() as u32).partition(|row| turn[groups[*row as usize] as usize] % folds == fold);
            let reach = |tree: &Tree, _: &[u32], _| {
                held.iter()
                    .map(|row| (*row, tree.leaf(0, |it, _| self.predictors[it].values[*row as usize]) as u32))
                    .collect::<Vec<_>>()
            };
            self.grow(&rest, chance.child(fold as u64 + 1), reach, |tree, reached| pools.add(tree, &reached))?;
        }
        Ok(pools.score(self.response))
    }
}

/// The mean, or the commonest level.
fn usual(column: &Column) -> f64 {
    let mut counts = vec![0.0; column.distinct.len()];
    column.ranks.iter().for_each(|rank| counts[*rank as usize] += 1.0);
    if column.levels.is_some() { likeliest(&counts) as f64 } else { Mean::of(&column.values).unwrap_or_default().value }
}

fn along(column: &Column) -> Vec<f64> {
    match column.distinct[..] {
        [least, .., most] if column.distinct.len() > EFFECT_POINTS => {
            crate::report::figure::spaced(least, most, EFFECT_POINTS as u32 - 1).collect()
        }
        _ => column.distinct.clone(),
    }
}
