//! The library's resources, in cases worked by hand and against closed forms.

use serde_json::{Value, json};

use super::{assert_estimates, points};
use crate::common::{Scratch, outputs};

/// `time port value` for each output of a library part. An object with an `id` is shown by that.
fn sent(part: &str, arguments: &[&str], inputs: &[(f64, &str, Value)]) -> Vec<String> {
    let line =
        |(time, port, value): &(f64, &str, Value)| format!("{}\n", json!({"time": time, "port": port, "value": value}));
    let folder = Scratch::with(&[("in.jsonl", &inputs.iter().map(line).collect::<String>())]);
    let part = format!("lib:{part}");
    let mut flags = vec![part.as_str(), "--until", "100"];
    flags.extend(arguments.iter().flat_map(|argument| ["--set", argument]));
    flags.extend(if inputs.is_empty() { &[][..] } else { &["--input", "in.jsonl"] });
    let show = |(time, port, value): (f64, &str, &Value)| format!("{time} {port} {}", value.get("id").unwrap_or(value));
    outputs(&folder.run(&flags), "").into_iter().map(show).collect()
}

fn job(time: f64, id: u32, priority: u32, size: f64) -> (f64, &'static str, Value) {
    (time, "job", json!({"id": id, "priority": priority, "size": size}))
}

const BY_SIZE: &str = "time={field: 'size'}";

#[test]
fn the_most_urgent_job_is_next_and_one_that_is_pre_empted_resumes() {
    let jobs = [job(0.0, 1, 2, 10.0), job(1.0, 2, 2, 1.0), job(2.0, 3, 1, 3.0), job(3.0, 4, 0, 1.0)];
    assert_eq!(sent("pool", &[BY_SIZE], &jobs), ["10 done 1", "11 done 4", "14 done 3", "15 done 2"]);
    assert_eq!(sent("pool", &[BY_SIZE, "preempt=true"], &jobs), ["4 done 4", "6 done 3", "14 done 1", "15 done 2"]);
    assert_eq!(
        sent("pool", &[BY_SIZE, "preempt=true", "servers=2"], &jobs),
        ["2 done 2", "4 done 4", "5 done 3", "11 done 1"]
    );
}

#[test]
fn jobs_give_up_only_before_they_start_and_the_last_in_a_full_queue_is_dropped() {
    let jobs = [job(0.0, 1, 1, 5.0), job(1.0, 2, 1, 9.0), job(3.0, 3, 1, 9.0), job(6.0, 4, 0, 9.0)];
    assert_eq!(
        sent("pool", &[BY_SIZE, "patience=3", "preempt=true"], &jobs),
        ["4 abandoned 2", "5 done 1", "15 done 4", "23 done 3"]
    );
    let jobs = [job(0.0, 1, 1, 5.0), job(1.0, 2, 1, 1.0), job(2.0, 3, 1, 1.0), job(3.0, 4, 0, 1.0)];
    assert_eq!(
        sent("pool", &[BY_SIZE, "capacity=1", "patience=9"], &jobs),
        ["2 dropped 3", "3 dropped 2", "5 done 1", "6 done 4"]
    );
}

#[test]
fn a_server_that_goes_finishes_its_job_unless_jobs_can_be_pre_empted() {
    let shift = [job(0.0, 1, 0, 5.0), job(0.5, 2, 0, 1.0), (2.0, "servers", json!(0)), (10.0, "servers", json!(2))];
    assert_eq!(sent("pool", &[BY_SIZE], &shift), ["5 done 1", "11 done 2"]);
    assert_eq!(sent("pool", &[BY_SIZE, "preempt=true"], &shift), ["11 done 2", "13 done 1"]);
}

#[test]
fn a_source_and_a_schedule_follow_their_tables() {
    let times = |arguments: &[&str]| -> Vec<String> {
        let jobs = sent("source", &[&["gap=1"], arguments].concat(), &[]);
        jobs.iter().map(|job| job.split(' ').next().unwrap().to_owned()).collect()
    };
    assert_eq!(times(&["rates=[2, 0, 1]", "interval=10", "jobs=5"]), ["5", "10", "30", "35", "40"]);
    assert_eq!(times(&["rates=[{time: 4, rate: 0.5}, {time: 8, rate: 0}]", "per=1"]), ["6", "8"]);
    assert_eq!(times(&["rates=[0.03125, 0]", "interval=1"]), ["63"]);
    assert_eq!(times(&["rates=[0, 0]"]), [""; 0]);
    let rows = "rows=[{time: 10, value: 'a'}, {time: 30, value: 'b'}]";
    assert_eq!(sent("schedule", &[rows], &[]), [r#"10 out "a""#, r#"30 out "b""#]);
    assert_eq!(sent("schedule", &["rows=[1, 2]", "interval=40"], &[]), ["0 out 1", "40 out 2", "80 out 1"]);
}

#[test]
fn batches_leave_when_full_or_overdue_and_split_again() {
    let numbers = [0, 1, 2, 3, 9].map(|time| (f64::from(time), "in", json!(time)));
    assert_eq!(sent("batch", &["size=3", "timeout=5"], &numbers), ["2 out [0,1,2]", "8 out [3]", "14 out [9]"]);
    let parts = [7, 8, 8, 7].map(|order| json!({"order": order}));
    let parts: Vec<_> = parts.into_iter().zip(0..).map(|(part, time)| (f64::from(time), "in", part)).collect();
    assert_eq!(
        sent("batch", &["by='order'"], &parts),
        [r#"2 out [{"order":8},{"order":8}]"#, r#"3 out [{"order":7},{"order":7}]"#]
    );
    let whole = [(1.0, "in", json!([4, 5])), (2.0, "in", json!({"id": 6, "lines": 3}))];
    assert_eq!(
        sent("split", &["copies={field: 'lines'}"], &whole),
        ["1 out 4", "1 out 5", "2 out 6", "2 out 6", "2 out 6"]
    );
}

#[test]
fn the_dispatcher_has_any_number_of_ways() {
    let ways = |arguments: &[&str], inputs: &[(f64, &str, Value)]| -> Vec<u64> {
        let way = |sent: &String| {
            serde_json::from_str::<Value>(sent.splitn(3, ' ').last().unwrap()).unwrap()["to"].as_u64().unwrap()
        };
        sent("dispatcher", arguments, inputs).iter().map(way).collect()
    };
    let jobs = |count| vec![(0.0, "in", json!({"id": 1234})); count];
    assert_eq!(ways(&["ways=20"], &jobs(21)), (0..20).chain([0]).collect::<Vec<_>>());
    assert_eq!(ways(&["ways=1000", "policy='field'"], &jobs(1)), [234]);
    let with_relief =
        [jobs(3), vec![(1.0, "finished", json!(1)), (2.0, "in", json!(0)), (3.0, "in", json!(0))]].concat();
    assert_eq!(ways(&["ways=3", "policy='least-loaded'"], &with_relief), [0, 1, 2, 1, 0]);
    let drawn = ways(&["ways=3", "policy='random'", "weights=[1, 0, 4]"], &jobs(400));
    // Four standard deviations.
    assert!(drawn.iter().filter(|&&way| way == 0).count().abs_diff(80) < 32 && !drawn.contains(&1));
}

#[test]
fn a_wrong_parameter_stops_the_run_and_says_why() {
    let folder = Scratch::with(&[("in.csv", "time,port,value\n0,job,7\n")]);
    for (part, argument, words) in [
        ("lib:pool", "time={exponentail: 2}", "is no sampler"),
        ("lib:pool", BY_SIZE, "the job 7 has no field 'size'"),
        ("lib:pool", "time='2'", "time must give a number from 0"),
        ("lib:pool", "servers=1.5", "whole numbers"),
        ("lib:source", "rates=[{calls: 3}]", "no column 'rate'"),
        ("lib:source", "rates=[1, -1]", "row 2 of the rates has -1"),
        ("lib:schedule", "rows=[{time: 5, value: 1}, {time: 5, value: 2}]", "must rise"),
    ] {
        let input = if part == "lib:pool" { &["--input", "in.csv"][..] } else { &[] };
        folder
            .evtick(&[&["run", part, "--until", "9", "--set", argument], input].concat())
            .exits(1)
            .complains_of(&[words]);
    }
}

/// Checks measures of a pool that gets jobs at the rate 1, half of them with the priority 0 and half with 1.
#[track_caller]
fn assert_theory(until: u32, pool: &[(&str, &str)], expected: &[(&str, f64)]) {
    let arguments: String =
        pool.iter().map(|(name, value)| format!("<with name='{name}' value=\"{value}\"/>")).collect();
    let model = format!(
        "<coupled xmlns='urn:evtick:1'><part name='pool' src='lib:pool'>{arguments}</part>
          <part name='source' src='lib:source'><with name='fields' value='{{priority: {{integer: [0, 1]}}}}'/></part>
          <part name='meter' src='lib:transducer' count='2'/>
          <connect from='source.job' to='pool.job'/><connect from='pool.done' to='meter[message.priority].solved'/>
        </coupled>"
    );
    let measures: String = expected.iter().zip(0..).map(|((text, _), at)| format!("m{at} = \"{text}\"\n")).collect();
    let scenario = format!("model = 'm.xml'\nuntil = {until}\nwarmup = 50\nreplications = 10\n[measures]\n{measures}");
    let folder = Scratch::with(&[("m.xml", &model), ("s.toml", &scenario)]);
    let point = &points(folder.evtick(&["experiment", "s.toml", "--format", "json"]))[0];
    expected.iter().zip(0..).for_each(|((_, theory), at)| assert_estimates(&point[format!("m{at}")], *theory, 0.15));
}

const STAYS: [&str; 2] = ["stat('meter[0]', 'turnaround').mean", "stat('meter[1]', 'turnaround').mean"];

#[test]
fn priority_mm1_by_cobham() {
    let (time, urgent, load) = (0.6, 0.3, 0.6);
    let residual = load * time;
    let stays = [residual / (1.0 - urgent) + time, residual / ((1.0 - urgent) * (1.0 - load)) + time];
    assert_theory(1000, &[("time", "{exponential: 0.6}")], &[(STAYS[0], stays[0]), (STAYS[1], stays[1])]);
}

/// With fixed times, a job that started again in place of resuming would stay far longer.
#[test]
fn priority_mm1_and_md1_with_pre_emption() {
    let (time, urgent, load) = (0.6, 0.3, 0.6);
    for (sampler, second_moment) in [("{exponential: 0.6}", 2.0 * time * time), ("0.6", time * time)] {
        let first = time + second_moment / 4.0 / (1.0 - urgent);
        let second = (time + second_moment / 2.0 / (1.0 - load)) / (1.0 - urgent);
        assert_theory(1000, &[("time", sampler), ("preempt", "true")], &[(STAYS[0], first), (STAYS[1], second)]);
    }
}

#[test]
fn mg1_by_pollaczek_and_khinchine() {
    // Each has the mean 0.5. The last is uniform from 0 to 0.25 or from there to 1.5, equally often.
    let samplers =
        [("{erlang: [3, 0.5]}", 0.25 * (1.0 + 1.0 / 3.0)), ("{empirical: [1.5, 0, 0.25]}", (0.0625 + 2.6875) / 6.0)];
    for (sampler, second_moment) in samplers {
        let expected =
            [("stat('pool', 'wait').mean", second_moment / (2.0 * (1.0 - 0.5))), ("share('pool', 'busy')", 0.5)];
        assert_theory(2500, &[("time", sampler), ("priority", "null")], &expected);
    }
}

#[test]
fn abandonment_by_erlang_a() {
    let (servers, time, patience) = (3.0, 3.0, 2.0);
    let waiting = |present: f64| (present - servers).max(0.0);
    let mut weights = vec![(0.0, 1.0)];
    for present in (1..60).map(f64::from) {
        weights
            .push((present, weights.last().unwrap().1 / (present.min(servers) / time + waiting(present) / patience)));
    }
    let mean = |of: &dyn Fn(f64) -> f64| {
        weights.iter().map(|it| of(it.0) * it.1).sum::<f64>() / weights.iter().map(|it| it.1).sum::<f64>()
    };
    let expected = [
        ("stat('pool', 'queue').mean", mean(&waiting)),
        ("stat('pool', 'abandoned').mean", mean(&waiting) / patience),
        ("stat('pool', 'prompt').mean", mean(&|present| f64::from(present < servers))),
        ("stat('pool', 'serving').mean", mean(&|present| present.min(servers))),
    ];
    assert_theory(1000, &[("servers", "3"), ("time", "{exponential: 3}"), ("patience", "{exponential: 2}")], &expected);
}
