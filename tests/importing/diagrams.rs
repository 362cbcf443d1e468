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

#[test]
fn all_of_plantumls_presentation_is_passed_over_in_any_case() {
    let diagram = plantuml(
        "skin rose;; SkinParam State;; {;; Font {;; Size 3;; };; };; Left To Right Direction;; center footer a note;; HIDE empty description
        sprite $dot [2x2/4] {;; 0F;; };; <style>;; x { y: z };; </style>;; Legend right;; X --> Y;; End Legend;; newpage;; TITLE A --> X
        note \"free\" as N;; frame Group {;; STATE \"a title\" AS A;; };; [*] --> A /' from;; X --> Y '/;; N .. A;; A -[hidden]-> X
        A -DOWN-> B : <b>go</b> / <color:red>**beep**</color>;; note on link #fff;line:red;; X --> Y;; endnote;; B x-->o A : \\;; back",
    );
    let scratch = Scratch::with(&[("m.puml", &diagram.replace("@startuml", "@StartUML"))]);
    assert_eq!(steps_in(&scratch, &["m.puml"], "go back"), ["> A", "beep > B", "> A"]);
    assert_eq!(
        scratch.evtick(&["import", "m.puml"]).stderr,
        "Runs: 6 elements, and 1 of 1 bodies of code in full. Assumed: 0. Left out: 0.\n"
    );
}

#[test]
fn behaviours_are_read_in_their_common_spellings() {
    for [entry, exit, internal] in [
        ["A:Entry: a()", "A:Exit: b()", "A:Internal: card in / c()"],
        ["A::Entry: a()", "A::Exit: b()", "A::Internal: card_in/c()"],
        ["A : /entry a()", "A : /exit: b", "A : on card in / c"],
        ["A : enter [1 < 2] / a();", "A : on exit / { b(); }", "A : (other, card_in) [true] / c();"],
        ["A : entry /;; A : a();", "A : exit / {\\n  b();\\n}", "A : other | card_in / \\nc()"],
    ] {
        let diagram =
            plantuml(&format!("[*] --> A;; {entry};; {exit};; {internal};; A --> B : go").replace(";;;", ";\n"));
        assert_eq!(steps("m.puml", &diagram, "card_in go"), ["a > A", "c > A", "b > B"], "{entry}");
    }
}

#[test]
fn a_body_of_several_lines_is_read_whole() {
    let diagram = plantuml(
        r#"[*] --> A;; A : entry / {\n n = 1;\n if (n) {\n m = "a\nb".length;\n }\n};; A --> B : go [m == 3]"#,
    );
    assert_eq!(steps("m.puml", &diagram, "go"), ["> A", "> B"]);
}

#[test]
fn true_and_false_answer_the_question_of_their_choice() {
    for [yes, no] in [["true", "false"], ["[Yes]", "[No]"]] {
        let scratch = Scratch::with(&[(
            "m.mmd",
            &format!("stateDiagram\nstate big <<choice>>\n[*] --> big\nbig --> Truck : {yes}\nbig --> Van : {no}"),
        )]);
        assert_eq!(
            [steps_in(&scratch, &["m.mmd"], ""), steps_in(&scratch, &["m.mmd", "--set", "big=true"], "")],
            [["> Van"], ["> Truck"]]
        );
    }
}

#[test]
fn an_argument_is_a_value_to_match_or_a_name_for_the_value() {
    let diagram =
        plantuml("[*] --> A;; A --> L : turn(LEFT);; A --> R : turn(RIGHT);; R --> Paid : pay(amount) [amount > 5]");
    let scratch = Scratch::with(&[("m.puml", &diagram), ("in.csv", "time,port,value\n1,turn,RIGHT\n2,pay,5\n3,pay,6")]);
    let states: Vec<_> = story(&scratch.run(&["m.puml", "--input", "in.csv"]), "").into_iter().map(|it| it.1).collect();
    assert_eq!(states, ["A", "R", "R", "Paid"]);
}

#[test]
fn an_informal_label_is_reported_and_can_be_read_the_other_way() {
    for (lines, reading, events, [usual, other]) in [
        ("A --> B;; A --> C", "arrows-as-events", "to_C", ["> B", "> C"]),
        ("A --> B : cancel/abort", "slash-as-or", "abort", ["> A", "> B"]),
        ("A : drop / n++;; A --> B : [n >= 2]", "guards-as-changes", "drop drop", ["> A", "> B"]),
    ] {
        let scratch = Scratch::with(&[("m.puml", &plantuml(&format!("[*] --> A;; {lines}")))]);
        scratch.evtick(&["check", "m.puml"]).complains_of(&["import-assumed", reading]);
        assert_eq!(steps_in(&scratch, &["m.puml"], events).last().unwrap(), usual);
        scratch.evtick(&["import", "m.puml", "--read", reading, "-o", "."]).exits(0);
        assert_eq!(steps_in(&scratch, &["m.scxml"], events).last().unwrap(), other);
        let asking = plantuml(&format!("' evtick: {reading};; [*] --> A;; {lines}"));
        assert_eq!(steps("m.puml", &asking, events).last().unwrap(), other);
    }
}

#[test]
fn a_guard_in_words_is_one_parameter_that_an_input_can_set() {
    let diagram = plantuml("[*] --> A;; A --> B : go [soap in drum]\\nrinse it");
    assert_eq!(steps("m.puml", &diagram, "go soap_in_drum go"), ["> A", "> A", "> A", "rinse it > B"]);
}

#[test]
fn without_an_initial_arrow_it_starts_where_no_arrow_leads() {
    assert_eq!(steps("m.mmd", "stateDiagram\nLast : the end\nFirst --> Last : a", ""), ["> First"]);
}

#[test]
fn statesmith_has_the_event_do_and_ignores_case() {
    let diagram =
        plantuml("[*] --> A;; A : 1. do / n++;; A --> B : Go [n == 2];; B --> A : GO;; /'! $CONFIG : toml;; '/");
    assert_eq!(steps("m.puml", &diagram, "do Go do Go Go")[2..], ["> A", "> A", "> B", "> A"]);
}

#[test]
fn a_comparison_without_brackets_is_a_guard() {
    assert_eq!(steps("m.puml", &plantuml("[*] --> A : / n = 4;; A --> B : n > 3 / reset"), ""), ["reset > B"]);
}
