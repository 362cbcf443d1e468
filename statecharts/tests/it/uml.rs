//! Time events and deferred events.

use crate::support::run;

#[test]
fn a_time_event_starts_on_entry_and_dies_on_exit() {
    let body = "<state id='outer'><transition ev:after='10' target='late'/>
        <state id='a'><transition ev:after='3' target='b'/><transition event='again' target='a'/><transition event='*'><log label='any'/></transition></state>
        <state id='b'><transition ev:after='1' cond='false' target='a'/></state></state><state id='late'/>";
    let run = run(body, "2:again");
    assert_eq!((run.story(), run.log()), ("0 a, 2 a, 5 b, 6 b, 10 late".into(), String::new()));
}

#[test]
fn deferred_events_are_offered_again_in_order() {
    let body = "<state id='idle'><transition event='job' target='busy'><log expr='_event.data'/></transition>
          <transition event='note'><log label='note'/></transition></state>
        <state id='busy' ev:defer='job note'><transition ev:after='2' target='idle'/>
          <transition event='job' cond='_event.data == 9'><log label='urgent'/></transition></state>";
    assert_eq!(run(body, "0:job=1 1:job=2 1:note 1:job=9 1:job=3").log(), "1 urgent 2 note 3");
}

#[test]
fn a_deferred_event_is_taken_as_soon_as_a_substate_wants_it_and_dropped_if_nothing_does() {
    let body = "<state id='p' ev:defer='x y'><state id='a'><transition event='go' target='b'/></state>
        <state id='b'><transition event='x' target='q'/></state></state>
        <state id='q'><transition event='go' target='r'/></state><state id='r'><transition event='y' target='a'/></state>";
    assert_eq!(run(body, "1:y 1:x 2:go 3:go").story(), "0 a, 1 a, 2 q, 3 r");
}
