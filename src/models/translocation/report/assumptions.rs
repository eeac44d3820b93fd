//! A `translocation` scenario in words, with units.

use crate::models::translocation::scenario::{Litter, Population, Translocation};
use crate::report::Section;
use crate::words::{amount, capitalised, counted, listed, percent, significant};

pub(in crate::models::translocation) fn assumptions(scenario: &Translocation) -> Vec<Section> {
    let sections = [
        ("In the wild", population(&scenario.wild, scenario.start.map(|start| start.0))),
        ("In captivity", population(&scenario.captive, scenario.start.map(|start| start.1))),
        ("Moves", moves(scenario)),
        ("Goal and money", goal(scenario)),
    ];
    let rules = scenario.start.map(|_| ("The simple rules", rules(scenario)));
    sections
        .into_iter()
        .chain(rules)
        .map(|(heading, statements)| Section { heading: heading.to_owned(), statements })
        .collect()
}

fn population(it: &Population, today: Option<usize>) -> Vec<String> {
    let litter = match &it.litter {
        Litter::AtMost(largest) => format!("at most {}", counted(*largest, "daughter")),
        Litter::Chances(chances) => {
            format!("chances of {} for 0, 1, ...", listed(chances.iter().map(|chance| amount(*chance)), "and"))
        }
    };
    let mut statements = vec![
        format!(
            "There is room for {}{}.",
            counted(it.capacity, "female"),
            today.map_or(String::new(), |count| format!(", and there are {count} today"))
        ),
        format!(
            "In an ordinary year {}% of females die, and each survivor raises {} young ({litter}), of which {} are \
             female.",
            amount(100.0 * it.mortality),
            amount(it.recruitment),
            percent(it.female_fraction)
        ),
        format!("That multiplies numbers by {} a year.", significant(it.growth_rate, 4)),
    ];
    statements.extend((it.mortality_sd + it.recruitment_sd > 0.0).then(|| {
        format!(
            "One year in six is good and one bad, with standard deviations of {} in mortality and {} in recruitment.",
            amount(it.mortality_sd),
            amount(it.recruitment_sd)
        )
    }));
    statements.extend(it.catastrophes.iter().map(|it| {
        let [chance, adults, young] = [it.probability, it.mortality, it.recruitment_loss].map(percent);
        format!(
            "{} strikes with a chance of {chance} a year, and kills {adults} of the survivors and {young} of the \
             young.",
            capitalised(&it.name)
        )
    }));
    statements
}

fn moves(scenario: &Translocation) -> Vec<String> {
    let (capture, release) = (&scenario.capture, &scenario.release);
    let alone = (release.extra_mortality_alone > release.extra_mortality)
        .then(|| format!(" in a large group, and {} alone", percent(release.extra_mortality_alone)));
    let mut statements = vec![
        "Females can be moved one way once a year, and do not breed in that year.".to_owned(),
        format!(
            "Of those caught {} die naturally, and the capture kills {} of the rest. Any capture also kills {} of \
             those left in the wild.",
            percent(capture.base_mortality),
            percent(capture.extra_mortality),
            percent(capture.disturbance_mortality)
        ),
        format!(
            "The released die as wild females do, and the release kills {} of the rest{}.",
            percent(release.extra_mortality),
            alone.unwrap_or_default()
        ),
        format!(
            "{} be caught than there are free places.",
            if capture.beyond_capacity { "More may" } else { "No more may" }
        ),
    ];
    for (most, deed) in
        [(capture.most, "caught"), (release.most, "released")].into_iter().filter(|(most, _)| *most < usize::MAX)
    {
        statements.push(format!("At most {} may be {deed} in a year.", counted(most, "female")));
    }
    statements
}

fn goal(scenario: &Translocation) -> Vec<String> {
    let (costs, mut statements) = (&scenario.costs, vec![format!("The goal is {}.", scenario.goal_in_words())]);
    let prices = [
        (costs.per_capture, "a female caught"),
        (costs.per_release, "a female released"),
        (costs.per_operation, "a year with any move"),
        (costs.per_captive_year, "a captive a year"),
        (costs.facility_per_year, "a year with any captive"),
    ];
    if scenario.has_costs() {
        let prices =
            prices.into_iter().filter(|(cost, _)| *cost > 0.0).map(|(cost, unit)| format!("{} {unit}", amount(cost)));
        statements.push(format!(
            "It costs {}, discounted at {} a year.",
            listed(prices, "and"),
            percent(costs.discount_rate)
        ));
        statements.push(match scenario.objective.worth {
            Some(worth) => format!(
                "{} is worth {}, and costs are weighed against that.",
                if scenario.goal_is_chance() { "Certain success" } else { "One wild female" },
                amount(worth)
            ),
            None => {
                "Costs are counted but not weighed against the goal, because objective.worth is not given.".to_owned()
            }
        });
    }
    statements.extend(
        costs.yearly_budget.is_finite().then(|| format!("A year may cost at most {}.", amount(costs.yearly_budget))),
    );
    statements
}

fn rules(scenario: &Translocation) -> Vec<String> {
    let rules = &scenario.rules;
    let last = if rules.final_release { ", and these three empty the centre in the last year" } else { "" };
    vec![
        "Capture all: catch every wild female, every year.".to_owned(),
        format!("Fixed release: let {} go each year.", counted(rules.yearly_release, "female")),
        format!(
            "Rule of thumb: release the captives above {}; below that, capture all if fewer than {} are wild.",
            rules.keep_captive, rules.capture_below
        ),
        format!("A rule makes the allowed move nearest to the one that it wants{last}."),
    ]
}
