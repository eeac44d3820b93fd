//! One path into a steady state or into extinction, traced backwards in time for as long as it could be optimal.

use super::scenario::StockControl;
use super::steady::{Kind, SteadyState};
use crate::numerics::ode::{Integrator, Piece, Stalled};
use crate::numerics::roots::root;

const TOLERANCE: f64 = 1e-11;
/// A path leaves a saddle, and is taken to have met a node, at this share of its stock.
const GAP: f64 = 1e-7;

#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    /// Years before the path arrives.
    pub years: f64,
    pub stock: f64,
    pub price: f64,
}

pub(super) struct Branch {
    /// From the destination outwards. The stock never turns round.
    pub points: Vec<Point>,
    /// Between each point and the next; `None` across a gap.
    pieces: Vec<Option<Piece<2>>>,
    /// The stock and the price that the pieces count as 1.
    units: [f64; 2],
    /// 1 if it lies above its destination, -1 if below.
    side: f64,
}

/// What all branches of a scenario share.
pub(super) struct Tracer<'a> {
    scenario: &'a StockControl,
    nodes: Vec<[f64; 2]>,
    units: [f64; 2],
    top: f64,
}

impl Tracer<'_> {
    pub fn new<'a>(scenario: &'a StockControl, states: &[SteadyState], top: f64) -> Tracer<'a> {
        let nodes = states.iter().filter(|it| it.kind == Kind::Node).map(|it| [it.stock, it.shadow_price]);
        let origin = (scenario.pull_of_extinction() == 0.0).then_some([0.0, scenario.first_animal_value]);
        let least = states.iter().map(|it| it.stock).fold(scenario.capacity.min(scenario.benefit_scale), f64::min);
        let units = [least.max(1e-30 * scenario.capacity), scenario.first_animal_value];
        Tracer { scenario, nodes: nodes.chain(origin).collect(), units, top }
    }

    pub fn path_into(&self, saddle: &SteadyState, side: f64) -> Result<Branch, Stalled> {
        let (stock, price, away) = (saddle.stock, saddle.shadow_price, side * GAP * saddle.stock.max(self.units[0]));
        let near = (stock + away).max(0.0);
        self.trace([stock, price], [near, price + (near - stock) * saddle.approach], side)
    }

    pub fn path_to_extinction(&self) -> Result<Branch, Stalled> {
        let price = self.scenario.first_animal_value;
        // Where that point is itself at rest, the path needs a nudge to leave it.
        let nudge = if self.scenario.pull_of_extinction() == 0.0 { GAP } else { 0.0 };
        self.trace([0.0, price], [0.0, price * (1.0 - nudge)], 1.0)
    }

    fn trace(&self, destination: [f64; 2], start: [f64; 2], side: f64) -> Result<Branch, Stalled> {
        let (scenario, units) = (self.scenario, self.units);
        let backwards = |_, state: &[f64; 2]| {
            let motion = scenario.motion(state[0].max(0.0) * units[0], state[1] * units[1]);
            [-motion[0] / units[0], -motion[1] / units[1]]
        };
        let points = [destination, start].map(|[stock, price]| Point { years: 0.0, stock, price }).into();
        let mut branch = Branch { points, pieces: vec![None], units, side };
        let (end, slow) = (if side > 0.0 { self.top } else { 0.0 }, 1.0 / scenario.discount_rate);
        let mut path = Integrator::new(0.0, [start[0] / units[0], start[1] / units[1]], TOLERANCE, 10.0 * slow);
        // Extinction is itself a turning point; a short first step cannot hold a second.
        let mut until = 1e-4 / (scenario.growth_rate + scenario.discount_rate);
        loop {
            path.step(std::mem::replace(&mut until, f64::INFINITY), &backwards)?;
            let (piece, from) = (path.piece(&backwards), path.earlier_time);
            let within = 1e-13 * (path.time - from);
            let outwards = |years: f64| side * backwards(years, &piece.state(years))[0];
            let has_turned = outwards(path.time) < 0.0;
            let turn = if has_turned { root([from, path.time], within, outwards) } else { path.time };
            let beyond = |years: f64| side * (piece.at(years, 0) * units[0] - end);
            let has_left = beyond(turn) >= 0.0;
            let years = if has_left { root([from, turn], within, beyond) } else { turn };
            let stock = if has_left { end } else { piece.at(years, 0) * units[0] };
            let point = Point { years, stock, price: piece.at(years, 1) * units[1] };
            branch.points.push(point);
            branch.pieces.push(Some(piece));
            if let Some(&[stock, price]) =
                self.nodes.iter().find(|node| **node != destination && self.meets(node, point))
            {
                branch.points.push(Point { years, stock, price });
                branch.pieces.push(None);
                return Ok(branch);
            }
            if has_turned || has_left {
                return Ok(branch);
            }
        }
    }

    fn meets(&self, &[stock, price]: &[f64; 2], point: Point) -> bool {
        (point.stock - stock).abs() <= GAP * stock.max(self.units[0])
            && (point.price - price).abs() <= 100.0 * GAP * price.abs().max(self.units[1])
    }
}

impl Branch {
    /// The farthest stock from which it leads to its destination.
    pub fn reach(&self) -> f64 {
        self.points[self.points.len() - 1].stock
    }

    /// The nearer end, for a stock that it does not pass.
    pub fn at_stock(&self, stock: f64) -> Point {
        let later = self.points.partition_point(|point| self.side * point.stock < self.side * stock);
        let (Some(near), Some(far)) = (self.points[..later].last(), self.points.get(later)) else {
            return self.points[later.min(self.points.len() - 1)];
        };
        let Some(piece) = &self.pieces[later - 1] else {
            let share = (stock - near.stock) / (far.stock - near.stock);
            return Point { years: near.years, stock, price: near.price + share * (far.price - near.price) };
        };
        let within = 1e-13 * (far.years - near.years);
        let years = root([near.years, far.years], within, |years| piece.at(years, 0) * self.units[0] - stock);
        Point { years, stock, price: piece.at(years, 1) * self.units[1] }
    }

    /// Where the path is this many years before it arrives.
    pub fn at_years(&self, years: f64) -> Point {
        let later = self.points.partition_point(|point| point.years < years);
        match later.checked_sub(1).and_then(|step| self.pieces.get(step)?.as_ref()) {
            Some(piece) => {
                Point { years, stock: piece.at(years, 0) * self.units[0], price: piece.at(years, 1) * self.units[1] }
            }
            None => self.points[later.min(self.points.len() - 1)],
        }
    }
}
