//! Draws a graph that has been laid out.
//!
//! Each shape has its light colours as attributes, for viewers that know no CSS, and a class for those that do.

use evtick_xml::escape;

use super::geometry::{Frame, GRID, Point};
use super::graph::{Anchor, Edge, Graph, Node, Notation, Shape, Tags};
use super::layout::{self, Align, INSET, Layout, PORT_SIZE, Route, TITLE_HEIGHT};
use super::text::{self, Font, LINE_HEIGHT};

const BODY: &str = r##"class="body" fill="#eef3fb" stroke="#64748b""##;
const CONTAINER: &str = r##"class="container" fill="#fafbfd" stroke="#64748b""##;
const SOLID: &str = r##"class="solid" fill="#1e293b""##;
const LINE: &str = r##"class="line" fill="none" stroke="#64748b""##;
const HEAD: &str = r##"class="head" fill="#64748b""##;
const TITLE: &str = r##"class="title" fill="#1e293b" font-weight="bold""##;
const NOTE: &str = r##"class="note" fill="#526176""##;

const UNSEEN: &str = r#"fill="none" pointer-events="all""#;
const DASHES: &str = r#"stroke-dasharray="6 4""#;

/// The room for the diagram's name.
const HEADING: i32 = 20;
const RING_RADIUS: i32 = 11;
const DOT_RADIUS: i32 = 7;
const DIAMOND_RADIUS: i32 = 13;
const BAR_THICKNESS: i32 = 6;

struct Canvas<'a> {
    graph: &'a Graph,
    layout: &'a Layout,
    svg: String,
    /// For each node, whether an edge starts or ends at it.
    has_edges: Vec<bool>,
    /// For each node, whether lines part its regions.
    is_divided: Vec<bool>,
}

pub(crate) fn draw(graph: &Graph, layout: &Layout, style: Option<&str>) -> String {
    let Frame { x, y, width, height } = layout.bounds;
    let (y, height) = (y - HEADING, height + HEADING);
    let (width, name) = (width.max(Font::Title.room(&text::shortened(&graph.title)) + 40), escape(&graph.title));
    let none = vec![false; graph.nodes.len()];
    let mut canvas = Canvas { graph, layout, svg: String::new(), has_edges: none.clone(), is_divided: none };
    graph.edges.iter().flat_map(|edge| [edge.from.node, edge.to.node]).for_each(|node| canvas.has_edges[node] = true);
    canvas.put(format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" class="evtick-diagram" role="img" aria-label="{name}" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}" font-family="Helvetica, Arial, 'Liberation Sans', sans-serif" font-size="{}">"#,
        Font::Note.size()
    ));
    if let Some(style) = style {
        canvas.put(format!("<style>\n{style}</style>"));
        canvas.put(format!(
            r##"<rect class="paper" fill="#ffffff" x="{x}" y="{y}" width="{width}" height="{height}"/>"##
        ));
    }
    canvas.title((x + 20, y + 24), Align::Left, &graph.title);
    // Buttons are for pages, where something happens when one is pressed.
    (0..graph.nodes.len()).for_each(|node| canvas.node(node, style.is_none()));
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

    fn text(&mut self, font: Font, (x, y): Point, align: Align, line: &str) {
        let paint = if font == Font::Title { format!(r#"{TITLE} font-size="{}""#, font.size()) } else { NOTE.into() };
        let anchor = match align {
            Align::Left => "start",
            Align::Middle => "middle",
            Align::Right => "end",
        };
        self.put(format!(
            r#"<text {paint} x="{x}" y="{y}" text-anchor="{anchor}" textLength="{}" lengthAdjust="spacingAndGlyphs">{}</text>"#,
            font.length(line),
            escape(line)
        ));
    }

    fn title(&mut self, baseline: Point, align: Align, title: &str) {
        self.text(Font::Title, baseline, align, &text::shortened(title));
    }

    /// Lines of small text, from the top of `frame`.
    fn notes(&mut self, frame: Frame, align: Align, lines: &[String]) {
        let x = match align {
            Align::Left => frame.x,
            Align::Middle => frame.centre().0,
            Align::Right => frame.right(),
        };
        for (line, row) in lines.iter().zip(1..) {
            self.text(Font::Note, (x, frame.y + LINE_HEIGHT * row - 3), align, line);
        }
    }

    fn rectangle(&mut self, paint: &str, Frame { x, y, width, height }: Frame, radius: i32) {
        self.put(format!(r#"<rect {paint} x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}"/>"#));
    }

    fn circle(&mut self, paint: &str, (x, y): Point, radius: i32) {
        self.put(format!(r#"<circle {paint} cx="{x}" cy="{y}" r="{radius}"/>"#));
    }

    fn path(&mut self, paint: &str, points: &[Point], ending: &str) {
        let points: Vec<String> = points.iter().map(|(x, y)| format!("{x} {y}")).collect();
        self.put(format!(r#"<path {paint} d="M{}{ending}"/>"#, points.join("L")));
    }

    fn node(&mut self, index: usize, has_buttons: bool) {
        let (node, frame, caption) = (&self.graph.nodes[index], self.layout.nodes[index], self.layout.captions[index]);
        let (x, y) = frame.centre();
        self.group(if node.is_folded { "node folded" } else { "node" }, &node.tags, &node.title, |canvas| {
            match node.shape {
                Shape::Rounded | Shape::Orthogonal | Shape::Part => canvas.labelled_box(index),
                Shape::Input | Shape::Output => {
                    let (left, right, top, bottom) = (frame.x, frame.right(), frame.y - 2, frame.bottom() + 2);
                    canvas.path(
                        CONTAINER,
                        &[(left, top), (right - 8, top), (right, y), (right - 8, bottom), (left, bottom)],
                        "Z",
                    );
                    canvas.title((x - 2, y + 4), Align::Middle, &node.title);
                }
                Shape::Initial => canvas.circle(SOLID, (x, y), DOT_RADIUS),
                Shape::Final => {
                    canvas.circle(BODY, (x, y), RING_RADIUS);
                    canvas.circle(SOLID, (x, y), DOT_RADIUS);
                }
                Shape::FlowFinal => {
                    canvas.circle(BODY, (x, y), RING_RADIUS);
                    [-8, 8]
                        .into_iter()
                        .for_each(|slant| canvas.path(LINE, &[(x - 8, y - slant), (x + 8, y + slant)], ""));
                }
                Shape::History { is_deep } => {
                    canvas.circle(BODY, (x, y), RING_RADIUS);
                    canvas.title((x, y + 5), Align::Middle, if is_deep { "H*" } else { "H" });
                }
                Shape::Bar => {
                    let size = if frame.width > frame.height {
                        (frame.width, BAR_THICKNESS)
                    } else {
                        (BAR_THICKNESS, frame.height)
                    };
                    canvas.rectangle(SOLID, Frame::around((x, y), size), 1);
                }
                Shape::Diamond => {
                    let reach = DIAMOND_RADIUS;
                    canvas.path(BODY, &[(x - reach, y), (x, y - reach), (x + reach, y), (x, y + reach)], "Z");
                }
            }
            canvas.notes(caption.0, caption.1, &layout::caption(node));
            if node.is_folded || (has_buttons && node.is_composite()) {
                canvas.fold_button(layout::fold_button(frame), node.is_folded);
            }
        });
    }

    fn fold_button(&mut self, frame: Frame, is_folded: bool) {
        let (x, y) = frame.centre();
        self.group("fold", &Vec::new(), "", |canvas| {
            canvas.rectangle(&format!(r#"{LINE} pointer-events="all" opacity="0.6""#), frame, 3);
            canvas.path(
                LINE,
                &[(x - 4, y), (x + 4, y)],
                &if is_folded { format!("M{x} {}L{x} {}", y - 4, y + 4) } else { String::new() },
            );
        });
    }

    fn labelled_box(&mut self, index: usize) {
        let (node, frame) = (&self.graph.nodes[index], self.layout.nodes[index]);
        let header = frame.y + layout::header_height(node);
        let (is_part, holds_states) = (node.shape == Shape::Part, !node.children.is_empty());
        let orthogonal = node.parent.filter(|&parent| self.graph.nodes[parent].shape == Shape::Orthogonal);
        let is_divided = orthogonal.is_some_and(|parent| self.is_divided[parent]);
        // A region has no outline of its own, unless a transition needs one to end at.
        let is_bare = is_divided && holds_states && !self.has_edges[index] && node.shape == Shape::Rounded;
        let radius = if is_part { 3 } else { 10 };
        if node.is_stack {
            self.rectangle(CONTAINER, frame.moved((5, -5)), radius);
        }
        let dashes = if orthogonal.is_some() && !is_divided { DASHES } else { "" };
        match is_bare {
            true => self.rectangle(&format!(r#"class="region" {UNSEEN}"#), frame, radius),
            false => self.rectangle(
                format!("{} {dashes}", if holds_states { CONTAINER } else { BODY }).trim_end(),
                frame,
                radius,
            ),
        }
        let is_title_alone = node.notes.is_empty() && !node.is_composite() && !is_part;
        let baseline = if is_title_alone { frame.centre().1 + 5 } else { frame.y + 20 };
        match node.is_composite() {
            true => self.title((frame.x + INSET, baseline), Align::Left, &node.title),
            false => self.title((frame.centre().0, baseline), Align::Middle, &node.title),
        }
        let has_notes = !node.notes.is_empty() && self.graph.notation == Notation::States;
        for (y, is_ruled) in [(frame.y + TITLE_HEIGHT, has_notes), (header, holds_states)] {
            if is_ruled && !is_bare {
                self.path(&format!(r#"{LINE} opacity="0.45""#), &[(frame.x, y), (frame.right(), y)], "");
            }
        }
        if node.shape == Shape::Orthogonal {
            self.divide(index, Frame::between((frame.x, header), (frame.right(), frame.bottom())));
        }
        self.compartment(node, frame);
        (0..node.ports.len()).for_each(|port| self.port(node, port, frame));
    }

    fn divide(&mut self, state: usize, room: Frame) {
        let regions = self.graph.nodes[state].children.iter().filter(|&&child| self.graph.nodes[child].is_box());
        let lines = layout::dividers(room, regions.map(|&region| self.layout.nodes[region]).collect());
        let labels: Vec<Frame> =
            self.layout.routes.iter().map(|it| it.label).filter(|it| it.is_nearer_than(0, &room)).collect();
        let strikes_label =
            |line: &[Point; 2]| labels.iter().any(|it| it.is_nearer_than(0, &Frame::between(line[0], line[1])));
        if let Some(lines) = lines.filter(|lines| !lines.iter().any(strikes_label)) {
            self.is_divided[state] = true;
            lines.iter().for_each(|line| self.path(&format!("{LINE} {DASHES}"), line, ""));
        }
    }

    fn compartment(&mut self, node: &Node, frame: Frame) {
        let (align, top) = match (self.graph.notation, node.shape) {
            (Notation::States, _) => (Align::Left, TITLE_HEIGHT + 4),
            _ if node.is_composite() => (Align::Left, TITLE_HEIGHT),
            _ => (Align::Middle, TITLE_HEIGHT - 4),
        };
        let mut room = frame.grown(-INSET).moved((0, top - INSET));
        for (note, tags) in &node.notes {
            let lines = text::wrap_entry(note, !node.children.is_empty());
            self.group("entry", tags, note, |canvas| canvas.notes(room, align, &lines));
            room.y += LINE_HEIGHT * lines.len() as i32;
        }
    }

    fn port(&mut self, node: &Node, index: usize, frame: Frame) {
        let (port, (right, down)) = (&node.ports[index], layout::port_centre(node, index, frame.width));
        let (x, y) = (frame.x + right, frame.y + down);
        self.group("port", &vec![("port", port.name.clone())], "", |canvas| {
            canvas.rectangle(CONTAINER, Frame::around((x, y), (PORT_SIZE, PORT_SIZE)), 0);
            let (x, align) = if port.is_input { (x + INSET, Align::Left) } else { (x - INSET, Align::Right) };
            canvas.text(Font::Note, (x, y + 4), align, &text::shortened(&port.name));
        });
    }

    fn edge(&mut self, edge: &Edge, route: &Route) {
        let mut points = route.points.clone();
        for end in [edge.from, edge.to] {
            // The layout ends an edge at a node's frame. This carries it on to the outline.
            if let [first, second, ..] = points[..] {
                let (step, depth) = (step_between(second, first), self.depth_of_outline(end));
                points[0] = (first.0 + depth * step.0, first.1 + depth * step.1);
            }
            points.reverse();
        }
        let [.., before, (x, y)] = points[..] else { return };
        let along = step_between(before, (x, y));
        let barb = |side: i32| (x - 8 * along.0 + side * along.1, y - 8 * along.1 - side * along.0);
        self.group("edge", &edge.tags, &edge.label, |canvas| {
            canvas.path(&format!(r#"{LINE} stroke-width="1.2" stroke-linejoin="round""#), &points, "");
            canvas.path(HEAD, &[(x, y), barb(4), barb(-4)], "Z");
            canvas.notes(route.label, route.align, &route.lines);
        });
    }

    /// How far inside its frame the outline is that an edge meets.
    fn depth_of_outline(&self, end: Anchor) -> i32 {
        match self.graph.nodes[end.node].shape {
            _ if end.port.is_some() => -PORT_SIZE / 2,
            Shape::Initial => GRID - DOT_RADIUS,
            Shape::Final | Shape::FlowFinal | Shape::History { .. } => GRID - RING_RADIUS,
            Shape::Diamond => GRID - DIAMOND_RADIUS,
            Shape::Bar => GRID - BAR_THICKNESS / 2,
            _ => 0,
        }
    }
}

fn step_between(from: Point, to: Point) -> Point {
    ((to.0 - from.0).signum(), (to.1 - from.1).signum())
}
