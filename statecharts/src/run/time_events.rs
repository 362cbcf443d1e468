//! The timers of `ev:after`.

use evtick_runtime::{Diagnostic, Name, Place, Result, Time};

use super::timers::{Tag, Timer};
use super::turn::Turn;

impl Turn<'_, '_, '_> {
    pub(super) fn start_timer(&mut self, transition: usize) -> Result<()> {
        let Some(delay) = &self.chart.transitions[transition].after else { return Ok(()) };
        let seconds = self.number(delay)?;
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
        let Some(left) = self.session.extras().paused.remove(&transition) else { return self.start_timer(transition) };
        self.set_timer(transition, Time::from_steps(self.occasion.context.time().steps() + left.steps()));
        Ok(())
    }

    pub(super) fn pause_timer(&mut self, transition: usize) {
        if let Some(due) = self.shared.timers().cancel(self.session.id(), &Tag::After(transition)) {
            self.session.extras().paused.insert(transition, due.since(self.occasion.context.time()));
        }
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
        let timer = Timer { session: self.session.id(), tag: Some(Tag::After(transition)), letter: None };
        self.shared.timers().set(at, timer);
    }

    /// A deadline that is missed by exactly one second looks just like DEVS's way of writing "never".
    #[cold]
    pub(super) fn warn_of_never(&mut self, place: &Place) {
        let warning = Diagnostic::warning("negative-delay", "the delay is -1, which means never").at(place);
        let help = "if never is meant, write Infinity; if a time has already passed, Math.max(0, …) fires at once";
        self.occasion.context.warn(warning.with_help(help));
    }
}
