//! The W3C algorithm, where implementations are known to go wrong.

use crate::support::{run, run_with, traced};

#[test]
fn a_transition_in_one_region_does_not_exit_its_siblings() {
    let (a, b) = (traced("a1"), traced("b"));
    let body = format!(
        "<parallel id='p'><state id='a'><state id='a1'>{a}<transition event='e' target='a2'/></state><state id='a2'/></state><state id='b'>{b}</state></parallel>"
    );
    let run = run(&body, "1:e");
    assert_eq!((run.story(), run.log()), ("0 a1 b, 1 a2 b".into(), "+a1 +b -a1".into()));
}

#[test]
fn a_parallel_state_is_done_only_when_every_region_is() {
    let region = |id: &str| {
        format!(
            "<state id='{id}'><state id='{id}1'><transition event='{id}' target='{id}2'/></state><final id='{id}2'/></state>"
        )
    };
    let (a, b, c) = (region("a"), region("b"), region("c"));
    let body = format!(
        "<parallel id='p'><transition event='done.state.p' target='end'/>{a}<parallel id='q'>{b}{c}</parallel></parallel><state id='end'/>"
    );
    assert_eq!(run(&body, "1:a 2:b 3:c").story(), "0 a1 b1 c1, 1 a2 b1 c1, 2 a2 b2 c1, 3 end");
}

#[test]
fn a_descendants_transition_pre_empts_the_parallel_states_own() {
    let body = "<parallel id='p'><transition event='e' target='out'/><state id='a'/>
        <state id='b'><state id='b1'><transition event='e' target='b2'/></state><state id='b2'/></state></parallel><state id='out'/>";
    assert_eq!(run(body, "1:e 2:e").story(), "0 a b1, 1 a b2, 2 out");
}

const REMEMBERING: &str =
    "<state id='away'><transition event='deep' target='deep'/><transition event='shallow' target='shallow'/></state>
    <state id='home' initial='hall'><transition event='leave' target='away'/><state id='hall'/>
      <history id='deep' type='deep'><transition target='p'><log label='default'/></transition></history>
      <history id='shallow'><transition target='hall'/></history>
      <parallel id='p'>
        <state id='a'><state id='a1'><transition event='e' target='a2'/></state><state id='a2'/></state>
        <state id='b'><state id='b1'><transition event='e' target='b2'/></state><state id='b2'/></state>
      </parallel></state>";

#[test]
fn deep_history_remembers_every_region_and_shallow_history_only_the_child() {
    let story = run(REMEMBERING, "1:deep 2:e 3:leave 4:deep 5:leave 6:shallow").story();
    assert_eq!(story, "0 away, 1 a1 b1, 2 a2 b2, 3 away, 4 a2 b2, 5 away, 6 a1 b1");
}

#[test]
fn a_history_that_was_never_visited_takes_its_default_once() {
    assert_eq!(run(REMEMBERING, "1:shallow").story(), "0 away, 1 hall");
    assert_eq!(run(REMEMBERING, "1:deep 2:leave 3:deep").log(), "default");
}

#[test]
fn a_descriptor_matches_whole_tokens() {
    let body = "<state id='s'><transition event='foo'><log label='foo'/></transition>
        <transition event='bar.* baz.'><log label='bar'/></transition><transition event='*'><log label='any'/></transition></state>";
    assert_eq!(run(body, "1:foobar 2:foo.bar 3:foo 4:bar 5:baz.x.y 6:fo").log(), "any foo foo bar bar any");
}

#[test]
fn a_cancelled_send_never_fires() {
    let body = "<state id='s'><onentry><send event='late' id='x' delay='2s'/><send event='late' id='x' delay='3s'/></onentry>
        <transition event='stop'><cancel sendid='x'/></transition><transition event='late' target='wrong'/></state><state id='wrong'/>";
    assert_eq!(run(body, "1:stop").story(), "0 s, 1 s");
}

#[test]
fn an_internal_transition_still_re_enters_descendants() {
    let (outer, inner) = (traced("s"), traced("c"));
    let body = format!(
        "<state id='s'>{outer}<transition event='in' type='internal' target='c'/><transition event='ex' target='c'/><state id='c'>{inner}</state></state>"
    );
    assert_eq!(run(&body, "1:in 2:ex").log(), "+s +c -c +c -c -s +s +c");
}

#[test]
fn in_sees_the_states_as_they_are_left_and_entered() {
    let seen = "<log expr=\"(In('a') ? 'a' : '') + (In('b') ? 'b' : '') + ';'\"/>";
    let body = format!(
        "<state id='a'><onexit>{seen}</onexit><transition event='e' target='b'>{seen}</transition></state><state id='b'><onentry>{seen}</onentry></state>"
    );
    assert_eq!(run(&body, "1:e").log(), "a; ; b;");
}

#[test]
fn internal_events_go_before_external_ones_and_the_bag_before_own_sends() {
    let body = "<state id='s'><transition event='a'><send event='sent'/><raise event='raised'/></transition>
        <transition event='*'><log expr='_event.name'/></transition></state>";
    assert_eq!(run(body, "1:a 1:b").log(), "raised b sent");
}

#[test]
fn late_data_is_bound_when_its_state_is_first_entered() {
    let body = "<state id='a'><onentry><log expr='typeof x'/></onentry><transition event='e' target='b'/></state>
        <state id='b'><datamodel><data id='x' expr='1'/></datamodel>
        <onentry><log expr='x'/><assign location='x' expr='x + 1'/></onentry><transition event='e' target='b'/></state>";
    assert_eq!(run_with("binding='late'", body, "1:e 2:e").log(), "undefined 1 2");
}

#[test]
fn a_top_level_final_state_ends_the_chart_without_a_done_event() {
    let body = "<state id='s'><onentry><ev:sleep for='5'/></onentry><transition event='e' target='end'/></state>
        <final id='end'><onentry><raise event='never'/></onentry><onexit><log label='bye'/></onexit></final>";
    let run = run(body, "1:e 2:e");
    assert_eq!((run.story(), run.log()), ("0 s, 1 end, 2 end".into(), "bye".into()));
}

#[test]
fn states_nest_thousands_deep() {
    let open: String = (0..3000).map(|level| format!("<state id='s{level}'>")).collect();
    let body = format!(
        "{open}<transition event='e' target='out'/>{}<state id='out'><transition event='e' target='s0'/></state>",
        "</state>".repeat(3000)
    );
    assert_eq!(run(&body, "1:e 2:e").story(), "0 s2999, 1 out, 2 s2999");
}
