//! `stock-control`: theory, units, refusals, and random scenarios against methods that share nothing with the solver.

use crate::support::*;
use serde_json::Value;

fn wolf(settings: &[&str]) -> Value {
    run(&text_of("examples/wolf.toml"), settings)
}

#[test]
fn the_example_has_two_aims_and_a_jump_between_them() {
    let document = wolf(&["report.starting_stocks=[0, 225]"]);
    let (result, threshold) = (&document["result"], &document["result"]["thresholds"][0]);
    let kinds: Vec<_> = result["steady_states"].as_array().unwrap().iter().map(|it| &it["kind"]).collect();
    assert_eq!(kinds, ["saddle", "spiral", "saddle"]);
    assert_eq!(threshold["long_run_stock_below"], result["steady_states"][0]["stock"]);
    assert!(number(&threshold["harvest_rate_below"]) > number(&threshold["harvest_rate_above"]));
    assert!(document["headline"].as_str().unwrap().starts_with("Reintroduce"));
    assert_warns(&document, "within 5% of the threshold");
}

#[test]
fn without_values_but_harvest_the_aim_is_the_golden_rule() {
    // Clark's rule: marginal growth equals the discount rate, at K (r - delta) / 2r.
    let result = &wolf(&["benefit.maximum=1e-9", "damage.at_capacity=0", "harvest.most_profitable_rate=100"])["result"];
    assert_near(&result["steady_states"][0]["stock"], 800.0 * 0.25 / 0.6, 1e-6);
    assert_eq!(result["nuisance_stock"], Value::Null);
}

#[test]
fn an_exact_balance_at_no_animals_is_answered() {
    // (0.5 - 0.25) * 4000 = 80000 / 80: the first animal neither pays nor costs.
    for damage in ["damage.at_capacity=600000", "damage.at_capacity=0"] {
        let balanced =
            ["economics.discount_rate=0.5", "population.growth_rate=0.25", "harvest.first_animal_value=4000"];
        let at = |maximum| wolf(&[&balanced[..], &[damage, maximum]].concat())["result"]["starts"].clone();
        let (exact, near) = (at("benefit.maximum=80000"), at("benefit.maximum=80000.01"));
        (0..7).for_each(|start| assert_near(&exact[start]["value"], number(&near[start]["value"]), 1.0));
    }
}

#[test]
fn millions_and_shares_of_capacity_give_the_same_plan() {
    let plain = &wolf(&[])["result"];
    let scaled = &wolf(&[
        "population.carrying_capacity=1",
        "benefit={maximum=0.3, stock_scale=0.1}",
        "damage.at_capacity=0.6",
        "harvest={first_animal_value=3.6, most_profitable_rate=0.00875}",
        "report.starting_stocks=[0, 0.03125, 0.125, 0.25, 0.375, 0.625, 1]",
    ])["result"];
    assert_near(&scaled["thresholds"][0]["stock"], number(&plain["thresholds"][0]["stock"]) / 800.0, 1e-9);
    for start in 0..7 {
        let (plain, scaled) = (&plain["starts"][start], &scaled["starts"][start]);
        assert_eq!(plain["action"], scaled["action"]);
        assert_near(&scaled["value"], number(&plain["value"]) / 1e6, 1e-8);
        assert_near(&scaled["harvest_rate"], number(&plain["harvest_rate"]) / 800.0, 1e-9);
    }
}

#[test]
fn faults_name_the_key_and_the_range() {
    let folder = Folder::with("s.toml", text_of("examples/wolf.toml"));
    let allee = "population={kind='allee', carrying_capacity=800, growth_rate=0.3, allee_threshold=400}";
    for (settings, words) in [
        (&["economics.discount_rate=0"][..], &["economics.discount_rate", "above 0 and at most 1"][..]),
        (&["economics.discount_rate=5"], &["write 5% as 0.05"]),
        (&["damage.exponent=1"], &["damage.exponent", "above 1"]),
        (&["report.starting_stocks=[1601]"], &["starting_stocks[0]", "0 to 1600"]),
        (&["benefit.weight=3"], &["benefit.weight", "logarithmic"]),
        (&[allee, "population.allee_threshold=800"], &["allee_threshold", "below 800"]),
        // The cubic's trough is at 400 - 400 / sqrt(3).
        (&[allee, "harvest.maximum_release_rate=11"], &["maximum_release_rate", "above 11.547"]),
    ] {
        let settings = settings.iter().flat_map(|setting| ["--set", setting]);
        folder.assert_ends(&["run", "s.toml"].into_iter().chain(settings).collect::<Vec<_>>(), 2, words);
    }
}

/// The spec's model, written again.
#[derive(Debug)]
struct Herd {
    capacity: f64,
    rate: f64,
    shape: f64,
    allee: Option<f64>,
    is_logarithmic: bool,
    benefit: f64,
    scale: f64,
    damage: [f64; 3],
    price: f64,
    peak: f64,
    limit: f64,
    discount: f64,
}

impl Herd {
    fn drawn(draws: &mut Draws) -> Herd {
        let (capacity, rate, price) = (draws.spread(1.0, 1e5), draws.spread(0.02, 2.0), draws.spread(1.0, 1e5));
        let (flow, allee) = (rate * capacity, draws.chance(0.35).then(|| capacity * draws.spread(0.02, 0.7)));
        Herd {
            capacity,
            rate,
            shape: if draws.chance(0.5) { 1.0 } else { draws.spread(1.0, 8.0) },
            allee,
            is_logarithmic: draws.chance(0.4),
            benefit: price * flow * draws.spread(0.003, 3.0),
            scale: capacity * draws.spread(0.01, 2.0),
            damage: [
                if draws.chance(0.1) { 0.0 } else { price * flow * draws.spread(0.01, 10.0) },
                draws.spread(1.1, 5.0),
                if draws.chance(0.6) { 0.0 } else { price * rate * draws.spread(0.01, 1.0) },
            ],
            price,
            peak: flow * draws.spread(0.005, 0.5),
            limit: if draws.chance(0.6) {
                f64::INFINITY
            } else {
                flow * draws.spread(if allee.is_some() { 0.1 } else { 0.002 }, 0.5)
            },
            discount: draws.spread(0.005, 1.0),
        }
    }

    fn scenario(&self) -> String {
        let Herd {
            capacity,
            rate,
            shape,
            benefit,
            scale,
            damage: [most, exponent, each],
            price,
            peak,
            limit,
            discount,
            ..
        } = self;
        let growth =
            self.allee.map_or(format!("shape = {shape}"), |least| format!("kind = 'allee', allee_threshold = {least}"));
        let size = if self.is_logarithmic { "kind = 'logarithmic', weight" } else { "maximum" };
        let starts: Vec<f64> =
            (0..=8000).map(|step| capacity * f64::from(step) / 4000.0).map(|it| it.min(2.0 * capacity)).collect();
        format!(
            "format = 1\nmodel = 'stock-control'\npopulation = {{ carrying_capacity = {capacity}, growth_rate = {rate}, {growth} }}\n\
             benefit = {{ {size} = {benefit}, stock_scale = {scale} }}\n\
             damage = {{ at_capacity = {most}, exponent = {exponent}, per_animal = {each} }}\n\
             harvest = {{ first_animal_value = {price}, most_profitable_rate = {peak}, maximum_release_rate = {limit} }}\n\
             economics.discount_rate = {discount}\nreport.starting_stocks = {starts:?}"
        )
    }

    fn growth(&self, stock: f64) -> f64 {
        let share = stock / self.capacity;
        self.rate
            * stock
            * self
                .allee
                .map_or_else(|| 1.0 - libm::pow(share, self.shape), |it| (1.0 - share) * (stock - it) / self.capacity)
    }

    fn reward(&self, stock: f64, taken: f64) -> f64 {
        let felt =
            if self.is_logarithmic { libm::log1p(stock / self.scale) } else { -libm::expm1(-stock / self.scale) };
        let harm = self.damage[0] * libm::pow(stock / self.capacity, self.damage[1]) + self.damage[2] * stock;
        self.benefit * felt - harm + self.price * taken * (1.0 - taken / (2.0 * self.peak))
    }

    /// The spec's upwind programme: one sweep in which the stock may only rise or stay, and one in which it may only fall.
    fn programme(&self, gap: f64, points: usize) -> Vec<f64> {
        let sweep = |side: f64| {
            let (mut values, mut next) = (vec![0.0; points], None);
            for step in 0..points {
                let point = if side > 0.0 { points - 1 - step } else { step };
                let stock = point as f64 * gap;
                let growth = self.growth(stock);
                let stay = (growth >= -self.limit).then(|| self.reward(stock, growth) / self.discount);
                let go = next.filter(|it: &f64| it.is_finite()).and_then(|next| {
                    // The reward is quadratic in the speed, so the best speed is a root.
                    let (bend, pause) = (self.price / self.peak, self.discount * gap);
                    let slope = -side * self.price * (1.0 - growth / self.peak);
                    let square = pause * pause
                        + 2.0 * (slope * pause + self.discount * next - self.reward(stock, growth)) / bend;
                    let free = square.max(0.0).sqrt() - pause;
                    let speed = if side > 0.0 { free.min(growth + self.limit) } else { free.max(-growth - self.limit) };
                    (speed > 0.0)
                        .then(|| (self.reward(stock, growth - side * speed) * gap + speed * next) / (pause + speed))
                });
                values[point] = stay.into_iter().chain(go).fold(f64::NEG_INFINITY, f64::max);
                next = Some(values[point]);
            }
            values
        };
        sweep(1.0).into_iter().zip(sweep(-1.0)).map(|(rising, falling)| rising.max(falling)).collect()
    }

    /// The value of a rule of the stock, and of whether it is before `switch`, followed in steps. Nothing is taken from an empty site.
    fn follow(&self, start: f64, steps: usize, switch: f64, rule: impl Fn(bool, f64) -> f64) -> f64 {
        let slope = |is_early: bool, year: f64, [stock, _]: [f64; 2]| {
            let (stock, taken) = (stock.max(0.0), rule(is_early, stock.max(0.0)));
            let taken = if stock == 0.0 { taken.min(0.0) } else { taken };
            [self.growth(stock) - taken, libm::exp(-self.discount * year) * self.reward(stock, taken)]
        };
        let (mut year, mut state) = (0.0, [start, 0.0]);
        while year < 20.0 / self.discount {
            let is_early = year < switch;
            let speed = slope(is_early, year, state)[0];
            let stiffness = (self.growth(state[0] * 1.001) - self.growth(state[0])).abs() / (0.001 * state[0] + 1e-300);
            let pace = self.discount * libm::exp(-self.discount * year / 2.0)
                + speed.abs() / (state[0] + 1e-3 * self.capacity);
            let length = (1.0 / (steps as f64 * pace)).min(0.2 / (self.discount + self.rate + stiffness));
            // No step may straddle the switch, or take animals that are not there.
            let length = length.min(if is_early { switch - year + 1e-12 } else { length }).min(if speed < 0.0 {
                0.5 * state[0] / -speed
            } else {
                length
            });
            state = runge_kutta(year, state, length, |year, state| slope(is_early, year, state));
            (year, state[0]) =
                (year + length, if speed < 0.0 && state[0] < 1e-10 * self.capacity { 0.0 } else { state[0] });
        }
        state[1]
    }
}

#[test]
fn random_scenarios_agree_with_a_dynamic_programme_and_beat_simple_plans() {
    let (mut worst, mut with_thresholds) = ([0.0f64; 3], 0);
    for seed in 0..random_scenarios() {
        let herd = Herd::drawn(&mut Draws(seed));
        let result = &run(&herd.scenario(), &[])["result"];
        let column = |field: &str| -> Vec<f64> {
            result["starts"].as_array().unwrap().iter().map(|it| number(&it[field])).collect()
        };
        let (values, rates, aims) = (column("value"), column("harvest_rate"), column("long_run_stock"));
        let size = values.iter().fold(0.0, |most, value| value.abs().max(most));
        assert!(rates.iter().all(|rate| *rate >= -herd.limit), "{seed}: {herd:?}");
        with_thresholds += usize::from(result["thresholds"][0].is_object());

        // The programme's error is of the first order, so two grids remove most of it.
        let reach = (1.05 * aims[8000] / herd.capacity).max(2.0);
        let gap_with = |each: usize| {
            let grid = |each: usize| {
                herd.programme(herd.capacity / (4000 * each) as f64, (reach * (4000 * each) as f64) as usize + 2)
            };
            let (rough, fine) = (grid(each), grid(2 * each));
            (0..=8000)
                .map(|it| (2.0 * fine[2 * each * it] - rough[each * it] - values[it]).abs() / size)
                .fold(0.0, f64::max)
        };
        // Where extinction comes fast it needs finer grids.
        let gap = Some(gap_with(25)).filter(|gap| *gap < 2e-6).unwrap_or_else(|| gap_with(250));
        worst[0] = worst[0].max(gap);
        assert!(gap < 1e-5, "{seed}: the programme differs by {gap:e}: {herd:?}");

        for start in [0, 400, 2400, 7000].into_iter().filter(|it| aims[*it] < 1.9 * herd.capacity) {
            let stock = herd.capacity * start as f64 / 4000.0;
            let reported = |_, stock: f64| {
                let place = (4000.0 * stock / herd.capacity).min(7999.0);
                rates[place as usize] * (1.0 - place.fract()) + rates[place as usize + 1] * place.fract()
            };
            let gap = (herd.follow(stock, 400, 0.0, reported) - values[start]).abs() / size;
            worst[1] = worst[1].max(gap);
            assert!(gap < 1e-5, "{seed}: replaying from {stock} differs by {gap:e}: {herd:?}");
            let levels = [-1.0, -0.2, 0.0, 0.5, 1.0, 3.0].map(|times| (times * herd.peak).max(-herd.limit));
            for (first, then) in levels.into_iter().flat_map(|first| levels.map(|then| (first, then))) {
                for switch in [0.1, 1.0].map(|it| it / herd.discount) {
                    let excess = (herd.follow(stock, 20, switch, |is_early, _| if is_early { first } else { then })
                        - values[start])
                        / size;
                    worst[2] = worst[2].max(excess);
                    assert!(
                        excess < 1e-5,
                        "{seed}: {first}, then {then} from year {switch}, is better by {excess:e}: {herd:?}"
                    );
                }
            }
        }
    }
    println!("{with_thresholds} had thresholds; the worst gaps to programme, replay and simple plans were {worst:?}");
    assert!(with_thresholds > 0);
}
