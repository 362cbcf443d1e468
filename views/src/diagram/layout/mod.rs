//! Where everything in a graph goes.

#[cfg(feature = "layout")]
mod layered;
mod rows;

use super::graph::{Graph, Node, Notation, Shape};
use super::text::{self, LINE_HEIGHT, NOTE_SIZE};

/// The space between a box's edge and its text.
pub(super) const INSET: f64 = 10.0;
pub(super) const TITLE_HEIGHT: f64 = 28.0;
pub(super) const PORT_SIZE: f64 = 8.0;
const PORT_PITCH: f64 = 20.0;
/// The space around the children of a node.
const PADDING: f64 = 16.0;

pub(super) type Point = (f64, f64);

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Frame {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

impl Frame {
    fn sized(width: f64, height: f64) -> Frame {
        Frame { x: 0.0, y: 0.0, width: width.ceil(), height: height.ceil() }
    }

    pub(super) fn centre(&self) -> Point {
        (self.x + self.width / 2.0, self.y + self.height / 2.0)
    }
}

#[derive(Clone, Default)]
pub(super) struct Route {
    pub(super) points: Vec<Point>,
    /// The top left corner of its label.
    pub(super) label: Point,
}

/// All in the diagram's coordinates.
#[derive(Default)]
pub(super) struct Layout {
    pub(super) size: Point,
    pub(super) nodes: Vec<Frame>,
    /// For each node that is no box, where its text is.
    pub(super) captions: Vec<Frame>,
    pub(super) routes: Vec<Route>,
}

pub(super) fn lay_out(graph: &Graph) -> Layout {
    #[cfg(feature = "layout")]
    if let Some(layout) = layered::lay_out(graph) {
        return layout;
    }
    rows::lay_out(graph)
}

pub(super) fn note_lines(node: &Node) -> Vec<String> {
    node.notes.iter().flat_map(|(note, _)| text::wrap(note)).collect()
}

/// The lines beside a node that is no box.
pub(super) fn caption(node: &Node) -> Vec<String> {
    let is_named = !node.is_box() && !node.title.is_empty() && !matches!(node.shape, Shape::History { .. });
    if is_named { std::iter::once(text::shortened(&node.title)).chain(note_lines(node)).collect() } else { Vec::new() }
}

fn text_size(lines: &[String]) -> Frame {
    Frame::sized(text::widest(lines) + 4.0, LINE_HEIGHT * lines.len() as f64)
}

/// The height of a box's title and notes.
pub(super) fn header_height(node: &Node) -> f64 {
    let lines = note_lines(node).len() as f64;
    match node.shape {
        _ if lines == 0.0 => TITLE_HEIGHT,
        Shape::Part => TITLE_HEIGHT + LINE_HEIGHT * lines - 4.0,
        _ => TITLE_HEIGHT + LINE_HEIGHT * lines + INSET,
    }
}

/// The middle of a port, from the corner of its part.
pub(super) fn port_centre(node: &Node, port: usize, width: f64) -> Point {
    let is_input = node.ports[port].is_input;
    let row = node.ports[..port].iter().filter(|earlier| earlier.is_input == is_input).count();
    (if is_input { 0.0 } else { width }, header_height(node) + PORT_PITCH * (row as f64 + 0.6))
}

/// The size of a node without any children.
fn own_size(node: &Node, notation: Notation) -> Frame {
    let side = |is_input: bool| node.ports.iter().filter(move |port| port.is_input == is_input);
    let side_width =
        |is_input| side(is_input).map(|port| text::width(&text::shortened(&port.name), NOTE_SIZE)).fold(0.0, f64::max);
    let text_width = text::title_width(&node.title).max(text::widest(&note_lines(node))) + 2.0 * INSET;
    match node.shape {
        Shape::Rounded | Shape::Orthogonal => Frame::sized(text_width.max(64.0) + 4.0, header_height(node).max(34.0)),
        Shape::Part => {
            let rows = side(true).count().max(side(false).count()) as f64;
            let ports_width = side_width(true) + side_width(false) + 4.0 * INSET;
            Frame::sized(text_width.max(ports_width).max(90.0), header_height(node) + PORT_PITCH * rows + 8.0)
        }
        Shape::Input | Shape::Output => Frame::sized(text_width + 4.0, 26.0),
        Shape::Initial => Frame::sized(14.0, 14.0),
        Shape::Final | Shape::FlowFinal | Shape::History { .. } => Frame::sized(24.0, 24.0),
        Shape::Diamond => Frame::sized(28.0, 28.0),
        Shape::Bar if notation == Notation::States => Frame::sized(56.0, 5.0),
        Shape::Bar => Frame::sized(5.0, 56.0),
    }
}
