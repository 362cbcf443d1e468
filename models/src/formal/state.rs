//! The state of an `<atomic>`, and the applying of its functions to that.

use evtick_runtime::{Bag, Context, Diagnostic, Message, Name, Object, Place, Result, Time, Value, ValueType};
use evtick_script::{Held, Host, Machine, Variable};
use smallvec::SmallVec;

use super::activity::{Action, Body};
use super::function::outside;
use super::machinery::Machinery;
use super::quick::{Detour, Exit};
use super::{Case, FormalAtomic, Function, FunctionKind, Next, phase_name};

/// The total state: the variables, and when they last changed.
pub(super) struct State {
    pub(super) machine: Machine,
    pub(super) since: Time,
    pub(super) deadline: Time,
}

impl State {
    pub(super) fn phase(&self, machinery: &Machinery) -> Option<Name> {
        let phase = self.machine.get(machinery.phase?).ok().filter(|phase| *phase != Value::Null)?;
        let known = phase.as_str().and_then(|text| machinery.phase_names.get(text));
        Some(known.copied().unwrap_or_else(|| phase_name(&phase)))
    }

    #[inline(always)]
    pub(super) fn show_elapsed(&mut self, machinery: &Machinery, context: &Context) {
        if let Some(slot) = machinery.elapsed {
            self.machine.set_number(slot, context.resolution().seconds(context.time().since(self.since)));
        }
    }

    /// Sets `e` and `bag`.
    pub(super) fn receive(&mut self, machinery: &Machinery, bag: &[Message], context: &Context) {
        self.show_elapsed(machinery, context);
        if let Some(slot) = machinery.bag {
            let entry = |message: &Message| {
                let fields = [machinery.port_text(message.port), message.value.clone()];
                Value::Object(Object::new(machinery.message_keys.clone(), fields))
            };
            self.machine.set(slot, Value::list(bag.iter().map(entry)));
        }
    }

    fn show_mail(&mut self, machinery: &Machinery, slot: Variable, bag: &mut Bag, index: usize) {
        let is_shared = machinery.program.reads().bag;
        self.machine.set(slot, if is_shared { bag[index].value.clone() } else { bag.take_value(index) });
    }

    /// δext. A bag that matches no case leaves the deadline, and the moment from which `e` counts, as they are.
    #[inline(never)]
    pub(super) fn external(&mut self, document: &FormalAtomic, bag: &mut Bag, context: &mut Context) -> Result<()> {
        let (machinery, quick) = (&document.machinery, &document.machinery.quick);
        self.receive(machinery, bag, context);
        if document.function(FunctionKind::External).is_some_and(Function::is_activity) {
            let cause = self.apply(document, FunctionKind::External, bag, &mut Host::new(context).with_bag(bag))?;
            return cause.map_or(Ok(()), |place| self.settle(document, place, bag, context));
        }
        let mut latest = None;
        for index in 0..bag.len() {
            if let Some(slot) = machinery.port {
                self.machine.set(slot, machinery.port_text(bag[index].port));
            }
            if let Some(slot) = machinery.value.filter(|_| !quick.moves_mail) {
                self.show_mail(machinery, slot, bag, index);
            }
            if let Some(slot) = machinery.elapsed.filter(|_| latest.is_some()) {
                self.machine.set_number(slot, 0.0);
            }
            let exit = match context.recording().coverage {
                false => quick.follow(quick.external, &mut self.machine, Some(bag.value_mut(index)), context),
                true => &Exit::Detour(Detour::Function(FunctionKind::External)),
            };
            latest = self.finish_message(document, exit, bag, index, context)?.or(latest);
        }
        latest.map_or(Ok(()), |case| self.settle(document, case, bag, context))
    }

    /// The rest of δext for a bag of one message.
    #[inline(never)]
    pub(super) fn finish_external(
        &mut self,
        document: &FormalAtomic,
        exit: &Exit,
        bag: &mut Bag,
        context: &mut Context,
    ) -> Result<()> {
        let applied = self.finish_message(document, exit, bag, 0, context)?;
        applied.map_or(Ok(()), |case| self.settle(document, case, bag, context))
    }

    /// Goes on from where the quick way left the message at `index`, and gives the place of the case that applied.
    fn finish_message<'a>(
        &mut self,
        document: &'a FormalAtomic,
        exit: &'a Exit,
        bag: &mut Bag,
        index: usize,
        context: &mut Context,
    ) -> Result<Option<&'a Place>> {
        let applied = match exit {
            Exit::Applied(case) => Some(case),
            Exit::NoCase => None,
            Exit::Detour(detour) => {
                if let Some(slot) = document.machinery.value.filter(|_| document.machinery.quick.moves_mail) {
                    self.show_mail(&document.machinery, slot, bag, index);
                }
                self.resume(document, detour, &mut Host::new(context).with_bag(bag))?
            }
        };
        if applied.is_none() {
            explain(document, &bag[index], context);
        }
        Ok(applied)
    }

    #[inline(never)]
    pub(super) fn resume_expiry<'a>(
        &mut self,
        document: &'a FormalAtomic,
        detour: &Detour,
        context: &mut Context,
    ) -> Result<Option<&'a Place>> {
        let host = &mut Host::new(context);
        let applied = self.resume(document, detour, host)?;
        let was_output = matches!(detour, Detour::Function(FunctionKind::Output) | Detour::Output { .. });
        if was_output && document.function(FunctionKind::Confluent).is_none() {
            return self.apply(document, FunctionKind::Internal, &[], host);
        }
        Ok(applied)
    }

    /// Finishes the function that the quick way stopped in, and gives the place of a transition's case.
    fn resume<'a>(
        &mut self,
        document: &'a FormalAtomic,
        detour: &Detour,
        host: &mut Host,
    ) -> Result<Option<&'a Place>> {
        match *detour {
            Detour::Function(FunctionKind::Output) => {
                document.function(FunctionKind::Output).map_or(Ok(()), |output| self.output(output, host))?;
                Ok(None)
            }
            Detour::Function(kind) => self.apply(document, kind, &[], host),
            Detour::Output { case, done } => {
                cases(document, FunctionKind::Output)[case].emit[done..]
                    .iter()
                    .try_for_each(|emit| self.send(emit, host))?;
                Ok(None)
            }
            Detour::Assignments { function, case, ref order, done } => {
                let case = &cases(document, function)[case];
                for (position, next) in order.iter().map(|&at| &case.next[at]).enumerate() {
                    if position >= done {
                        self.machine.bind(next.slot, next.value.code, host)?;
                    }
                    self.require_type(next)?;
                }
                Ok(Some(&case.place))
            }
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
    pub(super) fn transition(
        &mut self,
        document: &FormalAtomic,
        kind: FunctionKind,
        bag: &[Message],
        context: &mut Context,
    ) -> Result<()> {
        let cause = self.apply(document, kind, bag, &mut Host::new(context).with_bag(bag))?;
        self.settle(document, cause.unwrap_or(document.place()), bag, context)
    }

    /// Applies a transition function, and gives the place of the case that applied.
    fn apply<'a>(
        &mut self,
        document: &'a FormalAtomic,
        kind: FunctionKind,
        bag: &[Message],
        host: &mut Host,
    ) -> Result<Option<&'a Place>> {
        let Some(function) = document.function(kind) else { return Ok(None) };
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
    pub(super) fn note_phase(&self, document: &FormalAtomic, host: &mut Host) {
        if host.context().recording().coverage {
            self.phase(&document.machinery).into_iter().for_each(|phase| host.context().entered(phase));
        }
    }

    /// ta: starts the lifetime of the new state, which the element at `cause` made.
    #[inline(always)]
    pub(super) fn settle(
        &mut self,
        document: &FormalAtomic,
        cause: &Place,
        bag: &[Message],
        context: &mut Context,
    ) -> Result<()> {
        let (delay, place) = match (document.function(FunctionKind::Advance), document.machinery.sigma) {
            (Some(function), _) => self.advance(function, bag, context)?.unwrap_or((f64::INFINITY, cause)),
            (None, Some(sigma)) => (self.machine.get_number(sigma).ok_or_else(|| self.no_number(sigma, cause))?, cause),
            (None, None) => (f64::INFINITY, cause),
        };
        self.since = context.time();
        self.deadline = context.deadline(delay).map_err(|error| error.at(place))?;
        Ok(())
    }

    /// The result of an `<advance>`, and its place.
    #[inline(never)]
    fn advance<'a>(
        &mut self,
        function: &'a Function,
        bag: &[Message],
        context: &mut Context,
    ) -> Result<Option<(f64, &'a Place)>> {
        let host = &mut Host::new(context).with_bag(bag);
        match self.choose(function, host)?.and_then(|case| case.advance.as_ref()) {
            Some(value) => Ok(Some((self.machine.number(value.code, host)?, &value.place))),
            None => function.body.as_ref().map_or(Ok(None), |body| self.perform(body, function.kind, &[], host)),
        }
    }

    #[cold]
    fn no_number(&self, sigma: Variable, place: &Place) -> Diagnostic {
        let value = self.machine.get(sigma).unwrap_or_default();
        Diagnostic::error(format!("`sigma` is the time advance, so it must be a number, not {}", value.brief()))
            .at(place)
    }
}

#[inline]
pub(super) fn require_member(
    machine: &Machine,
    slot: Variable,
    name: Name,
    set: &ValueType,
    place: &Place,
) -> Result<()> {
    if machine.is_of_type(slot, set) {
        return Ok(());
    }
    Err(machine.get(slot).map_or_else(Diagnostic::from, |value| outside(&value, set, name)).at(place))
}

fn cases(document: &FormalAtomic, kind: FunctionKind) -> &[Case] {
    document.function(kind).map_or(&[], |function| &function.cases)
}

fn explain(document: &FormalAtomic, message: &Message, context: &mut Context) {
    context.explain(&message.port, || {
        let conditions = cases(document, FunctionKind::External).iter().filter_map(|case| case.when.as_ref());
        let reasons: Vec<_> = conditions.map(|when| format!("`{}` is false at {}", when.text, when.place)).collect();
        if reasons.is_empty() { vec!["there is no external case".into()] } else { reasons }
    });
}
