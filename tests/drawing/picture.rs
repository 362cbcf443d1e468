//! The geometry of a diagram, read back from its SVG.

use evtick::Source;
use evtick_xml::{Document, Element};

pub(crate) type Point = [f64; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rectangle {
    pub(crate) near: Point,
    pub(crate) far: Point,
}

impl Rectangle {
    pub(crate) fn spanning(a: Point, b: Point) -> Rectangle {
        Rectangle { near: [a[0].min(b[0]), a[1].min(b[1])], far: [a[0].max(b[0]), a[1].max(b[1])] }
    }

    pub(crate) fn size(&self) -> Point {
        [self.far[0] - self.near[0], self.far[1] - self.near[1]]
    }

    pub(crate) fn grown(&self, by: f64) -> Rectangle {
        Rectangle { near: self.near.map(|at| at - by), far: self.far.map(|at| at + by) }
    }

    pub(crate) fn holds(&self, inner: &Rectangle) -> bool {
        (0..2).all(|axis| self.near[axis] <= inner.near[axis] && inner.far[axis] <= self.far[axis])
    }

    /// Touching is not meeting.
    pub(crate) fn meets(&self, other: &Rectangle) -> bool {
        (0..2).all(|axis| self.near[axis] < other.far[axis] && other.near[axis] < self.far[axis])
    }

    pub(crate) fn has_on_outline(&self, point: Point) -> bool {
        let point = Rectangle::spanning(point, point);
        self.grown(1.0).holds(&point) && !self.grown(-1.0).meets(&point)
    }
}

#[derive(Debug)]
pub(crate) struct Node {
    /// That of its state, part or port. An initial dot and a fork have none.
    pub(crate) name: Option<String>,
    pub(crate) outline: Rectangle,
    pub(crate) is_box: bool,
    pub(crate) is_folded: bool,
    pub(crate) texts: Vec<Rectangle>,
}

#[derive(Debug)]
pub(crate) struct Edge {
    pub(crate) transition: Option<usize>,
    pub(crate) points: Vec<Point>,
    pub(crate) texts: Vec<Rectangle>,
    /// Its label as it is shown.
    pub(crate) label: String,
}

impl Edge {
    pub(crate) fn segments(&self) -> impl Iterator<Item = Rectangle> {
        self.points.windows(2).map(|pair| Rectangle::spanning(pair[0], pair[1]))
    }

    pub(crate) fn runs_along(&self, other: &Edge) -> bool {
        let share = |a: &Rectangle, b: &Rectangle, axis: usize| {
            let is_level = [a.far, b.near, b.far].iter().all(|point| point[1 - axis] == a.near[1 - axis]);
            is_level && a.near[axis].max(b.near[axis]) < a.far[axis].min(b.far[axis])
        };
        self.segments().any(|a| other.segments().any(|b| share(&a, &b, 0) || share(&a, &b, 1)))
    }

    pub(crate) fn ends(&self) -> [Point; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }
}

#[derive(Debug)]
pub(crate) struct Picture {
    pub(crate) page: Rectangle,
    pub(crate) nodes: Vec<Node>,
    pub(crate) edges: Vec<Edge>,
}

fn number(element: &Element, name: &str) -> f64 {
    element.value(name).unwrap().parse().unwrap()
}

fn points(text: &str) -> Vec<Point> {
    let numbers: Vec<f64> = text.split(['M', 'L', 'Z', ' ']).filter_map(|word| word.parse().ok()).collect();
    numbers.chunks(2).map(|pair| [pair[0], pair[1]]).collect()
}

fn outline(shape: &Element) -> Rectangle {
    match shape.name() {
        "rect" => {
            let near = [number(shape, "x"), number(shape, "y")];
            Rectangle { near, far: [near[0] + number(shape, "width"), near[1] + number(shape, "height")] }
        }
        "circle" => {
            let centre = [number(shape, "cx"), number(shape, "cy")];
            Rectangle::spanning(centre, centre).grown(number(shape, "r"))
        }
        _ => {
            let corners = points(shape.value("d").unwrap());
            let extreme =
                |pick: fn(f64, f64) -> f64| [0, 1].map(|axis| corners.iter().map(|it| it[axis]).reduce(pick).unwrap());
            Rectangle { near: extreme(f64::min), far: extreme(f64::max) }
        }
    }
}

/// Each line of text in a group, from its ascenders to its descenders.
fn texts(group: &Element) -> Vec<Rectangle> {
    let line = |text: Element| {
        let (width, size) =
            (number(&text, "textLength"), text.value("font-size").map_or(11.0, |it| it.parse().unwrap()));
        let share = ["start", "middle", "end"].iter().position(|&it| Some(it) == text.value("text-anchor")).unwrap();
        let (left, baseline) = (number(&text, "x") - width * share as f64 / 2.0, number(&text, "y"));
        Rectangle { near: [left, baseline - 0.8 * size], far: [left + width, baseline + 0.2 * size] }
    };
    group.descendants().filter(|it| it.name() == "text").map(line).collect()
}

impl Picture {
    pub(crate) fn of(svg: &str) -> Picture {
        let document = Document::parse(&Source::new("picture.svg", svg)).unwrap();
        let [near, size] = points(document.root().value("viewBox").unwrap())[..] else { panic!("no viewBox") };
        let page = Rectangle { near, far: [near[0] + size[0], near[1] + size[1]] };
        let mut picture = Picture { page, nodes: Vec::new(), edges: Vec::new() };
        for group in document.root().children().filter(|it| it.name() == "g") {
            // The first of a stack's two boxes lies behind.
            let shape = group
                .children()
                .nth(
                    usize::from(group.children().any(|it| it.name() == "title"))
                        + usize::from(group.value("data-count").is_some()),
                )
                .unwrap();
            if group.value("class") == Some("edge") {
                let lines: Vec<String> =
                    group.children().filter(|it| it.name() == "text").map(|it| it.text()).collect();
                picture.edges.push(Edge {
                    transition: group.value("data-transition").map(|number| number.parse().unwrap()),
                    points: points(shape.value("d").unwrap()),
                    texts: texts(&group),
                    label: lines.join(" "),
                });
            } else {
                picture.nodes.push(Node {
                    name: ["data-state", "data-part", "data-port"]
                        .iter()
                        .find_map(|it| group.value(it))
                        .map(Into::into),
                    outline: outline(&shape),
                    is_box: shape.name() == "rect" && shape.value("class") != Some("solid"),
                    is_folded: group.value("class") == Some("node folded"),
                    texts: texts(&group),
                });
            }
        }
        picture
    }

    pub(crate) fn node(&self, name: &str) -> &Node {
        self.nodes.iter().find(|node| node.name.as_deref() == Some(name)).unwrap_or_else(|| panic!("no `{name}`"))
    }

    pub(crate) fn names(&self) -> Vec<&str> {
        self.nodes.iter().filter_map(|node| node.name.as_deref()).collect()
    }

    /// The left, top, width and height of a node.
    pub(crate) fn frame(&self, name: &str) -> [f64; 4] {
        let outline = self.node(name).outline;
        [outline.near[0], outline.near[1], outline.size()[0], outline.size()[1]]
    }

    /// The names of the nodes that each edge joins, if both have one. Ports stand out a little.
    pub(crate) fn joins(&self) -> Vec<[&str; 2]> {
        let at = |point: Point| {
            let mut nodes = self.nodes.iter().rev();
            nodes
                .find(|node| [0.0, 2.0, 4.0].iter().any(|&by| node.outline.grown(by).has_on_outline(point)))?
                .name
                .as_deref()
        };
        self.edges.iter().filter_map(|edge| Some([at(edge.ends()[0])?, at(edge.ends()[1])?])).collect()
    }
}
