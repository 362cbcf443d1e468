//! Says why nothing happened, or why it never stops.

use evtick_runtime::{Diagnostic, Name, Result, Value};
use evtick_script::{Analysis, Reference};

use super::event::Event;
use super::turn::Turn;
use crate::Code;
use crate::algorithm::candidates;
use crate::events::{Class, prefix_of};

impl Turn<'_, '_, '_> {
    /// Drops an event that no transition took.
    pub(super) fn discard(&mut self, class: Class, event: &Event) -> Result<()> {
        self.report_if_error(event)?;
        // Few charts handle every completion, and those that do not mean nothing by it.
        let is_routine =
            (event.is_output || event.name().starts_with("done.state.")) && self.candidates(class).is_empty();
        if self.occasion.context.recording().explanations && !is_routine {
            let reasons = self.reasons(class, event);
            self.occasion.context.explain(event.name(), || reasons);
        }
        Ok(())
    }

    /// Warns of an error event that no transition took, or stops the run for it.
    pub(super) fn report_if_error(&mut self, event: &Event) -> Result<()> {
        if let Some(failure) = &event.failure {
            if event.must_be_handled {
                return Err(failure.clone());
            }
            let code = evtick_runtime::Event::UNHANDLED_ERROR;
            let warning = Diagnostic::warning(code, failure.message()).at(failure.place());
            let unhandled = format!("this raised {}, which the chart does not handle", event.name());
            let help = failure.help().map_or(unhandled.clone(), |help| format!("{help} ({unhandled})"));
            self.occasion.context.warn(warning.with_help(help));
        }
        Ok(())
    }

    fn candidates(&self, class: Class) -> Vec<usize> {
        candidates(self.chart, &self.session.configuration.active, class).collect()
    }

    fn reasons(&self, class: Class, event: &Event) -> Vec<String> {
        let (chart, candidates) = (self.chart, self.candidates(class));
        let refusal = |&number: &usize| {
            let (transition, cond) = (&chart.transitions[number], chart.transitions[number].cond.as_ref()?);
            let targets: Vec<&str> =
                transition.targets.iter().map(|&target| chart.states[target].id.as_str()).collect();
            let route = if targets.is_empty() { String::new() } else { format!(" → {}", targets.join(" ")) };
            let values = Some(self.values_in(cond, Some(event))).filter(|values| !values.is_empty());
            let values = values.map(|values| format!(", with {values}")).unwrap_or_default();
            let (source, file, line) =
                (chart.states[transition.source].id, cond.place.source().name(), cond.place.line());
            let verdict = match self.failure_of(cond) {
                Some(failure) => format!("threw {}", failure.message()),
                None => "is false".to_owned(),
            };
            Some(format!("{source}{route} ({file}:{line}): the guard `{}` {verdict}{values}", cond.text.trim()))
        };
        if !candidates.is_empty() {
            return candidates.iter().filter_map(refusal).collect();
        }
        let takers = chart.transitions.iter().filter(|transition| chart.classes.is_within(class, &transition.triggers));
        let mut states: Vec<&str> = takers.map(|transition| chart.states[transition.source].id.as_str()).collect();
        states.dedup();
        let descriptors =
            chart.transitions.iter().flat_map(|transition| &transition.events).map(|descriptor| prefix_of(descriptor));
        vec![match (&states[..], evtick_runtime::closest(event.name(), descriptors)) {
            ([], Some(near)) => format!("no transition of the chart takes it; did you mean `{near}`?"),
            ([], None) => "no transition of the chart takes it".to_owned(),
            (states, _) => {
                let (active, shown) =
                    (&self.session.configuration.leaves(chart).0, states[..states.len().min(10)].join(", "));
                format!("no transition takes it in {active}; it is handled only in {shown}")
            }
        }]
    }

    /// The values that an expression reads, as far as they can be told without running it again.
    pub(super) fn values_in(&self, code: &Code, event: Option<&Event>) -> String {
        let mut shown: Vec<String> = Vec::new();
        for reference in Analysis::of_expression(&code.text, &code.place).iter().flat_map(Analysis::references) {
            let entry = self.look_up(reference, event).map(|(name, value)| format!("{name} = {value}"));
            shown.extend(entry.filter(|entry| !shown.contains(entry)));
        }
        shown.join(", ")
    }

    fn look_up(&self, reference: &Reference, event: Option<&Event>) -> Option<(String, String)> {
        let context = &self.occasion.context;
        let mut value = match (self.session.machine.variable(Name::new(&reference.name)), &*reference.name) {
            (Some(value), _) => value,
            (None, "_event") => {
                Value::object([("name", event?.name().into()), ("data", event?.data.clone().into_value())])
            }
            (None, "sim") => Value::object([("now", context.now()), ("elapsed", context.elapsed())]),
            (None, "In") => {
                let id = reference.arguments.as_ref()?.first()?.as_ref()?.as_str()?;
                let is_active =
                    self.session.configuration.active.iter().any(|&state| self.chart.states[state].id == id);
                return Some((reference.text.clone(), is_active.to_string()));
            }
            (None, _) => return None,
        };
        let mut name = reference.name.clone();
        let method = usize::from(reference.arguments.is_some());
        for member in &reference.members[..reference.members.len().saturating_sub(method)] {
            name += &member.as_str().map_or_else(|| format!("[{member}]"), |key| format!(".{key}"));
            let inner = match (&value, member) {
                (Value::List(items), Value::Number(index)) => items.get(*index as usize).cloned(),
                (Value::List(items), Value::Text(key)) if &**key == "length" => Some(items.len().into()),
                (Value::Text(text), Value::Text(key)) if &**key == "length" => Some(text.encode_utf16().count().into()),
                (_, key) => value.get(key.as_str().unwrap_or(&key.to_string())).cloned(),
            };
            let Some(inner) = inner else {
                return (reference.name != "sim").then(|| (name, "undefined".to_owned()));
            };
            value = inner;
        }
        Some((name, value.brief()))
    }

    #[cold]
    pub(super) fn endless_macrostep(&self) -> Diagnostic {
        let limit = self.occasion.context.limits().microsteps;
        let (chart, configuration) = (self.chart, &self.session.configuration);
        let eventless = self.candidates(Class::NONE).last().map(|&number| &chart.transitions[number].place);
        let innermost = configuration.active.last().map(|&state| &chart.states[state].place);
        Diagnostic::error(format!("the chart does not come to rest: {limit} microsteps in one transition, the last in `{}`", configuration.leaves(chart).0))
            .at(eventless.or(innermost))
            .with_help("look for a loop of eventless transitions or of events that the chart sends itself, or raise --max-microsteps")
    }
}
