//! The parts and links that a blueprint has for one set of arguments.

use std::ops::Range;
use std::sync::Arc;

use evtick_runtime::{Model, Name, Value};
use rustc_hash::FxHashMap;

use super::part::Argument;
use super::{Blueprint, EndPattern};

/// A part to be made.
pub(crate) struct Request {
    /// Its position in the blueprint's members.
    pub(crate) statement: usize,
    /// `None` if no model is needed, as for an empty array, though the part's document must still be sound.
    pub(crate) arguments: Option<Vec<Argument>>,
    /// The part's index, if it is a member of an array.
    pub(crate) index: Option<u32>,
    /// The position of its group, if several members are to share the model.
    pub(super) sharers: Option<usize>,
}

/// What one execution of a member's statement declared.
pub(crate) struct Group {
    pub(crate) statement: usize,
    /// `None` for a member that is no array.
    pub(crate) indices: Option<Range<u32>>,
    /// The request for the first member of a part.
    pub(super) first_request: Option<usize>,
    /// One for each of the others, unless they share its model.
    pub(super) later_requests: Range<usize>,
    pub(crate) counters: u32,
}

impl Group {
    /// The index of each member.
    pub(crate) fn members(&self) -> impl Iterator<Item = Option<u32>> {
        self.indices.clone().unwrap_or(0..1).map(|index| self.indices.as_ref().map(|_| index))
    }

    /// The model of the `position`th member, unless that is a node or could not be made.
    pub(crate) fn model<'a>(&self, position: usize, parts: &'a [Option<Model>]) -> Option<&'a Model> {
        let own = position.checked_sub(1).and_then(|later| self.later_requests.clone().nth(later));
        parts[own.or(self.first_request)?].as_ref()
    }
}

/// What one execution of a `<connect>` or `<flow>` declared.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub(crate) statement: u32,
    pub(crate) from: Option<u32>,
    pub(crate) to: Option<u32>,
    pub(crate) counters: u32,
}

pub(crate) struct Plan {
    blueprint: Arc<Blueprint>,
    pub(crate) parameters: Vec<(Name, Value)>,
    pub(crate) groups: Vec<Group>,
    pub(crate) links: Vec<Link>,
    /// The index in each entry of the blueprint's `select`.
    pub(crate) select: Vec<Option<u32>>,
    /// Whether an expression failed, so that parts may be missing.
    pub(super) is_incomplete: bool,
    /// Whether a random number has been drawn for it.
    pub(crate) has_drawn: bool,
    /// The ports whose names have an index, by the position of the link and the side.
    pub(super) indexed_ports: FxHashMap<(usize, usize), Name>,
    pub(super) requests: Vec<Request>,
    /// The loop variables as they were at each group and link that needs them in a run, one after the other.
    pub(super) loop_values: Vec<Value>,
}

impl Plan {
    pub(super) fn empty(blueprint: &Arc<Blueprint>) -> Plan {
        Plan {
            blueprint: Arc::clone(blueprint),
            parameters: Vec::new(),
            groups: Vec::new(),
            links: Vec::new(),
            select: Vec::new(),
            is_incomplete: false,
            has_drawn: false,
            indexed_ports: FxHashMap::default(),
            requests: Vec::new(),
            loop_values: Vec::new(),
        }
    }

    pub(crate) fn blueprint(&self) -> &Arc<Blueprint> {
        &self.blueprint
    }

    /// The request at `position`, if there are that many. Each can be taken once.
    pub(crate) fn take_request(&mut self, position: usize) -> Option<Request> {
        let request = self.requests.get_mut(position)?;
        let arguments = if request.sharers.is_some() { request.arguments.clone() } else { request.arguments.take() };
        Some(Request { arguments, ..*request })
    }

    /// Asks anew for each other member that was to share the model of the request at `position`, since chance has shaped it.
    pub(crate) fn unshare(&mut self, position: usize) {
        let Request { statement, ref mut arguments, sharers: Some(group), .. } = self.requests[position] else {
            return;
        };
        let (arguments, group, first) = (arguments.take(), &mut self.groups[group], self.requests.len());
        let request = |index| Request { statement, arguments: arguments.clone(), index, sharers: None };
        self.requests.extend(group.members().skip(1).map(request));
        group.later_requests = first..self.requests.len();
    }

    /// The ports at the two ends of the link at `position`.
    pub(crate) fn ports(&self, position: usize) -> Option<[Name; 2]> {
        let connect = &self.blueprint.connects[self.links[position].statement as usize];
        let port = |side, end: &EndPattern| match end.port_index {
            Some(_) => self.indexed_ports.get(&(position, side)).copied(),
            None => end.port,
        };
        Some([port(0, &connect.from)?, port(1, &connect.to)?])
    }

    /// The values of the loop variables, from the `counters` of a translated link or of anything in an activity.
    pub(crate) fn loop_values(&self, first: u32) -> &[Value] {
        &self.loop_values[first as usize..][..self.blueprint.counters.len()]
    }
}
