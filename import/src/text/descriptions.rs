//! The lines inside a state: behaviours, internal transitions and deferrals in their common spellings, or else prose.

use std::collections::BTreeMap;

use evtick_runtime::Place;

use super::diagram::Dialect;
use crate::label::{self, Label, is_in_word};
use crate::report::Report;
use crate::uml::{Code, Machine, Transition, TransitionKind, Trigger};

/// How many words an event may have. More are a sentence.
const MAX_WORDS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Keyword {
    Entry,
    Exit,
    Do,
    Internal,
}

/// The keyword of `entry / x`, `Entry: x`, `/entry x`, `on exit / x` or `enter [ready] / x`, and what follows it.
fn keyword(line: &str) -> Option<(Keyword, &str)> {
    let bare = line.trim_start_matches(['/', ':', ' ', '\t']);
    let is_marked = line.trim_start().starts_with('/');
    let ends = [bare.find(['/', ':', '[']), bare.find(' ').filter(|_| is_marked)];
    ends.into_iter().flatten().find_map(|end| {
        let word = bare[..end].to_ascii_lowercase().replace([' ', '_', '-'], "").replace("()", "");
        let keyword = match word.strip_prefix("on").unwrap_or(&word).trim_end_matches("action") {
            "entry" | "enter" => Keyword::Entry,
            "exit" => Keyword::Exit,
            "do" | "during" | "doactivity" => Keyword::Do,
            "internal" => Keyword::Internal,
            _ => return None,
        };
        Some((keyword, bare[end..].strip_prefix([':', '/']).unwrap_or(&bare[end..])))
    })
}

/// The label of an internal transition, if the line is one.
fn internal(line: &str, place: &Place) -> Option<Label> {
    let line = label::unnumbered(line.trim());
    let label = Label::parse(line.strip_prefix("on ").unwrap_or(line), place);
    let is_event = |trigger: &Trigger| match trigger {
        Trigger::Event(event) => {
            let is_words = event.name.chars().all(|it| is_in_word(it) || " _-.".contains(it));
            // In `read input/output files`, the slash is prose.
            let is_spaced = line.contains(" /")
                || line.contains("/ ")
                || label.effect.as_ref().is_none_or(|it| !label::is_prose(&it.text));
            let is_one_word = label.effect.as_ref().is_some_and(|it| !it.text.contains(' '));
            is_words
                && event.name.split_whitespace().count() <= if is_spaced { MAX_WORDS } else { usize::from(is_one_word) }
        }
        _ => true,
    };
    let has_slash = label.effect.is_some() && !label.lacks_slash || line.ends_with('/');
    (has_slash && (!label.triggers.is_empty() || label.guard.is_some()) && label.triggers.iter().all(is_event))
        .then_some(label)
}

fn is_head(line: &str, place: &Place) -> bool {
    keyword(line).is_some() || internal(line, place).is_some()
}

fn looks_like_code(line: &str) -> bool {
    let line = line.trim();
    line.ends_with([';', '{', '}']) || label::called(line).is_some() || line.contains(" = ") || line.ends_with("++")
}

/// Joins each behaviour with the lines that its body goes on in.
fn paragraphs(lines: &[(String, Place)]) -> Vec<(String, &Place)> {
    let mut found: Vec<(String, &Place)> = Vec::new();
    let mut is_behaviour = false;
    for (line, place) in lines.iter().filter(|(line, _)| !line.trim().is_empty()) {
        match found.last_mut().filter(|_| is_behaviour) {
            Some((text, start))
                if label::is_unclosed(text)
                    || !is_head(line, place)
                        && (text.trim_end().ends_with(['/', ':'])
                            || looks_like_code(line)
                            || line.starts_with(' ') && *start == place) =>
            {
                text.extend(["\n", line]);
            }
            _ => {
                is_behaviour = is_head(line, place);
                found.push((line.clone(), place));
            }
        }
    }
    found
}

pub(super) fn read(
    machine: &mut Machine,
    descriptions: &BTreeMap<usize, Vec<(String, Place)>>,
    dialect: Dialect,
    do_is_event: bool,
    report: &mut Report,
) {
    let mut prose = Vec::new();
    for (&vertex, lines) in descriptions {
        for (text, place) in paragraphs(lines) {
            if describe(machine, vertex, &text, place, do_is_event).is_some() {
                continue;
            }
            let is_title = dialect == Dialect::Mermaid && *place == lines[0].1 && !looks_like_code(&text);
            if looks_like_code(&text) || text.contains('[') {
                let message = format!(
                    "`{}` is no behaviour or internal transition, so it is only a comment",
                    label::excerpt(&text)
                );
                report.omit(place, message + "; a behaviour starts with `entry /`, `exit /`, `do /` or `event /`");
            } else if !is_title && text.contains(char::is_alphanumeric) {
                prose.push(place);
            }
            machine.vertices[vertex].notes.push(text.trim().to_owned());
        }
    }
    match prose.iter().min_by_key(|place| place.bytes().start) {
        Some(first) if prose.len() == 1 => report.omit(first, "this description is prose, and is kept as a comment"),
        Some(first) => report.omit(
            first,
            format!("this and {} more lines of description are prose, and are kept as comments", prose.len() - 1),
        ),
        None => {}
    }
}

/// `None` if the text is prose.
fn describe(machine: &mut Machine, vertex: usize, text: &str, place: &Place, do_is_event: bool) -> Option<()> {
    let state = &mut machine.vertices[vertex];
    let Label { triggers, guard, effect, .. } = match keyword(text).filter(|it| !(do_is_event && it.0 == Keyword::Do)) {
        Some((Keyword::Internal, rest)) => {
            Some(Label::parse(rest, place)).filter(|label| !label.triggers.is_empty())?
        }
        Some((keyword, rest)) => {
            let body = match Some(rest).filter(|rest| rest.starts_with('[')).map(|rest| Label::parse(rest, place)) {
                Some(Label { guard: Some(guard), effect, .. }) => {
                    Code::new(&format!("if ({}) {{ {} }}", guard.text, effect?.text), place)
                }
                _ => label::behaviour(rest, place),
            };
            match keyword {
                Keyword::Entry => state.entry.extend(body),
                Keyword::Exit => state.exit.extend(body),
                _ => state.activity.extend(body),
            }
            return Some(());
        }
        None => internal(text, place)?,
    };
    if effect.as_ref().is_some_and(|effect| effect.text.eq_ignore_ascii_case("defer")) {
        let name = |trigger| if let Trigger::Event(event) = trigger { event.name } else { "*".to_owned() };
        state.defers.extend(triggers.into_iter().map(name));
    } else {
        let (kind, looped) = (TransitionKind::Internal, Transition::new(vertex, vertex, place));
        machine.transitions.push(Transition { kind, triggers, guard, effect, ..looped });
    }
    Some(())
}
