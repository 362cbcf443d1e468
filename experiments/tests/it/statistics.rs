use evtick_experiments::{Estimate, Statistics, end_of};
use evtick_runtime::Time;

use crate::common::{
    assert_measures, assert_mentions, chart, coupled, experiment, line, read, summary_on, try_measure,
};

// In `line`, the first processor gets jobs at 5, 10 and 15 and starts them at 5, 15 and 25, so they wait 0, 5 and 10.
// Its queue holds one job from 10 to 25. The second is busy from 15 to 45, and no job waits for it.

#[test]
fn samples_levels_and_states_match_a_calculation_by_hand() {
    let expected = [
        ("stat('cpu[0]', 'wait').count", 3.0),
        ("stat('cpu[0]', 'wait').sum", 15.0),
        ("stat('cpu[0]', 'wait').sd", 5.0),
        ("stat('cpu[0]', 'wait').max - stat('cpu[0]', 'wait').min", 10.0),
        ("stat('cpu[0]', 'wait').median", 5.0),
        ("stat('cpu[0]', 'queue').mean", 0.15),
        ("stat('cpu[0]', 'queue').sd", (0.15f64 * 0.85).sqrt()),
        ("percentile('cpu[0]', 'queue', 85) + percentile('cpu[0]', 'queue', 86)", 1.0),
        ("share('cpu[0]', 'busy')", 0.3),
        ("stat('gen', 'wait').mean", f64::NAN),
    ];
    assert_measures(&line(), "until = 100", &expected);
    assert_measures(&line(), "", &[("share('cpu[0]', 'busy')", 30.0 / 45.0)]);
}

#[test]
fn statistics_start_at_the_warm_up() {
    let expected = [
        ("stat('cpu[0]', 'wait').mean", 7.5),
        ("stat('cpu[0]', 'queue').mean", 10.0 / 40.0),
        ("share('cpu[0]', 'busy')", 20.0 / 40.0),
    ];
    assert_measures(&line(), "until = 55\nwarmup = 15", &expected);
}

#[test]
fn an_array_and_a_coupled_model_pool_their_atomics() {
    let expected = [
        ("stat('cpu', 'wait').mean", 2.5),
        ("stat('', 'wait').sd", (87.5f64 / 5.0).sqrt()),
        ("stat('wait').p75", 5.0),
        ("stat('cpu', 'queue').mean", 15.0 / 80.0),
        ("share('cpu', 'busy')", 55.0 / 80.0),
    ];
    assert_measures(&line(), "until = 40", &expected);
}

#[test]
fn a_state_around_two_regions_is_counted_once() {
    let model = chart(
        r#"<parallel id="on"><transition ev:after="6" target="off"/>
          <state id="left"><state id="a"><transition ev:after="1" target="b"/></state><state id="b"/></state>
          <state id="right"/>
        </parallel><state id="off"/>"#,
    );
    let mut simulation = read(&model, "until = 10").unwrap().setup(0, 0).unwrap().simulation().unwrap();
    let (mut statistics, mut records) = (Statistics::new(&simulation, Time::ZERO), Vec::new());
    simulation.run(|record| records.push(record)).unwrap();
    records.iter().for_each(|record| statistics.read(record, &simulation));
    let summary = statistics.summaries(end_of(&simulation)).next().unwrap();
    let states: Vec<_> = summary.states.iter().map(|(state, seconds)| format!("{state} {seconds}")).collect();
    assert_eq!(states, ["a 1", "left 6", "on 6", "right 6", "b 5", "off 4"]);
}

#[test]
fn a_level_counts_only_while_its_part_is_in_the_run() {
    let guest = chart(
        r#"<state id="here"><onentry><ev:level name="size" value="3"/></onentry>
        <transition ev:after="2"><ev:leave/></transition></state>"#,
    );
    let host = chart(&format!(
        r#"<state id="s"><transition ev:after="5"><ev:join name="guest">{guest}</ev:join></transition></state>"#
    ));
    let model = coupled(&format!(r#"<part name="host">{host}</part>"#));
    assert_measures(&model, "until = 100", &[("stat('guest', 'size').sum", 6.0), ("stat('guest', 'size').mean", 3.0)]);
}

#[test]
fn percentiles_of_many_distinct_values_stay_close() {
    // The quantiles of an exponential distribution of mean 1, out of order.
    let model = chart(
        r#"<state id="s"><onentry><foreach array="Array.from({length: 20000}, (_, i) => i)" item="i">
          <ev:observe name="x" value="-Math.log(1 - (i * 7919 % 20000 + 0.5) / 20000)"/>
          <ev:observe name="far" value="1e9 + i % 2"/>
        </foreach></onentry></state>"#,
    );
    let got = try_measure(&model, "", &["stat('x').p5", "stat('x').p50", "stat('x').p99", "stat('far').sd"]).unwrap();
    for (got, expected) in got.into_iter().zip([-0.95f64.ln(), 2f64.ln(), 100f64.ln(), 0.5]) {
        assert!((got / expected - 1.0).abs() < 0.003, "{got} is not {expected}");
    }
}

#[test]
fn intervals_use_the_tabulated_values_of_students_t() {
    for (n, t) in
        [(2, 12.7062), (3, 4.3027), (10, 2.2622), (31, 2.0423), (1001, 1.9623), (1002, 1.9623), (100_000, 1.9600)]
    {
        let estimate = Estimate::of((0..n).map(f64::from));
        let sd = (f64::from(n) * f64::from(n + 1) / 12.0).sqrt();
        assert!((estimate.half_width.unwrap() / (sd / f64::from(n).sqrt()) - t).abs() < 1e-4, "{n}: {estimate:?}");
    }
    let single = Estimate::of([0.1, f64::NAN]);
    assert_eq!((single.n, single.mean, single.ci95()), (1, Some(0.1), None));
    assert_eq!(Estimate::of([0.1; 3]).ci95(), Some([0.1, 0.1]));
}

/// Four servers, of which only the first ever sets its load, and a generator that has no such level.
fn mostly_idle() -> String {
    let server = chart(
        r#"<ev:in name="job"/><state id="idle"><transition event="job" target="busy"/></state>
        <state id="busy"><onentry><ev:level name="load" value="1"/></onentry></state>"#,
    );
    coupled(&format!(
        r#"<part name="cpu" count="4">{server}</part><connect from="gen.job" to="cpu[0].job"/>
        <part name="gen" src="lib:generator"><with name="period" value="5"/></part>"#
    ))
}

#[test]
fn a_level_is_zero_wherever_it_was_never_set() {
    let expected = [
        ("stat('cpu', 'load').mean", 15.0 / 80.0),
        ("stat('cpu', 'load').p75", 0.0),
        ("stat('cpu', 'load').sd", (15.0f64 * 65.0).sqrt() / 80.0),
        ("stat('cpu[1]', 'load').max", 0.0),
        ("stat('', 'load').mean", 15.0 / 100.0),
    ];
    assert_measures(&mostly_idle(), "until = 20", &expected);
    assert_measures(&mostly_idle(), "until = 4", &[("stat('cpu', 'load').mean", 0.0)]);
}

#[test]
fn an_average_that_takes_in_strangers_is_pointed_out() {
    let warnings = |measure: &str| {
        let summary = summary_on(&experiment(&mostly_idle(), &format!("until = 20\nmeasures.m = \"{measure}\"")), 1);
        summary.warnings().into_keys().collect::<String>()
    };
    assert_mentions(warnings("stat('load').mean"), &["`gen`", "no level `load`"]);
    assert_mentions(warnings("share('busy')"), &["`gen`", "no state `busy`"]);
    assert_eq!(warnings("stat('cpu', 'load').mean + share('cpu', 'busy') + stat('cpu[3]', 'load').mean"), "");
}

#[test]
fn a_percentile_that_falls_on_a_tie_is_not_decided_by_rounding() {
    // The samples are 1 to 1,000, and the level is each of 1 to 100 for a tenth of a second.
    let model = chart(
        r#"<datamodel><data id="n" expr="0"/></datamodel><state id="s">
          <onentry><assign location="n" expr="n + 1"/><ev:level name="level" value="n"/>
            <foreach array="[0, 1, 2, 3, 4, 5, 6, 7, 8, 9]" item="i"><ev:observe name="x" value="10 * n - i"/></foreach>
          </onentry><transition ev:after="0.1" cond="100 > n" target="s"/></state>"#,
    );
    let wrong = |name: &str, n: u32| {
        format!(
            "Array.from({{length: {n}}}, (_, i) => i + 1).filter(i => percentile('{name}', i / {}) != i).length",
            n / 100
        )
    };
    assert_measures(&model, "until = 10", &[(&wrong("x", 1000), 0.0), (&wrong("level", 100), 0.0)]);
}

#[test]
fn the_interval_of_a_proportion_is_clopper_and_pearsons() {
    let interval = |ones: u32, n: u32| Estimate::of_outcomes((0..n).map(|run| f64::from(run < ones))).ci95().unwrap();
    // With no success the upper end solves (1 - p)^n = 0.025, and with one the lower end solves (1 - p)^n = 0.975.
    for n in [2, 10, 1000, 200_000] {
        let root = |tail: f64| 1.0 - tail.powf(1.0 / f64::from(n));
        assert_eq!((interval(0, n)[0], interval(n, n)[1]), (0.0, 1.0));
        assert!((interval(0, n)[1] / root(0.025) - 1.0).abs() < 1e-6, "{n}");
        assert!((interval(1, n)[0] / root(0.975) - 1.0).abs() < 1e-6, "{n}");
    }
    let intervals: Vec<[f64; 2]> = (0..=20).map(|ones| interval(ones, 20)).collect();
    for p in (1..200).map(|step| f64::from(step) / 200.0) {
        let (mut chance, mut coverage) = ((1.0 - p).powi(20), 0.0);
        for (ones, [low, high]) in (0..=20).map(f64::from).zip(&intervals) {
            coverage += if (*low..=*high).contains(&p) { chance } else { 0.0 };
            chance *= (20.0 - ones) / (ones + 1.0) * p / (1.0 - p);
        }
        assert!(coverage >= 0.95, "it covers {p} only with a chance of {coverage}");
    }
}

#[test]
fn atomics_are_counted_by_their_states() {
    let counts = [("count('cpu', 'busy')", 2.0), ("count('cpu', 'passive')", 1.0), ("count('cpu[2]', 'busy')", 0.0)];
    assert_measures(&line(), "until = 20\nset.n = 3", &counts);
    assert_measures(&line(), "until = 20", &[("count('busy')", 2.0)]);
    assert_mentions(try_measure(&line(), "", &["count('cpu', 'bsy')"]).unwrap_err(), &["did you mean `busy`"]);
    assert_mentions(try_measure(&line(), "", &["count('cpus', 'busy')"]).unwrap_err(), &["no part `cpus`"]);
}
