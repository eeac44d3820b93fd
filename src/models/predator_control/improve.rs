//! Climbs from a plan to the nearest best one, by differential dynamic programming with bounds.

use super::course::{Controls, Course, State};
use super::scenario::{Problem, Rates};

/// The two logarithms, and then the two controls.
type Vector = [f64; 4];
const REMOVAL: usize = 2;
const PROTECTION: usize = 3;
/// The most that one round may move a logarithm.
const STRIDE: f64 = 1.5;

/// A step's worth with all that follows it, to second order.
struct Local {
    slope: Vector,
    bend: [Vector; 4],
    /// How the next logarithm of the predators depends on each variable.
    predators: Vector,
}

/// How to change a step's controls: by `shift`, and by `feedback` times the change in the logarithms.
#[derive(Clone, Copy, Default)]
struct Rule {
    shift: Controls,
    feedback: [[f64; 2]; 2],
}

/// The worth of all later steps, to second order in the logarithms.
#[derive(Clone, Copy, Default)]
struct Future {
    slope: [f64; 2],
    bend: [[f64; 2]; 2],
}

/// Stops once a round promises less than `precision` of the value.
pub(super) fn improve(problem: &Problem, mut course: Course, precision: f64, most_rounds: usize) -> Course {
    let (mut rules, mut damping) = (vec![Rule::default(); course.steps.len()], 0.0);
    for round in 0.. {
        let promised = look_back(problem, &mut course, damping, &mut rules);
        let is_done = promised.abs() * (1.0 + damping) <= precision * course.value.abs();
        if is_done || round == most_rounds || damping > 1e9 {
            // Rounding can stop the climb a little short of what was asked.
            course.has_converged = is_done || promised.abs() * (1.0 + damping) <= 1e-10 * course.value.abs();
            break;
        }
        let better = [1.0, 0.5, 0.2, 0.05].into_iter().find_map(|share| {
            let tried = try_out(problem, &course, &rules, share)?;
            (tried.value > course.value).then_some((share, tried))
        });
        damping = match better {
            Some((1.0, _)) if damping < 1e-4 => 0.0,
            Some((1.0, _)) => damping / 10.0,
            Some((0.5, _)) => damping,
            _ => (damping * 8.0).max(1e-3),
        };
        course = better.map_or(course, |(_, tried)| tried);
    }
    course
}

fn try_out(problem: &Problem, course: &Course, rules: &[Rule], share: f64) -> Option<Course> {
    Course::follow(problem, course.steps.clone(), course.states[0], |number, _, state| {
        let (rule, old) = (&rules[number], course.moves[number].controls);
        let moved = [0, 1].map(|it| state.logs[it] - course.states[number].logs[it]);
        let change =
            [0, 1].map(|it| share * rule.shift[it] + rule.feedback[it][0] * moved[0] + rule.feedback[it][1] * moved[1]);
        let next = course.states[number + 1].logs;
        let limits = course.steps[number].limits;
        // A full step onto a bound must land on it exactly.
        let control = |it: usize| {
            if share == 1.0 && rule.shift[it] == limits[it] - old[it] && rule.feedback[it] == [0.0; 2] {
                limits[it]
            } else {
                old[it] + change[it]
            }
        };
        ([control(0), control(1)], [next[0] + moved[0].min(1.0), next[1] + (moved[1] - change[0]).clamp(-1.0, 1.0)])
    })
}

/// Makes each step's rule, last first, and returns the gain that they promise.
fn look_back(problem: &Problem, course: &mut Course, damping: f64, rules: &mut [Rule]) -> f64 {
    let (mut future, mut promised) = (Future::default(), 0.0);
    course.worths.resize(course.states.len(), [0.0; 2]);
    for number in (0..course.steps.len()).rev() {
        let (step, taken) = (course.steps[number], course.moves[number]);
        let mut local = expand(problem, course, number, &future);
        let pace = problem.growth_rate[1] + problem.discount_rate;
        local.bend[REMOVAL][REMOVAL] -=
            damping * problem.removal_cost / if step.length > 0.0 { pace * step.length } else { 1.0 };
        local.bend[PROTECTION][PROTECTION] -= damping * step.length * problem.exclosure_cost / taken.exposed;
        let room = [0, 1].map(|it| [-taken.controls[it], step.limits[it] - taken.controls[it]]);
        let rule = local.best_rule(room);
        promised = step.discount * promised + local.gain(rule.shift);
        future = local.under(&rule);
        (rules[number], course.worths[number]) = (rule, future.slope);
    }
    promised
}

fn expand(problem: &Problem, course: &Course, number: usize, future: &Future) -> Local {
    let (step, exposed) = (&course.steps[number], course.moves[number].exposed);
    let (start, end) = (&course.states[number], &course.states[number + 1]);
    let (first, last) = (problem.rates(start.numbers, exposed), problem.rates(end.numbers, exposed));
    let at_end = problem.marginal_benefit(end.numbers);
    let worth = last.solve_back(
        1.0,
        step.late,
        [0, 1].map(|it| step.weight * step.late * at_end[it] + step.discount * future.slope[it]),
    );
    // The Hamiltonian's slope and bend in each logarithm; it has no cross term.
    let hamiltonian = |state: &State, rates: &Rates| {
        let benefit = problem.marginal_benefit(state.numbers).map(|slope| step.weight * slope);
        let motion = [
            worth[1] * rates.gain - worth[0] * rates.crowding[0],
            -worth[0] * rates.loss - worth[1] * rates.crowding[1],
        ];
        (
            [0, 1].map(|it| benefit[it] + motion[it]),
            [0, 1].map(|it| benefit[it] / (1.0 + state.numbers[it]) + motion[it]),
        )
    };
    let ((slope, early_bend), (_, late_bend)) = (hamiltonian(start, &first), hamiltonian(end, &last));
    let (early, late) = (step.early, step.late);
    let next = [
        [1.0 - early * first.crowding[0], early * first.gain],
        [-early * first.loss, 1.0 - early * first.crowding[1]],
        [0.0, -1.0],
        [early * first.loss + late * last.loss, -early * first.gain - late * last.gain],
    ]
    .map(|column| last.solve(1.0, late, column));
    let (harm, fencing) = (
        early * first.harm(worth) + late * last.harm(worth),
        step.weight * step.length * problem.exclosure_cost / exposed,
    );

    let mut later = future.bend.map(|row| row.map(|bend| step.discount * bend));
    (0..2).for_each(|it| later[it][it] += late * late_bend[it]);
    let carried = next.map(|[x, y]| [later[0][0] * x + later[0][1] * y, later[1][0] * x + later[1][1] * y]);
    let mut bend: [Vector; 4] = next.map(|[x, y]| carried.map(|other| x * other[0] + y * other[1]));
    let mut with_protection = next.map(|[x, y]| late * (y * worth[0] * last.loss - x * worth[1] * last.gain));
    with_protection[0] -= early * worth[1] * first.gain;
    with_protection[1] += early * worth[0] * first.loss;
    for (other, cross) in with_protection.into_iter().enumerate() {
        bend[other][PROTECTION] += cross;
        bend[PROTECTION][other] += cross;
    }
    (0..2).for_each(|it| bend[it][it] += early * early_bend[it]);
    bend[PROTECTION][PROTECTION] -= harm + fencing;
    let removal = -step.weight * problem.removal_cost - worth[1];
    Local {
        slope: [worth[0] + early * slope[0], worth[1] + early * slope[1], removal, harm - fencing],
        bend,
        predators: next.map(|it| it[1]),
    }
}

impl Local {
    fn gain(&self, [removal, protection]: Controls) -> f64 {
        let bend = &self.bend;
        removal
            * (self.slope[REMOVAL] + 0.5 * bend[REMOVAL][REMOVAL] * removal + bend[REMOVAL][PROTECTION] * protection)
            + protection * (self.slope[PROTECTION] + 0.5 * bend[PROTECTION][PROTECTION] * protection)
    }

    /// Bends it down until the free controls have a peak within a stride. Near a true peak this changes nothing.
    fn make_concave(&mut self, is_free: [bool; 2]) {
        let needed = |bend: f64, least: f64| if bend > -least { bend + least.max(bend.abs()) + 1e-300 } else { 0.0 };
        if is_free[0] {
            // A penalty on moving the predators, not on removal, keeps the feedback that holds them on their path.
            let (moves, reach) = (self.predators, self.predators[REMOVAL].abs());
            let penalty =
                needed(self.bend[REMOVAL][REMOVAL], self.slope[REMOVAL].abs() * reach / STRIDE) / (reach * reach);
            (0..16).for_each(|it| self.bend[it / 4][it % 4] -= penalty * moves[it / 4] * moves[it % 4]);
        }
        if is_free[1] {
            let coupling = if is_free[0] { self.bend[REMOVAL][PROTECTION] / self.bend[REMOVAL][REMOVAL] } else { 0.0 };
            let bend = self.bend[PROTECTION][PROTECTION] - coupling * self.bend[REMOVAL][PROTECTION];
            let slope = self.slope[PROTECTION] - coupling * self.slope[REMOVAL];
            self.bend[PROTECTION][PROTECTION] -= needed(bend, slope.abs() / STRIDE);
        }
    }

    /// The change of the free controls that cancels these slopes.
    fn cancelling(&self, slopes: Controls, is_free: [bool; 2]) -> Controls {
        let [removal, cross, protection] =
            [self.bend[REMOVAL][REMOVAL], self.bend[REMOVAL][PROTECTION], self.bend[PROTECTION][PROTECTION]];
        if is_free == [true; 2] {
            let second = -(slopes[1] - cross / removal * slopes[0]) / (protection - cross / removal * cross);
            return [-(slopes[0] + cross * second) / removal, second];
        }
        [0, 1].map(|it| if is_free[it] { -slopes[it] / [removal, protection][it] } else { 0.0 })
    }

    /// `room` is how far each control can go down and up.
    fn best_rule(&mut self, room: [[f64; 2]; 2]) -> Rule {
        let slopes = [self.slope[REMOVAL], self.slope[PROTECTION]];
        let is_inside = |it: usize, shift: f64| room[it][0] < shift && shift < room[it][1];
        let is_free = [0, 1].map(|it| {
            is_inside(it, 0.0) || slopes[it] > 0.0 && room[it][1] > 0.0 || slopes[it] < 0.0 && room[it][0] < 0.0
        });
        self.make_concave(is_free);
        let peak = self.cancelling(slopes, is_free);
        let within = |it: usize, shift: f64| shift.max(room[it][0]).min(room[it][1]);
        // A peak outside the box leaves the best point on an edge that it crosses.
        let on_edge = |fixed: usize| {
            let mut shift = [within(fixed, peak[fixed]); 2];
            let (other, cross) = (1 - fixed, self.bend[REMOVAL][PROTECTION] * shift[fixed]);
            let along = self.cancelling(slopes.map(|slope| slope + cross), [0, 1].map(|it| it == other && is_free[it]));
            shift[other] = within(other, along[other]);
            shift
        };
        let edges = (0..2).filter(|it| is_free[*it] && !is_inside(*it, peak[*it])).map(on_edge);
        let shift = edges.max_by(|a, b| self.gain(*a).total_cmp(&self.gain(*b))).unwrap_or(peak);
        let follows = [0, 1].map(|it| is_free[it] && is_inside(it, shift[it]));
        let by_state =
            [0, 1].map(|state| self.cancelling([self.bend[REMOVAL][state], self.bend[PROTECTION][state]], follows));
        Rule { shift, feedback: [0, 1].map(|control| by_state.map(|change| change[control])) }
    }

    fn under(&self, Rule { shift, feedback }: &Rule) -> Future {
        let directions: [Vector; 2] =
            [[1.0, 0.0, feedback[0][0], feedback[1][0]], [0.0, 1.0, feedback[0][1], feedback[1][1]]];
        let dot = |a: &Vector, b: &Vector| a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
        let slope = [0, 1, 2, 3]
            .map(|it| self.slope[it] + self.bend[it][REMOVAL] * shift[0] + self.bend[it][PROTECTION] * shift[1]);
        let bent = directions.map(|direction| self.bend.map(|row| dot(&row, &direction)));
        let cross = dot(&directions[0], &bent[1]);
        Future {
            slope: directions.map(|direction| dot(&direction, &slope)),
            bend: [[dot(&directions[0], &bent[0]), cross], [cross, dot(&directions[1], &bent[1])]],
        }
    }
}
