//! Formal atomic models and XML-DEVS on the command line.

mod common;

use common::{Scratch, evtick, outputs, run, story};
use serde_json::json;

#[test]
fn the_switch_delays_each_value_by_its_processing_time() {
    let records = run(&["examples/formal/switch.xml", "--input", "examples/formal/switch.csv"]);
    let (zero, one) = (json!(0), json!(1));
    assert_eq!(
        outputs(&records, ""),
        [(15.85, "out", &one), (35.85, "out1", &zero), (55.85, "out1", &one), (75.85, "out", &zero)]
    );
}

#[test]
fn quickjs_gives_the_same_records() {
    for model in ["examples/formal/network-switch.toml", "tests/xdevs/expressions.xml"] {
        assert_eq!(run(&[model, "--vars"]), run(&[model, "--vars", "--quickjs"]));
    }
}

#[test]
fn an_input_outside_its_set_is_refused() {
    let scratch = Scratch::with(&[
        ("switch.xml", include_str!("../examples/formal/switch.xml")),
        ("in.csv", "time,port,value\n0,in,7"),
    ]);
    scratch.evtick(&["run", "switch.xml", "--input", "in.csv"]).exits(2).complains_of(&["7", "`V`"]);
}

#[test]
fn a_negative_time_advance_stops_the_run() {
    let arguments = ["run", "examples/formal/generator.xml", "--set", "period=-2"];
    evtick(&arguments).exits(1).complains_of(&["-2", "generator.xml:18"]);
}

#[test]
fn the_crossing_starts_from_the_initialisation_file_beside_it() {
    let records = run(&["examples/formal/crossing/model.xml", "--until", "20"]);
    let east = [(0.0, "Green"), (10.0, "Yellow"), (10.0, "Yellow"), (15.0, "Red"), (19.0, "Green")];
    assert_eq!(story(&records, "Street2.TrafficLightEast"), east.map(|(time, state)| (time, state.to_owned())));
}

#[test]
fn the_scenarios_of_the_examples_pass() {
    evtick(&["test", "examples/formal"]).exits(0);
}
