//! Each sampler against its distribution, and the numbers that a seed promises.

use evtick_runtime::{Advance, Atomic, Context, Event, Model, Random, Result, Settings};
use statrs::distribution::{
    ChiSquared, ContinuousCDF, DiscreteCDF, Exp, Gamma, LogNormal, Normal, Poisson, Triangular, Uniform, Weibull,
};

use crate::support::{coupled, in_and_out, run_with};

const SAMPLES: usize = 20_000;

fn sorted_samples(mut sample: impl FnMut(&mut Random) -> Result<f64>) -> Vec<f64> {
    let mut random = Random::new(42);
    let mut samples: Vec<f64> = (0..SAMPLES).map(|_| sample(&mut random).unwrap()).collect();
    samples.sort_by(f64::total_cmp);
    samples
}

/// The Kolmogorov–Smirnov test at the 0.1% level, which is conservative for a discrete distribution.
#[track_caller]
fn assert_follows(sample: impl FnMut(&mut Random) -> Result<f64>, cdf: impl Fn(f64) -> f64) {
    let samples = sorted_samples(sample);
    let gap = |&x: &f64| (samples.partition_point(|&other| other <= x) as f64 / SAMPLES as f64 - cdf(x)).abs();
    let distance = samples.iter().step_by(10).map(gap).fold(0.0, f64::max);
    assert!(distance < 1.95 / (SAMPLES as f64).sqrt(), "the distance is {distance}");
}

#[test]
fn continuous_samplers_follow_their_distributions() {
    assert_follows(|random| random.uniform(2.0, 5.0), |x| Uniform::new(2.0, 5.0).unwrap().cdf(x));
    assert_follows(|random| random.exponential(4.0), |x| Exp::new(0.25).unwrap().cdf(x));
    assert_follows(|random| random.normal(1.0, 3.0), |x| Normal::new(1.0, 3.0).unwrap().cdf(x));
    assert_follows(|random| random.lognormal(1.0, 0.5), |x| LogNormal::new(1.0, 0.5).unwrap().cdf(x));
    assert_follows(|random| random.triangular(1.0, 2.0, 6.0), |x| Triangular::new(1.0, 6.0, 2.0).unwrap().cdf(x));
    assert_follows(|random| random.weibull(1.5, 2.0), |x| Weibull::new(1.5, 2.0).unwrap().cdf(x));
    for shape in [0.3, 1.0, 7.5] {
        assert_follows(|random| random.gamma(shape, 2.0), |x| Gamma::new(shape, 0.5).unwrap().cdf(x));
    }
}

#[test]
fn erlang_and_empirical_samplers_follow_their_distributions() {
    assert_follows(|random| random.erlang(2.0, 4.0), |x| 1.0 - (-x / 2.0).exp() * (1.0 + x / 2.0));
    let two_slopes =
        |first: f64| move |x: f64| if x < 2.0 { first * (x - 1.0) } else { 1.0 - (1.0 - first) * (6.0 - x) / 4.0 };
    assert_follows(|random| random.empirical(&[6.0, 1.0, 2.0], None), two_slopes(0.5));
    assert_follows(|random| random.empirical(&[1.0, 2.0, 6.0], Some(&[4.0, 1.0])), two_slopes(0.8));
    assert_follows(|random| random.empirical(&[5.0, 1.0], Some(&[3.0, 1.0])), |x| if x < 5.0 { 0.25 } else { 1.0 });
    assert_eq!(Random::new(0).empirical(&[7.0], None), Ok(7.0));
}

#[test]
fn discrete_samplers_follow_their_distributions() {
    for mean in [0.5, 9.9, 10.0, 400.0] {
        assert_follows(|random| random.poisson(mean), |x| Poisson::new(mean).unwrap().cdf(x as u64));
    }
    assert_follows(|random| random.integer(-2.0, 3.0), |x| (x + 3.0) / 6.0);
    assert_follows(|random| random.bernoulli(0.3).map(f64::from), |x| if x < 1.0 { 0.7 } else { 1.0 });

    let weights = [1.0, 0.0, 3.0, 4.0];
    let samples = sorted_samples(|random| random.choice(&weights).map(|position| position as f64));
    let count = |position: usize| samples.iter().filter(|&&drawn| drawn == position as f64).count() as f64;
    let expected = |position: usize| SAMPLES as f64 * weights[position] / 8.0;
    let statistic: f64 = [0, 2, 3].map(|at| (count(at) - expected(at)).powi(2) / expected(at)).iter().sum();
    assert!(count(1) == 0.0 && statistic < ChiSquared::new(2.0).unwrap().inverse_cdf(0.999));
}

#[test]
fn parameters_out_of_range_are_refused() {
    let random = &mut Random::new(0);
    assert_eq!(
        random.exponential(-1.0).unwrap_err().message(),
        "rand.exponential(-1) needs a finite mean of 0 or more"
    );
    let refusals = [
        random.gamma(f64::NAN, 1.0),
        random.poisson(f64::INFINITY),
        random.integer(0.5, 2.0),
        random.uniform(2.0, 1.0),
        random.erlang(1.5, 1.0),
        random.empirical(&[], None),
        random.empirical(&[2.0, 1.0], Some(&[1.0])),
        random.empirical(&[1.0], Some(&[1.0, 1.0])),
    ];
    assert!(refusals.iter().all(Result::is_err) && random.choice(&[0.0]).is_err());
}

/// Logs the first number of its stream.
struct Drawer;

impl Atomic for Drawer {
    fn time_advance(&self) -> Advance {
        Advance::Passive
    }

    fn start(&mut self, context: &mut Context) -> Result<()> {
        let drawn = context.random().unit();
        context.log("", drawn);
        Ok(())
    }
}

fn first_draw(parts: &[&str], seed: u64, replication: u64) -> f64 {
    let parts: Vec<_> = parts.iter().map(|&name| (name, Model::atomic(in_and_out("Drawer"), || Drawer))).collect();
    let mut settings = Settings::default();
    (settings.seed, settings.replication) = (seed, replication);
    let run = run_with(&coupled(&parts, &[]), settings, &[]);
    let logged = |event: &Event| if let Event::Log { value, .. } = event { value.as_number() } else { None };
    run.of("gen").find_map(|record| logged(&record.event)).unwrap()
}

#[test]
fn a_stream_depends_on_the_seed_the_replication_and_the_path_alone() {
    let drawn = first_draw(&["gen"], 1, 0);
    assert_eq!(drawn, first_draw(&["before", "gen", "after"], 1, 0));
    assert!(
        drawn != first_draw(&["gen"], 2, 0)
            && drawn != first_draw(&["gen"], 1, 1)
            && drawn != first_draw(&["gen"], 0, 1)
    );
}

/// Logs replay only while these hold. They were worked out apart from this crate, from the published algorithms.
/// The exponential and the lognormal have the last bit of `libm`, whose `exp` is not always correctly rounded.
#[test]
fn the_numbers_for_a_seed_never_change() -> Result<()> {
    let random = &mut Random::new(7);
    let drawn = [
        random.unit(),
        random.uniform(2.0, 5.0)?,
        random.exponential(4.0)?,
        random.normal(1.0, 3.0)?,
        random.lognormal(1.0, 0.5)?,
        random.triangular(1.0, 2.0, 6.0)?,
        random.gamma(2.5, 2.0)?,
        random.weibull(1.5, 2.0)?,
        random.poisson(3.0)?,
        random.poisson(50.0)?,
        random.integer(1.0, 1000.0)?,
        first_draw(&["gen"], 1, 2),
    ];
    let expected = [
        0.05536043647833311,
        2.516347563344353,
        5.317048281557442,
        4.0848547530282495,
        2.4809200246128373,
        2.33896033769785,
        4.152408977465652,
        1.5503188063780928,
        1.0,
        43.0,
        790.0,
        0.9806590576934747,
    ];
    assert_eq!(drawn, expected);
    Ok(())
}
