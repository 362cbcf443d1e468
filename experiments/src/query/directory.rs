//! The parts of a running model, by name.

use evtick_runtime::{Name, Path, Simulation};
use rustc_hash::FxHashMap;

/// The parts of each coupled model, by its id.
#[derive(Clone, Debug, Default)]
pub(super) struct Directory(FxHashMap<usize, Vec<Group>>);

/// A part, or the members of an array.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub(super) name: Name,
    /// In the order of their indices.
    pub(super) members: Vec<Path>,
}

impl Group {
    pub(super) fn single(&self) -> Option<&Path> {
        self.members.first().filter(|path| path.index().is_none())
    }

    pub(super) fn member(&self, index: u32) -> Option<&Path> {
        let position = self.members.binary_search_by_key(&Some(index), Path::index).ok()?;
        Some(&self.members[position])
    }

    pub(super) fn length(&self) -> u32 {
        self.members.last().and_then(Path::index).map_or(0, |last| last + 1)
    }
}

impl Directory {
    pub(super) fn new(simulation: &Simulation) -> Directory {
        let (mut directory, mut positions) = (Directory::default(), FxHashMap::default());
        for (path, _) in simulation.models() {
            let (Some(parent), Some(name)) = (path.parent(), path.name()) else { continue };
            let groups = directory.0.entry(parent.id()).or_default();
            let position = *positions.entry((parent.id(), name)).or_insert(groups.len());
            if position == groups.len() {
                groups.push(Group { name, members: Vec::new() });
            }
            groups[position].members.push(path.clone());
        }
        directory.0.values_mut().flatten().for_each(|group| group.members.sort_by_key(Path::index));
        directory
    }

    pub(super) fn parts(&self, path: &Path) -> &[Group] {
        self.0.get(&path.id()).map_or(&[], Vec::as_slice)
    }
}

/// What messages call the model at `path`.
pub(crate) fn owner(path: &str) -> String {
    if path.is_empty() { "the model".into() } else { format!("`{path}`") }
}
