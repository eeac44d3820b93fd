//! RAMAS's dispersal and correlation between populations.

use super::{Translated, Translator, add_unless, at_its_line, rows_at};
use crate::input::ramas::Pairs;
use crate::numerics::cpu::Cpu;
use crate::numerics::field::{DenseField, nearest_correlation};
use crate::numerics::matrix::Matrix;
use crate::scenario::Node;
use crate::scenario::keys::POSITIVE;

/// RAMAS moves nobody at this rate or below.
const NEGLIGIBLE_RATE: f64 = 1e-6;
/// Mending a correlation matrix takes the cube of its size.
const MOST_MENDED: usize = 600;

/// RAMAS's `exp(-d^c / b)` is a scenario's `exp(-(d / scale)^c)`.
fn distance_scale(b: f64, c: f64) -> Option<f64> {
    Some(libm::pow(b, 1.0 / c)).filter(|scale| b > 0.0 && c > 0.0 && POSITIVE.contains(*scale))
}

impl Translator<'_> {
    fn between(&self, pairs: &Pairs, to: usize, from: usize) -> f64 {
        match *pairs {
            Pairs::Matrix(ref matrix) => matrix[(to, from)],
            Pairs::Function([a, b, c, greatest]) => {
                let ([x, y], [other_x, other_y]) =
                    (self.model.populations[to].place, self.model.populations[from].place);
                let distance = libm::hypot(x - other_x, y - other_y);
                if distance <= greatest && b > 0.0 { a * libm::exp(-libm::pow(distance, c) / b) } else { 0.0 }
            }
        }
    }

    pub(super) fn dispersal(&mut self) -> Translated<Option<Node>> {
        let (model, patches, line) = (self.model, self.model.populations.len(), self.model.dispersal.line);
        let rate = |to: usize, from: usize| {
            Some(self.between(&model.dispersal.value, to, from))
                .filter(|rate| to != from && rate.abs() > NEGLIGIBLE_RATE)
                .unwrap_or(0.0)
        };
        let most_leaving =
            (0..patches).map(|from| (0..patches).map(|to| rate(to, from).abs()).sum()).fold(0.0, f64::max);
        if most_leaving == 0.0 {
            return Ok(None);
        }
        // A scenario's shares and weights are at most 1; what is taken out of them goes into the relative rate.
        let (share_unit, weight_unit) =
            (most_leaving.max(1.0), model.stage_dispersal.value.iter().copied().fold(1.0, f64::max));
        let curve = match model.dispersal.value {
            Pairs::Function([a, b, c, greatest]) if a > 0.0 && a <= share_unit && greatest > 0.0 => {
                distance_scale(b, c).map(|scale| {
                    let reach = libm::pow(b * libm::log(a / NEGLIGIBLE_RATE), 1.0 / c).min(greatest);
                    let table = Node::empty_table().with("kind", "distance").with("rate", a / share_unit);
                    table.with("distance_scale", scale).with("shape", c).with("max_distance", reach)
                })
            }
            _ => None,
        };
        let mut table = curve.unwrap_or_else(|| {
            let rates = Matrix::from_fn(patches, |to, from| rate(to, from) / share_unit);
            Node::empty_table().with("kind", "matrix").with("rates", rows_at(&rates, line))
        });
        if most_leaving * model.stage_dispersal.value.iter().copied().fold(0.0, f64::max) > 1.0 + 1e-9 {
            self.infer(line, "where dispersal rates add up to more than 1, all leave, in proportion to the rates");
        }
        let weights = model.stage_dispersal.value.iter().map(|weight| weight / weight_unit);
        table.add("stage_weights", weights.collect::<Node>().on_line(model.stage_dispersal.line));
        if !self.is_deterministic() {
            add_unless(&mut table, "rate_cv", at_its_line(&model.dispersal_cv), 0.0);
        }
        add_unless(&mut table, "crowding_slope", self.by_patch(|it| it.emigration_slope / share_unit), 0.0);
        if model.dispersal_depends_on_target.value && model.populations.iter().any(|it| it.full_arrival_capacity != 0.0)
        {
            self.infer(
                model.dispersal_depends_on_target.line,
                "dispersal into a population falls in proportion as its K falls below its threshold",
            );
            table.add("full_arrival_capacity", self.by_patch(|it| it.full_arrival_capacity));
        }
        self.infer_for_files(
            |it| &it.relative_dispersal,
            "a .DCH file multiplies dispersal out of its population, step by step from the start",
        );
        add_unless(
            &mut table,
            "relative_rate",
            self.timeline("by_year", share_unit * weight_unit, |it| &it.relative_dispersal)?,
            1.0,
        );
        Ok(Some(table.on_line(line)))
    }

    pub(super) fn add_correlation(&mut self, environment: &mut Node) -> Translated<()> {
        let (pairs, patches, line) =
            (&self.model.correlation.value, self.model.populations.len(), self.model.correlation.line);
        if let Pairs::Function([a, b, c, _]) = *pairs
            && let Some(scale) = distance_scale(b, c).filter(|_| (0.0..=1.0).contains(&a) && c <= 2.0 && patches > 1)
        {
            for (key, value) in [("correlation", a), ("correlation_distance", scale), ("correlation_shape", c)] {
                environment.add(key, Node::from(value).on_line(line));
            }
            return Ok(());
        }
        let mut matrix = Matrix::from_fn(patches, |a, b| if a == b { 1.0 } else { self.between(pairs, a, b) });
        if matrix.entries().iter().filter(|correlation| **correlation != 0.0).count() == patches {
            return Ok(());
        }
        if DenseField::new(Cpu::best(), patches, |a, b| matrix[(a, b)]).is_none() {
            let cause = "these correlations contradict each other (their matrix is not positive definite)";
            if patches > MOST_MENDED {
                return self.refuse(line, cause.to_owned());
            }
            let mended = nearest_correlation(&matrix);
            let change =
                mended.entries().iter().zip(matrix.entries()).map(|(new, old)| (new - old).abs()).fold(0.0, f64::max);
            self.warnings.push(format!(
                "Line {line}: {cause}. They were changed by at most {} to the nearest that do not; what RAMAS does \
                 here is not known.",
                crate::words::significant(change, 2)
            ));
            matrix = mended;
        }
        environment.add("correlation", rows_at(&matrix, line));
        Ok(())
    }
}
