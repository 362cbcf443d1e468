//! What is kept of a stream of values.

use super::histogram::Histogram;

/// The count, mean, deviation, extremes and percentiles of samples, or of a level over time, in bounded memory.
///
/// A figure that there is no data for is NaN.
#[derive(Clone, Debug)]
pub struct Distribution {
    is_level: bool,
    pub(super) count: u64,
    /// The number of samples, or the seconds of a level.
    weight: f64,
    sum: f64,
    mean: f64,
    /// The weighted sum of squared deviations from the mean.
    squares: f64,
    min: f64,
    max: f64,
    histogram: Option<Histogram>,
}

impl Distribution {
    pub(crate) fn new(is_level: bool, has_percentiles: bool) -> Distribution {
        let (min, max, histogram) = (f64::NAN, f64::NAN, has_percentiles.then(Histogram::default));
        Distribution { is_level, count: 0, weight: 0.0, sum: 0.0, mean: 0.0, squares: 0.0, min, max, histogram }
    }

    pub(crate) fn sample(&mut self, value: f64) {
        self.count += 1;
        self.weigh(value, 1.0);
    }

    /// Welford's update, which loses no digits when the mean is large and the deviation small.
    pub(super) fn weigh(&mut self, value: f64, weight: f64) {
        let before = value - self.mean;
        self.weight += weight;
        self.sum += value * weight;
        self.mean += before * (weight / self.weight);
        self.squares += weight * before * (value - self.mean);
        (self.min, self.max) = (self.min.min(value), self.max.max(value));
        if let Some(histogram) = &mut self.histogram {
            histogram.add(value, weight);
        }
    }

    pub(super) fn merge(&mut self, other: &Distribution) {
        self.count += other.count;
        if other.weight == 0.0 {
            return;
        }
        let (gap, share) = (other.mean - self.mean, other.weight / (self.weight + other.weight));
        self.squares += other.squares + gap * gap * self.weight * share;
        self.mean += gap * share;
        self.weight += other.weight;
        self.sum += other.sum;
        (self.min, self.max) = (self.min.min(other.min), self.max.max(other.max));
        if let (Some(histogram), Some(other)) = (&mut self.histogram, &other.histogram) {
            histogram.merge(other);
        }
    }

    /// Whether it is of a level, whose values count by how long they last.
    pub fn is_level(&self) -> bool {
        self.is_level
    }

    /// The number of samples, or of times that the level was set.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The sum of the samples, or the integral of the level over time.
    pub fn sum(&self) -> f64 {
        self.sum
    }

    /// The mean.
    pub fn mean(&self) -> f64 {
        if self.min == self.max && !self.sum.is_nan() { self.min } else { self.sum / self.weight }
    }

    /// The standard deviation. For samples it divides by n − 1.
    pub fn sd(&self) -> f64 {
        let divisor = if self.is_level { self.weight } else { self.weight - 1.0 };
        if divisor > 0.0 { (self.squares.abs() / divisor).sqrt() } else { f64::NAN }
    }

    /// The least value. A level must have had it for some time.
    pub fn min(&self) -> f64 {
        self.min
    }

    /// The greatest value. A level must have had it for some time.
    pub fn max(&self) -> f64 {
        self.max
    }

    /// For each percentage from 0 to 100, the least value that so much of the samples or of the time does not exceed.
    ///
    /// They are exact up to 2,048 distinct values, and interpolated in a histogram beyond.
    pub fn percentiles(&self, percentages: &[f64]) -> Vec<f64> {
        let unknown = || vec![f64::NAN; percentages.len()];
        self.histogram.as_ref().map_or_else(unknown, |histogram| histogram.percentiles(percentages))
    }
}
