//! The structure of a coupled model.

use std::fmt;

use super::{Aliases, Drawing, Rules};
use crate::{Direction, Ends, Model, Name, Result, TranslatedCoupling, Value};

/// How simultaneous events are settled. Only the root's choice counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formalism {
    /// Every imminent atomic acts in the same cycle.
    #[default]
    Parallel,
    /// One imminent atomic acts in a cycle, chosen by `select`.
    Classic,
}

/// A part's position in its coupled model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PartId(pub(crate) u32);

impl PartId {
    /// Its position in [`Coupled::parts`].
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The port `name` of this part, as one end of a coupling.
    pub fn port(self, name: impl Into<Name>) -> End {
        End { port: name.into(), owner: self.0 + 1 }
    }
}

/// A model inside a coupled model. It prints as `name` or `name[index]`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// Its name, or the name of its array.
    pub name: Name,
    /// Its index, if it is a member of an array.
    pub index: Option<u32>,
    /// What it is.
    pub model: Model,
}

impl Part {
    pub(super) fn require_port(&self, direction: Direction, port: Name) -> Result<()> {
        let required = self.model.interface().require_port(direction, port);
        required.map_err(|error| error.with_message(format!("the part `{self}` has no {direction} port `{port}`")))
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        self.index.map_or(Ok(()), |index| write!(f, "[{index}]"))
    }
}

/// One end of a coupling: a port of a part (see [`PartId::port`]), or, from a bare name, of the coupled model itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
// A large model is mostly couplings, and this takes a quarter off each.
#[repr(Rust, packed(4))]
pub struct End {
    pub(crate) port: Name,
    /// 0 for the coupled model, else the part's position plus 1.
    pub(crate) owner: u32,
}

impl End {
    /// The part, unless the port is the coupled model's own.
    pub fn part(self) -> Option<PartId> {
        self.owner.checked_sub(1).map(PartId)
    }

    /// The port.
    pub fn port(self) -> Name {
        self.port
    }
}

impl From<Name> for End {
    fn from(port: Name) -> End {
        End { port, owner: 0 }
    }
}

impl From<&str> for End {
    fn from(port: &str) -> End {
        Name::new(port).into()
    }
}

/// A route for messages inside a coupled model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Coupling {
    /// An input of the coupled model, or an output of a part.
    pub from: End,
    /// An output of the coupled model, or an input of a part.
    pub to: End,
}

/// The parts and couplings of a coupled model.
#[derive(Debug)]
pub struct Coupled {
    pub(super) parts: Vec<Part>,
    pub(super) couplings: Vec<Coupling>,
    /// Positions in `couplings`, grouped by source and in order within each group.
    pub(super) by_source: Vec<u32>,
    /// For each owner and one more, where its groups start there.
    pub(super) first_by_owner: Vec<u32>,
    /// Few models have any.
    pub(super) rules: Option<Box<Rules>>,
    /// The single ports that rules start at, sorted as `by_source` is.
    pub(super) sources_of_rules: Vec<End>,
    pub(super) drawing: Option<Drawing>,
    pub(super) select: Vec<PartId>,
    pub(super) formalism: Formalism,
    pub(super) parameters: Vec<(Name, Value)>,
    /// The inputs that reach an output without meeting an atomic, each with that output.
    pub(super) pass_throughs: Vec<(Name, Name)>,
    pub(super) size: usize,
    pub(super) depth: usize,
}

impl Coupled {
    /// The parts, in the order added.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The plain couplings, in the order added.
    pub fn couplings(&self) -> &[Coupling] {
        &self.couplings
    }

    /// The couplings that look at their messages, in the order added.
    #[doc(hidden)]
    #[inline]
    pub fn translated_couplings(&self) -> &[TranslatedCoupling] {
        self.rules().map_or(&[], |rules| &rules.translated)
    }

    /// The plain couplings that a part gets when it joins an array.
    #[doc(hidden)]
    pub fn couplings_on_joining(&self) -> &[(Ends, Ends)] {
        self.rules().map_or(&[], |rules| &rules.on_joining)
    }

    /// The ports that `ends` stands for before any part has joined or left.
    #[doc(hidden)]
    #[doc(hidden)]
    pub fn each_end(&self, ends: Ends) -> Vec<End> {
        match ends {
            Ends::One(end) => vec![end],
            Ends::Members { array, port } => {
                let members = self.parts.iter().zip(0..).filter(|(part, _)| part.name == array);
                members.map(|(_, position)| PartId(position).port(port)).collect()
            }
        }
    }

    /// The two ends of a coupling as a document has them, such as `net.out` and `node[message.to].rx`.
    #[doc(hidden)]
    #[doc(hidden)]
    pub fn written_ends(&self, coupling: &TranslatedCoupling) -> [String; 2] {
        [(coupling.from, None), (coupling.to, coupling.translation.address.as_ref())].map(|ends| match ends {
            (Ends::Members { array, port }, Some(address)) => format!("{array}[{address}].{port}"),
            (Ends::Members { array, port }, None) => format!("{array}.{port}"),
            (Ends::One(end), _) => match end.part() {
                Some(part) => format!("{}.{}", self.parts[part.index()], end.port()),
                None => end.port().to_string(),
            },
        })
    }

    #[inline]
    pub(crate) fn rules(&self) -> Option<&Rules> {
        self.rules.as_deref()
    }

    pub(super) fn aliases(&self, end: End) -> Aliases {
        Aliases::new(Some(end.owner), end.part().map(|part| &self.parts[part.index()]), end.port)
    }

    /// Whether a part that joins is wired by the name `port` between two parts or arrays. `None` is the model itself.
    #[doc(hidden)]
    pub fn wires_by_name(&self, port: Name, from: Option<Name>, to: Option<Name>) -> bool {
        let of_part = |name: Name| match self.parts.iter().position(|part| part.name == name) {
            Some(at) => Aliases::new(Some(at as u32 + 1), Some(&self.parts[at]), port),
            None => Aliases::of_members(name, port),
        };
        let [from, to] = [from, to].map(|name| name.map_or(Aliases::new(Some(0), None, port), of_part));
        !self.rules().is_some_and(|rules| rules.overrule(from, to))
    }

    /// The parts that go first under Classic DEVS, in that order.
    pub fn select(&self) -> &[PartId] {
        &self.select
    }

    /// The formalism, which counts if this is the root.
    pub fn formalism(&self) -> Formalism {
        self.formalism
    }

    /// The parameters that it was built with.
    pub fn parameters(&self) -> &[(Name, Value)] {
        &self.parameters
    }

    /// The ends that plain couplings lead to from `from`, in the order added.
    pub fn targets(&self, from: End) -> impl Iterator<Item = End> {
        self.numbered_targets(from).map(|(_, to)| to)
    }

    /// The same, each with the position of its coupling.
    pub(crate) fn numbered_targets(&self, from: End) -> impl Iterator<Item = (u32, End)> {
        let all = self.starting_at(from.owner);
        let first = all.partition_point(|&at| source_key(self.coupling(at).from) < source_key(from));
        let positions = all[first..].iter().take_while(move |&&at| self.coupling(at).from == from);
        positions.map(|&at| (at, self.coupling(at).to))
    }

    /// The ports of `owner` that a coupling starts at, some more than once.
    pub(crate) fn coupled_ports(&self, owner: u32) -> impl Iterator<Item = Name> {
        let plain = self.starting_at(owner).iter().map(|&at| self.coupling(at).from);
        let of_rules = &self.sources_of_rules[self.sources_of_rules.partition_point(|from| from.owner < owner)..];
        plain.chain(of_rules.iter().copied().take_while(move |from| from.owner == owner)).map(End::port)
    }

    /// The positions of all the parts, in the order in which Classic DEVS prefers them.
    pub(crate) fn preference(&self) -> Vec<u32> {
        let mut taken = vec![false; self.parts.len()];
        let candidates = self.select.iter().map(|part| part.0).chain(0..self.parts.len() as u32);
        candidates.filter(|&position| !std::mem::replace(&mut taken[position as usize], true)).collect()
    }

    /// Groups the couplings by source.
    pub(super) fn index_couplings(&mut self) {
        self.first_by_owner = vec![0; self.parts.len() + 2];
        self.couplings.iter().for_each(|coupling| self.first_by_owner[coupling.from.owner as usize + 1] += 1);
        (1..self.first_by_owner.len()).for_each(|owner| self.first_by_owner[owner] += self.first_by_owner[owner - 1]);
        self.by_source = (0..self.couplings.len() as u32).collect();
        self.by_source.sort_by_cached_key(|&at| source_key(self.couplings[at as usize].from));
    }

    /// The positions of the couplings that start at a port of `owner`.
    fn starting_at(&self, owner: u32) -> &[u32] {
        let bounds = self.first_by_owner.get(owner as usize..).and_then(<[u32]>::first_chunk);
        bounds.map_or(&[], |&[first, end]| &self.by_source[first as usize..end as usize])
    }

    fn coupling(&self, position: u32) -> &Coupling {
        &self.couplings[position as usize]
    }
}

pub(super) fn source_key(from: End) -> (u32, u32) {
    (from.owner, from.port.serial())
}
