//! Draws a graph that has been laid out.
//!
//! Each shape has its light colours as attributes, for viewers that know no CSS, and a class for those that do.

use evtick_xml::escape;

use super::graph::{Edge, Graph, Node, Notation, Shape, Tags};
use super::layout::{self, Frame, INSET, Layout, PORT_SIZE, Point, Route, TITLE_HEIGHT};
use super::text::{self, LINE_HEIGHT, NOTE_SIZE, TITLE_SIZE};

const BODY: &str = r##"class="body" fill="#eef3fb" stroke="#64748b""##;
const CONTAINER: &str = r##"class="container" fill="#fafbfd" stroke="#64748b""##;
const SOLID: &str = r##"class="solid" fill="#1e293b""##;
const LINE: &str = r##"class="line" fill="none" stroke="#64748b""##;
const HEAD: &str = r##"class="head" fill="#64748b""##;
const TITLE: &str = r##"class="title" fill="#1e293b" font-weight="bold""##;
const NOTE: &str = r##"class="note" fill="#526176""##;

/// The room for the diagram's name.
const HEADING: f64 = 26.0;

struct Canvas<'a> {
    graph: &'a Graph,
    layout: &'a Layout,
    svg: String,
    /// For each node, whether an edge starts or ends at it.
    has_edges: Vec<bool>,
}

pub(super) fn draw(graph: &Graph, layout: &Layout, style: Option<&str>) -> String {
    let width = layout.size.0.max(text::title_width(&graph.title) + 32.0).ceil();
    let (height, name) = ((layout.size.1 + HEADING).ceil(), escape(&graph.title));
    let mut canvas = Canvas { graph, layout, svg: String::new(), has_edges: vec![false; graph.nodes.len()] };
    graph.edges.iter().flat_map(|edge| [edge.from.node, edge.to.node]).for_each(|node| canvas.has_edges[node] = true);
    canvas.put(format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" class="evtick-diagram" role="img" aria-label="{name}" width="{width}" height="{height}" viewBox="0 -{HEADING} {width} {height}" font-family="Helvetica, Arial, 'Liberation Sans', sans-serif" font-size="{NOTE_SIZE}">"#
    ));
    if let Some(style) = style {
        canvas.put(format!("<style>\n{style}</style>"));
        canvas
            .put(format!(r##"<rect class="paper" fill="#ffffff" y="-{HEADING}" width="{width}" height="{height}"/>"##));
    }
    canvas.title((16.0, -4.0), "start", &graph.title);
    (0..graph.nodes.len()).for_each(|node| canvas.node(node));
    graph.edges.iter().zip(&layout.routes).for_each(|(edge, route)| canvas.edge(edge, route));
    canvas.svg + "</svg>\n"
}

impl Canvas<'_> {
    fn put(&mut self, element: String) {
        self.svg.extend([&element, "\n"]);
    }

    fn group(&mut self, class: &str, tags: &Tags, tooltip: &str, draw: impl FnOnce(&mut Self)) {
        let tags: String = tags.iter().map(|(name, value)| format!(r#" data-{name}="{}""#, escape(value))).collect();
        let tooltip = if tooltip.is_empty() { String::new() } else { format!("<title>{}</title>", escape(tooltip)) };
        self.put(format!(r#"<g class="{class}"{tags}>{tooltip}"#));
        draw(self);
        self.put("</g>".into());
    }

    fn title(&mut self, (x, y): Point, anchor: &str, title: &str) {
        let title = text::shortened(title);
        self.put(format!(
            r#"<text {TITLE} x="{x:.1}" y="{y:.1}" font-size="{TITLE_SIZE}" text-anchor="{anchor}">{}</text>"#,
            escape(&title)
        ));
    }

    /// Lines of small text, the first with its top at `y`.
    fn notes(&mut self, (x, y): Point, anchor: &str, lines: &[String]) {
        for (row, line) in lines.iter().enumerate() {
            let baseline = y + NOTE_SIZE + LINE_HEIGHT * row as f64;
            self.put(format!(
                r#"<text {NOTE} x="{x:.1}" y="{baseline:.1}" text-anchor="{anchor}">{}</text>"#,
                escape(line)
            ));
        }
    }

    fn rectangle(&mut self, paint: &str, Frame { x, y, width, height }: Frame, radius: f64) {
        self.put(format!(
            r#"<rect {paint} x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{radius}"/>"#
        ));
    }

    fn circle(&mut self, paint: &str, (x, y): Point, radius: f64) {
        self.put(format!(r#"<circle {paint} cx="{x:.1}" cy="{y:.1}" r="{radius}"/>"#));
    }

    fn path(&mut self, paint: &str, points: &[Point], ending: &str) {
        let points: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1} {y:.1}")).collect();
        self.put(format!(r#"<path {paint} d="M{}{ending}"/>"#, points.join("L")));
    }

    fn node(&mut self, index: usize) {
        let (node, frame, caption) = (&self.graph.nodes[index], self.layout.nodes[index], self.layout.captions[index]);
        let (x, y) = frame.centre();
        self.group("node", &node.tags, &node.title, |canvas| {
            match node.shape {
                Shape::Rounded | Shape::Orthogonal | Shape::Part => canvas.labelled_box(index),
                Shape::Input | Shape::Output => {
                    let (left, right, top, bottom) = (frame.x, frame.x + frame.width, frame.y, frame.y + frame.height);
                    canvas.path(
                        CONTAINER,
                        &[(left, top), (right - 8.0, top), (right, y), (right - 8.0, bottom), (left, bottom)],
                        "Z",
                    );
                    canvas.title((x - 2.0, y + 4.5), "middle", &node.title);
                }
                Shape::Initial => canvas.circle(SOLID, (x, y), 7.0),
                Shape::Final => {
                    canvas.circle(BODY, (x, y), 12.0);
                    canvas.circle(SOLID, (x, y), 7.0);
                }
                Shape::FlowFinal => {
                    canvas.circle(BODY, (x, y), 12.0);
                    [-8.5, 8.5]
                        .into_iter()
                        .for_each(|slant| canvas.path(LINE, &[(x - 8.5, y - slant), (x + 8.5, y + slant)], ""));
                }
                Shape::History { is_deep } => {
                    canvas.circle(BODY, (x, y), 12.0);
                    canvas.title((x, y + 4.5), "middle", if is_deep { "H*" } else { "H" });
                }
                Shape::Bar => canvas.rectangle(SOLID, frame, 1.0),
                Shape::Diamond => canvas.path(BODY, &[(x - 14.0, y), (x, y - 14.0), (x + 14.0, y), (x, y + 14.0)], "Z"),
            }
            canvas.notes((caption.centre().0, caption.y), "middle", &layout::caption(node));
        });
    }

    /// The children of an orthogonal state from left to right, if they are plain regions that lie side by side.
    fn regions(&self, state: usize) -> Option<Vec<Frame>> {
        let node = Some(&self.graph.nodes[state]).filter(|node| node.shape == Shape::Orthogonal)?;
        let mut frames: Vec<Frame> = node.children.iter().map(|&child| self.layout.nodes[child]).collect();
        frames.sort_by(|left, right| left.x.total_cmp(&right.x));
        frames.windows(2).all(|pair| pair[0].x + pair[0].width < pair[1].x).then_some(frames)
    }

    fn labelled_box(&mut self, index: usize) {
        let (node, frame) = (&self.graph.nodes[index], self.layout.nodes[index]);
        let (right, header) = (frame.x + frame.width, frame.y + layout::header_height(node));
        let (is_part, holds_states) = (node.shape == Shape::Part, !node.children.is_empty());
        let is_in_orthogonal = node.parent.is_some_and(|parent| self.graph.nodes[parent].shape == Shape::Orthogonal);
        let is_divided = is_in_orthogonal
            && node.parent.is_some_and(|parent| self.graph.nodes.len() < 5000 && self.regions(parent).is_some());
        // A region has no outline of its own, unless a transition needs one to end at.
        let is_bare = is_divided && holds_states && !self.has_edges[index] && node.shape == Shape::Rounded;
        let radius = if is_part { 3.0 } else { 10.0 };
        if node.is_stack {
            self.rectangle(CONTAINER, Frame { x: frame.x + 5.0, y: frame.y - 5.0, ..frame }, radius);
        }
        if !is_bare {
            let dashes = if is_in_orthogonal && !is_divided { r#" stroke-dasharray="6 4""# } else { "" };
            self.rectangle(&format!("{}{dashes}", if holds_states { CONTAINER } else { BODY }), frame, radius);
        }
        let is_title_alone = node.notes.is_empty() && !holds_states && !is_part;
        let baseline = if is_title_alone { frame.centre().1 + 4.5 } else { frame.y + 19.0 };
        match holds_states {
            true => self.title((frame.x + INSET, baseline), "start", &node.title),
            false => self.title((frame.centre().0, baseline), "middle", &node.title),
        }
        if self.graph.notation == Notation::States && !is_bare {
            let rules = [(frame.y + TITLE_HEIGHT, !node.notes.is_empty()), (header, holds_states)];
            rules
                .iter()
                .filter(|rule| rule.1)
                .for_each(|&(y, _)| self.path(&format!(r#"{LINE} opacity="0.45""#), &[(frame.x, y), (right, y)], ""));
        }
        for pair in self.regions(index).unwrap_or_default().windows(2) {
            let x = (pair[0].x + pair[0].width + pair[1].x) / 2.0;
            self.path(&format!(r#"{LINE} stroke-dasharray="6 4""#), &[(x, header), (x, frame.y + frame.height)], "");
        }
        self.compartment(node, frame);
        (0..node.ports.len()).for_each(|port| self.port(node, port, frame));
    }

    fn compartment(&mut self, node: &Node, frame: Frame) {
        let (x, anchor, mut y) = match self.graph.notation {
            Notation::States => (frame.x + INSET, "start", frame.y + TITLE_HEIGHT + 5.0),
            _ => (frame.centre().0, "middle", frame.y + TITLE_HEIGHT - 4.0),
        };
        for (note, tags) in &node.notes {
            let lines = text::wrap(note);
            self.group("entry", tags, note, |canvas| canvas.notes((x, y), anchor, &lines));
            y += LINE_HEIGHT * lines.len() as f64;
        }
    }

    fn port(&mut self, node: &Node, index: usize, frame: Frame) {
        let (port, (right, down)) = (&node.ports[index], layout::port_centre(node, index, frame.width));
        let (x, y) = (frame.x + right, frame.y + down);
        self.group("port", &vec![("port", port.name.clone())], "", |canvas| {
            canvas.rectangle(
                CONTAINER,
                Frame { x: x - PORT_SIZE / 2.0, y: y - PORT_SIZE / 2.0, width: PORT_SIZE, height: PORT_SIZE },
                0.0,
            );
            let (x, anchor) = if port.is_input { (x + INSET, "start") } else { (x - INSET, "end") };
            canvas.notes((x, y - 7.5), anchor, &[text::shortened(&port.name)]);
        });
    }

    fn edge(&mut self, edge: &Edge, route: &Route) {
        let mut points = route.points.clone();
        points.dedup();
        self.meet_outline(&mut points, edge.from.node);
        points.reverse();
        self.meet_outline(&mut points, edge.to.node);
        let [(tip_x, tip_y), (from_x, from_y), ..] = points[..] else { return };
        let length = (tip_x - from_x).hypot(tip_y - from_y);
        let (along_x, along_y) = ((tip_x - from_x) / length, (tip_y - from_y) / length);
        let barb = |side: f64| (tip_x - 8.0 * along_x + side * along_y, tip_y - 8.0 * along_y - side * along_x);
        self.group("edge", &edge.tags, &edge.label, |canvas| {
            canvas.path(&format!(r#"{LINE} stroke-width="1.2" stroke-linejoin="round""#), &points, "");
            canvas.path(HEAD, &[(tip_x, tip_y), barb(3.5), barb(-3.5)], "Z");
            canvas.notes((route.label.0 + 2.0, route.label.1), "start", &text::wrap(&edge.label));
        });
    }

    /// The layout ends an edge at a node's square frame. This carries its first point on to a round or slanted outline.
    fn meet_outline(&self, points: &mut [Point], node: usize) {
        let ((centre_x, centre_y), radius) = (self.layout.nodes[node].centre(), self.layout.nodes[node].width / 2.0);
        let reach = |aside: f64| match self.graph.nodes[node].shape {
            Shape::Diamond => Some((radius - aside.abs()).max(0.0)),
            Shape::Initial | Shape::Final | Shape::FlowFinal | Shape::History { .. } => {
                Some((radius * radius - aside * aside).max(0.0).sqrt())
            }
            _ => None,
        };
        match points {
            [(x, y), (next_x, _), ..] if *x == *next_x => {
                *y = reach(*x - centre_x).map_or(*y, |reach| centre_y + reach.copysign(*y - centre_y))
            }
            [(x, y), (_, next_y), ..] if *y == *next_y => {
                *x = reach(*y - centre_y).map_or(*x, |reach| centre_x + reach.copysign(*x - centre_x))
            }
            _ => {}
        }
    }
}
