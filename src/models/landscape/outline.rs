//! A patch's boundary, arranged so that distances to it are quick.
//!
//! Neighbouring edges of a ring already lie together, so the tree is built over short chains of them. That is several
//! times as quick as an R-tree of single edges, and lets two outlines be searched against each other.

use super::globe::{Flat, MEAN_RADIUS, Solid, Space, squared_gap};
use geo::{Intersects, LineString};
use std::ops::Range;

const CHAIN: usize = 8;
/// In degrees. Edges are straight in longitude and latitude, and this keeps their chords within a centimetre of them.
pub(super) const LONGEST_EDGE: f64 = 0.005;

/// A box, by its lowest and highest corners.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame(pub Solid, pub Solid);

struct Node {
    frame: Frame,
    /// In the map's own coordinates.
    south_to_north: [f64; 2],
    /// The two nodes below it, or else the edges of a chain.
    halves: Option<[u32; 2]>,
    edges: Range<u32>,
}

pub(super) struct Outline {
    /// The points of all rings, each closed.
    flat: Vec<Flat>,
    solid: Vec<Solid>,
    rings: Vec<Range<usize>>,
    /// The root is last.
    nodes: Vec<Node>,
}

/// The nearest pair so far.
struct Nearest {
    squared: f64,
    pair: Option<[Solid; 2]>,
}

impl Frame {
    pub fn around(point: Solid, margin: f64) -> Frame {
        Frame(point.map(|it| it - margin), point.map(|it| it + margin))
    }

    pub fn with(self, other: Frame) -> Frame {
        Frame([0, 1, 2].map(|it| self.0[it].min(other.0[it])), [0, 1, 2].map(|it| self.1[it].max(other.1[it])))
    }

    pub fn widened(self, margin: f64) -> Frame {
        Frame(self.0.map(|it| it - margin), self.1.map(|it| it + margin))
    }

    fn squared_gap(&self, other: &Frame) -> f64 {
        squared_gap([0, 1, 2].map(|it| (self.0[it] - other.1[it]).max(other.0[it] - self.1[it]).max(0.0)), [0.0; 3])
    }
}

impl Nearest {
    fn within(limit: f64) -> Nearest {
        Nearest { squared: (limit * limit).next_up(), pair: None }
    }

    fn try_edge(&mut self, point: Solid, [from, to]: [Solid; 2]) {
        let along: f64 = (0..3).map(|it| (point[it] - from[it]) * (to[it] - from[it])).sum();
        let share = (along / squared_gap(from, to).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let foot = [0, 1, 2].map(|it| from[it] + share * (to[it] - from[it]));
        if squared_gap(point, foot) < self.squared {
            (self.squared, self.pair) = (squared_gap(point, foot), Some([point, foot]));
        }
    }

    fn distance(&self, space: Space) -> f64 {
        self.pair.map_or(f64::INFINITY, |[a, b]| space.distance(a, b))
    }
}

impl Outline {
    /// There must be a ring, and each must be closed.
    pub fn new<'a>(space: Space, boundary: impl IntoIterator<Item = &'a LineString>) -> Outline {
        let (mut flat, mut rings): (Vec<Flat>, Vec<Range<usize>>) = (Vec::new(), Vec::new());
        for ring in boundary {
            let first = flat.len();
            for edge in ring.lines() {
                let pieces = if space.is_globe() {
                    (edge.dx().abs().max(edge.dy().abs()) / LONGEST_EDGE).ceil().max(1.0)
                } else {
                    1.0
                };
                flat.extend(
                    (0..pieces as usize).map(|piece| Flat::from(edge.start + edge.delta() * (piece as f64 / pieces))),
                );
            }
            flat.extend(ring.0.last().copied().map(Flat::from));
            rings.push(first..flat.len());
        }
        let mut outline =
            Outline { solid: flat.iter().map(|point| space.solid(*point)).collect(), flat, rings, nodes: Vec::new() };
        let chains = outline
            .rings
            .iter()
            .flat_map(|ring| ring.clone().step_by(CHAIN).map(|first| first..(first + CHAIN).min(ring.end - 1)));
        let margin = if space.is_globe() { 2e-5 } else { 0.0 };
        outline.nodes = chains.filter(|edges| !edges.is_empty()).map(|edges| outline.chain(edges, margin)).collect();
        outline.gather(&mut (0..outline.nodes.len() as u32).collect::<Vec<_>>());
        outline
    }

    fn chain(&self, edges: Range<usize>, margin: f64) -> Node {
        let points = edges.start..=edges.end;
        let frame = points.clone().fold(Frame::around(self.solid[edges.start], 0.0), |frame, it| {
            frame.with(Frame::around(self.solid[it], 0.0))
        });
        let south_to_north = points.fold([f64::MAX, f64::MIN], |[south, north], it| {
            [south.min(self.flat[it][1]), north.max(self.flat[it][1])]
        });
        Node { frame: frame.widened(margin), south_to_north, halves: None, edges: edges.start as u32..edges.end as u32 }
    }

    /// Adds the nodes above these chains, and returns the topmost.
    fn gather(&mut self, chains: &mut [u32]) -> u32 {
        let frame_of = |chain: &u32| self.nodes[*chain as usize].frame;
        let Some(frame) = chains.iter().map(frame_of).reduce(Frame::with).filter(|_| chains.len() > 1) else {
            return chains[0];
        };
        let axis =
            (0..3).max_by(|a, b| (frame.1[*a] - frame.0[*a]).total_cmp(&(frame.1[*b] - frame.0[*b]))).unwrap_or(0);
        let middle = chains.len() / 2;
        chains.select_nth_unstable_by(middle, |a, b| frame_of(a).0[axis].total_cmp(&frame_of(b).0[axis]));
        let (first, second) = chains.split_at_mut(middle);
        let halves = [self.gather(first), self.gather(second)];
        let [first, second] = halves.map(|half| self.nodes[half as usize].south_to_north);
        self.nodes.push(Node {
            frame,
            south_to_north: [first[0].min(second[0]), first[1].max(second[1])],
            halves: Some(halves),
            edges: 0..0,
        });
        self.nodes.len() as u32 - 1
    }

    fn root(&self) -> &Node {
        &self.nodes[self.nodes.len() - 1]
    }

    fn halves(&self, node: &Node) -> Option<[&Node; 2]> {
        Some(node.halves?.map(|half| &self.nodes[half as usize]))
    }

    fn edges<T: Copy>(points: &[T], node: &Node) -> impl Iterator<Item = [T; 2]> {
        points[node.edges.start as usize..=node.edges.end as usize].windows(2).map(|edge| [edge[0], edge[1]])
    }

    pub fn rings(&self) -> impl Iterator<Item = &[Flat]> {
        self.rings.iter().map(|ring| &self.flat[ring.clone()])
    }

    /// It holds the ground inside too, which on the globe bulges above the boundary.
    pub fn frame(&self, space: Space) -> Frame {
        let frame = self.root().frame;
        frame.widened(if space.is_globe() { squared_gap(frame.0, frame.1) / (4.0 * MEAN_RADIUS) } else { 0.0 })
    }

    /// Whether a ray eastwards from the point crosses an odd number of the node's edges.
    fn is_crossed(&self, node: &Node, [x, y]: Flat) -> bool {
        let crosses = |[from, to]: &[Flat; 2]| {
            (from[1] > y) != (to[1] > y) && x < from[0] + (to[0] - from[0]) * (y - from[1]) / (to[1] - from[1])
        };
        match self.halves(node) {
            _ if y < node.south_to_north[0] || y > node.south_to_north[1] => false,
            Some([first, second]) => self.is_crossed(first, [x, y]) != self.is_crossed(second, [x, y]),
            None => Outline::edges(&self.flat, node).filter(crosses).count() % 2 == 1,
        }
    }

    fn holds(&self, space: Space, flat: Flat, solid: Solid) -> bool {
        self.frame(space).squared_gap(&Frame::around(solid, 0.0)) == 0.0 && self.is_crossed(self.root(), flat)
    }

    /// In km: 0 from inside, and infinite beyond `limit`.
    pub fn distance_from(&self, space: Space, (flat, solid): (Flat, Solid), limit: f64) -> f64 {
        if self.holds(space, flat, solid) {
            return 0.0;
        }
        let mut nearest = Nearest::within(limit);
        self.approach(self.root(), solid, &mut nearest);
        nearest.distance(space)
    }

    fn approach(&self, node: &Node, point: Solid, nearest: &mut Nearest) {
        let Some(halves) = self.halves(node) else {
            return Outline::edges(&self.solid, node).for_each(|edge| nearest.try_edge(point, edge));
        };
        let gaps = halves.map(|half| half.frame.squared_gap(&Frame(point, point)));
        for half in if gaps[0] <= gaps[1] { [0, 1] } else { [1, 0] } {
            if gaps[half] < nearest.squared {
                self.approach(halves[half], point, nearest);
            }
        }
    }

    /// In km: 0 if they touch or overlap, and infinite beyond `limit`.
    pub fn gap_to(&self, space: Space, other: &Outline, limit: f64) -> f64 {
        let mut nearest = Nearest::within(limit);
        let lies_in = |inner: &Outline, outer: &Outline| {
            inner.frame(space).squared_gap(&outer.frame(space)) == 0.0
                && inner.rings.iter().any(|ring| outer.holds(space, inner.flat[ring.start], inner.solid[ring.start]))
        };
        if lies_in(self, other) || lies_in(other, self) {
            return 0.0;
        }
        self.meet(self.root(), other, other.root(), &mut nearest);
        nearest.distance(space)
    }

    fn meet(&self, mine: &Node, other: &Outline, theirs: &Node, nearest: &mut Nearest) {
        let gap = mine.frame.squared_gap(&theirs.frame);
        let size = |node: &Node| if node.halves.is_some() { squared_gap(node.frame.0, node.frame.1) } else { -1.0 };
        match self.halves(mine) {
            _ if gap >= nearest.squared => {}
            _ if size(theirs) > size(mine) => other.meet(theirs, self, mine, nearest),
            Some(mut halves) => {
                halves
                    .sort_by(|a, b| a.frame.squared_gap(&theirs.frame).total_cmp(&b.frame.squared_gap(&theirs.frame)));
                halves.into_iter().for_each(|half| self.meet(half, other, theirs, nearest));
            }
            None if gap == 0.0 && self.touches(mine, other, theirs) => {
                *nearest = Nearest { squared: 0.0, pair: Some([self.solid[0]; 2]) }
            }
            None => {
                for (near, chain, far, far_chain) in [(self, mine, other, theirs), (other, theirs, self, mine)] {
                    for point in &near.solid[chain.edges.start as usize..=chain.edges.end as usize] {
                        if far_chain.frame.squared_gap(&Frame(*point, *point)) < nearest.squared {
                            far.approach(far_chain, *point, nearest);
                        }
                    }
                }
            }
        }
    }

    /// Judged in the map's own coordinates, where edges are exactly straight.
    fn touches(&self, mine: &Node, other: &Outline, theirs: &Node) -> bool {
        let lies_on = |[x, y]: Flat, [from, to]: [Flat; 2]| {
            let mut nearest = Nearest::within(1e-11);
            nearest.try_edge([x, y, 0.0], [[from[0], from[1], 0.0], [to[0], to[1], 0.0]]);
            nearest.pair.is_some()
        };
        Outline::edges(&self.flat, mine).any(|a| {
            Outline::edges(&other.flat, theirs).any(|b| {
                geo::Line::new(a[0], a[1]).intersects(&geo::Line::new(b[0], b[1]))
                    || lies_on(a[0], b)
                    || lies_on(b[0], a)
            })
        })
    }
}
