//! Invoked charts.

use crate::support::{document, run, run_files, traced};

fn invoking(attributes: &str, child: &str, rest: &str) -> String {
    format!(
        "<state id='s'><invoke id='child' {attributes}><content><scxml version='1.0'>{child}</scxml></content></invoke>{rest}</state><state id='out'/>"
    )
}

#[test]
fn a_child_shares_the_clock_and_returns_its_done_data() {
    let child = document(
        "",
        "<datamodel><data id='n'/></datamodel><state id='w'><transition ev:after='n' target='f'/></state>
        <final id='f'><donedata><param name='twice' expr='2 * n'/></donedata></final>",
    );
    let parent = document("", "<datamodel><data id='got'/></datamodel><state id='s'>
        <invoke src='sub/child.scxml'><param name='n' expr='4'/><finalize><assign location='got' expr='_event.data.twice'/></finalize></invoke>
        <transition event='done.invoke' cond='got == 8' target='out'/></state><state id='out'/>");
    assert_eq!(run_files(&[("p.scxml", &parent), ("sub/child.scxml", &child)], "").story(), "0 s, 4 out");
}

#[test]
fn a_cancelled_child_runs_its_exit_handlers_but_is_heard_no_more() {
    let (outer, inner) = (traced("outer"), traced("inner"));
    let child = format!(
        "<state id='outer'>{outer}<onentry><send event='late' target='#_parent' delay='5s'/></onentry><state id='inner'>{inner}</state></state>"
    );
    let run = run(&invoking("", &child, "<transition event='stop' target='out'/>"), "1:stop");
    assert_eq!((run.story(), run.log()), ("0 s, 1 out".into(), "+outer +inner -inner -outer".into()));
}

#[test]
fn a_forwarded_event_keeps_all_its_fields() {
    let fields =
        "<log expr='[_event.name, _event.type, _event.sendid, _event.origin, _event.invokeid, _event.data].join()'/>";
    let child = format!(
        "<state id='c'><onentry><send event='e' id='i' target='#_parent'><content>7</content></send></onentry><transition event='e'>{fields}</transition></state>"
    );
    let log =
        run(&invoking("autoforward='true'", &child, &format!("<transition event='e'>{fields}</transition>")), "").log();
    assert_eq!(log, "e,external,i,#_scxml_1,child,7 e,external,i,#_scxml_1,child,7");
}

#[test]
fn a_chart_that_invokes_itself_is_stopped() {
    let chart = document("", "<state id='s'><invoke src='self.scxml'/></state>");
    assert!(run_files(&[("self.scxml", &chart)], "").error.unwrap().message().contains("32 deep"));
}
