//! Wires the plan of a `<coupled>` document, whose parts have been made.

use std::sync::Arc;

use evtick_runtime::{CoupledBuilder, Diagnostic, End, Ends, Model, Name, PartId, Result, Translation};
use evtick_statecharts::{ActionKind, Chart};
use rustc_hash::FxHashSet;

use super::composite::{Directory, EndPattern, Member, MemberKind, Owner, Plan, add_member, connect};
use crate::problems::Problems;

impl Plan {
    pub(crate) fn wire(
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
        self.check_undeclared(parts, problems);
        let (translations, growing) = (vec![None; blueprint.connects.len()], self.growing_arrays(directory));
        let mut wiring = Wiring { plan: self, directory, builder: &mut builder, ids: &ids, translations, growing };
        directory.for_each_link(problems, |link, senders, receivers| wiring.couple(link, senders, receivers));
        (builder, ids)
    }

    pub(crate) fn explicit_arrays(&self) -> impl Iterator<Item = Name> {
        let is_explicit = |member: &&Member| matches!(&member.kind, MemberKind::Part(part) if part.is_explicit);
        self.blueprint().members.iter().filter(is_explicit).map(|member| member.name)
    }

    /// The arrays whose written couplings hold for the parts that join them.
    fn growing_arrays(&self, directory: &Directory) -> FxHashSet<Name> {
        let mut arrays: FxHashSet<Name> = self.explicit_arrays().collect();
        for connect in self.blueprint().connects.iter().filter(|connect| connect.translation.is_some()) {
            let whole = [&connect.from, &connect.to]
                .into_iter()
                .filter(|end| end.index.is_none() && directory.is_whole_array(end, None));
            arrays.extend(whole.filter_map(|end| end.member));
        }
        arrays
    }

    /// An array that is addressed but not declared is a slip, unless one of the charts here adds parts to it.
    fn check_undeclared(&self, parts: &[Option<Model>], problems: &mut Problems) {
        let blueprint = self.blueprint();
        for (name, place) in &blueprint.undeclared {
            let adds_to_it = |chart: &Chart| {
                chart.actions().any(|action| matches!(&action.kind, ActionKind::Join(join) if join.name == *name))
            };
            let may_add =
                |part: &Option<Model>| part.as_ref().is_none_or(|it| it.interface().document().is_some_and(adds_to_it));
            if !parts.iter().any(may_add) {
                let error = Diagnostic::error(format!("there is no part `{name}`")).at(place);
                let error = error.with_help("declare an array that starts empty with count=\"0\"");
                problems.add(error.suggest(name, blueprint.members.iter().map(|member| member.name)));
            }
        }
    }
}

/// Turns the links of a coupled document into couplings.
struct Wiring<'a> {
    plan: &'a Plan,
    directory: &'a Directory<'a>,
    builder: &'a mut CoupledBuilder,
    ids: &'a [Option<PartId>],
    /// For each `<connect>`, once it is needed.
    translations: Vec<Option<Arc<Translation>>>,
    growing: FxHashSet<Name>,
}

impl Wiring<'_> {
    fn couple(&mut self, position: usize, senders: &[Owner], receivers: &[Owner]) -> Result<()> {
        let (plan, link) = (self.plan, self.plan.links[position]);
        let written = &plan.blueprint().connects[link.statement as usize];
        let Some([output, input]) = plan.ports(position) else { return Ok(()) };
        if written.translation.is_none() {
            for (&from, &to) in senders.iter().flat_map(|from| receivers.iter().map(move |to| (from, to))) {
                if let Some((from, to)) = self.end(from, output).zip(self.end(to, input)) {
                    connect(self.builder, from, to)?;
                }
            }
            if self.growing.is_empty() {
                return Ok(());
            }
        }
        let from = self.ends(&written.from, link.from, senders, output);
        let Some((from, to)) = from.zip(self.ends(&written.to, link.to, receivers, input)) else { return Ok(()) };
        let grows = |ends| matches!(ends, Ends::Members { array, .. } if self.growing.contains(&array));
        match &written.translation {
            None if grows(from) || grows(to) => self.builder.connect_on_joining(from, to),
            None => Ok(()),
            Some(code) if code.reads_sender() && link.from.is_none() && matches!(from, Ends::One(_)) => {
                let error = Diagnostic::error("`sender` is the index of a member of an array, but `from` names none");
                Err(error.with_help(
                    "put the sender's index in the message, with the `value` of the coupling that leaves the array",
                ))
            }
            Some(code) => {
                let translation = &mut self.translations[link.statement as usize];
                let translation = Arc::clone(translation.get_or_insert_with(|| Arc::new(code.bind(&plan.parameters))));
                self.builder.connect_through(from, to, translation, code.constants(plan.loop_values(link.counters)))
            }
        }
    }

    fn end(&self, owner: Owner, port: Name) -> Option<End> {
        match owner {
            Owner::Own => Some(port.into()),
            Owner::Member(position) => Some(self.ids[position]?.port(port)),
        }
    }

    fn ends(&self, written: &EndPattern, index: Option<u32>, owners: &[Owner], port: Name) -> Option<Ends> {
        match written.member.filter(|_| self.directory.is_whole_array(written, index)) {
            Some(array) => Some(Ends::Members { array, port }),
            None => self.end(*owners.first()?, port).map(Ends::One),
        }
    }
}
