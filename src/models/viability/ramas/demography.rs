//! RAMAS's matrices, sexes, density dependence and noise.

use super::{Translated, Translator, add_unless, at_its_line, one_or_each, rows_at, some_of};
use crate::input::ramas::{Entry, Located, Population};
use crate::numerics::matrix::Matrix;
use crate::scenario::Node;
use crate::words::{amount, shortened};

impl Translator<'_> {
    pub(super) fn add_sexes(&mut self, species: &mut Node) -> Translated<()> {
        let model = self.model;
        let structures = [("twosexes", true), ("onlyfemale", false), ("onlymale", false), ("allindividuals", false)];
        if !self.choose(&model.sex_structure, "the sex structure", &structures)? {
            return Ok(());
        }
        let sexes =
            (0..model.stages.len()).map(|stage| if stage < model.female_stages.value { "female" } else { "male" });
        species.add("sexes", sexes.collect::<Node>().on_line(model.female_stages.line));
        let monogamy = Located { value: 1.0, line: model.mating.line };
        let systems = [
            ("monogamous", ("females_per_male", &monogamy)),
            ("polygynous", ("females_per_male", &model.females_per_male)),
            ("polyandrous", ("males_per_female", &model.males_per_female)),
        ];
        let (key, limit) = self.choose(&model.mating, "the mating system", &systems)?;
        if model.mating.value.contains("polygynous") {
            self.infer(
                model.mating.line,
                "under polygyny, births shrink by the share of females that the males can serve",
            );
        }
        species.add(key, at_its_line(limit));
        species.add(
            "breeding_share",
            model.stages.iter().map(|stage| at_its_line(&stage.breeding_share)).collect::<Node>(),
        );
        Ok(())
    }

    /// A matrix's survival and fecundity parts.
    fn split(&self, matrix: &Matrix) -> [Matrix; 2] {
        let part = |share: fn(f64) -> f64| {
            Matrix::from_fn(matrix.size(), |to, from| {
                matrix[(to, from)] * share(self.model.constraints.value[(to, from)])
            })
        };
        [part(|survival| survival), part(|survival| 1.0 - survival)]
    }

    fn add_means(&mut self, table: &mut Node, matrix: &Located<Matrix>) {
        let [survival, fecundity] = self.split(&matrix.value);
        let stages = || 0..survival.size();
        if stages().any(|from| survival.rows().filter(|row| row[from] > 0.0).count() > 1) {
            self.infer(matrix.line, "several fates of one stage share its animals");
        }
        // One rate above 1 is left as it is, for the scenario's checks to refuse.
        let excess = |from: usize| {
            if survival.rows().all(|row| row[from] <= 1.0) { survival.column_sum(from).max(1.0) } else { 1.0 }
        };
        let excess: Vec<f64> = stages().map(excess).collect();
        if let Some(sum) = excess.iter().find(|sum| **sum > 1.0 + 1e-6) {
            self.infer(
                matrix.line,
                &format!("a stage's survivals that add up to more than 1 (here {}) are scaled down", amount(*sum)),
            );
        }
        let survival = Matrix::from_fn(survival.size(), |to, from| survival[(to, from)] / excess[from]);
        for (key, part) in [("survival", survival), ("fecundity", fecundity)] {
            table.add(key, rows_at(&part, matrix.line));
        }
    }

    pub(super) fn add_vital_rates(&mut self, species: &mut Node, environment: &mut Node) -> Translated<()> {
        let (model, populations) = (self.model, &self.model.populations);
        if model.constraints.value.entries().iter().any(|share| !(0.0..=1.0).contains(share)) {
            return self
                .refuse(model.constraints.line, "expected shares from 0 to 1 in the constraints matrix".to_owned());
        }
        let varies = !self.is_deterministic()
            && populations.iter().any(|it| model.sd_matrices[it.sd_matrix].value.entries().iter().any(|sd| *sd != 0.0));
        let matrices_of = |population: &Population| (population.stage_matrix, population.sd_matrix);
        let mut local_rates = Vec::new();
        for (number, population) in populations.iter().enumerate() {
            if populations[..number].iter().any(|earlier| matrices_of(earlier) == matrices_of(population)) {
                continue;
            }
            let alike =
                self.patch_names.iter().zip(populations).filter(|(_, it)| matrices_of(it) == matrices_of(population));
            let mut local = Node::empty_table().with("patches", alike.map(|(name, _)| name.as_str()).collect::<Node>());
            self.add_means(
                if number == 0 { species } else { &mut local },
                &model.stage_matrices[population.stage_matrix],
            );
            let sds = &model.sd_matrices[population.sd_matrix];
            for (key, part) in
                ["survival_sd", "fecundity_sd"].into_iter().zip(self.split(&sds.value)).filter(|_| varies)
            {
                (if number == 0 { &mut *environment } else { &mut local }).add(key, rows_at(&part, sds.line));
            }
            local_rates.extend((number > 0).then_some(local));
        }
        if !local_rates.is_empty() {
            species.add("local_rates", Node::from_iter(local_rates));
        }
        add_unless(species, "relative_survival", self.timeline("by_year", 1.0, |it| &it.relative_survival)?, 1.0);
        add_unless(species, "relative_fecundity", self.timeline("by_year", 1.0, |it| &it.relative_fecundity)?, 1.0);
        type Picker = fn(&Population) -> &Entry;
        let variations: [(&str, Picker); 2] = [
            ("relative_survival_variation", |it| &it.survival_variation),
            ("relative_fecundity_variation", |it| &it.fecundity_variation),
        ];
        for (key, entry) in variations.into_iter().filter(|_| varies) {
            self.infer_for_files(entry, "a .VCH file multiplies the standard deviations, step by step from the start");
            add_unless(environment, key, self.timeline("by_year", 1.0, entry)?, 1.0);
        }
        Ok(())
    }

    pub(super) fn add_noise_rules(&self, environment: &mut Node) -> Translated<()> {
        let model = self.model;
        let option = model.noise.value.split_once(',').map_or("", |(_, option)| option.trim());
        if !["", "0"].contains(&option) && environment.get("survival_sd").is_some() {
            let message = format!(
                "rewild does not know the rule for the option \"{}\" (PoolVar or NegSurvCorr)",
                shortened(option, 40)
            );
            return self.refuse(model.noise.line, message);
        }
        environment.add(
            "distribution",
            self.choose(&model.noise, "the distribution", &[("lognormal", "lognormal"), ("normal", "normal")])?,
        );
        environment.add("vary_mortality", true);
        let linked = self.choose(
            &model.linkage,
            "the correlation within populations",
            &[("1", Some(true)), ("2", None), ("3", Some(false))],
        )?;
        environment.add("linked", linked.map_or("vital_rates".into(), Node::from));
        Ok(())
    }

    pub(super) fn add_capacity(&self, species: &mut Node, environment: &mut Node) -> Translated<()> {
        let capacity = |it: &Population| match it.capacity_trend {
            Entry::Number(_) => Ok(Node::from(it.capacity).on_line(it.line)),
            Entry::File(_) => self.series(&it.capacity_trend, it.line, "by_year", 1.0),
        };
        species.add(
            "carrying_capacity",
            one_or_each(self.model.populations.iter().map(capacity).collect::<Translated<_>>()?),
        );
        let trend = self.by_patch(|it| if let Entry::Number(change) = it.capacity_trend { change } else { 0.0 });
        add_unless(species, "carrying_capacity_change", trend, 0.0);
        if !self.is_deterministic() {
            add_unless(environment, "carrying_capacity_sd", self.by_patch(|it| it.capacity_sd), 0.0);
        }
        Ok(())
    }

    /// A population's kind of density dependence, and whether it has an Allee effect.
    fn density_code(&self, population: &Population) -> Translated<(&'static str, bool)> {
        let code = self.model.common_density.as_ref().unwrap_or(&population.density);
        if code.value == "ud" && self.for_reading {
            return Ok((super::USER_DEFINED, false));
        }
        if code.value == "ud" {
            let dll = self.model.dll.rsplit(['\\', '/']).next().unwrap_or_default();
            let message = format!(
                "this model's density dependence is a compiled Windows program, the DLL \"{dll}\", which rewild does \
                 not run; choose one of RAMAS's built-in types"
            );
            return self.refuse(code.line, message);
        }
        let plain = [("ex", "none"), ("ce", "ceiling"), ("lo", "ricker"), ("bh", "beverton_holt")]
            .map(|(code, kind)| (code, (kind, false)));
        let allee = [("ea", "none"), ("ca", "ceiling"), ("la", "ricker"), ("ba", "beverton_holt")]
            .map(|(code, kind)| (code, (kind, true)));
        self.choose(code, "the density dependence type", &[plain, allee].concat())
    }

    pub(super) fn density(&self) -> Translated<Option<Node>> {
        let (model, populations) = (self.model, &self.model.populations);
        let codes = populations.iter().map(|it| self.density_code(it)).collect::<Translated<Vec<_>>>()?;
        if codes.iter().all(|code| *code == ("none", false)) {
            return Ok(None);
        }
        let each = |value: &dyn Fn(&Population, (&str, bool)) -> Node| {
            one_or_each(populations.iter().zip(&codes).map(|(it, code)| value(it, *code).on_line(it.line)).collect())
        };
        let regulates = |kind: &str| kind == "ricker" || kind == "beverton_holt";
        let mut density = Node::empty_table().with("kind", each(&|_, (kind, _)| kind.into()));
        if codes.iter().any(|(kind, _)| regulates(kind)) {
            density.add(
                "max_growth_rate",
                each(&|it, (kind, _)| if regulates(kind) { it.max_growth_rate } else { 1.0 }.into()),
            );
        }
        let rates = [("all vital", "all"), ("surviv", "survival"), ("fecundit", "fecundity")];
        density.add("affects", self.choose(&model.density_affects, "density dependence that affects", &rates)?);
        add_unless(
            &mut density,
            "allee_abundance",
            each(&|it, (_, allee)| if allee { it.allee_abundance } else { 0.0 }.into()),
            0.0,
        );
        if self.choose(
            &model.density_basis,
            "density dependence based on",
            &[("allstages", false), ("selectedstages", true)],
        )? {
            let counted = some_of(&self.stage_names, model.stages.iter().map(|stage| stage.counts_as_density));
            counted.into_iter().for_each(|stages| density.add("stages", stages.on_line(model.density_basis.line)));
        }
        Ok(Some(density.with("acts_on", "patch_rates")))
    }
}
