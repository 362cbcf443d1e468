//! `evtick check`: each warning, the flags that judge them, and strict compliance.

mod common;
mod foreign_charts;

use common::{Scratch, evtick};
use serde_json::Value;

fn chart(body: &str) -> String {
    format!(
        "<scxml xmlns=\"http://www.w3.org/2005/07/scxml\" xmlns:ev=\"urn:evtick:1\" version=\"1.0\">\n{body}</scxml>"
    )
}

/// The exit status, and the diagnostics.
fn check(document: &str, flags: &[&str]) -> (i32, Vec<Value>) {
    let done = Scratch::with(&[("m.xml", document)]).evtick(&[&["check", "m.xml", "--format", "json"], flags].concat());
    (done.status, done.records()[0]["diagnostics"].as_array().unwrap().clone())
}

fn codes(document: &str, flags: &[&str]) -> Vec<String> {
    check(document, flags).1.iter().map(|found| found["code"].as_str().unwrap_or("error").to_owned()).collect()
}

#[test]
fn each_mistake_in_a_chart_gets_its_own_warning_and_no_other() {
    let mistakes = [
        ("unreachable-state", r#"<state id="a"/><state id="b"/>"#),
        ("shadowed-transition", r#"<state id="a"><transition event="go"/><transition event="go.fast"/></state>"#),
        ("unsent-event", r#"<ev:out name="x"/><state id="a"><transition event="go"/></state>"#),
        ("unhandled-event", r#"<ev:in name="go"/><state id="a"/>"#),
        ("unhandled-event", r#"<state id="a"><onentry><raise event="go"/></onentry></state>"#),
        ("undefined-variable", r#"<state id="a"><transition event="go" cond="count > 1"/></state>"#),
        ("unhandled-sleep", r#"<state id="a"><onentry><ev:sleep for="1"/></onentry></state>"#),
        ("tick-without-sleep", r#"<state id="a"><transition event="evTick"/></state>"#),
        (
            "eventless-loop",
            r#"<state id="a"><transition target="b"/></state><state id="b"><transition target="a"/></state>"#,
        ),
        ("reserved-port", r#"<ev:in name="done"/><state id="a"><transition event="done"/></state>"#),
        ("duplicate-data", r#"<datamodel><data id="x"/><data id="x"/></datamodel><state id="a"/>"#),
        ("unknown-state", r#"<state id="a"><transition event="go" cond="In('b')"/></state>"#),
        ("unknown-attribute", r#"<state id="a" colour="red"/>"#),
        ("syntax-error", r#"<state id="a"><transition event="go" cond="1 +"/></state>"#),
        ("will-fail", r#"<state id="a"><onentry><send event="go" target="nowhere"/></onentry></state>"#),
        ("eventless-loop", r#"<state id="a"><transition cond="sim.now > 1"/><transition/></state>"#),
        ("cancels-nothing", r#"<state id="a"><onexit><cancel sendid="late"/></onexit></state>"#),
        ("outer-beats-defer", r#"<state id="a"><transition event="go.fast"/><state id="b" ev:defer="go"/></state>"#),
        ("null-data", r#"<state id="a"><transition event="go" cond="_event.data === undefined"/></state>"#),
        (
            "negative-delay",
            r#"<state id="a"><transition event="go"><send event="go" delay="-1s"/></transition></state>"#,
        ),
        ("nonstandard-scxml", r#"<state id="a"><transition event="go" cond=""/></state>"#),
    ];
    for (code, body) in mistakes {
        let (status, found) = check(&chart(body), &[]);
        let seen: Vec<_> = found.iter().map(|found| (found["code"].as_str(), found["line"].as_u64())).collect();
        assert_eq!((status, seen), (0, vec![(Some(code), Some(2))]), "{body}");
    }
}

#[test]
fn what_only_resembles_those_mistakes_gets_no_warning() {
    for body in [
        r#"<state id="a"><transition event="go"><cancel sendid="t"/><send id="t" event="go" delay="1s"/></transition></state>"#,
        r#"<state id="a"><transition event="gone"/><state id="b" ev:defer="go"><transition event="go"/></state></state>"#,
        r#"<state id="a"><transition event="go" cond="_event.data.size === undefined"/></state>"#,
        r#"<state id="a"><transition event="go" cond="typeof _event.data == 'number'"/></state>"#,
    ] {
        assert_eq!(codes(&chart(body), &[]), [""; 0], "{body}");
    }
}

#[test]
fn couplings_are_checked_for_loose_ends_and_types() {
    let sink = chart(r#"<ev:in name="in" type="natural"/><state id="a"><transition event="in"/></state>"#);
    let around = |rest| format!(r#"<coupled xmlns="urn:evtick:1"><part name="sink">{sink}</part>{rest}</coupled>"#);
    assert_eq!(codes(&around(""), &[]), ["unconnected-port"]);
    assert_eq!(
        codes(&around(r#"<in name="x" type="string"/><connect from="x" to="sink.in"/>"#), &[]),
        ["port-type-mismatch"]
    );
    assert_eq!(codes(&around(r#"<in name="x" type="natural"/><connect from="x" to="sink.in"/>"#), &[]), [""; 0]);
}

#[test]
fn a_named_code_beats_the_word_for_all_warnings() {
    let both = chart(r#"<state id="a"><transition event="evTick"/></state><state id="b"/>"#);
    assert_eq!(codes(&both, &["-A", "unreachable-state"]), ["tick-without-sleep"]);
    assert_eq!(check(&both, &["-D", "unreachable-state"]).0, 2);
    assert_eq!(check(&both, &["-D", "warnings", "-A", "unreachable-state,tick-without-sleep"]), (0, Vec::new()));
    assert_eq!(codes(&both, &["-A", "warnings", "-D", "unreachable-state"]), ["unreachable-state"]);
    evtick(&["check", "lib:delay", "-A", "unreachable-stat"]).exits(2).complains_of(&["unreachable-state"]);
}

#[test]
fn all_errors_are_reported_at_once() {
    let broken = chart(
        "<state id=\"idle\"><transition event=\"a\" target=\"idel\"/>\n<transition event=\"b\" target=\"x\"/></state>",
    );
    let (status, found) = check(&broken, &[]);
    assert_eq!((status, &found[0]["line"], &found[1]["line"]), (2, &2.into(), &3.into()));
    assert_eq!(found[0]["help"], "did you mean `idle`?");
}

#[test]
fn strict_refuses_each_breach_of_compliance() {
    let ports = r#"<ev:in name="in"/><ev:out name="out"/>"#;
    let ticking = |id| {
        format!(r#"<state id="{id}"><onentry><ev:sleep for="1"/></onentry><transition event="evTick in"/></state>"#)
    };
    let breaches = [
        ("declares no ports", r#"<state id="a"/>"#.to_owned()),
        ("both an input and an output", format!(r#"{ports}<ev:out name="in"/>{}"#, ticking("a"))),
        ("is no input", format!(r#"{ports}<state id="a"><transition event="in other"/></state>"#)),
        (
            "lets time pass",
            format!(r#"{ports}<state id="a"><transition event="in"/><transition ev:after="1"/></state>"#),
        ),
        (
            "not handling",
            format!(r#"{ports}<state id="a"><transition event="in"><ev:emit port="out"/></transition></state>"#),
        ),
        ("both handle", format!(r#"{ports}<parallel id="p">{}{}</parallel>"#, ticking("a"), ticking("b"))),
    ];
    for (words, body) in breaches {
        assert_eq!(check(&chart(&body), &[]).0, 0, "{body}");
        let (status, found) = check(&chart(&body), &["--strict"]);
        assert!(
            status == 2 && found.iter().any(|found| found["message"].as_str().unwrap().contains(words)),
            "{found:?}"
        );
    }
    evtick(&["check", "--strict", "examples/gpt/gpt.xml"]).exits(0);
}

#[test]
fn the_manual_explains_every_code() {
    let manual = include_str!("../docs/check.md");
    for (code, meaning) in evtick::models::check::CODES {
        assert!(manual.contains(&format!("| `{code}` | {meaning} |")), "{code}");
    }
}

#[test]
fn the_examples_and_the_library_are_clean_and_native() {
    let folders = [
        "activities",
        "alternating-bit",
        "call-centre",
        "crossing",
        "election",
        "epidemic",
        "formal",
        "formal/queue",
        "gpt",
        "markov",
        "pool",
        "../models/library",
    ];
    let files = folders.iter().flat_map(|folder| std::fs::read_dir(format!("examples/{folder}")).unwrap());
    let files: Vec<String> =
        files.map(|file| file.unwrap().path().display().to_string()).filter(|name| name.ends_with("xml")).collect();
    let args: Vec<&str> =
        ["check", "-v", "-D", "warnings"].into_iter().chain(files.iter().map(String::as_str)).collect();
    let report = evtick(&args).exits(0).stdout;
    let (backends, _summary) = report.trim().rsplit_once('\n').unwrap();
    assert!(backends.lines().count() > 25 && backends.lines().all(|line| line.ends_with(": native")), "{report}");
}

#[test]
fn a_log_or_a_snapshot_is_named_as_such() {
    for (file, words) in
        [("tests/running/format-1.evlog", "is a log"), ("tests/saving/format-1.evsnap", "is a snapshot")]
    {
        evtick(&["check", file]).exits(2).complains_of(&[words]);
    }
}

#[test]
fn a_test_says_that_it_leaves_the_environment_out() {
    let scratch = Scratch::with(&[("s.toml", "model = 'lib:processor'\n[[environment]]\nport = 'job'")]);
    scratch.evtick(&["test", "s.toml"]).exits(0).complains_of(&["[[environment]]", "evtick verify"]);
}
