use evtick_experiments::{Experiment, Results, RunResult, Scenario, Shard};
use evtick_runtime::Value;
use evtick_xml::Files;

use crate::common::{assert_mentions, chart, experiment, json, line, read, summary_on};

pub(crate) const SWEEP: &str = "replications = 5\nset.poisson = true\nsweep.n = [1, 2]\nsweep.time = [1, 7]
    measures = {wait = \"stat('cpu', 'wait').mean\", born = 'sim.last', odd = '[NaN, 1 / 0, 0.1][sim.replication % 3]'}";

/// A chart whose `x` is uniform from 0 to `scale`, and which fails if that is over `most`.
pub(crate) fn draw() -> String {
    chart(
        r#"<datamodel><data id="scale" expr="1"/><data id="most" expr="1e9"/><data id="x" expr="scale * Math.random()"/></datamodel>
        <state id="s"><onentry><ev:assert cond="!(x > most)" message="too large"/></onentry></state>"#,
    )
}

#[test]
fn threads_and_engines_change_nothing() {
    let expected = json(&summary_on(&experiment(&line(), SWEEP), 1));
    assert_eq!(json(&summary_on(&experiment(&line(), SWEEP), 3)), expected);
    assert_eq!(json(&summary_on(&experiment(&line(), &format!("engine = 'protocol'\n{SWEEP}")), 2)), expected);
}

#[test]
fn batches_done_elsewhere_from_copied_files_merge_exactly() {
    let local = experiment(&line(), SWEEP);
    let files = Files::in_memory(local.scenario().files.contents());
    let remote = Experiment::new(Scenario::read(&files, "s.toml").unwrap()).unwrap();
    assert_eq!(remote.fingerprint(), local.fingerprint());
    let mut results = Results::new(&local);
    for batch in local.pending(&results).rchunks(3) {
        let send = |result: RunResult| serde_json::from_str(&serde_json::to_string(&result).unwrap()).unwrap();
        remote
            .run(batch, 1, |result| result.map_or(Ok(()), |result| results.add(send(result))).map(|()| true))
            .unwrap();
    }
    assert_eq!(json(&local.summarise(&results)), json(&summary_on(&local, 1)));
}

#[test]
fn a_part_that_joins_later_counts_among_the_files() {
    let host =
        chart(r#"<state id="s"><transition ev:after="1"><ev:join name="late" src="lib:delay"/></transition></state>"#);
    let model = crate::common::coupled(&format!(r#"<part name="host">{host}</part>"#));
    assert!(experiment(&model, "").scenario().files.has("lib:delay"));
}

#[test]
fn points_share_their_random_numbers_and_replications_do_not() {
    let summary =
        summary_on(&experiment(&draw(), "replications = 4\nsweep.scale = [1, 2]\nmeasures.x = 'x / scale'"), 2);
    let values = |point: usize| summary.points[point].runs.iter().map(|run| run.values[0]).collect::<Vec<_>>();
    assert_eq!(values(0), values(1));
    assert!(values(0).windows(2).all(|pair| pair[0] != pair[1]));
}

#[test]
fn a_failing_run_does_not_lose_the_others() {
    let all = summary_on(&experiment(&draw(), "replications = 20\nmeasures.x = 'x'"), 2);
    let some = summary_on(&experiment(&draw(), "replications = 20\nset.most = 0.5\nmeasures.x = 'x'"), 2);
    assert!(all.runs().zip(some.runs()).all(|(free, bound)| bound.error.is_some() == (free.values[0] > 0.5)));
    assert_eq!(some.points[0].estimates[0].n as usize, all.runs().filter(|run| run.values[0] <= 0.5).count());
    assert_mentions(json(&some), &["failures", "too large", "\"seed\": 0"]);
}

#[test]
fn each_point_replicates_until_its_interval_is_narrow() {
    let keys = "sweep.scale = [0.1, 1, 100]\nmeasures.x = 'x'\nprecision = {absolute = 0.06, max_replications = 200}";
    let experiment = experiment(&draw(), keys);
    let summary = summary_on(&experiment, 2);
    let counts: Vec<_> = summary.points.iter().map(|point| (point.runs.len(), point.is_precise.unwrap())).collect();
    // With a variance of 1/12, the middle point needs about (1.98 / 0.06)² / 12 = 91.
    assert!(matches!(counts[..], [(10, true), (70..=130, true), (200, false)]), "{counts:?}");
    let mut results = Results::new(&experiment);
    for shard in ["2/3", "3/3", "1/3", "1/1"] {
        experiment.complete(&mut results, shard.parse().unwrap(), 1, |_| true).unwrap();
    }
    assert_eq!(json(&experiment.summarise(&results)), json(&summary));
}

#[test]
fn a_run_without_end_can_be_interrupted() {
    let experiment = experiment(&chart(r#"<state id="s"><transition ev:after="1" target="s"/></state>"#), "");
    let mut results = Results::new(&experiment);
    assert_eq!(experiment.complete(&mut results, Shard::WHOLE, 1, |_| false), Ok(false));
    assert!(!experiment.summarise(&results).is_complete);
}

#[test]
fn csv_keeps_text_from_becoming_a_formula() {
    let model = chart(r#"<datamodel><data id="n" expr="0"/></datamodel><state id="s"/>"#);
    let summary =
        summary_on(&experiment(&model, "sweep.n = ['=1+1', -2, 'a;@b', \"a\\n- b\"]\nmeasures.'+m' = '-1'"), 1);
    let (mut points, mut runs) = (Vec::new(), Vec::new());
    summary.write_csv(&mut points).unwrap();
    summary.write_runs_csv(&mut runs).unwrap();
    let head = "point,set.n,measure,n,mean,sd,ci95_low,ci95_high,min,max\n0,'=1+1,'+m,1,-1,,,,-1,-1\n";
    assert!(String::from_utf8(points).unwrap().starts_with(head));
    let expected =
        "point,n,seed,replication,error,'+m\n0,'=1+1,0,0,,-1\n1,-2,0,0,,-1\n2,\"a;@b\",0,0,,-1\n3,\"a\n- b\",0,0,,-1\n";
    assert_eq!(String::from_utf8(runs).unwrap(), expected);
}

#[test]
fn a_range_has_the_values_that_one_would_type() {
    let values = |range: &str| match read(&draw(), &format!("sweep.scale = {{ {range} }}")) {
        Ok(mut scenario) => Value::list(scenario.sweep.remove(0).1).to_string(),
        Err(errors) => errors[0].to_string(),
    };
    assert_eq!(values("from = 0.1, to = 0.7, step = 0.2"), "[0.1,0.3,0.5,0.7]");
    assert_eq!(values("from = 0.3, to = -0.35, step = -0.15"), "[0.3,0.15,0,-0.15,-0.3]");
    assert_eq!(values("from = 1e-9, to = 3e-9, step = 1e-9"), "[1e-9,2e-9,3e-9]");
    assert_eq!([values("from = 3, to = 1"), values("from = 0, to = 0")], ["[3,2,1]", "[0]"]);
    assert_eq!(values("from = '1min', to = '2min', step = '30s'"), "[60,90,120]");
    for (range, complaint) in [
        ("from = 1, to = 2, step = 0", "do not lead from 1 to 2"),
        ("from = 2, to = 1, step = 1", "below 0"),
        ("from = 0, to = 1e300", "limit"),
        ("from = 0, to = 1, step = 1e-9", "limit"),
        ("from = 0, to = inf", "finite"),
        ("to = 3", "a range such as"),
        ("from = 1, to = 3, stpe = 1", "did you mean `step`"),
    ] {
        assert_mentions(values(range), &["s.toml:2", complaint]);
    }
}

#[test]
fn runs_that_all_agree_are_not_precise_at_once() {
    let point = |measure: &str, precision: &str| {
        let keys = format!("measures.m = '{measure}'\nprecision = {{ {precision}, max_replications = 150 }}");
        let point = summary_on(&experiment(&draw(), &keys), 2).points.remove(0);
        (point.runs.len(), point.is_precise.unwrap())
    };
    assert_eq!(point("0", "relative = 0.05"), (150, false));
    // The exact interval of no success in n runs ends at 1 - 0.025^(1/n), which is 0.03 for n = 122.
    assert!(matches!(point("false", "absolute = 0.03"), (122..=150, true)));
    assert!(matches!(point("7", "relative = 0.05"), (72..=90, true)));
    assert_eq!(point("sim.replication == 40 ? 1000 : 5", "absolute = 1"), (150, false));
}

#[test]
fn an_unhandled_error_fails_a_test_and_shows_in_results() {
    let model = chart(
        r#"<datamodel><data id="job" expr="null"/></datamodel>
        <state id="s"><transition ev:after="1" cond="Math.random() > 0.5"><script>job.size++</script></transition></state>"#,
    );
    let keys = "replications = 8\nmeasures.now = 'sim.now'\n[[expect]]\nthat = \"In('s')\"";
    let report = crate::common::test(&model, keys, 0);
    assert!((1..8).contains(&report.running.failed) && report.expectations[0].passed == 8);
    assert_mentions(&report.running.failure.as_ref().unwrap().error, &["TypeError", "allow_unhandled_errors"]);
    assert!(crate::common::test(&model, &format!("allow_unhandled_errors = true\n{keys}"), 0).is_passed());
    let summary = summary_on(&experiment(&model, keys), 2);
    assert_eq!((summary.unhandled_errors().count(), summary.points[0].estimates[0].n), (report.running.failed, 8));
    assert_mentions(json(&summary), &["runs_with_unhandled_errors", "TypeError", "at time 1"]);
}
