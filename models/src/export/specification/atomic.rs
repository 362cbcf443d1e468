//! The tuple of an atomic model.

use evtick_runtime::Value;
use evtick_statecharts::behaviour::Step;

use super::notation::Row;
use super::{Entry, Writer};
use crate::notations::formal::activity::{Action, Activities, Node};
use crate::notations::formal::{Case, Emit, FormalAtomic, Formula, Function, FunctionKind, PHASE, SIGMA};
use crate::notations::xml_devs::Table;

impl Writer<'_> {
    fn tuple(&mut self, entry: &Entry, has_confluent: bool, remark: &str) {
        self.page.prose(&format!("An atomic model of {}{remark}.", self.formalism()));
        let confluent = if has_confluent || !self.is_classic { "δcon, " } else { "" };
        self.page.equation(&format!("# = ⟨X, Y, S, δext, δint, {confluent}λ, ta⟩"), &[&self.n.name(&entry.name)]);
        self.page.prose("where");
    }

    fn states(&mut self, entry: &Entry) {
        let states = entry.model.interface().states();
        if !states.is_empty() {
            let set = self.n.set(states.iter().map(|state| self.n.label(state)));
            self.page.line(0, &(self.n.words("its states include ") + &set));
        }
    }

    pub(super) fn other_atomic(&mut self, entry: &Entry) {
        self.tuple(entry, false, ", whose state and functions are given by a statechart or by code");
        self.sets(entry, &[]);
        self.ports(entry);
        self.states(entry);
    }

    pub(super) fn table(&mut self, entry: &Entry, table: &Table) {
        let n = self.n;
        self.tuple(entry, false, "");
        self.ports(entry);
        let state = |row: usize| n.label(&table.rows[row].state);
        self.page.equation("S = #", &[&n.set((0..table.rows.len()).map(state))]);
        self.page.equation("s₀ = #", &[&state(table.initial)]);
        for (position, row) in table.rows.iter().enumerate() {
            for reaction in &row.reactions {
                let message = reaction.message.map_or("v".into(), |message| n.text(&message));
                let parts = [&state(position), &n.label(&reaction.port), &message, &state(reaction.next)];
                self.page.equation("δext(#, e, (#, #)) = #", &parts.map(String::as_str));
            }
        }
        for (position, row) in table.rows.iter().enumerate() {
            self.page.equation("δint(#) = #", &[&state(position), &state(row.next.unwrap_or(position))]);
        }
        for (position, row) in table.rows.iter().enumerate() {
            let messages = row.outputs.iter().map(|it| n.math("(#, #)", &[&n.label(&it.port), &n.value(&it.value)]));
            self.page.equation("λ(#) = #", &[&state(position), &n.set(messages)]);
        }
        for (position, row) in table.rows.iter().enumerate() {
            self.page.equation("ta(#) = #", &[&state(position), &n.value(&row.timeout.into())]);
        }
        self.page.prose("Any other input changes neither the state nor $e$.");
    }

    pub(super) fn formal(&mut self, entry: &Entry, formal: &FormalAtomic) {
        let n = self.n;
        self.tuple(entry, formal.function(FunctionKind::Confluent).is_some(), "");
        let given = if entry.path.is_root() { &self.catalogue.root.arguments[..] } else { &[] };
        for parameter in formal.parameter_declarations() {
            let given = given.iter().find(|(name, _)| *name == parameter.name).map(|(_, value)| n.value(value));
            let (relation, value) = match given.or(parameter.value.as_ref().map(|it| n.expression(&it.tree))) {
                Some(value) => ("# = #", value),
                None => ("# ∈ #", n.set_name(parameter.value_type.as_ref())),
            };
            self.page.equation(relation, &[&n.variable(&parameter.name), &value]);
        }
        self.sets(entry, formal.types());
        self.ports(entry);
        self.state_set(formal);
        for kind in FunctionKind::ALL {
            self.function(formal, kind);
        }
        self.remarks(formal);
        formal.activities().into_iter().for_each(|graph| self.activities(graph));
    }

    fn state_set(&mut self, formal: &FormalAtomic) {
        let n = self.n;
        let sets = formal.variables().iter().map(|variable| match &variable.value_type {
            set if variable.name == SIGMA
                && formal.sigma_is_advance()
                && set.as_ref().is_none_or(|it| it.name() == "real") =>
            {
                n.math("(ℝ₀⁺ ∪ {∞})", &[])
            }
            None if variable.name == PHASE => {
                formal.all_phases().map_or_else(|| n.set_name(None), |all| n.set(all.iter().map(|it| n.value(it))))
            }
            set => n.set_name(set.as_ref()),
        });
        let product = n.join(" × ", sets);
        self.page.equation(if product.is_empty() { "S = {()}" } else { "S = #" }, &[&product]);
        self.page.equation("s = #", &[&self.state(formal, None)]);
        let initial = formal.variables().iter().map(|variable| self.optional(variable.value.as_ref()));
        self.page.equation("s₀ = #", &[&n.list("(#)", initial)]);
    }

    fn optional(&self, formula: Option<&Formula>) -> String {
        formula.map_or_else(|| self.n.value(&Value::Null), |formula| self.n.item(&formula.tree))
    }

    /// The state as a tuple, after `case` if there is one.
    fn state(&self, formal: &FormalAtomic, case: Option<&Case>) -> String {
        let item = |name: &str| match case.and_then(|case| case.next_of(name)) {
            Some(next) => self.n.item(&next.tree),
            None => self.n.variable(name),
        };
        self.n.list("(#)", formal.variables().iter().map(|variable| item(&variable.name)))
    }

    fn message(&self, emit: &Emit) -> String {
        self.n.math("(#, #)", &[&self.n.label(&emit.port), &self.optional(emit.value.as_ref())])
    }

    fn function(&mut self, formal: &FormalAtomic, kind: FunctionKind) {
        let (n, function) = (self.n, formal.function(kind));
        let (bag, is_activity) = (n.name("bag"), function.is_some_and(Function::is_activity));
        let (head, otherwise) = match kind {
            FunctionKind::External if is_activity => (n.math("δext(s, e, #)", &[&bag]), "s".into()),
            FunctionKind::External => (n.math("δext(s, e, (#, #))", &[&n.name("port"), &n.name("value")]), "s".into()),
            FunctionKind::Internal => (n.math("δint(s)", &[]), "s".into()),
            FunctionKind::Confluent if function.is_none() && self.is_classic => return,
            FunctionKind::Confluent if function.is_none() => {
                return self.page.equation("δcon(s, #) = δext(δint(s), 0, #)", &[&bag, &bag]);
            }
            FunctionKind::Confluent => (n.math("δcon(s, #)", &[&bag]), "s".into()),
            FunctionKind::Output => (n.math("λ(s)", &[]), n.math("∅", &[])),
            FunctionKind::Advance => {
                let has_sigma = function.is_none() && formal.variables().iter().any(|variable| variable.name == SIGMA);
                (n.math("ta(s)", &[]), n.math(if has_sigma { "σ" } else { "∞" }, &[]))
            }
        };
        if let Some(body) = function.and_then(|function| function.body.as_ref()) {
            let name = self.activity_name(&body.graph, body.activity);
            return self.page.equation("# = ##", &[&head, &n.words("the result of the activity "), &name]);
        }
        let mut rows: Vec<Row> = Vec::new();
        let mut last = otherwise;
        for case in function.iter().flat_map(|function| &function.cases) {
            let result = match (&case.advance, kind) {
                (Some(advance), _) => n.expression(&advance.tree),
                (_, FunctionKind::Output) => n.set(case.emit.iter().map(|emit| self.message(emit))),
                _ => self.state(formal, Some(case)),
            };
            let Some(when) = &case.when else {
                last = result;
                break;
            };
            rows.push((result, n.words(if rows.is_empty() { "if " } else { "else if " }) + &n.expression(&when.tree)));
        }
        rows.push((last, if rows.is_empty() { String::new() } else { n.words("otherwise") }));
        self.page.cases(&head, &rows);
    }

    fn remarks(&mut self, formal: &FormalAtomic) {
        let Some(external) = formal.function(FunctionKind::External).filter(|it| !it.is_activity()) else { return };
        let mut remarks = Vec::new();
        if !self.is_classic {
            remarks.push("$δext$ takes the messages of a bag in turn, with $e = 0$ once a case has applied.");
        }
        if external.cases.iter().all(|case| case.when.is_some()) {
            remarks.push("Input that meets no condition does not restart the time advance or $e$.");
        }
        if !remarks.is_empty() {
            self.page.prose(&remarks.join(" "));
        }
    }

    fn activity_name(&self, graph: &Activities, activity: usize) -> String {
        self.n.name(&graph.activities()[activity].name)
    }

    /// Each activity as numbered steps.
    fn activities(&mut self, graph: &Activities) {
        if !graph.activities().is_empty() {
            self.page.prose("The activities take no time. Their steps follow each other, and each sees what the earlier ones have done.");
        }
        let n = self.n;
        for (number, activity) in graph.activities().iter().enumerate() {
            let start = activity
                .start
                .filter(|&start| start != activity.nodes.start)
                .map(|start| n.words(" ") + &self.goto(Some(start)));
            self.page.line(0, &[self.activity_name(graph, number), n.words(":"), start.unwrap_or_default()].concat());
            for position in activity.nodes.clone() {
                let node = &graph.nodes()[position];
                let mut clauses = self.step(graph, node);
                let goes_on = node.next == Some(position + 1).filter(|&next| next < activity.nodes.end);
                if clauses.is_empty() || !(goes_on || matches!(node.step, Step::Decision(_) | Step::Final)) {
                    clauses.push(self.goto(node.next));
                }
                self.page.line(1, &(n.words(&format!("{}. ", position + 1)) + &clauses.join(&n.words("; "))));
            }
        }
    }

    fn goto(&self, node: Option<usize>) -> String {
        self.n.words(&node.map_or("done".into(), |node| format!("go to {}", node + 1)))
    }

    fn step(&self, graph: &Activities, node: &Node) -> Vec<String> {
        let n = self.n;
        let on = |port: &Option<evtick_runtime::Name>| {
            port.map(|port| n.words(" on ") + &n.label(&port)).unwrap_or_default()
        };
        let set = |name: &str, value: &str| n.math("# ← #", &[&n.variable(name), value]);
        vec![match &node.step {
            Step::Pass => return Vec::new(),
            Step::Decision(flows) => {
                let flow = |(guard, target): &(Option<Formula>, usize)| {
                    let condition =
                        guard.as_ref().map(|guard| n.words("if ") + &n.expression(&guard.tree) + &n.words(", "));
                    condition.unwrap_or_else(|| n.words("otherwise ")) + &self.goto(Some(*target))
                };
                return flows.iter().map(flow).collect();
            }
            Step::Final => n.words("end the activity"),
            Step::Expansion { port, start } => {
                let message = n.math("(#, #) ∈ #", &[&n.name("port"), &n.name("value"), &n.name("bag")]);
                [n.words("for each "), message, on(port), n.words(", "), self.goto(*start), n.words(" until done")]
                    .concat()
            }
            Step::Call(callee) => n.words("do ") + &self.activity_name(graph, *callee),
            Step::ReadState(pin, variable) => set(&pin.name, &n.expression(&variable.tree)),
            Step::ReadValueOnPort(pin, port) => set(&pin.name, &(n.words("the value received") + &on(port))),
            Step::Effect(Action::MakeContent(emit)) => n.words("send ") + &self.message(emit),
            Step::Effect(action) => {
                set(action.assignment().map_or(SIGMA, |it| &it.variable), &self.optional(action.formula()))
            }
        }]
    }
}
