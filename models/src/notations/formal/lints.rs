//! Which cases can apply in which states, and the warnings that follow from that.

use evtick_runtime::{Diagnostic, Direction, Name, Place, Value};
use evtick_statecharts::behaviour::Step;
use rustc_hash::{FxHashMap, FxHashSet};

use super::activity::{self, Body};
use super::definition::Definition;
use super::knowledge::{self, Bindings};
use super::phase::phase_name;
use super::{Case, Formula, Function, FunctionKind, PHASE, SIGMA, rules};

/// The most conditions that are tried for one function. Variables beyond that count as unknown.
const MOST_TRIALS: usize = 200_000;

/// A transition between phases that a case can make.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PhaseChange<'a> {
    /// The phase before.
    pub from: Name,
    /// The phase after, which may be the same.
    pub to: Name,
    /// The case.
    pub case: &'a Case,
}

/// The expressions that give a variable its values.
fn sources<'a>(definition: &'a Definition, name: &'a str) -> impl Iterator<Item = &'a Formula> {
    let assignments = definition.functions().flat_map(Function::assignments).filter(move |next| next.variable == name);
    definition
        .variable(name)
        .and_then(|variable| variable.value.as_ref())
        .into_iter()
        .chain(assignments.map(|it| &it.value))
}

/// The value of each branch of an expression, where it is known.
fn results(formula: &Formula, bindings: &Bindings) -> Vec<Option<Value>> {
    knowledge::branches(&formula.tree, bindings).into_iter().map(|it| knowledge::evaluate(it, bindings)).collect()
}

fn distinct(values: impl IntoIterator<Item = Value>) -> Vec<Value> {
    let mut seen = FxHashSet::default();
    values.into_iter().filter(|value| seen.insert(value.to_string())).collect()
}

/// All the values that a name can have in a condition, if they are few.
pub(super) fn domain(definition: &Definition, name: &str, function: FunctionKind) -> Option<Vec<Value>> {
    let ports = definition.interface.ports(Direction::Input);
    match (function, name) {
        (FunctionKind::External, "port") => Some(ports.iter().map(|port| port.name.as_str().into()).collect()),
        (FunctionKind::External, "value") => {
            let members = ports.iter().map(|port| knowledge::members(port.value_type.as_ref()?));
            Some(distinct(members.collect::<Option<Vec<_>>>()?.concat()))
        }
        _ => {
            let assigned = definition.variable(name).and_then(|variable| {
                let initial = variable.value.is_none().then_some(Some(Value::Null));
                let results = sources(definition, name).flat_map(|source| results(source, &Bindings::default()));
                initial.into_iter().chain(results).collect::<Option<Vec<_>>>()
            });
            let declared = || definition.declarations().find(|it| it.name == name)?.value_type.as_ref();
            assigned.map(distinct).or_else(|| knowledge::members(declared()?))
        }
    }
}

fn phase_values(definition: &Definition) -> Vec<Value> {
    let declared = definition.variable(PHASE).and_then(|phase| knowledge::members(phase.value_type.as_ref()?));
    let assigned = sources(definition, PHASE).flat_map(|source| results(source, &Bindings::default())).flatten();
    distinct(declared.into_iter().flatten().chain(assigned))
}

pub(super) fn phases(definition: &Definition) -> Vec<Name> {
    phase_values(definition).iter().map(phase_name).collect()
}

/// The cases that may be the first to hold, given the bindings.
fn candidates<'a>(function: &'a Function, bindings: &Bindings) -> Vec<&'a Case> {
    let mut found = Vec::new();
    for case in &function.cases {
        let holds = case.when.as_ref().map_or(Some(true), |when| knowledge::truth(&when.tree, bindings));
        found.extend((holds != Some(false)).then_some(case));
        if holds == Some(true) {
            break;
        }
    }
    found
}

pub(super) fn phase_changes<'a>(definition: &'a Definition, phases: &[Name]) -> Vec<PhaseChange<'a>> {
    let mut changes = Vec::new();
    for (&from, phase) in phases.iter().zip(phase_values(definition)) {
        let bindings = [(PHASE, phase)].into_iter().collect();
        for function in definition.functions().filter(|function| function.kind.is_transition()) {
            if function.kind != FunctionKind::External && is_passive(definition, &bindings) {
                continue;
            }
            for case in candidates(function, &bindings) {
                let mut formulas = function.body.as_ref().map(|body| phases_set(body, &bindings)).unwrap_or_default();
                formulas.extend(case.next_of(PHASE));
                let values: Option<Vec<Value>> = formulas.iter().flat_map(|next| results(next, &bindings)).collect();
                let targets = match values {
                    None => phases.to_vec(),
                    Some(values) if values.is_empty() => vec![from],
                    Some(values) => distinct(values).iter().map(phase_name).collect(),
                };
                changes.extend(targets.into_iter().map(|to| PhaseChange { from, to, case }));
            }
        }
    }
    changes
}

/// What an activity may set the phase to, if its guards see the phase that `bindings` give.
fn phases_set<'a>(body: &'a Body, bindings: &Bindings) -> Vec<&'a Formula> {
    let mut bindings = bindings.clone();
    for (node, _) in body.nodes() {
        if let Step::ReadState(pin, variable) = &node.step
            && let Some(value) = knowledge::evaluate(&variable.tree, &bindings)
        {
            bindings.insert(pin.name.as_str(), value);
        }
    }
    let reached = body.graph.reach(body.activity, |guard| knowledge::truth(&guard.tree, &bindings));
    let assignments = reached.into_iter().filter_map(|(at, _)| activity::action(&body.graph.nodes()[at])?.assignment());
    assignments.filter(|next| next.variable == PHASE).map(|next| &next.value).collect()
}

/// Whether the time advance is known to be infinite in the phase that `bindings` give.
fn is_passive(definition: &Definition, bindings: &Bindings) -> bool {
    let is_infinite = |value: Option<&Formula>| {
        value.and_then(|value| knowledge::evaluate(&value.tree, bindings)) == Some(f64::INFINITY.into())
    };
    if let Some(advance) = definition.function(FunctionKind::Advance).filter(|_| !definition.sigma_is_advance()) {
        return !advance.cases.is_empty()
            && candidates(advance, bindings).iter().all(|it| is_infinite(it.advance.as_ref()));
    }
    // Every way into the phase sets `sigma` to infinity, or counts it down.
    let may_be_it = |value: &Formula| {
        results(value, &Bindings::default()).iter().any(|it| it.is_none() || it.as_ref() == bindings.get(PHASE))
    };
    let initial = |name| definition.variable(name).and_then(|variable| variable.value.as_ref());
    let transitions = || definition.functions().filter(|function| function.kind.is_transition());
    let mut entries = transitions().flat_map(|it| &it.cases).filter(|case| case.next_of(PHASE).is_some_and(may_be_it));
    let mut stays =
        transitions().filter(|it| it.kind == FunctionKind::External).flat_map(|it| candidates(it, bindings));
    !transitions().any(Function::is_activity)
        && (!initial(PHASE).is_some_and(may_be_it) || is_infinite(initial(SIGMA)))
        && entries.all(|case| is_infinite(case.next_of(SIGMA)))
        && stays.all(|case| case.next_of(PHASE).is_some() || case.next_of(SIGMA).is_none_or(|it| it.reads(SIGMA)))
}

pub(super) fn lints(definition: &Definition) -> Vec<Diagnostic> {
    let mut lints = Vec::new();
    let mut defaults = Bindings::default();
    for parameter in &definition.parameters {
        let default = parameter.value.as_ref().and_then(|value| knowledge::evaluate(&value.tree, &defaults));
        defaults.extend(default.map(|default| (parameter.name.as_str(), default)));
    }
    rules::check_sets(definition, defaults, &mut lints);
    for function in definition.functions() {
        let live = live_cases(definition, function);
        for (position, case) in function.cases.iter().enumerate() {
            if !live.contains(&case.number) || repeats_a_condition(case, &function.cases[..position]) {
                lints.push(never_applies(definition, case, &function.cases[..position]));
            } else if restarts_timer(definition, function, case) {
                let what = if function.is_activity() { "activity" } else { "case" };
                let message = format!("this {what} leaves `sigma` alone, so the whole time advance starts again");
                let help = "set `sigma` to `sigma - e` to keep the deadline, or to `sigma` if the restart is meant";
                lints.push(Diagnostic::warning("sigma-left-alone", message).at(&case.place).with_help(help));
            }
        }
        for formula in function.formulas().filter(|it| it.may_have_effects && !function.kind.is_transition()) {
            let message = format!("this may change the state, which <{}> must not do", function.kind.as_str());
            lints.push(Diagnostic::warning("may-change-state", message).at(&formula.place));
        }
    }
    if let Some(external) = definition.function(FunctionKind::External)
        && definition.interface.ports(Direction::Input).is_empty()
    {
        let warning = Diagnostic::warning("no-inputs", "there is no input port, so <external> is never applied");
        lints.push(warning.at(&external.place));
    }
    let unused = |place| Diagnostic::warning("unused-activity", "no function uses this activity").at(place);
    lints.extend(unused_activities(definition).into_iter().map(unused));
    lints
}

/// The numbers of the cases that may apply in some state.
fn live_cases(definition: &Definition, function: &Function) -> FxHashSet<u32> {
    let mut domains: Vec<(&str, Vec<Value>)> = Vec::new();
    let mut seen = FxHashSet::default();
    let mut combinations = 1;
    for used in function.cases.iter().flat_map(|case| &case.when).flat_map(|when| &when.references) {
        let values = seen.insert(&used.name).then(|| domain(definition, &used.name, function.kind)).flatten();
        if let Some(values) =
            values.filter(|it| (1..=MOST_TRIALS).contains(&(combinations * it.len() * function.cases.len())))
        {
            combinations *= values.len();
            domains.push((&used.name, values));
        }
    }
    let mut live = FxHashSet::default();
    for mut combination in 0..combinations {
        let mut bindings: Bindings = FxHashMap::default();
        for (name, values) in &domains {
            bindings.insert(name, values[combination % values.len()].clone());
            combination /= values.len();
        }
        live.extend(candidates(function, &bindings).iter().map(|case| case.number));
    }
    live
}

fn repeats_a_condition(case: &Case, earlier: &[Case]) -> bool {
    let conditions = || earlier.iter().rev().take(1_000).filter_map(|case| case.when.as_ref());
    case.when.as_ref().is_some_and(|when| !when.is_random && conditions().any(|other| other.tree == when.tree))
}

fn never_applies(definition: &Definition, case: &Case, earlier: &[Case]) -> Diagnostic {
    let warning = Diagnostic::warning("unreachable-case", "this case can never apply").at(&case.place);
    if let Some(always) = earlier.iter().find(|case| case.when.is_none()) {
        return warning.with_related(&always.place, "this one has no condition").with_help("put that case last");
    }
    let described = |used: &evtick_script::Reference| {
        let values = domain(definition, &used.name, case.function).filter(|values| values.len() <= 12)?;
        Some(format!("; `{}` is one of {}", used.name, Value::list(values)))
    };
    let known = case.when.iter().flat_map(|when| &when.references).find_map(described).unwrap_or_default();
    warning.with_help(format!("its condition is false, or an earlier case applies first{known}"))
}

/// Whether an external case starts a finite time advance again without saying so.
fn restarts_timer(definition: &Definition, function: &Function, case: &Case) -> bool {
    let can_be_finite = || sources(definition, SIGMA).any(|source| source.constant() != Some(f64::INFINITY.into()));
    case.function == FunctionKind::External
        && case.next_of(SIGMA).is_none()
        && !(function.is_activity() && function.assignments().any(|next| next.variable == SIGMA))
        && definition.sigma_is_advance()
        && can_be_finite()
}

/// The places of the activities that no function comes to.
fn unused_activities(definition: &Definition) -> Vec<&Place> {
    let bodies = definition.functions().filter_map(|function| function.body.as_ref());
    let used: rustc_hash::FxHashSet<usize> = bodies.flat_map(Body::activities).collect();
    let all = definition.activities.iter().flat_map(|graph| graph.activities()).enumerate();
    all.filter(|(position, _)| !used.contains(position)).map(|(_, activity)| &activity.place).collect()
}
