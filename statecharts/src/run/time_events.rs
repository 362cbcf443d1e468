//! The sleep, and the timers of `ev:after`.

use evtick_runtime::{Diagnostic, Name, Place, Result, Time, Value};
use evtick_script::Data;

use super::timers::{Tag, Timer};
use super::turn::Turn;
use crate::Code;

impl Turn<'_, '_, '_> {
    /// The value of a delay, which is evaluated unless that is `known`.
    #[inline]
    fn seconds(&mut self, delay: &Code, known: Option<Data>) -> Result<f64> {
        match known {
            Some(Data::Value(Value::Number(seconds))) => Ok(seconds),
            _ => Ok(self.evaluate(|machine, host| machine.number(delay.handle.expression, host))?),
        }
    }

    pub(super) fn sleep(&mut self, duration: &Code, known: Option<Data>) -> Result<()> {
        let seconds = self.seconds(duration, known)?;
        let at = self.occasion.context.deadline(seconds).map_err(|error| error.at(&duration.place))?;
        self.note_wait("evTick", at);
        self.sleep_until(at);
        Ok(())
    }

    fn sleep_until(&mut self, at: Time) {
        if self.automaton.sleeps_alone {
            self.shared.sleep = at;
            return;
        }
        self.shared.timers().set_sleep(self.session.id(), at);
    }

    pub(super) fn start_timer(&mut self, transition: usize, known: Option<Data>) -> Result<()> {
        let Some(delay) = &self.chart.transitions[transition].after else { return Ok(()) };
        let seconds = self.seconds(delay, known)?;
        if seconds == -1.0 && delay.text.trim() != "-1" {
            self.warn_of_never(&delay.place);
        }
        let at = self.occasion.context.deadline(seconds).map_err(|error| error.at(&delay.place))?;
        self.set_timer(transition, at);
        Ok(())
    }

    pub(super) fn stop_timer(&mut self, transition: usize) {
        if self.chart.has_lone_timer {
            self.sleep_until(Time::NEVER);
        } else {
            self.shared.timers().cancel(self.session.id(), &Tag::After(transition));
        }
    }

    pub(super) fn resume_timer(&mut self, transition: usize) -> Result<()> {
        let Some(left) = self.session.extras().paused.remove(&transition) else {
            return self.start_timer(transition, None);
        };
        self.set_timer(transition, Time::from_steps(self.occasion.context.time().steps() + left.steps()));
        Ok(())
    }

    pub(super) fn pause_timer(&mut self, transition: usize) {
        self.session.extras().pause(transition, self.shared.timers(), self.occasion.context.time());
    }

    /// Forgets the time that the paused timers of `state`, and of the states in it, had left.
    pub(super) fn reset_timers(&mut self, state: Name) {
        let chart = self.chart;
        let is_within =
            |number: usize| chart.lineage(chart.transitions[number].source).any(|it| chart.states[it].id == state);
        self.session.extras().paused.retain(|&number, _| !is_within(number));
    }

    fn set_timer(&mut self, transition: usize, at: Time) {
        self.note_wait(&self.chart.states[self.chart.transitions[transition].source].id, at);
        if self.chart.has_lone_timer {
            return self.sleep_until(at);
        }
        self.shared.timers().set(at, Timer::after(self.session.id(), transition));
    }

    /// A deadline that is missed by exactly one second looks just like DEVS's way of writing "never".
    #[cold]
    pub(super) fn warn_of_never(&mut self, place: &Place) {
        let warning = Diagnostic::warning("negative-delay", "the delay is -1, which means never").at(place);
        let help = "if never is meant, write Infinity; if a time has already passed, Math.max(0, …) fires at once";
        self.occasion.context.warn(warning.with_help(help));
    }
}
