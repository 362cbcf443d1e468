//! `evtick verify`, and its examples.

use serde_json::Value;

use crate::assert_mentions;
use crate::common::{Scratch, evtick};

const CROSSING: &str = "examples/level-crossing/safety.toml";
const COMMIT: &str = "examples/two-phase-commit/agreement.toml";

fn report(args: &[&str], status: i32) -> Value {
    evtick(&[&["verify", "--format", "json"], args].concat()).exits(status).records().remove(0)
}

#[test]
fn two_phase_commit_has_the_states_of_its_closed_form() {
    // Each manager is in one of 4 cases while votes are collected, of 6 after an abort, and of 2 after a commit.
    for (scenario, managers) in [(COMMIT, 3), ("benches/models/commit.toml", 5)] {
        let report = report(&[scenario, "--set", &format!("managers={managers}")], 0);
        assert_eq!(report["states"], [4u64, 6, 2].iter().map(|cases| cases.pow(managers)).sum::<u64>());
        assert_eq!(report["verdict"], "holds");
    }
}

#[test]
fn retransmission_needs_a_timeout_that_outlasts_a_round_trip() {
    let scenario = "examples/retransmission/delivery.toml";
    report(&[scenario], 0);
    assert_eq!(
        report(&[scenario, "--set", "timeout=3", "--set", "tries=2", "--max-states", "1000"], 1)["points"][0]["checks"]
            [2]["verdict"],
        "fails"
    );
}

#[test]
fn a_failing_run_is_a_log_like_any_other() {
    let scratch = Scratch::with(&[]);
    let [log, junit] = ["failure.evlog", "junit.xml"].map(|name| scratch.path().join(name).display().to_string());
    let report =
        report(&[CROSSING, "--set", "warning=16.999", "--set", "tracks=1", "--log", &log, "--junit", &junit], 1);
    assert_mentions(
        &crate::read(&scratch, "junit.xml"),
        &[r#"tests="4" failures="1" errors="0""#, "gate is in lowering"],
    );

    let replayed = |flags: &[&str]| {
        scratch.evtick(&[&["replay", "failure.evlog", "--format", "jsonl"], flags].concat()).exits(0).records()
    };
    for records in [replayed(&[]), replayed(&["--signals"])] {
        let latest = |part| crate::common::story(&records, part).pop().unwrap();
        assert_eq!(
            latest("train[0]"),
            (report["points"][0]["checks"][2]["run"]["time"].as_f64().unwrap(), "crossing".into())
        );
        assert_eq!(latest("gate").1, "lowering");
    }
    scratch.evtick(&["report", "failure.evlog", "-o", "failure.html"]).exits(0);
}

#[test]
fn a_search_that_meets_a_limit_does_not_say_that_anything_holds() {
    let scratch = Scratch::with(&[]);
    let junit = scratch.path().join("junit.xml").display().to_string();
    for [flag, limit] in [["--max-states", "20"], ["--max-memory", "1K"], ["--max-time", "0"]] {
        let done = evtick(&["verify", COMMIT, flag, limit, "--junit", &junit]).exits(3).complains_of(&[flag]);
        assert!(!done.stdout.contains("holds") && !done.stdout.contains("  ok"), "{}", done.stdout);
        assert_mentions(&crate::read(&scratch, "junit.xml"), &[r#"tests="3" failures="0" errors="3""#]);
    }
}

#[test]
fn each_point_of_a_sweep_is_verified() {
    let chart = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">
        <datamodel><data id="sides" expr="6"/></datamodel>
        <state id="s"><onentry><ev:assert cond="rand.integer(1, sides) != 7"/></onentry></state></scxml>"#;
    let scratch = Scratch::with(&[("die.scxml", chart), ("die.toml", "model = 'die.scxml'\nsweep.sides = [6, 8]")]);
    let report =
        scratch.evtick(&["verify", "die.toml", "--format", "json", "--log", "die.evlog"]).exits(1).records().remove(0);
    assert_eq!([0, 1].map(|point| report["points"][point]["verdict"].clone()), ["holds", "fails"]);
    scratch.evtick(&["replay", "die.evlog"]).exits(1).complains_of(&["assertion failed"]);
}
