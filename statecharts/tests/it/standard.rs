//! The standard, where the W3C's tests do not look.

use crate::support::run;

fn child(attributes: &str, states: &str) -> String {
    format!("<invoke {attributes}><content><scxml version='1.0'>{states}</scxml></content></invoke>")
}

#[test]
fn a_cancelled_child_still_has_its_latest_event() {
    let exit = "<onexit><log expr='_event.name'/><log expr='_event.data &amp;&amp; _event.data.n'/></onexit>";
    for (start, expected) in [
        ("<send event='ping' delay='1s'><param name='n' expr='7'/></send>", "ping 7"),
        ("<ev:sleep for='1.5'/>", "evTick 1.5"),
    ] {
        let invoke =
            child("", &format!("<state id='c'><onentry>{start}</onentry><transition event='*'/>{exit}</state>"));
        let run =
            run(&format!("<state id='a'>{invoke}<transition ev:after='2' target='b'/></state><state id='b'/>"), "");
        assert_eq!((run.log(), run.warnings()), (expected.into(), String::new()));
    }
}

#[test]
fn eventless_transitions_are_tried_after_an_unhandled_error_but_for_the_guard_that_threw() {
    let body = "<state id='a'><transition cond='missing.x' target='wrong'/>
        <transition cond='typeof _event == \"object\" &amp;&amp; _event.name == \"error.execution\"' target='b'/></state>
        <state id='b'><transition cond='absent' target='wrong'/><transition cond='lost' target='wrong'/></state>
        <state id='wrong'/>";
    let run = run(body, "");
    assert_eq!((run.story(), &run.error), ("0 b".into(), &None));
    assert_eq!(run.records.iter().filter_map(|record| record.event.unhandled_error()).count(), 3);
}

#[test]
fn a_delayed_send_to_a_session_that_has_ended_is_an_error_of_communication() {
    let invoke = child("id='k'", "<state id='c'><transition ev:after='1' target='f'/></state><final id='f'/>");
    let body = format!(
        "<state id='a'>{invoke}<transition event='go'><send id='s' target='#_k' event='late' delay='5s'/></transition>
         <transition event='error.communication'><log expr='[sim.now, _event.type, _event.sendid].join()'/></transition></state>"
    );
    assert_eq!(run(&body, "0:go").log(), "5,platform,s");
}

#[test]
fn the_end_of_an_earlier_invocation_does_not_end_the_next() {
    let states = "<datamodel><data id='n'/></datamodel><state id='c'>
        <transition cond='n == 0' target='f'><send target='#_parent' event='retry'/></transition>
        <transition ev:after='10' target='f'/></state><final id='f'/>";
    for id in ["id='k'", ""] {
        let body = format!(
            "<datamodel><data id='n' expr='0'/></datamodel><state id='work'>{}
             <transition event='retry' target='work'><assign location='n' expr='1'/></transition>
             <transition event='done.invoke' target='over'/></state><state id='over'/>",
            child(&format!("{id} namelist='n'"), states)
        );
        assert_eq!(run(&body, "").story(), "0 work, 10 over");
    }
}

#[test]
fn a_generated_id_is_none_that_the_chart_has_written() {
    let body = "<datamodel><data id='made'/></datamodel><state id='a'><onentry>
        <send id='send.1' event='kept' delay='2s'/><send idlocation='made' event='dropped' delay='1s'/>
        <cancel sendidexpr='made'/></onentry><transition event='*'><log expr='_event.name'/></transition></state>";
    assert_eq!(run(body, "").log(), "kept");
    let (first, second) = (child("idlocation='made'", "<state/>"), child("id='a.1'", "<state/>"));
    let body = format!(
        "<datamodel><data id='made'/></datamodel>
         <state id='a'>{first}{second}<transition event='go'><log expr='made == \"a.1\"'/></transition></state>"
    );
    assert_eq!(run(&body, "1:go").log(), "false");
}

#[test]
fn a_send_that_cannot_be_made_is_an_error_that_the_chart_may_handle() {
    for send in [
        "<send event='e' delayexpr='undefined + \"ms\"'/>",
        "<send event='e' delayexpr='-3'/>",
        "<send><content>ping</content></send>",
    ] {
        let body = format!(
            "<state id='a'><onentry>{send}<log label='skipped'/></onentry>
             <transition event='error.execution' target='b'/></state><state id='b'/>"
        );
        let run = run(&body, "");
        assert_eq!((run.story(), run.log(), run.error), ("0 b".into(), String::new(), None), "{send}");
    }
}

#[test]
fn a_bad_delay_stops_the_run_if_no_active_state_handles_it() {
    let body = "<state id='a'><onentry><send event='e' delayexpr='\"soon\"'/></onentry></state>
        <state id='b'><transition event='error' target='a'/></state>";
    assert!(run(body, "").error.unwrap().message().contains("is not a delay"));
}

#[test]
fn a_delay_that_comes_to_minus_one_is_never_and_gets_a_warning() {
    for (content, warns) in [
        ("<onentry><send event='e' delayexpr='(4 - 5) + \"s\"'/></onentry>", true),
        ("<onentry><send event='e' delay='-1000ms'/></onentry>", true),
        ("<transition ev:after='sim.now - 1' target='b'/>", true),
        ("<transition ev:after='-1' target='b'/>", false),
        ("<onentry><ev:sleep for='sim.now - 1'/></onentry>", false),
    ] {
        let run = run(&format!("<state id='a'>{content}<transition event='*' target='b'/></state><state id='b'/>"), "");
        assert_eq!((run.story(), run.warnings().contains("means never")), ("0 a".into(), warns), "{content}");
    }
}

#[test]
fn that_warning_comes_however_often_the_timer_has_run_before() {
    let run = run("<state id='a'><transition ev:after='sim.now &lt; 90 ? 0.25 : -1' target='a'/></state>", "");
    assert!(run.story().ends_with("90 a") && run.warnings().contains("means never"));
}

#[test]
fn a_foreach_declares_its_variables_even_if_its_array_is_empty() {
    let body = "<state><onentry><foreach array='[]' item='x' index='i'/><log expr='[x, i].length'/></onentry></state>";
    assert_eq!(run(body, "").log(), "2");
}

#[test]
fn only_external_events_are_forwarded() {
    let invoke =
        child("autoforward='true'", "<state><transition event='*'><log expr='_event.name'/></transition></state>");
    let sends = "<send event='in' target='#_internal' delay='1s'/><send event='out' delay='2s'/>";
    assert_eq!(run(&format!("<state>{invoke}<onentry>{sends}</onentry></state>"), "").log(), "out");
}
