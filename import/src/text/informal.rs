//! Labels that people mean otherwise than UML does: what is taken, and the other reading.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt;
use std::str::FromStr;

use super::Diagram;
use super::diagram::text_of;
use crate::label::{self, Label};
use crate::report::Report;
use crate::uml::{Code, Kind, Machine, Transition, TransitionKind, Trigger};

/// A way to read an informal diagram, in place of UML's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reading {
    /// An arrow without a label waits for an event: `to_B` for one that leads to `B`.
    ArrowsAsEvents,
    /// An arrow with only a guard is also taken when that becomes true later.
    GuardsAsChanges,
    /// `a/b` means either event.
    SlashAsOr,
}

impl Reading {
    const ALL: [Reading; 3] = [Reading::ArrowsAsEvents, Reading::GuardsAsChanges, Reading::SlashAsOr];

    fn offer(self, what: &str) -> String {
        format!("{what}, add the comment `evtick: {self}` to the diagram, or import it with `--read {self}`")
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Reading::ArrowsAsEvents => "arrows-as-events",
            Reading::GuardsAsChanges => "guards-as-changes",
            Reading::SlashAsOr => "slash-as-or",
        })
    }
}

impl FromStr for Reading {
    type Err = String;

    fn from_str(name: &str) -> Result<Reading, String> {
        let [first, second, third] = Reading::ALL;
        let found = Reading::ALL.into_iter().find(|reading| reading.to_string() == name);
        found.ok_or_else(|| format!("`{name}` is no reading; there are `{first}`, `{second}` and `{third}`"))
    }
}

/// Those that the diagram's comments ask for.
pub(super) fn requested(diagram: &Diagram, report: &mut Report) -> Vec<Reading> {
    let mut readings = Vec::new();
    for place in diagram.lines.iter().filter(|line| text_of(line).starts_with(['\'', '%'])) {
        let names = text_of(place).trim_start_matches(['\'', '%', ' ']).strip_prefix("evtick:").unwrap_or_default();
        for name in names.split([',', ' ']).filter(|name| !name.is_empty()) {
            name.parse().map_or_else(|message: String| report.error(place, message), |reading| readings.push(reading));
        }
    }
    readings
}

/// Gives each transition the label of its arrow.
pub(super) fn read_labels(machine: &mut Machine, labels: &[String], readings: &[Reading], report: &mut Report) {
    for (transition, text) in machine.transitions.iter_mut().zip(labels) {
        let place = &transition.place;
        let text = label::unnumbered(text);
        let words: Vec<&str> = text.split('/').collect();
        let is_either =
            words.len() > 1 && words.iter().all(|word| label::is_prose(word.trim()) && !word.trim().is_empty());
        let mut label = Label::parse(text, place);
        if is_either && readings.contains(&Reading::SlashAsOr) {
            label = Label::parse(&words.join(","), place);
        } else if is_either && !text.contains(" /") && !text.contains("/ ") {
            let message =
                format!("`{text}` is taken as the event `{}` with the effect `{}`", words[0], words[1..].join("/"));
            report.offer(
                place,
                message,
                Reading::SlashAsOr.offer("for either event, write a comma. For all such labels"),
            );
        }
        if let ([Trigger::Event(event)], None) = (&label.triggers[..], &label.guard)
            && ["==", "!=", "<=", ">=", " < ", " > "].iter().any(|sign| event.name.contains(sign))
            && machine.vertices[transition.source].kind == Kind::State
        {
            report.assume(place, format!("`{}` is taken as a guard, although it has no brackets", event.name));
            (label.guard, label.triggers) = (Code::new(&event.name, place), Vec::new());
        }
        if let Some(effect) = label.effect.as_ref().filter(|_| label.lacks_slash) {
            let message = format!(
                "`{}` follows the guard without a slash, and is taken as the effect",
                label::excerpt(&effect.text)
            );
            report.offer(place, message, "an event goes before the guard, as in `event [guard] / effect`");
        }
        (transition.triggers, transition.guard, transition.effect) = (label.triggers, label.guard, label.effect);
    }
}

pub(super) fn settle(machine: &mut Machine, readings: &[Reading], report: &mut Report) {
    match_arguments(machine, report);
    let mut leaving: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (number, transition) in machine.transitions.iter().enumerate() {
        leaving.entry(transition.source).or_default().push(number);
    }
    for (vertex, transitions) in leaving {
        match machine.kind(vertex) {
            Kind::Choice | Kind::Junction => answer(machine, vertex, &transitions, report),
            Kind::State => complete(machine, vertex, &transitions, readings, report),
            _ => {}
        }
    }
}

/// To StateSmith, letter case does not tell events apart. Each gets its first spelling.
pub(super) fn ignore_case(machine: &mut Machine) {
    let mut spellings = HashMap::new();
    for trigger in machine.transitions.iter_mut().flat_map(|transition| &mut transition.triggers) {
        if let Trigger::Event(event) = trigger {
            event.name = spellings.entry(event.name.to_lowercase()).or_insert(event.name.clone()).clone();
        }
    }
}

/// `turn(LEFT)` beside `turn(RIGHT)` gives values that the event must have, and not names for its value.
fn match_arguments(machine: &mut Machine, report: &mut Report) {
    let is_value = |argument: &str| {
        label::is_constant(argument) || label::is_literal(argument) || argument.starts_with(['"', '\''])
    };
    // Values tell events apart in the whole diagram, and names only on the arrows of one state.
    let key = |source: usize, name: &str, argument: &str| (name.to_owned(), (!is_value(argument)).then_some(source));
    let mut arguments: HashMap<_, HashSet<String>> = HashMap::new();
    for transition in &machine.transitions {
        for event in transition.events().filter(|event| event.arguments.len() == 1) {
            arguments
                .entry(key(transition.source, &event.name, &event.arguments[0]))
                .or_default()
                .insert(event.arguments[0].clone());
        }
    }
    for Transition { source, triggers, guard, place, .. } in &mut machine.transitions {
        for trigger in triggers {
            if let Trigger::Event(event) = trigger
                && let [argument] = &event.arguments[..]
                && arguments[&key(*source, &event.name, argument)].len() > 1
                && guard.as_ref().is_none_or(|guard| !guard.text.contains(argument.as_str()))
            {
                report.assume(place, format!("this takes `{}` only if its value is {argument}", event.name));
                event.is_matched = true;
            }
        }
    }
}

/// Branches labelled `true` and `false`, or `yes` and `no`, answer the question that their choice is named after.
fn answer(machine: &mut Machine, choice: usize, branches: &[usize], report: &mut Report) {
    let answer_on = |transition: &Transition| {
        let word = transition
            .guard
            .as_ref()
            .map(|guard| &guard.text)
            .or(transition.events().next().map(|event| &event.name))?;
        ["no", "yes", "false", "true"]
            .iter()
            .position(|it| word.eq_ignore_ascii_case(it))
            .map(|position| position % 2 == 1)
    };
    let answers: Vec<(usize, bool)> =
        branches.iter().filter_map(|&it| Some((it, answer_on(&machine.transitions[it])?))).collect();
    let vertex = &machine.vertices[choice];
    let question = label::joined(&vertex.name, "_");
    let question = if label::is_name(&question) { question } else { format!("choice_{question}") };
    for &(number, is_yes) in &answers {
        let transition = &mut machine.transitions[number];
        if transition.guard.is_none() {
            transition.triggers.clear();
        }
        transition.guard = Code::new(&format!("{}{question}", if is_yes { "" } else { "!" }), &transition.place);
    }
    let is_blank = |&&number: &&usize| {
        machine.transitions[number].guard.is_none() && machine.transitions[number].triggers.is_empty()
    };
    if let Some(&second) = branches.iter().filter(is_blank).nth(1) {
        let message =
            format!("several branches of {} have no label, so this one is never taken", machine.describe(choice));
        report.offer(
            &machine.transitions[second].place,
            message,
            "label it with its condition, which becomes a parameter",
        );
    }
}

/// The arrows of a state that have no event.
fn complete(machine: &mut Machine, state: usize, leaving: &[usize], readings: &[Reading], report: &mut Report) {
    let is_plain = |it: &Transition| {
        it.triggers.is_empty() && it.kind != TransitionKind::Internal && machine.kind(it.target) != Kind::Join
    };
    let plain = leaving.iter().copied().filter(|&it| is_plain(&machine.transitions[it]));
    let (guarded, blank): (Vec<usize>, Vec<usize>) =
        plain.partition(|&it| machine.transitions[it].guard.as_ref().is_some_and(|it| !it.is_else()));
    let event =
        |machine: &Machine, number: usize| match machine.vertices[machine.transitions[number].target].name.as_str() {
            "" => "to_end".to_owned(),
            name => format!("to_{}", label::joined(name, "_")),
        };
    let has_events = leaving.iter().any(|&it| {
        !machine.transitions[it].triggers.is_empty() && machine.transitions[it].kind != TransitionKind::Internal
    });
    let is_simple = machine.children(state, Kind::Region).next().is_none();
    if readings.contains(&Reading::ArrowsAsEvents) && guarded.is_empty() && (is_simple || blank.len() > 1) {
        blank.iter().for_each(|&it| machine.transitions[it].triggers = vec![Trigger::event(&event(machine, it))]);
    } else if let Some(&first) = blank.first().filter(|_| blank.len() > 1 || has_events && is_simple) {
        let events: Vec<String> = blank.iter().map(|&it| format!("`{}`", event(machine, it))).collect();
        let message = format!(
            "this arrow has no label, so it is taken at once, and the others from {} never are",
            machine.describe(state)
        );
        report.offer(
            &machine.transitions[first].place,
            message,
            Reading::ArrowsAsEvents.offer(&format!("to wait for {}", events.join(" or "))),
        );
    }
    for number in guarded.into_iter().filter(|_| blank.is_empty() && is_simple) {
        let transition = machine.transitions[number].clone();
        let Some(guard) = transition.guard.clone() else { continue };
        if readings.contains(&Reading::GuardsAsChanges) {
            machine.transitions.push(Transition { triggers: vec![Trigger::When(guard)], guard: None, ..transition });
        } else {
            let message = format!(
                "this arrow has only a guard, so it is tried once, when {} is entered",
                machine.describe(state)
            );
            let what =
                format!("to wait until it holds, write `when({})`. For all such arrows", label::excerpt(&guard.text));
            report.offer(&transition.place, message, Reading::GuardsAsChanges.offer(&what));
        }
    }
}
