//! A model's definition in set theory.

mod atomic;
mod expression;
mod notation;
mod translation;

use evtick_runtime::{Coupled, Direction, End, Formalism, Model, Resolution, Result, Settings, TypeKind, ValueType};

use super::catalogue::{Catalogue, Entry, Member};
use crate::notations::xml_devs::Table;
pub use notation::Notation;
use notation::Page;

/// The set-theoretic definition of `model` and of everything in it.
///
/// Of a part that is not written as a tuple, such as a statechart, it gives the ports and the states.
pub fn specification(model: &Model, notation: Notation) -> Result<String> {
    // A coarse clock has room for any first time advance, and nothing that is printed depends on it.
    let mut settings = Settings::default();
    settings.resolution = Resolution::new(1.0)?;
    (settings.seed, settings.replication) = model.lot().map_or((0, 0), |lot| (lot.seed, lot.replication));
    let catalogue = Catalogue::new(model, settings)?;
    let is_classic = model.as_coupled().is_some_and(|coupled| coupled.formalism() == Formalism::Classic);
    let mut writer = Writer { page: Page::new(notation), n: notation, catalogue: &catalogue, is_classic };
    for (position, entry) in catalogue.entries.iter().enumerate() {
        writer.page.heading(position == 0, &entry.name);
        match (entry.model.as_coupled(), entry.formal(), entry.model.interface().document::<Table>()) {
            (Some(coupled), ..) => writer.coupled(entry, coupled),
            (_, Some(formal), _) => writer.formal(entry, formal),
            (.., Some(table)) => writer.table(entry, table),
            _ => writer.other_atomic(entry),
        }
    }
    Ok(writer.page.finish())
}

struct Writer<'a> {
    page: Page,
    n: Notation,
    catalogue: &'a Catalogue,
    is_classic: bool,
}

impl Writer<'_> {
    fn formalism(&self) -> &'static str {
        if self.is_classic { "Classic DEVS" } else { "Parallel DEVS" }
    }

    /// Defines the named sets among `declared` and the ports' sets, each after those that it is made of.
    fn sets(&mut self, entry: &Entry, declared: &[ValueType]) {
        let ports = [Direction::Input, Direction::Output].into_iter().flat_map(|it| entry.model.interface().ports(it));
        let wanted = declared.iter().chain(ports.flat_map(|port| &port.value_type));
        let mut waiting: Vec<(&ValueType, bool)> = wanted.map(|set| (set, false)).collect();
        waiting.reverse();
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some((set, is_ready)) = waiting.pop() {
            if is_ready {
                self.page.equation("# = #", &[&self.n.name(&set.name()), &self.n.set_definition(set)]);
            } else if !ValueType::BUILT_IN.contains(&set.name().as_str()) && seen.insert(set.name()) {
                waiting.push((set, true));
                match set.kind() {
                    TypeKind::List(items) => waiting.push((items, false)),
                    TypeKind::Record(fields) => waiting.extend(fields.iter().map(|(_, set)| (set, false))),
                    _ => {}
                }
            }
        }
    }

    fn ports(&mut self, entry: &Entry) {
        let n = self.n;
        for (direction, letter) in [(Direction::Input, "X"), (Direction::Output, "Y")] {
            let pairs =
                entry.model.interface().ports(direction).iter().map(|port| {
                    n.math("{(#, v) ∣ v ∈ #}", &[&n.label(&port.name), &n.set_name(port.value_type.as_ref())])
                });
            let union = n.join(" ∪ ", pairs);
            self.page.equation(if union.is_empty() { "# = ∅" } else { "# = #" }, &[letter, &union]);
        }
    }

    fn coupled(&mut self, entry: &Entry, coupled: &Coupled) {
        let n = self.n;
        self.page.prose(&format!("A coupled model of {}.", self.formalism()));
        let model_of = |part: &str| n.subscript("M", part);
        self.page.equation("# = ⟨X, Y, D, {# ∣ d ∈ D}, EIC, EOC, IC, Select⟩", &[&n.name(&entry.name), &model_of("d")]);
        self.page.prose("where");
        self.sets(entry, &[]);
        self.ports(entry);
        let parts: Vec<String> = coupled.parts().iter().map(|part| n.label(&part.to_string())).collect();
        self.page.equation("D = #", &[&n.set(parts.iter().cloned())]);
        for (part, member) in parts.iter().zip(&entry.members) {
            self.page.equation("# = #", &[&model_of(part), &self.member(member)]);
        }
        let end = |end: End| {
            let owner = end.part().map_or_else(|| n.name(&entry.name), |part| parts[part.index()].clone());
            n.math("(#, #)", &[&owner, &n.label(&end.port())])
        };
        let couplings = |from_part: bool, to_part: bool| {
            let chosen = coupled.couplings().iter();
            let chosen = chosen.filter(|it| it.from.part().is_some() == from_part && it.to.part().is_some() == to_part);
            chosen.map(|coupling| n.math("(#, #)", &[&end(coupling.from), &end(coupling.to)])).collect::<Vec<_>>()
        };
        for (template, from_part, to_part) in
            [("EIC = #", false, true), ("EOC = #", true, false), ("IC = #", true, true)]
        {
            self.page.equation(template, &[&n.set(couplings(from_part, to_part))]);
        }
        self.select(coupled, &parts);
        let direct = couplings(false, false);
        if !direct.is_empty() {
            self.page.prose("Beyond the tuple, these inputs are coupled straight to outputs:");
            self.page.line(0, &n.set(direct));
        }
        self.translations(coupled, end);
    }

    fn select(&mut self, coupled: &Coupled, parts: &[String]) {
        let mut is_listed = vec![false; parts.len()];
        let order = coupled.select().iter().map(|part| part.index()).chain(0..parts.len());
        let order = order.filter(|&at| !std::mem::replace(&mut is_listed[at], true)).map(|at| parts[at].clone());
        let (first, among) = (self.n.words("the first of "), self.n.words(" that is in "));
        self.page.equation("Select(I) = ###I", &[&first, &self.n.list("⟨#⟩", order), &among]);
        if !self.is_classic {
            self.page.prose("Parallel DEVS lets all imminent parts act together, and does not use $Select$.");
        }
    }

    fn member(&self, member: &Member) -> String {
        let (n, name) = (self.n, self.n.name(&self.catalogue.entries[member.entry].name));
        let arguments =
            member.arguments.iter().map(|(name, value)| n.math("# = #", &[&n.variable(name), &n.value(value)]));
        if member.arguments.is_empty() { name } else { name + &n.list("(#)", arguments) }
    }
}
