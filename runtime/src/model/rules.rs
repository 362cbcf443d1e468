//! The couplings that are settled during a run: for each message, or for each part that joins.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Direction, End, Part, Translation};
use crate::{Name, Result, Value};

/// One end of a coupling that may stand for a whole array.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ends {
    /// One port.
    One(End),
    /// A port of each member of an array, those that join it included.
    Members {
        /// The array.
        array: Name,
        /// The port.
        port: Name,
    },
}

impl Ends {
    /// The port.
    pub fn port(self) -> Name {
        match self {
            Ends::One(end) => end.port(),
            Ends::Members { port, .. } => port,
        }
    }
}

impl From<End> for Ends {
    fn from(end: End) -> Ends {
        Ends::One(end)
    }
}

/// The ways in which a coupling can name one port: by itself, unless its part has joined, and with its array.
#[derive(Clone, Copy)]
pub(crate) struct Aliases([Option<Ends>; 2]);

impl Aliases {
    pub(crate) fn of_members(array: Name, port: Name) -> Aliases {
        Aliases([None, Some(Ends::Members { array, port })])
    }

    /// `owner` is as in an [`End`].
    pub(crate) fn new(owner: Option<u32>, part: Option<&Part>, port: Name) -> Aliases {
        let members = part.filter(|part| part.index.is_some()).map(|part| Ends::Members { array: part.name, port });
        Aliases([owner.map(|owner| Ends::One(End { port, owner })), members])
    }

    fn iter(self) -> impl Iterator<Item = Ends> {
        self.0.into_iter().flatten()
    }
}

/// A coupling that looks at its messages.
#[doc(hidden)]
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TranslatedCoupling {
    /// An input of the coupled model, or outputs of parts.
    pub from: Ends,
    /// An output of the coupled model, or inputs of parts.
    pub to: Ends,
    /// What it does with each message.
    pub translation: Arc<Translation>,
    /// Its values for [`Translation::constants`].
    pub constants: Box<[Value]>,
    /// How many plain couplings were added before it.
    pub(crate) after: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Rules {
    pub(crate) translated: Vec<TranslatedCoupling>,
    /// The plain couplings that parts get when they join an array.
    pub(crate) on_joining: Vec<(Ends, Ends)>,
    /// Positions in `translated`.
    by_source: FxHashMap<Ends, SmallVec<[u32; 2]>>,
    pairs: FxHashSet<(Ends, Ends)>,
    addressed: FxHashSet<Ends>,
    /// The arrays that are never wired by name.
    pub(crate) explicit: FxHashSet<Name>,
    /// The arrays that are named as a whole, with the ports that their members need.
    arrays: FxHashMap<Name, Vec<(Direction, Name)>>,
}

impl Rules {
    pub(super) fn add_translated(&mut self, coupling: TranslatedCoupling) {
        self.by_source.entry(coupling.from).or_default().push(self.translated.len() as u32);
        self.pairs.insert((coupling.from, coupling.to));
        self.addressed.extend(coupling.translation.address.as_ref().map(|_| coupling.to));
        self.translated.push(coupling);
    }

    pub(super) fn add_on_joining(&mut self, from: Ends, to: Ends) {
        self.pairs.insert((from, to));
        self.on_joining.push((from, to));
    }

    pub(super) fn needs_port(&self, array: Name, direction: Direction, port: Name) -> bool {
        self.arrays.get(&array).is_some_and(|ports| ports.contains(&(direction, port)))
    }

    pub(super) fn need_port(&mut self, array: Name, direction: Direction, port: Name) {
        self.arrays.entry(array).or_default().push((direction, port));
    }

    pub(crate) fn arrays(&self) -> impl Iterator<Item = Name> {
        self.arrays.keys().copied()
    }

    /// The ports that couplings name on each member of `array`.
    pub(crate) fn ports(&self, array: Name) -> &[(Direction, Name)] {
        self.arrays.get(&array).map_or(&[], Vec::as_slice)
    }

    /// Fails unless a new member of an array has the ports that are coupled.
    pub(crate) fn admit(&self, member: &Part) -> Result<()> {
        self.ports(member.name).iter().try_for_each(|&(direction, port)| member.require_port(direction, port))
    }

    /// The positions of the translated couplings that start at a port, in the order added.
    pub(crate) fn starting_at(&self, from: Aliases) -> SmallVec<[u32; 2]> {
        let mut positions: SmallVec<[u32; 2]> =
            from.iter().filter_map(|from| self.by_source.get(&from)).flatten().copied().collect();
        positions.sort_unstable();
        positions
    }

    /// Whether two ports of the same name must not be wired by it, since that would undo a filter or an address.
    pub(crate) fn overrule(&self, from: Aliases, to: Aliases) -> bool {
        let is_explicit = |ends| matches!(ends, Ends::Members { array, .. } if self.explicit.contains(&array));
        from.iter().chain(to.iter()).any(is_explicit)
            || to
                .iter()
                .any(|to| self.addressed.contains(&to) || from.iter().any(|from| self.pairs.contains(&(from, to))))
    }
}
