//! Charts that were written for other engines and for host programs.

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Direction, Settings, Value};
use evtick_statecharts::{Adaptation, Chart, Environment};
use evtick_xml::Files;

use crate::support::{Run, document, run_with, simulate};

const HOST: &str = "var limit = 3; function beep(n) { return 'host ' + n }";

/// Compiles a chart with one of the arguments that [`Adaptation`] accepts, or with `("", "")` for none.
fn adapted(
    attributes: &str,
    body: &str,
    (name, value): (&str, impl Into<Value>),
) -> (Option<Arc<Chart>>, Vec<Diagnostic>) {
    let chart = document(attributes, body);
    let files = [("c.scxml", &*chart), ("host.js", HOST), ("part.xml", "<scxml initial='in'><state id='in'/></scxml>")];
    let (mut environment, mut diagnostics) = (Environment::new(Files::in_memory(files)), Vec::new());
    environment.adaptation.accept(name, &value.into()).unwrap();
    let document = environment.files.document("c.scxml").unwrap();
    (Chart::compile(document.root(), &environment, &mut diagnostics), diagnostics)
}

fn played((chart, diagnostics): (Option<Arc<Chart>>, Vec<Diagnostic>), inputs: &str) -> Run {
    simulate(&chart.unwrap_or_else(|| panic!("{diagnostics:#?}")), Settings::default(), inputs)
}

fn codes(diagnostics: &[Diagnostic]) -> Vec<&str> {
    diagnostics.iter().map(|diagnostic| diagnostic.code().unwrap_or("error")).collect()
}

#[test]
fn a_chart_in_any_data_model_runs_if_it_holds_no_code() {
    let body = "<state id='a'><transition event='go' cond='In(a)' target='b'><log expr='\"hi\"'/></transition></state><state id='b'/>";
    for model in ["lua", "cplusplus:Model:model.h", "whatever"] {
        let compiled = adapted(&format!("datamodel='{model}'"), body, ("", ""));
        assert_eq!(codes(&compiled.1), ["foreign-data-model"]);
        assert_eq!(played(compiled, "1:go").story(), "0 a, 1 b");
    }
}

#[test]
fn code_in_another_language_is_refused_unless_it_is_to_be_tried() {
    let body = |cond| format!("<state id='a'><transition cond='{cond}' target='b'/></state><state id='b'/>");
    let (chart, diagnostics) = adapted("datamodel='lua'", &body("1 ~= 2"), ("", ""));
    assert!(chart.is_none() && codes(&diagnostics) == ["error"]);
    assert!(diagnostics[0].to_string().contains("Lua") && diagnostics[0].to_string().contains("--assume ecmascript"));
    assert_eq!(
        played(adapted("datamodel='jexl'", &body("1 != 2"), (Adaptation::ASSUME, "ecmascript")), "").story(),
        "0 b"
    );
}

#[test]
fn an_outline_needs_only_the_states_and_does_not_run() {
    for (attributes, content) in [
        ("datamodel='lua'", "<onentry><script>local x = 1</script></onentry>"),
        ("", "<onentry><script src='gone.js'/></onentry>"),
        ("", "<transition ev:after='1 +' target='a'/>"),
        ("", "<state id='b' src='gone.xml'/><transition event='e' target='inside'/>"),
    ] {
        let body = format!("<state id='a'>{content}</state>");
        assert!(adapted(attributes, &body, ("", "")).0.is_none());
        let compiled = adapted(attributes, &body, (Adaptation::OUTLINE, true));
        assert!(!compiled.1.is_empty() && played(compiled, "").story() == "0 ", "{content}");
    }
    assert!(
        adapted("", "<state id='a'><transition target='nowhere'/></state>", (Adaptation::OUTLINE, true)).0.is_none()
    );
}

#[test]
fn a_state_needs_no_quotes_in_the_in_predicate_unless_it_is_a_variable_too() {
    let body = |data: &str, cond: &str| {
        format!(
            "{data}<parallel id='p'><state id='door'><state id='door.shut-tight'/></state><state id='motor'>
             <state id='still'><transition event='go' cond='{cond}' target='moving'/></state><state id='moving'/></state></parallel>"
        )
    };
    let moves = |attributes, data, cond| run_with(attributes, &body(data, cond), "1:go").story().ends_with("moving");
    assert!(moves("datamodel='null'", "", "In(door.shut-tight)"));
    assert!(moves("", "", "In( door ) &amp;&amp; !In(moving) &amp;&amp; \"In(door)\".length == 8"));
    assert!(!moves("", "", "[\"moving\"].some(door => In(door))"));
    assert!(!moves("", "<script>var door = 'moving'</script>", "In(door)"));
}

#[test]
fn events_for_the_host_are_outputs_too() {
    let body = "<state id='a'><transition event='go'><send event='out.now'/><send event='out.later' delay='2s'/>
        <send eventexpr='\"out.\" + 1'/><send event='inner'/><send event='out.signal' type='qt:signal'/></transition>
        <transition event='out.later' target='b'/></state>
        <state id='b'><invoke><content><scxml version='1.0'><state><onentry><send event='out.child' target='#_parent'/>
        </onentry></state></scxml></content></invoke></state>";
    let compiled = adapted("", body, (Adaptation::OUTPUTS, "out.*"));
    let ports: Vec<_> = compiled.0.as_ref().unwrap().ports(Direction::Output).iter().map(|port| port.name).collect();
    assert_eq!(ports, ["out.now", "out.later", "out.signal", "out.child"]);
    let run = played(compiled, "1:go");
    assert_eq!(run.outputs(), "1/1 out.now, 1/1 out.1, 1/1 out.signal, 3/0 out.later, 3/0 out.child");
    assert!(run.story().ends_with("3 b") && run.warnings().is_empty());
}

#[test]
fn the_hosts_script_comes_before_the_data_and_beats_the_charts_stand_ins() {
    for own in ["", "<script>function beep(n) { return 'stub' }</script>"] {
        let body = format!(
            "<datamodel><data id='n' expr='limit + 1'/></datamodel>{own}<state id='a'><onentry><log expr='beep(n)'/></onentry></state>"
        );
        assert_eq!(played(adapted("", &body, (Adaptation::HOST, "host.js")), "").log(), "host 4");
    }
}

#[test]
fn a_body_that_looks_like_code_gets_a_warning_or_is_evaluated() {
    let body = "<datamodel><data id='twice'>function (n) { return 2 * n }</data><data id='pair'>{a: 4}</data>
        <data id='words'>Hello (world)</data></datamodel>
        <state id='a'><onentry><log expr='typeof twice'/><log expr='words'/><log expr='twice(pair.a)'/></onentry></state>";
    let compiled = adapted("", body, ("", ""));
    assert_eq!(codes(&compiled.1), ["code-as-text"; 2]);
    assert_eq!(played(compiled, "").log(), "string Hello (world)");
    assert_eq!(played(adapted("", body, (Adaptation::ASSUME, "code-bodies")), "").log(), "function Hello (world) 8");
}

#[test]
fn an_input_without_a_value_has_null_data_unless_undefined_is_asked_for() {
    let body = "<state id='a'><transition event='go'><log expr='String(_event.data)'/></transition></state>";
    assert_eq!(run_with("", body, "1:go 2:go=0").log(), "null 0");
    assert_eq!(run_with("ev:assume='undefined-data'", body, "1:go 2:go=0").log(), "undefined 0");
}

#[test]
fn a_file_that_is_included_twice_gives_one_error_with_both_places() {
    let (_, diagnostics) = adapted("", "<state id='a' src='part.xml'/>\n<state id='b' src='part.xml'/>", ("", ""));
    let errors: Vec<_> = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).collect();
    let lines = (errors[0].place().unwrap().line(), errors[0].related()[0].0.line());
    assert_eq!((errors.len(), errors[0].message(), lines), (1, "there are two states called `in`", (3, 2)));
}
