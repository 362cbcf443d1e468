//! Charts that are refused, errors that a chart may handle, and runs that cannot go on.

use crate::support::{compile, document, run};

#[test]
fn mistakes_are_refused_with_their_place() {
    let entry = |action: &str| format!("<state id='a'><onentry>{action}</onentry></state>");
    for (body, words) in [
        ("<state id='idle'><transition event='e' target='idel'/></state>".into(), "did you mean `idle`?"),
        ("<state id='a' initial='b'><state id='c'/></state><state id='b'/>".into(), "not a state inside `a`"),
        ("<state id='a'><transition target='a b'/></state><state id='b'/>".into(), "cannot be entered together"),
        ("<state id='a'><transtion/></state>".into(), "did you mean `transition`?"),
        ("<state id='a'><transition after='1' target='a'/></state>".into(), "did you mean `ev:after`?"),
        ("<state id='a'><transition ev:after='500ms'/></state>".into(), "write 0.5"),
        ("<state id='a'><transition event='e' ev:pause='true'/></state>".into(), "with `ev:after`"),
        (entry("<ev:reset state='a'/>"), "no timer to reset"),
        (entry("<ev:observe name='a' nameexpr='b' value='1'/>"), "not both"),
        (entry("<sleep for='1'/>"), "did you mean `ev:sleep`?"),
        (entry("<ev:sleep fro='1'/>"), "did you mean `for`?"),
        (entry("<send event='e' delay='soon'/>"), "not a delay"),
        (entry("<script src='missing.js'/>"), "missing.js"),
        (entry("<send event='e' type='http://www.w3.org/TR/scxml/#BasicHTTPEventProcessor'/>"), "HTTP event processor"),
        ("<ev:out name='done'/>".to_owned() + &entry("<ev:emit port='dnoe'/>"), "did you mean `done`?"),
    ] {
        let (chart, diagnostics) = compile(&[("c.scxml", &document("", &body))], false);
        let is_it = |error: &evtick_runtime::Diagnostic| {
            error.to_string().starts_with("c.scxml:2:") && error.to_string().contains(words)
        };
        assert!(chart.is_none() && diagnostics.iter().any(is_it), "{body} gave {diagnostics:#?}");
    }
}

#[test]
fn a_data_model_that_is_lacking_is_named() {
    for (model, name) in [("cplusplus:Model:model.h", "C++"), ("lua", "Lua"), ("jexl", "JEXL")] {
        let (_, diagnostics) = compile(&[("c.scxml", &document(&format!("datamodel='{model}'"), "<state/>"))], false);
        assert!(diagnostics[0].message().contains(name));
    }
}

#[test]
fn code_that_does_not_parse_loads_and_raises_its_error_only_when_it_runs() {
    let body = "<state id='a'><transition event='e'><log expr='1 +'/><log label='skipped'/></transition>
        <transition event='error.execution' target='b'/></state><state id='b'/>";
    assert_eq!(compile(&[("c.scxml", &document("", body))], false).1[0].code(), Some("syntax-error"));
    let run = run(body, "1:e");
    assert_eq!((run.story(), run.log(), run.warnings()), ("0 a, 1 b".into(), String::new(), String::new()));
}

#[test]
fn an_unhandled_error_is_a_warning_once_for_each_place() {
    let run = run("<state id='a'><transition cond='missing.x' target='a'/></state>", "1:e 2:e");
    assert_eq!((run.story(), run.warnings().lines().count()), ("0 a, 1 a, 2 a".into(), 1));
    assert!(run.warnings().starts_with("chart.scxml:2:") && run.warnings().contains("missing"));
}

#[test]
fn runs_that_cannot_go_on_name_the_place_and_the_state() {
    for (content, words) in [
        ("<onentry><ev:sleep for='-2'/></onentry>", "-2 is negative"),
        ("<onentry><ev:sleep for='\"soon\"'/></onentry>", "soon"),
        ("<onentry><ev:emit port='p' value='missing'/></onentry>", "missing"),
        ("<onentry><ev:assert cond='sim.now > 1' message='too early'/></onentry>", "too early"),
        ("<onentry><send event='e' delayexpr='\"-3s\"'/></onentry>", "-3 is negative"),
        ("<onentry><send event='e'/></onentry><transition event='e' target='stuck'/>", "200 microsteps"),
        ("<transition target='stuck'/>", "200 microsteps"),
    ] {
        let error = run(&format!("<state id='stuck'>{content}</state>"), "").error.unwrap().to_string();
        assert!(error.starts_with("chart.scxml:2:") && error.contains(words) && error.contains("`stuck`"), "{error}");
    }
}
