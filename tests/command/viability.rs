//! Exact answers from theory, and awkward but ordinary models.

use crate::support::*;
use serde_json::{Value, json};

fn species(years: usize, replicates: usize, keys: &str, settings: &[&str]) -> Value {
    run(&one_species(years, replicates, keys), settings)["result"]["species"]["x"].take()
}

const EXACT: &str = "simulation.demographic_noise=false";

#[test]
fn extinction_follows_the_branching_process() {
    let result = species(25, 100_000, "survival = 0.6\nfecundity = 0.45\ninitial = 3", &[]);
    let line_dies = (0..25).fold(0.0, |chance: f64, _| (0.4 + 0.6 * chance) * libm::exp(0.45 * (chance - 1.0)));
    assert_estimates(&result, "extinction_risk", line_dies * line_dies * line_dies);
    assert_estimates(&result, "mean_final_abundance", 3.0 * libm::pow(1.05, 25.0));
}

#[test]
fn a_growth_rate_of_one_does_not_drift() {
    for initial in [7.0, 300.0, 1e9] {
        let result = species(200, 20_000, &format!("survival = 0.7\nfecundity = 0.3\ninitial = {initial}"), &[]);
        assert_eq!(result["growth_rate"], 1.0);
        assert_estimates(&result, "mean_final_abundance", initial);
        // Each animal adds 0.21 + 0.3 of variance a year. The standard error of this spread is under 2%.
        assert_near(
            &result["by_year"]["standard_deviation"][20],
            (initial * 0.51 * 20.0f64).sqrt(),
            0.04 * (initial * 10.2f64).sqrt(),
        );
    }
}

#[test]
fn a_population_of_none_stays_at_none() {
    let document = run(&one_species(5, 50, "survival = 0.9\nfecundity = 2\ninitial = 0"), &[]);
    let result = &document["result"]["species"]["x"];
    assert_eq!((&result["extinction_risk"], &result["median_extinction_year"]), (&json!(1.0), &json!(1)));
    assert_warns(&document, "below 3/50");
}

#[test]
fn without_births_each_animal_lives_out_its_time() {
    let result = species(10, 50_000, "survival = 0.8\nfecundity = 0\ninitial = 4", &[]);
    assert_estimates(&result, "extinction_risk", libm::pow(1.0 - libm::pow(0.8, 10.0), 4.0));
    let ageing = species(
        4,
        10,
        "stages = ['a', 'b', 'c']\nsurvival = [1, 1, 0]\nfecundity = 0\ninitial_by_stage = [5, 0, 0]",
        &[],
    );
    assert_eq!(
        (numbers(&ageing["by_year"]["mean"]), &ageing["mean_extinction_year"]),
        (vec![5.0, 5.0, 5.0, 0.0, 0.0], &json!(3.0))
    );
}

#[test]
fn a_periodic_matrix_starts_and_stays_at_its_stable_stages() {
    let result = species(
        7,
        1,
        "stages = ['a', 'b', 'c']\nsurvival = [0.5, 0.25, 0]\nfecundity = [0, 0, 64]\ninitial = 41",
        &[EXACT],
    );
    assert_near(&result["growth_rate"], 2.0, 1e-12);
    for (stage, share) in [32.0, 8.0, 1.0].into_iter().enumerate() {
        assert_near(&result["mean_final_by_stage"][stage], share * 128.0, 1e-6);
    }
}

#[test]
fn a_last_stage_that_does_not_breed_leaves_growth_to_the_others() {
    let result = species(
        30,
        1,
        "stages = ['adult', 'old']\nsurvival = [0.5, 0.9]\nfecundity = [1.2, 0]\ninitial = 80",
        &[EXACT],
    );
    assert_near(&result["stable_stage_distribution"][1], 0.625, 1e-12);
    assert_near(&result["mean_final_abundance"], 80.0 * libm::pow(1.2, 30.0), 1e-6);
}

#[test]
fn a_harvest_takes_no_more_than_there_is() {
    let harvest = "action = [{ kind = 'harvest', number = 1000, cost_per_animal = 2, cost_per_year = 5 }]";
    let result = species(
        2,
        20,
        &format!("stages = ['a', 'b']\nsurvival = 1\nfecundity = 0\ninitial_by_stage = [9, 4]\n{harvest}"),
        &[],
    );
    assert_eq!(
        result["actions"][0],
        json!({"name": "harvest", "kind": "harvest", "mean_animals": 13.0, "mean_cost": 36.0})
    );
    assert_eq!(numbers(&result["by_year"]["q95"]), [13.0, 0.0, 0.0]);
}

#[test]
fn unchecked_growth_is_answered_until_it_cannot_be_counted() {
    let result = species(500, 200, "survival = 0.8\nfecundity = 0.24\ninitial = 5000", &[]);
    assert_estimates(&result, "mean_final_abundance", 5000.0 * libm::pow(1.04, 500.0));
    let folder = Folder::with("s.toml", one_species(500, 200, "survival = 0.8\nfecundity = 0.7\ninitial = 50"));
    folder.assert_ends(&["run", "s.toml"], 1, &["x grew past 1e15", "by year 7", "carrying_capacity"]);
}

/// Both sides of each switch of method: single travellers and parties, fixed and varying routes.
#[test]
fn dispersal_conserves_animals_and_follows_the_rates() {
    let map =
        "landscape={ kind = 'patches', patches = [{ name = 'a' }, { name = 'b' }, { name = 'c' }, { name = 'd' }] }";
    for (initial, extra) in [(2.0, ""), (60.0, ""), (1e7, ""), (2.0, ", rate_cv = 0.1"), (60.0, ", rate_cv = 0.1")] {
        let rates = "[[0, 0, 0, 0], [0.1, 0, 0, 0], [0.35, 0, 0, 0], [0.05, 0, 0, 0]]";
        let keys = format!(
            "survival = 1\nfecundity = 0\ninitial = [{initial}, 0, 0, 0]\n\
             dispersal = {{ kind = 'matrix', rates = {rates}{extra} }}"
        );
        let result = species(1, 40_000, &keys, &[map]);
        assert_eq!(result["by_year"]["standard_deviation"][1], 0.0);
        for (patch, share) in [0.5, 0.1, 0.35, 0.05].into_iter().enumerate() {
            let variance: f64 =
                initial * share * (1.0 - share) + if extra.is_empty() { 0.0 } else { initial * initial * 0.0014 };
            assert_near(
                &result["patches"][patch]["mean_final_abundance"],
                initial * share,
                4.0 * (variance / 40_000.0).sqrt(),
            );
        }
    }
}

#[test]
fn correlated_weather_gives_the_exact_variance_on_small_and_large_maps() {
    for side in [4usize, 46] {
        let map = format!(
            "landscape={{ kind = 'grid', patches_per_side = {side}, side_length = {}, total_carrying_capacity = 1 }}",
            side + 1
        );
        let keys =
            "survival = 0\nfecundity = 1\ninitial = 1\nenvironment = { fecundity_cv = 0.2, correlation_distance = 9 }";
        let distance = |a: usize, b: usize| {
            libm::hypot((a / side).abs_diff(b / side) as f64, (a % side).abs_diff(b % side) as f64)
        };
        let pairs = (0..side * side).flat_map(|a| (0..side * side).map(move |b| (a, b)));
        let spread = pairs.map(|(a, b)| libm::pow(1.04, libm::exp(-distance(a, b) / 9.0)) - 1.0).sum::<f64>().sqrt();
        // The standard error of a spread from 3000 replicates is 1.4%.
        assert_near(
            &species(1, 3000, keys, &[EXACT, &map])["by_year"]["standard_deviation"][1],
            spread,
            0.055 * spread,
        );
    }
}

#[test]
fn noise_given_as_a_standard_deviation_keeps_its_mean_and_spread() {
    for rule in ["distribution = 'normal'", "distribution = 'lognormal'", "vary_mortality = true"] {
        let result = species(
            1,
            50_000,
            &format!("survival = 0.7\nfecundity = 0\ninitial = 1\nenvironment = {{ survival_sd = 0.05, {rule} }}"),
            &[EXACT],
        );
        assert_estimates(&result, "mean_final_abundance", 0.7);
        assert_near(&result["by_year"]["standard_deviation"][1], 0.05, 4.0 * 0.05 / 300.0);
        let skew = number(&result["by_year"]["median"][1]) - 0.7;
        assert_eq!(skew > 0.002, rule.contains("mortality"), "{rule}: {skew}");
    }
}

#[test]
fn density_dependence_reaches_its_target_growth() {
    let keys =
        "stages = ['a', 'b']\nsurvival = [0.5, 0.8]\nfecundity = [0, 0.6]\ninitial = 50\ncarrying_capacity = 200";
    for (kind, growth) in [("ricker", libm::pow(1.2, 0.75)), ("beverton_holt", 1.2 / 1.05)] {
        let result =
            species(1, 1, keys, &[EXACT, &format!("species.x.density={{ kind = '{kind}', max_growth_rate = 1.2 }}")]);
        assert_near(&result["mean_final_abundance"], 50.0 * growth, 1e-5);
    }
    // Poor patches settle below capacity, unless density acts on their own rates.
    let poor =
        ["species.x.relative_fecundity=0.8", "species.x.density={ kind = 'ricker', max_growth_rate = 1.2 }", EXACT];
    assert!(number(&species(300, 1, keys, &poor)["mean_final_abundance"]) < 170.0);
    for affects in ["all", "survival", "fecundity"] {
        let own = ["species.x.density.acts_on=patch_rates", &format!("species.x.density.affects={affects}")];
        assert_near(&species(300, 1, keys, &[&poor[..], &own].concat())["mean_final_abundance"], 200.0, 1e-3);
    }
}

#[test]
fn a_lasting_strike_lowers_capacity_for_good_and_restarts_a_series() {
    let fire = "{ name = 'fire', introductions = [{ year = 3 }], local_multiplier = 0.5, local_multiplier_affects = \
                ['carrying_capacity'] }";
    let keys =
        format!("survival = 1\nfecundity = 9\ninitial = 99\ndensity = {{ kind = 'ceiling' }}\ncatastrophe = [{fire}]");
    for (capacity, totals) in
        [("80", [80.0, 80.0, 40.0, 40.0, 40.0]), ("{ by_year = [10, 20, 30] }", [10.0, 20.0, 10.0, 10.0, 20.0])]
    {
        let result = species(5, 1, &keys, &[EXACT, &format!("species.x.carrying_capacity={capacity}")]);
        assert_eq!(numbers(&result["by_year"]["mean"])[1..], totals);
    }
}

#[test]
fn a_catastrophe_takes_its_severity_from_an_outbreak() {
    let keys = "survival = 1\nfecundity = 0\ninitial = 1000\n\
                catastrophe = [{ name = 'p', probability = 1, outbreak = 'plague.toml' }]";
    let folder = Folder::with("s.toml", one_species(1, 2000, keys)).and("plague.toml", text_of("examples/plague.toml"));
    let survival = number(&folder.json("plague.toml", &[])["result"]["survival_given_epizootic"]);
    assert_estimates(&folder.json("s.toml", &[])["result"]["species"]["x"], "mean_final_abundance", 1000.0 * survival);
    let harmless = folder.and(
        "plague.toml",
        text_of("examples/plague.toml").replace("mortality = 0.95", "mortality = 0").replace("5000", "5"),
    );
    harmless.assert_ends(&["run", "s.toml"], 2, &["line 9", "catastrophe.p.outbreak", "epizootic"]);
}

#[test]
fn doubtful_models_get_their_warnings() {
    let base = one_species(5, 10, "survival = 0.8\nfecundity = 0.1\ninitial = 0\ncarrying_capacity = 9");
    let grid = "landscape={ kind = 'grid', patches_per_side = 2, side_length = 1, total_carrying_capacity = 9 }";
    for (settings, words) in [
        (&[][..], "limits nothing"),
        (&["species.x.action=[{ kind = 'release', number = 5, years = [2030] }]"], "not by the calendar"),
        (&["species.x.catastrophe=[{ name = 'c', first_year = 2030 }]"], "not by the calendar"),
        (&["species.x.environment.survival_cv=10"], "write 10% as 0.1"),
        (
            &[grid, "species.x.dispersal={ kind = 'distance', rate = 1, distance_scale = 9, max_distance = 0.1 }"],
            "within dispersal's reach",
        ),
        (&["species.x.density={ kind = 'ricker', max_growth_rate = 2 }"], "lifts the survival"),
        (&["species.x.density={ kind = 'ricker', max_growth_rate = 2, affects = 'survival' }"], "cannot be reached"),
        (&["species.x.action=[{ kind = 'release', number = 5, years = [3] }]"], "assess_from_year to 3"),
        (&[grid, "species.x.dispersal={ kind = 'distance', rate = 1, distance_scale = 9 }"], "rescaled"),
    ] {
        assert_warns(&run(&base, settings), words);
    }
}
