//! Plans of every broad kind, from which to climb: one of them lies under the highest peak.

use super::course::{Course, State};
use super::mesh::Step;
use super::scenario::Problem;

/// No, some or nearly full protection, with no, some or heavy removal; each kept up, or dropped in time.
pub(super) fn starts(problem: &Problem, steps: &[Step], start: State) -> Vec<Course> {
    // Exposed to this many predators, the prey just hold their own.
    let (tolerable, usual) = (problem.growth_rate[0] / problem.attack_rate, problem.capacity[1]);
    let mut shares = vec![1.0];
    if problem.most.exclosure_share > 0.0 {
        shares.extend([(0.6 * tolerable / usual).min(0.6), (0.1 * tolerable / usual).min(0.05)]);
    }
    let mut ceilings = vec![f64::INFINITY];
    if problem.most.removal_rate > 0.0 {
        ceilings.extend([0.5 * usual.min(tolerable), (0.02 * usual.min(tolerable)).min(0.3)]);
    }
    let mut plans = Vec::new();
    for (exposed, ceiling) in shares.iter().flat_map(|share| ceilings.iter().map(move |ceiling| (*share, *ceiling))) {
        let is_idle = exposed == 1.0 && ceiling.is_infinite();
        let spells = [f64::INFINITY, 1.0 / problem.discount_rate];
        for until in spells.into_iter().take(if is_idle { 1 } else { 2 }) {
            let (protection, highest) = (-libm::log(exposed), libm::log(ceiling));
            plans.extend(Course::follow(problem, steps.to_vec(), start, |_, step, state| {
                let growth = problem.rates([state.numbers[0], state.numbers[1].min(ceiling)], exposed).growth[1];
                let controls = [state.logs[1] + step.length * growth - highest, protection];
                (if step.from < until { controls } else { [0.0; 2] }, state.logs)
            }));
        }
    }
    plans
}
