//! Means over replications, with their confidence intervals.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::Distribution;
use super::proportion;

/// What the replications at one point say about one measure. A figure that they are too few for is `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The number of replications that gave a number.
    pub n: u64,
    /// Their mean.
    pub mean: Option<f64>,
    /// Their standard deviation, dividing by n − 1.
    pub sd: Option<f64>,
    /// Half the width of the 95% confidence interval of the mean, by Student's t.
    ///
    /// The interval of a proportion is lopsided, and this is the distance to its farther end.
    pub half_width: Option<f64>,
    /// The least of them.
    pub min: Option<f64>,
    /// The greatest of them.
    pub max: Option<f64>,
    /// The interval, where it is not Student's.
    lopsided: Option<[f64; 2]>,
}

impl Estimate {
    /// The estimate from these values. NaN stands for a missing value, and is left out.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Estimate {
        let all = distribution_of(values);
        let known = |figure: f64| (!figure.is_nan()).then_some(figure);
        let (n, sd) = (all.count(), known(all.sd()));
        let half_width = sd.map(|sd| student_t(n - 1) * sd / (n as f64).sqrt());
        let (mean, min, max) = (known(all.mean()), known(all.min()), known(all.max()));
        Estimate { n, mean, sd, half_width, min, max, lopsided: None }
    }

    /// The estimate of a probability from outcomes that are 0 or 1, with the exact interval of Clopper and Pearson.
    ///
    /// NaN is left out, and any other value but 0 counts as 1.
    pub fn of_outcomes(values: impl IntoIterator<Item = f64>) -> Estimate {
        let outcomes = values.into_iter().filter(|value| !value.is_nan()).map(|value| f64::from(value != 0.0));
        let mut ones = 0;
        let estimate = Estimate::of(outcomes.inspect(|&outcome| ones += outcome as u64));
        estimate.within(|| proportion::interval(ones, estimate.n))
    }

    /// The estimate from the differences within pairs of outcomes, each of which is -1, 0 or 1.
    pub(crate) fn of_paired_outcomes(differences: impl Iterator<Item = f64> + Clone) -> Estimate {
        let estimate = Estimate::of(differences.clone());
        let count = |wanted: f64| differences.clone().filter(|&difference| difference == wanted).count() as u64;
        estimate.within(|| proportion::paired_interval(count(1.0), count(-1.0), estimate.n))
    }

    fn within(self, interval: impl FnOnce() -> [f64; 2]) -> Estimate {
        let Some(mean) = self.mean.filter(|_| self.n > 1) else { return self };
        let [low, high] = interval();
        Estimate { half_width: Some((mean - low).max(high - mean)), lopsided: Some([low, high]), ..self }
    }

    /// Whether its interval is that of a proportion, and so does not lie evenly around the mean.
    pub fn is_proportion(&self) -> bool {
        self.lopsided.is_some()
    }

    /// The ends of the 95% confidence interval.
    pub fn ci95(&self) -> Option<[f64; 2]> {
        let even = self.mean.zip(self.half_width).map(|(mean, half_width)| [mean - half_width, mean + half_width]);
        self.lopsided.or(even)
    }
}

/// Whether these are the outcomes of a trial: each is 0 or 1, or missing.
pub(crate) fn are_outcomes(values: impl IntoIterator<Item = f64>) -> bool {
    values.into_iter().all(|value| value == 0.0 || value == 1.0 || value.is_nan())
}

/// The 97.5th percentile of Student's t.
fn student_t(degrees_of_freedom: u64) -> f64 {
    let freedom = degrees_of_freedom as f64;
    if degrees_of_freedom <= 1000 {
        return StudentsT::new(0.0, 1.0, freedom).map_or(f64::NAN, |t| t.inverse_cdf(0.975));
    }
    // Inverting the beta function loses accuracy out here, where the Cornish-Fisher series is good to eight digits.
    let z = proportion::Z;
    let square = z * z;
    z + z * (square + 1.0) / (4.0 * freedom) + z * ((5.0 * square + 16.0) * square + 3.0) / (96.0 * freedom * freedom)
}

/// The number of values that are not NaN, and their variance, which is 0 where it is not a finite number.
pub(crate) fn count_and_variance(values: impl Iterator<Item = f64>) -> (u64, f64) {
    let all = distribution_of(values);
    (all.count(), Some(all.sd() * all.sd()).filter(|variance| variance.is_finite()).unwrap_or(0.0))
}

fn distribution_of(values: impl IntoIterator<Item = f64>) -> Distribution {
    let mut all = Distribution::new(false, false);
    values.into_iter().filter(|value| !value.is_nan()).for_each(|value| all.sample(value));
    all
}
