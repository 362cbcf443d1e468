//! The size of a node, and where its text and ports are in it.

use crate::diagram::geometry::{Frame, GRID, Point, round_up};
use crate::diagram::graph::{Node, Notation, Shape};
use crate::diagram::text::{self, Font, LINE_HEIGHT};

/// The space between a box's edge and its text.
pub(crate) const INSET: i32 = 10;
pub(crate) const TITLE_HEIGHT: i32 = 30;
pub(crate) const PORT_SIZE: i32 = 8;
const PORT_PITCH: i32 = 2 * GRID;
const BUTTON_SIZE: i32 = 14;

fn note_lines(node: &Node) -> Vec<String> {
    node.notes.iter().flat_map(|(note, _)| text::wrap_entry(note, !node.children.is_empty())).collect()
}

/// The lines beside a node that is no box.
pub(crate) fn caption(node: &Node) -> Vec<String> {
    let is_named = !node.is_box() && !node.title.is_empty() && !matches!(node.shape, Shape::History { .. });
    if is_named { std::iter::once(text::shortened(&node.title)).chain(note_lines(node)).collect() } else { Vec::new() }
}

/// The height of a box's title and notes.
pub(crate) fn header_height(node: &Node) -> i32 {
    let notes = LINE_HEIGHT * note_lines(node).len() as i32;
    let margin = if node.shape == Shape::Part { -4 } else { 7 };
    if notes == 0 { TITLE_HEIGHT } else { round_up(TITLE_HEIGHT + notes + margin, GRID) }
}

/// The middle of a port, from the corner of its part.
pub(crate) fn port_centre(node: &Node, port: usize, width: i32) -> Point {
    let is_input = node.ports[port].is_input;
    let row = node.ports[..port].iter().filter(|earlier| earlier.is_input == is_input).count() as i32;
    (if is_input { 0 } else { width }, header_height(node) + GRID + PORT_PITCH * row)
}

/// The button that folds and unfolds a composite node.
pub(crate) fn fold_button(frame: Frame) -> Frame {
    Frame::around((frame.right() - TITLE_HEIGHT / 2, frame.y + TITLE_HEIGHT / 2), (BUTTON_SIZE, BUTTON_SIZE))
}

fn title_room(node: &Node) -> i32 {
    Font::Title.room(&text::shortened(&node.title))
}

/// What no edge may cross in the header of a node that holds others.
pub(super) fn header_texts(node: &Node, frame: Frame) -> [Frame; 3] {
    let notes = text::block_size(&note_lines(node));
    [
        Frame::new(frame.corner(), (INSET + title_room(node), TITLE_HEIGHT - GRID / 2)),
        Frame::new(
            (frame.x, frame.y + TITLE_HEIGHT),
            if notes.1 == 0 { notes } else { (INSET + notes.0, notes.1 + 4) },
        ),
        fold_button(frame),
    ]
}

/// The size of a node without any children, with room for so many edges to end at it.
pub(super) fn own_size(node: &Node, notation: Notation, ends: i32) -> Point {
    let side = |is_input: bool| node.ports.iter().filter(move |port| port.is_input == is_input);
    let side_width =
        |is_input| side(is_input).map(|port| Font::Note.room(&text::shortened(&port.name))).max().unwrap_or(0);
    let button = if node.is_composite() { TITLE_HEIGHT - INSET } else { 0 };
    let text_width = (title_room(node) + button).max(text::block_size(&note_lines(node)).0) + 2 * INSET - 4;
    // An even number of steps puts a box's middle on the grid.
    let even = |length: i32| round_up(length, 2 * GRID);
    let bar = even((GRID * ends).max(60));
    match node.shape {
        Shape::Rounded | Shape::Orthogonal => {
            let sides = GRID * (ends / 3 + 2);
            (even(text_width.max(60).max(GRID * (ends * 2 / 3 + 2))), header_height(node).max(40).max(sides))
        }
        Shape::Part => {
            let rows = side(true).count().max(side(false).count()) as i32;
            let ports_width = side_width(true) + side_width(false) + 3 * INSET;
            (round_up(text_width.max(ports_width).max(90), GRID), header_height(node) + PORT_PITCH * rows + GRID)
        }
        Shape::Input | Shape::Output => (round_up(text_width + 4, GRID), 2 * GRID),
        Shape::Bar if notation == Notation::States => (bar, 2 * GRID),
        Shape::Bar => (2 * GRID, bar),
        _ => (2 * GRID, 2 * GRID),
    }
}
