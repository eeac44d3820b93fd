//! `predator-control`: the paper's table and conditions, units, refusals, and random scenarios against simple plans.

use crate::support::*;
use serde_json::Value;

fn plover(settings: &[&str]) -> Value {
    run(&text_of("examples/plover.toml"), settings)
}

#[test]
fn every_row_of_the_papers_second_table_has_its_strategy_and_steady_state() {
    // What halving the paper's Yhat comes to.
    let fewer = ["predator.growth_rate=0.1325", "predator.carrying_capacity=70.6666667"];
    for (settings, strategy, printed) in [
        (&[][..], "exclosures", [260.0, 197.0, 0.0, 0.89]),
        (&["predator.existence_value=793696"], "both", [264.0, 157.0, 0.08, 0.87]),
        (&["predator.existence_value=0"], "removal", [300.0, 0.0, 0.41, 0.0]),
        (&["prey.carrying_capacity=600"], "exclosures", [519.0, 199.0, 0.0, 0.89]),
        (&fewer, "exclosures", [274.0, 75.0, 0.0, 0.81]),
        (&["prey.growth_rate=0.4"], "exclosures", [273.0, 198.0, 0.0, 0.85]),
        (&["exclosures.cost=212666.66"], "exclosures", [245.0, 198.0, 0.0, 0.84]),
        (&["exclosures.cost=319000"], "both", [236.0, 183.0, 0.03, 0.80]),
    ] {
        let best = &plover(settings)["result"]["best"];
        assert_eq!(best["strategy"], strategy, "{settings:?}");
        let fields = [("prey", 0.5), ("predators", 0.5), ("removal_rate", 0.005), ("exclosure_share", 0.005)];
        for ((field, rounding), printed) in fields.into_iter().zip(printed) {
            assert_near(&best["steady_state"][field], printed, rounding);
        }
    }
}

#[test]
fn the_path_meets_the_papers_conditions_and_does_not_chatter() {
    let document = plover(&["predator.existence_value=793696"]);
    assert!(
        document["headline"].as_str().unwrap().starts_with("Remove 81 merlins now, then protect"),
        "{}",
        document["headline"]
    );
    let best = &document["result"]["best"];
    let [prey, predators, rates, shares, prey_price, predator_price] =
        ["prey", "predators", "removal_rate", "exclosure_share", "prey_shadow_price", "predator_shadow_price"]
            .map(|field| numbers(&best["path"][field]));
    for year in 0..=100 {
        let relative = predator_price[year] * predators[year] / -140_000.0;
        assert!(
            if rates[year] > 0.0 { (relative - 1.0).abs() < 1e-3 } else { relative < 1.001 },
            "year {year}: {relative}"
        );
        let saved = (prey_price[year] - 0.125 * predator_price[year]) * 0.0012 * prey[year] * predators[year];
        assert!((saved * (1.0 - shares[year]) * (1.0 - shares[year]) / 106_333.33 - 1.0).abs() < 1e-3, "year {year}");
    }
    let rates: Vec<f64> = best["timetable"].as_array().unwrap().iter().map(|it| number(&it["removal_rate"])).collect();
    let travelled: f64 = rates.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
    assert!(travelled < 1.5 * rates.iter().fold(0.0, |most, rate| rate.max(most)), "{travelled}");
}

#[test]
fn effects_are_the_slopes_of_constant_plans() {
    let result = plover(&["predator.existence_value=793696"])["result"].clone();
    let rest = &result["best"]["steady_state"];
    for (tool, nudge) in [("removal_rate", [1e-7, 0.0]), ("exclosure_share", [0.0, 1e-7])] {
        let (rate, share) = (number(&rest["removal_rate"]) + nudge[0], number(&rest["exclosure_share"]) + nudge[1]);
        let nudged = plover(&[&format!("current_plan={{removal_rate={rate}, exclosure_share={share}}}")]);
        for species in ["prey", "predators"] {
            let slope =
                (number(&nudged["result"]["current_plan"]["steady_state"][species]) - number(&rest[species])) / 1e-7;
            assert_near(&result["effects"][tool][species], slope, 1e-3);
        }
    }
}

#[test]
fn money_in_millions_gives_the_same_plan() {
    let dollars = &plover(&["predator.existence_value=793696"])["result"]["best"];
    let millions = [
        "prey.existence_value=7.936958",
        "predator.existence_value=0.793696",
        "removal.cost=0.14",
        "exclosures.cost=0.10633333",
    ];
    let millions = &plover(&millions)["result"]["best"];
    assert_near(&millions["gain"], number(&dollars["gain"]) / 1e6, 1e-6);
    assert_near(&millions["initial_cull"], number(&dollars["initial_cull"]), 1e-3);
    for (field, year) in
        ["removal_rate", "exclosure_share"].into_iter().flat_map(|field| (0..=100).map(move |year| (field, year)))
    {
        assert_near(&millions["path"][field][year], number(&dollars["path"][field][year]), 1e-5);
    }
}

#[test]
fn a_close_rival_and_a_lost_species_are_warned_of() {
    let decline = "format = 1\nmodel = 'predator-control'\neconomics.discount_rate = 0.03\n\
        prey = { initial = 126, growth_rate = 0.2, carrying_capacity = 300, existence_value = 100000 }\n\
        predator = { growth_rate = 0.365, carrying_capacity = 195, existence_value = 50000 }\n\
        predation = { attack_rate = 0.004, conversion_efficiency = 0.125 }\nremoval.cost = 1200000\nexclosures.cost = 100000";
    let (mut saved, mut lost) = (20_000.0, 100_000.0);
    let at = |cost: f64| run(decline, &[&format!("exclosures.cost={cost}")]);
    for _ in 0..10 {
        let middle = f64::midpoint(saved, lost);
        *(if at(middle)["result"]["best"]["strategy"] == "none" { &mut lost } else { &mut saved }) = middle;
    }
    assert_warns(
        &plover(&["predator.existence_value=793696"]),
        "ends with 260 plovers and 197 merlins and uses exclosures",
    );
    assert_warns(&at(lost + 500.0), "A rival plan");
    assert_warns(&at(lost), "prey fall below one animal");
    assert!(!at(20_000.0)["warnings"].to_string().contains("rival"));
}

#[test]
fn faults_name_the_key_and_the_range() {
    let example = text_of("examples/plover.toml");
    let folder = Folder::with("s.toml", &example);
    for (setting, words) in [
        ("exclosures.maximum_share=75", &["exclosures.maximum_share", "at most 1", "write 75% as 0.75"][..]),
        ("current_plan.exclosure_share=75", &["current_plan.exclosure_share", "below 1"]),
        ("economics.discount_rate=0", &["economics.discount_rate", "above 0"]),
        ("removal.maximum_rate=0.2", &["current_plan.removal_rate", "from 0 to 0.2"]),
    ] {
        folder.assert_ends(&["run", "s.toml", "--set", setting], 2, words);
    }
    assert_refused(&example.replace("[removal]\ncost = 140000", ""), &["current_plan.removal_rate", "no [removal]"]);
    assert_refused(
        &(example.split("# From a budget").next().unwrap().to_owned() + "[economics]\ndiscount_rate = 0.05"),
        &["no tool"],
    );
}

/// The spec's model, written again. Pairs are the prey and the predators, or removal and exclosures.
#[derive(Debug)]
struct Site {
    initial: [f64; 2],
    rate: [f64; 2],
    capacity: [f64; 2],
    value: [f64; 2],
    attack: f64,
    conversion: f64,
    cost: [f64; 2],
    most: [f64; 2],
    discount: f64,
}

impl Site {
    fn drawn(draws: &mut Draws) -> Site {
        let (capacity, rate) =
            ([draws.spread(20.0, 1e5), draws.spread(5.0, 1e4)], [draws.spread(0.03, 1.5), draws.spread(0.03, 1.5)]);
        let (attack, value) = (rate[0] / capacity[1] * draws.spread(0.1, 10.0), draws.spread(1.0, 1e7));
        Site {
            initial: [capacity[0] * draws.spread(0.01, 1.5), capacity[1] * draws.spread(0.1, 2.0)],
            rate,
            capacity,
            value: [value, if draws.chance(0.3) { 0.0 } else { value * draws.spread(0.01, 2.0) }],
            attack,
            conversion: if draws.chance(0.2) {
                0.0
            } else {
                rate[1] / (attack * capacity[0]) * draws.spread(0.02, 3.0)
            },
            cost: [value / rate[1] * draws.spread(0.005, 20.0), value * draws.spread(0.005, 5.0)],
            most: [
                if draws.chance(0.6) { f64::INFINITY } else { rate[1] * draws.spread(0.2, 4.0) },
                if draws.chance(0.6) { 1.0 } else { draws.spread(0.3, 0.99) },
            ],
            discount: draws.spread(0.01, 0.5),
        }
    }

    fn scenario(&self) -> String {
        let species = |it: usize| {
            let (initial, rate, capacity, value) = (self.initial[it], self.rate[it], self.capacity[it], self.value[it]);
            format!(
                "{{ initial = {initial}, growth_rate = {rate}, carrying_capacity = {capacity}, existence_value = \
                 {value} }}"
            )
        };
        let (Site { attack, conversion, cost: [removal, fences], most: [rate, share], discount, .. }, [prey, predator]) =
            (self, [0, 1].map(species));
        format!(
            "format = 1\nmodel = 'predator-control'\nprey = {prey}\npredator = {predator}\neconomics.discount_rate = {discount}\n\
             predation = {{ attack_rate = {attack}, conversion_efficiency = {conversion} }}\n\
             removal = {{ cost = {removal}, maximum_rate = {rate} }}\nexclosures = {{ cost = {fences}, maximum_share = {share} }}"
        )
    }

    /// The value of a cull to `left` predators and then these spells, each a first year, a removal rate and a share.
    fn follow(&self, left: f64, spells: &[[f64; 3]], fineness: f64) -> f64 {
        let mut state =
            [libm::log(self.initial[0]), libm::log(left), -self.cost[0] * libm::log(self.initial[1] / left)];
        let ends = spells[1..].iter().map(|next| next[0]).chain([f64::INFINITY]);
        for (&[mut year, removal, share], until) in spells.iter().zip(ends) {
            let attack = self.attack * (1.0 - share);
            let slope = |year: f64, state: [f64; 3]| {
                let [prey, predators] = [libm::exp(state[0]), libm::exp(state[1])];
                let benefit = self.value[0] * libm::log1p(prey) + self.value[1] * libm::log1p(predators);
                [
                    self.rate[0] * (1.0 - prey / self.capacity[0]) - attack * predators,
                    self.rate[1] * (1.0 - predators / self.capacity[1]) + self.conversion * attack * prey - removal,
                    libm::exp(-self.discount * year)
                        * (benefit - self.cost[0] * removal - self.cost[1] * share / (1.0 - share)),
                ]
            };
            while year < until.min(22.0 / self.discount) {
                let [prey, predators, _] = slope(year, state).map(f64::abs);
                let moving = (prey * libm::exp(state[0]).min(1.0) + predators * libm::exp(state[1]).min(1.0)) * 2.0;
                let length =
                    (fineness / (self.discount + self.rate[0] + 2.0 * self.rate[1] + moving)).min(until - year);
                state = runge_kutta(year, state, length, slope);
                year += length;
            }
        }
        state[2]
    }

    /// The best of the plans that cull, hold one effort and then another, found by a compass search from several starts.
    fn best_simple_plan(&self, most: [f64; 2], draws: &mut Draws) -> f64 {
        let value = |[cull, switch, rest @ ..]: [f64; 6], fineness: f64| {
            let spell = |year, it: usize| {
                [year, (rest[it] * self.rate[1]).min(most[0]), (-libm::expm1(-rest[it + 1])).min(most[1])]
            };
            let left = self.initial[1] * if most[0].is_infinite() { libm::exp(-cull) } else { 1.0 };
            self.follow(left, &[spell(0.0, 0), spell(switch / self.discount, 2)], fineness)
        };
        let climb = |mut plan: [f64; 6]| {
            let mut best = value(plan, 0.6);
            for stride in [1.0, 1.0, 0.5, 0.5, 0.25, 0.25, 0.12, 0.06, 0.03] {
                for (part, side) in (0..6).flat_map(|part| [(part, stride), (part, -stride)]) {
                    let mut other = plan;
                    other[part] = (plan[part] + side).max(0.0);
                    (best, plan) =
                        Some(value(other, 0.6)).filter(|it| *it > best).map_or((best, plan), |better| (better, other));
                }
            }
            value(plan, 0.05)
        };
        let random = [(); 6].map(|()| draws.spread(0.1, 4.0));
        [[0.0; 6], [0.0, 0.5, 0.0, 3.0, 0.0, 3.0], [4.0, 0.5, 1.0, 0.0, 1.0, 0.0], random]
            .map(climb)
            .into_iter()
            .fold(f64::MIN, f64::max)
    }
}

#[test]
fn random_scenarios_replay_to_their_value_and_beat_simple_plans() {
    let (mut unconverged, mut unsettled, mut worst, mut faults) = (Vec::new(), Vec::new(), [0.0f64; 2], Vec::new());
    for seed in 0..random_scenarios() {
        let mut draws = Draws(seed);
        let site = Site::drawn(&mut draws);

        let document = run(&site.scenario(), &[]);
        for (option, most) in
            [("best", site.most), ("removal_only", [site.most[0], 0.0]), ("exclosures_only", [0.0, site.most[1]])]
        {
            let plan = &document["result"][option];
            for (field, words, seeds) in
                [("converged", "did not converge", &mut unconverged), ("settles", "never settles", &mut unsettled)]
            {
                if plan[field] == false {
                    assert_warns(&document, words);
                    seeds.push((seed, option));
                }
            }
            let spell = |it: &Value| ["from_year", "removal_rate", "exclosure_share"].map(|field| number(&it[field]));
            let spells: Vec<[f64; 3]> = plan["timetable"].as_array().unwrap().iter().map(spell).collect();
            assert!(
                spells.iter().all(|it| (0.0..=most[0]).contains(&it[1]) && (0.0..=most[1]).contains(&it[2])),
                "{seed}"
            );
            assert!(
                number(&plan["initial_cull"]) == 0.0 || most[0].is_infinite() && number(&plan["initial_cull"]) > 0.0,
                "{seed}"
            );
            let value = number(&plan["net_benefit"]);
            let allowed = 5e-5 * number(&plan["gain"]).abs() + 1e-6 * value.abs();
            let replayed = site.follow(number(&plan["path"]["predators"][0]), &spells, 0.05);
            let gaps =
                [(replayed - value).abs() / allowed, (site.best_simple_plan(most, &mut draws) - value) / allowed];
            worst = [0, 1].map(|it| worst[it].max(gaps[it]));
            faults.extend((gaps[0] > 1.0 || gaps[1] > 1.0).then_some((seed, option, gaps)));
        }
    }
    println!("Did not converge: {unconverged:?}. Never settle: {unsettled:?}.");
    println!("The worst gaps to replay and simple plans, as shares of the accuracy promised: {worst:?}");
    assert_eq!(faults, []);
    assert!(unconverged.len() as u64 <= random_scenarios() / 20);
}
