//! Arranges a level in which some items have saved positions.

use super::level::{Arrangement, Level};
use super::pack;
use crate::diagram::geometry::{Frame, GRID, Point, distance, plus, snap};
use crate::diagram::graph::Shape;
use crate::diagram::layout::trimmings::Side;

/// The room that an edge needs to pass between two boxes.
const LEAST_GAP: i32 = 2 * GRID;
/// A new item minds the loops and captions of items that are this near to its neighbours.
const NEARBY: i32 = 30 * GRID;
/// Every pair of items is compared, so the positions of more than this are ignored.
const MOST_ITEMS: usize = 3000;
/// More new items than this are laid out together, below the others.
const MOST_FITTED: usize = 12;

struct Pinned<'a> {
    level: &'a Level<'a>,
    /// The inside of the parent, which can grow to the right and downwards. The diagram itself has no edges.
    room: Option<Frame>,
    frames: Vec<Option<Frame>>,
    /// For each item, those that it is linked to, with the room for the label.
    neighbours: Vec<Vec<(usize, Point)>>,
}

/// `None` if no item has a position.
pub(super) fn arrange(level: &Level, room: Option<Frame>) -> Option<Arrangement> {
    if level.items.len() > MOST_ITEMS || level.items.iter().all(|item| item.saved.is_none()) {
        return None;
    }
    let mut neighbours = vec![Vec::new(); level.items.len()];
    for link in &level.links {
        neighbours[link.from.item].push((link.to.item, link.label));
        neighbours[link.to.item].push((link.from.item, link.label));
    }
    let mut pinned = Pinned { level, room, frames: vec![None; level.items.len()], neighbours };
    pinned.place_saved();
    // The parent is at least as large as its children need.
    pinned.room = room.map(|room| pinned.placed().map(|placed| placed.1).fold(room, Frame::union));

    let mut new: Vec<usize> = (0..level.items.len()).filter(|&item| pinned.frames[item].is_none()).collect();
    new.retain(|&item| !level.items[item].is_border());
    let mut arrangement = Arrangement::default();
    if new.len() > MOST_FITTED {
        let corner = pinned.below_all();
        arrangement.include(pack::arrange(&level.split(std::slice::from_ref(&new))[0]), &new, corner);
        new.clear();
    }
    // An initial dot goes beside its target, so that must have a place first.
    new.sort_by_key(|&item| level.items[item].shape == Shape::Initial);
    new.into_iter().for_each(|item| pinned.frames[item] = Some(pinned.free_place(item)));

    for (item, frame) in pinned.placed() {
        let side = pinned.freest_side(item, frame);
        let outer = level.items[item].outer(frame.corner(), side);
        arrangement.items.push((item, frame, side));
        arrangement.size = (arrangement.size.0.max(outer.right()), arrangement.size.1.max(outer.bottom()));
    }
    Some(arrangement)
}

impl Pinned<'_> {
    fn placed(&self) -> impl Iterator<Item = (usize, Frame)> {
        self.frames.iter().enumerate().filter_map(|(item, frame)| Some((item, (*frame)?)))
    }

    fn place_saved(&mut self) {
        let mut boxes = Vec::new();
        for (index, item) in self.level.items.iter().enumerate() {
            let Some(saved) = item.saved else { continue };
            let drawn =
                Frame::new((saved.x, saved.y), if saved.width > 0 { (saved.width, saved.height) } else { item.size });
            // Other editors draw a box where we draw a dot.
            let is_centred = !saved.is_ours && !matches!(item.shape, Shape::Rounded | Shape::Orthogonal);
            let corner = if is_centred { Frame::around(drawn.centre(), item.size).corner() } else { drawn.corner() };
            let frame = Frame::new((snap(corner.0), snap(corner.1)), item.size);
            let outer = if saved.is_ours { frame } else { item.outer(frame.corner(), Side::Right) };
            boxes.push(Pushed { item: index, drawn, frame, outer });
        }
        push_apart(&mut boxes);
        let whole = boxes.iter().map(|it| it.outer).reduce(Frame::union).unwrap_or_default();
        let by = self.room.map_or((0, 0), |room| ((room.x - whole.x).max(0), (room.y - whole.y).max(0)));
        boxes.iter().for_each(|it| self.frames[it.item] = Some(it.frame.moved(by)));
    }

    fn below_all(&self) -> Point {
        let whole = self.placed().map(|placed| placed.1).reduce(Frame::union).unwrap_or_default();
        (whole.x, whole.bottom() + 3 * LEAST_GAP)
    }

    /// The free place that is nearest to what `item` is linked to, with room for the labels between.
    fn free_place(&self, item: usize) -> Frame {
        let (size, is_dot) = (self.level.items[item].size, self.level.items[item].shape == Shape::Initial);
        let linked: Vec<Frame> = self.neighbours[item].iter().filter_map(|it| self.frames[it.0]).collect();
        let label = self.neighbours[item].iter().fold((0, 0), |most, it| (most.0.max(it.1.0), most.1.max(it.1.1)));
        let clearance = if is_dot { LEAST_GAP } else { 2 * LEAST_GAP };
        let gaps = if is_dot { [LEAST_GAP + GRID, LEAST_GAP] } else { [clearance, 2 * clearance] };
        let mut places = Vec::new();
        let aim = self.level.links.iter().find(|link| link.from.item == item).map(|link| link.to);
        for ((other, frame), gap) in self.placed().flat_map(|placed| gaps.map(|gap| (placed, gap))) {
            let inner = aim.filter(|aim| aim.item == other).and_then(|aim| aim.at);
            let middle = Frame::around(inner.map_or(frame.centre(), |at| plus(frame.corner(), at)), size);
            let (x, y, across, down) = (snap(middle.x), snap(middle.y), gap + label.0, gap + label.1);
            let sides = [(x, frame.y - down - size.1), (frame.x - across - size.0, y)];
            let sides = sides.into_iter().chain([(frame.right() + across, y), (x, frame.bottom() + down)]);
            places.extend(sides.map(|corner| Frame::new(corner, size)));
        }
        // Where the middles of a wide target's sides are taken, there may be room over one of its ends.
        for target in linked.iter().filter(|it| is_dot && it.width > 6 * LEAST_GAP) {
            let (left, right) = (target.x, target.right() - size.0);
            let ends = [left + LEAST_GAP, right - LEAST_GAP, left, right];
            places.extend(gaps.iter().flat_map(|gap| ends.map(|x| Frame::new((x, target.y - gap - size.1), size))));
        }
        // A dot keeps out of the way of its target's other edges.
        let beyond = self.neighbours[item].iter().flat_map(|it| &self.neighbours[it.0]).filter(|_| is_dot);
        let shunned: Vec<Frame> = beyond.filter_map(|it| self.frames[it.0]).take(8).collect();
        let home = self.below_all();
        let trimming = |(other, frame): (usize, Frame)| {
            self.level.items[other].trimmings?.extent(frame, self.freest_side(other, frame))
        };
        let nearby = self.placed().filter(|(_, frame)| linked.iter().any(|it| it.is_nearer_than(NEARBY, frame)));
        let trimmings: Vec<Frame> = nearby.filter_map(trimming).collect();
        let cost = |place: &Frame| {
            let apart = |other: &Frame| place.gaps(other).0.max(0) + place.gaps(other).1.max(0);
            let near = linked.iter().map(|other| (apart(other) - LEAST_GAP - GRID).abs()).sum::<i32>();
            let lone = if linked.is_empty() { distance(place.corner(), home) } else { 0 };
            let in_the_way = |target: &Frame| {
                shunned.iter().filter(|it| side_facing(*target, **it) == side_facing(*target, *place)).count()
            };
            let crowding = linked.iter().map(in_the_way).sum::<usize>();
            let growth = self.room.map_or(0, |room| (place.right() - room.right()).max(place.bottom() - room.bottom()));
            let hidden = trimmings.iter().filter(|it| it.is_nearer_than(GRID, place)).count() as i32;
            near + lone + 4 * LEAST_GAP * hidden + LEAST_GAP * crowding as i32 + 2 * growth.max(0)
        };
        places.retain(|place| self.room.is_none_or(|room| place.x >= room.x && place.y >= room.y));
        places.sort_by_cached_key(cost);
        let is_free = |place: &Frame| self.placed().all(|(_, other)| !place.is_nearer_than(clearance, &other));
        places.into_iter().find(is_free).unwrap_or(Frame::new(home, size))
    }

    /// The side on which an item's trimmings are least in the way.
    fn freest_side(&self, item: usize, frame: Frame) -> Side {
        let Some(trimmings) = self.level.items[item].trimmings else { return Side::Right };
        let trouble = |side: &Side| {
            let Some(extent) = trimmings.extent(frame, *side) else { return 0 };
            let hits = self.placed().filter(|other| other.0 != item && extent.is_nearer_than(GRID, &other.1)).count();
            let is_cut = self.room.is_some_and(|room| extent.x < room.x - GRID / 2 || extent.y < room.y - GRID / 2);
            let grows = self.room.is_some_and(|room| extent.right() > room.right() || extent.bottom() > room.bottom());
            let linked = self.neighbours[item].iter().filter_map(|it| self.frames[it.0]);
            let facing = linked.filter(|other| side_facing(frame, *other) == *side).count();
            100 * usize::from(is_cut) + 20 * hits + 2 * facing.min(5) + 12 * usize::from(grows)
        };
        let sides = if self.level.is_chart { [Side::Right, Side::Top] } else { [Side::Top, Side::Right] };
        sides.into_iter().chain([Side::Bottom, Side::Left]).min_by_key(trouble).unwrap_or(Side::Right)
    }
}

fn side_facing(frame: Frame, other: Frame) -> Side {
    let (across, down) = frame.gaps(&other);
    match across > down {
        true if other.x > frame.x => Side::Right,
        true => Side::Left,
        false if other.y > frame.y => Side::Bottom,
        false => Side::Top,
    }
}

#[derive(Clone, Copy)]
struct Pushed {
    item: usize,
    /// As its editor drew it.
    drawn: Frame,
    frame: Frame,
    /// What others must keep away from.
    outer: Frame,
}

/// Moves boxes right and down until none is too near another. What was left of or above another stays so.
fn push_apart(boxes: &mut [Pushed]) {
    for is_across in [true, false] {
        boxes.sort_by_key(|it| if is_across { it.drawn.centre().0 } else { it.drawn.centre().1 });
        for later in 0..boxes.len() {
            let mut earlier: Vec<Frame> = (boxes[..later].iter())
                .filter(|it| {
                    let (across, down) = it.drawn.gaps(&boxes[later].drawn);
                    !is_across || across > down
                })
                .map(|it| it.outer)
                .collect();
            earlier.sort_by_key(|frame| if is_across { frame.x } else { frame.y });
            let it = &mut boxes[later];
            for other in earlier {
                let (across, down) = it.outer.gaps(&other);
                let by = match is_across {
                    true if down < LEAST_GAP => ((other.right() + LEAST_GAP - it.outer.x).max(0), 0),
                    false if across < LEAST_GAP && down < LEAST_GAP => (0, other.bottom() + LEAST_GAP - it.outer.y),
                    _ => continue,
                };
                (it.frame, it.outer) = (it.frame.moved(by), it.outer.moved(by));
            }
        }
    }
}
