use crate::support::*;
use serde_json::Value;

fn outbreak(tables: &str) -> Value {
    run(&format!("format = 1\nmodel = 'outbreak'\n{tables}"), &[])
}

#[test]
fn an_animal_passes_through_its_states_on_the_stated_days() {
    let document = outbreak(
        "simulation = { days = 6 }\npopulation = { size = 2 }\n\
         disease = { incubation_days = 3, infectious_days = 2, mortality = 1 }",
    );
    let by_day = &document["result"]["by_day"];
    assert_eq!(numbers(&by_day["exposed"]), [1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
    assert_eq!(numbers(&by_day["infectious"]), [0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0]);
    assert_eq!(numbers(&by_day["dead"]), [0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0]);
    assert_warns(&document, "No route");
}

#[test]
fn three_animals_follow_the_reed_frost_chain() {
    for route in ["within_group = 0.3", "random_contacts_per_day = 9, per_random_contact = 0.3"] {
        let tables = "simulation = { days = 9, replicates = 100000 }\npopulation = { size = 3 }\n\
                      epizootic = { kind = 'infected', share = 1 }";
        let disease = "disease = { incubation_days = 0, infectious_days = 1, mortality = 0 }";
        let document = outbreak(&format!("{tables}\n{disease}\ntransmission = {{ {route} }}"));
        assert_estimates(&document["result"], "epizootic_probability", 0.3 * 0.3 + 2.0 * 0.3 * 0.7 * 0.3);
    }
}

#[test]
fn certain_infection_crosses_one_territory_a_day_and_does_not_wrap() {
    let tables = "simulation = { days = 1, replicates = 20000 }\npopulation = { size = 900 }\n\
                  groups = { rows = 9, columns = 100, assignment = 'even' }";
    let disease = "disease = { incubation_days = 0, infectious_days = 5, mortality = 0 }\n\
                   transmission = { neighbouring_group = 1 }";
    // Along a side of n territories a case reaches 3 - 2/n on average, itself included.
    assert_estimates(
        &outbreak(&format!("{tables}\n{disease}"))["result"],
        "infected_share",
        (3.0 - 2.0 / 9.0) * (3.0 - 0.02) / 900.0,
    );
}

#[test]
fn vaccination_protects_until_it_wanes() {
    let tables = "simulation = { days = 10 }\npopulation = { size = 500, initial_exposed = 0 }\n\
                  transmission = { outside = 0.1 }";
    let disease = "disease = { incubation_days = 0, infectious_days = 1, mortality = 0, immunity_after_recovery = 0, \
                   immunity_days = 6 }";
    let document =
        outbreak(&format!("{tables}\n{disease}\naction = [{{ kind = 'vaccinate', coverage = 0.8, efficacy = 0.5 }}]"));
    assert_estimates(
        &document["result"],
        "infected_share",
        1.0 - 0.6 * libm::pow(0.9, 10.0) - 0.4 * libm::pow(0.9, 4.0),
    );
}

#[test]
fn the_plague_example_gives_the_papers_chance_of_an_epizootic() {
    // Printed as 97%; the standard error here is 0.25.
    assert_near(&run(&text_of("examples/plague.toml"), &[])["result"]["epizootic_probability"], 0.97, 0.01);
}
