//! The course of one edge, and its label.

use crate::diagram::geometry::{Frame, Point};
use crate::diagram::layout::spot::Align;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Route {
    /// Its ends, which are on the frames of its nodes, and its bends.
    pub(crate) points: Vec<Point>,
    pub(crate) label: Frame,
    pub(in crate::diagram) align: Align,
    /// Its label, as much of it as there is room for.
    pub(crate) lines: Vec<String>,
}
