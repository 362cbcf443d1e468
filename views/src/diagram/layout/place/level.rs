//! The children of one node as plain boxes with links between them, and an arrangement of those.

use crate::diagram::geometry::{Frame, Point};
use crate::diagram::graph::{Saved, Shape};
use crate::diagram::layout::spot::Spot;
use crate::diagram::layout::trimmings::{Side, Trimmings};

/// The width of a screen over its height.
const ASPECT: f64 = 1.6;

#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    pub(super) shape: Shape,
    pub(super) size: Point,
    pub(super) holds_others: bool,
    pub(super) saved: Option<Saved>,
    pub(super) trimmings: Option<&'a Trimmings>,
}

impl Item<'_> {
    /// Stands for the parent's own border, at one end of a link.
    pub(super) const BORDER: Item<'static> =
        Item { shape: Shape::Diamond, size: (0, 0), holds_others: false, saved: None, trimmings: None };

    pub(super) fn is_border(&self) -> bool {
        self.trimmings.is_none()
    }

    /// The room that it takes with its trimmings on `side`, if its corner is at `corner`.
    pub(super) fn outer(&self, corner: Point, side: Side) -> Frame {
        let frame = Frame::new(corner, self.size);
        self.trimmings.map_or(frame, |trimmings| trimmings.outer(frame, side))
    }
}

#[derive(Clone, Copy)]
pub(super) struct End {
    pub(super) item: usize,
    /// Where in the item it is, if it is a port or a node further in.
    pub(super) at: Option<Point>,
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) edge: usize,
    pub(super) from: End,
    pub(super) to: End,
    /// The room for its label.
    pub(super) label: Point,
    /// Whether it runs together with others at its source, and at its target.
    pub(super) at_hubs: [bool; 2],
}

pub(super) struct Level<'a> {
    pub(super) items: Vec<Item<'a>>,
    pub(super) links: Vec<Link>,
    pub(super) has_regions: bool,
    /// A chart may flow down or to the right. Ports and bars hold the others to the right.
    pub(super) is_chart: bool,
    /// Whether it will be packed among so many others that its area matters more than its shape.
    pub(super) is_one_of_many: bool,
}

impl<'a> Level<'a> {
    /// Whether its items are regions that fill their parent between them.
    pub(super) fn is_tiled(&self) -> bool {
        self.has_regions && self.links.is_empty()
    }

    /// How hard a picture of this size is to take in: the screen that it needs, and the area that it takes.
    pub(super) fn bulk(&self, (width, height): Point) -> f64 {
        let (width, height) = (f64::from(width), f64::from(height));
        let share = if self.is_one_of_many { 0.25 } else { 0.6 };
        share * (width / ASPECT).max(height) + (1.0 - share) * (width * height / ASPECT).sqrt()
    }

    /// A level for each group of items, with the links inside that group.
    pub(super) fn split(&self, groups: &[Vec<usize>]) -> Vec<Level<'a>> {
        let mut homes = vec![None; self.items.len()];
        let mut levels = Vec::new();
        for (group, members) in groups.iter().enumerate() {
            members.iter().enumerate().for_each(|(position, &item)| homes[item] = Some((group, position)));
            let items = members.iter().map(|&item| self.items[item]).collect();
            levels.push(Level {
                items,
                links: Vec::new(),
                has_regions: false,
                is_chart: self.is_chart,
                is_one_of_many: self.is_one_of_many,
            });
        }
        for link in &self.links {
            if let (Some((group, from)), Some((other, to))) = (homes[link.from.item], homes[link.to.item])
                && group == other
            {
                let (from, to) = (End { item: from, ..link.from }, End { item: to, ..link.to });
                levels[group].links.push(Link { from, to, ..*link });
            }
        }
        levels
    }
}

#[derive(Default)]
pub(super) struct Arrangement {
    /// How far it reaches from the origin.
    pub(super) size: Point,
    /// Each item, its frame, and the side of its trimmings.
    pub(super) items: Vec<(usize, Frame, Side)>,
    /// Edges, with the room that is kept for their labels.
    pub(super) spots: Vec<(usize, Spot)>,
}

impl Arrangement {
    /// Takes in the arrangement of the group `members`, with its origin at `corner`.
    pub(super) fn include(&mut self, part: Arrangement, members: &[usize], corner: Point) {
        self.items.extend(part.items.into_iter().map(|(item, frame, side)| (members[item], frame.moved(corner), side)));
        self.spots.extend(part.spots.into_iter().map(|(edge, spot)| (edge, spot.moved(corner))));
        self.size = (self.size.0.max(corner.0 + part.size.0), self.size.1.max(corner.1 + part.size.1));
    }
}
