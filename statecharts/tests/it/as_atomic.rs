//! Timers, outputs and confluence.

use evtick_runtime::{Event, Settings};

use crate::support::{compile, document, run, run_with, simulate};

#[test]
fn a_sleep_outlasts_input_and_changes_of_state() {
    let body = "<state id='a'><onentry><ev:sleep for='5'/></onentry><transition event='e' target='b'/></state>
        <state id='b'><transition event='evTick' target='c'><log expr='_event.data'/></transition></state><state id='c'/>";
    let run = run(body, "2:e");
    assert_eq!((run.story(), run.log()), ("0 a, 2 b, 5 c".into(), r#"{"n":3,"sleepExpired":true}"#.into()));
}

#[test]
fn timers_that_are_due_together_fire_in_the_order_set_and_one_can_cancel_the_next() {
    let body = "<state id='s'><onentry><ev:sleep for='1'/><send event='first' delay='1s'/><send event='second' id='x' delay='1000ms'/></onentry>
        <transition event='first'><log label='first'/><cancel sendid='x'/></transition><transition event='*'><log expr='_event.name'/></transition></state>";
    assert_eq!(run(body, "").log(), "evTick first");
}

#[test]
fn output_on_input_is_held_and_leaves_before_that_of_timers() {
    let body = "<state id='s'><onentry><ev:emit port='hello'/></onentry>
        <transition event='e'><ev:sleep for='0'/><ev:emit port='held'/></transition><transition event='evTick'><ev:emit port='timed'/></transition></state>";
    assert_eq!(run(body, "1:e").outputs(), "0/0 hello, 1/1 held, 1/1 timed");
}

#[test]
fn held_output_leaves_a_chart_that_has_ended() {
    let body = "<state id='s'><transition event='e' target='end'><send event='bye' target='#_parent'/></transition></state><final id='end'/>";
    assert_eq!(run(body, "1:e").outputs(), "1/1 bye");
}

#[test]
fn confluence_decides_whether_mail_can_put_off_a_timer() {
    let body = "<state id='s'><onentry><ev:sleep for='4'/></onentry><transition event='kick' target='s'/>
        <transition event='evTick' target='end'><ev:emit port='alarm'/></transition></state><state id='end'/>";
    let alarm = |mode: &str, inputs| run_with(&format!("ev:confluent='{mode}'"), body, inputs).outputs();
    assert_eq!(alarm("internal-first", "4:kick"), "4/0 alarm");
    assert_eq!(alarm("external-first", "4:kick"), "8/1 alarm");
    assert_eq!(alarm("external-first", "4:other"), "4/1 alarm");
    assert_eq!(alarm("external-drain", "4:kick"), "8/0 alarm");
    assert_eq!(run_with("ev:confluent='external-first'", body, "").story(), "0 s, 4 end");
}

#[test]
fn a_bag_can_be_one_event() {
    let body = "<state id='s'><transition event='evMsg'><log expr='_event.data'/></transition></state>";
    assert_eq!(
        run_with("ev:delivery='bag'", body, "1:a=1 1:b=2").log(),
        r#"[{"port":"a","value":1},{"port":"b","value":2}]"#
    );
}

#[test]
fn an_event_that_does_nothing_is_explained() {
    let body = "<datamodel><data id='queue' expr='[1]'/></datamodel>
        <state id='a'><transition event='job' cond='queue.length > _event.data' target='b'/></state><state id='b'><transition event='stop'/></state>";
    let mut settings = Settings::default();
    settings.recording.explanations = true;
    let run =
        simulate(&compile(&[("c.scxml", &document("", body))], false).0.unwrap(), settings, "1:job=4 2:stop 3:jbo");
    let reasons = run.records.iter().filter_map(|record| {
        if let Event::Explanation { reasons, .. } = &record.event { Some(reasons.concat()) } else { None }
    });
    let expected = [
        "a → b (c.scxml:3): the guard `queue.length > _event.data` is false, with queue.length = 1, _event.data = 4",
        "no transition takes it in a; it is handled only in b",
        "no transition of the chart takes it; did you mean `job`?",
    ];
    assert_eq!(reasons.collect::<Vec<_>>(), expected);
}
