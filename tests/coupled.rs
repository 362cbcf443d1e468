//! Coupled documents.

mod common;
#[path = "coupling/data.rs"]
mod data;
#[path = "coupling/messages.rs"]
mod messages;

use common::{Scratch, outputs, story};
use serde_json::json;

/// Sends on whatever it gets, `time` later.
const RELAY: &str = r##"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">
  <ev:in name="in"/> <ev:out name="out"/>
  <datamodel><data id="time" expr="1"/></datamodel>
  <state id="on"><transition event="in">
    <send event="out" target="#_parent" delayexpr="time + 's'"><content expr="_event.data"/></send>
  </transition></state>
</scxml>"##;

/// A folder with `top.xml`, whose second line is `body`, and one input for it.
fn with(attributes: &str, body: &str) -> Scratch {
    let top =
        format!("<coupled xmlns='urn:evtick:1' {attributes}><in name='in'/><out name='out'/>\n{body}\n</coupled>");
    Scratch::with(&[("top.xml", &top), ("relay.scxml", RELAY), ("in.csv", "time,port,value\n0,in,7\n")])
}

fn arrival_times(folder: &Scratch, flags: &[&str]) -> Vec<f64> {
    let records = folder.run(&[&["top.xml", "--input", "in.csv"], flags].concat());
    outputs(&records, "").into_iter().map(|(time, ..)| time).collect()
}

#[test]
fn parameters_reach_the_members_of_an_array() {
    let folder = with(
        "",
        "<param name='n' value='2'/><param name='base' value='n * 10'/>
         <connect from='in' to='r.in'/><connect from='r.out' to='out'/>
         <part name='r' src='relay.scxml' count='n'><with name='time' value='base + index'/></part>",
    );
    assert_eq!(arrival_times(&folder, &[]), [20.0, 21.0]);
    assert_eq!(arrival_times(&folder, &["--set", "n=3"]), [30.0, 31.0, 32.0]);
    assert_eq!(arrival_times(&folder, &["--set", "n=0"]), [0.0; 0]);
}

#[test]
fn loops_and_conditions_declare_parts_and_couplings() {
    let folder = with(
        "",
        "<for var='i' from='1' below='4'>
           <part name='r[i]' src='relay.scxml'><with name='time' value='i'/></part>
           <if cond='i > 1'><connect from='r[i - 1].out' to='r[[0, 1, 2, 3][i]].in'/></if>
         </for>
         <connect from='in' to='r[1].in'/><connect from='r[3].out' to='out'/>",
    );
    assert_eq!(arrival_times(&folder, &[]), [1.0 + 2.0 + 3.0]);
}

#[test]
fn a_document_can_contain_itself_thousands_deep() {
    let folder = with(
        "",
        "<param name='depth' value='3000'/>
         <if cond='depth == 0'><part name='p' src='relay.scxml'/></if>
         <if cond='depth > 0'><part name='p' src='./top.xml'><with name='depth' value='depth - 1'/></part></if>
         <connect from='in' to='p.in'/><connect from='p.out' to='out'/>",
    );
    assert_eq!(arrival_times(&folder, &[]), [1.0]);
}

#[test]
fn inline_parts_nest_a_thousand_deep() {
    let open = "<part name='p'><coupled wiring='by-name'><in name='in'/><out name='out'/>".repeat(1000);
    let body = format!("{open}<part name='p'>{RELAY}</part>{}", "</coupled></part>".repeat(1000));
    assert_eq!(arrival_times(&with("wiring='by-name'", &body), &[]), [1.0]);
}

#[test]
fn an_input_passes_straight_through_and_a_written_coupling_is_not_wired_twice() {
    let body = "<part name='r' src='relay.scxml'/><connect from='in' to='out'/><connect from='in' to='r.in'/>";
    let records = with("wiring='by-name'", body).run(&["top.xml", "--input", "in.csv"]);
    assert_eq!(outputs(&records, ""), [(0.0, "out", &json!(7)), (1.0, "out", &json!(7))]);
    assert_eq!(story(&records, "r").len(), 3);
}

#[test]
fn mistakes_are_refused_with_their_place_and_a_fix() {
    let relay = "<part name='relay' src='relay.scxml'/>";
    let pair = "<part name='relay' src='relay.scxml' count='2'/>";
    let wire = "<coupled><in name='i'/><out name='o'/><connect from='i' to='o'/></coupled>";
    for (body, words) in [
        (format!("{relay}<connect from='in' to='realy.in'/>"), "did you mean `relay`?"),
        (format!("{relay}<connect from='relay.uot' to='out'/>"), "did you mean `out`?"),
        (format!("{relay}<connect from='out' to='relay.in'/>"), "`out` is an output"),
        (format!("{relay}<connect from='in' to='relay'/>"), "relay.PORT"),
        (format!("{relay}<connect from='in' to='relay[0].in'/>"), "not an array"),
        (format!("{relay}<connect from='relay.out' to='relay.in'/>"), "`relay` is connected to itself"),
        (format!("{pair}<connect from='relay.out' to='relay.in'/>"), "every member"),
        (format!("{pair}<connect from='in' to='relay[2].in'/>"), "to `relay[1]`"),
        (format!("{pair}<connect from='in' to='relay[0.5].in'/>"), "whole number"),
        (format!("{relay}{relay}"), "two parts called `relay`"),
        (format!("<if cond='false'>{relay}</if><connect from='in' to='relay.in'/>"), "does not apply"),
        (relay.replace("/>", "><with name='tiem' value='1'/></part>"), "did you mean `time`?"),
        (relay.replace("/>", "><with name='time' value='sim.now'/></part>"), "no clock"),
        (relay.replace("/>", "><with name='time' value='slow'/></part>"), "put it in quotes"),
        (relay.replace("/>", " cuont='2'/>"), "did you mean `count`?"),
        (relay.replace("/>", " count='-1'/>"), "0 or more"),
        (relay.replace("relay.scxml", "rely.scxml"), "did you mean `relay.scxml`?"),
        (relay.replace("relay.scxml", "lib:procesor"), "did you mean `lib:processor`?"),
        ("<conect from='in' to='out'/>".into(), "did you mean `connect`?"),
        ("<param name='n' type='natural' value='-1'/>".into(), "not in `natural`"),
        ("<param name='n'/>".into(), "needs a value"),
        ("<for var='i' below='1e15'/>".into(), "too large"),
        ("<part name='again' src='top.xml'/>".into(), "contains itself"),
        (
            "<param name='n' value='0'/><part name='p' src='top.xml'><with name='n' value='n + 1'/></part>".into(),
            "10000 deep",
        ),
        (
            format!(
                "<part name='p'><coupled><part name='w' count='2'>{wire}</part><connect from='w[0].o' to='w[1].i'/><connect from='w[1].o' to='w[0].i'/></coupled></part>"
            ),
            "loop of pass-throughs",
        ),
    ] {
        with("", &body).evtick(&["run", "top.xml"]).exits(2).complains_of(&["top.xml:2", words]);
    }
}

#[test]
fn all_the_errors_of_a_model_are_reported_at_once() {
    let body = "<part name='a' src='none.scxml'/><part name='b' src='bad.scxml'/><part name='c' src='relay.scxml'/>
        <connect from='in' to='c.nope'/><connect from='in' to='d.in'/><connect from='in' to='a.in'/>";
    let folder = with("", body);
    folder.write("bad.scxml", RELAY.replace("event=\"in\"", "event=\"in\" target=\"nowhere\""));
    let done =
        folder.evtick(&["run", "top.xml"]).exits(2).complains_of(&["none.scxml", "nowhere", "`nope`", "part `d`"]);
    assert_eq!(done.stderr.matches('×').count(), 4, "{}", done.stderr);
}
