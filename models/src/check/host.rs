//! What a chart expects of the program that it was written for.

use std::collections::{BTreeSet, HashSet};

use evtick_runtime::{Diagnostic, Severity};
use evtick_script::Reference;
use evtick_statecharts::{ActionKind, Assumption, Chart};

pub(super) fn lints(chart: &Chart) -> Vec<Diagnostic> {
    let undefined = chart.program().undefined_variables();
    let needed = needed_names(chart, &undefined);
    let mut problems = with_declarations(chart, undefined);
    problems.extend(needed);
    problems.extend(tests_for_undefined_data(chart));
    problems
}

fn name_in(warning: &Diagnostic) -> Option<&str> {
    warning.message().split('`').nth(1)
}

/// Says how to declare each undefined name that is neither a slip of the pen nor a thing to be called.
fn with_declarations(chart: &Chart, undefined: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let calls = chart.program().references().iter().filter(|used| used.arguments.is_some());
    let called: HashSet<&str> = calls.map(|used| &*used.name).collect();
    let explain = |warning: Diagnostic| match name_in(&warning) {
        Some(name) if warning.help().is_none() && !called.contains(name) => {
            let help = format!("declare it in the <datamodel>: <data id=\"{name}\" expr=\"0\"/>");
            warning.with_help(help)
        }
        _ => warning,
    };
    undefined.into_iter().map(explain).collect()
}

/// One list of all the undefined names, unless they all look like slips of the pen.
fn needed_names(chart: &Chart, undefined: &[Diagnostic]) -> Option<Diagnostic> {
    let missing: HashSet<&str> = undefined.iter().filter_map(name_in).collect();
    let is_undefined = |used: &&Reference| missing.contains(&*used.name) && !used.is_probe;
    let uses: Vec<&Reference> = chart.program().references().iter().filter(is_undefined).collect();
    let names: BTreeSet<String> = uses.iter().map(|used| as_used(used)).collect();
    let is_called = uses.iter().any(|used| used.arguments.is_some());
    let is_telling = undefined.iter().any(|warning| warning.help().is_none()) && (is_called || names.len() > 1);
    is_telling.then(|| {
        let message = format!("the chart needs these from its host: {}", Vec::from_iter(names).join(", "));
        let first = if is_called { "" } else { "declare them as <data>; or " };
        let help = format!(
            "{first}define them in a script, and give that to --host-script, or as `host` in a scenario or a <part>"
        );
        Diagnostic::warning("needs-host", message).with_severity(Severity::Note).at(chart.place()).with_help(help)
    })
}

/// A name with the member that is read or called, as in `motor.start()`.
fn as_used(used: &Reference) -> String {
    let members = used.members.iter().map_while(|member| member.as_str());
    let path: Vec<&str> = std::iter::once(used.name.as_str()).chain(members).collect();
    path.join(".") + if used.arguments.is_some() { "()" } else { "" }
}

/// Conditions that tell an event without data by `undefined`, which an input never has.
fn tests_for_undefined_data(chart: &Chart) -> Vec<Diagnostic> {
    const TESTS: [&str; 6] = [
        "_event.data===undefined",
        "_event.data!==undefined",
        "undefined===_event.data",
        "undefined!==_event.data",
        "typeof_event.data=",
        "typeof_event.data!",
    ];
    let branches = chart.actions().flat_map(|action| match &action.kind {
        ActionKind::If(branches) => &branches[..],
        _ => &[],
    });
    let guards = chart.transitions().iter().filter_map(|transition| transition.cond.as_ref());
    let conditions = guards.chain(branches.filter_map(|branch| branch.cond.as_ref()));
    let is_such_a_test = |text: &str| {
        let tight: String = text.chars().filter(|c| !c.is_whitespace() && !"()".contains(*c)).collect();
        let goes_deeper = |at: usize, test: &str| tight[at + test.len()..].starts_with(['.', '[']);
        tight.contains("undefined")
            && TESTS.iter().any(|test| tight.find(test).is_some_and(|at| !goes_deeper(at, test)))
    };
    let tests = conditions.filter(|cond| !chart.assumes(Assumption::UndefinedData) && is_such_a_test(&cond.text));
    let warning = Diagnostic::warning("null-data", "an input without a value has null as its data, not undefined")
        .with_help("test `_event.data == null`, which holds for both, or use `--assume undefined-data`");
    tests.map(|cond| warning.clone().at(&cond.place)).collect()
}
