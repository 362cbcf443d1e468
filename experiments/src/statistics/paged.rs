//! Totals that are kept apart for stretches of time.

/// The passage from one stretch of time to the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    /// The page of the stretch that ends, if a later stretch will add to it.
    pub(crate) keep: Option<usize>,
    /// The page of the stretch that begins.
    pub(crate) open: usize,
}

/// A total for the present stretch, and those that later stretches will take up again.
#[derive(Clone, Debug, Default)]
pub(super) struct Paged<T> {
    pub(super) open: T,
    kept: Vec<Option<T>>,
}

impl<T> Paged<T> {
    pub(super) fn new(open: T) -> Paged<T> {
        Paged { open, kept: Vec::new() }
    }

    pub(super) fn turn(&mut self, turn: Turn, blank: T) {
        let closed = std::mem::replace(&mut self.open, blank);
        if let Some(page) = turn.keep {
            self.kept.resize_with(self.kept.len().max(page + 1), || None);
            self.kept[page] = Some(closed);
        }
        if let Some(kept) = self.kept.get_mut(turn.open).and_then(Option::take) {
            self.open = kept;
        }
    }
}
