//! The tables of one analysis, or of several together.

use super::Findings;
use crate::report::{Cell, Table};
use crate::words::listed;

pub(crate) fn tables(all: &[&Findings]) -> Vec<Table> {
    // With one analysis, the response needs no column.
    let skipped = usize::from(all.len() == 1);
    let table = |name, title: &str, columns: &[&str]| {
        Table::new(name, title, ["response"].iter().chain(columns).skip(skipped).copied())
    };
    let mut importance =
        table("importance", "How much each predictor matters", &["predictor", "importance", "standard_error"])
            .noted("The rise in a tree's error on unseen rows when that predictor is shuffled.");
    let mut scores =
        table("accuracy", "How well the forest predicts", &["rows", "rmse", "r_squared", "accuracy", "auc"]);
    let mut effects =
        table("effects", "The forest's prediction along each predictor", &["predictor", "value", "predicted"]);
    let mut leaves = table("leaves", "The tree's rules", &["rule", "rows", "outcome"])
        .noted("The outcome is the mean, or the share of the last level.");
    let mut models = table(
        "models",
        "Models compared by AIC",
        &["terms", "parameters", "aic", "delta_aic", "weight", "r_squared", "dispersion"],
    );
    let mut coefficients =
        table("coefficients", "Their coefficients", &["terms", "name", "estimate", "standard_error", "p_value"]);
    let mut series = Table::new(
        "series",
        "Cycles",
        ["series", "cycles", "period", "peak_to_trough_ratio", "delta_aic", "valleys", "largest_fall"],
    );
    let mut valleys = Table::new("valleys", "Valleys", ["series", "time", "abundance", "peak_before"]);
    for findings in all {
        let add = |table: &mut Table, row: Vec<Cell>| {
            table.push([Cell::from(findings.response())].into_iter().chain(row).skip(skipped))
        };
        if let Some(forest) = &findings.forest {
            for it in forest.ranking.iter().flat_map(|name| forest.importance.iter().find(|it| it.variable == *name)) {
                add(&mut importance, vec![(&it.variable).into(), it.importance.into(), it.standard_error.into()]);
            }
            for (rows, it) in [("Out of bag", &forest.out_of_bag)]
                .into_iter()
                .chain(forest.cross_validation.iter().map(|it| ("Cross-validated", it)))
            {
                add(
                    &mut scores,
                    [rows.into()]
                        .into_iter()
                        .chain([it.rmse, it.r_squared, it.accuracy, it.auc].map(Cell::from))
                        .collect(),
                );
            }
            for it in &forest.effects {
                (0..it.along.len()).for_each(|point| {
                    add(
                        &mut effects,
                        vec![(&it.variable).into(), (&it.values[point]).into(), it.predicted[point].into()],
                    )
                });
            }
        }
        for (node, rule) in
            findings.tree.iter().flat_map(|it| &it.nodes).zip(findings.rules()).filter(|(node, _)| node.left.is_none())
        {
            add(
                &mut leaves,
                vec![
                    Cell::Text(if rule.is_empty() { "All rows".to_owned() } else { listed(rule, "and") }),
                    node.rows.into(),
                    node.outcome().into(),
                ],
            );
        }
        let mut ranked: Vec<_> = findings.regression.iter().flat_map(|it| &it.models).collect();
        ranked.sort_by(|a, b| a.aic.total_cmp(&b.aic));
        for model in ranked {
            let terms = Cell::Text(if model.terms.is_empty() { "(none)".to_owned() } else { model.terms.join(" + ") });
            let figures = [
                model.aic.into(),
                model.delta_aic.into(),
                Cell::Share(model.weight),
                model.r_squared.into(),
                model.dispersion.into(),
            ];
            add(&mut models, [terms.clone(), model.parameters.into()].into_iter().chain(figures).collect());
            for it in model.coefficients.iter().flatten() {
                add(
                    &mut coefficients,
                    vec![
                        terms.clone(),
                        (&it.name).into(),
                        it.estimate.into(),
                        it.standard_error.into(),
                        it.p_value.into(),
                    ],
                );
            }
        }
        for it in findings.oscillation.iter().flat_map(|it| &it.series) {
            let [period, ratio, evidence] = [0, 1, 2]
                .map(|part| it.sine.as_ref().map(|it| [it.period, it.peak_to_trough_ratio, it.delta_aic][part]).into());
            series.push([
                (&it.name).into(),
                it.oscillating.into(),
                period,
                ratio,
                evidence,
                it.valleys.len().into(),
                Cell::Share(it.largest_fall),
            ]);
            it.valleys.iter().for_each(|low| {
                valleys.push([(&it.name).into(), low.time.into(), low.abundance.into(), low.peak_before.into()])
            });
        }
    }
    [importance, scores, leaves, models, series, coefficients, effects, valleys]
        .into_iter()
        .filter(|table| table.rows().len() > 0)
        .collect()
}
