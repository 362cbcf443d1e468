//! One instance of a coupled model: who its parts are, and how they are coupled now.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::id::Id;
use crate::model::{Aliases, Rules};
use crate::{Coupled, Direction, End, Ends, Model, Name, Part, Result, TranslatedCoupling, Value};

const GONE: Id = Id::MAX;

/// A port of a coupled model or of one of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Link {
    pub(crate) model: Id,
    pub(crate) port: Name,
}

/// A translated coupling, as one sender meets it.
#[derive(Clone, Copy, PartialEq, Hash)]
pub(crate) struct Crossing {
    position: u32,
    /// The sender's index, or `u32::MAX`. An `Option` would make every hop of every route larger.
    sender: u32,
}

impl Crossing {
    pub(crate) fn sender(self) -> Option<u32> {
        (self.sender != u32::MAX).then_some(self.sender)
    }
}

/// A coupling that starts at a port.
#[derive(Clone, Copy)]
pub(crate) enum Way {
    Plain(Link),
    Translated(Crossing),
}

/// What an address stands for.
pub(crate) enum Whereabouts {
    Here(Id),
    Gone,
    Unknown,
}

/// The members of an array that couplings name as a whole.
#[derive(Clone, Default)]
struct Roll {
    /// [`GONE`] for those that have left.
    by_index: FxHashMap<u32, Id>,
    present: Vec<Id>,
}

#[derive(Clone)]
pub(crate) struct Network {
    pub(crate) id: Id,
    pub(crate) model: Model,
    /// The id of each part that the model was built with. Ids rise, so a part's position can be searched for.
    built: Arc<[Id]>,
    /// The same, but [`GONE`] for those that have left.
    present: Vec<Id>,
    joined: BTreeMap<Id, Part>,
    /// The couplings that parts brought when they joined.
    registered: FxHashMap<Link, Vec<Link>>,
    next_index: FxHashMap<Name, u32>,
    rolls: FxHashMap<Name, Roll>,
}

impl Network {
    pub(super) fn new(id: Id, model: &Model) -> Network {
        let parts = model.as_coupled().map_or(&[][..], Coupled::parts);
        let mut next_id = id + 1;
        let claim = |part: &Part| {
            next_id += part.model.size() as Id;
            next_id - part.model.size() as Id
        };
        let present: Vec<Id> = parts.iter().map(claim).collect();
        let (built, (joined, registered, next_index)) = (present.as_slice().into(), Default::default());
        let arrays = model.as_coupled().and_then(Coupled::rules).into_iter().flat_map(Rules::arrays);
        let rolls = arrays.map(|array| (array, Roll::default())).collect();
        let mut network = Network { id, model: model.clone(), built, present, joined, registered, next_index, rolls };
        if !network.rolls.is_empty() {
            Arc::clone(&network.built).iter().zip(parts).for_each(|(&id, part)| network.enrol(id, part));
        }
        network
    }

    #[inline]
    pub(super) fn coupled(&self) -> &Coupled {
        self.model.as_coupled().expect("a network is made only for a coupled model")
    }

    fn owner(&self, model: Id) -> Option<u32> {
        if model == self.id { Some(0) } else { self.built.binary_search(&model).ok().map(|at| at as u32 + 1) }
    }

    fn rules(&self) -> Option<&Rules> {
        self.coupled().rules()
    }

    fn part(&self, id: Id) -> Option<&Part> {
        self.built.binary_search(&id).map_or_else(|_| self.joined.get(&id), |at| self.coupled().parts().get(at))
    }

    fn aliases(&self, link: Link) -> Aliases {
        Aliases::new(self.owner(link.model), self.part(link.model), link.port)
    }

    /// The port that `end` is, unless its part has left.
    fn link(&self, end: End) -> Option<Link> {
        let model = end.part().map_or(self.id, |part| self.present[part.index()]);
        (model != GONE).then_some(Link { model, port: end.port })
    }

    /// The ports that `ends` stands for now.
    pub(crate) fn present_ends(&self, ends: Ends) -> impl Iterator<Item = Link> {
        let (one, members) = match ends {
            Ends::One(end) => (self.link(end), &[][..]),
            Ends::Members { array, .. } => (None, &self.rolls[&array].present[..]),
        };
        one.into_iter().chain(members.iter().map(move |&model| Link { model, port: ends.port() }))
    }

    /// Which way a message crosses the port that a coupling leads to.
    pub(crate) fn direction_at(&self, to: Link) -> Direction {
        if to.model == self.id { Direction::Output } else { Direction::Input }
    }

    /// Visits the couplings from an input of this model or an output of a part, in their order.
    pub(crate) fn ways(&self, from: Link, mut visit: impl FnMut(Way)) {
        let translated = self.rules().map(|rules| rules.starting_at(self.aliases(from))).unwrap_or_default();
        let crossing = |&position: &u32| Crossing {
            position,
            sender: self.part(from.model).and_then(|part| part.index).unwrap_or(u32::MAX),
        };
        let mut translated = translated.iter().map(crossing).peekable();
        let plain = self.owner(from.model).map(|owner| self.coupled().numbered_targets(End { port: from.port, owner }));
        for (position, to) in plain.into_iter().flatten() {
            while let Some(earlier) = translated.next_if(|&crossing| self.translated(crossing).after <= position) {
                visit(Way::Translated(earlier));
            }
            self.link(to).into_iter().for_each(|to| visit(Way::Plain(to)));
        }
        translated.for_each(|crossing| visit(Way::Translated(crossing)));
        self.registered.get(&from).into_iter().flatten().for_each(|&to| visit(Way::Plain(to)));
    }

    #[inline]
    pub(crate) fn translated(&self, crossing: Crossing) -> &TranslatedCoupling {
        &self.coupled().translated_couplings()[crossing.position as usize]
    }

    #[inline]
    pub(crate) fn whereabouts(&self, array: Name, address: &Value) -> Whereabouts {
        let index = address.as_number().filter(|&number| f64::from(number as u32) == number);
        match index.and_then(|index| self.rolls[&array].by_index.get(&(index as u32))) {
            Some(&GONE) => Whereabouts::Gone,
            Some(&id) => Whereabouts::Here(id),
            None => Whereabouts::Unknown,
        }
    }

    /// Whether `model` is the one with this `index` among `ends`.
    #[inline]
    pub(crate) fn is_member(&self, model: Id, ends: Ends, index: u32) -> bool {
        match ends {
            Ends::One(end) => self.link(end).is_some_and(|link| link.model == model),
            Ends::Members { array, .. } => self.rolls[&array].by_index.get(&index) == Some(&model),
        }
    }

    /// The lowest and the highest index that `array` has had.
    pub(crate) fn extent(&self, array: Name) -> Option<(u32, u32)> {
        let indices = || self.rolls[&array].by_index.keys().copied();
        indices().min().zip(indices().max())
    }

    /// The outputs of the part `model` that a coupling starts at, some more than once. Those that it declares may be
    /// missing.
    pub(crate) fn coupled_ports(&self, model: Id) -> impl Iterator<Item = Name> {
        let of_array = self.rules().zip(self.part(model)).map_or(&[][..], |(rules, part)| rules.ports(part.name));
        let of_array = of_array.iter().filter(|port| port.0 == Direction::Output).map(|port| port.1);
        self.owner(model).into_iter().flat_map(|owner| self.coupled().coupled_ports(owner)).chain(of_array)
    }

    /// The parts that are here now, in the order in which Classic DEVS prefers them.
    pub(crate) fn parts_by_preference(&self) -> Vec<Id> {
        let built = self.coupled().preference().into_iter().map(|position| self.present[position as usize]);
        built.filter(|&id| id != GONE).chain(self.joined.keys().copied()).collect()
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = (Id, &Model)> {
        let built = self.present.iter().zip(self.coupled().parts()).map(|(&id, part)| (id, &part.model));
        built.filter(|part| part.0 != GONE).chain(self.joined.iter().map(|(&id, part)| (id, &part.model)))
    }

    fn claim_index(&mut self, name: Name) -> u32 {
        let members = self.coupled().parts().iter().filter(|part| part.name == name);
        let built = || members.filter_map(|part| Some(part.index? + 1)).max().unwrap_or(0);
        let index = self.next_index.get(&name).copied().unwrap_or_else(built);
        self.next_index.insert(name, index + 1);
        index
    }

    fn enrol(&mut self, id: Id, part: &Part) {
        if let Some((roll, index)) = self.rolls.get_mut(&part.name).zip(part.index) {
            roll.by_index.insert(index, id);
            roll.present.push(id);
        }
    }

    /// The couplings that are written for the array that `id` joins.
    fn written_for(&self, id: Id, name: Name) -> Vec<(Link, Link)> {
        let own = |ends: Ends| match ends {
            Ends::Members { array, port } if array == name => Some(Link { model: id, port }),
            _ => None,
        };
        let mut couplings = Vec::new();
        for &(from, to) in self.rules().map_or(&[][..], |rules| &rules.on_joining) {
            own(from).into_iter().for_each(|from| couplings.extend(self.present_ends(to).map(|to| (from, to))));
            own(to).into_iter().for_each(|to| couplings.extend(self.present_ends(from).map(|from| (from, to))));
        }
        couplings
    }

    /// The couplings of the new part `id` to the same-named ports around it.
    fn by_name(&self, id: Id, model: &Model) -> Vec<(Link, Link)> {
        let mut couplings = Vec::new();
        for (direction, peers_direction) in
            [(Direction::Input, Direction::Output), (Direction::Output, Direction::Input)]
        {
            for port in model.interface().ports(direction).iter().map(|port| port.name) {
                let is_peer = |&(other, peer): &(Id, &Model)| {
                    other != id && peer.interface().port(peers_direction, port).is_some()
                };
                let parent = self.model.interface().port(direction, port).map(|_| self.id);
                for other in self.parts().filter(is_peer).map(|peer| peer.0).chain(parent) {
                    let (from, to) = if direction == Direction::Input { (other, id) } else { (id, other) };
                    couplings.push((Link { model: from, port }, Link { model: to, port }));
                }
            }
        }
        if let Some(rules) = self.rules() {
            couplings.retain(|&(from, to)| !rules.overrule(self.aliases(from), self.aliases(to)));
        }
        couplings
    }

    /// Adds and couples the next member of the array `name`, and returns its index.
    pub(super) fn register(&mut self, id: Id, name: Name, model: &Model) -> Result<u32> {
        let index = self.claim_index(name);
        let part = Part { name, index: Some(index), model: model.clone() };
        self.rules().map_or(Ok(()), |rules| rules.admit(&part))?;
        let mut couplings = self.written_for(id, name);
        self.enrol(id, &part);
        self.joined.insert(id, part);
        if !self.rules().is_some_and(|rules| rules.explicit.contains(&name)) {
            couplings.extend(self.by_name(id, model));
        }
        for (from, to) in couplings {
            self.registered.entry(from).or_default().push(to);
        }
        Ok(index)
    }

    pub(super) fn unregister(&mut self, id: Id) {
        let member = self.part(id).and_then(|part| Some((part.name, part.index?)));
        if let Some((roll, index)) = member.and_then(|(array, index)| Some((self.rolls.get_mut(&array)?, index))) {
            roll.by_index.insert(index, GONE);
            roll.present.retain(|&member| member != id);
        }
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
