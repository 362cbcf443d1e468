//! The examples and the manual do what they say.

mod common;
#[cfg(unix)]
mod manual;
mod theory;

use common::{evtick, outputs, run, story};
use serde_json::json;

#[test]
fn the_transducer_measures_three_jobs_and_stops_the_run() {
    // Jobs come at 3, 6 and 9, and are solved at 8, 13 and 18.
    let records = run(&["examples/gpt/gpt.xml"]);
    assert_eq!(outputs(&records, ""), [(18.0, "report", &json!({"jobs": 3, "turnaround": 7}))]);
    assert_eq!(records.last().unwrap()["reason"], "stopped");
}

#[test]
fn the_button_cuts_the_main_roads_green_short() {
    let records = run(&["examples/crossing/crossing.xml", "--input", "examples/crossing/buttons.csv", "--until", "35"]);
    let tell = |light| story(&records, light).iter().map(|(time, state)| format!("{time} {state}")).collect::<Vec<_>>();
    assert_eq!(tell("main"), ["0 green", "12 amber", "15 red", "30 waiting", "32 green"]);
    assert_eq!(tell("side"), ["0 red", "15 waiting", "17 green", "27 amber", "30 red"]);
}

#[test]
fn the_alternating_bit_protocol_delivers_each_message_once_and_in_order() {
    for seed in ["1", "2", "3"] {
        let records = run(&["examples/alternating-bit/protocol.xml", "--set", "messages=20", "--seed", seed]);
        let delivered: Vec<u64> = outputs(&records, "").iter().map(|sent| sent.2.as_u64().unwrap()).collect();
        assert_eq!(delivered, (1..=20).collect::<Vec<_>>());
        assert!(records.iter().any(|record| record["label"] == "lost"));
        assert_eq!(story(&records, "sender").last().unwrap().1, "finished");
    }
}

#[test]
fn the_pool_grows_with_its_queue_and_shrinks_again() {
    // Five jobs hire three servers, which take a second to start and ten for each job.
    let records = run(&["examples/pool/pool.xml", "--input", "examples/pool/jobs.csv"]);
    let times =
        |kind| -> Vec<f64> { records.iter().filter(|r| r["kind"] == kind).map(|r| r["t"].as_f64().unwrap()).collect() };
    assert_eq!(times("join"), [0.0, 0.0, 0.0, 50.0]);
    assert_eq!(times("leave"), [11.0, 21.0, 21.0, 61.0]);
    assert_eq!(
        outputs(&records, "").iter().map(|sent| sent.0).collect::<Vec<_>>(),
        [11.0, 11.0, 11.0, 21.0, 21.0, 61.0]
    );
}

#[path = "../examples/mixed.rs"]
#[expect(dead_code, reason = "the example has a main")]
mod mixed;

#[test]
fn a_hand_written_atomic_feeds_a_chart() {
    // Jobs come at 1, 3, 7 and 15, and take 3 each.
    assert_eq!(mixed::solving_times().unwrap(), [4.0, 7.0, 10.0, 18.0]);
}

#[test]
fn every_scenario_passes() {
    evtick(&["test", "examples"]).exits(0);
}

#[test]
fn the_kettle_boils_and_switches_off() {
    let records = run(&["examples/kettle.scxml"]);
    assert_eq!(story(&records, "")[1..], [(90.0, "boiling".to_owned()), (95.0, "off".to_owned())]);
}
