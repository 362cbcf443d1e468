//! Messages that cross coupled models without meeting an atomic.

use rustc_hash::FxHashMap;

use super::{Coupled, End, PartId};
use crate::{Diagnostic, Name, Result};

/// The sources that a message from `from` reappears at, having passed straight through a part.
fn reappearances(coupled: &Coupled, from: End) -> Vec<End> {
    let through = |to: End| {
        let part = to.part()?;
        let inner = coupled.parts[part.index()].model.as_coupled()?;
        Some(inner.pass_throughs.iter().filter(move |pair| pair.0 == to.port()).map(move |pair| part.port(pair.1)))
    };
    coupled.targets(from).filter_map(through).flatten().collect()
}

/// Calls `visit` once for each source that a message from one of `starts` comes by. Fails with the sources of a loop.
fn follow(coupled: &Coupled, starts: Vec<End>, mut visit: impl FnMut(End)) -> Result<(), Vec<End>> {
    let mut is_on_trail: FxHashMap<End, bool> = FxHashMap::default();
    let mut trail: Vec<End> = Vec::new();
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
                choices.push(reappearances(coupled, source).into_iter());
            }
        }
    }
    Ok(())
}

/// Each input that reaches an output of `coupled`, with that output. Fails if pass-throughs form a loop.
pub(super) fn find(coupled: &Coupled, inputs: impl Iterator<Item = Name>) -> Result<Vec<(Name, Name)>> {
    let exits = coupled.parts.iter().zip(0..).filter_map(|(part, position)| {
        Some(part.model.as_coupled()?.pass_throughs.iter().map(move |pair| PartId(position).port(pair.1)))
    });
    follow(coupled, exits.flatten().collect(), |_| {}).map_err(|sources| loop_error(coupled, &sources))?;

    let mut pass_throughs = Vec::new();
    for input in inputs {
        let mut outputs = Vec::new();
        let collect = |source| outputs.extend(coupled.targets(source).filter(|to| to.part().is_none()).map(End::port));
        follow(coupled, vec![input.into()], collect).map_err(|sources| loop_error(coupled, &sources))?;
        outputs.sort_unstable();
        outputs.dedup();
        pass_throughs.extend(outputs.into_iter().map(|output| (input, output)));
    }
    Ok(pass_throughs)
}

fn loop_error(coupled: &Coupled, sources: &[End]) -> Diagnostic {
    let describe = |end: &End| Some(format!("{}.{}", coupled.parts[end.part()?.index()], end.port()));
    let names: Vec<String> = sources.iter().take(20).chain(sources.first()).filter_map(describe).collect();
    Diagnostic::error(format!("a loop of pass-throughs would carry a message for ever: {}", names.join(" → ")))
        .with_help("put an atomic model in the loop, or remove one of its couplings")
}
