//! The state of an `<atomic>`, and what the quick and the usual way both do with it.

use evtick_runtime::{Context, Diagnostic, Name, Place, Result, Time, Value, ValueType};
use evtick_script::{Expression, Held, Host, Machine, Variable};

use super::function::outside;
use super::machinery::Machinery;
use super::plan::Phase;
use super::{Declaration, FormalAtomic, Next, PHASE, SIGMA, phase_name};

/// The total state: the variables, and when they last changed.
///
/// With a plan, `phase` and `delay` stand for the machine's variables `phase` and `sigma`, which may be out of date.
pub(super) struct State {
    pub(super) machine: Machine,
    pub(super) phase: Phase,
    /// The time advance, in seconds from `since`.
    pub(super) delay: f64,
    pub(super) since: Time,
    pub(super) deadline: Time,
}

impl State {
    pub(super) fn new(machinery: &Machinery) -> State {
        let machine = Machine::new(&machinery.program);
        State { machine, phase: Phase::UNPLANNED, delay: f64::INFINITY, since: Time::ZERO, deadline: Time::NEVER }
    }

    /// Gives a parameter or a variable its first value.
    #[inline(always)]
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
        value_type.as_ref().map_or(Ok(()), |set| require_member(&self.machine, *slot, *name, set, place))
    }

    /// Takes the quick way from now on.
    pub(super) fn adopt_plan(&mut self, machinery: &Machinery) {
        let computed = || machinery.plans.find(&self.machine.get(machinery.phase?).ok()?);
        self.phase = machinery.first_phase.or_else(computed).unwrap_or(Phase::ANY);
    }

    /// Gives the whole state to the machine, for the usual way.
    pub(super) fn hand_over(&mut self, document: &FormalAtomic) {
        if self.phase != Phase::UNPLANNED {
            self.show_phase(&document.machinery);
            self.show_delay(&document.machinery);
            self.phase = Phase::ANY;
        }
    }

    #[inline]
    pub(super) fn show_phase(&mut self, machinery: &Machinery) {
        if let Some((slot, (_, value))) = machinery.phase.zip(machinery.plans.known(self.phase)) {
            self.machine.set(slot, value.clone());
        }
    }

    #[inline]
    pub(super) fn show_delay(&mut self, machinery: &Machinery) {
        if let Some(slot) = machinery.delay {
            self.machine.set_number(slot, self.delay);
        }
    }

    #[inline]
    pub(super) fn show_elapsed(&mut self, machinery: &Machinery, context: &Context) {
        if let Some(slot) = machinery.elapsed {
            self.machine.set_number(slot, self.elapsed(context));
        }
    }

    /// The value of a variable that the machine may have an old one of.
    pub(super) fn held(&self, machinery: &Machinery, name: Name) -> Option<Value> {
        match name.as_str() {
            _ if self.phase == Phase::UNPLANNED => None,
            PHASE => machinery.plans.known(self.phase).map(|(_, value)| value.clone()),
            SIGMA => machinery.delay.map(|_| self.delay.into()),
            _ => None,
        }
    }

    pub(super) fn phase(&self, machinery: &Machinery) -> Option<Name> {
        if let Some((name, _)) = machinery.plans.known(self.phase) {
            return Some(*name);
        }
        let phase = self.machine.get(machinery.phase?).ok().filter(|phase| *phase != Value::Null)?;
        let known = machinery.plans.find(&phase).and_then(|known| machinery.plans.known(known));
        Some(known.map_or_else(|| phase_name(&phase), |(name, _)| *name))
    }

    #[inline(always)]
    fn elapsed(&self, context: &Context) -> f64 {
        context.resolution().seconds(context.time().since(self.since))
    }

    /// What is left of the time advance, exactly as `sigma - e` gives it.
    #[inline(always)]
    pub(super) fn rest(&self, context: &Context) -> f64 {
        if self.delay == f64::INFINITY { self.delay } else { self.delay - self.elapsed(context) }
    }

    /// Starts the time advance. After mail, one that is just the [`rest`](State::rest) of the old keeps the deadline,
    /// which the rounding errors of many subtractions would move.
    #[inline(always)]
    pub(super) fn count_down(&mut self, place: &Place, rest: Option<f64>, context: &Context) -> Result<()> {
        self.since = context.time();
        if rest != Some(self.delay) || self.deadline == Time::NEVER {
            self.deadline = context.deadline(self.delay).map_err(|error| error.at(place))?;
        }
        Ok(())
    }

    /// The machine's variable `sigma`, which the element at `place` has set.
    #[inline]
    pub(super) fn sigma(&self, slot: Variable, place: &Place) -> Result<f64> {
        self.machine.get_number(slot).ok_or_else(|| {
            let value = self.machine.get(slot).unwrap_or_default();
            Diagnostic::error(format!("`sigma` is the time advance, so it must be a number, not {}", value.brief()))
                .at(place)
        })
    }

    #[inline]
    pub(super) fn send(&mut self, port: Name, value: Option<Expression>, host: &mut Host) -> Result<()> {
        let value = value.map_or(Ok(Value::Null), |value| self.machine.value(value, host))?;
        host.context().outputs().send(port, value);
        Ok(())
    }

    #[inline]
    pub(super) fn assign(&mut self, next: &Next, value: Expression, host: &mut Host) -> Result<()> {
        self.machine.bind(next.slot, value, host)?;
        self.require_type(next)
    }

    #[inline]
    pub(super) fn store(&mut self, next: &Next, value: Held) -> Result<()> {
        self.machine.store(next.slot, value);
        self.require_type(next)
    }

    #[inline]
    pub(super) fn require_type(&self, next: &Next) -> Result<()> {
        let check = |set| require_member(&self.machine, next.slot, next.variable, set, &next.value.place);
        next.must_be_in.as_ref().map_or(Ok(()), check)
    }
}

#[inline]
fn require_member(machine: &Machine, slot: Variable, name: Name, set: &ValueType, place: &Place) -> Result<()> {
    if machine.is_of_type(slot, set) {
        return Ok(());
    }
    Err(machine.get(slot).map_or_else(Diagnostic::from, |value| outside(&value, set, name)).at(place))
}
