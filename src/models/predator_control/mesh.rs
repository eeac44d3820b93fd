//! Time steps: short where a plan changes fast, long where it rests or hardly counts.

use super::course::{Controls, Course};
use super::scenario::Problem;

/// How much may change in one step of the first mesh. Later meshes are finer.
pub(super) const COARSE: f64 = 0.16;
const MOST_STEPS: usize = 40_000;

#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub from: f64,
    pub length: f64,
    /// The parts of the length that use the rates at the start and at the end.
    pub early: f64,
    pub late: f64,
    /// Discounting within the step, and across it. These forms make a steady state exact at any length.
    pub weight: f64,
    pub discount: f64,
    pub limits: Controls,
}

/// A stretch of years that is solved at once.
#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    /// The years of it that are kept. The rest only shows what they lead to.
    pub kept: f64,
    pub can_cull: bool,
}

impl Window {
    fn end(self, problem: &Problem) -> f64 {
        self.kept + 6.0 / problem.discount_rate
    }
}

impl Step {
    fn new(problem: &Problem, from: f64, length: f64, late_share: f64) -> Step {
        let (early, late) = (length * (1.0 - late_share), length * late_share);
        let weight = 1.0 / (1.0 + problem.discount_rate * early);
        let discount = (weight * (1.0 - problem.discount_rate * late)).max(0.0);
        let step = Step { from, length, early, late, weight, discount, limits: [0.0; 2] };
        Step { limits: problem.limits(&step), ..step }
    }
}

impl Problem {
    /// About the fastest rate at which numbers return to rest.
    fn stiffness(&self) -> f64 {
        let feast = self.conversion_efficiency * self.attack_rate * self.capacity[0];
        self.growth_rate[0].max(self.growth_rate[1] + feast)
    }
}

fn steps(problem: &Problem, window: Window, lengths: &[f64], fineness: f64) -> Vec<Step> {
    let (stretch, mut from) = (window.end(problem) / lengths.iter().sum::<f64>(), 0.0);
    let mut steps = Vec::from_iter(window.can_cull.then(|| Step::new(problem, 0.0, 0.0, 0.5)));
    for length in lengths.iter().map(|length| length * stretch) {
        // Leaning on the end stops a long step from ringing. The lean shrinks with the mesh, which keeps the order.
        let lean = (0.5 - 1.0 / (length * problem.stiffness())).max(0.0) * (fineness / COARSE).min(1.0);
        steps.push(Step::new(problem, from, length, 0.5 + lean));
        from += length;
    }
    // This one stands for the whole future: nothing is left after its discount, and a plan at rest stays at rest.
    steps.push(Step::new(problem, from, 1.0 / problem.discount_rate, 1.0));
    steps
}

/// Steps that start short and grow, for any plan.
pub(super) fn coarse(problem: &Problem, window: Window, numbers: [f64; 2]) -> Vec<Step> {
    let rates = problem.rates(numbers, 1.0);
    let fastest =
        rates.growth.iter().map(|rate| rate.abs()).fold(problem.stiffness() + problem.discount_rate, f64::max);
    let (mut lengths, mut year) = (Vec::new(), 0.0);
    while year < window.end(problem) {
        let longest = (0.15 + 0.1 * year * problem.discount_rate).min(1.0) / problem.discount_rate;
        let length = (0.25 / fastest + 0.2 * year).min(longest);
        lengths.push(length);
        year += length;
    }
    steps(problem, window, &lengths, COARSE)
}

/// Steps in each of which this course changes by about `fineness`; `None` if there would be too many.
pub(super) fn fitted(problem: &Problem, window: Window, course: &Course, fineness: f64) -> Option<Vec<Step>> {
    let timed = usize::from(window.can_cull)..course.steps.len() - 1;
    let mut wanted: Vec<[f64; 2]> = timed
        .map(|number| {
            let (step, rate) = (&course.steps[number], problem.discount_rate);
            let relaxed = libm::exp(0.5 * rate * (step.from - window.kept).max(0.0));
            [step.from + step.length / 2.0, (fineness * relaxed / pace(problem, course, number)).min(1.0 / rate)]
        })
        .collect();
    // The cull is right only to the first order in the step that follows it.
    if window.can_cull {
        wanted.insert(0, [0.0, wanted[0][1] / 6.0]);
    }
    // A sudden change of length would show as a jolt in the removal rate.
    let grading = (2.5 * fineness).min(0.25);
    let count = wanted.len();
    for (this, other) in (1..count).map(|it| (it, it - 1)).chain((1..count).rev().map(|it| (it - 1, it))) {
        wanted[this][1] = wanted[this][1].min(wanted[other][1] + grading * (wanted[this][0] - wanted[other][0]).abs());
    }
    let (mut lengths, mut year) = (Vec::new(), 0.0);
    while year < window.end(problem) {
        let next = wanted.partition_point(|it| it[0] < year).clamp(1, count - 1);
        let ([from, first], [to, last]) = (wanted[next - 1], wanted[next]);
        lengths.push(first + (last - first) * ((year - from) / (to - from)).clamp(0.0, 1.0));
        year += lengths[lengths.len() - 1];
        if lengths.len() > MOST_STEPS {
            return None;
        }
    }
    for _ in 0..12 {
        let at = |number: usize| lengths[number.min(lengths.len() - 1)];
        lengths = (0..lengths.len()).map(|it| (at(it.max(1) - 1) + 2.0 * at(it) + at(it + 1)) / 4.0).collect();
    }
    Some(steps(problem, window, &lengths, fineness))
}

/// How fast things that matter change during a step, a year.
fn pace(problem: &Problem, course: &Course, number: usize) -> f64 {
    let (length, taken) = (course.steps[number].length, course.moves[number]);
    let [before, after] = [number, number + 1].map(|it| course.states[it]);
    let [first, last] = [before, after].map(|state| problem.rates(state.numbers, taken.exposed).growth);
    let each = [0, 1].map(|it| {
        // The decline of a species that is as good as gone needs no detail.
        let floor = 0.02 * problem.capacity[it].min(1.0);
        let change = libm::log((after.numbers[it] + floor) / (before.numbers[it] + floor)).abs() / length;
        change.max(((last[it] - first[it]).abs() / length).sqrt())
    });
    let protection = (course.moves[number + 1].controls[1] - taken.controls[1]).abs() * 2.0
        / (length + course.steps[number + 1].length);
    each[0].max(each[1]).max(protection).max(0.3 * problem.discount_rate)
}
