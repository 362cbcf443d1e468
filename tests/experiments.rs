//! `evtick new`, `test` and `experiment`, and the tutorial.

mod common;
mod verifying;

use common::Scratch;
use serde_json::Value;

fn starter() -> Scratch {
    let scratch = Scratch::with(&[]);
    scratch.evtick(&["new", "."]).exits(0);
    scratch
}

fn read(scratch: &Scratch, name: &str) -> String {
    std::fs::read_to_string(scratch.path().join(name)).unwrap()
}

#[track_caller]
fn assert_mentions(text: &str, words: &[&str]) {
    assert!(words.iter().all(|word| text.contains(word)), "not all of {words:?} are in:\n{text}");
}

/// The arguments of the command that a failure offers.
fn reproduction(text: &str) -> Vec<&str> {
    text.split_once("repeat it with: evtick ").unwrap().1.lines().next().unwrap().split(' ').collect()
}

#[test]
fn the_starter_passes_its_tests_with_full_coverage_and_is_never_overwritten() {
    let scratch = starter();
    scratch.write("Cargo.toml", "[package]\nname = 'other'");
    let done = scratch.evtick(&["test", ".", "--shuffle", "4"]).exits(0);
    assert_mentions(&done.stdout, &["7 passed, 0 failed, 1 skipped", "2 of 2 states"]);
    assert!(!done.stdout.contains("never") && done.stderr.is_empty(), "{done:?}");
    scratch.write("system.xml", "mine");
    scratch.evtick(&["new", "."]).exits(2).complains_of(&["already exists"]);
    assert_eq!(read(&scratch, "system.xml"), "mine");
}

#[test]
fn failures_invalid_files_and_coverage_are_reported_and_written_as_junit() {
    let scratch = starter();
    scratch.write("t/bad.toml", "model = '../system.xml'\nuntil = 4\n[[expect]]\nthat = 'client.asked < 1 && true'");
    let done = scratch.evtick(&["test", "t"]).exits(1);
    let words =
        ["t/bad.toml:4", "client.asked = 1", "on reply", "never entered: down", "never taken: up → down on crash"];
    assert_mentions(&done.stdout, &words);
    scratch.write("t/worse.toml", "model = '../system.xml'\nuntill = 4");
    scratch.evtick(&["test", "t", "--junit", "out.xml"]).exits(2).complains_of(&["worse.toml:2", "`until`"]);
    let junit = evtick_xml::Files::in_memory([("out.xml", read(&scratch, "out.xml"))]).document("out.xml").unwrap();
    assert_eq!(["tests", "failures", "errors"].map(|name| junit.root().value(name).unwrap()), ["3", "1", "1"]);
    let failed = junit.root().children().next().unwrap().children().nth(1).unwrap();
    assert_eq!(failed.value("name"), Some("at the end: client.asked < 1 && true"));
    scratch.evtick(&["test", "system.xml"]).exits(2).complains_of(&["not a scenario"]);
}

#[test]
fn a_failing_run_is_repeated_by_the_command_that_is_offered() {
    let scratch = starter();
    let check = r#"<ev:assert cond="3.5 > sim.now % 5 || sim.now > 5" message="late"/><ev:emit port="reply""#;
    scratch.write("server.scxml", read(&scratch, "server.scxml").replace(r#"<ev:emit port="reply""#, check));
    let done =
        scratch.evtick(&["experiment", "sweep.toml", "--until", "60", "--seed", "5", "--format", "json"]).exits(1);
    let points = &serde_json::from_str::<Value>(&done.stdout).unwrap()["points"];
    let failures = points[2]["failures"].as_array().unwrap().len() as u64;
    assert_eq!(points[2]["measures"]["load"]["n"], 10 - failures);
    assert!(failures < 10);
    scratch.evtick(&reproduction(&done.stderr)).exits(1).complains_of(&["late"]);
    let tested = scratch.evtick(&["test", "sweep.toml", "--until", "60", "--seed", "5"]).exits(1);
    assert_eq!(reproduction(&tested.stdout), reproduction(&done.stderr));
}

#[test]
fn shards_merge_and_a_folder_resumes() {
    let scratch = starter();
    let run = |more: &[&str]| {
        scratch.evtick(&[&["experiment", "sweep.toml", "--until", "80", "--format", "csv"], more].concat())
    };
    let whole = run(&[]).exits(0).stdout;
    run(&["--shard", "1/2", "--out", "a"]).exits(0).complains_of(&["only some"]);
    run(&["--shard", "2/2", "--out", "b"]).exits(0);
    assert_eq!(run(&["--merge", "a", "b"]).exits(0).complains_of(&["30 finished runs"]).stdout, whole);
    assert_eq!(run(&["--out", "a"]).exits(0).complains_of(&["15 finished runs"]).stdout, whole);
    assert_eq!([read(&scratch, "a/summary.csv"), read(&scratch, "a/runs.csv")], [whole, run(&["--runs"]).stdout]);
    run(&["--out", "a", "--seed", "1"]).exits(2).complains_of(&["different scenario"]);
    run(&["--shard", "0/2"]).exits(2);
}

#[test]
fn a_misspelt_statistic_fails_with_a_suggestion() {
    let scratch = starter();
    scratch.write("s.toml", "model = 'system.xml'\nuntil = 9\nmeasures.r = \"stat('client', 'respons').mean\"");
    scratch.evtick(&["experiment", "s.toml"]).exits(1).complains_of(&["did you mean `response`", "NaN in every run"]);
}

#[test]
fn a_baseline_a_series_and_a_goal_are_printed_as_tables() {
    let scenario = r#"model = "lib:generator"
        until = "2min"
        sweep.period = { from = 10, to = 30, step = 10 }
        baseline.period = 20
        goal = { maximise = "jobs", constraints = "jobs <= 7" }
        [measures]
        jobs = "sent"
        few = "sent < 5"
        so_far = { value = "sent", every = "1min" }"#;
    let done = Scratch::with(&[("s.toml", scenario)]).evtick(&["experiment", "s.toml"]).exits(0);
    let text = done.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    // No success in 20 runs allows a chance of up to 1 - 0.025^(1/20).
    let rows = ["10 20 12 ± 0 0.00 [0.00, 0.17] infeasible", "10 20 +6 ± 0", "20 baseline", "30 0min 1min 1 ± 0"];
    assert_mentions(&text, &rows);
    assert_mentions(
        &text,
        &["The best is period = 20: the greatest mean of `jobs` with jobs <= 7, at 95% confidence."],
    );
}

#[test]
fn junit_has_only_the_attributes_of_its_schema_and_replaces_only_its_own_kind() {
    let scratch = starter();
    let before = read(&scratch, "sweep.toml");
    scratch.evtick(&["test", "--junit", "sweep.toml", "crash.toml"]).exits(2).complains_of(&["--force"]);
    assert_eq!(read(&scratch, "sweep.toml"), before);
    for _ in 0..2 {
        scratch.evtick(&["test", ".", "--junit", "out.xml"]).exits(0);
    }
    let junit = evtick_xml::Files::in_memory([("out.xml", read(&scratch, "out.xml"))]).document("out.xml").unwrap();
    let skipped: Vec<_> = junit.root().children().map(|suite| suite.value("skipped").unwrap().to_owned()).collect();
    assert_eq!((junit.root().value("skipped"), skipped), (None, vec!["0".to_owned(), "1".to_owned()]));
}

#[test]
fn a_scenario_says_how_its_tables_are_read() {
    let chart =
        r#"<scxml xmlns="http://www.w3.org/2005/07/scxml"><state id="a"><transition event="call"/></state></scxml>"#;
    let scenario = r#"model = "m.scxml"
        inputs = { file = "calls.csv", time_column = "Created", port = "call", start = 2026-03-01T08:00:00 }
        measures.last = "sim.last""#;
    let calls = "Created,Agent\n2026-03-01 08:05,Ann\n";
    let scratch = Scratch::with(&[("m.scxml", chart), ("s.toml", scenario), ("calls.csv", calls)]);
    let done = scratch.evtick(&["experiment", "s.toml", "--format", "csv"]).exits(0).complains_of(&["Agent"]);
    assert_mentions(&done.stdout, &["last,1,300,"]);
}
