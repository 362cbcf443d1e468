//! The tree of model instances in a run, which grows and shrinks as parts join and leave.

use std::ops::Range;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::id::Id;
use super::network::{Crossing, Link, Network, Way};
use crate::{Coupled, Diagnostic, Direction, Formalism, Model, Name, Part, Path, Result};

/// One thing that happens to a message on its way.
#[derive(Clone, Copy, PartialEq, Hash)]
pub(crate) enum Hop {
    Deliver(Id, Name),
    LeaveRoot(Name),
    /// It crosses a typed port.
    Check(Id, Direction, Name),
    /// It meets a translated coupling of this coupled model, so the rest of that way depends on the message.
    Translate(Id, Crossing),
}

/// What a walk along the couplings has still to come to.
enum Ahead {
    Port(Link, Direction),
    Translation(Id, Crossing),
}

/// One instance of a model.
#[derive(Clone)]
pub(crate) struct Node {
    pub(crate) path: Path,
    pub(crate) model: Model,
    /// For a coupled model.
    pub(crate) network: Option<Arc<Network>>,
}

impl Node {
    pub(crate) fn parent(&self) -> Option<Id> {
        self.path.parent().map(|parent| parent.id() as Id)
    }
}

#[derive(Clone)]
pub(crate) struct Structure {
    nodes: Vec<Node>,
    has_left: Vec<bool>,
    pub(crate) formalism: Formalism,
}

impl Structure {
    pub(crate) fn new(root: &Model) -> Structure {
        let formalism = root.as_coupled().map(Coupled::formalism).unwrap_or_default();
        let mut structure = Structure { nodes: Vec::with_capacity(root.size()), has_left: Vec::new(), formalism };
        structure.grow(Path::ROOT, root);
        structure
    }

    /// The number of models that the run has held.
    pub(crate) fn len(&self) -> Id {
        self.nodes.len() as Id
    }

    #[inline]
    pub(crate) fn node(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }

    pub(crate) fn is_present(&self, id: Id) -> bool {
        self.has_left.get(id as usize) == Some(&false)
    }

    /// The network of a coupled model.
    #[inline]
    pub(crate) fn network(&self, id: Id) -> &Network {
        self.node(id).network.as_ref().expect("only a coupled model has couplings")
    }

    /// The network that a model is a part of.
    pub(crate) fn network_around(&self, id: Id) -> Option<&Arc<Network>> {
        self.node(self.node(id).parent()?).network.as_ref()
    }

    /// Follows the couplings from a port, depth first, and hands `visit` all that happens to a message on its way.
    ///
    /// Returns false if it gave up, having crossed more than `limit` ports.
    pub(crate) fn follow(&self, from: Link, direction: Direction, limit: u64, mut visit: impl FnMut(Hop)) -> bool {
        let mut waiting: SmallVec<[Ahead; 4]> = smallvec![Ahead::Port(from, direction)];
        for _ in 0..limit {
            let (link @ Link { model, port }, direction) = match waiting.pop() {
                Some(Ahead::Port(link, direction)) => (link, direction),
                Some(Ahead::Translation(network, crossing)) => {
                    visit(Hop::Translate(network, crossing));
                    continue;
                }
                None => break,
            };
            let node = self.node(model);
            if node.model.interface().is_typed(direction, port) {
                visit(Hop::Check(model, direction, port));
            }
            let network =
                if direction == Direction::Input { node.network.as_ref() } else { self.network_around(model) };
            match network {
                Some(network) => {
                    let before = waiting.len();
                    network.ways(link, |way| {
                        waiting.push(match way {
                            Way::Plain(to) => Ahead::Port(to, network.direction_at(to)),
                            Way::Translated(crossing) => Ahead::Translation(network.id, crossing),
                        });
                    });
                    waiting[before..].reverse();
                }
                None if direction == Direction::Input => visit(Hop::Deliver(model, port)),
                None if node.network.is_some() => visit(Hop::LeaveRoot(port)),
                None => {}
            }
        }
        waiting.is_empty()
    }

    /// Appends `model` and all that is in it, depth first.
    fn grow(&mut self, path: Path, model: &Model) {
        // The coupled models that are being filled, each with its parts that are still to come and its latest.
        let mut open: Vec<(Path, std::slice::Iter<Part>, Option<Path>)> = Vec::new();
        let mut next = Some((path, model));
        while let Some((path, model)) = next.take() {
            open.extend(model.as_coupled().map(|coupled| (path.clone(), coupled.parts().iter(), None)));
            let network = model.as_coupled().map(|_| Arc::new(Network::new(path.id() as Id, model)));
            self.nodes.push(Node { path, model: model.clone(), network });
            while let (None, Some((parent, parts, sibling))) = (&next, open.last_mut()) {
                match parts.next() {
                    Some(Part { name, index, model }) => {
                        let path = parent.child(*name, *index, self.len(), sibling.as_ref());
                        next = Some((sibling.insert(path).clone(), model));
                    }
                    None => drop(open.pop()),
                }
            }
        }
        self.has_left.resize(self.nodes.len(), false);
    }

    /// Adds `model` beside the atomic `sibling`, and returns the ids of it and all in it.
    pub(crate) fn join(&mut self, sibling: Id, name: Name, model: &Model) -> Result<Range<Id>> {
        let first = self.len();
        if first as usize + model.size() > Model::MAX_SIZE {
            return Err(Diagnostic::error(format!("a run may hold at most {} parts in all", Model::MAX_SIZE)));
        }
        // The parent may have left earlier in the same cycle.
        let has_parent = self.node(sibling).parent().is_some_and(|parent| self.is_present(parent));
        let Some((parent, network)) = self.parent_mut(sibling).filter(|_| has_parent) else {
            return Ok(first..first);
        };
        let path = parent.child(name, Some(network.register(first, name, model)?), first, None);
        self.grow(path, model);
        Ok(first..self.len())
    }

    /// Removes a part, and returns the ids of it and all in it.
    pub(crate) fn leave(&mut self, id: Id) -> Vec<Id> {
        if let Some((_, network)) = self.parent_mut(id) {
            network.unregister(id);
        }
        let ids = self.by_preference(id);
        for &id in &ids {
            self.has_left[id as usize] = true;
        }
        ids
    }

    /// `top` and all in it, depth first, with the parts of each coupled model in the order that Classic DEVS prefers.
    pub(crate) fn by_preference(&self, top: Id) -> Vec<Id> {
        let (mut ids, mut waiting) = (Vec::new(), vec![top]);
        while let Some(id) = waiting.pop() {
            ids.push(id);
            waiting.extend(self.node(id).network.iter().flat_map(|network| network.parts_by_preference()).rev());
        }
        ids
    }

    /// The model at a path such as `line.cpu[2]`.
    pub(crate) fn find(&self, path: &str) -> Option<Id> {
        path.split('.').filter(|_| !path.is_empty()).try_fold(0, |parent, step| {
            let (name, index) = match step.strip_suffix(']').and_then(|step| step.split_once('[')) {
                Some((name, index)) => (name, Some(index.parse().ok()?)),
                None => (step, None),
            };
            let mut parts = self.node(parent).network.as_ref()?.parts().map(|part| part.0);
            parts.find(|&id| {
                let path = &self.node(id).path;
                path.index() == index && path.name().is_some_and(|candidate| candidate == name)
            })
        })
    }

    fn parent_mut(&mut self, id: Id) -> Option<(&Path, &mut Network)> {
        let parent = self.node(id).parent()?;
        let Node { path, network, .. } = &mut self.nodes[parent as usize];
        Some((path, Arc::make_mut(network.as_mut()?)))
    }
}
