//! One state alone, and parts that are yet to join.

use crate::common::{Scratch, evtick};
use crate::drawing::picture::Picture;
use crate::drawing::{chart, picture_of};

const PLAYER: &str = "<state id='off'><transition event='power' target='on'/></state>
    <state id='on'>
      <state id='stopped'><transition event='play' target='loud'/></state>
      <state id='playing'><state id='loud'><transition event='fail' target='broken'/></state></state>
    </state>
    <state id='broken'><transition event='mend' target='spare'/></state> <state id='spare'/>";

#[test]
fn one_state_is_drawn_with_those_that_its_transitions_join_it_to() {
    let picture = picture_of(&chart(PLAYER), &["--state", "on"]);
    assert_eq!(picture.names(), ["on", "stopped", "playing", "loud", "off", "broken"]);
    assert_eq!(picture.joins(), [["off", "on"], ["stopped", "loud"], ["loud", "broken"]]);
}

#[test]
fn a_depth_counts_from_inside_that_state() {
    let picture = picture_of(&chart(PLAYER), &["--state", "on", "--depth", "1"]);
    assert_eq!(picture.joins(), [["off", "on"], ["stopped", "playing"], ["playing", "broken"]]);
    assert!(picture.node("playing").is_folded && !picture.node("stopped").is_folded);
}

#[test]
fn an_unknown_state_gets_a_suggestion_and_a_depth_starts_at_one() {
    let light = "examples/crossing/light.scxml";
    evtick(&["draw", light, "--state", "opn"]).exits(2).complains_of(&["no state `opn`", "did you mean `open`"]);
    evtick(&["draw", light, "--depth", "0"]).exits(2).complains_of(&["--depth"]);
}

#[test]
fn an_array_that_a_chart_can_add_to_is_drawn_with_the_couplings_that_its_members_will_get() {
    let worker = chart("<ev:in name='job'/><ev:out name='done'/><state id='idle'/>");
    let boss = chart(
        "<ev:out name='job'/><state id='a'><onentry><ev:join name='worker' src='worker.scxml'/></onentry></state>",
    );
    let joins = |declaration: &str| {
        let firm = format!(
            "<coupled xmlns='urn:evtick:1'><out name='done'/><part name='boss' src='boss.scxml'/>{declaration}</coupled>"
        );
        let scratch = Scratch::with(&[("firm.xml", &firm), ("boss.scxml", &boss), ("worker.scxml", &worker)]);
        let svg = scratch.evtick(&["draw", "firm.xml"]).exits(0).stdout;
        assert!(svg.contains("worker ×0"), "{svg}");
        Picture::of(&svg).joins().iter().map(|ends| ends.join(" to ")).collect::<Vec<_>>()
    };
    assert_eq!(joins(""), ["boss to worker", "worker to done"]);
    assert_eq!(joins("<part name='worker' src='worker.scxml' count='0' wiring='explicit'/>"), [""; 0]);
}
