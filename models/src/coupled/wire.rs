//! Builds a plan, whose parts have been made, into a model.

use std::sync::Arc;

use evtick_runtime::{CoupledBuilder, Diagnostic, End, Model, PartId, Result};

use super::{Directory, EndPattern, Member, Owner, Plan};
use crate::loader::{Problems, Role};

impl Plan {
    /// `parts` has an entry for each request. Where one is `None`, the rest is still checked.
    pub(crate) fn build(&self, parts: &[Option<Model>], role: Role, problems: &mut Problems) -> Option<Model> {
        let blueprint = self.blueprint();
        let directory = Directory::new(self);
        let (mut builder, ids) = match &blueprint.tokens {
            Some(tokens) => crate::activity::wire(self, tokens, &directory, parts, role, problems),
            None => self.wire(&directory, parts, problems),
        };
        let (mut select, mut owners) = (Vec::new(), Vec::new());
        for (choice, &index) in blueprint.select.iter().zip(&self.select) {
            problems.keep(directory.find(choice, index, &mut owners));
            select.extend(
                owners
                    .iter()
                    .filter_map(|owner| if let Owner::Member(position) = owner { ids[*position] } else { None }),
            );
        }
        builder.select(select);
        builder.formalism(blueprint.formalism);
        self.parameters.iter().for_each(|(name, value)| builder.parameter(*name, value.clone()));
        let wired = if blueprint.is_wired_by_name { builder.connect_by_name() } else { Ok(()) };
        problems.keep(wired.and_then(|()| builder.build()).map_err(|error| error.at(&blueprint.place)))
    }

    fn wire(
        &self,
        directory: &Directory,
        parts: &[Option<Model>],
        problems: &mut Problems,
    ) -> (CoupledBuilder, Vec<Option<PartId>>) {
        let blueprint = self.blueprint();
        let members = self.groups.iter().map(|group| group.indices.as_ref().map_or(1, ExactSizeIterator::len)).sum();
        let (mut builder, mut ids) = (Model::coupled(Arc::clone(&blueprint.interface)), Vec::with_capacity(members));
        builder.reserve(members, self.links.len());
        for group in &self.groups {
            for (position, index) in group.members().enumerate() {
                let model = group.model(position, parts).cloned();
                ids.push(add_member(&mut builder, &blueprint.members[group.statement], index, model, problems));
            }
        }
        directory.for_each_coupling(problems, |link, from, to| {
            let written = &blueprint.connects[self.links[link].statement as usize];
            let end = |owner, pattern: &EndPattern| match owner {
                Owner::Own => pattern.port.map(End::from),
                Owner::Member(position) => Some(ids[position]?.port(pattern.port?)),
            };
            end(from, &written.from)
                .zip(end(to, &written.to))
                .map_or(Ok(()), |(from, to)| connect(&mut builder, from, to))
        });
        (builder, ids)
    }
}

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
            error.with_help("an array without [ ] stands for every member; use two <for> with <if cond=\"i != j\">")
        }
        _ => error,
    })
}
