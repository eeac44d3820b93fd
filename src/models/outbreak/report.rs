//! What an `outbreak` report shows.

use super::colony::{self, Colony};
use super::outcome::{Curves, Outcome};
use super::scenario::{Action, Outbreak, Period};
use crate::report::figure::{Axis, Chart, Figure, Ink, Mark, Scale, Shading, Stroke};
use crate::report::{Cell, Report, Section, Table};
use crate::words::{amount, count, counted, percent, significant};
use crate::{Error, Progress};

pub(crate) const SHOEMAKER: &str = "Shoemaker et al. Effects of prey metapopulation structure on the viability of \
                                    black-footed ferrets in plague-impacted landscapes. Supporting materials.";
/// More territories than this are too small to see.
const MOST_TERRITORIES: usize = 40_000;

impl Curves {
    fn each(&self) -> [(&'static str, &Vec<f64>); 5] {
        [
            ("Susceptible", &self.susceptible),
            ("Exposed", &self.exposed),
            ("Infectious", &self.infectious),
            ("Immune", &self.immune),
            ("Dead", &self.dead),
        ]
    }
}

pub(super) fn report(
    outbreak: &Outbreak,
    outcome: &Outcome,
    summary: Table,
    progress: &Progress,
) -> Result<Report, Error> {
    let mut figures = vec![course(outcome), alive(outcome), survival(outcome)];
    if (2..=MOST_TERRITORIES).contains(&(outbreak.rows * outbreak.columns)) {
        figures.push(territories(outbreak, outcome.first_epizootic.unwrap_or(0), progress)?);
    }
    let methods = format!(
        "We simulated one introduction of disease into {} day by day for {} in rewild {}, with a stochastic model of \
         susceptible, exposed, infectious, immune and dead animals that generalises the plague model of Shoemaker et \
         al. We ran {} (seed {}), and counted one as an epizootic if {}. Its chance is given with Wilson's 95% \
         interval, which reflects the number of replicates and not uncertainty in the parameters. There were no \
         births and no other deaths.",
        counted(outbreak.size, "animal"),
        counted(outbreak.days, "day"),
        env!("CARGO_PKG_VERSION"),
        counted(outbreak.replicates, "replicate"),
        outbreak.seed,
        outbreak.definition()
    );
    Ok(Report {
        files: Vec::new(),
        figures,
        tables: [summary].into_iter().chain(tables(outcome)).collect(),
        methods,
        references: vec![SHOEMAKER],
    })
}

fn animals() -> Chart {
    Chart::new(Axis::time("Day"), Axis::from_zero("Animals", Scale::Whole))
}

fn course(outcome: &Outcome) -> Figure {
    let (curves, title, caption) = match &outcome.by_day_given_epizootic {
        Some(curves) => {
            (curves, "The course of an epizootic", "Mean numbers over the replicates that became epizootics.")
        }
        None => (
            &outcome.by_day.means,
            "The course of the outbreak",
            "Mean numbers over all replicates; none became an epizootic.",
        ),
    };
    let styles = [
        (Ink::Blue, Stroke::Bold),
        (Ink::Orange, Stroke::Dashed),
        (Ink::Red, Stroke::Bold),
        (Ink::Green, Stroke::Dotted),
        (Ink::Black, Stroke::Dashed),
    ];
    let chart = curves.each().into_iter().zip(styles).fold(animals(), |chart, ((label, values), (ink, stroke))| {
        chart.with(label, ink, Mark::series(values.iter().copied(), stroke))
    });
    let caption = format!(
        "{caption} Exposed animals are infected but not yet infectious. A single outbreak peaks more sharply than \
         this mean."
    );
    Figure::new("course", title, caption, vec![chart])
}

fn alive(outcome: &Outcome) -> Figure {
    let by_day = &outcome.by_day;
    let chart = animals().with("90% of replicates", Ink::Blue, Mark::band(&by_day.alive_q05, &by_day.alive_q95));
    let chart = chart.with("Median", Ink::Blue, Mark::series(by_day.alive_median.clone(), Stroke::Bold));
    Figure::new(
        "alive",
        "Animals alive",
        "All replicates, epizootic or not. On each day nine in ten lie inside the band.",
        vec![chart],
    )
}

fn survival(outcome: &Outcome) -> Figure {
    let bars = outcome
        .survival_histogram
        .iter()
        .zip(0..)
        .map(|(share, bin)| [f64::from(bin) / 20.0 + 0.002, f64::from(bin + 1) / 20.0 - 0.002, *share]);
    let (x, y) = (
        Axis::from_zero("Animals alive on the last day (%)", Scale::Percent),
        Axis::from_zero("Replicates (%)", Scale::Percent),
    );
    let caption = "Each bar is the share of replicates that end so. Two separate peaks mean that the disease either \
                   fizzles out or sweeps through, and that the overall mean describes no real outbreak.";
    Figure::new(
        "survival",
        "How outbreaks end",
        caption,
        vec![Chart::new(x, y).with("", Ink::Blue, Mark::Bars(bars.collect()))],
    )
}

fn territories(outbreak: &Outbreak, replicate: usize, progress: &Progress) -> Result<Figure, Error> {
    let schedule = colony::schedule(outbreak);
    let mut colony = Colony::new(outbreak, &schedule);
    colony.run(replicate, progress)?;
    let values: Vec<Option<f64>> = colony.first_infections().map(|day| day.map(f64::from)).collect();
    let shading = Shading {
        range: (0.0, values.iter().flatten().copied().fold(1.0, f64::max)),
        values,
        scale: Scale::Whole,
        is_signed: false,
    };
    let [x, y] = ["Column", "Row"].map(|label| Axis::new(label, Scale::Whole).tight());
    let is_map = outbreak.rows.max(outbreak.columns) <= 4 * outbreak.rows.min(outbreak.columns);
    let chart = Chart { is_map, ..Chart::new(x, y) }.with(
        "Day of first infection",
        Ink::Blue,
        Mark::Cells { origin: [1.0, 1.0], columns: outbreak.columns, shading },
    );
    let caption =
        format!("Replicate {}. Each square is a group's territory; a grey one was never reached.", replicate + 1);
    Ok(Figure::new("territories", "Spread through the territories", caption, vec![chart]))
}

fn tables(outcome: &Outcome) -> [Table; 2] {
    let by_day = &outcome.by_day;
    let columns = [
        "replicates",
        "day",
        "susceptible",
        "exposed",
        "infectious",
        "immune",
        "dead",
        "alive_q05",
        "alive_median",
        "alive_q95",
    ];
    let mut days =
        Table::new("by_day", "Day by day", columns).noted("Mean numbers, over all replicates and over the epizootics.");
    for (which, curves) in [("all", Some(&by_day.means)), ("epizootics", outcome.by_day_given_epizootic.as_ref())] {
        for (day, curves) in curves.into_iter().flat_map(|curves| (0..=outcome.days).map(move |day| (day, curves))) {
            let quantiles = [&by_day.alive_q05, &by_day.alive_median, &by_day.alive_q95]
                .map(|alive| (which == "all").then_some(alive[day]).into());
            days.push(
                [which.into(), day.into()]
                    .into_iter()
                    .chain(curves.each().map(|(_, values)| values[day].into()))
                    .chain(quantiles),
            );
        }
    }
    let mut endings = Table::new("survival", "How outbreaks end", ["alive_from", "alive_to", "share_of_replicates"]);
    for (share, bin) in outcome.survival_histogram.iter().zip(0..) {
        endings.push([f64::from(bin) / 20.0, f64::from(bin + 1) / 20.0, *share].map(Cell::Share));
    }
    [days, endings]
}

pub(super) fn assumptions(outbreak: &Outbreak) -> Vec<Section> {
    let days = |period: Period| match period.shortest == period.longest {
        true => counted(period.longest, "day"),
        false => format!("{} to {} days", period.shortest, period.longest),
    };
    let (routes, [exposed, infectious, immune]) = (&outbreak.transmission, outbreak.initial.map(count));
    let home = match outbreak.rows * outbreak.columns {
        1 => "one well-mixed group".to_owned(),
        _ => format!(
            "{} by {} territories, {}",
            outbreak.rows,
            outbreak.columns,
            if outbreak.evenly_assigned { "spread evenly" } else { "each picking one at random" }
        ),
    };
    let population = vec![
        format!("{} in {home}. There are no births and no other deaths.", counted(outbreak.size, "animal")),
        format!("On day 0: {exposed} exposed, {infectious} infectious and {immune} immune."),
        format!(
            "{} of {}, with seed {}.",
            counted(outbreak.replicates, "replicate"),
            counted(outbreak.days, "day"),
            outbreak.seed
        ),
        format!("It is an epizootic if {}.", outbreak.definition()),
    ];
    let chance = |share: f64| format!("{}%", significant(100.0 * share, 4));
    let mut disease = vec![
        format!(
            "Incubation takes {}, and an animal is then infectious for {}.",
            days(outbreak.incubation),
            days(outbreak.infectious)
        ),
        format!(
            "Then {} die. Of the survivors, {} are immune {}.",
            chance(outbreak.mortality),
            chance(outbreak.immunity_after_recovery),
            outbreak.immunity.map_or("for good".to_owned(), |period| format!("for {}", days(period)))
        ),
    ];
    let contacts = format!("each of the {} animals that it meets anywhere", amount(routes.random_contacts_per_day));
    for (share, whom) in [
        (routes.within_group, "each member of its group"),
        (routes.neighbouring_group, "each animal of a neighbouring group"),
        (routes.per_random_contact, &contacts),
    ] {
        disease.extend(
            (share > 0.0)
                .then(|| format!("Each day an infectious animal infects {whom} with a chance of {}.", chance(share))),
        );
    }
    disease.extend(
        (routes.outside > 0.0)
            .then(|| format!("A reservoir infects each animal with a chance of {} a day.", chance(routes.outside))),
    );
    let management = outbreak.actions.iter().map(|action| match *action {
        Action::Vaccinate { day, share_protected } => {
            format!("On day {day} vaccination makes {} of the susceptible animals immune.", percent(share_protected))
        }
        Action::ReduceTransmission { first_day, last_day, multiplier } => {
            format!(
                "On days {first_day} to {last_day} every chance of transmission is multiplied by {}.",
                amount(multiplier)
            )
        }
    });
    let sections = [("Population", population), ("Disease", disease), ("Management", management.collect())].into_iter();
    sections
        .filter(|(_, statements)| !statements.is_empty())
        .map(|(heading, statements)| Section { heading: heading.to_owned(), statements })
        .collect()
}
