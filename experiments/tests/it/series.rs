use evtick_experiments::{Experiment, ExperimentSummary, Results, Shard};

use crate::common::{assert_measures, assert_mentions, chart, experiment, json, read, summary_on, try_measure};

/// A call each second, which waits as long as the time is. Each third one is `gold`, and answered at once.
fn calls() -> String {
    chart(
        r#"<datamodel><data id="last" expr="99"/><data id="key" expr="null"/></datamodel>
        <state id="s"><transition ev:after="1" target="s">
          <ev:observe name="wait" key="key ?? (sim.now % 3 ? 'plain' : 'gold')" value="sim.now"/>
          <ev:observe name="prompt" value="sim.now % 3 == 0"/>
          <if cond="sim.now == last"><ev:stop/></if>
        </transition></state>"#,
    )
}

fn csv(summary: &ExperimentSummary, by_run: bool) -> String {
    let mut text = Vec::new();
    if by_run { summary.write_runs_csv(&mut text) } else { summary.write_csv(&mut text) }.unwrap();
    String::from_utf8(text).unwrap()
}

#[test]
fn a_group_is_read_by_its_key_and_a_boolean_is_zero_or_one() {
    let expected = [
        ("stat('', 'wait', 'gold').mean", 6.0),
        ("percentile('', 'wait', 'plain', 50)", 4.0),
        ("stat('', 'wait', 'silver').count", 0.0),
        ("stat('wait').count", 9.0),
        ("stat('prompt').mean", 1.0 / 3.0),
    ];
    assert_measures(&calls(), "until = 9", &expected);
}

#[test]
fn series_come_out_as_long_tables() {
    let keys = r#"until = 6
        [measures]
        all = "stat('wait').count"
        by_class = { value = "stat('wait').sum", by = "key" }
        calls = { value = "stat('wait').count", every = 4 }
        late = { value = "stat('wait').max", every = 4 }"#;
    let summary = summary_on(&experiment(&calls(), keys), 1);
    let expected = "point,measure,key,from,to,n,mean,sd,ci95_low,ci95_high,min,max\n0,all,,,,1,6,,,,6,6\n\
        0,by_class,gold,,,1,9,,,,9,9\n0,by_class,plain,,,1,12,,,,12,12\n0,calls,,0,4,1,3,,,,3,3\n0,calls,,4,6,1,3,,,,3,3\n\
        0,late,,0,4,1,3,,,,3,3\n0,late,,4,6,1,6,,,,6,6\n";
    assert_eq!(csv(&summary, false), expected);
    let expected = "point,seed,replication,error,key,from,to,all,by_class,calls,late\n0,0,0,,,,,6,,,\n\
        0,0,0,,gold,,,,9,,\n0,0,0,,plain,,,,12,,\n0,0,0,,,0,4,,,3,3\n0,0,0,,,4,6,,,3,6\n";
    assert_eq!(csv(&summary, true), expected);
}

#[test]
fn a_run_that_lacks_a_key_counts_none_of_it() {
    let model =
        chart(r#"<state id="s"><onentry><ev:observe name="x" key="Math.random() > 0.5" value="3"/></onentry></state>"#);
    let keys = r#"replications = 20
        measures.count = { value = "stat('x').count", by = "key" }
        measures.mean = { value = "stat('x').mean", by = "key" }"#;
    let series = summary_on(&experiment(&model, keys), 2).points.remove(0).series;
    let [counts, means] = [0, 1].map(|at| [0, 1].map(|key| series[at][key].estimate));
    assert_eq!((counts[0].n, counts[1].n, means[0].n + means[1].n), (20, 20, 20));
    assert_eq!(counts[0].mean, Some(means[0].n as f64 / 20.0));
}

#[test]
fn stretches_after_a_stop_have_no_value() {
    let keys = "until = 12\nsweep.last = [5, 99]\nmeasures.calls = { value = \"stat('wait').count\", every = 4 }";
    let summary = summary_on(&experiment(&calls(), keys), 1);
    let means = |point: usize| summary.points[point].series[0].iter().map(|cell| cell.estimate.mean.unwrap());
    assert_eq!([means(0).collect::<Vec<_>>(), means(1).collect()], [vec![3.0, 2.0], vec![3.0, 4.0, 5.0]]);
}

#[test]
fn series_are_the_same_from_a_folder_on_the_other_engine() {
    let keys = "until = 9\nreplications = 2\nmeasures.wait = { value = \"stat('wait').sd\", by = 'key', every = 4 }";
    let (folder, flat) = (tempfile::tempdir().unwrap(), experiment(&calls(), keys));
    flat.complete(&mut Results::in_folder(&flat, folder.path()).unwrap(), Shard::WHOLE, 2, |_| true).unwrap();
    let protocol = experiment(&calls(), &format!("engine = 'protocol'\n{keys}"));
    let kept = Results::in_folder(&protocol, folder.path()).unwrap();
    assert_eq!(json(&protocol.summarise(&kept)), json(&summary_on(&protocol, 1)));
    for other in [keys.replace("every = 4", "every = 3"), "until = 9\nreplications = 2".to_owned()] {
        assert_mentions(Results::in_folder(&experiment(&calls(), &other), folder.path()).unwrap_err(), &["`series`"]);
    }
}

#[test]
fn mistakes_in_a_series_are_refused_with_their_places() {
    for (keys, measure, complaint) in [
        ("", "value = 'sim.now', every = 1", "no end"),
        ("until = 9", "value = 'sim.now'", "needs `every` or `by`"),
        ("until = 9", "every = 1", "has no `value`"),
        ("until = 9", "value = 'sim.now', every = 0", "above 0"),
        ("until = 9", "value = 'sim.now', every = 1e-12", "shorter than a step"),
        ("until = 9", "value = 'sim.now', every = 1e-6", "the limit is 10000"),
        ("until = 9", "value = 'sim.now', every = 2, repeat = 5", "a multiple of `every`"),
        ("until = 9", "value = 'sim.now', by = 'hour'", "must be \"key\""),
        ("until = 9", "value = 'sim.now', by = 'key'", "reads nothing that has one"),
        ("until = 9", "value = \"sent('out')\", every = 1", "one instant"),
    ] {
        let errors =
            read(&calls(), &format!("{keys}\nmeasures.m = {{ {measure} }}")).and_then(Experiment::new).unwrap_err();
        assert_mentions(&errors[0], &["s.toml:3", complaint]);
    }
}

#[test]
fn too_many_keys_fail_only_a_measure_that_needs_them() {
    let model = chart(
        r#"<state id="s"><onentry><foreach array="Array.from({length: 10001}, (_, i) => i)" item="i">
          <ev:observe name="x" key="i" value="1"/></foreach></onentry></state>"#,
    );
    assert_measures(&model, "", &[("stat('x').count", 10_001.0)]);
    assert_mentions(try_measure(&model, "", &["stat('', 'x', 5).count"]).unwrap_err(), &["limit of 10000 keys"]);
}
