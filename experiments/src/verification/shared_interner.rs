//! Byte strings by their numbers, for all threads.
//!
//! The states of one atomic are mostly alike, so each is kept as the numbers of its pieces, which they share.

use std::sync::{PoisonError, RwLock, RwLockReadGuard};

use evtick_search::Interner;

use super::varint::{put, take};

const PIECE_BYTES: usize = 32;

#[derive(Default)]
pub(super) struct SharedInterner(RwLock<Contents>);

#[derive(Default)]
struct Contents {
    pieces: Interner<u8>,
    wholes: Interner<u8>,
}

impl SharedInterner {
    fn read(&self) -> RwLockReadGuard<'_, Contents> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// The number of `bytes`. `room` is for its own use.
    pub(super) fn add(&self, bytes: &[u8], room: &mut Vec<u8>) -> u32 {
        let known = {
            let contents = self.read();
            room.clear();
            let are_known =
                bytes.chunks(PIECE_BYTES).try_for_each(|piece| contents.pieces.find(piece).map(|it| put(room, it)));
            are_known.and_then(|()| contents.wholes.find(room))
        };
        known.unwrap_or_else(|| {
            let mut contents = self.0.write().unwrap_or_else(PoisonError::into_inner);
            room.clear();
            bytes.chunks(PIECE_BYTES).for_each(|piece| put(room, contents.pieces.add(piece)));
            contents.wholes.add(room)
        })
    }

    /// The bytes of this number, put together in `room`.
    pub(super) fn get<'r>(&self, number: u32, room: &'r mut Vec<u8>) -> &'r [u8] {
        let contents = self.read();
        let mut whole = contents.wholes.get(number);
        room.clear();
        while !whole.is_empty() {
            room.extend_from_slice(contents.pieces.get(take(&mut whole) as u32));
        }
        room
    }

    pub(super) fn count(&self) -> usize {
        self.read().wholes.count()
    }

    /// The memory that it takes.
    pub(super) fn bytes(&self) -> usize {
        let contents = self.read();
        contents.pieces.bytes() + contents.wholes.bytes()
    }
}
