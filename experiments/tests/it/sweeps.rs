use evtick_experiments::{Experiment, Results, RunResult, Scenario, Shard};
use evtick_xml::Files;

use crate::common::{assert_mentions, chart, experiment, json, line, summary_on};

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
    let summary = summary_on(&experiment(&model, "sweep.n = ['=1+1', -2, 'a;@b']\nmeasures.'+m' = '-1'"), 1);
    let (mut points, mut runs) = (Vec::new(), Vec::new());
    summary.write_csv(&mut points).unwrap();
    summary.write_runs_csv(&mut runs).unwrap();
    let head = "point,set.n,measure,n,mean,sd,ci95_low,ci95_high,min,max\n0,'=1+1,'+m,1,-1,,,,-1,-1\n";
    assert!(String::from_utf8(points).unwrap().starts_with(head));
    let expected = "point,n,seed,replication,error,'+m\n0,'=1+1,0,0,,-1\n1,-2,0,0,,-1\n2,a;'@b,0,0,,-1\n";
    assert_eq!(String::from_utf8(runs).unwrap(), expected);
}
