//! The tree of model instances in a run, which grows and shrinks as parts join and leave.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::{Coupled, Diagnostic, Direction, End, Formalism, Model, Name, Part, Path, Result};

/// A model's place in the run. See [`Path::id`].
pub(crate) type Id = u32;

const GONE: Id = Id::MAX;

/// A port of a coupled model or of one of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Link {
    pub(crate) model: Id,
    pub(crate) port: Name,
}

/// One thing that happens to a message on its way.
#[derive(Clone, Copy, PartialEq, Hash)]
pub(crate) enum Hop {
    Deliver(Id, Name),
    LeaveRoot(Name),
    /// It crosses a typed port.
    Check(Id, Direction, Name),
}

/// One instance of a coupled model: who its parts are, and how they are coupled now.
#[derive(Clone)]
pub(crate) struct Network {
    pub(crate) id: Id,
    pub(crate) model: Model,
    /// The id of each part that the model was built with. Ids rise, so a part's position can be searched for.
    built: Arc<[Id]>,
    /// The same, but [`GONE`] for those that have left.
    present: Vec<Id>,
    joined: BTreeMap<Id, Model>,
    /// The couplings that parts brought when they joined.
    registered: FxHashMap<Link, Vec<Link>>,
    next_index: FxHashMap<Name, u32>,
}

impl Network {
    fn new(id: Id, model: &Model) -> Network {
        let parts = model.as_coupled().map_or(&[][..], Coupled::parts);
        let mut next_id = id + 1;
        let claim = |part: &Part| {
            next_id += part.model.size() as Id;
            next_id - part.model.size() as Id
        };
        let present: Vec<Id> = parts.iter().map(claim).collect();
        let (built, (joined, registered, next_index)) = (present.as_slice().into(), Default::default());
        Network { id, model: model.clone(), built, present, joined, registered, next_index }
    }

    fn coupled(&self) -> &Coupled {
        self.model.as_coupled().expect("a network is made only for a coupled model")
    }

    fn owner(&self, model: Id) -> Option<u32> {
        if model == self.id { Some(0) } else { self.built.binary_search(&model).ok().map(|at| at as u32 + 1) }
    }

    /// Where a message goes from `from`, an input of this model or an output of a part, in the order of the couplings.
    pub(crate) fn links(&self, from: Link) -> impl Iterator<Item = Link> {
        let targets = self.owner(from.model).map(|owner| self.coupled().targets(End { port: from.port, owner }));
        let link =
            |to: End| Link { model: to.part().map_or(self.id, |part| self.present[part.index()]), port: to.port };
        let built = targets.into_iter().flatten().map(link).filter(|link| link.model != GONE);
        built.chain(self.registered.get(&from).into_iter().flatten().copied())
    }

    /// The ports of `model` that a coupling starts at, some more than once. Ports registered by name may be missing.
    pub(crate) fn coupled_ports(&self, model: Id) -> impl Iterator<Item = Name> {
        self.owner(model).into_iter().flat_map(|owner| self.coupled().coupled_ports(owner))
    }

    /// The parts that are here now, in the order in which Classic DEVS prefers them.
    pub(crate) fn parts_by_preference(&self) -> Vec<Id> {
        let built = self.coupled().preference().into_iter().map(|position| self.present[position as usize]);
        built.filter(|&id| id != GONE).chain(self.joined.keys().copied()).collect()
    }

    fn parts(&self) -> impl Iterator<Item = (Id, &Model)> {
        let built = self.present.iter().zip(self.coupled().parts()).map(|(&id, part)| (id, &part.model));
        built.filter(|part| part.0 != GONE).chain(self.joined.iter().map(|(&id, model)| (id, model)))
    }

    fn claim_index(&mut self, name: Name) -> u32 {
        let members = self.coupled().parts().iter().filter(|part| part.name == name);
        let built = || members.filter_map(|part| Some(part.index? + 1)).max().unwrap_or(0);
        let index = self.next_index.get(&name).copied().unwrap_or_else(built);
        self.next_index.insert(name, index + 1);
        index
    }

    /// Couples the ports of a new part by name.
    fn register(&mut self, id: Id, model: &Model) {
        let mut couplings = Vec::new();
        for (direction, peers_direction) in
            [(Direction::Input, Direction::Output), (Direction::Output, Direction::Input)]
        {
            for port in model.interface().ports(direction).iter().map(|port| port.name) {
                let peers = self.parts().filter(|(_, peer)| peer.interface().port(peers_direction, port).is_some());
                let parent = self.model.interface().port(direction, port).map(|_| self.id);
                for other in peers.map(|peer| peer.0).chain(parent) {
                    let (from, to) = if direction == Direction::Input { (other, id) } else { (id, other) };
                    couplings.push((Link { model: from, port }, Link { model: to, port }));
                }
            }
        }
        for (from, to) in couplings {
            self.registered.entry(from).or_default().push(to);
        }
        self.joined.insert(id, model.clone());
    }

    fn unregister(&mut self, id: Id) {
        if let Ok(position) = self.built.binary_search(&id) {
            self.present[position] = GONE;
        }
        self.joined.remove(&id);
        self.registered.retain(|from, targets| {
            targets.retain(|to| to.model != id);
            from.model != id && !targets.is_empty()
        });
    }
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

    /// The network that a model is a part of.
    pub(crate) fn network_around(&self, id: Id) -> Option<&Arc<Network>> {
        self.node(self.node(id).parent()?).network.as_ref()
    }

    /// Follows the couplings from a port, depth first, and hands `visit` all that happens to a message on its way.
    ///
    /// Returns false if it gave up, having crossed more than `limit` ports.
    pub(crate) fn follow(&self, from: Link, direction: Direction, limit: u64, mut visit: impl FnMut(Hop)) -> bool {
        let mut waiting: SmallVec<[(Link, Direction); 4]> = smallvec![(from, direction)];
        for _ in 0..limit {
            let Some((link @ Link { model, port }, direction)) = waiting.pop() else { break };
            let node = self.node(model);
            if node.model.interface().is_typed(direction, port) {
                visit(Hop::Check(model, direction, port));
            }
            let network =
                if direction == Direction::Input { node.network.as_ref() } else { self.network_around(model) };
            match network {
                Some(network) => {
                    let direction =
                        |to: Link| if to.model == network.id { Direction::Output } else { Direction::Input };
                    let before = waiting.len();
                    waiting.extend(network.links(link).map(|to| (to, direction(to))));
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
        let Some((parent, network)) = self.parent_mut(sibling) else {
            return Ok(first..first);
        };
        let path = parent.child(name, Some(network.claim_index(name)), first, None);
        network.register(first, model);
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
