//! `--speed` and live input. The logic of pacing is tested on a paused clock, in the runtime.

mod common;
mod running;

use std::time::{Duration, Instant};

use common::story;
use running::{Process, call, chart, room};

#[test]
fn a_paced_run_is_never_early_and_gives_the_same_records() {
    let (folder, began) = (room(), Instant::now());
    let paced = call(&folder, "run room.xml --format jsonl --speed 20").exits(0);
    assert!(began.elapsed() >= Duration::from_millis(300));
    assert_eq!(paced.records(), folder.run(&["room.xml"]));
}

#[test]
fn falling_behind_is_reported() {
    let command = "run room.xml --set beats=Infinity --format jsonl --until 5000 --speed 1e12";
    let folder = room();
    let mut run = Process::start(&folder, command);
    run.await_record("output", "clock");
    // Nobody reads the pipe, so the run is held up for at least this long.
    std::thread::sleep(Duration::from_millis(100));
    run.finish().exits(0).complains_of(&["fell behind", "worst lag"]);
}

#[test]
fn another_program_can_sit_in_the_loop_and_the_log_keeps_its_messages() {
    let folder = room();
    let mut run = Process::start(&folder, "run lamp.scxml --input - --speed 100 --format jsonl --log live.evlog");
    run.await_record("init", "");
    std::thread::sleep(Duration::from_millis(50));
    run.send("{\"port\": \"flip\", \"value\": {\"by\": \"hand\"}}\n");
    let first = run.await_record("output", "");
    assert!(first["value"]["by"] == "hand" && first["t"].as_f64().unwrap() > 0.0, "{first}");
    run.send("flip\nflip 7\n");
    assert_eq!(run.await_record("output", "")["value"], 7);
    let done = run.finish().exits(0);
    assert_eq!(done.records().pop().unwrap()["reason"], "passive");
    assert_eq!(call(&folder, "replay live.evlog --format jsonl").exits(0).stdout, done.stdout);
}

#[test]
fn messages_in_one_step_of_a_coarse_clock_replay_in_their_own_cycles() {
    let folder = room();
    let command = "run lamp.scxml --input - --speed 1 --resolution 1000 --format jsonl --log live.evlog";
    let mut run = Process::start(&folder, command);
    // A message that came before the lamp had answered the last would make a confluent transition.
    for reaction in ["output", "external", "output"] {
        run.send("flip 1\n");
        run.await_record(reaction, "");
    }
    let done = run.finish().exits(0);
    assert_eq!(call(&folder, "replay live.evlog --format jsonl").exits(0).stdout, done.stdout);
}

#[test]
fn bad_lines_are_reported_and_the_run_goes_on() {
    let folder = room();
    let mut run = Process::start(&folder, "run lamp.scxml --input - --speed 1 --format jsonl");
    run.send([&b"{\"port\": \nflop\n\xff\xfe\n\n"[..], &vec![b'x'; 2 << 20], b"\nflip 1\r\n"].concat());
    let words = ["<stdin>:1:", "<stdin>:2:", "did you mean `flip`", "<stdin>:3:", "UTF-8", "<stdin>:5:", "longer"];
    let records = run.finish().exits(0).complains_of(&words).records();
    assert_eq!(story(&records, "").last().unwrap().1, "on");
}

#[test]
fn stray_text_is_no_event_of_a_chart_without_ports() {
    let folder = room();
    folder.write("open.scxml", chart(r#"<state id="a"><transition event="go" target="b"/></state><state id="b"/>"#));
    let mut run = Process::start(&folder, "run open.scxml --input - --speed 1 --format jsonl");
    run.send("Traceback (most recent call last)\ngo.now\n");
    let records = run.finish().exits(0).complains_of(&["<stdin>:1:"]).records();
    assert_eq!(story(&records, "").into_iter().map(|(_, state)| state).collect::<Vec<_>>(), ["a", "b"]);
}

#[test]
fn a_live_line_can_ask_for_a_time() {
    let folder = room();
    let mut run = Process::start(&folder, "run lamp.scxml --input - --speed 1 --resolution 1ms --format jsonl");
    run.await_record("init", "");
    std::thread::sleep(Duration::from_millis(20));
    run.send("{\"time\": 0, \"port\": \"flip\"}\n");
    assert!(run.await_record("external", "")["t"].as_f64().unwrap() > 0.0);
    run.finish().exits(0).complains_of(&["is past"]);
}

#[test]
fn live_input_alone_runs_in_real_time_and_ends_at_until() {
    let done = Process::start(&room(), "run lamp.scxml --input - --until 0.1 --format jsonl").wait().exits(0);
    assert_eq!(done.complains_of(&["real time"]).records().pop().unwrap()["t"], 0.1);
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_wait() {
    let folder = room();
    let mut run = Process::start(&folder, "run room.xml --speed 1e-9 --format jsonl --log run.evlog");
    run.await_record("init", "clock");
    run.press_ctrl_c();
    let done = run.wait().exits(0);
    assert_eq!(done.records().pop().unwrap()["reason"], "stopped");
    assert_eq!(call(&folder, "replay run.evlog --format jsonl").exits(0).stdout, done.stdout);
}
