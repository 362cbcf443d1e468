//! The ids of states: a state's name, qualified only where names clash.

use std::collections::{HashMap, HashSet};

use crate::names::Names;
use crate::uml::{Kind, Machine};

/// How many of the states around it may qualify a name, before a number does.
const MAX_QUALIFIERS: usize = 8;

pub(super) struct Ids {
    of_vertex: Vec<String>,
    names: Names,
    /// What comes before a dot in any id.
    stems: HashSet<String>,
}

impl Ids {
    /// `listed` are the vertices that appear in lists of targets, where an id cannot hold a space.
    pub(super) fn new(machine: &Machine, listed: &HashSet<usize>) -> Ids {
        let tidy = |vertex: usize| machine.vertices[vertex].name.split_whitespace().collect::<Vec<_>>().join(" ");
        let mut of_vertex: Vec<String> = (0..machine.vertices.len()).map(tidy).collect();
        let is_shown = |vertex: usize| matches!(machine.kind(vertex), Kind::State | Kind::Final);
        let (named, others): (Vec<_>, Vec<_>) =
            (0..of_vertex.len()).partition(|&vertex| vertex > 0 && is_shown(vertex) && !of_vertex[vertex].is_empty());
        for level in 0..MAX_QUALIFIERS {
            let mut uses: HashMap<String, usize> = HashMap::new();
            named.iter().for_each(|&vertex| *uses.entry(of_vertex[vertex].clone()).or_default() += 1);
            for &vertex in &named {
                let mut around = machine.lineage(vertex).skip(1).filter(|&it| it > 0 && is_shown(it));
                if uses[&of_vertex[vertex]] > 1
                    && let Some(outer) = around.nth(level).map(tidy).filter(|outer| !outer.is_empty())
                {
                    of_vertex[vertex] = format!("{outer}::{}", of_vertex[vertex]);
                }
            }
        }
        let (names, stems) = Default::default();
        let mut ids = Ids { of_vertex, names, stems };
        for vertex in named.into_iter().chain(others) {
            let stem = match (ids.of_vertex[vertex].as_str(), machine.kind(vertex)) {
                ("", Kind::Final) => "final".to_owned(),
                ("", kind) => kind.word().trim_end_matches(" pseudostate").replace(' ', "_"),
                (name, _) if listed.contains(&vertex) || !is_shown(vertex) => name.replace(' ', "_"),
                (name, _) => name.to_owned(),
            };
            ids.of_vertex[vertex] = ids.fresh(&stem);
        }
        ids
    }

    pub(super) fn of(&self, vertex: usize) -> &str {
        &self.of_vertex[vertex]
    }

    pub(super) fn fresh(&mut self, stem: &str) -> String {
        let id = self.names.fresh(stem);
        self.stems.extend(id.match_indices('.').take(MAX_QUALIFIERS).map(|(at, _)| id[..at].to_owned()));
        id
    }

    pub(super) fn rename(&mut self, vertex: usize, stem: &str) -> String {
        self.of_vertex[vertex] = self.fresh(stem);
        self.of_vertex[vertex].clone()
    }

    /// Whether `done.state.ID` is a descriptor that takes this state's event and no other.
    pub(super) fn has_plain_done_event(&self, vertex: usize) -> bool {
        let id = self.of(vertex);
        !id.contains([' ', '*']) && !id.ends_with('.') && !self.stems.contains(id)
    }
}
