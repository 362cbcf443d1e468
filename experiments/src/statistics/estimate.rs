//! Means over replications, with their confidence intervals.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::Distribution;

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
    pub half_width: Option<f64>,
    /// The least of them.
    pub min: Option<f64>,
    /// The greatest of them.
    pub max: Option<f64>,
}

impl Estimate {
    /// The estimate from these values. NaN stands for a missing value, and is left out.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Estimate {
        let mut all = Distribution::new(false, false);
        values.into_iter().filter(|value| !value.is_nan()).for_each(|value| all.sample(value));
        let known = |figure: f64| (!figure.is_nan()).then_some(figure);
        let (n, sd) = (all.count(), known(all.sd()));
        let half_width = sd.map(|sd| student_t(n - 1) * sd / (n as f64).sqrt());
        Estimate { n, mean: known(all.mean()), sd, half_width, min: known(all.min()), max: known(all.max()) }
    }

    /// The ends of the 95% confidence interval.
    pub fn ci95(&self) -> Option<[f64; 2]> {
        self.mean.zip(self.half_width).map(|(mean, half_width)| [mean - half_width, mean + half_width])
    }
}

/// The 97.5th percentile of Student's t.
fn student_t(degrees_of_freedom: u64) -> f64 {
    let freedom = degrees_of_freedom as f64;
    if degrees_of_freedom <= 1000 {
        return StudentsT::new(0.0, 1.0, freedom).map_or(f64::NAN, |t| t.inverse_cdf(0.975));
    }
    // Inverting the beta function loses accuracy out here, where the Cornish-Fisher series is good to eight digits.
    let z = 1.959_963_984_540_054;
    let square = z * z;
    z + z * (square + 1.0) / (4.0 * freedom) + z * ((5.0 * square + 16.0) * square + 3.0) / (96.0 * freedom * freedom)
}
