//! Time events and deferred events.

use crate::support::{compile, document, run, run_with};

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

#[test]
fn by_umls_rule_a_deferral_goes_before_the_transitions_around_it() {
    let body = "<parallel id='shop'><transition event='go' target='closed'/><state id='till'/><state id='books'>
        <state id='saving' ev:defer='go'><transition ev:after='5' target='ready'/></state><state id='ready'/></state>
        </parallel><state id='closed'/>";
    assert_eq!(run(body, "1:go").story(), "0 till saving, 1 closed");
    assert_eq!(run_with("ev:assume='uml-defer'", body, "1:go").story(), "0 till saving, 1 till saving, 5 closed");
}

#[test]
fn a_pausing_timer_goes_on_with_the_time_that_it_had_left() {
    let body = "<datamodel><data id='jobs' expr='0'/></datamodel>
        <state id='up'><transition event='fail' target='down'/>
          <state id='work'><transition ev:after='10 * ++jobs' ev:pause='true' target='rest'/></state>
          <state id='rest'><transition event='next' target='work'/></state></state>
        <state id='down'><transition event='mend' target='up'/>
          <transition event='scrap' target='up'><ev:reset state='up'/></transition></state>";
    // 4 + 1 + 5 seconds of work, and then a second job of 20.
    let story = "0 work, 4 down, 7 work, 8 down, 20 work, 25 rest, 30 work, 50 rest";
    assert_eq!(run(body, "4:fail 7:mend 8:fail 20:mend 30:next").story(), story);
    assert_eq!(run(body, "4:fail 7:scrap").story(), "0 work, 4 down, 7 work, 27 rest");
}

#[test]
fn a_transition_of_the_whole_chart_comes_last_in_every_state() {
    let body = "<ev:transition event='e'><log label='chart'/></ev:transition>
        <state id='a'><transition event='e' target='b'/></state><state id='b'/>";
    assert_eq!(compile(&[("c.scxml", &document("", body))], false).1, []);
    assert_eq!(run(body, "1:e 2:e").log(), "chart");
}
