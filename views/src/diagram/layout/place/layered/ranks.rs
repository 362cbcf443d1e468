//! Gives each item a rank, so that links lead forward and are short.

use super::simplex::{Constraint, solve};
use crate::diagram::graph::Shape;
use crate::diagram::layout::place::level::Level;

pub(super) struct Ranks {
    pub(super) of: Vec<usize>,
    /// The items in the order in which a walk from the start finds them.
    pub(super) found: Vec<usize>,
}

impl Ranks {
    pub(super) fn new(level: &Level) -> Ranks {
        let (found, finished) = walk(level);
        let count = level.items.len();
        let forward = level.links.iter().map(|link| {
            let (from, to) = (link.from.item, link.to.item);
            let weight = if level.items[from].shape == Shape::Initial { 8 } else { 1 };
            let (from, to) = if finished[from] > finished[to] { (from, to) } else { (to, from) };
            Constraint { from, to, gap: 1, weight }
        });
        let mut ranks = solve(count, &forward.collect::<Vec<_>>());
        // A model's own ports stand at its sides.
        let last = ranks.iter().copied().max().unwrap_or(0);
        let (mut is_target, mut is_source) = (vec![false; count], vec![false; count]);
        level.links.iter().for_each(|link| (is_source[link.from.item], is_target[link.to.item]) = (true, true));
        for (index, item) in level.items.iter().enumerate() {
            match item.shape {
                Shape::Input if !is_target[index] => ranks[index] = 0,
                Shape::Output if !is_source[index] => ranks[index] = last,
                _ => {}
            }
        }
        Ranks { of: ranks.into_iter().map(|rank| rank as usize).collect(), found }
    }

    /// The same, with items put off to later ranks where the `breadths` in one rank would add up to more than `limit`.
    pub(super) fn narrowed(&self, level: &Level, breadths: &[i32], limit: i32) -> Ranks {
        let mut earlier = vec![Vec::new(); self.of.len()];
        for link in &level.links {
            let (from, to) = (link.from.item, link.to.item);
            if self.of[from] < self.of[to] { earlier[to].push(from) } else { earlier[from].push(to) }
        }
        let mut order = self.found.clone();
        order.sort_by_key(|&item| self.of[item]);
        let (mut ranks, mut filled) = (self.of.clone(), Vec::new());
        for item in order {
            let mut rank = earlier[item].iter().map(|&other| ranks[other] + 1).fold(self.of[item], usize::max);
            while filled.get(rank).is_some_and(|&taken| taken > 0 && taken + breadths[item] > limit) {
                rank += 1;
            }
            filled.resize(filled.len().max(rank + 1), 0);
            filled[rank] += breadths[item];
            ranks[item] = rank;
        }
        Ranks { of: ranks, found: self.found.clone() }
    }
}

/// Walks depth first. Returns the items as they are found, and for each when it was finished with: a link to an item
/// that is finished later closes a cycle.
fn walk(level: &Level) -> (Vec<usize>, Vec<usize>) {
    let count = level.items.len();
    let (mut targets, mut is_target) = (vec![Vec::new(); count], vec![false; count]);
    for link in level.links.iter().rev() {
        targets[link.from.item].push(link.to.item);
        is_target[link.to.item] = true;
    }
    let mut starts: Vec<usize> = (0..count).collect();
    starts.sort_by_key(|&item| (!matches!(level.items[item].shape, Shape::Initial | Shape::Input), is_target[item]));
    let (mut found, mut finished, mut is_found, mut clock) = (Vec::new(), vec![0; count], vec![false; count], 0);
    let mut path: Vec<usize> = Vec::new();
    let mut starts = starts.into_iter();
    loop {
        let next = match path.last() {
            Some(&item) => targets[item].pop(),
            None => starts.next(),
        };
        match next {
            Some(item) if is_found[item] => {}
            Some(item) => {
                is_found[item] = true;
                found.push(item);
                path.push(item);
            }
            None => {
                let Some(item) = path.pop() else { return (found, finished) };
                (finished[item], clock) = (clock, clock + 1);
            }
        }
    }
}
