//! The usual way: the machine evaluates every formula of a function. It serves activities, QuickJS and coverage.

use evtick_runtime::{Bag, Context, Message, Object, Place, Result, Value};
use evtick_script::{Backend, Held, Host};
use smallvec::SmallVec;

use super::activity::{Action, Body};
use super::machinery::Machinery;
use super::order::Turn;
use super::state::State;
use super::{Case, Emit, FormalAtomic, Function, FunctionKind, Next};

impl State {
    /// Sets `e` and `bag`.
    fn receive(&mut self, machinery: &Machinery, bag: &[Message], context: &Context) {
        self.show_elapsed(machinery, context);
        if let Some(slot) = machinery.bag {
            let entry = |message: &Message| {
                let fields = [machinery.port_text(message.port), message.value.clone()];
                Value::Object(Object::new(machinery.message_keys.clone(), fields))
            };
            self.machine.set(slot, Value::list(bag.iter().map(entry)));
        }
    }

    /// δext, from the message at `first` on. `so_far` has the latest case that applied, and [`State::rest`] before any.
    ///
    /// A bag that matches no case leaves the deadline, and the moment from which `e` counts, as they are.
    #[inline(never)]
    pub(super) fn external<'a>(
        &mut self,
        document: &'a FormalAtomic,
        bag: &mut Bag,
        first: usize,
        so_far: (Option<&'a Place>, f64),
        context: &mut Context,
    ) -> Result<()> {
        let (machinery, (mut latest, rest)) = (&document.machinery, so_far);
        self.hand_over(document);
        self.receive(machinery, bag, context);
        if document.function(FunctionKind::External).is_some_and(Function::is_activity) {
            let cause = self.apply(document, FunctionKind::External, bag, &mut Host::new(context).with_bag(bag))?;
            return cause.map_or(Ok(()), |place| self.settle(document, place, Some(rest), bag, context));
        }
        for index in first..bag.len() {
            if let Some(slot) = machinery.port {
                self.machine.set(slot, machinery.port_text(bag[index].port));
            }
            if let Some(slot) = machinery.value {
                let is_shared = machinery.program.reads().bag;
                self.machine.set(slot, if is_shared { bag[index].value.clone() } else { bag.take_value(index) });
            }
            if let Some(slot) = machinery.elapsed.filter(|_| latest.is_some()) {
                self.machine.set_number(slot, 0.0);
            }
            match self.apply(document, FunctionKind::External, &[], &mut Host::new(context).with_bag(bag))? {
                None => explain(document, &bag[index], context),
                applied => latest = applied,
            }
        }
        latest.map_or(Ok(()), |case| self.settle(document, case, Some(rest), bag, context))
    }

    /// δcon.
    pub(super) fn confluent(&mut self, document: &FormalAtomic, bag: &[Message], context: &mut Context) -> Result<()> {
        self.hand_over(document);
        self.receive(&document.machinery, bag, context);
        self.transition(document, FunctionKind::Confluent, Some(self.rest(context)), bag, context)
    }

    /// δint.
    #[inline(never)]
    pub(super) fn internal(&mut self, document: &FormalAtomic, context: &mut Context) -> Result<()> {
        self.hand_over(document);
        self.transition(document, FunctionKind::Internal, None, &[], context)
    }

    /// λ and then, unless there is a δcon, δint.
    #[inline(never)]
    pub(super) fn expire(&mut self, document: &FormalAtomic, context: &mut Context) -> Result<()> {
        self.hand_over(document);
        if let Some(output) = document.function(FunctionKind::Output) {
            self.output(output, &mut Host::new(context))?;
        }
        if document.machinery.has_confluent {
            return Ok(());
        }
        self.transition(document, FunctionKind::Internal, None, &[], context)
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
            self.emit(emit, host)?;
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
                (Action::MakeContent(emit), ..) => self.emit(emit, host)?,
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

    /// δint or δcon. If no case applies the state stays, and its time advance starts again.
    fn transition(
        &mut self,
        document: &FormalAtomic,
        kind: FunctionKind,
        rest: Option<f64>,
        bag: &[Message],
        context: &mut Context,
    ) -> Result<()> {
        let cause = self.apply(document, kind, bag, &mut Host::new(context).with_bag(bag))?;
        self.settle(document, cause.unwrap_or(document.place()), rest, bag, context)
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
        // On QuickJS a variable can hold a function, which reads others without naming them here.
        let all_wait = *document.backend() != Backend::Native;
        for &Turn { next, waits } in &case.order {
            let next = &case.next[next];
            if waits || all_wait {
                waiting.push((next, self.machine.hold(next.value.code, host)?));
            } else {
                self.assign(next, next.value.code, host)?;
            }
        }
        while let Some((next, value)) = waiting.pop() {
            self.store(next, value)?;
        }
        self.note_phase(document, host);
        Ok(Some(&case.place))
    }

    fn emit(&mut self, emit: &Emit, host: &mut Host) -> Result<()> {
        self.send(emit.port, emit.value.as_ref().map(|value| value.code), host)
    }

    #[inline]
    pub(super) fn note_phase(&self, document: &FormalAtomic, host: &mut Host) {
        if host.context().recording().coverage {
            self.phase(&document.machinery).into_iter().for_each(|phase| host.context().entered(phase));
        }
    }

    /// ta: starts the lifetime of the new state, which the element at `cause` made.
    pub(super) fn settle(
        &mut self,
        document: &FormalAtomic,
        cause: &Place,
        rest: Option<f64>,
        bag: &[Message],
        context: &mut Context,
    ) -> Result<()> {
        let place;
        (self.delay, place) = match (document.function(FunctionKind::Advance), document.machinery.delay) {
            (Some(function), _) => self.advance(function, bag, context)?.unwrap_or((f64::INFINITY, cause)),
            (None, Some(sigma)) => (self.sigma(sigma, cause)?, cause),
            (None, None) => (f64::INFINITY, cause),
        };
        self.count_down(place, rest, context)
    }

    /// The result of an `<advance>`, and its place.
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
}

fn explain(document: &FormalAtomic, message: &Message, context: &mut Context) {
    context.explain(&message.port, || {
        let cases = document.function(FunctionKind::External).into_iter().flat_map(|function| &function.cases);
        let conditions = cases.filter_map(|case| case.when.as_ref());
        let reasons: Vec<_> = conditions.map(|when| format!("`{}` is false at {}", when.text, when.place)).collect();
        if reasons.is_empty() { vec!["there is no external case".into()] } else { reasons }
    });
}
