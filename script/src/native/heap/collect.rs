//! Freeing what cannot be reached, and measuring the rest.

use std::mem::ManuallyDrop;

use evtick_runtime::Value;
use smallvec::SmallVec;

use super::{CELL_BYTES, Cell, Fields, Heap, LEAST_ROOM, Message, NO_CELL, Object, VALUE_BYTES, Val, members};

/// After this many collections an instance gets twice the room, and after as many again four times.
const BUSY: u32 = 64;

/// The cells that have been reached, and those among them whose contents have not.
struct Marks<'a> {
    reached: &'a mut [u64],
    waiting: SmallVec<[u32; 32]>,
    cells: usize,
}

impl Marks<'_> {
    /// A register that is no longer in use may name a cell that is gone.
    #[inline]
    fn reach(&mut self, value: Val) {
        let cell = value.payload();
        if value.is_on_heap() && cell < self.cells && !self.has(cell) {
            self.reached[cell / 64] |= 1 << (cell % 64);
            self.waiting.push(cell as u32);
        }
    }

    #[inline]
    fn has(&self, cell: usize) -> bool {
        self.reached[cell / 64] >> (cell % 64) & 1 == 1
    }
}

impl Heap {
    /// Frees all that `roots` do not lead to, and gives the bytes that are left. `limit` is the most that may be.
    pub(in crate::native) fn collect(&mut self, roots: impl Iterator<Item = Val>, limit: u64) -> u64 {
        let cells = self.cells.len();
        let (mut few, mut many) = ([0; 4], Vec::new());
        let reached = few.get_mut(..cells.div_ceil(64)).unwrap_or_else(|| {
            many.resize(cells.div_ceil(64), 0);
            &mut many
        });
        let mut marks = Marks { reached, waiting: SmallVec::new(), cells };
        roots.for_each(|root| marks.reach(root));
        let mut held = 0;
        while let Some(cell) = marks.waiting.pop() {
            held += CELL_BYTES + self.cells[cell as usize].trace(&mut marks);
        }

        let last_word = marks.reached.iter().rposition(|&word| word != 0);
        let end = last_word.map_or(0, |word| 64 * word + marks.reached[word].ilog2() as usize + 1);
        // Only a few instances can be this busy, so their garbage takes little room.
        self.collections = self.collections.saturating_add(1);
        let least_room = LEAST_ROOM << (self.collections / BUSY).min(2);
        // A small heap keeps its free cells, which it is about to need again.
        let spare = 2 * least_room / CELL_BYTES;
        self.cells.truncate(end.max(spare));
        if self.cells.capacity() > 2 * spare + 4 * end {
            self.cells.shrink_to(spare + 2 * end);
        }
        self.free = NO_CELL;
        for (number, cell) in self.cells.iter_mut().enumerate().rev().filter(|(number, _)| !marks.has(*number)) {
            let next = std::mem::replace(&mut self.free, number as u32);
            match cell {
                Cell::Free(link) => *link = next,
                // Most garbage is of these two kinds, and dropping just any cell is a call.
                Cell::Message(Message { value: Value::Object(_), opened, .. }) if !opened.spilled() => {
                    let mut old = ManuallyDrop::new(std::mem::replace(cell, Cell::Free(next)));
                    if let Cell::Message(Message { value: record @ Value::Object(_), .. }) = &mut *old {
                        drop(std::mem::take(record));
                    }
                }
                Cell::Object(Object { fields: Fields::Shaped(_, values), .. }) if !values.spilled() => {
                    std::mem::forget(std::mem::replace(cell, Cell::Free(next)));
                }
                _ => *cell = Cell::Free(next),
            }
        }

        // Room in proportion to the work of a collection keeps that in proportion to the allocations.
        let room = (held.max(end * CELL_BYTES / 2) as u64).min(limit / 4).clamp(least_room as u64, 1 << 30);
        (self.room, self.ceiling) = (room as i32, ((held as u64 + room) >> 10) as u32);
        held as u64
    }
}

impl Cell {
    /// Marks what it refers to, and gives the bytes that it owns.
    #[inline]
    fn trace(&self, marks: &mut Marks) -> usize {
        let mut reach = |values: &[Val]| {
            values.iter().for_each(|&value| marks.reach(value));
            values.len() * VALUE_BYTES
        };
        match self {
            Cell::Free(_) => 0,
            Cell::Text(text) | Cell::Xml(text) => text.len(),
            Cell::Buffer(buffer) => buffer.len(),
            Cell::Prefix { buffer: value, .. } | Cell::Box(value) | Cell::Iterator { source: value, .. } => {
                reach(&[*value])
            }
            Cell::Message(message) => {
                let opened: usize = message.opened.iter().map(|opened| reach(&[opened.1])).sum();
                opened + estimate(&message.value, 3)
            }
            Cell::Array { items, named, .. } => {
                reach(items.as_slices().0) + reach(items.as_slices().1) + reach(&[*named])
            }
            Cell::Object(object) => reach(&[object.prototype]) + object.fields.trace(|value| reach(&[value])),
            Cell::Closure { captures, named, .. } => reach(captures) + reach(&[*named]),
            Cell::Bound(values) => reach(values),
            Cell::Accessor { getter, setter } => reach(&[*getter, *setter]),
            Cell::Collection(collection) => {
                collection.entries().map(|entry| 2 * reach(&[entry.key, entry.value])).sum::<usize>() + CELL_BYTES
            }
        }
    }
}

/// The bytes of a message, judged by its first few members down to `depth`, since many instances may share it.
#[inline]
pub(in crate::native) fn estimate(value: &Value, depth: u32) -> usize {
    if let Value::Text(text) = value {
        return text.len();
    }
    let members = members(value);
    let sample = &members[..members.len().min(if depth == 0 { 0 } else { 6 })];
    let is_plain = |member: &&Value| matches!(member, Value::Null | Value::Bool(_) | Value::Number(_));
    let inside: usize = sample.iter().filter(|it| !is_plain(it)).map(|member| estimate(member, depth - 1)).sum();
    let inside = if sample.len() == members.len() { inside } else { inside.saturating_mul(members.len()) / 6 };
    inside.min(1 << 40) + size_of_val(members)
}
