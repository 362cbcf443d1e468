//! The primitives that only routines use.

use evtick_runtime::{Object as Record, Time, TypeKind, Value};

use super::{Abrupt, Flow, Vm};
use crate::error::Outcome;
use crate::native::Val;
use crate::native::heap::{Cell, Yields};
use crate::native::routine::Request;
use crate::native::state::Extras;
use crate::native::value::{Kind, Tag};
use crate::{Data, Routine, ScriptError, quickjs};

pub(super) const DONE: Val = Val::UNDEFINED;

fn quantity(value: Val) -> Option<f64> {
    match value.kind() {
        Kind::Number(number) if number.is_finite() => Some(number),
        Kind::Bool(truth) => Some(truth.into()),
        _ => None,
    }
}

impl<'a> Vm<'a, '_> {
    #[inline]
    pub(in crate::native) fn routine(&self) -> &'a Routine {
        self.routine.expect("only a routine has these instructions")
    }

    #[inline]
    pub(super) fn send(&mut self, value: Val, port: Val) -> Flow<Val> {
        let (value, port) = (self.export(value)?, self.routine().names[port.payload()]);
        self.context.outputs().send(port, value);
        Ok(DONE)
    }

    /// The end of a delay about which there is nothing to say. One of -1 may deserve a warning.
    #[inline(always)]
    fn deadline(&self, delay: Val) -> Option<Time> {
        // Negative numbers and all else have higher bits.
        (delay.0 <= f64::INFINITY.to_bits()).then(|| self.context.deadline(f64::from_bits(delay.0)).ok())?
    }

    #[inline]
    pub(super) fn sleep(&mut self, delay: Val, is_meant: Val) -> Option<Val> {
        let is_never = || is_meant == Val::immediate(1) && delay == Val::from(-1.0);
        self.progress.deadline = self.deadline(delay).or_else(|| is_never().then_some(Time::NEVER))?;
        Some(DONE)
    }

    pub(super) fn observe(&mut self, value: Val, name: Val) -> Option<Val> {
        let value = quantity(value)?;
        self.context.observe(self.routine().names[name.payload()], value);
        Some(DONE)
    }

    pub(super) fn level(&mut self, value: Val, name: Val) -> Option<Val> {
        let value = quantity(value)?;
        self.context.level(self.routine().names[name.payload()], value);
        Some(DONE)
    }

    pub(super) fn hand_over(&mut self, value: Val) -> Flow<Val> {
        self.export_data(value).map(|data| self.routine().handed.set(data)).map(|()| DONE)
    }

    pub(super) fn require_delay(&mut self, delay: Val) -> Option<Val> {
        self.deadline(delay).map(|_| DONE)
    }

    #[inline]
    pub(super) fn chore(&mut self, number: Val) -> Val {
        self.world.chore(number.payload() as u32, self.context.time());
        DONE
    }

    #[inline]
    pub(super) fn chore_after(&mut self, delay: Val, number: Val) -> Option<Val> {
        self.deadline(delay).map(|at| self.world.chore(number.payload() as u32, at)).map(|()| DONE)
    }

    #[inline]
    pub(super) fn chore_with(&mut self, delay: Val, number: Val, value: Val) -> Flow<Val> {
        let (at, data) = (self.deadline(delay).expect("the delay has been checked"), self.export_data(value)?);
        self.world.chore_with(number.payload() as u32, at, data);
        Ok(DONE)
    }

    /// The value as it would arrive in a message, which later changes do not reach.
    pub(super) fn detach(&mut self, value: Val) -> Flow<Val> {
        if value.is_object() { self.export(value).map(|message| self.import(message)) } else { Ok(value) }
    }

    pub(super) fn record(&mut self, position: Val, address: Val) -> Flow<Val> {
        let keys = self.routine().records[position.payload()].clone();
        let record = Record::try_new(keys, |field| self.export(self.register(address.payload() + field).get()))?;
        Ok(self.heap().import_message(Value::Object(record)))
    }

    pub(super) fn fired(&mut self, number: Val) -> Val {
        self.context.fired(number.payload() as u32);
        DONE
    }

    pub(super) fn entered(&mut self, state: Val) -> Val {
        self.context.entered(self.routine().names[state.payload()]);
        DONE
    }

    #[inline]
    pub(super) fn count_microstep(&mut self) -> Option<Val> {
        let counted = Some(self.progress.microsteps + 1).filter(|&count| count < self.context.limits().microsteps)?;
        self.progress.microsteps = counted;
        Some(DONE)
    }

    #[inline]
    pub(super) fn require_number(&mut self, value: Val) -> Flow<Val> {
        value.as_number().map(|_| value).ok_or_else(|| self.not_a_number(value))
    }

    #[cold]
    pub(in crate::native) fn not_a_number(&mut self, value: Val) -> Abrupt {
        self.export_data(value).map_or_else(|abrupt| abrupt, |data| ScriptError::not_a_number(data).into())
    }

    /// Declines all but a number whose text is read back as the same delay.
    pub(super) fn require_amount(&mut self, value: Val) -> Option<Val> {
        (value.0 < f64::INFINITY.to_bits()).then_some(value)
    }

    pub(super) fn require_type(&mut self, value: Val, position: Val) -> Option<Val> {
        let (value_type, only_last) = &self.routine().types[position.payload()];
        let fits = match (value_type.kind(), self.state.heap.object(value)) {
            (TypeKind::List(item_type), Some(Cell::Array { items, .. })) if *only_last => {
                items.back().is_none_or(|&last| self.view().is_of_type(last, item_type))
            }
            _ => self.view().is_of_type(value, value_type),
        };
        fits.then_some(DONE)
    }

    fn loop_slots(&self, head: usize) -> impl Iterator<Item = usize> + use<> {
        let (item, index) = self.realm.program.loop_slots[head];
        std::iter::once(item).chain(index)
    }

    pub(super) fn start_loop(&mut self, array: Val, head: Val) -> Flow<Val> {
        self.view().array_length(array).ok_or_else(ScriptError::not_a_list)?;
        self.fuel = self.budget;
        let copy = self.items_of(array).and_then(|items| self.new_array(items))?;
        let iterator = self.new_iterator(copy, Yields::Values);
        self.state.slots[self.realm.code().loops[head.payload()] as usize].set(iterator);
        self.loop_slots(head.payload()).for_each(|slot| self.state.slots[slot].update(Val::filled));
        Ok(DONE)
    }

    pub(super) fn next_item(&mut self, head: Val) -> Flow<Option<Val>> {
        let iterator = self.state.slots[self.realm.code().loops[head.payload()] as usize].get();
        let Cell::Iterator { position, .. } = self.state.heap[iterator] else { unreachable!("the loop has started") };
        let Some(item) = self.next(iterator)?.present() else { return Ok(None) };
        for (slot, value) in self.loop_slots(head.payload()).zip([item, Val::from(position as usize)]) {
            self.state.slots[slot].set(value);
        }
        self.count_loop_turn().map(Some)
    }

    fn count_loop_turn(&mut self) -> Flow<Val> {
        self.progress.loop_turns += 1;
        let limit = self.context.limits().script_steps;
        if self.progress.loop_turns > limit {
            let message = format!("<foreach> has gone round more than {limit} times in one transition");
            return Err(ScriptError::fatal(message, "if that is meant, raise --max-script-steps").into());
        }
        // No value is held during a loop.
        self.top = self.realm.stack.base.get();
        if self.state.heap.is_due() { Ok(self.collect().map(|()| DONE)?) } else { Ok(DONE) }
    }

    fn quickjs<R>(&mut self, work: impl FnOnce(&mut quickjs::Instance, &mut quickjs::Loan) -> Outcome<R>) -> Flow<R> {
        Ok(self.state.on_quickjs(self.realm, self.context, self.world, work)?)
    }

    /// For work that runs no code, and so cannot fail.
    fn on_quickjs(&mut self, work: impl FnOnce(&mut quickjs::Instance)) {
        work(self.extras().quickjs.as_mut().expect("the program runs on QuickJS"));
    }

    fn extras(&mut self) -> &mut Extras {
        self.state.extras.get_or_insert_default()
    }

    /// Does what has no instruction of its own, as nothing has for code on QuickJS.
    pub(super) fn fulfil(&mut self, request: Val, value: Val) -> Flow<Option<Val>> {
        match self.routine().requests[request.payload()] {
            Request::Run(code) => self.quickjs(|instance, loan| instance.run(code as usize, loan))?,
            Request::Truth(code) => {
                return Ok(self.quickjs(|instance, loan| instance.truth(code as usize, loan))?.then_some(DONE));
            }
            Request::Evaluate(code) => {
                return Ok(Some(match self.quickjs(|instance, loan| instance.data(code as usize, loan))? {
                    Data::Xml(text) => self.heap().add(Tag::Object, Cell::Xml(text)),
                    other => self.state.heap.import_data(other, self.realm),
                }));
            }
            Request::Hold(code) => {
                let held = self.quickjs(|instance, loan| instance.hold(code as usize, loan))?;
                self.extras().held.push(held);
            }
            Request::Store(slot) => {
                let held = self.extras().held.pop();
                self.on_quickjs(|instance| held.iter().for_each(|held| instance.store(slot as usize, held)));
            }
            Request::Get(slot) => {
                let value = self.quickjs(|instance, _| instance.get(slot as usize))?;
                return Ok(Some(self.import(value.unwrap_or_default())));
            }
            Request::Assign(slot) => {
                let data = self.export_data(value)?;
                self.on_quickjs(|instance| instance.set(slot as usize, data));
            }
            Request::Set(slot, text) if self.realm.program.quickjs.is_some() => {
                self.on_quickjs(|instance| instance.set(slot as usize, Value::from(text.as_str()).into()));
            }
            Request::Set(slot, text) => self.new_text(&text).map(|text| self.state.slots[slot as usize].set(text))?,
            Request::StartLoop(head) => self.start_loop_on_quickjs(head as usize)?,
            Request::NextItem(head) => return self.next_item_on_quickjs(head as usize),
        }
        Ok(Some(DONE))
    }

    fn start_loop_on_quickjs(&mut self, head: usize) -> Flow<()> {
        let (program, slots) = (&self.realm.program, self.loop_slots(head));
        program.loop_problems[head].clone().map_or(Ok(()), |problem| Err(ScriptError::thrown(problem)))?;
        let items = self.quickjs(|instance, loan| {
            let items = instance.items(program.source.loops[head].array.0 as usize, loan)?;
            slots.for_each(|slot| instance.declare(slot));
            Ok(items)
        })?;
        let loops = &mut self.extras().loops;
        loops.resize_with(program.source.loops.len(), || Vec::new().into_iter().enumerate());
        loops[head] = items.into_iter().enumerate();
        Ok(())
    }

    fn next_item_on_quickjs(&mut self, head: usize) -> Flow<Option<Val>> {
        let Some((index, item)) = self.extras().loops[head].next() else { return Ok(None) };
        let (item_slot, index_slot) = self.realm.program.loop_slots[head];
        self.on_quickjs(|instance| {
            instance.store(item_slot, &item);
            index_slot.into_iter().for_each(|slot| instance.set(slot, Value::from(index).into()));
        });
        self.count_loop_turn().map(Some)
    }
}
