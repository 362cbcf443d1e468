//! 95% confidence intervals for proportions, which hold near 0 and 1 too.

/// The 97.5th percentile of the standard normal distribution.
pub(super) const Z: f64 = 1.959_963_984_540_054;
const TAIL: f64 = 0.025;

/// Clopper and Pearson's: the probabilities under which neither tail from `ones` of `n` is less likely than 2.5%.
pub(super) fn interval(ones: u64, n: u64) -> [f64; 2] {
    [lower_end(ones, n), 1.0 - lower_end(n - ones, n)]
}

fn lower_end(ones: u64, n: u64) -> f64 {
    if ones == 0 {
        return 0.0;
    }
    let (mut low, mut high) = (0.0, ones as f64 / n as f64);
    for _ in 0..52 {
        let middle = (low + high) / 2.0;
        *(if at_least(ones, n, middle) < TAIL { &mut low } else { &mut high }) = middle;
    }
    low
}

/// The chance of `ones` or more in `n` trials. `p` is less than `ones / n`, so the terms only shrink.
fn at_least(ones: u64, n: u64, p: f64) -> f64 {
    let (mut k, n) = (ones as f64, n as f64);
    let ways = libm::lgamma(n + 1.0) - libm::lgamma(k + 1.0) - libm::lgamma(n - k + 1.0);
    let (mut term, mut sum) = (libm::exp(ways + k * libm::log(p) + (n - k) * libm::log1p(-p)), 0.0);
    while term > sum * f64::EPSILON {
        sum += term;
        term *= (n - k) / (k + 1.0) * p / (1.0 - p);
        k += 1.0;
    }
    sum
}

/// For the difference of two proportions from `n` pairs, of which `up` differ one way and `down` the other.
///
/// It is the normal interval after one more pair of each of those kinds is added, so it never shrinks to a point.
pub(super) fn paired_interval(up: u64, down: u64, n: u64) -> [f64; 2] {
    let n = n as f64 + 2.0;
    let [up, down] = [up, down].map(|count| (count as f64 + 1.0) / n);
    let half_width = Z * ((up + down - (up - down) * (up - down)) / n).sqrt();
    [(up - down - half_width).max(-1.0), (up - down + half_width).min(1.0)]
}
