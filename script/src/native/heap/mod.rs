//! An instance's strings, arrays, objects and functions: numbered cells in one list.
//!
//! Cells name each other by number, so a heap can be copied as it is, and nothing in it is freed by recursion.

mod collect;
mod collection;
mod key;
mod object;
mod shapes;

pub(super) use collect::estimate;
pub(super) use collection::{Collection, Entry};
pub(super) use object::{FEW_FIELDS, Fields, Object, VALUE_BYTES};
pub(super) use shapes::{Shape, Shapes};

use std::collections::VecDeque;

use evtick_runtime::{Text, Value};
use smallvec::SmallVec;

use super::Val;
use super::value::Tag;
pub(super) use key::{Key, PRIVATE};

pub(super) const CELL_BYTES: usize = size_of::<Cell>();

/// The least that an instance allocates between two collections.
const LEAST_ROOM: usize = 1536;

const NO_CELL: u32 = u32::MAX;

#[derive(Clone)]
#[repr(u32)]
pub(super) enum Cell {
    /// It names the next free cell.
    Free(u32),
    Text(Text),
    /// The first bytes of a `Buffer`. Appending to the longest prefix only lengthens the buffer.
    Prefix {
        buffer: Val,
        length: usize,
    },
    Buffer(String),
    /// A local variable that closures share.
    Box(Val),
    Message(Message),
    /// `named` is an object with its other properties, or `undefined`. One that `is_claimed` has just one holder.
    Array {
        is_frozen: bool,
        is_claimed: bool,
        items: VecDeque<Val>,
        named: Val,
    },
    Object(Object),
    Closure {
        function: u32,
        captures: SmallVec<[Val; 3]>,
        named: Val,
    },
    /// What `bind` gives: the function, its `this`, and its first arguments.
    Bound(Vec<Val>),
    Accessor {
        getter: Val,
        setter: Val,
    },
    Collection(Box<Collection>),
    Iterator {
        yields: Yields,
        source: Val,
        position: u64,
    },
    /// An XML value on its way from QuickJS to an event.
    Xml(Text),
}

/// A list or object that came from outside. It stays shared with whoever else got it until code changes it.
#[derive(Clone)]
pub(super) struct Message {
    pub(super) value: Value,
    /// That of an object, once a field has been read.
    pub(super) shape: Shape,
    /// The lists and objects in it that have been read, by position. Each has a cell, to have an identity.
    pub(super) opened: SmallVec<[(u32, Val); 1]>,
}

/// The items of a list, or the values of an object.
#[inline]
pub(super) fn members(value: &Value) -> &[Value] {
    value.as_list().or_else(|| Some(value.as_object()?.values())).unwrap_or_default()
}

/// What an iterator gives for each member.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Yields {
    Keys,
    Values,
    Entries,
}

#[derive(Clone)]
pub(super) struct Heap {
    cells: Vec<Cell>,
    free: u32,
    /// The bytes that may be allocated before the next collection is due.
    pub(super) room: i32,
    /// What it holds at most, in KiB, while there is room.
    ceiling: u32,
    collections: u32,
}

impl Default for Heap {
    fn default() -> Heap {
        Heap { cells: Vec::new(), free: NO_CELL, room: LEAST_ROOM as i32, ceiling: 0, collections: 0 }
    }
}

impl Heap {
    #[inline(always)]
    pub(super) fn add(&mut self, tag: Tag, cell: Cell) -> Val {
        self.room = self.room.saturating_sub(CELL_BYTES as i32);
        match self.vacancy(tag) {
            Some((value, place)) => (fill(place, cell), value).1,
            None => self.grow(tag, cell),
        }
    }

    /// Adds a cell that owns this many bytes, which are few, if there is room and a free one.
    #[inline(always)]
    pub(super) fn reuse(&mut self, tag: Tag, bytes: usize, cell: impl FnOnce() -> Cell) -> Option<Val> {
        let room = Some(self.room).filter(|&room| room >= 0)?;
        let (value, place) = self.vacancy(tag)?;
        fill(place, cell());
        self.room = room - (CELL_BYTES + bytes) as i32;
        Some(value)
    }

    /// Takes the first of the free cells.
    #[inline(always)]
    fn vacancy(&mut self, tag: Tag) -> Option<(Val, &mut Cell)> {
        let place = self.cells.get_mut(self.free as usize)?;
        let Cell::Free(next) = *place else { return None };
        Some((Val::tagged(tag, std::mem::replace(&mut self.free, next)), place))
    }

    #[inline(never)]
    fn grow(&mut self, tag: Tag, cell: Cell) -> Val {
        // Many instances have one list and nothing else.
        if self.cells.len() < 4 {
            self.cells.reserve_exact(1);
        }
        self.cells.push(cell);
        Val::tagged(tag, self.cells.len() as u32 - 1)
    }

    /// Counts bytes that a cell owns.
    #[inline]
    pub(super) fn spend(&mut self, bytes: usize) {
        self.room = self.room.saturating_sub(bytes.min(i32::MAX as usize) as i32);
    }

    #[inline]
    pub(super) fn is_due(&self) -> bool {
        self.room < 0
    }

    /// The bytes in use, with the garbage.
    pub(super) fn occupied(&self) -> u64 {
        (u64::from(self.ceiling) << 10).saturating_add_signed(-i64::from(self.room))
    }

    /// The cell of a value that is an object.
    #[inline]
    pub(super) fn object(&self, value: Val) -> Option<&Cell> {
        self.cells.get(value.object_number())
    }

    #[inline]
    pub(super) fn object_mut(&mut self, value: Val) -> Option<&mut Cell> {
        self.cells.get_mut(value.object_number())
    }

    pub(super) fn new_array(&mut self, items: impl Into<VecDeque<Val>>) -> Val {
        self.add(
            Tag::Object,
            Cell::Array { is_frozen: false, is_claimed: false, items: items.into(), named: Val::UNDEFINED },
        )
    }

    /// The characters of a string that is on the heap.
    #[inline]
    pub(super) fn text(&self, value: Val) -> &str {
        match &self[value] {
            Cell::Text(text) => text,
            Cell::Prefix { buffer, length } if let Cell::Buffer(buffer) = &self[*buffer] => &buffer[..*length],
            _ => "",
        }
    }
}

/// A free cell owns nothing, and dropping it would be a call.
#[inline(always)]
fn fill(free: &mut Cell, cell: Cell) {
    std::mem::forget(std::mem::replace(free, cell));
}

impl std::ops::Index<Val> for Heap {
    type Output = Cell;

    #[inline]
    fn index(&self, value: Val) -> &Cell {
        &self.cells[value.payload()]
    }
}

impl std::ops::IndexMut<Val> for Heap {
    #[inline]
    fn index_mut(&mut self, value: Val) -> &mut Cell {
        &mut self.cells[value.payload()]
    }
}
