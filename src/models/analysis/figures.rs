//! Figures of a tree, a forest and regressions.

use super::Findings;
use super::data::Column;
use super::forest::ForestResult;
use super::regression::RegressionResult;
use super::tree::TreeResult;
use crate::numerics::statistics::quantiles;
use crate::report::charts::{self, Row, scattered};
use crate::report::figure::{Axis, Branch, Chart, Drawing, Figure, Ink, Leaf, Mark, Outline, Scale, Stroke, Symbol};
use crate::words::{capitalised, count, significant};

const MOST_PANELS: usize = 12;
const MOST_BRANCHES: usize = 63;

fn axis(column: &Column) -> Axis {
    Axis::new(&column.name, column.levels.clone().map_or(Scale::Linear, Scale::Named))
}

fn curve(column: &Column, along: &[f64], values: &[f64]) -> Mark {
    let points = along.iter().zip(values).map(|(x, y)| [*x, *y]).collect();
    if column.levels.is_some() { Mark::Points(points, Symbol::Star) } else { Mark::Line(points, Stroke::Bold) }
}

impl Findings {
    /// `ending` tells one analysis's files from another's.
    pub fn figures(&self, ending: &str) -> Vec<Figure> {
        let forest = self.forest.iter().flat_map(|it| [self.importance(it), self.effects(it), self.accuracy(it)]);
        let mut figures: Vec<Figure> = self
            .tree
            .iter()
            .map(|it| self.outline(it))
            .chain(forest)
            .chain(self.regression.iter().flat_map(|it| self.fits(it)))
            .collect();
        figures.iter_mut().for_each(|figure| figure.name += ending);
        figures
    }

    fn quantity_axis(&self) -> Axis {
        let label = self.response_levels.iter().flat_map(|it| it.last()).next().map(|last| format!("Chance of {last}"));
        label.map_or(Axis::new(self.response(), Scale::Linear), |label| {
            Axis::from_zero(label, Scale::Linear).including(1.0)
        })
    }

    /// Each row's value, or 1 for the last level.
    fn observed(&self) -> impl Iterator<Item = f64> {
        let response = &self.columns[0];
        response.values.iter().map(|value| {
            if response.levels.is_some() { f64::from(*value as usize + 1 == response.width()) } else { *value }
        })
    }

    fn outline(&self, tree: &TreeResult) -> Figure {
        let (nodes, response) = (&tree.nodes, &self.columns[0]);
        let deepest = (1..8)
            .take_while(|depth| nodes.iter().filter(|it| it.depth <= *depth).count() <= MOST_BRANCHES)
            .last()
            .unwrap_or(1);
        let (mut conditions, mut branches) = (vec!["All rows".to_owned(); nodes.len()], Vec::new());
        for (number, node) in nodes.iter().enumerate().filter(|(_, node)| node.depth <= deepest) {
            [node.left, node.right]
                .into_iter()
                .flatten()
                .zip(node.conditions().into_iter().flatten())
                .for_each(|(child, it)| conditions[child] = it);
            let end = (number + 1..nodes.len()).find(|it| nodes[*it].depth <= node.depth).unwrap_or(nodes.len());
            let leaf = (node.left.is_none() || node.depth == deepest).then(|| {
                let values = || {
                    tree.leaf_of
                        .iter()
                        .zip(&response.values)
                        .filter(|(leaf, _)| (number..end).contains(leaf))
                        .map(|it| *it.1)
                        .collect()
                };
                node.shares.clone().map_or_else(
                    || Leaf::Spread(quantiles(values(), [0.0, 0.25, 0.5, 0.75, 1.0]).unwrap_or_default()),
                    Leaf::Shares,
                )
            });
            let note = node
                .p_value
                .filter(|_| leaf.is_none())
                .map(|p| if p < 0.001 { "p < 0.001".to_owned() } else { format!("p = {}", significant(p, 2)) });
            branches.push(Branch {
                depth: node.depth,
                label: conditions[number].clone(),
                note: note.unwrap_or(format!("n = {}", count(node.rows))),
                leaf,
            });
        }
        let range = [response.distinct[0], response.distinct[response.distinct.len() - 1]];
        let outline = Outline {
            heading: self.response().to_owned(),
            classes: response.levels.clone().unwrap_or_default(),
            range,
            branches,
        };
        let leaves = if response.levels.is_some() {
            "A bar shows the shares in its leaf."
        } else {
            "A box holds the middle half of its leaf, and the line all of it."
        };
        let cut = if nodes.iter().any(|it| it.depth > deepest) { " Deeper splits are only in the table." } else { "" };
        let caption = format!("Follow the conditions inwards. Each p is for the split below it. {leaves}{cut}");
        Figure {
            drawing: Drawing::Outline(outline),
            ..Figure::new("tree", format!("Rules for {}", self.response()), caption, Vec::new())
        }
    }

    /// Positions of the predictors, most important first.
    fn leading(forest: &ForestResult) -> impl Iterator<Item = usize> {
        forest.ranking.iter().flat_map(|name| forest.importance.iter().position(|it| it.variable == *name))
    }

    fn importance(&self, forest: &ForestResult) -> Figure {
        let rows = Findings::leading(forest).map(|it| &forest.importance[it]).map(|it| Row {
            name: it.variable.clone(),
            bar: [0.0, it.importance],
            interval: Some([-2.0, 2.0].map(|side| it.importance + side * it.standard_error)),
        });
        let caption =
            "How much worse a tree predicts unseen rows when that predictor is shuffled, with two standard errors.";
        Figure::new(
            "importance",
            format!("What matters to {}", self.response()),
            caption,
            vec![charts::rows(Axis::new("Importance", Scale::Linear), rows.collect())],
        )
    }

    fn effects(&self, forest: &ForestResult) -> Figure {
        let shared = forest
            .effects
            .iter()
            .flat_map(|it| &it.predicted)
            .fold(self.quantity_axis(), |axis, it| axis.including(*it));
        let panels = Findings::leading(forest).take(MOST_PANELS).map(|it| {
            let (column, effect) = (&self.columns[it + 1], &forest.effects[it]);
            Chart::new(axis(column), shared.clone()).with(
                "",
                Ink::Blue,
                curve(column, &effect.along, &effect.predicted),
            )
        });
        let caption = "The forest's prediction along each predictor, with the others at their mean or commonest \
                       level. All panels share one scale.";
        Figure::new("effects", format!("How each predictor moves {}", self.response()), caption, panels.collect())
            .in_columns(3)
    }

    fn accuracy(&self, forest: &ForestResult) -> Figure {
        let pairs = forest
            .predicted
            .iter()
            .zip(self.observed())
            .filter_map(|(predicted, observed)| Some([(*predicted)?, observed]));
        let axis = |label: &str| Axis { label: label.to_owned(), ..self.quantity_axis() };
        let ends = if self.response_levels.is_some() {
            [0.0, 1.0]
        } else {
            crate::report::figure::bounds(self.observed().map(|it| [it; 2])).map(|it| it[0])
        };
        let chart = Chart::new(axis("Predicted"), axis("Observed"))
            .with("", Ink::Grey, Mark::Line(ends.map(|it| [it; 2]).into(), Stroke::Dashed))
            .with("", Ink::Blue, scattered(pairs.collect(), false));
        let caption = format!(
            "{}, for each row, from the trees that did not see it. A perfect forest would lie on the dashed line.",
            capitalised(&self.quantity())
        );
        Figure::new("predicted", format!("How well {} is predicted", self.response()), caption, vec![chart])
    }

    fn fits(&self, all: &RegressionResult) -> Option<Figure> {
        let panels = all.models.iter().filter_map(|model| Some((model, model.curve.as_ref()?))).take(MOST_PANELS).map(
            |(model, (column, fitted))| {
                let column = &self.columns[*column];
                Chart::new(axis(column), self.quantity_axis())
                    .titled(format!("ΔAIC {}", significant(model.delta_aic, 3)))
                    .with(
                        "Rows",
                        Ink::Grey,
                        scattered(
                            column.values.iter().zip(self.observed()).map(|(x, y)| [*x, y]).collect(),
                            column.levels.is_some(),
                        ),
                    )
                    .with("Fit", Ink::Red, curve(column, &column.distinct, fitted))
            },
        );
        let (panels, caption): (Vec<Chart>, _) =
            (panels.collect(), "The rows, with each model that has one predictor. A smaller ΔAIC is better.");
        let columns = if panels.len() > 4 { 3 } else { 2 };
        (!panels.is_empty()).then(|| {
            Figure::new("fits", format!("Fits of {} to one predictor", self.response()), caption, panels)
                .in_columns(columns)
        })
    }
}
