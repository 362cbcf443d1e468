//! The distinct definitions in a model, each listed once however many parts share it.

use std::fmt::Write;

use evtick_runtime::{Direction, Model, Name, Path, Recording, Result, Settings, Simulation, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::notations::formal::FormalAtomic;

/// The definitions in the order of their first use, so the root's is the first.
pub(super) struct Catalogue {
    pub(super) entries: Vec<Entry>,
    pub(super) root: Member,
}

pub(super) struct Entry {
    /// The model's name, with a number if another definition has the same.
    pub(super) name: String,
    pub(super) model: Model,
    /// The first part that it defines.
    pub(super) path: Path,
    /// For a coupled model, a member for each part.
    pub(super) members: Vec<Member>,
}

/// One use of a definition.
#[derive(Clone, Debug)]
pub(super) struct Member {
    pub(super) entry: usize,
    /// The parameters of an `<atomic>` that may differ from their defaults.
    pub(super) arguments: Vec<(Name, Value)>,
}

impl Entry {
    pub(super) fn formal(&self) -> Option<&FormalAtomic> {
        self.model.interface().document()
    }
}

impl Catalogue {
    /// Starts the model up, since only that settles the parameters of every part.
    pub(super) fn new(root: &Model, mut settings: Settings) -> Result<Catalogue> {
        settings.recording = Recording::NOTHING;
        let mut simulation = Simulation::new(root, settings)?;
        let models: Vec<(Path, Model)> =
            simulation.models().map(|(path, model)| (path.clone(), model.clone())).collect();
        simulation.step()?;
        let mut entries: Vec<Entry> = Vec::new();
        let mut known: FxHashMap<String, usize> = FxHashMap::default();
        // From the last part to the root, so that a coupled model's parts are on top of this stack.
        let mut members: Vec<Member> = Vec::new();
        for (path, model) in models.into_iter().rev() {
            let count = model.as_coupled().map_or(0, |coupled| coupled.parts().len());
            let parts: Vec<Member> = members.drain(members.len() - count..).rev().collect();
            let entry = *known.entry(identity(&model, &parts)).or_insert(entries.len());
            members.push(Member { entry, arguments: arguments(&model, &path, &simulation) });
            match entries.get_mut(entry) {
                Some(entry) => entry.path = path,
                None => entries.push(Entry { name: String::new(), model, path, members: parts }),
            }
        }
        let mut catalogue = Catalogue { entries, root: members.swap_remove(0) };
        catalogue.arrange();
        Ok(catalogue)
    }

    fn arrange(&mut self) {
        let mut entries: Vec<(usize, Entry)> = self.entries.drain(..).enumerate().collect();
        entries.sort_by_key(|(_, entry)| entry.path.id());
        let positions: FxHashMap<usize, usize> = entries.iter().map(|(old, _)| *old).zip(0..).collect();
        let taken: FxHashSet<Name> = entries.iter().map(|(_, entry)| entry.model.interface().name()).collect();
        let mut counts: FxHashMap<Name, usize> = FxHashMap::default();
        self.root.entry = positions[&self.root.entry];
        for (_, mut entry) in entries {
            entry.members.iter_mut().for_each(|member| member.entry = positions[&member.entry]);
            let name = entry.model.interface().name();
            let count = counts.entry(name).or_default();
            while entry.name.is_empty() || (*count > 1 && taken.contains(&Name::new(&entry.name))) {
                *count += 1;
                entry.name = if *count == 1 { name.to_string() } else { format!("{name}_{count}") };
            }
            self.entries.push(entry);
        }
    }
}

/// A text that two models share exactly if one definition serves both.
fn identity(model: &Model, parts: &[Member]) -> String {
    let interface = model.interface();
    let mut text = interface.name().to_string();
    for direction in [Direction::Input, Direction::Output] {
        let ports =
            interface.ports(direction).iter().map(|port| (port.name, port.value_type.as_ref().map(|it| it.name())));
        let _ = write!(text, "{:?}", ports.collect::<Vec<_>>());
    }
    let _ = match (
        model.as_coupled(),
        interface.document::<FormalAtomic>(),
        interface.document::<crate::notations::xml_devs::Table>(),
    ) {
        (Some(coupled), ..) => {
            let names: Vec<String> = coupled.parts().iter().map(ToString::to_string).collect();
            let translated = coupled.translated_couplings();
            let parameters = if translated.is_empty() { &[] } else { coupled.parameters() };
            write!(
                text,
                "{names:?}{parts:?}{:?}{:?}{translated:?}{parameters:?}",
                coupled.couplings(),
                coupled.select()
            )
        }
        (_, Some(formal), _) => write!(text, "{}", formal.place()),
        (.., Some(table)) => write!(text, "{table:p}"),
        _ => write!(text, "{:?}", interface.states()),
    };
    text
}

fn arguments(model: &Model, path: &Path, simulation: &Simulation) -> Vec<(Name, Value)> {
    let parameters = model.interface().document().map_or(&[][..], FormalAtomic::parameter_declarations);
    let given = parameters.iter().filter_map(|parameter| {
        let value = simulation.variable(path, parameter.name)?;
        let default = parameter.value.as_ref().and_then(|default| default.constant());
        (default.as_ref() != Some(&value)).then_some((parameter.name, value))
    });
    given.collect()
}
