//! Whatever is in the file is used, is presentation, or is reported.

use crate::common::{Scratch, evtick};
use crate::{class, plantuml, reacting, xmi};

fn report(name: &str, text: &str) -> String {
    let scratch = Scratch::with(&[(name, text)]);
    let tally = scratch.evtick(&["import", name, "-o", "out"]).exits(0).stderr;
    let reports = std::fs::read_dir(scratch.path().join("out")).unwrap().map(|entry| entry.unwrap().path());
    reports
        .filter(|path| path.extension().is_some_and(|it| it == "txt"))
        .map(|path| std::fs::read_to_string(path).unwrap())
        .next()
        .unwrap_or(tally)
}

#[test]
fn each_thing_that_is_added_to_a_model_is_reported() {
    let model = xmi(&class("C", "", &reacting("M", "", &[])));
    assert_eq!(report("m.uml", &model), "Runs: 3 elements. Assumed: 0. Left out: 0.\n");
    for (before, added, complaint) in [
        ("</region>", "<ownedRule name='rule'/>", "the Constraint `rule` has no part"),
        ("</subvertex>", "<novelty name='new'/>", "the novelty `new` has no part"),
        ("name='On'", "redefinedState='x' ", "`redefinedState` changes nothing"),
        ("</uml:Model>", "<packagedElement type='uml:UseCase' name='Buy'/>", "1 UseCase (`Buy`)"),
        (
            "</uml:Model>",
            "<packagedElement type='uml:TimeConstraint' name='late' constrainedElement='MS'/>",
            "`late` has no part",
        ),
        ("</xmi:XMI>", "<Critical base_State='MS'/>", "change nothing: `Critical`"),
        ("</xmi:XMI>", "<GaStep base_State='MS' priority='1'/>", "`GaStep`, this is left out: `priority`"),
    ] {
        let added = added.replace(" type=", " xmi:type=");
        let report = report("m.uml", &model.replace(before, &format!("{added}{before}")));
        assert!(report.contains(complaint) && report.ends_with("Left out: 1.\n"), "{report}");
    }
}

#[test]
fn comments_and_diagrams_are_presentation() {
    let added =
        "<ownedComment body='note'/><eAnnotations source='x'/><xmi:Extension><shape/></xmi:Extension></subvertex>";
    let model = xmi(&class("C", "", &reacting("M", "", &[]))).replace("</subvertex>", added);
    assert!(report("m.uml", &model).ends_with("Assumed: 0. Left out: 0.\n"));
}

#[test]
fn each_line_of_a_diagram_that_does_nothing_is_reported() {
    for (line, complaint) in [
        ("A : openValve()", "`openValve()` is no behaviour"),
        ("A : the valve is open", "prose"),
        ("state A <<critical>>", "stereotype `critical`"),
        ("!include style.puml", "preprocessor"),
        ("state S {;; [*] --> B : power on;; }", "its trigger `power on` is left out"),
    ] {
        let report = report("m.puml", &plantuml(&format!("[*] --> A;; {line}")));
        assert!(report.contains(complaint) && report.ends_with("Left out: 1.\n"), "{report}");
    }
}

#[test]
fn the_library_runs_whole() {
    let tally = evtick(&["import", "examples/import/library.uml"]).exits(0).stderr;
    assert!(tally.ends_with("10 of 10 bodies of code in full. Assumed: 0. Left out: 0.\n"), "{tally}");
}
