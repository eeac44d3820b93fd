//! A `viability` scenario in words, with units.

use crate::models::viability::scenario::{
    Action, Affects, Amount, Capacity, Catastrophe, DensityKind, Effect, Mortality, Pattern, Rate, Species, Timing,
    Viability,
};
use crate::report::Section;
use crate::words::{amount, capitalised, counted, listed, percent, significant, span};

pub(in crate::models::viability) fn sections(scenario: &Viability) -> Vec<Section> {
    let mut run = vec![format!(
        "{} of {}, with seed {}.",
        counted(scenario.replicates, "future"),
        counted(scenario.years, "year"),
        scenario.seed
    )];
    run.extend(
        (scenario.burn_in_years > 0)
            .then(|| format!("{} pass unreported before year 0.", counted(scenario.burn_in_years, "year"))),
    );
    run.push(
        if scenario.demographic_noise {
            "Each birth and death is left to chance."
        } else {
            "Births and deaths equal their means."
        }
        .to_owned(),
    );
    run.extend(
        (scenario.discount_rate > 0.0)
            .then(|| format!("Costs are discounted at {} a year.", percent(scenario.discount_rate))),
    );
    let species = scenario.species.iter().map(|species| {
        let mut statements =
            [numbers(species), life(species), limits(scenario, species), years(species), movement(species)].concat();
        statements.extend(species.catastrophes.iter().map(|it| catastrophe(species, it)));
        statements.extend(species.actions.iter().map(|it| action(species, it)));
        Section { heading: capitalised(&species.name), statements }
    });
    [Section { heading: "Simulation".to_owned(), statements: run }].into_iter().chain(species).collect()
}

fn named(names: &[String], chosen: &[usize]) -> String {
    listed(chosen.iter().map(|&position| &names[position]), "and")
}

fn numbers(species: &Species) -> Vec<String> {
    let (patches, assessment) = (species.landscape.len(), &species.assessment);
    let place = if patches == 1 { "one population".to_owned() } else { counted(patches, "patch") };
    let mut statements = vec![format!(
        "{} animals at the start, in {place}.",
        amount((0..patches).map(|patch| species.start.total(patch)).sum())
    )];
    let fall = species.quasi_extinction(true).map_or(String::new(), |fall| format!("; quasi-extinction is {fall}"));
    statements.push(format!("Risks count from year {}{fall}.", assessment.from_year));
    for (names, counted) in
        [(&species.life.stages, &assessment.stages), (&species.landscape.names, &assessment.patches)]
    {
        statements
            .extend((counted.len() < names.len()).then(|| format!("Totals count only {}.", named(names, counted))));
    }
    statements
}

fn life(species: &Species) -> Vec<String> {
    let (life, rates) = (&species.life, &species.life.rates[0]);
    let by_stage = |rate: &Rate, shown: fn(f64) -> String| {
        listed(
            life.stages.iter().enumerate().map(|(stage, name)| match shown(rate.mean.column_sum(stage)) {
                value if name == "all" => value,
                value if name.parse::<f64>().is_ok() => format!("{value} at stage {name}"),
                value => format!("{name} {value}"),
            }),
            "and",
        )
    };
    let mut statements = vec![
        format!(
            "Yearly survival: {}.",
            by_stage(&rates.survival, |share| format!("{}%", significant(100.0 * share, 4)))
        ),
        format!(
            "Young per animal a year, alive at the next census: {}.",
            by_stage(&rates.fecundity, |young| significant(young, 4))
        ),
        format!("These rates alone multiply numbers by {} a year.", significant(life.growth_rate(), 4)),
    ];
    let own = life.rates_of_patch.iter().filter(|rates| **rates > 0).count();
    statements.extend((own > 0).then(|| format!("Other rates hold in {}.", counted(own, "patch"))));
    statements.extend(life.mating.as_ref().map(|mating| {
        let by_males = (0..life.stages.len()).any(|stage| life.is_male[stage] && mating.parents[stage] > 0.0);
        let (partner, parents) = if by_males { ("female", "males") } else { ("male", "females") };
        format!(
            "The most {parents} that one {partner} can serve is {}; births fall when mates are short.",
            amount(mating.parents_per_partner)
        )
    }));
    for (rate, quality) in [("survival", &species.relative_survival), ("fecundity", &species.relative_fecundity)] {
        statements.extend(
            (!quality.is_always(1.0))
                .then(|| format!("Patch quality multiplies {rate} by {}.", span(quality.values(), amount))),
        );
    }
    statements
}

fn limits(scenario: &Viability, species: &Species) -> Vec<String> {
    let (density, mut statements) = (&species.density, Vec::new());
    let each = if species.landscape.len() > 1 { " a patch" } else { "" };
    match &species.capacity {
        Capacity::Unknown => {}
        Capacity::Habitat { animals, yearly_change } => {
            let change = yearly_change
                .iter()
                .any(|it| *it != 0.0)
                .then(|| format!(", changing by {} a year", span(yearly_change.iter().copied(), amount)));
            statements.push(format!(
                "The carrying capacity is {} animals{each}{}.",
                span(animals.values(), amount),
                change.unwrap_or_default()
            ));
        }
        Capacity::Prey(prey) => {
            let cap = prey.most[0]
                .is_finite()
                .then(|| format!(", up to {} animals{each}", span(prey.most.iter().copied(), amount)));
            let (food, ratio) = (scenario.species[prey.species].name.replace('_', " "), amount(prey.prey_per_predator));
            statements.push(format!(
                "The carrying capacity is one animal for every {ratio} prey ({food}){}. The prey are not depleted.",
                cap.unwrap_or_default()
            ));
        }
    }
    let rates = match density.affects {
        Affects::All => "survival and fecundity",
        Affects::Fecundity => "fecundity",
        Affects::Survival => "survival",
    };
    for kind in [DensityKind::None, DensityKind::Ceiling, DensityKind::Ricker, DensityKind::BevertonHolt] {
        let patches: Vec<usize> = (0..density.kind.len()).filter(|&patch| density.kind[patch] == kind).collect();
        let growth = span(patches.iter().map(|&patch| density.max_growth_rate[patch]), amount);
        let regulated = |form: &str| {
            format!(
                "Crowding lowers {rates} ({form}): numbers are multiplied by {growth} a year when sparse, and by 1 at \
                 capacity"
            )
        };
        let rule = match kind {
            _ if patches.is_empty() => continue,
            DensityKind::None => "Crowding does not limit growth".to_owned(),
            DensityKind::Ceiling => "Animals above the carrying capacity are lost each year".to_owned(),
            DensityKind::Ricker => regulated("Ricker"),
            DensityKind::BevertonHolt => regulated("Beverton-Holt"),
        };
        statements.push(if patches.len() < density.kind.len() {
            format!("In {}: {}{}.", named(&species.landscape.names, &patches), rule[..1].to_lowercase(), &rule[1..])
        } else {
            rule + "."
        });
    }
    if density.stages.len() < species.life.stages.len() {
        statements.push(format!("Only {} count as crowding.", named(&species.life.stages, &density.stages)));
    }
    let allee = density.allee_abundance.iter().copied().filter(|abundance| *abundance > 0.0);
    statements.extend(allee.clone().next().map(|_| {
        format!(
            "An Allee effect halves {} at {} animals.",
            if density.acts_on_patch_rates { rates } else { "the growth factor" },
            span(allee, amount)
        )
    }));
    statements
}

fn years(species: &Species) -> Vec<String> {
    let (environment, mut parts) = (&species.environment, Vec::new());
    let mut add = |subject: &str, measure: &str, values: Vec<f64>| {
        let values = values.into_iter().filter(|value| *value > 0.0);
        parts.extend(values.clone().next().map(|_| format!("{subject} ({measure} {})", span(values, amount))));
    };
    for (kind, subject) in ["survival", "fecundity"].into_iter().enumerate() {
        let used = || {
            species
                .life
                .rates
                .iter()
                .map(|rates| [&rates.survival, &rates.fecundity][kind])
                .flat_map(|rate| rate.mean.positive_entries().map(move |(to, from, _)| (rate, (to, from))))
        };
        add(subject, "coefficient of variation", used().map(|(rate, entry)| rate.cv[entry]).collect());
        add(subject, "standard deviation", used().map(|(rate, entry)| rate.sd[entry]).collect());
    }
    add("carrying capacity", "coefficient of variation", environment.capacity_cv.clone());
    add("carrying capacity", "standard deviation", environment.capacity_sd.clone());
    if parts.is_empty() {
        return vec!["There are no good or bad years.".to_owned()];
    }
    let together = match environment.deviate_of {
        _ if parts.len() == 1 => "",
        [0, 0, 0] => ", all together",
        [0, 0, _] => ", the vital rates together",
        _ => ", each by itself",
    };
    let correlation = amount(environment.correlation);
    let between = match environment.pattern {
        _ if environment.correlation == 0.0 => "Each patch has its own years.".to_owned(),
        Pattern::SameEverywhere => format!("The correlation of years between patches is {correlation}."),
        Pattern::ByDistance { scale, .. } => format!(
            "The correlation of years is {correlation} between close patches, and 37% of that at {} km.",
            amount(scale)
        ),
        Pattern::Given(_) => "The correlation of years between patches is given pair by pair.".to_owned(),
    };
    [format!("Good and bad years change {}{together}.", listed(parts, "and"))]
        .into_iter()
        .chain((species.landscape.len() > 1).then_some(between))
        .collect()
}

fn movement(species: &Species) -> Vec<String> {
    let Some(dispersal) = &species.dispersal else {
        return (species.landscape.len() > 1)
            .then(|| "No animal moves between patches by itself.".to_owned())
            .into_iter()
            .collect();
    };
    let leaving = span(dispersal.routes.iter().map(|routes| routes.iter().map(|(_, share)| share).sum()), percent);
    let weights = &dispersal.stage_weights;
    let weighted = (weights.iter().any(|weight| *weight != 1.0))
        .then(|| format!(", times their stage's weight ({})", span(weights.iter().copied(), amount)));
    let mut statements = vec![format!(
        "Each year {leaving} of a patch's animals leave for others{}; {} survive the journey.",
        weighted.unwrap_or_default(),
        percent(dispersal.survival)
    )];
    let changes = [
        (dispersal.rate_cv > 0.0, "good and bad years"),
        (dispersal.crowding_slope.iter().any(|slope| *slope != 0.0), "crowding"),
        (dispersal.full_arrival_capacity.iter().any(|it| *it > 0.0), "the target's capacity"),
        (!dispersal.relative_rate.is_always(1.0), "each patch's relative rate"),
    ];
    let changes: Vec<&str> = changes.into_iter().filter(|(applies, _)| *applies).map(|(_, cause)| cause).collect();
    statements.extend((!changes.is_empty()).then(|| format!("These shares change with {}.", listed(changes, "and"))));
    statements
}

fn catastrophe(species: &Species, it: &Catastrophe) -> String {
    let scope = if it.is_regional && species.landscape.len() > 1 {
        " everywhere at once"
    } else if species.landscape.len() > 1 {
        " in each patch"
    } else {
        ""
    };
    let (effects, chance) = (&it.effects, span(it.probability.values(), percent));
    let mut parts = vec![format!(
        "arises{scope} with a chance of {chance} a year in years {} to {}",
        it.years.start(),
        it.years.end()
    )];
    parts.extend(it.introductions.first().map(|_| {
        format!("is brought in in year {}", listed(it.introductions.iter().map(|it| it.0.to_string()), "and"))
    }));
    parts
        .extend(it.abundance_range.map(|(low, high)| {
            format!("needs over {} animals, and {} for its full chance", amount(low), amount(high))
        }));
    match &it.mortality {
        Mortality::ByStage(shares) if shares.iter().all(|share| *share == 0.0) => {}
        Mortality::ByStage(shares) => {
            parts.push(format!("kills {} of the animals", span(shares.iter().map(|it| 100.0 * it), amount) + "%"))
        }
        Mortality::Outbreak(_) => parts.push("kills the share that its outbreak scenario gives".to_owned()),
    }
    let locally = [
        (effects.local_abundance, "numbers"),
        (effects.local_vital_rates, "vital rates"),
        (effects.local_capacity, "capacity for good"),
        (effects.local_dispersal, "dispersal"),
    ];
    let multipliers = [
        ("numbers", &effects.abundance[..]),
        ("survival", effects.survival.entries()),
        ("fecundity", effects.fecundity.entries()),
        ("capacity", &[effects.capacity]),
        ("dispersal", &[effects.dispersal]),
    ];
    for (subject, factors) in multipliers.into_iter().filter(|(_, factors)| factors.iter().any(|factor| *factor != 1.0))
    {
        parts.push(format!("multiplies {subject} by {}", span(factors.iter().copied(), amount)));
    }
    parts.extend((!effects.local.is_always(1.0)).then(|| {
        format!(
            "further multiplies {} by {}, depending on the patch",
            listed(locally.into_iter().filter(|it| it.0).map(|it| it.1), "and"),
            span(effects.local.values(), amount)
        )
    }));
    match it.infection_per_disperser {
        Some(0.0) => {}
        Some(chance) => {
            parts.push(format!("is carried by {} of the animals that leave a struck patch", percent(chance)))
        }
        None => parts.push("is carried by dispersers, as its outbreak scenario gives".to_owned()),
    }
    parts.extend(it.spread.as_ref().map(|_| "spreads by distance".to_owned()));
    format!("{} {}.", capitalised(&it.name), parts.join("; "))
}

fn action(species: &Species, it: &Action) -> String {
    let (patches, stages) = (&species.landscape.names, &species.life.stages);
    let which =
        if it.stages.len() < stages.len() { format!(" ({})", named(stages, &it.stages)) } else { String::new() };
    let animals = |size: &Amount| {
        let base = if size.is_share { percent(size.size) + " of the" } else { amount(size.size) };
        format!("{base} animals{which}{}", if size.ramp.is_some() { ", varying with the count," } else { "" })
    };
    let place = match it.patches.len() {
        _ if patches.len() == 1 => String::new(),
        all if all == patches.len() => " in every patch".to_owned(),
        1 => format!(" in {}", patches[it.patches[0]]),
        _ => format!(" in each of {}", named(patches, &it.patches)),
    };
    let deed = match &it.effect {
        Effect::Release { amount, survival } => {
            format!("release {}{place}, with {} surviving the release", animals(amount), percent(*survival))
        }
        Effect::Harvest { amount } => format!("take {}{place}", animals(amount)),
        Effect::Translocate { amount, to, survival } => {
            format!(
                "move {} from {} to {}, of which {} arrive",
                animals(amount),
                patches[it.patches[0]],
                patches[*to],
                percent(*survival)
            )
        }
        Effect::Treatment { catastrophes, probability_multiplier, mortality_multiplier } => format!(
            "treat against {}{place}, multiplying its chance by {} and its mortality{which} by {}",
            listed(catastrophes.iter().map(|&number| &species.catastrophes[number].name), "and"),
            amount(*probability_multiplier),
            amount(*mortality_multiplier)
        ),
        Effect::Habitat { multiplier } => format!("multiply the carrying capacity by {}{place}", amount(*multiplier)),
    };
    let when = match it.years[..] {
        [] => "In no simulated year".to_owned(),
        [only] => format!("In year {only}"),
        [first, .., last] if last - first + 1 == it.years.len() => format!("In years {first} to {last}"),
        _ => format!("In years {}", listed(it.years.iter().map(usize::to_string), "and")),
    };
    let limits = [("below", it.condition.only_below), ("above", it.condition.only_above)];
    let limits: String = limits
        .into_iter()
        .filter_map(|(side, limit)| Some(format!(", only if the count is {side} {}", amount(limit?))))
        .collect();
    let costs = [(it.cost_per_year, "a year"), (it.cost_per_patch, "a patch"), (it.cost_per_animal, "an animal")];
    let costs: Vec<String> = costs
        .into_iter()
        .filter(|(cost, _)| *cost > 0.0)
        .map(|(cost, unit)| format!("{} {unit}", amount(cost)))
        .collect();
    let costs = if costs.is_empty() { String::new() } else { format!(" It costs {}.", listed(costs, "and")) };
    format!(
        "{when}{}: {deed}{limits}.{costs}",
        if it.timing == Timing::AfterDispersal { ", after dispersal" } else { "" }
    )
}
