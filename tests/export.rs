//! `evtick export`.

mod common;

use common::{Scratch, evtick};

const CROSSING: &str = "examples/formal/crossing/model.xml";

#[test]
fn each_format_is_written_to_standard_output() {
    for (format, words) in [
        ("markdown", "IC = {((fast, out), (join, in1))"),
        ("latex", "\\end{document}"),
        ("xdevs", "class JoinedGenerators(Coupled):"),
        ("routing", "<dest inport=\"in2\">join</dest>"),
        ("tree", "<GlobalTime>17</GlobalTime>"),
    ] {
        let text = evtick(&["export", "examples/formal/join.xml", "--to", format]).exits(0).stdout;
        assert!(text.contains(words), "no `{words}` in:\n{text}");
    }
}

#[test]
fn a_log_gives_the_tree_that_its_model_gives() {
    let scratch = Scratch::with(&[]);
    let log = scratch.path().join("run.log");
    evtick(&["run", CROSSING, "--until", "100", "--log", log.to_str().unwrap()]).exits(0);
    let of_model = evtick(&["export", CROSSING, "--to", "tree", "--until", "41"]).exits(0).stdout;
    assert!(of_model.contains("<GlobalTime>41</GlobalTime>"));
    assert_eq!(scratch.evtick(&["export", "run.log", "--to", "tree", "--at", "41"]).exits(0).stdout, of_model);
}

#[test]
fn the_routing_map_follows_the_parts_that_have_joined() {
    let pool = ["export", "examples/pool/pool.xml", "--input", "examples/pool/jobs.csv", "--to"];
    let simulators = |rest: &[&str]| evtick(&[&pool, rest].concat()).exits(0).stdout.matches("<Simulator").count();
    assert!(simulators(&["routing", "--at", "2"]) > simulators(&["routing"]));
    assert!(simulators(&["tree"]) >= simulators(&["routing", "--at", "2"]));
}

#[test]
fn a_tree_of_an_endless_run_needs_a_time() {
    evtick(&["export", CROSSING, "--to", "tree"]).exits(2).complains_of(&["--until"]);
}

#[test]
fn a_refusal_names_the_chart_and_writes_no_file() {
    let scratch = Scratch::with(&[("chart.scxml", include_str!("../examples/formal/queue/chart.scxml"))]);
    let refused = scratch.evtick(&["export", "chart.scxml", "--to", "xdevs", "-o", "model.py"]);
    refused.exits(2).complains_of(&["statechart", "QueueProcessor"]);
    assert!(!scratch.path().join("model.py").exists());
}

#[test]
fn the_model_is_not_overwritten() {
    let text = include_str!("../examples/formal/switch.xml");
    let scratch = Scratch::with(&[("switch.xml", text)]);
    scratch
        .evtick(&["export", "switch.xml", "--to", "latex", "-o", "./switch.xml"])
        .exits(2)
        .complains_of(&["overwrite"]);
    assert_eq!(std::fs::read_to_string(scratch.path().join("switch.xml")).unwrap(), text);
}
