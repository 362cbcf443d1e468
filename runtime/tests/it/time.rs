//! Exact time.

use evtick_runtime::{Resolution, Time};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{run, run_with, shot, until};

#[test]
fn a_delay_past_the_range_is_never_only_if_the_run_ends_before() {
    let model = shot(1e10, 1);
    assert_eq!(run_with(&model, until(5.0), &[]).end.map(|end| (end.time, end.internal)), Ok((5.0, 0)));
    assert!(run(&model).end.unwrap_err().message().contains("past the clock's range"));
}

#[test]
fn decimal_delays_add_up_exactly() {
    let clock = Resolution::default();
    let sum = clock.deadline(clock.time(0.1).unwrap(), 0.2).unwrap();
    assert_eq!((sum, clock.seconds(sum)), (clock.time(0.3).unwrap(), 0.3));
    assert_eq!(clock.time(1_000_000_000.1).unwrap().steps(), 1_000_000_000_100_000_000);
}

#[test]
fn a_delay_is_rounded_before_its_sign_is_tested() {
    let clock = Resolution::default();
    assert_eq!(clock.deadline(Time::ZERO, 0.3 - 0.1 - 0.2), Ok(Time::ZERO));
    for passive in [-1.0, f64::INFINITY] {
        assert_eq!(clock.deadline(Time::ZERO, passive), Ok(Time::NEVER));
    }
    for wrong in [-1e-9, -2.0, f64::NEG_INFINITY, f64::NAN] {
        assert!(clock.deadline(Time::ZERO, wrong).is_err(), "{wrong}");
    }
}

#[test]
fn going_past_the_range_names_the_resolution() {
    for delay in [1e10, 1e300] {
        assert!(Resolution::default().time(delay).unwrap_err().to_string().contains("--resolution"));
    }
    assert_eq!(Resolution::new(60.0).unwrap().time(6e16).unwrap().steps(), 1_000_000_000_000_000);
}

#[test]
fn a_resolution_is_any_short_decimal() {
    let quarter = Resolution::new(0.25).unwrap();
    assert_eq!(quarter.seconds(quarter.time(1.4).unwrap()), 1.5);
    for wrong in [0.0, -1.0, 1.0 / 3.0, 1e-19, 1e10, f64::NAN] {
        assert!(Resolution::new(wrong).is_err(), "{wrong}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_time_reads_as_the_double_nearest_its_decimal(bits in 0..u64::MAX >> 2, shift in 0..40, places in 0..=18) {
        let steps = bits >> shift;
        let clock = Resolution::new(format!("5e-{places}").parse()?)?;
        let decimal: f64 = format!("{}e-{places}", u128::from(steps) * 5).parse()?;
        prop_assert_eq!(clock.seconds(Time::from_steps(steps)), decimal);
    }
}
