//! The records of what happens inside a transition.

use evtick_runtime::{Event, Recording, Settings};

use crate::support::{Run, compile, document, simulate};

fn watched(body: &str, inputs: &str, choose: fn(&mut Recording)) -> Run {
    let mut settings = Settings::default();
    choose(&mut settings.recording);
    simulate(&compile(&[("c.scxml", &document("", body))], false).0.unwrap(), settings, inputs)
}

fn lines(run: &Run) -> Vec<String> {
    let line = |event: &Event| match event {
        Event::Microstep(step) => Some([vec![step.to_string()], step.details()].concat().join("; ")),
        Event::Log { label, .. } => Some(label.to_string()),
        Event::Explanation { reasons, .. } => Some(reasons.concat()),
        _ => None,
    };
    run.records.iter().filter_map(|record| line(&record.event)).collect()
}

#[test]
fn each_microstep_tells_its_trigger_transitions_states_and_effects_ahead_of_its_logs() {
    let body = "<state id='idle'><transition event='coin' target='selling'><log label='paid'/></transition></state>
        <state id='selling' ev:defer='coin'><transition ev:after='2' target='idle'><cancel sendid='jam'/></transition>
        <state id='pouring'><onentry><raise event='full'/><send id='jam' event='stuck' delay='9s'/></onentry>
        <transition target='change'><ev:emit port='cup' value='1'/></transition></state><state id='change'/></state>";
    let run = watched(body, "1:coin=5 2:coin", |recording| recording.steps = true);
    let sale = [
        "on coin 5: idle → selling (c.scxml:2); leaves idle; enters selling pouring; waits 2s in selling; raises full; sends stuck after 9s",
        "paid",
        "at once: pouring → change (c.scxml:5); sends cup 1 to #_parent",
        "on full: no transition",
        "on coin: no transition; defers coin",
        "on its timer: selling → idle (c.scxml:3); leaves change selling; enters idle; cancels jam",
    ];
    assert_eq!(lines(&run)[0], "start; enters idle");
    assert_eq!(lines(&run)[1..7], sale);
    assert!(lines(&run)[7].starts_with("on coin: idle → selling"));
    let plain = watched(body, "1:coin=5 2:coin", |_| {});
    assert_eq!((run.story(), run.outputs(), run.log()), (plain.story(), plain.outputs(), plain.log()));
}

#[test]
fn an_invoked_chart_has_its_own_microsteps() {
    let body = "<state id='a'><invoke id='k'><content><scxml version='1.0'><state id='c'/></scxml></content></invoke>
        <transition event='go' target='b'/></state><state id='b'/>";
    let run = watched(body, "1:go", |recording| recording.steps = true);
    assert_eq!(
        lines(&run),
        ["start; enters a", "[k] start; enters c", "on go: a → b (c.scxml:3)", "[k] end; leaves c"]
    );
}

#[test]
fn the_microstep_that_stops_the_run_is_recorded() {
    let body = "<state id='a'><transition event='go'><ev:assert cond='false'/></transition></state>";
    let run = watched(body, "1:go", |recording| recording.steps = true);
    assert_eq!((lines(&run)[1].as_str(), run.error.is_some()), ("on go: within a (c.scxml:2)", true));
}

#[test]
fn explanations_tell_a_guard_that_threw_from_a_false_one_and_show_the_error_that_was_caught() {
    let body = "<state id='a'><transition event='go' cond='missing' target='b'/>
        <transition event='go' cond='1 > 2' target='b'/>
        <transition event='error.*' target='b'/></state><state id='b'/>";
    let lines = lines(&watched(body, "1:go", |recording| recording.explanations = true));
    assert_eq!(lines.len(), 2, "{lines:?}");
    assert!(lines[0].contains("`missing` threw ReferenceError") && lines[0].contains("`1 > 2` is false"), "{lines:?}");
    let caught = "on error.execution: a → b (c.scxml:4); error: ReferenceError: missing is not defined (c.scxml:2:";
    assert!(lines[1].starts_with(caught), "{lines:?}");
}
