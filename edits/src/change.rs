//! Changes to a text.

use std::ops::Range;

use serde::Serialize;

/// Text that takes the place of some bytes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// The first byte that goes.
    pub start: usize,
    /// The byte after the last that goes.
    pub end: usize,
    /// What comes.
    pub text: String,
}

impl Change {
    pub(crate) fn new(bytes: Range<usize>, text: impl Into<String>) -> Change {
        Change { start: bytes.start, end: bytes.end, text: text.into() }
    }

    pub(crate) fn insert(at: usize, text: impl Into<String>) -> Change {
        Change::new(at..at, text)
    }

    /// The same change, without what it would leave as it is at either end.
    pub(crate) fn narrowed(&self, file: &str) -> Change {
        let (old, new) = (&file[self.start..self.end], &self.text);
        let same = |pair: &(char, char)| pair.0 == pair.1;
        let head: usize = old.chars().zip(new.chars()).take_while(same).map(|pair| pair.0.len_utf8()).sum();
        // An editor has no position between the two characters of a line end.
        let head = head - usize::from(old[..head].ends_with('\r'));
        let ends = old[head..].chars().rev().zip(new[head..].chars().rev());
        let mut tail: usize = ends.take_while(same).map(|pair| pair.0.len_utf8()).sum();
        tail -= usize::from(
            tail > 0 && file[..self.end - tail].ends_with('\r') && old[old.len() - tail..].starts_with('\n'),
        );
        Change::new(self.start + head..self.end - tail, &new[head..new.len() - tail])
    }
}

/// `text` with changes that are in order and do not overlap.
pub(crate) fn apply(text: &str, changes: &[Change]) -> String {
    let (mut changed, mut from) = (String::with_capacity(text.len()), 0);
    for change in changes {
        changed.extend([&text[from..change.start], &change.text]);
        from = change.end;
    }
    changed + &text[from..]
}

/// Puts changes in order, and drops each that starts inside an earlier one.
pub(crate) fn sort(changes: &mut Vec<Change>) {
    changes.sort_by_key(|change| (change.start, change.end > change.start, usize::MAX - change.end));
    changes.dedup_by(|later, earlier| later.start < earlier.end);
}

/// The stretches of the first text that a series of changes has left, and where each is now.
pub(crate) struct Survivors {
    /// In order, each with its first byte in the present text.
    stretches: Vec<(Range<usize>, usize)>,
}

impl Survivors {
    pub(crate) fn of(text: &str) -> Survivors {
        Survivors { stretches: vec![(0..text.len(), 0)] }
    }

    pub(crate) fn follow(&mut self, changes: &[Change]) {
        let (mut changes, mut growth) = (changes.iter().peekable(), 0);
        for (old, at) in std::mem::take(&mut self.stretches) {
            let (mut from, end) = (at, at + old.len());
            while from < end {
                let until = changes.peek().map_or(end, |change| change.start.min(end));
                if from < until {
                    let kept = old.start + from - at..old.start + until - at;
                    self.stretches.push((kept, from.saturating_add_signed(growth)));
                }
                let Some(change) = changes.next_if(|change| change.end <= end) else { break };
                growth += change.text.len().cast_signed() - (change.end - change.start).cast_signed();
                from = from.max(change.end);
            }
        }
    }

    /// Where a byte of the present text was in the first, unless it is new.
    pub(crate) fn origin(&self, offset: usize) -> Option<usize> {
        let (old, at) = &self.stretches[self.stretches.partition_point(|it| it.1 <= offset).checked_sub(1)?];
        (offset - at < old.len()).then(|| old.start + offset - at)
    }

    /// The changes that lead straight from the first text to the present one.
    pub(crate) fn changes(&self, first: &str, present: &str) -> Vec<Change> {
        let (mut changes, mut old_from, mut new_from) = (Vec::new(), 0, 0);
        for (old, at) in self.stretches.iter().chain([&(first.len()..first.len(), present.len())]) {
            if first[old_from..old.start] != present[new_from..*at] {
                changes.push(Change::new(old_from..old.start, &present[new_from..*at]));
            }
            (old_from, new_from) = (old.end, at + old.len());
        }
        changes
    }
}
