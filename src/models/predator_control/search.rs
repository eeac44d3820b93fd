//! The globally best plan for some tools: many starts on a coarse mesh, then the promising ones on ever finer meshes.
//!
//! Discounting hides the far future from any one solution. So the years are solved a window at a time, each in its own
//! money, until the plan has come to rest; no window's last years, where it might give up, are kept.

use super::course::{Course, State};
use super::improve::improve;
use super::mesh::{self, COARSE, Window};
use super::replay::Timetable;
use super::scenario::{Effort, Problem};
use super::starts::starts;
use super::steady::SteadyState;
use crate::{Error, Progress};

/// Fine enough for the paths. Finer meshes follow until the value stops moving.
const FINE: f64 = COARSE / 8.0;
const FINEST: f64 = COARSE / 128.0;
const MOST_WINDOWS: usize = 400;
/// A rival is followed while its gain is within this share of the best, times the mesh's fineness over the coarse one's.
const CONTENTION: f64 = 0.1;
/// The rival that is reported is within this share.
pub(super) const CLOSE: f64 = 0.01;

/// Steady states this far apart are different outcomes.
pub(super) const APART: f64 = 0.05;

/// The kept steps of one window.
pub(super) struct Stretch {
    pub from_year: f64,
    pub course: Course,
    pub kept: std::ops::Range<usize>,
}

pub(super) struct Solution {
    pub stretches: Vec<Stretch>,
    pub timetable: Timetable,
    pub steady_state: SteadyState,
    pub has_converged: bool,
    /// If not, `steady_state` is where its average effort would lead.
    pub has_settled: bool,
    /// Another local optimum that is nearly as good: its value, and where it leads.
    pub rival: Option<(f64, SteadyState)>,
}

pub(super) struct Search<'a> {
    pub problem: &'a Problem,
    pub progress: &'a Progress,
}

impl Stretch {
    fn new(from_year: f64, window: Window, course: Course) -> Stretch {
        let last = course.step_at(window.kept).0;
        Stretch { from_year, kept: usize::from(window.can_cull)..last + 1, course }
    }

    fn years(&self) -> f64 {
        self.course.steps[self.kept.end].from
    }

    fn last_state(&self, problem: &Problem) -> SteadyState {
        let [prey, predators] = self.course.states[self.kept.end].numbers;
        SteadyState { prey, predators, effort: self.course.effort(problem, self.kept.end) }
    }

    fn mean_effort(&self, problem: &Problem) -> Effort {
        let mean = |part: fn(Effort) -> f64| {
            self.kept
                .clone()
                .map(|it| part(self.course.effort(problem, it)) * self.course.steps[it].length)
                .sum::<f64>()
                / self.years()
        };
        Effort { removal_rate: mean(|it| it.removal_rate), exclosure_share: mean(|it| it.exclosure_share) }
    }

    /// Adds these of its steps.
    fn enter(&self, problem: &Problem, steps: std::ops::Range<usize>, timetable: &mut Timetable) {
        let first = steps.start;
        let mut efforts: Vec<Effort> = steps.map(|number| self.course.effort(problem, number)).collect();
        if first == 1 {
            timetable.cull = self.course.moves[0].controls[0];
            self.even_out_opening(&mut timetable.cull, &mut efforts);
        }
        for (step, effort) in self.course.steps[first..].iter().zip(efforts) {
            timetable.add(self.from_year + step.from, effort);
        }
    }

    /// The first node has only half a step, which moves a little of the cull into the next steps, or out of them.
    fn even_out_opening(&self, cull: &mut f64, efforts: &mut [Effort]) {
        let [first, second, third, ..] = efforts else { return };
        let excess =
            |effort: &Effort, step: usize| (effort.removal_rate - third.removal_rate) * self.course.steps[step].length;
        let excess = excess(first, 1) + excess(second, 2);
        if *cull > excess.abs() && third.removal_rate > 0.0 {
            (*cull, first.removal_rate, second.removal_rate) = (*cull + excess, third.removal_rate, third.removal_rate);
        }
    }
}

impl Search<'_> {
    fn first_window(&self, years: f64) -> Window {
        let rate = self.problem.discount_rate;
        Window { kept: years.clamp(4.0 / rate, 6.0 / rate), can_cull: true }
    }

    /// Roughly the best plan from these numbers, for a figure.
    pub fn sketch(&self, numbers: [f64; 2]) -> Result<Stretch, Error> {
        let (window, start) = (self.first_window(0.0), self.problem.state(numbers.map(libm::log)));
        Ok(Stretch::new(0.0, window, self.contenders(window, start, None, COARSE / 2.0)?.swap_remove(0)))
    }

    pub fn solve(&self, years: f64) -> Result<Solution, Error> {
        let (problem, mut window) = (self.problem, self.first_window(years));
        let mut rivals = self.contenders(window, problem.state(problem.initial.map(libm::log)), None, FINE)?;
        let (course, fineness, mut has_converged) = self.polished(window, rivals.remove(0))?;
        let (best_value, first_window) = (course.value, window);
        let mut stretches = vec![Stretch::new(0.0, window, course)];
        window.can_cull = false;
        let slowest = problem.growth_rate[0].min(problem.growth_rate[1]);
        let patience = years.max(20.0 / problem.discount_rate) + 60.0 / slowest;
        let (steady_state, has_settled) = loop {
            let last = &stretches[stretches.len() - 1];
            let (year, now) = (last.from_year + last.years(), last.last_state(problem));
            has_converged &= last.course.has_converged;
            let rest = problem.best_rest_near(&now);
            let gap = rest.map_or(f64::INFINITY, |rest| problem.distance(&rest, &now));
            // Years that are no longer valued or shown only have to say where the plan is heading.
            let counts = year < years.max(14.0 / problem.discount_rate);
            let is_tired = !counts && (year > patience || stretches.len() >= MOST_WINDOWS);
            match rest {
                Some(rest) if year >= years && gap < 1e-4 || !counts && gap < 0.01 || is_tired && gap < 0.3 => {
                    break (rest, true);
                }
                // Constant effort gets there in the end, however slowly.
                Some(rest) if is_tired && rest.effort == now.effort => break (rest, true),
                _ if is_tired => break (problem.resting_under(last.mean_effort(problem)), false),
                _ => {}
            }
            let start = last.course.states[last.kept.end];
            let fineness = if year < years { fineness } else { COARSE / 2.0 };
            let course = self.contenders(window, start, Some(last), fineness)?.swap_remove(0);
            stretches.push(Stretch::new(year, window, course));
        };
        let (mut timetable, last) = (Timetable::default(), &stretches[stretches.len() - 1]);
        for stretch in stretches.iter().filter(|it| it.from_year < years.max(14.0 / problem.discount_rate)) {
            stretch.enter(problem, stretch.kept.clone(), &mut timetable);
        }
        if has_settled {
            let resting_from =
                stretches.iter().map(|it| it.from_year).find(|from| *from >= years.max(14.0 / problem.discount_rate));
            timetable.add(resting_from.unwrap_or(last.from_year + last.years()), steady_state.effort);
        }
        let rival = rivals
            .into_iter()
            .filter(|it| it.has_converged && it.value <= best_value + 1e-6 * best_value.abs())
            .find_map(|course| {
                let (value, end) = (
                    self.true_value(first_window, &course).ok()?,
                    Stretch::new(0.0, first_window, course).last_state(problem),
                );
                let rest = problem.best_rest_near(&end).filter(|rest| problem.distance(rest, &steady_state) > APART)?;
                Some((value, rest))
            });
        Ok(Solution { stretches, timetable, steady_state, has_converged, has_settled, rival })
    }

    fn true_value(&self, window: Window, course: &Course) -> Result<f64, Error> {
        let (stretch, mut timetable) = (Stretch::new(0.0, window, course.clone()), Timetable::default());
        stretch.enter(self.problem, 1..course.steps.len(), &mut timetable);
        Ok(timetable.replay(self.problem, 0)?.value)
    }

    /// Refines until what the steps still cost is well within the accuracy promised. Says whether it got there.
    fn polished(&self, window: Window, mut course: Course) -> Result<(Course, f64, bool), Error> {
        let idle = Timetable::constant(Effort::default()).replay(self.problem, 0)?.value;
        let (mut fineness, mut value) = (FINE, self.true_value(window, &course)?);
        while fineness > FINEST {
            self.progress.check()?;
            let Some(finer) = self.refined(window, &course, fineness / 2.0) else { break };
            let earlier = std::mem::replace(&mut value, self.true_value(window, &finer)?);
            (course, fineness) = (finer, fineness / 2.0);
            if (value - earlier).abs() <= 0.5 * (5e-5 * (value - idle).abs() + 1e-6 * value.abs()) {
                return Ok((course, fineness, true));
            }
        }
        Ok((course, fineness, false))
    }

    fn refined(&self, window: Window, course: &Course, fineness: f64) -> Option<Course> {
        let steps = mesh::fitted(self.problem, window, course, fineness)?;
        Some(improve(self.problem, course.moved_to(self.problem, steps, course.states[0], 0.0)?, 1e-13, 200))
    }

    /// The distinct local optima that might be the best or near it, best first. There is at least one.
    fn contenders(
        &self,
        window: Window,
        start: State,
        before: Option<&Stretch>,
        finest: f64,
    ) -> Result<Vec<Course>, Error> {
        let problem = self.problem;
        let steps = mesh::coarse(problem, window, start.numbers);
        let mut courses = starts(problem, &steps, start);
        let idle = courses.first().map_or(0.0, |course| course.value);
        courses.extend(before.and_then(|it| it.course.moved_to(problem, steps, start, it.years())));
        courses = courses.into_iter().map(|course| improve(problem, course, 1e-8, 60)).collect();
        let mut fineness = COARSE;
        loop {
            self.progress.check()?;
            courses.sort_by(|a, b| b.value.total_cmp(&a.value));
            let Some(best) = courses.first().map(|course| course.value) else {
                return Err(Error::Failed(
                    "the solution did not converge: the numbers change too fast for any plan to be followed".to_owned(),
                ));
            };
            let slack = (CONTENTION * fineness / COARSE).max(2.0 * CLOSE) * (best - idle).abs()
                + 0.01 * fineness * fineness * best.abs();
            let mut distinct: Vec<Course> = Vec::new();
            for course in courses.into_iter().filter(|course| course.value >= best - slack) {
                if distinct.len() < 4 && distinct.iter().all(|better| self.differ(better, &course)) {
                    distinct.push(course);
                }
            }
            if fineness <= finest {
                return Ok(distinct);
            }
            fineness /= 2.0;
            let finer = |course: Course| {
                self.refined(window, &course, fineness).unwrap_or(Course { has_converged: false, ..course })
            };
            courses = distinct.into_iter().map(finer).collect();
        }
    }

    /// Whether their numbers part, in years that count.
    fn differ(&self, a: &Course, b: &Course) -> bool {
        (0..=20).map(|step| 0.01 * f64::from(step * step)).any(|discounted| {
            let [a, b] = [a, b].map(|course| course.logs_at(discounted / self.problem.discount_rate));
            let prey = libm::log((libm::exp(a[0]) + 0.1) / (libm::exp(b[0]) + 0.1));
            prey.abs().max((a[1] - b[1]).abs()) > 0.1 * (1.0 + discounted)
        })
    }
}
