//! The tables of a `viability` report: one row for each thing observed, for R and spreadsheets alike.

use super::Subject;
use crate::models::viability::answer::ViabilityAnswer;
use crate::models::viability::scenario::Capacity;
use crate::report::{Cell, Table};

/// A table whose first column names the species.
fn by_species<const N: usize, Rows: IntoIterator<Item = [Cell; N]>>(
    subjects: &[Subject],
    (name, title): (&'static str, &str),
    columns: [&str; N],
    rows: impl Fn(Subject) -> Rows,
) -> Table {
    let mut table = Table::new(name, title, ["species"].into_iter().chain(columns));
    for &subject in subjects {
        rows(subject).into_iter().for_each(|row| table.push([(&subject.species.name).into()].into_iter().chain(row)));
    }
    table
}

pub(super) fn tables(answer: &ViabilityAnswer, subjects: &[Subject]) -> Vec<Table> {
    let mut tables = vec![answer.risk_table()];
    tables.extend(answer.comparison.as_ref().map(|comparison| comparison.table()));
    tables.extend([
        actions(subjects),
        catastrophes(subjects),
        growth(subjects),
        stages(subjects),
        transitions(subjects),
    ]);
    tables.extend([by_year(subjects), strikes_by_year(subjects), patches(subjects), patch_means(subjects)]);
    if answer.simulator.scenario.output.replicate_totals {
        let mut table = Table::new(
            "replicate_totals",
            "Each replicate's total by year",
            ["species", "replicate", "year", "animals"],
        );
        for Subject { species, outcome, .. } in subjects {
            for (replicate, (year, totals)) in (0..answer.outcome.replicates)
                .flat_map(|it| outcome.totals.iter().enumerate().map(move |year| (it, year)))
            {
                table.push([(&species.name).into(), (replicate + 1).into(), year.into(), totals[replicate].into()]);
            }
        }
        tables.push(table);
    }
    tables
}

fn actions(subjects: &[Subject]) -> Table {
    by_species(subjects, ("actions", "Management"), ["action", "kind", "mean_animals", "mean_cost"], |subject| {
        let actions = subject.outcome.actions.iter();
        actions
            .map(|it| [(&it.name).into(), (&it.kind).into(), it.mean_animals.into(), it.mean_cost.into()])
            .collect::<Vec<_>>()
    })
    .noted("Animals handled and discounted cost, over all years.")
}

fn catastrophes(subjects: &[Subject]) -> Table {
    by_species(
        subjects,
        ("catastrophes", "Catastrophes"),
        ["catastrophe", "mean_strikes", "standard_error", "frequency"],
        |subject| {
            let each = subject.outcome.catastrophes.0.iter();
            each.map(|(name, it)| {
                [name.into(), it.mean_strikes.into(), it.mean_strikes_se.into(), Cell::Share(it.frequency)]
            })
            .collect::<Vec<_>>()
        },
    )
    .noted("A strike is one patch in one year; the frequency is the share of all patch-years.")
}

fn growth(subjects: &[Subject]) -> Table {
    by_species(
        subjects,
        ("growth", "Growth from the mean rates alone"),
        ["growth_rate", "net_reproductive_rate", "generation_time"],
        |subject| {
            let it = &subject.outcome.projection;
            [[it.growth_rate.into(), it.net_reproductive_rate.into(), it.generation_time.into()]]
        },
    )
    .noted("The yearly growth factor, the young that replace each animal in its life, and the years that this takes.")
}

fn stages(subjects: &[Subject]) -> Table {
    by_species(
        subjects,
        ("stages", "Stages"),
        ["stage", "stable_share", "reproductive_value", "mean_at_end"],
        |Subject { species, outcome, .. }| {
            let row = |(stage, name): (usize, &String)| {
                let value = outcome.projection.reproductive_values.as_ref().map(|values| rounded_off(values[stage]));
                let share = Cell::Share(rounded_off(outcome.projection.stable_stage_distribution[stage]));
                [name.into(), share, value.into(), outcome.mean_final_by_stage[stage].into()]
            };
            species.life.stages.iter().enumerate().map(row).collect::<Vec<_>>()
        },
    )
    .noted("A reproductive value is an animal's worth to future growth, beside one of the first stage.")
}

/// What is left of a share that tends to 0 is noise.
fn rounded_off(value: f64) -> f64 {
    if value < 1e-12 { 0.0 } else { value }
}

fn transitions(subjects: &[Subject]) -> Table {
    let columns = ["rate", "from", "to", "value", "sensitivity", "elasticity"];
    by_species(
        subjects,
        ("transitions", "Which rates matter most to growth"),
        columns,
        |Subject { species, outcome, .. }| {
            let (rates, names, projection) = (&species.life.rates[0], &species.life.stages, &outcome.projection);
            let mut rows = Vec::new();
            for (kind, rate) in [("survival", &rates.survival), ("fecundity", &rates.fecundity)] {
                for (to, from, value) in rate.mean.positive_entries() {
                    let slope = projection.sensitivities.as_ref().map(|slopes| rounded_off(slopes[to][from]));
                    let elasticity = slope.map(|slope| slope * value / projection.growth_rate);
                    rows.push((
                        elasticity,
                        [
                            kind.into(),
                            (&names[from]).into(),
                            (&names[to]).into(),
                            value.into(),
                            slope.into(),
                            elasticity.into(),
                        ],
                    ));
                }
            }
            rows.sort_by(|a, b| b.0.unwrap_or(0.0).total_cmp(&a.0.unwrap_or(0.0)));
            rows.into_iter().map(|(_, row)| row).collect::<Vec<_>>()
        },
    )
    .noted(
        "Raising a rate by 1% of itself raises the growth rate by its elasticity in percent. The sensitivity is the \
         plain slope.",
    )
}

fn by_year(subjects: &[Subject]) -> Table {
    let columns = [
        "year",
        "mean",
        "standard_deviation",
        "q05",
        "q25",
        "median",
        "q75",
        "q95",
        "occupied_patches",
        "extinction_risk",
        "quasi_extinction_risk",
    ];
    by_species(subjects, ("by_year", "Year by year"), columns, |subject| {
        let it = &subject.outcome.by_year;
        let numbers =
            [&it.mean, &it.standard_deviation, &it.q05, &it.q25, &it.median, &it.q75, &it.q95, &it.occupied_patches];
        let row = |year: usize| {
            let [a, b, c, d, e, f, g, h] = numbers.map(|series| Cell::Number(series[year]));
            [
                year.into(),
                a,
                b,
                c,
                d,
                e,
                f,
                g,
                h,
                Cell::Share(it.extinction_risk[year]),
                Cell::Share(it.quasi_extinction_risk[year]),
            ]
        };
        (0..it.mean.len()).map(row).collect::<Vec<_>>()
    })
    .noted("Q05 is the total that 5% of futures do not exceed, and so on. Risks are cumulative.")
}

fn strikes_by_year(subjects: &[Subject]) -> Table {
    by_species(
        subjects,
        ("strikes_by_year", "Catastrophes year by year"),
        ["catastrophe", "year", "mean_patches_struck"],
        |subject| {
            let years = subject
                .outcome
                .catastrophes
                .0
                .iter()
                .flat_map(|(name, it)| it.strikes_by_year.iter().enumerate().map(move |year| (name, year)));
            years.map(|(name, (year, struck))| [name.into(), year.into(), (*struck).into()]).collect::<Vec<_>>()
        },
    )
}

fn patches(subjects: &[Subject]) -> Table {
    by_species(
        subjects,
        ("patches", "Patches in the last year"),
        ["patch", "x_km", "y_km", "mean_at_end", "occupancy", "area_ha", "starting_capacity"],
        |subject| {
            let each = subject
                .outcome
                .patches
                .iter()
                .zip(&subject.species.landscape.patches)
                .filter(|_| subject.outcome.patch_count > 1);
            each.enumerate()
                .map(|(number, (it, patch))| {
                    let capacity = match &subject.species.capacity {
                        Capacity::Habitat { animals, .. } => Some(animals.of(number).at(0, 0)),
                        _ => None,
                    };
                    [
                        (&it.name).into(),
                        patch.place[0].into(),
                        patch.place[1].into(),
                        it.mean_final_abundance.into(),
                        Cell::Share(it.final_occupancy),
                        Some(patch.area).filter(|area| *area > 0.0).into(),
                        capacity.filter(|animals| animals.is_finite()).into(),
                    ]
                })
                .collect::<Vec<_>>()
        },
    )
}

fn patch_means(subjects: &[Subject]) -> Table {
    by_species(
        subjects,
        ("patch_means", "Each patch's mean by year"),
        ["patch", "year", "mean"],
        |Subject { species, outcome, .. }| {
            let years = || outcome.patch_means.chunks(outcome.patch_count).enumerate();
            let each = species
                .landscape
                .names
                .iter()
                .enumerate()
                .flat_map(|(patch, name)| years().map(move |(year, means)| (name, year, means[patch])));
            each.map(|(name, year, mean)| [name.into(), year.into(), mean.into()]).collect::<Vec<_>>()
        },
    )
}
