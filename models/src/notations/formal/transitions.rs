//! The functions of the tuple, applied: cases by their routine, and activities by walking them.

use evtick_runtime::{Bag, Context, Expiry, Message, Object, Place, Result, Value};
use evtick_script::{Failure, Host, Label, Progress};

use super::activity::Action;
use super::code::{Code, Exit};
use super::machinery::Machinery;
use super::state::State;
use super::{Case, FormalAtomic, FunctionKind};

fn case_at(document: &FormalAtomic, kind: FunctionKind, position: usize) -> &Case {
    &document.function(kind).map_or(&[][..], |function| &function.cases)[position]
}

/// What to blame for a bad time advance after the routine has stopped at `exit`.
fn cause(document: &FormalAtomic, exit: Exit) -> &Place {
    if let Exit::Applied(kind, position) = exit { &case_at(document, kind, position).place } else { document.place() }
}

impl State {
    #[inline(always)]
    fn follow(&mut self, code: &Code, start: Label, mut bag: &[Message], context: &mut Context) -> Result<Exit> {
        match self.machine.follow(&code.routine, start, &mut bag, &mut Progress::default(), context) {
            Ok(exit) => match code.exits[exit as usize] {
                Exit::Outside(kind, case, next) => self
                    .require_type(&case_at(&code.document, kind, case).next[next])
                    .map(|()| Exit::Applied(kind, case)),
                exit => Ok(exit),
            },
            Err(Failure(error, _)) => Err(error.into()),
        }
    }

    /// Sets `e` and `bag`, and gives what is left of the time advance.
    #[inline(always)]
    fn receive(&mut self, machinery: &Machinery, bag: &[Message], context: &Context) -> f64 {
        if let Some(slot) = machinery.bag {
            let entry = |message: &Message| {
                let fields = [machinery.port_text(message.port), message.value.clone()];
                Value::Object(Object::new(machinery.message_keys.clone(), fields))
            };
            self.machine.set(slot, Value::list(bag.iter().map(entry)));
        }
        if machinery.elapsed.is_none() && self.delay == f64::INFINITY {
            return self.delay;
        }
        let elapsed = self.elapsed(context);
        machinery.elapsed.into_iter().for_each(|slot| self.machine.set_number(slot, elapsed));
        self.delay - elapsed
    }

    /// δext. A bag that matches no case leaves the deadline, and the moment from which `e` counts, as they are.
    #[inline(always)]
    pub(super) fn external(&mut self, code: &Code, bag: &mut Bag, context: &mut Context) -> Result<()> {
        let (document, machinery) = (&*code.document, &code.document.machinery);
        let (rest, mut latest) = (self.receive(machinery, bag, context), Exit::Nothing);
        let Some(start) = code.functions[FunctionKind::External as usize] else {
            let cause = self.walk(document, FunctionKind::External, bag, context)?;
            return cause.map_or(Ok(()), |(_, place)| self.settle(code, || place, Some(rest), bag, context));
        };
        for index in 0..bag.len() {
            if let Some(slot) = machinery.value {
                let is_shared = machinery.program.reads().bag;
                self.machine.set(slot, if is_shared { bag[index].value.clone() } else { bag.take_value(index) });
            }
            if let (Some(slot), Exit::Applied(..)) = (machinery.elapsed, latest) {
                self.machine.set_number(slot, 0.0);
            }
            let start = code.inputs.get(bag[index].port).copied().unwrap_or(start);
            match self.follow(code, start, bag, context)? {
                Exit::Nothing => explain(document, &bag[index], context),
                applied => {
                    latest = applied;
                    self.note_phase(document, context);
                }
            }
        }
        match latest {
            Exit::Nothing => Ok(()),
            _ => self.settle(code, || cause(document, latest), Some(rest), bag, context),
        }
    }

    /// δcon.
    pub(super) fn confluent(&mut self, code: &Code, bag: &[Message], context: &mut Context) -> Result<()> {
        let rest = self.receive(&code.document.machinery, bag, context);
        self.transition(code, FunctionKind::Confluent, Some(rest), bag, context)
    }

    /// λ and then, unless there is a δcon, δint.
    #[inline(always)]
    pub(super) fn expire(&mut self, code: &Code, context: &mut Context) -> Result<Expiry> {
        match code.expiry {
            Some(start) => self.change(code, start, None, &[], context).map(|()| Expiry::Transitioned),
            None => self.expire_in_turn(code, context),
        }
    }

    #[inline(never)]
    fn expire_in_turn(&mut self, code: &Code, context: &mut Context) -> Result<Expiry> {
        match code.functions[FunctionKind::Output as usize] {
            Some(start) => drop(self.follow(code, start, &[], context)?),
            None => drop(self.walk(&code.document, FunctionKind::Output, &[], context)?),
        }
        if code.document.machinery.has_confluent {
            return Ok(Expiry::Sent);
        }
        self.transition(code, FunctionKind::Internal, None, &[], context).map(|()| Expiry::Transitioned)
    }

    /// δint or δcon. If no case applies the state stays, and its time advance starts again.
    pub(super) fn transition(
        &mut self,
        code: &Code,
        kind: FunctionKind,
        rest: Option<f64>,
        bag: &[Message],
        context: &mut Context,
    ) -> Result<()> {
        if let Some(start) = code.functions[kind as usize] {
            return self.change(code, start, rest, bag, context);
        }
        let cause = self.walk(&code.document, kind, bag, context)?;
        self.settle(code, || cause.map_or(code.document.place(), |(_, place)| place), rest, bag, context)
    }

    #[inline(always)]
    fn change(
        &mut self,
        code: &Code,
        start: Label,
        rest: Option<f64>,
        bag: &[Message],
        context: &mut Context,
    ) -> Result<()> {
        let exit = self.follow(code, start, bag, context)?;
        if let Exit::Applied(..) = exit {
            self.note_phase(&code.document, context);
        }
        self.settle(code, || cause(&code.document, exit), rest, bag, context)
    }

    /// Walks an activity. If it sets anything, gives the time advance's result and the place to blame for a bad one.
    #[inline(never)]
    fn walk<'a>(
        &mut self,
        document: &'a FormalAtomic,
        kind: FunctionKind,
        bag: &[Message],
        context: &mut Context,
    ) -> Result<Option<(f64, &'a Place)>> {
        let Some((function, body)) = document.function(kind).and_then(|it| Some((it, it.body.as_ref()?))) else {
            return Ok(None);
        };
        function.cases.iter().take(1).for_each(|case| context.fired(case.number));
        let (host, mut latest) = (&mut Host::new(context).with_bag(bag), None);
        let mut token =
            body.graph.start(body.activity, if kind.is_transition() { bag } else { &[] }, &mut self.machine);
        while let Some(action) = token.next_effect(&mut self.machine, host)? {
            match (action, action.assignment(), action.formula()) {
                (Action::MakeContent(emit), ..) => {
                    let value = emit.value.as_ref().map_or(Ok(Value::Null), |it| self.machine.value(it.code, host))?;
                    host.context().outputs().send(emit.port, value);
                }
                (_, Some(next), _) if kind != FunctionKind::Advance => {
                    self.machine.bind(next.slot, next.value.code, host)?;
                    self.require_type(next)?;
                    let is_sigma = matches!(action, Action::SetSigma(_));
                    latest = latest.filter(|_| !is_sigma).or(Some((f64::INFINITY, &next.value.place)));
                }
                (.., Some(value)) => latest = Some((self.machine.number(value.code, host)?, &value.place)),
                _ => {}
            }
        }
        if kind.is_transition() {
            self.note_phase(document, host.context());
        }
        Ok(latest)
    }

    /// ta: starts the lifetime of the new state, which the element at `cause` made.
    #[inline(always)]
    pub(super) fn settle<'a>(
        &mut self,
        code: &'a Code,
        cause: impl FnOnce() -> &'a Place,
        rest: Option<f64>,
        bag: &[Message],
        context: &mut Context,
    ) -> Result<()> {
        let machinery = &code.document.machinery;
        let (delay, place) = match machinery.delay.and_then(|sigma| self.machine.get_number(sigma)) {
            Some(delay) if !context.recording().coverage => (Ok(delay), machinery.delay_place.as_ref()),
            _ => self.advance(code, bag, context)?,
        };
        delay
            .and_then(|delay| self.count_down(delay, rest, context))
            .map_err(|error| error.at(place.unwrap_or_else(cause)))
    }

    /// The time advance, and its place if an `<advance>` gives it.
    #[inline(never)]
    fn advance<'a>(
        &mut self,
        code: &'a Code,
        bag: &[Message],
        context: &mut Context,
    ) -> Result<(Result<f64>, Option<&'a Place>)> {
        let (document, kind) = (&*code.document, FunctionKind::Advance);
        let Some(result) = document.machinery.advance else {
            return Ok((document.machinery.delay.map_or(Ok(f64::INFINITY), |sigma| self.sigma(sigma)), None));
        };
        let found =
            match code.functions[kind as usize].map(|start| self.follow(code, start, bag, context)).transpose()? {
                Some(Exit::Applied(_, position)) => self
                    .machine
                    .get_number(result)
                    .zip(case_at(document, kind, position).advance.as_ref().map(|it| &it.place)),
                Some(_) => None,
                None => self.walk(document, kind, bag, context)?,
            };
        Ok((Ok(found.map_or(f64::INFINITY, |found| found.0)), found.map(|found| found.1)))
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
