//! An `<atomic>` at work.

use std::sync::Arc;

use evtick_runtime::{
    Advance, Atomic, Bag, Context, Diagnostic, Direction, Expiry, Keys, Message, Name, NameMap, Object, Place, Result,
    States, Text, Time, Value, ValueType, Variables,
};
use evtick_script::{Held, Host, Machine, Program, ProgramBuilder, Variable};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::activity::{Action, Body};
use super::function::outside;
use super::{Case, Definition, FormalAtomic, Function, FunctionKind, Next, PHASE, SIGMA, phase_name};

/// The compiled code, and the slots of the names that have a meaning of their own.
pub(super) struct Machinery {
    pub(super) program: Arc<Program>,
    phase: Option<Variable>,
    sigma: Option<Variable>,
    // An argument has a slot only if some expression reads it.
    elapsed: Option<Variable>,
    bag: Option<Variable>,
    port: Option<Variable>,
    value: Option<Variable>,
    port_texts: NameMap<Value>,
    message_keys: Keys,
    phase_names: FxHashMap<Text, Name>,
}

impl Machinery {
    pub(super) fn new(definition: &Definition, phases: &[Name], mut builder: ProgramBuilder) -> Machinery {
        let [elapsed, bag, port, value] = ["e", "bag", "port", "value"].map(|name| {
            let mut takers = definition.functions().filter(|function| function.kind.arguments().contains(&name));
            takers.any(|it| it.formulas().any(|formula| formula.reads(name))).then(|| builder.hidden_variable(name))
        });
        let [phase, sigma] = [PHASE, SIGMA].map(|name| definition.variable(name).map(|variable| variable.slot));
        let inputs = definition.interface.ports(Direction::Input);
        Machinery {
            program: builder.build(),
            phase,
            sigma,
            elapsed,
            bag,
            port,
            value,
            port_texts: inputs.iter().map(|port| (port.name, port.name.as_str().into())).collect(),
            message_keys: Keys::new(["port", "value"]),
            phase_names: phases.iter().map(|&phase| (phase.into(), phase)).collect(),
        }
    }

    fn port_text(&self, port: Name) -> Value {
        self.port_texts.get(port).cloned().unwrap_or_default()
    }
}

pub(super) struct Instance {
    document: Arc<FormalAtomic>,
    /// Until start-up, a value or `None` for each parameter.
    arguments: Option<Arc<[Option<Value>]>>,
    state: State,
}

/// The total state: the variables, and when they last changed.
struct State {
    machine: Machine,
    since: Time,
    deadline: Time,
}

impl Instance {
    pub(super) fn new(document: &Arc<FormalAtomic>, arguments: &Arc<[Option<Value>]>) -> Instance {
        let state =
            State { machine: Machine::new(&document.machinery.program), since: Time::ZERO, deadline: Time::NEVER };
        Instance { document: Arc::clone(document), arguments: Some(Arc::clone(arguments)), state }
    }

    fn function(&self, kind: FunctionKind) -> Option<&Function> {
        self.document.function(kind)
    }
}

impl Atomic for Instance {
    #[inline]
    fn time_advance(&self) -> Advance {
        Advance::At(self.state.deadline)
    }

    fn start(&mut self, context: &mut Context) -> Result<()> {
        let (document, machine) = (&*self.document, &mut self.state.machine);
        let (arguments, mut host) = (self.arguments.take().unwrap_or_default(), Host::new(context));
        for (position, declaration) in document.definition.declarations().enumerate() {
            match (arguments.get(position), &declaration.value) {
                (Some(Some(argument)), _) => machine.set(declaration.slot, argument.clone()),
                (_, Some(value)) => machine.bind(declaration.slot, value.code, &mut host)?,
                _ => machine.set(declaration.slot, Value::Null),
            }
            if let Some(set) = &declaration.value_type {
                require_member(machine, declaration.slot, declaration.name, set, &declaration.place)?;
            }
        }
        let cause = document.definition.variable(SIGMA).map_or(document.place(), |sigma| &sigma.place);
        self.state.note_phase(document, &mut host);
        self.state.settle(document, cause, &mut host)
    }

    /// Without a `<confluent>`, δint follows λ whatever else happens in the cycle, so both are applied at once.
    #[inline]
    fn expire(&mut self, context: &mut Context) -> Result<Expiry> {
        if let Some(output) = self.document.function(FunctionKind::Output) {
            self.state.output(output, &mut Host::new(context))?;
        }
        if self.function(FunctionKind::Confluent).is_some() {
            return Ok(Expiry::Sent);
        }
        self.internal(context).map(|()| Expiry::Transitioned)
    }

    #[inline]
    fn internal(&mut self, context: &mut Context) -> Result<()> {
        self.state.transition(&self.document, FunctionKind::Internal, &[], &mut Host::new(context))
    }

    fn confluent(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        self.state.receive(&self.document.machinery, bag, context);
        self.state.transition(&self.document, FunctionKind::Confluent, bag, &mut Host::new(context).with_bag(bag))
    }

    #[inline]
    fn external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        let (document, state) = (&*self.document, &mut self.state);
        let Some(function) = document.function(FunctionKind::External) else {
            bag.iter().for_each(|message| explain(&[], message, context));
            return Ok(());
        };
        let machinery = &document.machinery;
        state.receive(machinery, bag, context);
        if function.is_activity() {
            let mut host = Host::new(context).with_bag(bag);
            let cause = state.apply(document, function, bag, &mut host)?;
            return cause.map_or(Ok(()), |place| state.settle(document, place, &mut host));
        }
        let mut latest = None;
        for index in 0..bag.len() {
            if let Some(slot) = machinery.port {
                state.machine.set(slot, machinery.port_text(bag[index].port));
            }
            if let Some(slot) = machinery.value {
                let is_shared = machinery.program.reads().bag;
                state.machine.set(slot, if is_shared { bag[index].value.clone() } else { bag.take_value(index) });
            }
            if let Some(slot) = machinery.elapsed.filter(|_| latest.is_some()) {
                state.machine.set(slot, Value::Number(0.0));
            }
            match state.apply(document, function, &[], &mut Host::new(context).with_bag(bag))? {
                Some(case) => latest = Some(case),
                None => explain(&function.cases, &bag[index], context),
            }
        }
        // A bag that matches no case leaves the deadline, and the moment from which `e` counts, as they are.
        latest.map_or(Ok(()), |place| state.settle(document, place, &mut Host::new(context).with_bag(bag)))
    }

    fn states(&self) -> States {
        self.state.phase(&self.document.machinery).into_iter().collect()
    }

    fn variables(&self) -> Variables {
        self.state.machine.variables()
    }

    fn variable(&self, name: Name) -> Option<Value> {
        self.state.machine.variable(name)
    }
}

impl State {
    fn phase(&self, machinery: &Machinery) -> Option<Name> {
        let phase = self.machine.get(machinery.phase?).ok().filter(|phase| *phase != Value::Null)?;
        let known = phase.as_str().and_then(|text| machinery.phase_names.get(text));
        Some(known.copied().unwrap_or_else(|| phase_name(&phase)))
    }

    /// Sets `e` and `bag`.
    #[inline]
    fn receive(&mut self, machinery: &Machinery, bag: &[Message], context: &Context) {
        if let Some(slot) = machinery.elapsed {
            self.machine.set(slot, Value::Number(context.resolution().seconds(context.time().since(self.since))));
        }
        if let Some(slot) = machinery.bag {
            let entry = |message: &Message| {
                let fields = [machinery.port_text(message.port), message.value.clone()];
                Value::Object(Object::new(machinery.message_keys.clone(), fields))
            };
            self.machine.set(slot, Value::list(bag.iter().map(entry)));
        }
    }

    #[inline]
    fn choose<'a>(&mut self, function: &'a Function, host: &mut Host) -> Result<Option<&'a Case>> {
        for case in &function.cases {
            if case.when.as_ref().map_or(Ok(true), |when| self.machine.truth(when.code, host))? {
                host.context().fired(case.number);
                return Ok(Some(case));
            }
        }
        Ok(None)
    }

    #[inline]
    fn output(&mut self, function: &Function, host: &mut Host) -> Result<()> {
        for emit in self.choose(function, host)?.map_or(&[][..], |case| &case.emit) {
            self.send(emit, host)?;
        }
        function.body.as_ref().map_or(Ok(()), |body| self.perform(body, FunctionKind::Output, &[], host).map(drop))
    }

    /// Walks an activity. If it sets anything, gives the time advance's result and the place to blame for a bad one.
    fn perform<'a>(
        &mut self,
        body: &'a Body,
        kind: FunctionKind,
        bag: &[Message],
        host: &mut Host,
    ) -> Result<Option<(f64, &'a Place)>> {
        let mut token = body.graph.start(body.activity, bag, &mut self.machine);
        let mut latest = None;
        while let Some(action) = token.next_effect(&mut self.machine, host)? {
            match (action, action.assignment(), action.formula()) {
                (Action::MakeContent(emit), ..) => self.send(emit, host)?,
                (_, Some(next), _) if kind != FunctionKind::Advance => {
                    let value = self.machine.hold(next.value.code, host)?;
                    self.store(next, value)?;
                    let is_sigma = matches!(action, Action::SetSigma(_));
                    latest = latest.filter(|_| !is_sigma).or(Some((f64::INFINITY, &next.value.place)));
                }
                (.., Some(value)) => latest = Some((self.machine.number(value.code, host)?, &value.place)),
                _ => {}
            }
        }
        Ok(latest)
    }

    #[inline]
    fn send(&mut self, emit: &super::Emit, host: &mut Host) -> Result<()> {
        let value = emit.value.as_ref().map_or(Ok(Value::Null), |value| self.machine.value(value.code, host))?;
        host.context().outputs().send(emit.port, value);
        Ok(())
    }

    /// δint or δcon. If no case applies the state stays, and its time advance starts again.
    #[inline]
    fn transition(
        &mut self,
        document: &FormalAtomic,
        kind: FunctionKind,
        bag: &[Message],
        host: &mut Host,
    ) -> Result<()> {
        let cause = document.function(kind).map_or(Ok(None), |function| self.apply(document, function, bag, host))?;
        self.settle(document, cause.unwrap_or(document.place()), host)
    }

    /// Applies a transition function, and gives the place of the case that applied.
    #[inline]
    fn apply<'a>(
        &mut self,
        document: &FormalAtomic,
        function: &'a Function,
        bag: &[Message],
        host: &mut Host,
    ) -> Result<Option<&'a Place>> {
        let Some(case) = self.choose(function, host)? else {
            return Ok(None);
        };
        if let Some(body) = &function.body {
            let cause = self.perform(body, function.kind, bag, host)?;
            self.note_phase(document, host);
            return Ok(cause.map(|(_, place)| place));
        }
        let mut waiting: SmallVec<[(&Next, Held); 4]> = SmallVec::new();
        for next in &case.next {
            if next.waits {
                waiting.push((next, self.machine.hold(next.value.code, host)?));
            } else {
                self.machine.bind(next.slot, next.value.code, host)?;
                self.require_type(next)?;
            }
        }
        while let Some((next, value)) = waiting.pop() {
            self.store(next, value)?;
        }
        self.note_phase(document, host);
        Ok(Some(&case.place))
    }

    #[inline]
    fn store(&mut self, next: &Next, value: Held) -> Result<()> {
        self.machine.store(next.slot, value);
        self.require_type(next)
    }

    #[inline]
    fn require_type(&self, next: &Next) -> Result<()> {
        let check = |set| require_member(&self.machine, next.slot, next.variable, set, &next.value.place);
        next.must_be_in.as_ref().map_or(Ok(()), check)
    }

    #[inline]
    fn note_phase(&self, document: &FormalAtomic, host: &mut Host) {
        if host.context().recording().coverage {
            self.phase(&document.machinery).into_iter().for_each(|phase| host.context().entered(phase));
        }
    }

    /// ta: starts the lifetime of the new state, which the element at `cause` made.
    #[inline]
    fn settle(&mut self, document: &FormalAtomic, cause: &Place, host: &mut Host) -> Result<()> {
        let (delay, place) = match (document.function(FunctionKind::Advance), document.machinery.sigma) {
            (Some(function), _) => match self.choose(function, host)?.and_then(|case| case.advance.as_ref()) {
                Some(value) => (self.machine.number(value.code, host)?, &value.place),
                None => {
                    let result =
                        function.body.as_ref().map_or(Ok(None), |body| self.perform(body, function.kind, &[], host));
                    result?.unwrap_or((f64::INFINITY, cause))
                }
            },
            (None, Some(sigma)) => (self.machine.get_number(sigma).ok_or_else(|| self.no_number(sigma, cause))?, cause),
            (None, None) => (f64::INFINITY, cause),
        };
        self.since = host.context().time();
        self.deadline = host.context().deadline(delay).map_err(|error| error.at(place))?;
        Ok(())
    }

    #[cold]
    fn no_number(&self, sigma: Variable, place: &Place) -> Diagnostic {
        let value = self.machine.get(sigma).unwrap_or_default();
        Diagnostic::error(format!("`sigma` is the time advance, so it must be a number, not {}", value.brief()))
            .at(place)
    }
}

#[inline]
fn require_member(machine: &Machine, slot: Variable, name: Name, set: &ValueType, place: &Place) -> Result<()> {
    if machine.is_of_type(slot, set) {
        return Ok(());
    }
    Err(machine.get(slot).map_or_else(Diagnostic::from, |value| outside(&value, set, name)).at(place))
}

fn explain(cases: &[Case], message: &Message, context: &mut Context) {
    context.explain(&message.port, || {
        let conditions = cases.iter().filter_map(|case| case.when.as_ref());
        let reasons: Vec<_> = conditions.map(|when| format!("`{}` is false at {}", when.text, when.place)).collect();
        if reasons.is_empty() { vec!["there is no external case".into()] } else { reasons }
    });
}
