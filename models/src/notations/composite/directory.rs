//! Finds the members that an end of a link names.

use evtick_runtime::{Diagnostic, Model, Name, Result};
use rustc_hash::FxHashMap;

use super::{EndPattern, Plan};
use crate::problems::Problems;

/// Whose port an end is: the composite's own, or a member's, by its position among all of the plan's members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    Own,
    Member(usize),
}

/// Members with consecutive indices and positions.
struct Stretch {
    first_index: u32,
    first_position: usize,
    count: u32,
}

struct Entry {
    is_array: bool,
    stretches: Vec<Stretch>,
}

pub(crate) struct Directory<'a> {
    plan: &'a Plan,
    entries: FxHashMap<Name, Entry>,
}

impl<'a> Directory<'a> {
    pub(crate) fn new(plan: &'a Plan) -> Directory<'a> {
        let mut entries = FxHashMap::default();
        let mut first_position = 0;
        for group in &plan.groups {
            let entry = entries.entry(plan.blueprint().members[group.statement].name);
            let entry = entry.or_insert_with(|| Entry { is_array: group.indices.is_some(), stretches: Vec::new() });
            let indices = group.indices.clone().unwrap_or(0..1);
            entry.stretches.push(Stretch { first_index: indices.start, first_position, count: indices.len() as u32 });
            first_position += indices.len();
        }
        let empty = |(name, _): &(Name, _)| (*name, Entry { is_array: true, stretches: Vec::new() });
        entries.extend(plan.blueprint().undeclared.iter().map(empty));
        entries.values_mut().for_each(|entry| entry.stretches.sort_by_key(|stretch| stretch.first_index));
        Directory { plan, entries }
    }

    /// Calls `visit` with the two owners of each coupling that each link stands for, and the link's position.
    pub(crate) fn for_each_coupling(
        &self,
        problems: &mut Problems,
        mut visit: impl FnMut(usize, Owner, Owner) -> Result<()>,
    ) {
        self.for_each_link(problems, |position, senders, receivers| {
            senders.iter().try_for_each(|&from| receivers.iter().try_for_each(|&to| visit(position, from, to)))
        });
    }

    /// Whether `end`, with this value of its index, stands for an array and not for one member.
    pub(crate) fn is_whole_array(&self, end: &EndPattern, index: Option<u32>) -> bool {
        index.is_none() && end.member.and_then(|name| self.entries.get(&name)).is_some_and(|entry| entry.is_array)
    }

    /// Calls `visit` with each link's position and the owners of its two ends. A translated link has none for a whole
    /// array.
    pub(crate) fn for_each_link(
        &self,
        problems: &mut Problems,
        mut visit: impl FnMut(usize, &[Owner], &[Owner]) -> Result<()>,
    ) {
        let (mut senders, mut receivers, mut total) = (Vec::new(), Vec::new(), 0);
        let mut has_failed = vec![false; self.plan.blueprint().connects.len()];
        for (position, link) in self.plan.links.iter().enumerate() {
            let (connect, has_failed) =
                (&self.plan.blueprint().connects[link.statement as usize], &mut has_failed[link.statement as usize]);
            if *has_failed {
                continue;
            }
            let find = |end, index, owners: &mut Vec<Owner>| {
                owners.clear();
                let is_left_to_the_run = connect.translation.is_some() && self.is_whole_array(end, index);
                if is_left_to_the_run { Ok(()) } else { self.find(end, index, owners) }
            };
            let found = [find(&connect.from, link.from, &mut senders), find(&connect.to, link.to, &mut receivers)];
            total += senders.len() * receivers.len();
            if total > Model::MAX_SIZE {
                let error = Diagnostic::error(format!("a model may have at most {} couplings", Model::MAX_SIZE));
                return problems.add(error.at(&connect.place));
            }
            let visited = if found.iter().all(Result::is_ok) { visit(position, &senders, &receivers) } else { Ok(()) };
            for error in found.into_iter().chain([visited]).filter_map(Result::err) {
                *has_failed = true;
                problems.add(error.at(&connect.place));
            }
        }
    }

    /// Fills `owners` with those that `end` stands for. `index` is the value of its index.
    pub(crate) fn find(&self, end: &EndPattern, index: Option<u32>, owners: &mut Vec<Owner>) -> Result<()> {
        owners.clear();
        let Some(name) = end.member else {
            owners.push(Owner::Own);
            return Ok(());
        };
        let error = match (self.entries.get(&name), index) {
            (Some(entry), None) if end.address.is_none() => {
                let positions =
                    |stretch: &Stretch| stretch.first_position..stretch.first_position + stretch.count as usize;
                owners.extend(entry.stretches.iter().flat_map(positions).map(Owner::Member));
                return Ok(());
            }
            (Some(entry), Some(index)) if entry.is_array => match entry.position(index) {
                Some(position) => {
                    owners.push(Owner::Member(position));
                    return Ok(());
                }
                None => Diagnostic::error(format!("there is no `{name}[{index}]`")).with_help(entry.extent(name)),
            },
            (Some(_), _) => {
                Diagnostic::error(format!("`{name}` is not an array")).with_help("give it a `count`, or drop the index")
            }
            (None, _) => Diagnostic::error(format!("there is no `{name}` with these parameters"))
                .with_help("it is declared in an <if> or <for> that does not apply, so put this in there too"),
        };
        // What is missing because of an earlier error is no news.
        if self.plan.is_incomplete { Ok(()) } else { Err(error.at(&end.place)) }
    }
}

impl Entry {
    fn position(&self, index: u32) -> Option<usize> {
        let stretch =
            self.stretches[..self.stretches.partition_point(|stretch| stretch.first_index <= index)].last()?;
        let offset = index - stretch.first_index;
        (offset < stretch.count).then_some(stretch.first_position + offset as usize)
    }

    fn extent(&self, name: Name) -> String {
        let last =
            self.stretches.iter().filter_map(|stretch| (stretch.first_index + stretch.count).checked_sub(1)).max();
        match (self.stretches.first(), last) {
            (Some(first), Some(last)) => {
                format!("the members go from `{name}[{}]` to `{name}[{last}]`", first.first_index)
            }
            _ => format!("`{name}` has no members"),
        }
    }
}
