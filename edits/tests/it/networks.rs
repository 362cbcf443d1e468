//! Edits of coupled models, activities and `<atomic>` documents.

use evtick_edits::blank;
use evtick_runtime::{Settings, Simulation};
use serde_json::json;

use crate::support::Desk;

fn connect(desk: &mut Desk, from: &str, to: &str) {
    desk.act(json!({"do": "connect", "from": {"element": desk.id(from)}, "to": {"element": desk.id(to)}}));
}

#[test]
fn parts_of_the_library_are_coupled_from_port_to_port() {
    let mut desk = Desk::with(&blank("coupled", "Queue").unwrap());
    for src in ["lib:generator", "lib:processor"] {
        desk.act(json!({"do": "add", "parent": 0, "tag": "part", "attributes": {"src": src}}));
    }
    desk.act(json!({"do": "add", "parent": 0, "tag": "out"}));
    desk.act(json!({"do": "add", "parent": desk.id("processor"), "tag": "with"}));
    connect(&mut desk, "generator", "processor");
    connect(&mut desk, "processor", "out");
    let generated = desk.outline().elements[desk.id("generator")].interface.clone().unwrap().outputs.remove(0);
    let expected = format!(
        r#"
  <out name="out"/>
  <part name="generator" src="lib:generator"/>
  <part name="processor" src="lib:processor">
    <with name="time" value="1"/>
  </part>
  <connect from="generator.{generated}" to="processor.job"/>
  <connect from="processor.done" to="out"/>"#
    );
    assert_eq!(desk.lines(), expected);
    desk.load();

    let wrong = json!({"do": "connect", "from": {"element": 3, "port": "job"}, "to": {"element": 1}});
    assert_eq!(desk.refusal(wrong), "`processor` has no output `job`");
    desk.act(json!({"do": "delete", "elements": [desk.id("processor")]}));
    assert_eq!(desk.lines(), "\n  <out name=\"out\"/>\n  <part name=\"generator\" src=\"lib:generator\"/>");
}

#[test]
fn a_fork_and_a_join_take_as_long_as_the_slower_branch() {
    let mut desk = Desk::with(&blank("activity", "Both").unwrap());
    for (tag, time) in [("initial", ""), ("fork", ""), ("action", "2"), ("action", "5"), ("join", "1"), ("final", "")] {
        desk.act(json!({"do": "add", "parent": 0, "tag": tag, "attributes": {"time": time}}));
    }
    for path in ["start fork action join end", "fork action2 join"] {
        path.split(' ').collect::<Vec<_>>().windows(2).for_each(|pair| connect(&mut desk, pair[0], pair[1]));
    }
    assert_eq!(Simulation::new(&desk.load(), Settings::default()).unwrap().run(drop).unwrap().last, 6.0);
}

const CALLS: &str = r#"
  <var name="sigma" value="1"/>
  <internal activity="shared"/>
  <output><activity><call activity="sending"/></activity></output>
  <activity name="shared"><set-sigma value="2"/><set-sigma value="3"/></activity>
  <activity name="sending"/>"#;

#[test]
fn the_palette_offers_only_what_conforms_also_through_calls() {
    let mut desk = Desk::model("atomic", CALLS);
    let outline = desk.outline();
    let offers = |name: &str, tag: &str| outline.elements[desk.id(name)].accepts.iter().any(|it| it == tag);
    assert!(offers("shared", "set-state") && !offers("shared", "make-content") && !offers("shared", "expansion"));
    assert!(offers("sending", "make-content") && !offers("sending", "set-state") && !offers("sending", "set-sigma"));
    assert!(offers("atomic", "external") && !offers("atomic", "output") && !offers("internal", "case"));
    let callable = desk.project().choices("model.xml", desk.id("call"), "activity");
    assert_eq!(callable.iter().map(|choice| &*choice.text).collect::<Vec<_>>(), ["sending"]);

    let (sending, set) = (desk.id("sending"), desk.id("set-sigma"));
    assert!(desk.refusal(json!({"do": "move", "elements": [set], "parent": sending})).contains("cannot go in"));
    desk.act(json!({"do": "add", "parent": sending, "tag": "make-content"}));
    assert!(desk.text().contains("<out name=\"out\"/>"));
    desk.load();
}

#[test]
fn the_first_flow_writes_out_the_order() {
    let mut desk =
        Desk::model("atomic", "\n  <activity name=\"a\">\n    <merge/>\n    <decision/>\n    <final/>\n  </activity>");
    connect(&mut desk, "decision", "final");
    connect(&mut desk, "decision", "merge");
    let expected = r#"
  <activity name="a">
    <initial name="initial"/>
    <merge name="merge"/>
    <decision name="decision"/>
    <final name="final"/>
    <flow from="merge" to="decision"/>
    <flow from="decision" to="final"/>
    <flow from="decision" to="merge" when="false"/>
    <flow from="initial" to="merge"/>
  </activity>"#;
    assert_eq!(desk.lines(), expected);
    desk.load();
    let second = json!({"do": "connect", "from": {"element": desk.id("merge")}, "to": {"element": desk.id("final")}});
    assert!(desk.refusal(second).contains("only one token"));
}

#[test]
fn a_variable_goes_with_what_sets_it() {
    let lines = "\n  <var name=\"sigma\" value=\"1\"/>\n  <var name=\"n\"/>\n  <internal><case><next var=\"n\" value=\"1\"/> <next var=\"sigma\" value=\"2\"/></case></internal>";
    let mut desk = Desk::model("atomic", lines);
    desk.act(json!({"do": "delete", "elements": [desk.id("n")]}));
    assert!(!desk.text().contains("\"n\"") && desk.text().contains("<next var=\"sigma\" value=\"2\"/>"));
    desk.load();
}
