//! What is kept of a stream of values.

use evtick_runtime::{Resolution, Time};

use super::histogram::Histogram;

/// The count, mean, deviation, extremes and percentiles of samples, or of a level over time, in bounded memory.
///
/// A figure that there is no data for is NaN, and so is each but the count if a value was NaN.
#[derive(Clone, Debug)]
pub struct Distribution {
    is_level: bool,
    pub(super) count: u64,
    /// The number of samples, or the seconds of a level.
    weight: f64,
    /// The same exactly: the number of samples, or the steps of the clock.
    pub(super) units: u128,
    has_nan: bool,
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
        let (count, weight, units, has_nan, sum, mean, squares) = Default::default();
        Distribution { is_level, count, weight, units, has_nan, sum, mean, squares, min, max, histogram }
    }

    pub(super) fn size(&self) -> usize {
        size_of::<Distribution>() + self.histogram.as_ref().map_or(0, Histogram::size)
    }

    pub(crate) fn sample(&mut self, value: f64) {
        self.count += 1;
        self.weigh(value, 1.0, 1);
    }

    /// Notes that a level had `value` for so many steps of the clock.
    pub(super) fn hold(&mut self, value: f64, steps: u128, resolution: Resolution) {
        match u64::try_from(steps) {
            Ok(0) => {}
            Ok(few) if few < Time::NEVER.steps() => self.weigh(value, resolution.seconds(Time::from_steps(few)), steps),
            _ => self.weigh(value, steps as f64 * resolution.step(), steps),
        }
    }

    /// Welford's update, which loses no digits when the mean is large and the deviation small.
    fn weigh(&mut self, value: f64, weight: f64, units: u128) {
        let before = value - self.mean;
        self.weight += weight;
        self.units += units;
        self.has_nan |= value.is_nan();
        self.sum += value * weight;
        self.mean += before * (weight / self.weight);
        self.squares += weight * before * (value - self.mean);
        (self.min, self.max) = (self.min.min(value), self.max.max(value));
        if let Some(histogram) = &mut self.histogram {
            histogram.add(value, units);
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
        self.units += other.units;
        self.has_nan |= other.has_nan;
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
        match self.sum / self.weight {
            mean if mean.is_infinite() && self.min.is_finite() && self.max.is_finite() => self.mean,
            // Rounding must not take it past the extremes.
            mean if mean < self.min => self.min,
            mean if mean > self.max => self.max,
            mean => mean,
        }
    }

    /// The standard deviation. For samples it divides by n − 1.
    pub fn sd(&self) -> f64 {
        let divisor = if self.is_level { self.weight } else { self.weight - 1.0 };
        if divisor > 0.0 { (self.squares.abs() / divisor).sqrt() } else { f64::NAN }
    }

    /// The least value. A level must have had it for some time.
    pub fn min(&self) -> f64 {
        if self.has_nan { f64::NAN } else { self.min }
    }

    /// The greatest value. A level must have had it for some time.
    pub fn max(&self) -> f64 {
        if self.has_nan { f64::NAN } else { self.max }
    }

    /// For each percentage from 0 to 100, the least value that so much of the samples or of the time does not exceed.
    ///
    /// They are exact up to 2,048 distinct values, and interpolated in a histogram beyond.
    pub fn percentiles(&self, percentages: &[f64]) -> Vec<f64> {
        let unknown = || vec![f64::NAN; percentages.len()];
        let histogram = self.histogram.as_ref().filter(|_| !self.has_nan);
        histogram.map_or_else(unknown, |histogram| histogram.percentiles(percentages))
    }
}
