//! Percentiles in bounded memory.

use rustc_hash::FxHashMap;

const MOST_BINS: usize = 2048;
/// A percentage counts to 12 decimal places, so 100% is this many parts.
const PARTS: u128 = 100_000_000_000_000;

/// Weights by value. Each value has a bin of its own until there are too many; then neighbours share one.
#[derive(Clone, Debug, Default)]
pub(super) struct Histogram {
    /// How many low bits of a value's rank are ignored, so bins are about equal in relative width.
    shift: u32,
    bins: FxHashMap<u64, Bin>,
}

#[derive(Clone, Copy, Debug)]
struct Bin {
    weight: u128,
    least: f64,
    greatest: f64,
}

/// An integer that is ordered as the number is.
fn rank(value: f64) -> u64 {
    let bits = (value + 0.0).to_bits();
    if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
}

impl Histogram {
    pub(super) fn size(&self) -> usize {
        self.bins.capacity() * size_of::<(u64, Bin)>()
    }

    pub(super) fn add(&mut self, value: f64, weight: u128) {
        self.add_bin(Bin { weight, least: value, greatest: value });
    }

    pub(super) fn merge(&mut self, other: &Histogram) {
        if other.shift > self.shift {
            self.rebin(other.shift);
        }
        other.sorted().into_iter().for_each(|bin| self.add_bin(bin));
    }

    fn add_bin(&mut self, new: Bin) {
        // Round numbers differ only in their high bits, which the hash should not have to spread.
        let key = (rank(new.least) >> self.shift).swap_bytes();
        let bin = self.bins.entry(key).or_insert(Bin { weight: 0, ..new });
        bin.weight += new.weight;
        bin.least = bin.least.min(new.least);
        bin.greatest = bin.greatest.max(new.greatest);
        if self.bins.len() > MOST_BINS {
            let ranks: Vec<u64> = self.sorted().iter().map(|bin| rank(bin.least)).collect();
            let fits = |shift: &u32| ranks.chunk_by(|a, b| a >> shift == b >> shift).count() <= MOST_BINS * 7 / 8;
            self.rebin((self.shift + 1..64).find(fits).unwrap_or(63));
        }
    }

    fn rebin(&mut self, shift: u32) {
        let bins = self.sorted();
        self.bins.clear();
        self.shift = shift;
        bins.into_iter().for_each(|bin| self.add_bin(bin));
    }

    fn sorted(&self) -> Vec<Bin> {
        let mut bins: Vec<Bin> = self.bins.values().copied().collect();
        bins.sort_unstable_by_key(|bin| rank(bin.least));
        bins
    }

    /// For each percentage, the least value with that much of the weight at or below it.
    pub(super) fn percentiles(&self, percentages: &[f64]) -> Vec<f64> {
        let bins = self.sorted();
        let total: u128 = bins.iter().map(|bin| bin.weight).sum();
        let percentile = |percentage: &f64| {
            let (wanted, mut below) = (share_of(total, *percentage), 0);
            for bin in &bins {
                if below + bin.weight >= wanted && bin.least == bin.greatest {
                    return bin.least;
                } else if below + bin.weight >= wanted {
                    let fraction = (wanted - below) as f64 / bin.weight as f64;
                    return (bin.least + (bin.greatest - bin.least) * fraction).min(bin.greatest);
                }
                below += bin.weight;
            }
            f64::NAN
        };
        percentages.iter().map(percentile).collect()
    }
}

/// So many percent of `total`, rounded up. It is in whole numbers, since a tie must not be decided by rounding.
fn share_of(total: u128, percentage: f64) -> u128 {
    let parts = ((percentage * (PARTS / 100) as f64).round() as u128).min(PARTS);
    total / PARTS * parts + (total % PARTS * parts).div_ceil(PARTS)
}
