//! The order of exits, effects and entries. The expected orders are those of UML 2.5.1, clause 14.2.3.

use crate::common::Scratch;
use crate::{plantuml, steps};

/// Each of the `logged` states logs `inX` and `outX`.
#[track_caller]
fn run(lines: &str, logged: &str, events: &str) -> Vec<String> {
    let behaviours = logged.split_whitespace().map(|it| format!("\n{it} : entry / in{it}\n{it} : exit / out{it}"));
    steps("m.puml", &plantuml(&(lines.to_owned() + &behaviours.collect::<String>())), events)
}

#[test]
fn an_initial_effect_runs_between_the_entries() {
    assert_eq!(run("[*] --> S : / a;; state S {;; [*] --> A : / b;; }", "S A", ""), ["a inS b inA > A"]);
}

#[test]
fn a_choice_sees_the_effect_before_it_and_a_junction_does_not() {
    let through = |kind: &str| {
        let lines = "[*] --> A;; A --> p : go / n = 1;; p --> C : [else] / no;; p --> B : [n == 1] / yes";
        run(&format!("state p <<{kind}>>;; {lines}"), "A B C", "go").remove(1)
    };
    assert_eq!(through("choice"), "outA yes inB > B");
    assert_eq!(through("junction"), "outA no inC > C");
}

#[test]
fn a_closed_junction_disables_the_transition_and_a_closed_choice_fails_the_run() {
    let lines = "[*] --> A;; A --> p : go / a;; p --> B : [open]";
    assert_eq!(run(&format!("state p <<junction>>;; {lines}"), "A", "go")[1], "> A");
    let scratch = Scratch::with(&[("m.puml", &plantuml("state p <<choice>>;; [*] --> p;; p --> B : [open]"))]);
    scratch.evtick(&["run", "m.puml"]).exits(1).complains_of(&["no way out of the choice `p`", "m.puml:2"]);
}

#[test]
fn a_junction_outside_a_state_makes_the_transition_leave_it() {
    let lines =
        "state j <<junction>>;; [*] --> S;; state S {;; [*] --> A;; state B;; };; A --> j : go / a;; j --> B : / b";
    assert_eq!(run(lines, "S A B", "go")[1], "outA outS a b inS inB > B");
}

#[test]
fn effects_interleave_with_exit_and_entry_points() {
    let lines = "[*] --> S;; state S {;; state x <<exitPoint>>;; [*] --> A;; A --> x : go / a;; }
        state T {;; state n <<entryPoint>>;; [*] --> B;; n --> C : / c;; };; x --> n : / b";
    assert_eq!(run(lines, "S A T B C", "go")[1], "outA a outS b inT c inC > C");
}

#[test]
fn an_entry_point_leads_into_several_regions() {
    let lines =
        "[*] --> A;; state P {;; state n <<entryPoint>>;; [*] --> B;; n --> C : / c;; --;; [*] --> D;; n --> E;; }
        A --> n : go";
    assert_eq!(run(lines, "P C", "go")[1], "inP c inC > C E");
}

#[test]
fn a_fork_enters_each_region_and_a_join_waits_for_all() {
    let lines = "state f <<fork>>;; state j <<join>>;; [*] --> A
        state P {;; [*] --> B0;; B --> B2 : b;; --;; [*] --> C0;; C --> C2 : c;; }
        A --> f : go / a;; f --> B : / fb;; f --> C : / fc;; B2 --> j : / jb;; C2 --> j : / jc;; j --> Z : / z";
    let expected = ["outA a fb fc inP inB inC > B C", "outC > B C2", "outB outP jb jc z inZ > Z"];
    assert_eq!(run(lines, "A P B C Z", "go c b")[1..], expected);
}

/// States `S1` to `Sdepth`, one in the other, with `content` in the innermost. Also what entering and leaving them logs.
fn nested(depth: usize, content: &str) -> [String; 4] {
    let opening: String = (1..=depth).map(|level| format!("state S{level} {{;; [*] --> D{level};; ")).collect();
    let names = |prefix: &str| (1..=depth).map(|level| format!("{prefix}S{level} ")).collect::<Vec<_>>();
    let exits = names("out").into_iter().rev().collect();
    [format!("{opening}{content};; {}", "};; ".repeat(depth)), names("").concat(), names("in").concat(), exits]
}

const REGIONS: &str = "state P {;; [*] --> L;; --;; [*] --> R;; }";

#[test]
fn the_states_around_a_pseudostate_are_entered_before_the_effects_after_it() {
    for depth in 1..=3 {
        for (inside, expected) in [
            ("state p <<junction>>;; p --> B : / b", "b inB > B"),
            ("state p <<choice>>;; p --> B : / b", "b inB > B"),
            ("state p <<entryPoint>>;; p --> B : / b", "b inB > B"),
            ("state p <<history>>;; p --> B : / b", "b inB > B"),
            ("state p <<history*>>;; p --> B : / b", "b inB > B"),
            (&format!("state p <<fork>>;; {REGIONS};; p --> L : / l;; p --> R : / r"), "l r > L R"),
            ("state p <<terminate>>", "> p"),
        ] {
            let [states, logged, entries, _] = nested(depth, &format!("state B;; {inside}"));
            let steps = run(&format!("[*] --> A;; {states}A --> p : go / a"), &(logged + "A B"), "go");
            assert_eq!(steps[1], format!("outA a {entries}{expected}"), "{inside}");
        }
    }
}

#[test]
fn the_states_around_a_pseudostate_are_left_after_the_effects_before_it() {
    for depth in 1..=3 {
        for inside in [
            "state p <<junction>>;; A --> p : go / a",
            "state p <<choice>>;; A --> p : go / a",
            "state p <<exitPoint>>;; A --> p : go / a",
            "state p <<join>>;; state A {;; [*] --> L;; L --> L2 : go;; --;; [*] --> R;; };; L2 --> p : / a;; R --> p",
        ] {
            let [states, logged, _, exits] = nested(depth, &format!("state A;; {inside}"));
            let steps = run(&format!("state Z;; {states}[*] --> A;; p --> Z : / z"), &(logged + "A Z"), "go");
            assert_eq!(steps[1], format!("outA a {exits}z inZ > Z"), "{inside}");
        }
    }
}

#[test]
fn a_way_through_a_state_enters_and_leaves_it() {
    for depth in 1..=3 {
        for inside in ["state n <<entryPoint>>;; state x <<exitPoint>>", "state n <<junction>>;; state x <<junction>>"]
        {
            let [states, logged, entries, exits] = nested(depth, &format!("{inside};; n --> x : / through"));
            let steps = run(&format!("[*] --> A;; state Z;; {states}A --> n : go / a;; x --> Z : / z"), &logged, "go");
            assert_eq!(steps[1], format!("a {entries}through {exits}z > Z"), "{inside}");
        }
    }
}

#[test]
fn the_effects_that_join_at_an_exit_point_come_before_the_exit() {
    let lines = "[*] --> P;; state Z;; state P {;; state x <<exitPoint>>;; [*] --> L;; L --> x : / l;; --;; [*] --> R
        R --> R2 : go;; R2 --> x : / r;; };; x --> Z : / z";
    assert_eq!(run(lines, "P L R2", "go")[1], "inR2 outR2 outL l r outP z > Z");
}

#[test]
fn a_join_with_guarded_ways_out_takes_one() {
    let lines =
        format!("state j <<join>>;; [*] --> P;; {REGIONS};; L --> j;; R --> j;; j --> Good : [ok];; j --> Bad : [!ok]");
    assert_eq!(run(&lines, "", ""), ["> Bad"]);
}

#[test]
fn a_deferral_goes_before_a_transition_of_another_region() {
    let lines = "[*] --> P;; state P {;; [*] --> Hold;; Hold : job / defer;; Hold --> Free : go;; --;; [*] --> A;; A --> B : job;; }";
    assert_eq!(run(lines, "", "job go")[1..], ["> Hold A", "> Free B"]);
}

const REMEMBERING: &str = "[*] --> S;; state S {;; [*] --> A;; state B {;; [*] --> B1;; B1 --> B2 : next;; }
    A --> B : next;; B --> [*] : finish;; };; S --> Away : leave;; Away --> S[H] : shallow;; Away --> S[H*] : deep";

#[test]
fn histories_restore_one_level_or_all() {
    assert_eq!(run(REMEMBERING, "S B B1 B2", "next next leave shallow")[4], "inS inB inB1 > B1");
    assert_eq!(run(REMEMBERING, "S B B1 B2", "next next leave deep")[4], "inS inB inB2 > B2");
}

#[test]
fn a_region_that_was_left_in_its_final_state_starts_afresh() {
    assert_eq!(run(REMEMBERING, "", "next finish leave deep next leave deep")[4..], ["> A", "> B1", "> Away", "> B1"]);
}

#[test]
fn an_empty_history_takes_its_default_transition() {
    let lines = "[*] --> A;; state S {;; [*] --> B;; [H] --> C : / c;; };; A --> S[H] : go";
    assert_eq!(run(lines, "S C", "go")[1], "inS c inC > C");
}

#[test]
fn a_history_never_restores_a_pseudostate() {
    let lines =
        "[*] --> S;; state Away;; state S {;; state c <<choice>>;; [*] --> A;; A --> B : next;; B --> c : leave;; }
        c --> Away;; Away --> S[H] : back";
    assert_eq!(run(lines, "", "next leave back")[3], "> B");
}

#[test]
fn a_history_changes_neither_the_order_nor_what_a_choice_sees() {
    for kind in ["exitPoint", "junction", "choice"] {
        let guard = if kind == "choice" { "[n == 1]" } else { "" };
        let lines = format!(
            "[*] --> S;; state Away;; state S {{;; state p <<{kind}>>;; [*] --> A;; A --> B : next;; B --> p : leave / n = 1; a;; }}
            p --> Away : {guard} / b;; Away --> S[H*] : back / n = 0"
        );
        let round = ["outB a outS b > Away", "inS inB > B"];
        assert_eq!(run(&lines, "S B", "next leave back leave back")[2..], [round, round].concat(), "{kind}");
    }
}

#[test]
fn terminating_runs_no_further_exits() {
    let lines = "[*] --> S;; state S {;; state stop <<terminate>>;; [*] --> A;; A --> stop : go / a;; }";
    assert_eq!(run(lines, "S A", "go")[1], "outA a > stop");
}

#[test]
fn a_composite_state_completes_when_all_its_regions_have() {
    let lines =
        "[*] --> P;; state P {;; [*] --> A;; A --> [*] : a;; --;; [*] --> B;; B --> [*] : b;; };; P --> Z : / z";
    assert_eq!(run(lines, "P", "a b")[1..], ["> final B", "outP z > Z"]);
}

#[test]
fn a_completion_transition_is_tried_only_once() {
    let lines = "[*] --> A;; A --> B : [n > 0];; A : raise / n = 1;; A --> A : again";
    assert_eq!(run(lines, "", "raise again"), ["> A", "> A", "> B"]);
}

#[test]
fn completion_goes_before_a_deferred_event() {
    let lines = "[*] --> A;; A : job / defer;; A --> B : go;; B --> Wrong : job;; B --> C;; C --> D : job";
    assert_eq!(run(lines, "", "job go")[1..], ["> A", "> D"]);
}

#[test]
fn an_inner_deferral_goes_before_an_outer_transition() {
    let lines = "[*] --> S;; state S {;; [*] --> A;; A : job / defer;; A --> B : go;; };; S --> Z : job";
    assert_eq!(run(lines, "", "job go")[1..], ["> A", "> Z"]);
}

#[test]
fn an_internal_transition_leaves_nothing_and_a_loop_does() {
    assert_eq!(
        run("[*] --> A;; A : stay / s;; A --> A : loop / l", "A", "stay loop")[1..],
        ["s > A", "outA l inA > A"]
    );
}

#[test]
fn a_signal_called_done_is_not_a_completion() {
    assert_eq!(run("[*] --> S;; state S {;; [*] --> [*];; };; S --> Z : done", "", "done"), ["> final", "> Z"]);
}
