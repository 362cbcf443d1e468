//! The couplings that look at their messages.

use std::sync::Arc;

use evtick_runtime::{Coupled, Diagnostic, End, Ends, TranslatedCoupling, Translation};
use rustc_hash::FxHashSet;

use super::expression::{Code, Kind, Scope};
use super::python::{Identifiers, Lines, commas, literal, refusal};
use crate::export::translation::{names_in, tree_of};

/// Adds to a constructor. `port` writes an end, given whether that receives.
pub(super) fn write(
    coupled: &Coupled,
    port: impl Fn(End, bool) -> String,
    lines: &mut Lines,
    errors: &mut Vec<Diagnostic>,
) {
    let (mut identifiers, mut scope) = (Identifiers::new(), Scope::default());
    let arguments = [("message", Kind::Unknown), ("sender", Kind::Number)];
    scope.names.extend(arguments.map(|(name, kind)| (name.to_owned(), Code::atom(identifiers.claim(name), kind))));
    let mut seen = FxHashSet::default();
    let distinct = coupled.translated_couplings().iter().filter(|it| seen.insert(Arc::as_ptr(&it.translation)));
    let read: FxHashSet<String> = distinct.flat_map(|coupling| names_in(&coupling.translation)).collect();
    for (name, value) in coupled.parameters().iter().filter(|(name, _)| read.contains(name.as_str())) {
        let local = identifiers.claim(name);
        lines.line(format!("{local} = {}", literal(value)));
        scope.names.insert(name.to_string(), Code::atom(local, Kind::of_value(value)));
    }
    for coupling in coupled.translated_couplings() {
        let ports = |ends, receives| {
            let entry = |end: End| {
                let index = end.part().and_then(|part| coupled.parts()[part.index()].index);
                format!("{}: {}", index.map_or("None".into(), |index| index.to_string()), port(end, receives))
            };
            format!("{{{}}}", commas(coupled.each_end(ends).into_iter().map(entry)))
        };
        match functions(coupling, scope.clone()) {
            Ok(functions) => {
                let ends = ["self".into(), ports(coupling.from, false), ports(coupling.to, true)];
                lines.call("add_translation", ends.into_iter().chain(functions).collect());
            }
            Err(what) => return errors.push(refusal(&what).at(coupling.translation.place.as_ref())),
        }
    }
}

/// The keyword arguments of `add_translation`. The error describes what has no translation.
fn functions(coupling: &TranslatedCoupling, mut scope: Scope) -> Result<Vec<String>, String> {
    let is_own = |ends| matches!(ends, Ends::One(end) if end.part().is_none());
    if is_own(coupling.from) && is_own(coupling.to) {
        return Err("an input coupled straight to an output".into());
    }
    let Translation { when, value, address, constants, .. } = &*coupling.translation;
    for (name, value) in constants.iter().zip(&coupling.constants) {
        scope.names.insert(name.to_string(), Code::atom(format!("({})", literal(value)), Kind::of_value(value)));
    }
    let function = |(keyword, code): (&str, &String)| {
        let tree = tree_of(code).map_err(|_| format!("`{code}`"))?;
        let body = if keyword == "when" { scope.condition(&tree)? } else { scope.value(&tree)? };
        Ok(format!("{keyword}=lambda message, sender: {}", body.text))
    };
    let written = [("when", when), ("address", address), ("value", value)];
    written.into_iter().filter_map(|(keyword, code)| Some((keyword, code.as_ref()?))).map(function).collect()
}
