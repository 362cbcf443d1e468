//! A chart's microsteps as the page shows them, with the source that they ran.

use std::collections::{BTreeMap, BTreeSet};

use evtick_runtime::{Event, Microstep, Model, Place};
use serde_json::{Value as Json, json};

use super::run::Entry;

/// The latest of an instant's microsteps are kept.
const MOST_MICROSTEPS: usize = 200;
/// The lines shown on either side of a place.
const CONTEXT_LINES: usize = 3;
const MOST_CHARACTERS_IN_A_LINE: usize = 200;

/// The microsteps among `entries`, and an excerpt for each place that they name. Those after `settled` are fresh.
pub(super) fn of<'a>(entries: impl Iterator<Item = &'a Entry>, model: &Model, settled: u64) -> Json {
    let steps = entries.filter_map(|entry| match &entry.record.event {
        Event::Microstep(step) => Some((entry, &**step)),
        _ => None,
    });
    let steps: Vec<(&Entry, &Microstep)> = steps.collect();
    let (mut shown, mut excerpts) = (Vec::new(), BTreeMap::new());
    for (entry, step) in &steps[steps.len().saturating_sub(MOST_MICROSTEPS)..] {
        let failure = step.error.iter().filter_map(|error| error.place());
        let places: Vec<&Place> = step.transitions.iter().map(|taken| &taken.place).chain(failure).take(8).collect();
        let key = |place: &Place| format!("{} {}", place.bytes().start, place.source().name());
        places.iter().for_each(|place| _ = excerpts.entry(key(place)).or_insert_with(|| excerpt(place)));
        // The diagram is that of the outermost chart.
        let lit = (step.session.is_none() && !step.states.is_empty()).then(|| {
            let active = step.states.iter().flat_map(|&state| model.interface().enclosing_states(state));
            json!({
                "states": step.states.iter().map(|state| state.as_str()).collect::<Json>(),
                "active": active.map(|state| state.as_str()).collect::<BTreeSet<_>>(),
                "fired": step.transitions.iter().map(|taken| taken.number).collect::<Json>(),
            })
        });
        shown.push(json!({
            "text": step.to_string(),
            "details": step.details(),
            "isFresh": entry.step > settled,
            "isError": step.error.is_some(),
            "lit": lit,
            "places": places.into_iter().map(key).collect::<Json>(),
        }));
    }
    json!({ "steps": shown, "excerpts": excerpts })
}

fn excerpt(place: &Place) -> Json {
    let (text, start) = (place.source().text(), place.bytes().start);
    let line_start = text[..start].rfind(['\n', '\r']).map_or(0, |end| end + 1);
    let mut before: Vec<&str> = text[..line_start].lines().rev().take(CONTEXT_LINES).collect();
    before.reverse();
    // A file may be all one line.
    let is_far_in = start - line_start > MOST_CHARACTERS_IN_A_LINE / 2;
    let from_it = text[if is_far_in { start } else { line_start }..].lines().take(1 + CONTEXT_LINES);
    let first = place.line() - before.len();
    let cut = |line: &str| line.chars().take(MOST_CHARACTERS_IN_A_LINE).collect::<String>().replace('\t', "  ");
    let lines: Vec<String> = before.into_iter().chain(from_it).map(cut).collect();
    let indent = |line: &String| line.len() - line.trim_start_matches(' ').len();
    let margin = lines.iter().filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    let lines: Json = lines.iter().map(|line| line.get(margin..).unwrap_or_default()).collect();
    json!({ "file": place.source().name(), "line": place.line(), "first": first, "lines": lines })
}
