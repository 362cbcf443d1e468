//! The constraints of the DEVS metamodel that an `<atomic>` must meet.

use evtick_runtime::{Diagnostic, Direction, Name, Place, Port, TypeKind, Value, ValueType};
use evtick_script::{Reference, Tree};
use evtick_statecharts::behaviour::Step;
use rustc_hash::FxHashSet;

use super::definition::Definition;
use super::knowledge::{self, Bindings, Knowledge};
use super::{Case, Formula, FunctionKind, SIGMA};
use super::{Function, activity, activity::Action, activity::Body, activity::Sigma};

pub(super) fn check(definition: &Definition, diagnostics: &mut Vec<Diagnostic>) {
    check_names(definition, diagnostics);
    check_time_advance_exists(definition, diagnostics);
    definition.functions().for_each(|function| check_actions(function, diagnostics));
    check_sets(definition, Bindings::default(), diagnostics);
}

/// Every name is declared where it is used, and no expression changes a variable.
fn check_names(definition: &Definition, diagnostics: &mut Vec<Diagnostic>) {
    let mut scope: FxHashSet<&str> = FxHashSet::default();
    for declaration in definition.declarations() {
        if let Some(value) = &declaration.value {
            check_formula(value, &scope, &[], None, definition, diagnostics);
        }
        scope.insert(&declaration.name);
        if let Some(function) = definition.functions().find(|it| it.kind.arguments().contains(&&*declaration.name)) {
            let message = format!("`{}` is an argument of <{}>", declaration.name, function.kind.as_str());
            diagnostics.push(Diagnostic::error(message).at(&declaration.place).with_help("choose another name"));
        }
    }
    for function in definition.functions() {
        let (kind, arguments) = (Some(function.kind), function.kind.arguments());
        for formula in function.cases.iter().flat_map(Case::formulas) {
            check_formula(formula, &scope, arguments, kind, definition, diagnostics);
        }
        let Some(body) = &function.body else { continue };
        let mut scope = scope.clone();
        scope.extend(body.nodes().filter_map(|(node, _)| node.step.pin()).map(|pin| pin.name.as_str()));
        for (node, in_region) in body.nodes() {
            // An activity is applied to the whole bag, and only a region to one message.
            let arguments =
                if in_region { FunctionKind::External.arguments() } else { &arguments[..arguments.len().min(2)] };
            activity::formulas(node).for_each(|it| check_formula(it, &scope, arguments, kind, definition, diagnostics));
        }
    }
}

fn check_formula(
    formula: &Formula,
    scope: &FxHashSet<&str>,
    arguments: &[&str],
    function: Option<FunctionKind>,
    definition: &Definition,
    diagnostics: &mut Vec<Diagnostic>,
) {
    for used in &formula.references {
        let is_known = scope.contains(used.name.as_str()) || arguments.contains(&used.name.as_str());
        if used.is_written && (is_known || !used.is_standard()) {
            diagnostics.push(changed(used, function));
        } else if !is_known && !used.is_standard() {
            diagnostics.push(undefined(used, arguments, definition));
        }
    }
}

fn changed(used: &Reference, function: Option<FunctionKind>) -> Diagnostic {
    let (rule, help) = match function {
        Some(FunctionKind::Output) => {
            ("the output function cannot change the state", "change it in <internal>, which is applied just after")
        }
        Some(FunctionKind::Advance) => {
            ("the time advance function cannot change the state", "change it in a transition function")
        }
        _ => (
            "an expression only reads the state",
            "give the variable a new value, such as `queue.concat([job])` or `queue.slice(1)`; compare with `==`",
        ),
    };
    Diagnostic::error(format!("this changes `{}`, but {rule}", used.name)).at(&used.place).with_help(help)
}

fn undefined(used: &Reference, arguments: &[&str], definition: &Definition) -> Diagnostic {
    let name = used.name.as_str();
    let error = Diagnostic::error(format!("`{name}` is not defined")).at(&used.place);
    let declared = || definition.declarations().map(|declaration| declaration.name.as_str());
    if declared().any(|declared| declared == name) {
        return error.with_help("an initial value can use only the parameters and variables before it");
    }
    match name {
        "e" | "bag" => error.with_help(format!("only <external> and <confluent> have `{name}`")),
        "port" | "value" => {
            error.with_help(format!("`{name}` exists only in a case of <external>, and in an <expansion>"))
        }
        _ => match evtick_runtime::closest(name, declared().chain(arguments.iter().copied())) {
            Some(right) => error.with_help(format!("did you mean `{right}`?")),
            None => error.with_help(format!("declare it, or write `'{name}'` if it is meant as text")),
        },
    }
}

fn check_time_advance_exists(definition: &Definition, diagnostics: &mut Vec<Diagnostic>) {
    if definition.function(FunctionKind::Advance).is_some() || definition.variable(SIGMA).is_some() {
        return;
    }
    if let Some(function) = definition.functions().find(|function| function.kind != FunctionKind::External) {
        let message = format!("there is no time advance, so <{}> would never be applied", function.kind.as_str());
        let error = Diagnostic::error(message).at(&function.place);
        diagnostics.push(error.with_help("declare the variable `sigma`, or add an <advance>"));
    }
}

/// Every expression fits what it feeds, and no time advance is negative, as far as `bindings` let that be known.
pub(super) fn check_sets<'a>(definition: &'a Definition, bindings: Bindings<'a>, diagnostics: &mut Vec<Diagnostic>) {
    let mut sets = Sets::new(definition, bindings, diagnostics);
    for declaration in &definition.parameters {
        if let Some(value) = &declaration.value {
            sets.fit(&value.tree, declaration.value_type.as_ref(), &format!("`{}`", declaration.name), &value.place);
        }
    }
    for declaration in &definition.variables {
        let null = Tree::Literal(Value::Null);
        let (tree, place) = declaration.value.as_ref().map_or((&null, &declaration.place), |it| (&it.tree, &it.place));
        sets.variable(declaration.name, declaration.value_type.as_ref(), tree, place);
    }
    for function in definition.functions() {
        function.assignments().filter(|_| function.is_activity()).for_each(|next| sets.assignment(next));
        function.advances().filter(|_| function.is_activity()).for_each(|value| sets.delay(&value.tree, &value.place));
        for action in function.actions() {
            if let Action::MakeContent(emit) = action {
                sets.emit(emit);
            }
        }
        for case in &function.cases {
            let holds = case.when.as_ref().map_or(Some(true), |when| sets.enter_case(when));
            if holds != Some(false) {
                case.next.iter().for_each(|next| sets.assignment(next));
                case.emit.iter().for_each(|emit| sets.emit(emit));
                case.advance.iter().for_each(|value| sets.delay(&value.tree, &value.place));
            }
            sets.set_ports(definition.interface.ports(Direction::Input).iter().collect());
            if holds == Some(true) {
                break;
            }
        }
    }
}

struct Sets<'a, 'd> {
    definition: &'a Definition,
    knowledge: Knowledge<'a>,
    sigma_is_advance: bool,
    diagnostics: &'d mut Vec<Diagnostic>,
}

impl<'a, 'd> Sets<'a, 'd> {
    fn new(definition: &'a Definition, bindings: Bindings<'a>, diagnostics: &'d mut Vec<Diagnostic>) -> Self {
        let typed = definition.declarations().filter_map(|it| Some((it.name.as_str(), vec![it.value_type.clone()?])));
        let mut knowledge = Knowledge { bindings, sets: typed.collect() };
        if definition.functions().any(|function| !function.kind.arguments().is_empty()) {
            for (name, set) in [("e", "real"), ("bag", "list")] {
                knowledge.sets.insert(name, ValueType::built_in(set).into_iter().collect());
            }
        }
        let mut sets = Sets { definition, knowledge, sigma_is_advance: definition.sigma_is_advance(), diagnostics };
        sets.set_ports(definition.interface.ports(Direction::Input).iter().collect());
        sets
    }

    /// Narrows `port` and `value` to the ports that a condition lets through, and says whether it holds.
    fn enter_case(&mut self, when: &Formula) -> Option<bool> {
        if when.reads("port") {
            let passes = |port: &&Port| {
                knowledge::truth(&when.tree, &[("port", port.name.as_str().into())].into_iter().collect())
                    != Some(false)
            };
            self.set_ports(self.definition.interface.ports(Direction::Input).iter().filter(passes).collect());
        }
        knowledge::truth(&when.tree, &self.knowledge.bindings)
    }

    fn set_ports(&mut self, ports: Vec<&Port>) {
        if self.definition.function(FunctionKind::External).is_none() || ports.is_empty() {
            return;
        }
        let names = TypeKind::Enumeration(ports.iter().map(|port| port.name.as_str().into()).collect());
        self.knowledge.sets.insert("port", vec![ValueType::new("the input ports", names)]);
        match ports.iter().map(|port| port.value_type.clone()).collect() {
            Some(sets) => self.knowledge.sets.insert("value", sets),
            None => self.knowledge.sets.remove("value"),
        };
    }

    fn assignment(&mut self, next: &super::Next) {
        self.variable(next.variable, next.must_be_in.as_ref(), &next.value.tree, &next.value.place);
    }

    fn variable(&mut self, name: Name, set: Option<&ValueType>, tree: &Tree, place: &Place) {
        if self.fit(tree, set, &format!("`{name}`"), place) && name == SIGMA && self.sigma_is_advance {
            self.delay(tree, place);
        }
    }

    fn emit(&mut self, emit: &super::Emit) {
        let port = self.definition.interface.port(Direction::Output, emit.port);
        let null = Tree::Literal(Value::Null);
        let (tree, place) = emit.value.as_ref().map_or((&null, &emit.place), |it| (&it.tree, &it.place));
        self.fit(tree, port.and_then(|port| port.value_type.as_ref()), &format!("output port `{}`", emit.port), place);
    }

    fn fit(&mut self, tree: &Tree, set: Option<&ValueType>, fed: &str, place: &Place) -> bool {
        let Some((set, misfit)) = set.and_then(|set| Some((set, self.knowledge.misfit(tree, set)?))) else {
            return true;
        };
        let mut error = Diagnostic::error(format!("{misfit} is not in `{set}`, the type of {fed}")).at(place);
        if let TypeKind::Enumeration(members) = set.kind() {
            let texts = members.iter().map(|member| member.as_str().map_or_else(|| member.brief(), str::to_owned));
            let written = knowledge::evaluate(tree, &self.knowledge.bindings);
            error = error.suggest(written.as_ref().and_then(Value::as_str).unwrap_or(&misfit), texts);
        }
        self.diagnostics.push(error);
        false
    }

    fn delay(&mut self, tree: &Tree, place: &Place) {
        // The runtime rounds a delay before it tests the sign, so the least of negative numbers pass.
        let delays = ValueType::new("", TypeKind::Range { min: -1e-10, max: f64::INFINITY, whole: false });
        let bindings = &self.knowledge.bindings;
        let is_not_passive = |branch: &&Tree| knowledge::evaluate(branch, bindings) != Some((-1).into());
        let branches = knowledge::branches(tree, bindings);
        if let Some(misfit) =
            branches.into_iter().filter(is_not_passive).find_map(|it| self.knowledge.misfit(it, &delays))
        {
            let error =
                Diagnostic::error(format!("a time advance is a number that is not negative, but this is {misfit}"));
            self.diagnostics.push(error.at(place).with_help("a passive state has the time advance Infinity"));
        }
    }
}

/// Each function may do only what its signature allows.
fn check_actions(function: &Function, diagnostics: &mut Vec<Diagnostic>) {
    let kind = function.kind;
    for (node, _) in function.body.iter().flat_map(Body::nodes) {
        let problem = match (&node.step, kind) {
            (Step::Effect(Action::MakeContent(_)), FunctionKind::Output) => continue,
            (Step::Effect(Action::MakeContent(_)), _) => format!("<{}> cannot send: only <output> can", kind.as_str()),
            (Step::Effect(_), FunctionKind::Output) => "the output function cannot change the state".into(),
            (Step::Effect(Action::SetState(_)), FunctionKind::Advance) => {
                "the time advance function cannot change the state".into()
            }
            (Step::Effect(Action::SetSigma(Sigma::Result(_))), _) if kind.is_transition() => {
                "there is no variable `sigma` to set".into()
            }
            (Step::Expansion { .. } | Step::ReadValueOnPort(..), _) if kind.arguments().is_empty() => {
                format!("<{}> has no bag to read", kind.as_str())
            }
            _ => continue,
        };
        diagnostics.push(Diagnostic::error(problem).at(&node.place).with_related(&function.place, "reached from here"));
    }
}
