//! The state of an `<atomic>`.

use evtick_runtime::{
    Context, Diagnostic, Name, Place, Result, StateReader, StateWriter, Time, Value, ValueType, name,
};
use evtick_script::{Host, Leftovers, Machine, Variable};

use super::declaration::outside;
use super::machinery::Machinery;
use super::phase::phase_name;
use super::{Declaration, FormalAtomic, Next};

/// The total state: the variables, and when they last changed.
pub(super) struct State {
    pub(super) machine: Machine,
    /// The time advance, in seconds from `since`.
    pub(super) delay: f64,
    since: Time,
    pub(super) deadline: Time,
}

impl State {
    pub(super) fn new(machinery: &Machinery) -> State {
        State {
            machine: Machine::new(&machinery.program),
            delay: f64::INFINITY,
            since: Time::ZERO,
            deadline: Time::NEVER,
        }
    }

    pub(super) fn save(&self, machinery: &Machinery, writer: &mut StateWriter) -> bool {
        let Machinery { elapsed, bag, port, value, advance, .. } = *machinery;
        writer.deadline(self.deadline);
        writer.labelled((name!("ev:delay"), 0), |writer| writer.number(self.delay));
        // Only `e` and a deadline that mail leaves standing depend on it.
        let is_read = elapsed.is_some() || self.delay != f64::INFINITY;
        writer.optional(is_read.then_some(self.since), StateWriter::since);
        self.machine.save(writer, Leftovers { temporaries: &[elapsed, bag, port, value, advance], keeps_event: false })
    }

    pub(super) fn restore(&mut self, reader: &mut StateReader, context: &mut Context) -> Result<()> {
        (self.deadline, self.delay) = (reader.deadline()?, reader.number()?);
        self.since = reader.optional(StateReader::since)?.unwrap_or_default();
        self.machine.restore(reader, &[], context)
    }

    /// Gives a parameter or a variable its first value.
    pub(super) fn declare(
        &mut self,
        declaration: &Declaration,
        argument: Option<&Option<Value>>,
        context: &mut Context,
    ) -> Result<()> {
        let Declaration { name, value_type, value, place, slot } = declaration;
        match (argument, value) {
            (Some(Some(argument)), _) => self.machine.set(*slot, argument.clone()),
            (_, Some(value)) => self.machine.bind(*slot, value.code, &mut Host::new(context))?,
            _ => self.machine.set(*slot, Value::Null),
        }
        value_type.as_ref().map_or(Ok(()), |set| self.require_member(*slot, *name, set, place))
    }

    pub(super) fn phase(&self, document: &FormalAtomic) -> Option<Name> {
        let phase = self.machine.get(document.machinery.phase?).ok().filter(|phase| *phase != Value::Null)?;
        // Making a name takes a lock.
        let known = document.phases.iter().take(16).find(|known| Some(known.as_str()) == phase.as_str());
        Some(known.copied().unwrap_or_else(|| phase_name(&phase)))
    }

    #[inline]
    pub(super) fn note_phase(&self, document: &FormalAtomic, context: &mut Context) {
        if context.recording().coverage {
            self.phase(document).into_iter().for_each(|phase| context.entered(phase));
        }
    }

    /// `e`.
    #[inline]
    pub(super) fn elapsed(&self, context: &Context) -> f64 {
        context.resolution().seconds(context.time().since(self.since))
    }

    /// Starts the time advance. After mail, one that is just the `rest` of the old, as `sigma - e` gives it, keeps the
    /// deadline, which the rounding errors of many subtractions would move.
    #[inline(always)]
    pub(super) fn count_down(&mut self, delay: f64, rest: Option<f64>, context: &Context) -> Result<()> {
        (self.delay, self.since) = (delay, context.time());
        if rest != Some(delay) || self.deadline == Time::NEVER {
            self.deadline = context.deadline(delay)?;
        }
        Ok(())
    }

    /// The variable `sigma`.
    #[inline]
    pub(super) fn sigma(&self, slot: Variable) -> Result<f64> {
        self.machine.get_number(slot).ok_or_else(|| {
            let value = self.machine.get(slot).unwrap_or_default();
            Diagnostic::error(format!("`sigma` is the time advance, so it must be a number, not {}", value.brief()))
        })
    }

    pub(super) fn require_type(&self, next: &Next) -> Result<()> {
        next.must_be_in
            .as_ref()
            .map_or(Ok(()), |set| self.require_member(next.slot, next.variable, set, &next.value.place))
    }

    fn require_member(&self, slot: Variable, name: Name, set: &ValueType, place: &Place) -> Result<()> {
        if self.machine.is_of_type(slot, set) {
            return Ok(());
        }
        Err(self.machine.get(slot).map_or_else(Diagnostic::from, |value| outside(&value, set, name)).at(place))
    }
}
