//! `--log` and `evtick replay`.

mod common;
mod running;

use common::{Scratch, outputs, story};
use running::{LAMP, Process, call, chart, room};

const NOISY: &str = "run room.xml --set noisy=true --set beats=40 --seed 9 --input in.csv";

/// A room with the log `run.evlog` of the command [`NOISY`].
fn logged_room() -> Scratch {
    let folder = room();
    folder.write("in.csv", "time,port,value\n3,switch,1\n30,switch,2\n31,switch,3\n");
    call(&folder, &format!("{NOISY} --quiet --log run.evlog")).exits(0);
    folder
}

fn log_of(folder: &Scratch) -> Vec<u8> {
    std::fs::read(folder.path().join("run.evlog")).unwrap()
}

#[test]
fn a_replay_needs_only_the_log_and_can_show_more_than_the_run_did() {
    let (folder, elsewhere) = (logged_room(), Scratch::with(&[("lamp.scxml", "not the lamp")]));
    elsewhere.write("run.evlog", log_of(&folder));
    for view in ["--format text", "--vars", "--signals", "--only lamp[1]", "--until 30", "--quiet", "--explain"] {
        let replayed = call(&elsewhere, &format!("replay run.evlog {view}")).exits(0);
        assert_eq!(replayed.stdout, call(&folder, &format!("{NOISY} {view}")).stdout, "{view}");
    }
}

#[test]
fn from_and_speed_show_a_stretch_of_the_run() {
    let folder = logged_room();
    let mut expected = call(&folder, &format!("{NOISY} --until 31 --format jsonl")).records();
    expected.retain(|record| record["t"].as_f64().unwrap() >= 30.0);
    let stretch = "replay run.evlog --from 30 --until 31 --format jsonl";
    assert_eq!(call(&folder, stretch).exits(0).records(), expected);
    assert_eq!(call(&folder, &format!("{stretch} --speed 10")).exits(0).records(), expected);
    assert!(call(&folder, "replay run.evlog --from 30 --until 30 --only lamp[1]").stdout.contains("on → off"));
    call(&folder, "replay run.evlog --from 2 --until 1").exits(2);
}

#[test]
fn a_file_that_a_chart_reads_as_it_runs_is_in_the_log() {
    let parent = r#"<state id="a"><transition ev:after="1" target="b"/></state>
        <state id="b"><invoke srcexpr="'chi' + 'ld.scxml'"/><transition event="done.invoke" target="c"/></state>
        <state id="c"/>"#;
    let folder = Scratch::with(&[("parent.scxml", &chart(parent)), ("child.scxml", &chart("<final id='f'/>"))]);
    let first = call(&folder, "run parent.scxml --format jsonl --log run.evlog").exits(0);
    assert_eq!(story(&first.records(), "").pop().unwrap().1, "c");
    std::fs::remove_file(folder.path().join("child.scxml")).unwrap();
    assert_eq!(call(&folder, "replay run.evlog --format jsonl").exits(0).stdout, first.stdout);
}

#[test]
fn a_failed_run_fails_alike_in_its_replay() {
    let folder = room();
    for cause in ["--set gap=-2", "--set gap=0 --set beats=99 --max-cycles 20", "--set gap=4e9 --threads 2"] {
        let first = call(&folder, &format!("run room.xml {cause} --log run.evlog")).exits(1);
        let replayed = call(&folder, "replay run.evlog").exits(1);
        assert_eq!((replayed.stdout, replayed.stderr), (first.stdout, first.stderr));
    }
}

#[test]
fn a_killed_run_replays_all_that_it_had_printed() {
    let folder = room();
    let mut run = Process::start(&folder, "run lamp.scxml --input - --speed 1 --format jsonl --log run.evlog");
    run.send("flip 5\n");
    run.await_record("internal", "");
    run.kill();
    let replayed = call(&folder, "replay run.evlog --format jsonl");
    assert_eq!(replayed.exits(2).complains_of(&["run.evlog", "end is missing"]).stdout, run.finish().stdout);
}

#[test]
fn damage_is_named_and_nothing_false_is_printed() {
    let folder = logged_room();
    let (whole, truth) = (log_of(&folder), call(&folder, "replay run.evlog --format jsonl").exits(0).stdout);
    let mut flipped = whole.clone();
    flipped[whole.len() - 3] ^= 1;
    let longer = [&whole[..], b"\n"].concat();
    for damaged in [&whole[..0], &whole[..10], &whole[..200], &whole[..whole.len() - 1], &flipped, &longer, b"<scxml/>"]
    {
        folder.write("bad.evlog", damaged);
        let replayed = call(&folder, "replay bad.evlog --format jsonl").exits(2).complains_of(&["bad.evlog"]);
        assert!(truth.starts_with(&replayed.stdout) && !replayed.stdout.contains("\"end\""));
    }
}

#[test]
fn a_log_that_cannot_be_written_is_named_and_an_invalid_model_leaves_the_old_one() {
    let folder = logged_room();
    call(&folder, "run room.xml --log nowhere/run.evlog").exits(2).complains_of(&["nowhere/run.evlog"]);
    call(&folder, "run room.xml --input in.csv --log in.csv").exits(2).complains_of(&["overwrite"]);
    let old = log_of(&folder);
    call(&folder, "run room.xml --set nothing=1 --log run.evlog").exits(2);
    assert_eq!(log_of(&folder), old);
    call(&folder, "run run.evlog").exits(2).complains_of(&["evtick replay run.evlog"]);
}

#[test]
fn an_edited_model_is_compared_with_the_log() {
    let folder = logged_room();
    let compare = |options: &str| call(&folder, &format!("replay run.evlog --model room.xml {options}"));
    compare("--vars").exits(0).complains_of(&["the same"]);
    folder.write("lamp.scxml", chart(&LAMP.replace("!== 0", "!== 3 || sim.path == 'lamp[0]'")));
    let sides = ["at time 31", r#"logged: {"kind":"external""#, r#""state":["on"]"#, "edited: ", r#""state":["off"]"#];
    let agreed = compare("--format jsonl").exits(1).complains_of(&sides).records();
    assert!(agreed.last().unwrap()["t"].as_f64().unwrap() <= 31.0);
    compare("--quiet").exits(1);
    compare("--only clock").exits(0);
    compare("--until 30").exits(0);
}

#[test]
fn an_edited_model_that_does_more_or_less_or_fails_differs() {
    let waits = |rest: &str| chart(&format!(r#"<state id="a"><transition ev:after="1" target="b"/></state>{rest}"#));
    let folder = Scratch::with(&[
        ("short.scxml", &waits("<state id='b'/>")),
        ("failing.scxml", &waits("<state id='b'><onentry><ev:assert cond='false'/></onentry></state>")),
        ("stopping.scxml", &chart("<state id='a'><onentry><ev:sleep for='1'/><ev:stop/></onentry></state>")),
    ]);
    let compare = |logged: &str, edited: &str| {
        call(&folder, &format!("run {logged}.scxml --log run.evlog"));
        call(&folder, &format!("replay run.evlog --model {edited}.scxml")).exits(1)
    };
    compare("short", "stopping").complains_of(&["edited: nothing more"]);
    compare("stopping", "short").complains_of(&["logged: nothing more"]);
    compare("short", "failing").complains_of(&["edited: the error below", "failing.scxml:1"]);
    compare("failing", "short").complains_of(&["logged: nothing more"]);
}

/// Logs that users have must go on replaying, so this file is never written again.
#[test]
fn a_log_of_format_1_replays() {
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/running/format-1.evlog");
    let folder = logged_room();
    let records = folder.evtick(&["replay", fixture, "--format", "jsonl"]).exits(0).records();
    assert_eq!(outputs(&records, "clock").len(), 40);
    assert_eq!(outputs(&records, "lamp[1]"), [(3.0, "lit", &1.into()), (31.0, "lit", &3.into())]);
}

/// The first release gave `{}` for a spread string, and took the first of two attributes of one name.
#[test]
fn a_log_that_touched_a_corrected_fault_names_the_release_that_wrote_it() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/compatibility/releases/0.1.0/stored");
    for (log, status, trouble) in [("spread", 1, "diverges"), ("twice", 2, "given twice")] {
        for command in ["replay", "report"] {
            let done = common::evtick(&[command, &format!("{stored}/{log}.evlog")]).exits(status);
            let said = done.stderr.split_whitespace().filter(|word| *word != "│").collect::<Vec<_>>().join(" ");
            assert!([trouble, "evtick 0.1.0 wrote the log", "corrected"].iter().all(|it| said.contains(it)), "{said}");
            assert!(!said.contains("edited"), "{said}");
        }
    }
}
