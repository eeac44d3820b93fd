//! Invented landscapes of equal patches: in a grid, or in the clusters of Shoemaker et al.

use super::{Landscape, Layout, Patch};
use crate::numerics::random::Stream;
use std::collections::BTreeMap;

/// First nodes are kept this many nodes apart, if they can be.
const APART: i64 = 10;

#[derive(Clone)]
pub(super) struct Square {
    pub patch: Patch,
    pub count: usize,
    pub side_length: f64,
}

#[derive(Clone)]
pub(super) struct Clustered {
    pub square: Square,
    pub clusters: (f64, f64),
    pub gap: (f64, f64),
    pub seed: u64,
}

/// Row, then column, from 1.
type Node = [i64; 2];

/// The nodes taken, in tiles of 8 by 8: there may be far too many nodes for a mark each.
#[derive(Default)]
struct Taken(BTreeMap<Node, u64>);

impl Taken {
    fn has(&self, node: Node) -> bool {
        self.0.get(&node.map(|it| it / 8)).is_some_and(|tile| tile >> (node[0] % 8 * 8 + node[1] % 8) & 1 == 1)
    }

    fn add(&mut self, node: Node) {
        *self.0.entry(node.map(|it| it / 8)).or_default() |= 1 << (node[0] % 8 * 8 + node[1] % 8);
    }
}

impl Square {
    pub fn grid(&self) -> Landscape {
        let (per_side, side_length) = (self.count.isqrt(), self.side_length);
        let along = |step: usize| (step + 1) as f64 * side_length / (per_side + 1) as f64;
        let patches = (0..self.count)
            .map(|it| Patch { place: [along(it % per_side), along(it / per_side)], ..self.patch.clone() });
        Landscape::numbered(patches.collect(), Layout { side_length, spacing: along(0), clusters: None })
    }
}

impl Clustered {
    /// The seed's map of this number, from 0.
    pub fn draw(&self, map: usize) -> Landscape {
        let (Square { patch, count, side_length }, mut chance) =
            (&self.square, Stream::from_seed(self.seed).named("landscape").child(map as u64));
        let gap = self.gap.0 + (self.gap.1 - self.gap.0) * chance.next().uniform();
        let spacing = (2.0 * patch.radius() + gap).min(side_length / ((*count as f64).sqrt().ceil() + 1.0));
        let side = (side_length / spacing + 1e-9).floor() as i64 - 1;
        let clusters = self.clusters.0 as usize + chance.next().below((self.clusters.1 - self.clusters.0) as usize + 1);
        let mut sizes = vec![0; clusters];
        (0..*count).for_each(|_| sizes[chance.next().below(clusters)] += 1);
        sizes.retain(|size| *size > 0);

        let (mut nodes, mut taken) = (first_nodes(sizes.len(), side, &mut chance), Taken::default());
        nodes.iter().for_each(|node| taken.add(*node));
        for (cluster, size) in sizes.iter().enumerate() {
            let (mut focus, full) = (nodes[cluster], nodes.len() + size - 1);
            while nodes.len() < full {
                let around = (0..9).map(|it| [focus[0] + it / 3 - 1, focus[1] + it % 3 - 1]);
                let around: Vec<Node> =
                    around.filter(|node| *node != focus && node.iter().all(|it| (1..=side).contains(it))).collect();
                let mut free: Vec<Node> = around.iter().copied().filter(|node| !taken.has(*node)).collect();
                if free.is_empty() {
                    focus = around[chance.next().below(around.len())];
                }
                while !free.is_empty() && nodes.len() < full {
                    nodes.push(free.swap_remove(chance.next().below(free.len())));
                    taken.add(nodes[nodes.len() - 1]);
                }
            }
        }
        nodes.sort_unstable();
        let patches = nodes
            .iter()
            .map(|[row, column]| Patch { place: [*column, *row].map(|it| it as f64 * spacing), ..patch.clone() });
        Landscape::numbered(
            patches.collect(),
            Layout { side_length: *side_length, spacing, clusters: Some(sizes.len()) },
        )
    }
}

fn first_nodes(count: usize, side: i64, chance: &mut Stream) -> Vec<Node> {
    let squared =
        |a: Node, b: Node| (0..2).map(|it| (a[it] - b[it]).abs().min(APART)).map(|gap| gap * gap).sum::<i64>();
    let mut nodes: Vec<Node> = Vec::new();
    // Each earlier node bars under 320 others, so in a larger square half of all draws will do.
    if side.saturating_mul(side) > 640 * count as i64 {
        while nodes.len() < count {
            let node = [(); 2].map(|()| 1 + chance.next().below(side as usize) as i64);
            nodes.extend(nodes.iter().all(|earlier| squared(*earlier, node) >= APART * APART).then_some(node));
        }
        return nodes;
    }
    let mut room: Vec<(Node, i64)> =
        (0..side * side).map(|it| ([1 + it / side, 1 + it % side], APART * APART)).collect();
    while nodes.len() < count {
        let most = room.iter().map(|(_, room)| *room).max().unwrap_or(0);
        let best: Vec<Node> = room.iter().filter(|(_, room)| *room == most).map(|(node, _)| *node).collect();
        let chosen = best[chance.next().below(best.len())];
        room.iter_mut().for_each(|(node, room)| *room = squared(*node, chosen).min(*room));
        nodes.push(chosen);
    }
    nodes
}
