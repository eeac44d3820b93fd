//! Which predictor a node is split by, and where: the permutation tests of Hothorn et al.

use super::data::Column;
use statrs::function::gamma::ln_gamma;

/// Sums in another order must not break a tie.
const TIE: f64 = 1.0 + 1e-12;

#[derive(Clone, Copy, Debug)]
pub(super) enum Cut {
    AtMost(f64),
    /// A bit for each level. Those in neither were not in the node.
    Levels {
        left: u32,
        right: u32,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Test {
    pub predictor: usize,
    pub statistic: f64,
    freedom: usize,
}

/// A node's response, and room for its sums.
pub(super) struct Splitter<'a> {
    response: &'a Column,
    /// For each of the node's rows: its class (0 for numbers), and its centred value (1 for classes).
    marks: Vec<(u32, f64)>,
    /// For each class: what to take from a row's sum to centre it, and the weight of its square.
    classes: Vec<(f64, f64)>,
    /// For each group of rows: their count, then each class's sum.
    sums: Vec<f64>,
    /// Each group's rank.
    groups: Vec<u32>,
    order: Vec<u64>,
}

impl Test {
    /// The logarithm of the chi-squared tail, which would itself underflow on a large table.
    pub fn log_p(&self) -> f64 {
        let (shape, half) = (self.freedom as f64 / 2.0, self.statistic / 2.0);
        let front = shape * libm::log(half) - half - ln_gamma(shape);
        if half < shape + 1.0 {
            let terms = (1..).scan(1.0 / shape, |term, step| {
                Some(std::mem::replace(term, *term * half / (shape + f64::from(step))))
            });
            return libm::log1p(-libm::exp(front) * terms.take_while(|term| *term > 1e-17 / shape).sum::<f64>());
        }
        let depth = 40 + 12 * (shape.sqrt() as u32 + 1);
        let fraction = (1..=depth)
            .rev()
            .map(f64::from)
            .fold(0.0, |below, step| step * (shape - step) / (half + 2.0 * step + 1.0 - shape + below));
        front - libm::log(half + 1.0 - shape + fraction)
    }

    /// Adjusted for the best of so many tests.
    pub fn adjusted_p(&self, tests: usize) -> f64 {
        -libm::expm1(tests as f64 * libm::log1p(-libm::exp(self.log_p())))
    }

    pub fn is_stronger_than(&self, other: &Test) -> bool {
        // Most pairs are decided without the tails.
        match (self.statistic > other.statistic * TIE, self.freedom.cmp(&other.freedom)) {
            (is_larger, std::cmp::Ordering::Equal) => {
                is_larger
                    || other.statistic <= self.statistic * TIE
                        && other.statistic * TIE >= self.statistic
                        && self.predictor < other.predictor
            }
            (true, std::cmp::Ordering::Less) => true,
            (false, std::cmp::Ordering::Greater) => false,
            _ => self.log_p() < other.log_p(),
        }
    }
}

impl<'a> Splitter<'a> {
    pub fn new(response: &'a Column) -> Splitter<'a> {
        Splitter {
            response,
            marks: Vec::new(),
            classes: Vec::new(),
            sums: Vec::new(),
            groups: Vec::new(),
            order: Vec::new(),
        }
    }

    /// Says whether the response varies among these rows.
    pub fn enter(&mut self, rows: &[u32]) -> bool {
        let (response, count) = (self.response, rows.len() as f64);
        self.marks.clear();
        self.classes.clear();
        if response.levels.is_some() {
            self.marks.extend(rows.iter().map(|row| (response.ranks[*row as usize], 1.0)));
            self.classes.resize(response.width(), (0.0, 0.0));
            self.marks.iter().for_each(|(class, _)| self.classes[*class as usize].0 += 1.0);
            self.classes.iter_mut().filter(|it| it.0 > 0.0).for_each(|it| *it = (it.0 / count, 1.0 / it.0));
        } else {
            let mean = rows.iter().map(|row| response.values[*row as usize]).sum::<f64>() / count;
            self.marks.extend(rows.iter().map(|row| (0, response.values[*row as usize] - mean)));
            self.classes.push((0.0, 1.0 / self.marks.iter().map(|(_, value)| value * value).sum::<f64>()));
        }
        rows.iter().any(|row| response.ranks[*row as usize] != response.ranks[rows[0] as usize])
    }

    fn weighted_square(&self, sums: &[f64]) -> f64 {
        self.classes.iter().zip(sums).map(|((_, weight), sum)| weight * sum * sum).sum()
    }

    /// `None` if the predictor is constant in the node.
    pub fn test(&mut self, rows: &[u32], predictor: usize, column: &Column) -> Option<Test> {
        let freedom =
            if self.response.levels.is_some() { self.classes.iter().filter(|it| it.1 > 0.0).count() - 1 } else { 1 };
        let scale = rows.len() as f64 - 1.0;
        if column.levels.is_some() {
            self.gather(rows, column);
            let between: f64 = self
                .sums
                .chunks(self.classes.len() + 1)
                .map(|group| self.weighted_square(&group[1..]) / group[0])
                .sum();
            return (self.groups.len() > 1).then(|| Test {
                predictor,
                statistic: scale * between,
                freedom: freedom * (self.groups.len() - 1),
            });
        }
        // Measuring from one of the node's own values keeps the digits, and makes a constant exactly 0.
        let (origin, mut total, mut squares) = (column.values[rows[0] as usize], 0.0, 0.0);
        let values = rows
            .iter()
            .map(|row| column.values[*row as usize] - origin)
            .inspect(|value| (total, squares) = (total + value, squares + value * value));
        self.sums.clear();
        if self.response.levels.is_some() {
            self.sums.resize(self.classes.len(), 0.0);
            values.zip(&self.marks).for_each(|(value, (class, _))| self.sums[*class as usize] += value);
            self.sums.iter_mut().zip(&self.classes).for_each(|(sum, (share, _))| *sum -= share * total);
        } else {
            self.sums.push(values.zip(&self.marks).map(|(value, (_, mark))| value * mark).sum());
        }
        let spread = squares - total * total / rows.len() as f64;
        (spread > 0.0).then(|| Test {
            predictor,
            statistic: scale * self.weighted_square(&self.sums) / spread,
            freedom,
        })
    }

    /// Groups the rows by the column's values, rising.
    fn gather(&mut self, rows: &[u32], column: &Column) {
        let (width, ranks) = (self.classes.len() + 1, rows.iter().map(|row| column.ranks[*row as usize]));
        let Splitter { sums, groups, order, marks, .. } = self;
        sums.clear();
        groups.clear();
        let add = |sums: &mut [f64], group: usize, (class, value): (u32, f64)| {
            sums[group * width] += 1.0;
            sums[group * width + 1 + class as usize] += value;
        };
        if column.distinct.len() * width <= 8 * rows.len() {
            sums.resize(column.distinct.len() * width, 0.0);
            ranks.zip(&*marks).for_each(|(rank, mark)| add(sums, rank as usize, *mark));
            for rank in 0..column.distinct.len() {
                if sums[rank * width] > 0.0 {
                    (0..width).for_each(|it| sums[groups.len() * width + it] = sums[rank * width + it]);
                    groups.push(rank as u32);
                }
            }
            sums.truncate(groups.len() * width);
        } else {
            order.clear();
            order.extend(ranks.zip(0..).map(|(rank, position)| u64::from(rank) << 32 | position));
            order.sort_unstable();
            for &key in order.iter() {
                if groups.last() != Some(&((key >> 32) as u32)) {
                    groups.push((key >> 32) as u32);
                    sums.resize(sums.len() + width, 0.0);
                }
                add(sums, groups.len() - 1, marks[key as u32 as usize]);
            }
        }
        if self.response.levels.is_some() {
            for group in self.sums.chunks_mut(width) {
                self.classes.iter().enumerate().for_each(|(class, (share, _))| group[class + 1] -= share * group[0]);
            }
        }
    }

    /// The cut with the largest statistic that leaves `least` rows on each side.
    pub fn cut(&mut self, rows: &[u32], column: &Column, least: usize) -> Option<Cut> {
        self.gather(rows, column);
        let (count, groups) = (rows.len() as f64, self.groups.len());
        let is_allowed = |left: &[f64]| left[0].min(count - left[0]) >= least as f64;
        let worth = |left: &[f64]| self.weighted_square(&left[1..]) / (left[0] * (count - left[0]));
        let (width, mut left) = (self.classes.len() + 1, vec![0.0; self.classes.len() + 1]);
        let group = |number: usize| &self.sums[number * width..][..width];
        let shift = |left: &mut [f64], number: usize, sign: f64| {
            left.iter_mut().zip(group(number)).for_each(|(sum, it)| *sum += sign * it)
        };
        let mut best = (-1.0, None);
        if column.levels.is_none() {
            for last in 0..groups - 1 {
                shift(&mut left, last, 1.0);
                if is_allowed(&left) && worth(&left) > best.0 * TIE {
                    best = (worth(&left), Some(last as u32));
                }
            }
            return best.1.map(|last| Cut::AtMost(column.distinct[self.groups[last as usize] as usize]));
        }
        // With one or two classes the best division keeps the levels in the order of their means, if it is allowed.
        if groups > 6 && width <= 3 {
            let (mut sorted, mut chosen) = ((0..groups).collect::<Vec<_>>(), 0);
            sorted.sort_by(|a, b| (group(*a)[1] / group(*a)[0]).total_cmp(&(group(*b)[1] / group(*b)[0])));
            for &number in &sorted[..groups - 1] {
                shift(&mut left, number, 1.0);
                chosen |= 1 << number;
                if worth(&left) > best.0 * TIE {
                    best = (worth(&left), is_allowed(&left).then_some(if chosen & 1 == 1 { chosen } else { !chosen }));
                }
            }
        }
        if best.1.is_none() {
            // Gray's code moves one level at a time; the first stays on the left.
            let mut chosen = 0u32;
            (best.0, left) = (-1.0, vec![0.0; width]);
            for step in 0..1u32 << (groups - 1) {
                let number = if step == 0 { 0 } else { step.trailing_zeros() as usize + 1 };
                chosen ^= 1 << number;
                shift(&mut left, number, if chosen >> number & 1 == 1 { 1.0 } else { -1.0 });
                if is_allowed(&left) && worth(&left) > best.0 * TIE {
                    best = (worth(&left), Some(chosen));
                }
            }
        }
        let levels = |chosen: u32| (0..groups).filter(|it| chosen >> it & 1 == 1).map(|it| 1 << self.groups[it]).sum();
        best.1.map(|chosen| Cut::Levels { left: levels(chosen), right: levels(!chosen) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tail_is_right_where_it_is_small_and_where_it_underflows() {
        for (freedom, statistic) in
            [1, 2, 5, 40, 900].into_iter().flat_map(|freedom| [0.3, 3.1, 7.5, 45.0, 950.0].map(|it| (freedom, it)))
        {
            let known = libm::log(statrs::function::gamma::gamma_ur(freedom as f64 / 2.0, statistic / 2.0));
            assert!(
                (Test { predictor: 0, statistic, freedom }.log_p() - known).abs() < 1e-9 * (1.0 - known),
                "{freedom}, {statistic}"
            );
        }
        assert!((Test { predictor: 0, statistic: 1e5, freedom: 2 }.log_p() + 5e4).abs() < 1e-7);
    }
}
