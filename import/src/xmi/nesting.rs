//! The limits on models that are copied into each other.

use evtick_runtime::{Diagnostic, Place, Result};
use evtick_xml::Element;

use super::elements::describe;
use crate::limits::{MAX_ELEMENTS, MAX_SEGMENTS};
use crate::output::Output;

/// Bounds the models that are copied into each other.
#[derive(Default)]
pub(super) struct Nesting {
    /// Those that are being translated, each with the number of elements in the models that it holds so far.
    pub(super) open: Vec<(Element, usize)>,
    pub(super) elements: usize,
}

impl Nesting {
    pub(super) fn is_open(&self, element: &Element) -> bool {
        self.open.iter().any(|(open, _)| open == element)
    }

    pub(super) fn enter(&mut self, element: &Element) -> Result<()> {
        if self.is_open(element) || self.open.len() > MAX_SEGMENTS {
            let message =
                format!("{} contains itself, or lies more than {MAX_SEGMENTS} levels deep", describe(element));
            return Err(Diagnostic::error(message).at(element.place()));
        }
        self.open.push((element.clone(), 0));
        Ok(())
    }

    pub(super) fn leave(&mut self, output: &Output, place: &Place) -> Result<()> {
        let (size, inner) = (output.last() + 1, self.open.pop().map_or(0, |(_, inner)| inner));
        self.elements += size.saturating_sub(inner);
        self.open.last_mut().into_iter().for_each(|(_, inner)| *inner += size);
        if self.elements > MAX_ELEMENTS && !self.open.is_empty() {
            return Err(Diagnostic::error(format!("the parts come to more than {MAX_ELEMENTS} elements")).at(place));
        }
        output.check_size(place)
    }
}
