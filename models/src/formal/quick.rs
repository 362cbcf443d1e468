//! The quick way: an instance follows its plan, and leaves to the machine only the formulas that have no shortcut.
//!
//! The functions that are inlined make no call while all goes well, and hand the rest of their work to one that does.

use evtick_runtime::{Bag, Context, Name, Place, Result, Value};
use evtick_script::{Expression, Host, Slots};

use super::FormalAtomic;
use super::plan::{At, Code, Decision, Delay, Entry, Occasion, Reaction, Step, Task};
use super::state::State;

/// The port and value of the message that δext is applied to.
type Mail<'a> = Option<(Name, &'a mut Value)>;

/// The same, only to be looked at.
type Letter<'a> = Option<(Name, &'a Value)>;

impl State {
    /// A whole transition. `None`, with nothing changed, if its conditions or its delay take the machine.
    #[inline(always)]
    pub(super) fn hurry(
        &mut self,
        document: &FormalAtomic,
        occasion: Occasion,
        mut mail: Mail,
        context: &mut Context,
    ) -> Option<Result<()>> {
        let Entry { decision: first, jump } = document.entry(self.phase, occasion);
        let (old, rest) = (self.delay, mail.is_some().then(|| self.rest(context)));
        if let Some(jump) = jump {
            // δext never sends. Saying so keeps the sending out of its inlined copy.
            if let Some((port, number)) = jump.message.filter(|_| mail.is_none()) {
                context.outputs().send(port, number.map_or(Value::Null, Value::Number));
            }
            (self.delay, self.phase) = (jump.delay, jump.phase);
            return Some(self.count_down(&jump.place, rest, context));
        }
        let slots = &mut self.machine.slots();
        let reaction = match follow(first, slots, look_at(&mail), context).ok()? {
            Decision::React(reaction) => reaction,
            other => return matches!(other, Decision::Ignore).then_some(Ok(())),
        };
        let delay = match &reaction.delay {
            Delay::Fixed(delay) => *delay,
            Delay::Old(is_rest) => rest.filter(|_| *is_rest).unwrap_or(old),
            Delay::Given(..) if !reaction.early.is_empty() => return None,
            Delay::Given(number, ..) => number.value(slots, look_at(&mail).unzip().1, context)?,
        };
        if let Err(stuck) = take(&reaction.steps, slots, lend(&mut mail), context) {
            return Some(self.finish(document, (reaction, stuck), (delay, rest), mail, context));
        }
        (self.delay, self.phase) = (delay, reaction.phase);
        Some(self.conclude(document, &reaction.place, rest, context))
    }

    #[cold]
    #[inline(never)]
    fn finish(
        &mut self,
        document: &FormalAtomic,
        (reaction, stuck): (&Reaction, &[Step]),
        (delay, rest): (f64, Option<f64>),
        mail: Mail,
        context: &mut Context,
    ) -> Result<()> {
        self.take_with_machine(document, stuck, 1, mail, context)?;
        (self.delay, self.phase) = (delay, reaction.phase);
        self.conclude(document, &reaction.place, rest, context)
    }

    /// What follows the end of the time advance.
    #[inline(never)]
    pub(super) fn go_by_plan(
        &mut self,
        document: &FormalAtomic,
        occasion: Occasion,
        context: &mut Context,
    ) -> Result<()> {
        let is_expiry = occasion == Occasion::Expiry;
        let Decision::React(reaction) = self.decide(document, occasion, None, context)? else {
            return if is_expiry { self.expire(document, context) } else { self.internal(document, context) };
        };
        self.react(document, reaction, None, 0.0, context)?;
        if is_expiry && document.machinery.has_confluent {
            return Ok(());
        }
        self.conclude(document, &reaction.place, None, context)
    }

    /// Follows the plan to a decision that is no fork.
    #[inline(always)]
    fn decide<'a>(
        &mut self,
        document: &'a FormalAtomic,
        occasion: Occasion,
        letter: Letter,
        context: &mut Context,
    ) -> Result<&'a Decision> {
        let first = document.decision(self.phase, occasion);
        if !matches!(first, Decision::Ask(_)) {
            return Ok(first);
        }
        follow(first, &self.machine.slots(), letter, context)
            .or_else(|fork| self.decide_by_machine(document, fork, letter, context))
    }

    #[cold]
    #[inline(never)]
    fn decide_by_machine<'a>(
        &mut self,
        document: &FormalAtomic,
        mut decision: &'a Decision,
        letter: Letter,
        context: &mut Context,
    ) -> Result<&'a Decision> {
        while let Decision::Ask(fork) = decision {
            let Some((guard, yes, no)) = &fork.guard else { return Ok(&Decision::Usual) };
            let guard = self.prepare(document, *guard, letter, context);
            let next = if self.machine.truth(guard, &mut Host::new(context))? { yes } else { no };
            decision = follow(next, &self.machine.slots(), letter, context).unwrap_or_else(|fork| fork);
        }
        Ok(decision)
    }

    /// Makes the new state, but does not start its lifetime. `rest` is `sigma - e`.
    #[inline(always)]
    pub(super) fn react(
        &mut self,
        document: &FormalAtomic,
        reaction: &Reaction,
        mut mail: Mail,
        rest: f64,
        context: &mut Context,
    ) -> Result<()> {
        if matches!(reaction.delay, Delay::Given(..)) && !reaction.early.is_empty() {
            self.take_with_machine(document, &reaction.early, 0, lend(&mut mail), context)?;
        }
        let delay = self.new_delay(document, reaction, look_at(&mail), rest, context)?;
        if let Err(stuck) = take(&reaction.steps, &mut self.machine.slots(), lend(&mut mail), context) {
            self.take_with_machine(document, stuck, 1, mail, context)?;
        }
        (self.delay, self.phase) = (delay, reaction.phase);
        Ok(())
    }

    /// Takes steps, of which the first `stuck` are known to give up.
    #[cold]
    #[inline(never)]
    fn take_with_machine(
        &mut self,
        document: &FormalAtomic,
        mut steps: &[Step],
        mut stuck: usize,
        mut mail: Mail,
        context: &mut Context,
    ) -> Result<()> {
        loop {
            for &task in steps[..stuck].iter().flat_map(|step| &step.tasks) {
                self.do_task(document, task, look_at(&mail), context)?;
            }
            let Err(left) = take(&steps[stuck..], &mut self.machine.slots(), lend(&mut mail), context) else {
                return Ok(());
            };
            (steps, stuck) = (left, 1);
        }
    }

    fn do_task(&mut self, document: &FormalAtomic, task: Task, letter: Letter, context: &mut Context) -> Result<()> {
        match task {
            Task::Send(port, code) => {
                let value = code.map(|code| self.prepare(document, code, letter, context));
                self.send(port, value, &mut Host::new(context))
            }
            Task::Assign(at, code) => {
                let value = self.prepare(document, code, letter, context);
                self.assign(document.definition.next(at), value, &mut Host::new(context))
            }
            Task::RequireType(at) => self.require_type(document.definition.next(at)),
        }
    }

    #[inline(always)]
    fn new_delay(
        &mut self,
        document: &FormalAtomic,
        reaction: &Reaction,
        letter: Letter,
        rest: f64,
        context: &mut Context,
    ) -> Result<f64> {
        match &reaction.delay {
            Delay::Fixed(delay) => Ok(*delay),
            Delay::Old(is_rest) => Ok(if *is_rest && letter.is_some() { rest } else { self.delay }),
            Delay::Given(number, code, at) => match number.value(&self.machine.slots(), letter.unzip().1, context) {
                Some(delay) => Ok(delay),
                None => self.delay_by_machine(document, (code, at), &reaction.place, letter, context),
            },
        }
    }

    #[cold]
    #[inline(never)]
    fn delay_by_machine(
        &mut self,
        document: &FormalAtomic,
        (code, at): (&Code, &Option<At>),
        place: &Place,
        letter: Letter,
        context: &mut Context,
    ) -> Result<f64> {
        let (value, host) = (self.prepare(document, *code, letter, context), &mut Host::new(context));
        let Some(next) = at.map(|at| document.definition.next(at)) else {
            return Ok(self.machine.number(value, host)?);
        };
        let value = self.machine.hold(value, host)?;
        if let Some(delay) =
            value.native_number().filter(|&it| next.must_be_in.iter().all(|set| set.contains(&it.into())))
        {
            return Ok(delay);
        }
        self.store(next, value)?;
        self.sigma(next.slot, place)
    }

    /// Starts the lifetime of the state that a reaction at `place` made. `rest` is as for [`State::count_down`].
    #[inline(always)]
    pub(super) fn conclude<'a>(
        &mut self,
        document: &'a FormalAtomic,
        mut place: &'a Place,
        rest: Option<f64>,
        context: &mut Context,
    ) -> Result<()> {
        if document.machinery.has_advance {
            let Decision::React(advance) = self.decide(document, Occasion::Advance, None, context)? else {
                self.hand_over(document);
                return self.settle(document, place, rest, &[], context);
            };
            (self.delay, place) = (self.new_delay(document, advance, None, 0.0, context)?, &advance.place);
        }
        self.count_down(place, rest, context)
    }

    /// δext for a bag of any size.
    #[inline(never)]
    pub(super) fn receive_by_plan(
        &mut self,
        document: &FormalAtomic,
        bag: &mut Bag,
        context: &mut Context,
    ) -> Result<()> {
        let (rest, mut latest) = (self.rest(context), None);
        for index in 0..bag.len() {
            let port = bag[index].port;
            let occasion = Occasion::Mail(port);
            if index > 0 && document.machinery.port.is_none() && self.is_sated(document, occasion, latest.is_some()) {
                break;
            }
            match self.decide(document, occasion, Some((port, &bag[index].value)), context)? {
                Decision::React(reaction) => {
                    let left = if latest.is_some() { self.delay } else { rest };
                    self.react(document, reaction, Some((port, bag.value_mut(index))), left, context)?;
                    (self.since, latest) = (context.time(), Some(&reaction.place));
                }
                Decision::Ignore => {}
                _ => return self.external(document, bag, index, (latest, rest), context),
            }
        }
        let Some(place) = latest else { return Ok(()) };
        self.conclude(document, place, Some(rest), context)
    }

    /// Whether no further message of the bag can change anything.
    #[inline(always)]
    fn is_sated(&self, document: &FormalAtomic, occasion: Occasion, has_reacted: bool) -> bool {
        match document.decision(self.phase, occasion) {
            Decision::React(reaction) if has_reacted && reaction.phase == self.phase => {
                let keeps_delay = match reaction.delay {
                    Delay::Fixed(delay) => delay.to_bits() == self.delay.to_bits(),
                    ref other => matches!(other, Delay::Old(_)),
                };
                keeps_delay && reaction.steps.is_empty()
            }
            other => matches!(other, Decision::Ignore),
        }
    }

    /// Gives the machine what `code` reads, of all that the quick way keeps from it.
    #[inline(always)]
    fn prepare(&mut self, document: &FormalAtomic, code: Code, letter: Letter, context: &Context) -> Expression {
        let (machinery, Code { expression, needs }) = (&document.machinery, code);
        if needs.phase {
            self.show_phase(machinery);
        }
        if needs.sigma {
            self.show_delay(machinery);
        }
        let Some((port, value)) = letter else { return expression };
        if needs.elapsed {
            self.show_elapsed(machinery, context);
        }
        if let Some(slot) = machinery.port.filter(|_| needs.port) {
            self.machine.set(slot, machinery.port_text(port));
        }
        if let Some(slot) = machinery.value.filter(|_| needs.value) {
            self.machine.set(slot, value.clone());
        }
        expression
    }
}

/// Goes through the forks. The error is one whose condition gives up.
#[inline(always)]
fn follow<'a>(
    mut decision: &'a Decision,
    slots: &Slots,
    letter: Letter,
    context: &Context,
) -> Result<&'a Decision, &'a Decision> {
    while let Decision::Ask(fork) = decision {
        if fork.condition.holds(slots, letter.unzip().1, context).ok_or(decision)? {
            decision = &fork.yes;
        } else {
            // A branch that the processor guesses is faster than a selection that it waits for.
            std::hint::cold_path();
            decision = &fork.no;
        }
    }
    Ok(decision)
}

/// Takes steps. The error has those that are left, from the one that gives up.
#[inline(always)]
fn take<'a>(mut steps: &'a [Step], slots: &mut Slots, mut mail: Mail, context: &mut Context) -> Result<(), &'a [Step]> {
    while let [step, later @ ..] = steps {
        step.operation.apply(slots, lend(&mut mail).unzip().1, context).ok_or(steps)?;
        steps = later;
    }
    Ok(())
}

#[inline(always)]
fn lend<'a>(mail: &'a mut Mail) -> Mail<'a> {
    mail.as_mut().map(|(port, value)| (*port, &mut **value))
}

#[inline(always)]
fn look_at<'a>(mail: &'a Mail) -> Letter<'a> {
    mail.as_ref().map(|(port, value)| (*port, &**value))
}
