//! Adds members and couplings to a model, with errors in the document's terms.

use evtick_runtime::{CoupledBuilder, Diagnostic, End, Model, PartId, Result};

use super::Member;
use crate::problems::Problems;

pub(crate) fn add_member(
    builder: &mut CoupledBuilder,
    member: &Member,
    index: Option<u32>,
    model: Option<Model>,
    problems: &mut Problems,
) -> Option<PartId> {
    let added = match index {
        Some(index) => builder.member(member.name, index, model?),
        None => builder.part(member.name, model?),
    };
    let explain = |error: Diagnostic| match error.help() {
        None if error.message().contains("two parts") => {
            error.with_help(format!("rename one; inside a <for var=\"i\">, write name=\"{}[i]\"", member.name))
        }
        _ => error,
    };
    problems.keep(added.map_err(|error| explain(error).at(&member.place)))
}

/// Connects, with a hint for the member of an array that would be connected to itself.
pub(crate) fn connect(builder: &mut CoupledBuilder, from: End, to: End) -> Result<()> {
    builder.connect(from, to).map_err(|error| match from.part().filter(|&part| Some(part) == to.part()) {
        Some(part) if builder.parts()[part.index()].index.is_some() && error.message().contains("itself") => {
            error.with_help("an array without [ ] stands for every member; address one, as in `a[message.to].in`, or use two <for> with <if cond=\"i != j\">")
        }
        _ => error,
    })
}
