//! The records of what happens inside a transition.

use evtick_runtime::{Effect, EffectKind, Microstep, TakenTransition, Time, Trigger, Value};

use super::event::{Event, EventName};
use super::session::Draft;
use super::turn::Turn;
use crate::algorithm::Step;

impl Turn<'_, '_, '_> {
    #[inline(always)]
    pub(super) fn open_step(&mut self, trigger: Trigger) {
        if self.occasion.context.recording().steps {
            self.begin_draft(trigger, None);
        }
    }

    /// Explanations include the steps that catch an error, which would otherwise leave no trace of it.
    #[inline(always)]
    pub(super) fn open_step_for(&mut self, event: &Event) {
        let recording = self.occasion.context.recording();
        if recording.steps || (recording.explanations && event.failure.is_some()) {
            let is_timer = matches!(event.name, EventName::After(_));
            self.begin_draft(if is_timer { Trigger::Timer } else { Trigger::Event(event.name().into()) }, Some(event));
        }
    }

    #[cold]
    fn begin_draft(&mut self, trigger: Trigger, event: Option<&Event>) {
        let mut step = Microstep::default();
        (step.trigger, step.session) = (trigger, self.session.invoker().map(|invoker| invoker.invoke_id.clone()));
        if let Some(event) = event {
            (step.data, step.error) = (event.data.clone().into_value(), event.failure.clone());
        }
        self.session.extras().draft = Some(Box::new(Draft { step, bookmark: self.occasion.context.bookmark() }));
    }

    #[inline(always)]
    pub(super) fn close_step(&mut self) {
        if let Some(draft) = self.session.extras.as_mut().and_then(|extras| extras.draft.take()) {
            self.publish(*draft);
        }
    }

    #[cold]
    fn publish(&mut self, Draft { mut step, bookmark }: Draft) {
        if step.trigger != Trigger::End {
            step.states = self.session.configuration.leaves(self.chart).0.clone();
        }
        if self.occasion.context.recording().steps || !step.transitions.is_empty() {
            self.occasion.context.microstep(bookmark, step);
        }
    }

    #[inline(always)]
    pub(super) fn abandon_step(&mut self) {
        if let Some(extras) = &mut self.session.extras {
            extras.draft = None;
        }
    }

    #[inline(always)]
    fn draft(&mut self) -> Option<&mut Microstep> {
        Some(&mut self.session.extras.as_mut()?.draft.as_mut()?.step)
    }

    #[inline(always)]
    pub(super) fn note_step(&mut self, step: &Step) {
        let chart = self.chart;
        let Some(draft) = self.draft() else { return };
        let ids = |states: &[usize]| states.iter().map(|&state| chart.states[state].id).collect();
        let taken = |&number: &usize| {
            let transition = &chart.transitions[number];
            let source = chart.states[transition.source].id;
            TakenTransition::new(number as u32, source, ids(&transition.targets), transition.place.clone())
        };
        (draft.transitions, draft.entered) = (step.transitions.iter().map(taken).collect(), ids(&step.entered));
        self.note_exits(&step.exited);
    }

    /// `states` are in document order.
    pub(super) fn note_exits(&mut self, states: &[usize]) {
        let chart = self.chart;
        if let Some(draft) = self.draft() {
            draft.exited =
                states.iter().rev().filter(|&&state| state > 0).map(|&state| chart.states[state].id).collect();
        }
    }

    pub(super) fn note_effect(&mut self, kind: EffectKind, name: &str) {
        self.add_effect(kind, name, || Value::Null, None, None);
    }

    pub(super) fn note_raise(&mut self, event: &Event) {
        let data = || if event.failure.is_some() { Value::Null } else { event.data.clone().into_value() };
        self.add_effect(EffectKind::Raise, event.name(), data, None, None);
    }

    #[inline(always)]
    pub(super) fn note_send(&mut self, name: &str, data: impl FnOnce() -> Value, to: Option<&str>, due: Option<Time>) {
        self.add_effect(EffectKind::Send, name, data, to, due);
    }

    #[inline(always)]
    pub(super) fn note_wait(&mut self, name: &str, due: Time) {
        if due != Time::NEVER {
            self.add_effect(EffectKind::Wait, name, || Value::Null, None, Some(due));
        }
    }

    #[inline(always)]
    fn add_effect(
        &mut self,
        kind: EffectKind,
        name: &str,
        data: impl FnOnce() -> Value,
        to: Option<&str>,
        due: Option<Time>,
    ) {
        let Some(draft) = self.session.extras.as_mut().and_then(|extras| extras.draft.as_mut()) else { return };
        let context = &self.occasion.context;
        let seconds =
            |due: Time| context.resolution().seconds(if due == Time::NEVER { due } else { due.since(context.time()) });
        let mut effect = Effect::new(kind, name);
        (effect.data, effect.target, effect.delay) = (data(), to.map(Into::into), due.map(seconds));
        draft.step.effects.push(effect);
    }
}
