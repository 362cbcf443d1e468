//! PlantUML and Mermaid.

use crate::common::{Scratch, run, story};
use crate::{plantuml, steps, steps_in};

#[test]
fn the_player_resumes_after_the_call() {
    let records =
        run(&["examples/import/player.puml", "--set", "hasDisc=true", "--input", "examples/import/buttons.csv"]);
    let states: Vec<_> = story(&records, "").iter().map(|(time, state)| format!("{time} {state}")).collect();
    assert_eq!(states, ["0 Stopped", "1 Playing", "5 Paused", "10 Ringing", "40 Paused", "50 Stopped"]);
}

#[test]
fn branches_drawn_side_by_side_run_together() {
    let story = story(&run(&["examples/import/order.mmd"]), "");
    assert_eq!(story[1..], [(1200.0, "Packed Billing".to_owned()), (3600.0, "Shipped".to_owned())]);
}

#[test]
fn plantuml_notes_and_styling_are_ignored() {
    let diagram = plantuml(
        "skinparam state {;; BackgroundColor red;; };; hide empty description;; ' X --> Y;; /' X --> Y;; X --> Z '/
        title A title;; state \"A long title\" as A #pink;; [*] -> A;; note left of A;; A --> X;; end note
        A : some prose;; A -down-> Title : coin inserted;; Title -[#red,dashed]-> B : a, b(x);; A <-- B : back
        note right of B : X --> Y",
    );
    assert_eq!(steps("m.puml", &diagram, "coin_inserted b back"), ["> A", "> Title", "> B", "> A"]);
}

#[test]
fn mermaid_is_found_in_markdown() {
    let page = "# Lamp\n\n```mermaid\npie\n```\n```mermaid\n---\ntitle: Lamp\n---\nstateDiagram-v2\n direction LR
        classDef hot fill:#f00\n [*] --> Off %% at first\n Off --> On:::hot : press\n state On {\n [*] --> Dim\n --
        [*] --> Cold\n }\n note right of On\n Off --> X\n end note\n```\nOff --> Y\n";
    assert_eq!(steps_in(&Scratch::with(&[("m.md", page)]), &["m.md#Lamp"], "press"), ["> Off", "> Dim Cold"]);
}

#[test]
fn other_diagrams_are_refused_by_name() {
    for (text, name) in [
        (plantuml("Alice -> Bob : hello"), "sequence diagram"),
        (plantuml("class Car;; Car *-- Wheel"), "class diagram"),
        (plantuml("start;; :work;"), "activity diagram"),
        ("@startmindmap\n* a\n@endmindmap".to_owned(), "mindmap diagram"),
        ("flowchart TD\n A --> B".to_owned(), "flowchart"),
        ("sequenceDiagram\n A->>B: hello".to_owned(), "sequence diagram"),
    ] {
        Scratch::with(&[("m.txt", &text)]).evtick(&["check", "m.txt"]).exits(2).complains_of(&[name]);
    }
}

#[test]
fn a_mistake_is_reported_at_its_line() {
    for lines in ["[*] --> A;; A => B", "[*] --> A;; state A {", "[*] --> A;; }", "[*] --> A;; note left of A"] {
        Scratch::with(&[("m.puml", &plantuml(lines))])
            .evtick(&["check", "m.puml"])
            .exits(2)
            .complains_of(&["m.puml:3"]);
    }
}

#[test]
fn states_nest_a_thousand_deep() {
    let opening: String = (0..1000).map(|level| format!("[*] --> S{level}\nstate S{level} {{\n")).collect();
    assert_eq!(steps("m.puml", &plantuml(&(opening + &"}\n".repeat(1000))), ""), ["> S999"]);
}

#[test]
fn an_exported_chart_comes_back_the_same() {
    let chart = "<scxml xmlns='http://www.w3.org/2005/07/scxml' xmlns:ev='urn:evtick:1' version='1.0'>
      <datamodel><data id='n' expr='0'/></datamodel>
      <state id='idle' ev:defer='step'><onexit><log label='leaving'/></onexit>
        <transition event='fork' target='a2 b2'/><transition event='back' cond='n &lt; 5' target='memory'/>
        <transition event='count'><assign location='n' expr='n + 1'/></transition></state>
      <state id='work'><history id='memory' type='deep'><transition target='both'/></history>
        <parallel id='both'>
          <state id='a'><state id='a-1'><transition event='step' target='a2'/></state><state id='a2'/></state>
          <state id='b'><state id='b1'><transition ev:after='0.5' target='b2'/></state><state id='b2'/></state>
        </parallel>
        <transition event='pause' target='idle'/><transition event='quit' target='end'/></state>
      <final id='end'/></scxml>";
    let scratch = Scratch::with(&[("m.scxml", chart)]);
    for format in ["plantuml", "mermaid"] {
        scratch.write("m.txt", scratch.evtick(&["export", "m.scxml", "--to", format]).exits(0).stdout);
        for events in ["count step back pause back quit", "fork pause back", "back"] {
            assert_eq!(steps_in(&scratch, &["m.txt"], events), steps_in(&scratch, &["m.scxml"], events), "{format}");
        }
    }
}

#[test]
fn an_effect_sends_signals_with_values() {
    let scratch =
        Scratch::with(&[("m.puml", &plantuml("[*] --> A;; A --> B : after(250ms) / n = 2; send tone(n * 3); ^off"))]);
    let records = scratch.run(&["m.puml"]);
    assert_eq!(crate::common::outputs(&records, ""), [(0.25, "tone", &6.into()), (0.25, "off", &().into())]);
}

#[test]
fn forks_drawn_side_by_side_may_nest() {
    let diagram = plantuml(
        "state f <<fork>>;; state g <<fork>>;; state j <<join>>;; state k <<fork>>;; [*] --> f;; f --> A;; f --> B
        B --> g : split;; g --> C;; g --> D;; C --> E : c;; E --> k;; D --> k;; k --> F;; F --> j;; A --> j;; j --> Z",
    );
    assert_eq!(steps("m.puml", &diagram, "split c"), ["> A B", "> A C D", "> Z"]);
}

#[test]
fn a_label_on_a_branch_is_its_guard() {
    let diagram = "stateDiagram\nstate c <<choice>>\n[*] --> c\nc --> Low : if n < 0\nc --> High : if n >= 0";
    assert_eq!(steps("m.mmd", diagram, ""), ["> High"]);
}
