//! `evtick draw`, and the exports of diagrams.

mod common;
mod drawing;

use common::{Scratch, evtick};

fn draw(args: &[&str]) -> String {
    evtick(&[&["draw"], args].concat()).exits(0).stdout
}

#[test]
fn each_notation_has_its_diagram() {
    for (args, expected) in [
        (&["examples/gpt/processor.scxml"][..], "evTick [jobs.length == 1] / emit solved(jobs.shift())"),
        (&["examples/gpt/gpt.xml"], r#"data-part="transducer""#),
        (&["examples/gpt/gpt.xml", "--part", "transducer"], r#"data-state="watching""#),
        (&["examples/activities/fork-join.xml"], "work ×10"),
        (&["examples/formal/switch.xml"], "δint / sigma = Infinity"),
        (&["examples/formal/crossing/model.xml", "--part", "Street1.TrafficLightNorth"], r#"data-state="Yellow""#),
        (&["examples/import/player.puml"], r#"data-state="Stopped""#),
    ] {
        assert!(draw(args).contains(expected), "{args:?}");
    }
}

#[test]
fn an_unknown_part_gets_a_suggestion() {
    evtick(&["draw", "examples/gpt/gpt.xml", "--part", "procesor"])
        .exits(2)
        .complains_of(&["did you mean `processor`"]);
}

#[test]
fn names_stay_text() {
    let chart = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0" name="&lt;b>">
        <state id="&lt;script>"><transition event="&quot;&lt;i>" target="&lt;script>"/></state></scxml>"#;
    let svg = Scratch::with(&[("m.scxml", chart)]).evtick(&["draw", "m.scxml"]).exits(0).stdout;
    assert!(svg.contains("&lt;script") && ["<script", "<b>", "<i>"].iter().all(|tag| !svg.contains(tag)), "{svg}");
}

#[test]
fn a_chart_too_deep_for_the_layout_is_still_drawn() {
    let states: String = (0..1000).map(|level| format!(r#"<state id="s{level}">"#)).collect();
    let chart = format!(
        r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0">{states}{}</scxml>"#,
        "</state>".repeat(1000)
    );
    let svg = Scratch::with(&[("m.scxml", &chart)]).evtick(&["draw", "m.scxml"]).exits(0).stdout;
    assert_eq!(svg.matches("data-state=").count(), 1000);
}

#[test]
fn a_diagram_is_exported_for_other_tools() {
    for (format, start) in [("plantuml", "@startuml"), ("mermaid", "stateDiagram-v2"), ("dot", "digraph")] {
        let text = evtick(&["export", "examples/gpt/processor.scxml", "--to", format]).exits(0).stdout;
        assert!(text.contains(start) && text.contains("idle") && text.contains("jobs.length == 1"), "{text}");
    }
}

#[test]
fn a_sweep_is_drawn_at_the_point_that_is_asked_for() {
    let model = "<coupled xmlns='urn:evtick:1'><param name='spare' value='false'/>
        <if cond='spare'><part name='second' src='lib:processor'/></if><part name='first' src='lib:processor'/></coupled>";
    let scratch = Scratch::with(&[("m.xml", model), ("s.toml", "model = 'm.xml'\n[sweep]\nspare = [false, true]")]);
    let has_second = |point| scratch.evtick(&["draw", "s.toml", "--point", point]).exits(0).stdout.contains("second");
    assert_eq!(["0", "1"].map(has_second), [false, true]);
}

#[test]
fn a_name_that_promises_another_format_gets_a_warning() {
    let scratch = Scratch::with(&[]);
    let complaints = |command, name| scratch.evtick(&[command, "lib:processor", "-o", name]).exits(0).stderr;
    assert!(complaints("draw", "a.PNG").contains("will hold SVG, and not PNG"));
    assert!(complaints("report", "a.pdf").contains("name it `a.html`"));
    assert_eq!([complaints("draw", "a.svg"), complaints("draw", "a.v2"), complaints("report", "a.html")], [""; 3]);
}
