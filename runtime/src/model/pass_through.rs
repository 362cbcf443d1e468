//! Messages that cross coupled models without meeting an atomic.

use rustc_hash::FxHashMap;

use super::{Coupled, End, Ends, PartId};
use crate::{Diagnostic, Name, Result};

/// A point on a message's way: a port that couplings start at, or one end of translated couplings, any of which counts
/// as taken. The members of an array are one stop, so that couplings between arrays do not multiply.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stop {
    Source(End),
    Target(Ends),
}

/// The sources that a message for `to` reappears at, having passed straight through a part.
fn reappearances(coupled: &Coupled, to: End) -> impl Iterator<Item = Stop> {
    let inner = to.part().and_then(|part| Some((part, coupled.parts[part.index()].model.as_coupled()?)));
    inner.into_iter().flat_map(move |(part, inner)| {
        inner
            .pass_throughs
            .iter()
            .filter(move |pair| pair.0 == to.port())
            .map(move |pair| Stop::Source(part.port(pair.1)))
    })
}

/// The ends that the couplings from `stop` lead to, but for translated ones.
fn targets(coupled: &Coupled, stop: Stop) -> Vec<End> {
    match stop {
        Stop::Source(from) => coupled.targets(from).collect(),
        Stop::Target(ends) => coupled.each_end(ends),
    }
}

fn next_stops(coupled: &Coupled, stop: Stop) -> Vec<Stop> {
    let mut stops: Vec<Stop> = targets(coupled, stop).into_iter().flat_map(|to| reappearances(coupled, to)).collect();
    if let (Stop::Source(from), Some(rules)) = (stop, coupled.rules()) {
        let translated = rules.starting_at(coupled.aliases(from));
        stops.extend(translated.into_iter().map(|position| Stop::Target(rules.translated[position as usize].to)));
    }
    stops
}

/// Calls `visit` once for each stop that a message from one of `starts` comes by. Fails with the stops of a loop.
fn follow(coupled: &Coupled, starts: Vec<Stop>, mut visit: impl FnMut(Stop)) -> Result<(), Vec<Stop>> {
    let mut is_on_trail: FxHashMap<Stop, bool> = FxHashMap::default();
    let mut trail: Vec<Stop> = Vec::new();
    let mut choices = vec![starts.into_iter()];
    while let Some(choice) = choices.last_mut() {
        let Some(source) = choice.next() else {
            choices.pop();
            is_on_trail.extend(trail.pop().map(|done| (done, false)));
            continue;
        };
        match is_on_trail.get(&source) {
            Some(true) => return Err(trail.into_iter().skip_while(|&end| end != source).collect()),
            Some(false) => {}
            None => {
                visit(source);
                is_on_trail.insert(source, true);
                trail.push(source);
                choices.push(next_stops(coupled, source).into_iter());
            }
        }
    }
    Ok(())
}

/// Each input that reaches an output of `coupled`, with that output. Fails if pass-throughs form a loop.
pub(super) fn find(coupled: &Coupled, inputs: impl Iterator<Item = Name>) -> Result<Vec<(Name, Name)>> {
    let exits = coupled.parts.iter().zip(0..).filter_map(|(part, position)| {
        Some(part.model.as_coupled()?.pass_throughs.iter().map(move |pair| Stop::Source(PartId(position).port(pair.1))))
    });
    follow(coupled, exits.flatten().collect(), |_| {}).map_err(|sources| loop_error(coupled, &sources))?;

    let mut pass_throughs = Vec::new();
    for input in inputs {
        let mut outputs = Vec::new();
        let collect =
            |stop| outputs.extend(targets(coupled, stop).into_iter().filter(|to| to.part().is_none()).map(End::port));
        follow(coupled, vec![Stop::Source(input.into())], collect).map_err(|sources| loop_error(coupled, &sources))?;
        outputs.sort_unstable();
        outputs.dedup();
        pass_throughs.extend(outputs.into_iter().map(|output| (input, output)));
    }
    Ok(pass_throughs)
}

fn loop_error(coupled: &Coupled, stops: &[Stop]) -> Diagnostic {
    let source = |stop: &Stop| if let Stop::Source(end) = stop { Some(*end) } else { None };
    let sources: Vec<End> = stops.iter().filter_map(source).collect();
    let describe = |end: &End| Some(format!("{}.{}", coupled.parts[end.part()?.index()], end.port()));
    let names: Vec<String> = sources.iter().take(20).chain(sources.first()).filter_map(describe).collect();
    Diagnostic::error(format!("a loop of pass-throughs would carry a message for ever: {}", names.join(" → ")))
        .with_help("put an atomic model in the loop, or remove one of its couplings")
}
