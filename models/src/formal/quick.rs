//! The quick way through an `<atomic>`'s cases: they are compiled to a [`FastPath`], which says how far it got.

use std::sync::Arc;

use evtick_runtime::{Context, Place, Time, Value};
use evtick_script::{FastPath, Label, Machine, Onward, Program, Tree, Variable};

use super::{Case, Definition, Emit, Formula, Function, FunctionKind, Next, PHASE};

/// A case with more `<next>` than this is left to the usual way, since ordering them is cubic.
const MOST_ASSIGNMENTS: usize = 24;

const NO_CASE: Label = Label::exit(0);

#[repr(u8)]
pub(super) enum Exit {
    /// The case at this place has applied.
    Applied(Place),
    NoCase,
    Detour(Detour),
}

/// Where the usual way has to take over.
pub(super) enum Detour {
    /// At the start of the function. Only conditions have been evaluated, and those change nothing.
    Function(FunctionKind),
    /// In a case of the output function, with this many messages sent.
    Output { case: usize, done: usize },
    /// In a case of a transition function, with this many of its `<next>` done, in this order.
    Assignments { function: FunctionKind, case: usize, order: Arc<[usize]>, done: usize },
}

pub(super) struct QuickWay {
    path: FastPath,
    exits: Vec<Exit>,
    /// λ and then, unless there is a δcon, δint.
    pub(super) expiry: Label,
    pub(super) external: Label,
    /// Whether δext takes the message from the bag itself, so that the variable `value` need not be set.
    pub(super) moves_mail: bool,
    /// Whether `e` is the only argument of δext that has to be set.
    pub(super) needs_only_elapsed: bool,
}

impl QuickWay {
    /// `value` is the variable of that name, if the functions read it.
    pub(super) fn new(definition: &Definition, program: &Arc<Program>, value: Option<Variable>) -> QuickWay {
        let (path, exits) = (FastPath::new(program), vec![Exit::NoCase]);
        let mut way =
            QuickWay { path, exits, expiry: NO_CASE, external: NO_CASE, moves_mail: false, needs_only_elapsed: false };
        let [external, internal, confluent, output, _] = FunctionKind::ALL.map(|kind| definition.function(kind));
        let follows_output = internal.filter(|_| confluent.is_none());
        if let Some(internal) = follows_output {
            way.expiry = way.transition(internal, None).unwrap_or(NO_CASE);
        }
        if let Some(output) = output {
            way.expiry = way.output(output, follows_output, way.expiry);
        }
        if let Some(external) = external {
            let moving = value.filter(|_| !program.reads().bag).and_then(|value| way.transition(external, Some(value)));
            way.moves_mail = moving.is_some();
            way.external = moving.or_else(|| way.transition(external, None)).unwrap_or(NO_CASE);
            let reads = |name| external.formulas().any(|formula| formula.reads(name));
            let needs_more = reads("port") || reads("bag") || (reads("value") && !way.moves_mail);
            way.needs_only_elapsed = !needs_more && !external.is_activity();
        }
        way
    }

    #[inline(always)]
    pub(super) fn follow(
        &self,
        start: Label,
        machine: &mut Machine,
        mail: Option<&mut Value>,
        context: &mut Context,
    ) -> &Exit {
        &self.exits[self.path.follow(start, machine, mail, &mut { Time::NEVER }, context)]
    }

    /// `internal` is the function that follows at once, and `then` its start.
    fn output(&mut self, function: &Function, internal: Option<&Function>, then: Label) -> Label {
        let send = |way: &mut QuickWay, (case, Case { emit, .. }): (usize, &Case)| {
            emit.iter().enumerate().rfold(then, |next, (done, Emit { port, value, .. })| {
                let onward = Onward { next, detour: way.detour(Detour::Output { case, done }) };
                let is_spent =
                    |value: &&Formula| done + 1 == emit.len() && internal.is_some_and(|it| discards(it, value));
                match value.as_ref().filter(is_spent) {
                    Some(value) => way.path.send_spent(*port, value.code, onward),
                    None => way.path.send(*port, value.as_ref().map(|value| value.code), onward),
                }
            })
        };
        let bodies = function.cases.iter().enumerate().map(|case| send(self, case)).collect();
        self.choose(function, bodies, then)
    }

    /// With an `alias` for the mail, it gives `None` unless each case can move the mail to its only reader.
    fn transition(&mut self, function: &Function, alias: Option<Variable>) -> Option<Label> {
        let reads_mail = |case: &Case| case.when.as_ref().is_some_and(|when| when.reads("value"));
        if alias.is_some() && function.cases.iter().any(reads_mail) {
            return None;
        }
        let bodies =
            (0..function.cases.len()).map(|case| self.assignments(function, case, alias)).collect::<Option<_>>()?;
        Some(self.choose(function, bodies, NO_CASE))
    }

    fn assignments(&mut self, function: &Function, case: usize, alias: Option<Variable>) -> Option<Label> {
        let Case { next: assignments, place, .. } = &function.cases[case];
        let Some(order) = order_in_place(assignments) else {
            return Some(self.detour(Detour::Function(function.kind)));
        };
        if alias.is_some() && assignments.iter().filter(|next| next.value.reads("value")).count() > 1 {
            return None;
        }
        let detour = |done| Detour::Assignments { function: function.kind, case, order: Arc::clone(&order), done };
        let mut next = self.exit(Exit::Applied(place.clone()));
        for (done, Next { slot, value, must_be_in, .. }) in order.iter().map(|&at| &assignments[at]).enumerate().rev() {
            if let Some(set) = must_be_in {
                let detour = self.detour(detour(done + 1));
                next = self.path.require(*slot, set, Onward { next, detour });
            }
            let onward = Onward { next, detour: self.detour(detour(done)) };
            next = match alias.filter(|_| value.reads("value")) {
                Some(alias) => Some(self.path.bind_mail(*slot, value.code, alias, onward))
                    .filter(|&start| start != onward.detour)?,
                None => self.path.bind(*slot, value.code, onward),
            };
        }
        Some(next)
    }

    /// Leads to the body of the first case whose condition holds.
    fn choose(&mut self, function: &Function, bodies: Vec<Label>, otherwise: Label) -> Label {
        let detour = self.detour(Detour::Function(function.kind));
        if function.is_activity() {
            return detour;
        }
        function.cases.iter().zip(bodies).rfold(otherwise, |otherwise, (case, next)| match &case.when {
            Some(when) => self.path.branch(when.code, otherwise, Onward { next, detour }),
            None => next,
        })
    }

    fn detour(&mut self, detour: Detour) -> Label {
        self.exit(Exit::Detour(detour))
    }

    fn exit(&mut self, exit: Exit) -> Label {
        self.exits.push(exit);
        Label::exit(self.exits.len() - 1)
    }
}

/// An order in which each assignment can be stored at once, and all still read the old state and draw as written.
///
/// The phase goes last, so that an error names the phase that it happened in.
fn order_in_place(assignments: &[Next]) -> Option<Arc<[usize]>> {
    if assignments.len() > MOST_ASSIGNMENTS || assignments.iter().any(|next| next.value.may_have_effects) {
        return None;
    }
    let (mut left, mut order): (Vec<usize>, _) = ((0..assignments.len()).collect(), Vec::new());
    while !left.is_empty() {
        let must_wait = |this: usize, other: usize| {
            let (waiting, value) = (&assignments[this], &assignments[other].value);
            let draws_later = other < this && waiting.value.is_random && value.is_random;
            other != this && (waiting.variable == PHASE || value.reads(&waiting.variable) || draws_later)
        };
        let ready = left.iter().position(|&this| !left.iter().any(|&other| must_wait(this, other)))?;
        order.push(left.remove(ready));
    }
    Some(order.into())
}

/// Whether `sent` is an item of a list, whose first item `internal` is certain to drop without looking at any.
fn discards(internal: &Function, sent: &Formula) -> bool {
    let Tree::Index(list, _) = &sent.tree else { return false };
    let Tree::Name(name) = &**list else { return false };
    let rest = Tree::Call(Box::new(Tree::Member(list.clone(), "slice".into())), vec![Tree::Literal(1.into())]);
    let only_counts = |formula: &Formula| {
        formula.references.iter().all(|used| used.name != *name || used.members == ["length".into()])
    };
    let drops = |case: &Case| {
        case.next_of(name).is_some_and(|value| value.tree == rest)
            && case.formulas().filter(|formula| !only_counts(formula)).count() == 1
    };
    internal.cases.last().is_some_and(|last| last.when.is_none()) && internal.cases.iter().all(drops)
}
