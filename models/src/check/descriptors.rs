//! Which event descriptors take which events.

/// A descriptor without its wildcard. That of `*` is empty.
pub(super) fn stem(descriptor: &str) -> &str {
    descriptor.trim_end_matches(['*', '.'])
}

/// The stems of all the descriptors that take `event`.
pub(super) fn stems_that_take(event: &str) -> impl Iterator<Item = &str> {
    event.match_indices('.').map(|(at, _)| &event[..at]).chain(["", event])
}
