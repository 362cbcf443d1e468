//! Names that are used once.

use std::collections::{HashMap, HashSet};

#[derive(Default)]
pub(crate) struct Names {
    taken: HashSet<String>,
    /// The last number that was put after each stem.
    numbers: HashMap<String, usize>,
}

impl Names {
    /// `stem`, with a number after it if it is taken.
    pub(crate) fn fresh(&mut self, stem: &str) -> String {
        let mut name = stem.to_owned();
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(stem.to_owned()).or_insert(1);
            *number += 1;
            name = format!("{stem}_{number}");
        }
        name
    }

    pub(crate) fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// A name for a part, a node or a port, from the words of `text` or else from `fallback`.
    pub(crate) fn word(&mut self, text: &str, fallback: &str) -> String {
        match crate::label::joined(text, "_") {
            word if word.is_empty() => self.fresh(fallback),
            word if word.starts_with(char::is_numeric) => self.fresh(&format!("{fallback}_{word}")),
            word => self.fresh(&word),
        }
    }
}
