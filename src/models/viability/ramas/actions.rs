//! RAMAS's management actions: 22 numbers on a line.

use super::{Translated, Translator, at_its_line};
use crate::input::ramas::Located;
use crate::scenario::Node;

/// An action's line. Fields count from 1, as the descriptions of the format do.
struct Line<'a>(&'a Located<[f64; 22]>);

impl Line<'_> {
    fn field(&self, field: usize) -> f64 {
        self.0.value[field - 1]
    }
}

impl Translator<'_> {
    pub(super) fn actions(&mut self) -> Translated<Vec<Node>> {
        let mut tables = Vec::new();
        for line in self.model.actions.iter().map(Line).filter(|line| line.field(1) != 0.0) {
            let last_stage = self.stage_names.len();
            let first = self.within(&line, 12, "the first stage", 1, last_stage)?;
            let stages =
                &self.stage_names.clone()[first - 1..self.within(&line, 13, "the last stage", first, last_stage)?];
            if stages.len() > 1 && line.field(9) == 0.0 && (line.field(10) != 0.0 || line.field(14) == 4.0) {
                let message = "this action gives one number for several stages, and whether RAMAS means each or all \
                               together is not known; make it one action for each stage";
                return self.refuse(line.0.line, message.to_owned());
            }
            // A condition on "each stage" is an action for each.
            let together = if line.field(14) != 0.0 && line.field(21) == 0.0 { 1 } else { stages.len() };
            for stages in stages.chunks(together) {
                tables.extend(self.action(&line, stages)?);
            }
        }
        Ok(tables)
    }

    fn within(&self, line: &Line, field: usize, what: &str, least: usize, most: usize) -> Translated<usize> {
        let value = line.field(field);
        if value.fract() == 0.0 && (least as f64..=most as f64).contains(&value) {
            return Ok(value as usize);
        }
        self.refuse(
            line.0.line,
            format!("expected {least} to {most} for {what} (field {field} of a management action), found {value}"),
        )
    }

    /// `None` if its steps all lie before the first.
    fn action(&mut self, line: &Line, stages: &[String]) -> Translated<Option<Node>> {
        let kind = ["harvest", "release", "translocate"][self.within(line, 2, "the kind of action", 0, 2)?];
        let patch = |field| {
            Ok(self.patch_names[self.within(line, field, "the population", 1, self.patch_names.len())? - 1].as_str())
        };
        let mut table = Node::empty_table().with("kind", kind);
        if kind == "translocate" {
            table = table.with("from", patch(3)?).with("to", patch(4)?);
        } else {
            table.add("patches", Node::from_iter([patch(if kind == "release" { 4 } else { 3 })?]));
        }
        table.add("stages", stages.iter().map(String::as_str).collect::<Node>());
        let step = |field, what| self.within(line, field, what, 0, 1_000_000_000);
        let (first, last, every) =
            (step(5, "the first step")?, step(6, "the last step")?, step(7, "the interval")?.max(1));
        if first == 0 {
            self.infer(line.0.line, "an action does nothing in step 0");
        }
        if last == 0 {
            return Ok(None);
        }
        table = table
            .with("first_year", if first == 0 { every } else { first })
            .with("last_year", last)
            .with("every", every);
        let is_share = self.within(line, 9, "the choice of number or proportion", 0, 1)? == 1;
        if is_share && kind == "release" {
            return self
                .refuse(line.0.line, "rewild cannot introduce a proportion; give a number of animals".to_owned());
        }
        if is_share {
            self.infer(line.0.line, "a proportion of a stage is rounded to the nearest animal");
        }
        table.add(if is_share { "share" } else { "number" }, line.field(if is_share { 11 } else { 10 }));
        if self.within(line, 8, "the timing", 0, 1)? == 1 {
            table.add("after_dispersal", true);
        }
        if line.field(17) != 0.0 {
            return self.refuse(
                line.0.line,
                "rewild does not know the rule for field 17 of a management action, which is not 0 here".to_owned(),
            );
        }
        self.add_condition(line, stages, &mut table)?;
        Ok(Some(table.on_line(line.0.line)))
    }

    fn add_condition(&mut self, line: &Line, stages: &[String], table: &mut Node) -> Translated<()> {
        let (below, above) = (line.field(15), line.field(16));
        match self.within(line, 14, "the condition", 0, 4)? {
            0 => return Ok(()),
            1 => table.add("only_below", below),
            2 => table.add("only_above", above),
            3 if below <= above && table.get("to").is_none() => {
                return self.refuse(
                    line.0.line,
                    format!("no abundance is both under {below} and over {above}, as this action's condition asks"),
                );
            }
            3 => {
                table.add("only_below", below);
                table.add("only_above", above);
            }
            _ => {
                self.infer(line.0.line, "a linear action keeps its end values outside its two abundances");
                let abundance = Node::from_iter([line.field(19), line.field(20)]);
                table.add("ramp", Node::empty_table().with("abundance", abundance).with("to", line.field(18)));
            }
        }
        if table.get("to").is_some() {
            self.infer(
                line.0.line,
                "a translocation's upper threshold applies to its target, and its lower one to its source",
            );
        }
        let counted = if self.within(line, 21, "the stages counted", 0, 2)? == 2 { &self.stage_names } else { stages };
        table.add("count_stages", counted.iter().map(String::as_str).collect::<Node>());
        if self.within(line, 22, "the populations counted", 0, 2)? == 2 {
            table.add("count_all_patches", true);
        }
        if self.model.sampling_error.value != 0.0 && !self.is_deterministic() {
            self.infer(self.model.sampling_error.line, "sampling error blurs the abundance that management sees");
            table.add("count_cv", at_its_line(&self.model.sampling_error));
        }
        Ok(())
    }
}
