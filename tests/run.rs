//! `evtick run`: its options, its trace, and the ways in which it ends.

mod common;
#[path = "running/files.rs"]
mod files;
mod running;
mod saving;

use common::{Scratch, outputs, story};
use running::{Process, call, chart, room};
use serde_json::{Value, json};

fn models(records: &[Value]) -> Vec<&str> {
    let mut models: Vec<&str> = records.iter().filter_map(|record| record["model"].as_str()).collect();
    models.sort_unstable();
    models.dedup();
    models
}

#[test]
fn the_trace_tells_who_went_from_where_to_where() {
    let expected = "\
time       model    kind      state            what happens
   0       clock    init      ticking
   0       lamp[0]  init      off
   0       lamp[1]  init      off
   1.5     clock    internal  ticking          sends beat 1
   1.5     lamp[0]  external  off → on         gets  flip 1
   1.5 #1  lamp[0]  internal  on               sends lit 1
   1.5 #1  Room     output                     sends lit 1
   3       clock    internal  ticking → spent  sends beat 2
   3       lamp[0]  external  on → off         gets  flip 2

Ended at time 3: every model is passive.
5 transitions (3 internal, 2 external, 0 confluent), 2 messages delivered
";
    assert_eq!(call(&room(), "run room.xml --set gap=1.5 --set beats=1+1").exits(0).stdout, expected);
}

#[test]
fn the_trace_shows_variables_as_they_change() {
    let trace = call(&room(), "run clock.scxml --vars --until 3").exits(0).stdout;
    assert_eq!((trace.matches("sets  gap = 2").count(), trace.matches("sets  n = ").count()), (1, 2), "{trace}");
    assert!(trace.contains("Ran until time 3; the last transition was at 2.") && trace.ends_with("n = 1\n"), "{trace}");
}

/// Three tokens come at once to an action that takes 2 and has one waiting place: one is lost, and one waits for 2.
#[test]
fn the_summary_has_the_statistics_of_activity_nodes() {
    let activity = r#"<activity xmlns="urn:evtick:1" name="Shop"><in name="job"/><in name="never"/><out name="done"/>
        <action name="serve" time="2" queue="1"/><join name="pair"/>
        <flow from="job" to="serve"/><flow from="serve" to="pair"/><flow from="never" to="pair"/>
        <flow from="pair" to="done"/></activity>"#;
    let folder = Scratch::with(&[("shop.xml", activity), ("in.csv", "time,port\n0,job\n0,job\n0,job\n")]);
    let done = call(&folder, "run shop.xml --input in.csv --until 8 --quiet").exits(0);
    let summary = done.complains_of(&["2 tokens stuck at `pair`"]).stdout;
    let row: Vec<&str> = summary.lines().find(|line| line.starts_with("serve")).unwrap().split_whitespace().collect();
    assert_eq!(row, ["serve", "3", "2", "1", "0.25", "50.0%", "1", "0.25", "1"]);
    assert!(summary.ends_with("Shop: processing time 4, control time 0\n"), "{summary}");
}

#[test]
fn text_from_a_model_cannot_reach_the_terminal() {
    let noisy = chart(r#"<state id="s"><onentry><log label="a" expr="'\u001b[2J\r\u009b\u202e'"/></onentry></state>"#);
    let trace = call(&Scratch::with(&[("noisy.scxml", &noisy)]), "run noisy.scxml").exits(0).stdout;
    assert!(trace.contains(r"logs  a: \u{1b}[2J\r\u{9b}\u{202e}"), "{trace}");
}

#[test]
fn colour_can_be_forced_and_refused() {
    let folder = room();
    let is_coloured = |variables: &[(&str, &str)]| {
        let mut evtick = std::process::Command::new(env!("CARGO_BIN_EXE_evtick"));
        evtick.current_dir(folder.path()).args(["run", "room.xml"]).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        evtick.envs(variables.iter().copied()).output().unwrap().stdout.contains(&0x1b)
    };
    assert!(is_coloured(&[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured(&[]) && !is_coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn only_picks_parts_and_arrays() {
    let folder = room();
    assert_eq!(models(&folder.run(&["room.xml", "--only", "lamp"])), ["lamp[0]", "lamp[1]"]);
    assert_eq!(models(&folder.run(&["room.xml", "--only", "lamp[1]", "--only", "."])), ["", "lamp[1]"]);
    call(&folder, "run room.xml --only clokc").exits(2).complains_of(&["did you mean `clock`"]);
    call(&folder, "run room.xml --only lam").exits(2).complains_of(&["did you mean `lamp`"]);
    folder
        .write("house.xml", r#"<coupled xmlns="urn:evtick:1"><part name="room" src="room.xml" count="2"/></coupled>"#);
    let inside = ["room[1].clock", "room[1].lamp[0]", "room[1].lamp[1]"];
    assert_eq!(models(&folder.run(&["house.xml", "--only", "room[1]"])), inside);
}

#[test]
fn quiet_prints_the_same_end_record_and_still_warns() {
    let folder = room();
    let whole = folder.run(&["room.xml", "--vars"]);
    assert_eq!(folder.run(&["room.xml", "--vars", "--quiet"]), whole[whole.len() - 1..]);
    folder.write("slip.scxml", chart(r#"<state id="s"><onentry><log expr="null.x"/></onentry></state>"#));
    call(&folder, "run slip.scxml --quiet").exits(0).complains_of(&["slip.scxml:1", "at time 0"]);
}

#[test]
fn explain_names_the_false_guard() {
    let folder = room();
    folder.write("in.csv", "time,port,value\n1,flip,0\n");
    let trace = call(&folder, "run lamp.scxml --input in.csv --explain").exits(0).stdout;
    assert!(trace.contains("ignores flip") && trace.contains("_event.data !== 0"), "{trace}");
    let records = folder.run(&["lamp.scxml", "--input", "in.csv", "--explain"]);
    assert!(records.iter().any(|record| record["kind"] == "explain" && record["event"] == "flip"));
}

#[test]
fn signals_and_threads_need_the_protocol_engine() {
    let folder = room();
    let trace = call(&folder, "run room.xml --signals").exits(0).stdout;
    assert!(["evTick", "evSleep", "evMsg", "evAck"].iter().all(|signal| trace.contains(signal)), "{trace}");
    assert_eq!(call(&folder, "run room.xml --threads 3").exits(0).stdout, call(&folder, "run room.xml").stdout);
    call(&folder, "run room.xml --signals --engine flat").exits(2).complains_of(&["--signals"]);
    call(&folder, "run room.xml --threads 2 --engine flat").exits(2).complains_of(&["--threads"]);
}

#[test]
fn options_override_a_scenario() {
    let folder = room();
    let scenario =
        "model = 'room.xml'\nuntil = 5\nseed = 4\n[sweep]\ngap = [1, 3]\n[[input]]\nat = 0.5\nport = 'switch'";
    folder.write("room.toml", scenario);
    folder.write("in.csv", "time,port\n250ms,switch\n");
    let beats = |args: &[&str]| -> Vec<f64> {
        outputs(&folder.run(&[&["room.toml"], args].concat()), "clock").iter().map(|output| output.0).collect()
    };
    assert_eq!(beats(&[]), [1.0, 2.0, 3.0]);
    assert_eq!(beats(&["--point", "1"]), [3.0]);
    assert_eq!(beats(&["--set", "gap=4", "--until", "8"]), [4.0, 8.0]);
    assert_eq!(beats(&["--set", "gap=1.4", "--resolution", "1"]), [1.0, 2.0, 3.0]);
    let noisy = |extra: &[&str]| beats(&[&["--set", "noisy=true", "--until", "1000"], extra].concat());
    assert_eq!(noisy(&[]), noisy(&["--seed", "4"]));
    assert!(noisy(&[]) != noisy(&["--seed", "5"]) && noisy(&[]) != noisy(&["--replication", "1"]));
    assert_eq!(story(&folder.run(&["room.toml", "--input", "in.csv"]), "lamp[1]")[1], (0.25, "on".into()));
    call(&folder, "run room.toml").exits(0).complains_of(&["first point, gap=1"]);
}

#[test]
fn a_table_on_standard_input_is_an_input_file() {
    let folder = room();
    folder.write("in.csv", "time,port,value\n5000,flip,2\n0,flip,1\n");
    let mut run = Process::start(&folder, "run lamp.scxml --input - --format jsonl");
    run.send(std::fs::read(folder.path().join("in.csv")).unwrap());
    assert_eq!(run.finish().exits(0).records(), folder.run(&["lamp.scxml", "--input", "in.csv"]));
}

#[test]
fn wrong_usage_is_explained() {
    let folder = room();
    for (options, words) in [
        ("--set gap", "NAME=EXPR"),
        ("--set gap=slow", "gap='slow'"),
        ("--set gpa=1", "did you mean `gap`"),
        ("--until -1", "--until"),
        ("--until 1e30", "--resolution"),
        ("--speed 0", "above 0"),
        ("--resolution 0", "resolution"),
        ("--max-cycles 0", "from 1"),
        ("--point 1", "needs a scenario"),
        ("--input none.csv", "none.csv"),
        ("--log clock.scxml", "clock.scxml"),
    ] {
        call(&folder, &format!("run room.xml {options}")).exits(2).complains_of(&[words]);
    }
}

#[test]
fn limits_can_be_set() {
    let folder = room();
    call(&folder, "run room.xml --set gap=0 --set beats=50 --max-cycles 1e2 --max-script-memory 64MiB").exits(0);
    let stuck = call(&folder, "run room.xml --set gap=0 --set beats=50 --max-cycles 10 --format jsonl").exits(1);
    let last = stuck.complains_of(&["10 cycles", "clock"]).records().pop().unwrap();
    assert_eq!(last["cycle"], 9, "all before the failure is printed, and no end record");
    let script = "<state id='s'><onentry><script>for (var i = 0; i &lt; 1e5; i++) {}</script></onentry></state>";
    folder.write("loop.scxml", chart(script));
    call(&folder, "run loop.scxml --quickjs").exits(0);
    call(&folder, "run loop.scxml --max-script-steps 100").exits(1);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = room();
    let mut run = Process::start(&folder, "run room.xml --set beats=Infinity --format jsonl --log run.evlog");
    run.await_record("output", "clock");
    run.close_stdout();
    assert_eq!(run.finish().exits(0).stderr, "");
    assert_eq!(call(&folder, "replay run.evlog --quiet --format jsonl").exits(0).records()[0]["reason"], "stopped");
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_the_run_with_a_summary_and_a_whole_log() {
    let folder = room();
    let mut run = Process::start(&folder, "run room.xml --set beats=Infinity --format jsonl --log run.evlog");
    run.await_record("output", "clock");
    run.press_ctrl_c();
    let done = run.finish().exits(0);
    assert_eq!(done.records().pop().unwrap()["reason"], json!("stopped"));
    assert_eq!(call(&folder, "replay run.evlog --format jsonl").exits(0).stdout, done.stdout);
}

#[test]
fn an_input_without_messages_gives_a_warning() {
    let scratch = Scratch::with(&[("none.csv", "time,port\n")]);
    scratch
        .evtick(&["run", "lib:delay", "--input", "none.csv"])
        .exits(0)
        .complains_of(&["`none.csv` holds no messages"]);
    scratch.evtick(&["run", "lib:delay", "--input", "-"]).exits(0).complains_of(&["`<stdin>` holds no messages"]);
}
