//! Random streams. The numbers for a seed never change, so every sampler here is written on `libm`.

use std::sync::LazyLock;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

use crate::exploration::{self, Guide, Outcomes};
use crate::{Diagnostic, Result, Value};

/// A stream of random numbers. Each atomic has its own. A sampler fails if its parameters are out of range.
#[derive(Clone, Debug)]
pub struct Random(Xoshiro256PlusPlus, Option<Box<Guide>>);

/// The widths of 256 layers of equal area under the exponential density, from the bottom up, and then 0.
static ZIGGURAT: LazyLock<[f64; 257]> = LazyLock::new(|| {
    const TAIL: f64 = 7.697_117_470_131_05;
    let area = (TAIL + 1.0) * libm::exp(-TAIL);
    let mut edges = [0.0; 257];
    (edges[0], edges[1]) = (TAIL + 1.0, TAIL);
    for layer in 1..255 {
        edges[layer + 1] = -libm::log(area / edges[layer] + libm::exp(-edges[layer]));
    }
    edges
});

#[inline]
fn unit_from(bits: u64) -> f64 {
    (bits >> 11) as i64 as f64 / (1u64 << 53) as f64
}

#[cold]
fn refusal(sampler: &str, needs: &str, parameters: &[f64]) -> Diagnostic {
    exploration::refused(parameters);
    let given: Vec<String> = parameters.iter().map(|&parameter| Value::Number(parameter).to_string()).collect();
    Diagnostic::error(format!("rand.{sampler}({}) needs {needs}", given.join(", ")))
}

#[inline]
fn require(holds: bool, sampler: &str, needs: &str, parameters: &[f64]) -> Result<()> {
    let is_usable = holds && parameters.iter().all(|parameter| parameter.is_finite());
    if is_usable { Ok(()) } else { Err(refusal(sampler, needs, parameters)) }
}

/// What a sampler of positive numbers can give. With a `scale` of 0 that is only 0.
#[inline(always)]
fn positive(scale: f64) -> Outcomes<'static> {
    Outcomes::Between(0.0, if scale == 0.0 { 0.0 } else { f64::INFINITY })
}

impl Random {
    /// The stream for `seed`.
    pub fn new(seed: u64) -> Random {
        Random(Xoshiro256PlusPlus::seed_from_u64(seed), None)
    }

    pub(crate) fn guided_by(self, guide: Option<Guide>) -> Random {
        Random(self.0, guide.map(Box::new))
    }

    pub(crate) fn is_guided(&self) -> bool {
        self.1.is_some()
    }

    /// What a sampler gives in a search, or in a run that a search has prescribed.
    #[inline(always)]
    fn guided(&mut self, sampler: &'static str, parameters: &[f64], outcomes: Outcomes) -> Option<f64> {
        self.1.as_mut()?.draw(sampler, parameters, outcomes)
    }

    /// Where it stands in its stream.
    pub(crate) fn words(&self) -> [u64; 4] {
        let state = serde_json::to_value(&self.0).unwrap_or_default();
        std::array::from_fn(|position| state["s"][position].as_u64().unwrap_or_default())
    }

    /// The stream that stands there.
    pub(crate) fn from_words(words: [u64; 4]) -> Random {
        let mut random = Random::new(0);
        random.0 = Xoshiro256PlusPlus::from_seed(std::array::from_fn(|at| words[at / 8].to_le_bytes()[at % 8]));
        random
    }

    /// Uniform from 0 up to but not including 1.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        self.guided("random", &[], Outcomes::Between(0.0, 1f64.next_down())).unwrap_or_else(|| self.own_unit())
    }

    #[inline]
    fn own_unit(&mut self) -> f64 {
        unit_from(self.0.next_u64())
    }

    /// Uniform below `bound`, which is not zero.
    pub(crate) fn below(&mut self, bound: u64) -> u64 {
        if let Some(result) = self.guided("position", &[], Outcomes::Whole(0.0, (bound - 1) as f64)) {
            return result as u64;
        }
        // Lemire's method: rejecting the short first stretch removes the bias.
        loop {
            let product = u128::from(self.0.next_u64()) * u128::from(bound);
            if product as u64 >= bound.wrapping_neg() % bound {
                return (product >> 64) as u64;
            }
        }
    }

    #[inline]
    fn standard_exponential(&mut self) -> f64 {
        0.0 - libm::log(1.0 - self.own_unit())
    }

    /// Box and Muller's method, which always draws twice and so keeps common random numbers in step.
    fn standard_normal(&mut self) -> f64 {
        libm::sqrt(2.0 * self.standard_exponential()) * libm::cos(std::f64::consts::TAU * self.own_unit())
    }

    /// Uniform from `low` up to `high`.
    #[inline]
    pub fn uniform(&mut self, low: f64, high: f64) -> Result<f64> {
        require(low <= high, "uniform", "finite bounds, the lower first", &[low, high])?;
        if let Some(result) = self.guided("uniform", &[low, high], Outcomes::Between(low, high)) {
            return Ok(result);
        }
        Ok(low + (high - low) * self.own_unit())
    }

    /// Exponential with this mean.
    #[inline(always)]
    pub fn exponential(&mut self, mean: f64) -> Result<f64> {
        // One test of the bits finds all that is negative, infinite or no number.
        if mean.to_bits() >= f64::INFINITY.to_bits() {
            std::hint::cold_path();
            require(mean >= 0.0, "exponential", "a finite mean of 0 or more", &[mean])?;
        }
        if let Some(result) = self.guided("exponential", &[mean], positive(mean)) {
            return Ok(result);
        }
        Ok(mean * self.ziggurat_exponential())
    }

    /// An exponential with mean 1, unless that needs more than one number of the stream. Then it draws nothing.
    #[doc(hidden)]
    #[inline(always)]
    pub fn usual_exponential(&mut self) -> Option<f64> {
        let (edges, mut stream) = (LazyLock::get(&ZIGGURAT).filter(|_| !self.is_guided())?, self.0.clone());
        let bits = stream.next_u64();
        let x = Some(unit_from(bits) * edges[bits as u8 as usize]).filter(|&x| x < edges[bits as u8 as usize + 1])?;
        self.0 = stream;
        Some(x)
    }

    /// Marsaglia and Tsang's ziggurat, which needs no logarithm for 98 draws in 100.
    #[inline(always)]
    fn ziggurat_exponential(&mut self) -> f64 {
        let bits = self.0.next_u64();
        let (edges, layer) = (&*ZIGGURAT, bits as u8 as usize);
        let x = unit_from(bits) * edges[layer];
        if x < edges[layer + 1] { x } else { self.ziggurat_fringe(layer, x) }
    }

    #[cold]
    fn ziggurat_fringe(&mut self, layer: usize, x: f64) -> f64 {
        if layer == 0 {
            return ZIGGURAT[1] + self.standard_exponential();
        }
        let (floor, ceiling) = (libm::exp(-ZIGGURAT[layer]), libm::exp(-ZIGGURAT[layer + 1]));
        if floor + (ceiling - floor) * self.own_unit() < libm::exp(-x) { x } else { self.ziggurat_exponential() }
    }

    /// Normal with this mean and standard deviation.
    pub fn normal(&mut self, mean: f64, sd: f64) -> Result<f64> {
        require(sd >= 0.0, "normal", "a finite mean and a deviation of 0 or more", &[mean, sd])?;
        let spread = if sd == 0.0 { 0.0 } else { f64::INFINITY };
        if let Some(result) = self.guided("normal", &[mean, sd], Outcomes::Between(mean - spread, mean + spread)) {
            return Ok(result);
        }
        Ok(mean + sd * self.standard_normal())
    }

    /// The number whose logarithm is normal with mean `mu` and standard deviation `sigma`.
    pub fn lognormal(&mut self, mu: f64, sigma: f64) -> Result<f64> {
        require(sigma >= 0.0, "lognormal", "a finite mu and a sigma of 0 or more", &[mu, sigma])?;
        let outcomes = if sigma == 0.0 { Outcomes::Between(libm::exp(mu), libm::exp(mu)) } else { positive(sigma) };
        if let Some(result) = self.guided("lognormal", &[mu, sigma], outcomes) {
            return Ok(result);
        }
        Ok(libm::exp(mu + sigma * self.standard_normal()))
    }

    /// Triangular from `low` to `high`, with its peak at `mode`.
    pub fn triangular(&mut self, low: f64, mode: f64, high: f64) -> Result<f64> {
        require(low <= mode && mode <= high, "triangular", "low <= mode <= high", &[low, mode, high])?;
        if let Some(result) = self.guided("triangular", &[low, mode, high], Outcomes::Between(low, high)) {
            return Ok(result);
        }
        let (width, draw) = (high - low, self.own_unit());
        Ok(if draw * width < mode - low {
            low + libm::sqrt(draw * width * (mode - low))
        } else {
            high - libm::sqrt((1.0 - draw) * width * (high - mode))
        })
    }

    /// Gamma, whose mean is `shape * scale`.
    pub fn gamma(&mut self, shape: f64, scale: f64) -> Result<f64> {
        require(shape > 0.0 && scale > 0.0, "gamma", "a shape and a scale above 0", &[shape, scale])?;
        if let Some(result) = self.guided("gamma", &[shape, scale], positive(scale)) {
            return Ok(result);
        }
        // Marsaglia and Tsang's method needs a shape of 1 or more, so a smaller one is raised and scaled back.
        let (shape, boost) =
            if shape < 1.0 { (shape + 1.0, libm::pow(1.0 - self.own_unit(), 1.0 / shape)) } else { (shape, 1.0) };
        let d = shape - 1.0 / 3.0;
        loop {
            let x = self.standard_normal();
            let root = 1.0 + x / libm::sqrt(9.0 * d);
            let v = root * root * root;
            if v > 0.0 && -self.standard_exponential() <= 0.5 * x * x + d * (1.0 - v + libm::log(v)) {
                return Ok(d * v * boost * scale);
            }
        }
    }

    /// Erlang: the sum of `stages` exponentials, which together have this mean.
    pub fn erlang(&mut self, stages: f64, mean: f64) -> Result<f64> {
        let is_usable = stages >= 1.0 && stages.fract() == 0.0 && mean >= 0.0;
        require(is_usable, "erlang", "a whole number of stages from 1, and a mean of 0 or more", &[stages, mean])?;
        if let Some(result) = self.guided("erlang", &[stages, mean], positive(mean)) {
            return Ok(result);
        }
        Ok(self.gamma(stages, 1.0)? * mean / stages)
    }

    /// A number distributed like measured data.
    ///
    /// Without `weights`, the `values` are observations in any order, and each gap between two neighbours is equally
    /// likely. With one weight for each gap, they are the rising edges of a histogram. With one weight for each value,
    /// only the values themselves are drawn.
    pub fn empirical(&mut self, values: &[f64], weights: Option<&[f64]>) -> Result<f64> {
        let needs = |what: &str| Diagnostic::error(format!("rand.empirical needs {what}"));
        if values.is_empty() || !values.iter().all(|value| value.is_finite()) {
            return Err(needs("an array of at least one value, all finite numbers"));
        }
        let Some(weights) = weights else { return Ok(self.between_observations(values)) };
        let is_histogram = weights.len() + 1 == values.len();
        if !is_histogram && weights.len() != values.len() {
            return Err(needs("one weight for each value, or one for each gap between two values"));
        }
        if is_histogram && !values.is_sorted() {
            return Err(needs("the edges of a histogram in rising order"));
        }
        let drawn = self.choice(weights).map_err(|_| needs("weights of 0 or more, at least one above 0"))?;
        if is_histogram { self.uniform(values[drawn], values[drawn + 1]) } else { Ok(values[drawn]) }
    }

    fn between_observations(&mut self, values: &[f64]) -> f64 {
        let extreme = |pick: fn(f64, f64) -> f64| values.iter().copied().reduce(pick).unwrap_or(0.0);
        if self.is_guided()
            && let Some(result) =
                self.guided("empirical", values, Outcomes::Between(extreme(f64::min), extreme(f64::max)))
        {
            return result;
        }
        let rank = self.own_unit() * (values.len() - 1) as f64;
        let mut values = values.to_vec();
        let (_, &mut low, above) = values.select_nth_unstable_by(rank as usize, f64::total_cmp);
        let high = above.iter().copied().min_by(f64::total_cmp).unwrap_or(low);
        low + (high - low) * rank.fract()
    }

    /// Weibull with this shape and scale.
    pub fn weibull(&mut self, shape: f64, scale: f64) -> Result<f64> {
        require(shape > 0.0 && scale > 0.0, "weibull", "a shape and a scale above 0", &[shape, scale])?;
        if let Some(result) = self.guided("weibull", &[shape, scale], positive(scale)) {
            return Ok(result);
        }
        Ok(scale * libm::pow(self.standard_exponential(), 1.0 / shape))
    }

    /// Poisson with this mean.
    pub fn poisson(&mut self, mean: f64) -> Result<f64> {
        require((0.0..=1e12).contains(&mean), "poisson", "a mean from 0 to 1e12", &[mean])?;
        if let Some(result) =
            self.guided("poisson", &[mean], Outcomes::Whole(0.0, if mean == 0.0 { 0.0 } else { f64::INFINITY }))
        {
            return Ok(result);
        }
        if mean >= 10.0 {
            return Ok(self.large_poisson(mean));
        }
        let (mut count, mut product, floor) = (0.0, self.own_unit(), libm::exp(-mean));
        while product > floor {
            count += 1.0;
            product *= self.own_unit();
        }
        Ok(count)
    }

    /// Hörmann's transformed rejection.
    fn large_poisson(&mut self, mean: f64) -> f64 {
        let b = 0.931 + 2.53 * libm::sqrt(mean);
        let a = -0.059 + 0.02483 * b;
        let inverse_alpha = 1.1239 + 1.1328 / (b - 3.4);
        loop {
            let (u, v) = (self.own_unit() - 0.5, self.own_unit());
            let margin = 0.5 - u.abs();
            let count = libm::floor((2.0 * a / margin + b) * u + mean + 0.43);
            let envelope = libm::log(v * inverse_alpha / (a / (margin * margin) + b));
            if count >= 0.0 && envelope <= count * libm::log(mean) - mean - libm::lgamma(count + 1.0) {
                return count;
            }
        }
    }

    /// True with this probability.
    #[inline]
    pub fn bernoulli(&mut self, probability: f64) -> Result<bool> {
        require((0.0..=1.0).contains(&probability), "bernoulli", "a probability from 0 to 1", &[probability])?;
        if let Some(result) =
            self.guided("bernoulli", &[probability], Outcomes::Weighted(&[1.0 - probability, probability]))
        {
            return Ok(result == 1.0);
        }
        Ok(self.own_unit() < probability)
    }

    /// A whole number from `low` to `high`, both included.
    pub fn integer(&mut self, low: f64, high: f64) -> Result<f64> {
        let whole = |bound: f64| bound.fract() == 0.0 && bound.abs() <= 4e15;
        require(whole(low) && whole(high) && low <= high, "integer", "whole bounds, the lower first", &[low, high])?;
        if let Some(result) = self.guided("integer", &[low, high], Outcomes::Whole(low, high)) {
            return Ok(result);
        }
        Ok(low + self.below((high - low) as u64 + 1) as f64)
    }

    /// A position in `weights`, drawn in proportion to them.
    pub fn choice(&mut self, weights: &[f64]) -> Result<usize> {
        let total: f64 = weights.iter().sum();
        let usable = total > 0.0 && total.is_finite() && weights.iter().all(|&weight| weight >= 0.0);
        require(usable, "choice", "weights of 0 or more, at least one above 0", weights)?;
        if let Some(result) = self.guided("choice", weights, Outcomes::Weighted(weights)) {
            return Ok(result as usize);
        }
        let mut left = self.own_unit() * total;
        let drawn = weights.iter().position(|&weight| {
            left -= weight;
            left < 0.0
        });
        // Rounding can leave a sliver past the last weight.
        Ok(drawn.or_else(|| weights.iter().rposition(|&weight| weight > 0.0)).unwrap_or(0))
    }
}
