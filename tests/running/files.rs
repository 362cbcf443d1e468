//! What the commands do to the files around them, and what they let reach a terminal.

use std::fs;

use serde_json::Value;

use crate::common::Scratch;

const OPENING: &str = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0""#;
const FUSE: &str = r#"<atomic xmlns="urn:evtick:1" name="Fuse"></atomic>"#;

fn chart(content: &str) -> String {
    format!("{OPENING} name=\"M\">{content}</scxml>")
}

fn echo() -> String {
    chart(r#"<state id="s"><transition event="*"/></state>"#)
}

fn writers() -> Vec<Vec<&'static str>> {
    let formats = ["markdown", "latex", "xdevs", "routing", "tree", "plantuml", "mermaid", "dot", "vcd", "perfetto"];
    let exports = formats.map(|format| vec!["export", "fuse.xml", "--to", format, "-o"]);
    let others = [vec!["draw", "fuse.xml", "-o"], vec!["report", "fuse.xml", "-o"], vec!["run", "fuse.xml", "--log"]];
    exports.into_iter().chain(others).collect()
}

#[test]
fn an_output_replaces_only_its_own_kind() {
    let (echo, writers) = (echo(), writers());
    let precious = [
        ("a.scxml", echo.as_str()),
        ("a.toml", "model = 'a.scxml'"),
        ("a.puml", "@startuml\nhide empty description\n[*] --> A\n@enduml\n"),
        ("a.md", "# Notes\n\nMine.\n"),
    ];
    let scratch = Scratch::with(&[&precious[..], &[("fuse.xml", FUSE)]].concat());
    let read = |name: &str| fs::read(scratch.path().join(name)).unwrap();
    for (number, command) in writers.iter().enumerate() {
        let write = |more: &[&str]| scratch.evtick(&[&command[..], more].concat());
        for (name, text) in precious {
            write(&[name]).exits(2).complains_of(&[name, "--force"]);
            assert_eq!(read(name), text.as_bytes(), "{command:?}");
        }
        write(&["fuse.xml"]).exits(2).complains_of(&["which this command reads"]);
        // What the command before has written is of another kind.
        scratch.write("empty", "");
        write(&["empty"]).exits(0);
        write(&["out"]).exits(if number == 0 { 0 } else { 2 });
        write(&["out", "--force"]).exits(0);
        write(&["out"]).exits(0);
    }
    assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), precious.len() + 3, "no draft is left");
}

#[cfg(unix)]
#[test]
fn an_output_keeps_the_mode_and_the_link_of_the_file_that_it_replaces() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let scratch = Scratch::with(&[("fuse.xml", FUSE), ("real", "")]);
    let (real, link) = (scratch.path().join("real"), scratch.path().join("link"));
    symlink("real", &link).unwrap();
    for command in [["draw", "fuse.xml", "-o", "link"], ["run", "fuse.xml", "--log", "link"]] {
        let mode = || real.metadata().unwrap().permissions().mode() & 0o777;
        fs::set_permissions(&real, PermissionsExt::from_mode(0o600)).unwrap();
        fs::write(&real, "").unwrap();
        scratch.evtick(&command).exits(0);
        assert_eq!(mode(), 0o600);
        fs::set_permissions(&real, PermissionsExt::from_mode(0o444)).unwrap();
        scratch.evtick(&command).exits(2).complains_of(&["read-only"]);
        scratch.evtick(&[&command[..], &["--force"]].concat()).exits(0);
        assert!(mode() == 0o444 && link.is_symlink() && real.metadata().unwrap().len() > 0);
    }
}

#[test]
fn a_log_names_what_it_takes_from_outside_the_folder() {
    let model = chart(
        r#"<datamodel><data id="a" src="../note.txt"/><data id="b" src="sub/own.txt"/></datamodel>
        <state id="s"><invoke srcexpr="'../' + 'late.txt'"/></state>"#,
    );
    let scratch = Scratch::with(&[("m/m.scxml", &model), ("note.txt", "1"), ("m/sub/own.txt", "2"), ("late.txt", "3")]);
    let logged = scratch.evtick(&["run", "m/m.scxml", "--log", "a.evlog"]).exits(0);
    assert!(!logged.complains_of(&["copy of `note.txt`", "copy of `late.txt`"]).stderr.contains("own.txt"));
    assert!(!scratch.evtick(&["run", "m/m.scxml"]).stderr.contains("outside"));
}

#[test]
fn no_control_character_of_a_model_reaches_the_terminal() {
    let script = r"throw new Error('bad\rwell \u009b31m \u202e')";
    let state =
        format!(r#"<state id="a&#x9b;"><onentry><script>{script}</script></onentry></state><state id="b&#x9b;"/>"#);
    let scratch = Scratch::with(&[("m.scxml", &format!("{OPENING} name=\"a&#x9b;31m\">{state}</scxml>"))]);
    scratch.write("m.toml", "model = 'm.scxml'");
    for command in [
        &["run", "m.scxml"][..],
        &["check", "-v", "m.scxml"],
        &["check", "--format", "json", "m.scxml"],
        &["test", "m.toml"],
    ] {
        let done = scratch.evtick(command);
        let shown = done.stdout + &done.stderr;
        assert!(!shown.contains(['\r', '\u{9b}', '\u{202e}']) && shown.contains("9b"), "{command:?}: {shown}");
    }
}

#[test]
fn a_variable_and_a_sample_of_one_name_are_two_counters() {
    let model = chart(
        r#"<datamodel><data id="wait" expr="2"/></datamodel>
        <state id="s"><transition ev:after="1" target="t"><ev:observe name="wait" value="2000"/></transition></state>
        <state id="t"/>"#,
    );
    let trace = Scratch::with(&[("m.scxml", &model)]).evtick(&["export", "m.scxml", "--to", "perfetto"]).exits(0);
    let trace: Value = serde_json::from_str(&trace.stdout).unwrap();
    let counts = trace["traceEvents"].as_array().unwrap().iter().filter(|event| event["ph"] == "C");
    let counts: Vec<_> =
        counts.map(|event| (event["name"].as_str().unwrap(), event["args"]["value"].as_f64())).collect();
    assert_eq!(counts, [("M.wait", Some(2.0)), ("M.wait (sample)", Some(2000.0))]);
}

#[test]
fn the_binary_carries_its_notices() {
    let notices = Scratch::with(&[]).evtick(&["licenses"]).exits(0).stdout;
    assert!(["Fabrice Bellard", "cranelift-codegen", "calamine"].iter().all(|words| notices.contains(words)));
}

#[test]
fn flags_say_how_to_read_a_log_from_elsewhere() {
    let log = "Created;Size\n02.03.2026 07:00;1,5\n01.03.2026 08:00;2\n";
    let scratch = Scratch::with(&[("echo.scxml", &echo()), ("log.csv", log)]);
    let command = ["run", "echo.scxml", "--input", "log.csv", "--time-column", "created", "--input-port", "job"];
    scratch.evtick(&command).exits(2).complains_of(&["log.csv:2", "--dates dmy"]);
    scratch.evtick(&[&command[..], &["--dates", "dmy"]].concat()).exits(0).complains_of(&["`Size`", "--fields"]);
    let records = scratch.run(&[&command[1..], &["--dates", "dmy", "--fields", "--start", "2026-03-01"]].concat());
    let size = |record: &Value| Some((record["t"].as_f64()?, record["inputs"][0]["value"]["Size"].as_f64()?));
    assert_eq!(records.iter().filter_map(size).collect::<Vec<_>>(), [(8.0 * 3600.0, 2.0), (31.0 * 3600.0, 1.5)]);
}
