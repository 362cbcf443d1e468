//! `evtick import`.

use crate::common::Scratch;
use crate::{plantuml, steps_in};

fn read(scratch: &Scratch, name: &str) -> String {
    std::fs::read_to_string(scratch.path().join(name)).unwrap()
}

#[test]
fn foreign_code_is_kept_as_a_comment_and_reported() {
    let diagram = plantuml("[*] --> A;; A --> B : go [door->isOpen()] / motor->run(--n)");
    let scratch = Scratch::with(&[("m.puml", &diagram)]);
    scratch.evtick(&["import", "m.puml", "-o", "out"]).exits(0).complains_of(&["import-foreign-code"]);
    assert!(read(&scratch, "out/m.scxml").contains("<!-- door->isOpen() -->"));
    let report = read(&scratch, "out/m.report.txt");
    assert!(report.contains("m.puml:3") && report.contains("the parameter `door_isOpen`"), "{report}");
    assert_eq!(steps_in(&scratch, &["out/m.scxml", "--set", "door_isOpen=true"], "go")[1], "motor->run(--n) > B");
}

#[test]
fn several_behaviours_are_listed_and_picked() {
    let scratch = Scratch::with(&[("m.puml", "@startuml One\n[*] --> A\n@enduml\n@startuml Two\n[*] --> B\n@enduml")]);
    scratch.evtick(&["run", "m.puml"]).exits(2).complains_of(&["`One`", "`Two`", "m.puml#One"]);
    scratch.evtick(&["run", "m.puml#Twoo"]).exits(2).complains_of(&["did you mean `Two`"]);
    assert_eq!(scratch.evtick(&["import", "m.puml", "--list"]).exits(0).stdout.lines().count(), 2);
    assert!(scratch.evtick(&["import", "m.puml", "--behaviour", "Two"]).exits(0).stdout.contains("id=\"B\""));
    scratch.evtick(&["import", "m.puml", "--all", "-o", "."]).exits(0);
    assert_eq!(steps_in(&scratch, &["Two.scxml"], ""), ["> B"]);
}

#[test]
fn an_edited_document_is_not_replaced_unasked() {
    let scratch = Scratch::with(&[("m.puml", &plantuml("[*] --> A")), ("out/m.scxml", "edited")]);
    scratch.evtick(&["import", "m.puml", "-o", "out"]).exits(2).complains_of(&["--force"]);
    assert_eq!(read(&scratch, "out/m.scxml"), "edited");
    scratch.evtick(&["import", "m.puml", "-o", "out", "--force"]).exits(0);
    assert!(read(&scratch, "out/m.scxml").contains("<scxml"));
}
