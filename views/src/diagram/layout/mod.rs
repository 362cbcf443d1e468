//! Where everything in a graph goes.
//!
//! First the nodes are placed, from the innermost outwards. Then the edges are routed round them, in the same way
//! whether an editor or the layout chose the places.

mod hubs;
mod measure;
mod place;
mod regions;
mod route;
mod spot;
mod trimmings;

pub(crate) use super::geometry::{Frame, GRID};
use super::graph::Graph;
pub(super) use measure::{INSET, PORT_SIZE, TITLE_HEIGHT, caption, fold_button};
pub(crate) use measure::{header_height, port_centre};
pub(super) use regions::dividers;
pub(crate) use route::Route;
pub(super) use spot::Align;

/// All in the diagram's coordinates, whose origin is that of saved positions.
#[derive(Debug)]
pub(crate) struct Layout {
    /// All that is drawn, with a margin.
    pub(crate) bounds: Frame,
    pub(crate) nodes: Vec<Frame>,
    /// For each node that is no box, where its text is.
    pub(super) captions: Vec<(Frame, Align)>,
    pub(crate) routes: Vec<Route>,
}

pub(crate) fn lay_out(graph: &Graph) -> Layout {
    let placement = place::place(graph);
    let routes = route::route(graph, &placement);
    let (nodes, captions) = (placement.nodes, placement.captions);
    let bends = routes.iter().flat_map(|route| &route.points).map(|&point| Frame::new(point, (0, 0)));
    let texts = captions.iter().map(|caption| caption.0).chain(routes.iter().map(|route| route.label));
    let all = nodes.iter().copied().chain(bends).chain(texts.filter(|text| text.width > 0));
    let bounds = all.reduce(Frame::union).unwrap_or_default().grown(GRID + GRID / 2).on_grid();
    Layout { bounds, nodes, captions, routes }
}
