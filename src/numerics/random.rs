//! Random bits without state: a draw is a hash of who asks and what for.
//!
//! No draw depends on which others were made, or in what order. So threads, batches and vector widths cannot
//! change a result, and two plans meet the same weather. The hash is SplitMix64 (Steele, Lea and Flood 2014).

const GOLDEN_STEP: u64 = 0x9e37_79b9_7f4a_7c15;
const MIXERS: [u64; 2] = [0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb];

#[inline(always)]
fn stir(bits: u64) -> u64 {
    let bits = (bits ^ (bits >> 30)).wrapping_mul(MIXERS[0]);
    (bits ^ (bits >> 27)).wrapping_mul(MIXERS[1])
}

#[inline(always)]
fn mix(bits: u64) -> u64 {
    stir(bits) ^ (stir(bits) >> 31)
}

/// The address of a random draw, or of a family of draws.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Stream(u64);

impl Stream {
    pub fn from_seed(seed: u64) -> Stream {
        Stream(seed).child(0)
    }

    /// An independent family within this one.
    #[inline(always)]
    pub fn child(self, number: u64) -> Stream {
        Stream(mix(mix(self.0 ^ 0x5851_f42d_4c95_7f2d).wrapping_add(number.wrapping_mul(GOLDEN_STEP))))
    }

    /// The family with this name. Names, unlike positions, survive the removal of a neighbour from a scenario.
    pub fn named(self, name: &str) -> Stream {
        name.bytes().fold(self.child(u64::MAX), |stream, byte| stream.child(byte.into()))
    }

    /// The draw at this position of the family. Positions add up: call `child` before counting a second thing.
    #[inline(always)]
    pub fn nth(self, position: usize) -> Stream {
        Stream(self.0.wrapping_add((position as u64).wrapping_mul(GOLDEN_STEP)))
    }

    /// The draw that this asker (a patch of a replicate, say) makes for a purpose.
    #[inline(always)]
    pub fn asking(self, purpose: Stream) -> Stream {
        Stream(self.0.wrapping_add(purpose.0))
    }

    #[inline(always)]
    pub fn bits(self) -> u64 {
        mix(self.0)
    }

    /// The upper half of `bits`, but for its last bit, which the hash's last step alone can change.
    #[inline(always)]
    pub fn top_bits(self) -> u32 {
        (stir(self.0) >> 32) as u32
    }

    #[inline(always)]
    pub fn uniform(self) -> f64 {
        uniform(self.bits())
    }

    /// A whole number from 0 to `count - 1`.
    #[inline(always)]
    pub fn below(self, count: usize) -> usize {
        ((u128::from(self.bits()) * count as u128) >> 64) as usize
    }

    /// Puts `count` of the items first, drawn at random and in random order.
    pub fn shuffle_first<T>(&mut self, items: &mut [T], count: usize) {
        (0..count.min(items.len())).for_each(|place| items.swap(place, place + self.next().below(items.len() - place)));
    }

    /// Hands out the family's draws one after another.
    #[inline(always)]
    pub fn next(&mut self) -> Stream {
        *self = self.nth(1);
        *self
    }
}

/// The bits of a stream's draws 0, 1, 2, ... in an AVX-512 register.
#[cfg(target_arch = "x86_64")]
pub(super) struct EightDraws(std::arch::x86_64::__m512i);

#[cfg(target_arch = "x86_64")]
impl EightDraws {
    #[inline]
    #[target_feature(enable = "avx512f")]
    pub fn new(stream: Stream) -> EightDraws {
        use std::arch::x86_64::*;
        let [a, b, c, d, e, f, g, h] = const {
            let (mut steps, mut position) = ([0; 8], 0);
            while position < 8 {
                steps[position] = GOLDEN_STEP.wrapping_mul(position as u64) as i64;
                position += 1;
            }
            steps
        };
        EightDraws(_mm512_add_epi64(_mm512_set1_epi64(stream.0 as i64), _mm512_setr_epi64(a, b, c, d, e, f, g, h)))
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512dq")]
    pub fn next(&mut self) -> std::arch::x86_64::__m512i {
        use std::arch::x86_64::*;
        let (bits, [first, second]) = (self.0, MIXERS.map(|mixer| _mm512_set1_epi64(mixer as i64)));
        self.0 = _mm512_add_epi64(bits, _mm512_set1_epi64(GOLDEN_STEP.wrapping_mul(8) as i64));
        let bits = _mm512_mullo_epi64(_mm512_xor_si512(bits, _mm512_srli_epi64::<30>(bits)), first);
        let bits = _mm512_mullo_epi64(_mm512_xor_si512(bits, _mm512_srli_epi64::<27>(bits)), second);
        _mm512_xor_si512(bits, _mm512_srli_epi64::<31>(bits))
    }
}

/// Strictly between 0 and 1, rising with `bits`; `!bits` gives one minus it.
#[inline(always)]
pub(crate) fn uniform(bits: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | (bits >> 12)) - (1.0 - f64::EPSILON / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uniform_never_reaches_its_ends() {
        assert!(uniform(0) > 0.0 && uniform(u64::MAX) < 1.0);
        assert_eq!(uniform(123 << 50) + uniform(!(123 << 50)), 1.0);
    }

    #[test]
    fn neighbouring_askers_and_purposes_are_uncorrelated() {
        let (root, count) = (Stream::from_seed(1), 200_000);
        let draw = |asker: u64, purpose| root.child(asker).asking(root.named("year").nth(purpose)).uniform() - 0.5;
        for (next_asker, next_purpose) in [(1, 0), (0, 1), (1, 1)] {
            let sum: f64 = (0..count).map(|i| 12.0 * draw(i, 0) * draw(i + next_asker, next_purpose)).sum();
            // The sum has a standard error of sqrt(count).
            assert!(sum.abs() < 4.0 * (count as f64).sqrt(), "{sum}");
        }
    }
}
