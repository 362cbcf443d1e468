//! Edits of statecharts.

use evtick_edits::blank;
use evtick_runtime::{Event, Settings, Simulation};
use serde_json::json;

use crate::support::Desk;

#[test]
fn a_traffic_light_is_built_from_nothing() {
    let mut desk = Desk::with(&blank("scxml", "Light").unwrap());
    for colour in ["red", "green"] {
        desk.act(json!({"do": "add", "parent": 0, "tag": "state", "attributes": {"id": colour}}));
    }
    for (from, to, seconds) in [("red", "green", "30"), ("green", "red", "20")] {
        let ends = [from, to].map(|name| json!({"element": desk.id(name)}));
        desk.act(json!({"do": "connect", "from": ends[0], "to": ends[1], "attributes": {"ev:after": seconds}}));
    }
    desk.act(json!({"do": "add", "parent": desk.id("green"), "tag": "assign"}));
    desk.act(json!({"do": "rename", "element": desk.id("variable"), "name": "turns"}));
    desk.act(json!({"do": "set", "element": desk.id("assign"), "name": "expr", "value": "turns + 1"}));
    let expected = r#"
  <datamodel>
    <data id="turns" expr="0"/>
  </datamodel>
  <state id="red">
    <transition ev:after="30" target="green"/>
  </state>
  <state id="green">
    <onentry>
      <assign location="turns" expr="turns + 1"/>
    </onentry>
    <transition ev:after="20" target="red"/>
  </state>"#;
    assert_eq!(desk.lines(), expected);

    let (mut settings, mut times) = (Settings::default(), Vec::new());
    settings.until = settings.resolution.time(100.0).ok();
    let note = |record: evtick_runtime::Record| {
        times.extend(matches!(record.event, Event::Transition(_)).then_some(record.time))
    };
    Simulation::new(&desk.load(), settings).unwrap().run(note).unwrap();
    assert_eq!(times, [0.0, 30.0, 50.0, 80.0, 100.0]);
}

#[test]
fn deleting_a_state_takes_what_leads_to_it_and_leaves_the_users_own_mistakes() {
    let mut desk = Desk::model(
        "scxml",
        r#"
  <state id="outer" initial="b">
    <history id="h"><transition target="b"/></history>
    <state id="a">
      <transition event="x" target="b"/> <!-- why -->
      <transition event="y" target="typo"/>
    </state>
    <!-- about b -->
    <state id="b"><state id="inner"/></state>
  </state>
  <state id="c"><transition event="z" target="inner"/></state>"#,
    );
    desk.act(json!({"do": "delete", "elements": [desk.id("b")]}));
    let expected = r#"
  <state id="outer">
    <history id="h"><transition target="a"/></history>
    <state id="a">
      <!-- why -->
      <transition event="y" target="typo"/>
    </state>
    <!-- about b -->
  </state>
  <state id="c"/>"#;
    assert_eq!(desk.lines(), expected);
}

#[test]
fn a_moved_state_is_indented_anew_but_its_code_is_not() {
    let lines = "\n  <state id=\"a\" initial=\"b\">\n    <state id=\"b\">\n      <!-- note -->\n      <onentry><script>x = `1\n    2`</script></onentry>\n    </state>\n  </state>";
    let mut desk = Desk::model("scxml", lines);
    let b = desk.id("b");
    let actions = json!([{"do": "move", "elements": [b], "parent": 0}, {"do": "set", "element": b, "name": "ev:defer", "value": "e"}]);
    let edit = desk.attempt(json!({"do": "batch", "actions": actions})).unwrap();
    let expected = "\n  <state id=\"a\"/>\n  <state id=\"b\" ev:defer=\"e\">\n    <!-- note -->\n    <onentry><script>x = `1\n    2`</script></onentry>\n  </state>";
    assert_eq!(desk.lines(), expected);
    assert_eq!((edit.selected, edit.renumbered[b]), (vec![2], Some(2)));
    assert!(desk.refusal(json!({"do": "move", "elements": [2], "parent": 3})).contains("inside itself"));
}

#[test]
fn a_state_gets_regions() {
    let mut desk = Desk::model(
        "scxml",
        "\n  <state id=\"on\" initial=\"b\">\n    <state id=\"a\"/>\n    <state id=\"b\"/>\n  </state>",
    );
    desk.act(json!({"do": "add-region", "element": 1}));
    let expected = r#"
  <parallel id="on">
    <state id="region" initial="b">
      <state id="a"/>
      <state id="b"/>
    </state>
    <state id="region2"/>
  </parallel>"#;
    assert_eq!(desk.lines(), expected);
}

#[test]
fn wrapped_states_stay_where_they_are_drawn() {
    let mut desk = Desk::model("scxml", "\n  <state id=\"a\"/>\n  <state id=\"b\"/>");
    desk.act(
        json!({"do": "place", "places": [{"element": 1, "at": [100, 200]}, {"element": 2, "at": [300, 150, 80, 40]}]}),
    );
    desk.act(json!({"do": "wrap", "elements": [1, 2], "tag": "state"}));
    let places: Vec<_> = desk.outline().elements.into_iter().filter_map(|item| item.layout.at).collect();
    assert_eq!(places, [vec![80.0, 110.0], vec![20.0, 90.0], vec![220.0, 40.0, 80.0, 40.0]]);
}

#[test]
fn pasted_states_get_fresh_names_and_lead_to_each_other() {
    let lines = r#"
  <state id="a"><transition event="go" cond="In('a')" target="b"/></state>
  <state id="b"><transition ev:after="1" target="c"/></state>
  <final id="c"/>"#;
    let mut desk = Desk::model("scxml", lines);
    let xml = desk.project().copy("model.xml", &[desk.id("b"), desk.id("a")]).unwrap();
    desk.act(json!({"do": "paste", "parent": 0, "xml": xml}));
    let copies = r#"
  <state id="a2"><transition event="go" cond="In('a2')" target="b2"/></state>
  <state id="b2"><transition ev:after="1" target="c"/></state>"#;
    assert_eq!(desk.lines(), format!("{lines}{copies}"));

    let mut other = Desk::with("<scxml xmlns=\"http://www.w3.org/2005/07/scxml\">\n</scxml>");
    other.act(json!({"do": "paste", "parent": 0, "xml": xml}));
    assert_eq!(
        other.lines(),
        "\n  <state id=\"a\"><transition event=\"go\" cond=\"In('a')\" target=\"b\"/></state>\n  <state id=\"b\"/>"
    );
    assert!(other.refusal(json!({"do": "paste", "parent": 0, "xml": "<part name='p'/>"})).contains("cannot go in"));
    assert!(other.attempt(json!({"do": "paste", "parent": 0, "xml": "<state"})).is_err());
}

#[test]
fn a_transition_is_reconnected_at_either_end() {
    let mut desk = Desk::model(
        "scxml",
        "\n  <state id=\"a\">\n    <transition event=\"e\" target=\"a\"><log/></transition>\n  </state>\n  <state/>\n  <final id=\"z\"/>",
    );
    desk.act(json!({"do": "reconnect", "element": 2, "from": {"element": 4}, "to": {"element": 4}}));
    let expected = "\n  <state id=\"a\"/>\n  <state id=\"state\">\n    <transition event=\"e\" target=\"state\"><log/></transition>\n  </state>\n  <final id=\"z\"/>";
    assert_eq!(desk.lines(), expected);
    assert!(desk.refusal(json!({"do": "connect", "from": {"element": 5}, "to": {"element": 1}})).contains("final"));
}

#[test]
fn the_first_port_brings_the_outputs_in_use() {
    let mut desk = Desk::model(
        "scxml",
        "\n  <state id=\"a\"><transition event=\"go\"><ev:emit port=\"gone\"/></transition></state>",
    );
    desk.act(json!({"do": "add", "parent": 0, "tag": "ev:in"}));
    assert!(desk.lines().starts_with("\n  <ev:in name=\"go\"/>\n  <ev:out name=\"gone\"/>\n"), "{}", desk.text());
    desk.load();
}

#[test]
fn a_text_that_is_being_typed_has_an_outline_and_takes_only_text() {
    let mut desk =
        Desk::model("scxml", "\n  <state id=\"a\">\n    <transition target=\"b\n  </state>\n  <state id=\"b\"/>");
    let outline = desk.outline();
    assert!(outline.problem.is_some());
    assert_eq!(outline.elements[0].children, [1, 3]);
    assert_eq!(outline.elements[2].to.as_ref().unwrap()[0].element, Some(3));
    assert!(desk.attempt(json!({"do": "delete", "elements": [3]})).is_err());
    desk.act(json!({"do": "text", "text": desk.text().replace("\"b\n", "\"b\"/>\n")}));
    assert!(desk.outline().problem.is_none());
}
