//! Reads the position of an element, in whichever editor's notation it has one.

use std::collections::HashMap;

use evtick_runtime::Place;
use evtick_xml::{Document, Element, LAYOUT_NAMESPACE, layout_numbers};

use super::scxml_editor;
use crate::diagram::geometry::Point;
use crate::diagram::graph::{Edge, Node, Saved};

const QT_NAMESPACE: &str = "http://www.qt.io/2015/02/scxml-ext";
/// How scxmlgui's comments start.
const SCXMLGUI_MARK: &str = "node-size-and-position";
/// A number past this is no position on anyone's screen.
const FARTHEST: f64 = 100_000.0;
const MOST_BENDS: usize = 100;

/// What is needed from a whole document to read the positions of its elements.
pub(crate) struct Positions {
    /// ScxmlEditor's, by the id of the state.
    by_id: HashMap<String, [f64; 4]>,
}

impl Positions {
    pub(crate) fn of(root: &Element) -> Positions {
        Positions { by_id: scxml_editor::read(root.place().source().text()).unwrap_or_default() }
    }

    /// Gives a node the position of its element, and folds it if that says so. Our own position comes first.
    pub(crate) fn apply(&self, element: &Element, node: &mut Node) {
        let ours = layout_numbers(element, "at").and_then(|numbers| match numbers[..] {
            [x, y] => saved([x, y, 0.0, 0.0], true),
            [x, y, width, height] => saved([x, y, width, height], true),
            _ => None,
        });
        let by_id = || self.by_id.get(element.value("id")?).copied();
        node.saved = ours.or_else(|| saved(qt(element).or_else(|| scxmlgui(element)).or_else(by_id)?, false));
        node.is_folded = element.attribute_in(LAYOUT_NAMESPACE, "folded").is_some_and(|it| it.value() == "true");
    }
}

/// Gives an edge the bends and the label's place that its element has.
pub(crate) fn apply_to_edge(element: &Element, edge: &mut Edge) {
    let points = |name: &str| -> Option<Vec<Point>> {
        let numbers = layout_numbers(element, name).filter(|numbers| numbers.len() % 2 == 0)?;
        numbers.chunks(2).take(MOST_BENDS).map(|pair| pixels(pair[0]).zip(pixels(pair[1]))).collect()
    };
    edge.via = points("via").unwrap_or_default();
    edge.label_at = points("label").and_then(|points| points.first().copied());
}

/// The elements of a loaded model's document, by their places. Loading keeps no element, so the text is read again.
pub(in crate::diagram) struct Elements {
    pub(in crate::diagram) root: Element,
    pub(in crate::diagram) positions: Positions,
    by_start: HashMap<usize, Element>,
}

impl Elements {
    /// `None` if the document that has its root at `root` holds no positions.
    pub(in crate::diagram) fn of(root: &Place) -> Option<Elements> {
        let marks = [LAYOUT_NAMESPACE, QT_NAMESPACE, SCXMLGUI_MARK, scxml_editor::MARK];
        marks.iter().find(|mark| root.source().text().contains(*mark))?;
        let top = Document::parse(root.source()).ok()?.root().clone();
        let all = [top.clone()].into_iter().chain(top.descendants());
        let by_start: HashMap<usize, Element> = all.map(|element| (element.place().bytes().start, element)).collect();
        Some(Elements { root: by_start.get(&root.bytes().start)?.clone(), positions: Positions::of(&top), by_start })
    }

    pub(in crate::diagram) fn at(&self, place: &Place) -> Option<&Element> {
        self.by_start.get(&place.bytes().start).filter(|_| place.source().name() == self.root.file())
    }
}

fn pixels(number: f64) -> Option<i32> {
    (number.abs() <= FARTHEST).then_some(number.round() as i32)
}

fn saved(numbers: [f64; 4], is_ours: bool) -> Option<Saved> {
    let [x, y, width, height] = numbers.map(pixels);
    Some(Saved { x: x?, y: y?, width: width?.max(0), height: height?.max(0), is_ours })
}

/// Qt Creator writes the state's origin as seen from its parent's origin, and then its box as seen from its own.
fn qt(element: &Element) -> Option<[f64; 4]> {
    let geometry = |element: &Element| -> Option<[f64; 6]> {
        let info = element.children().find(|it| it.namespace() == QT_NAMESPACE && it.name() == "editorinfo")?;
        let numbers = info.value("geometry")?.split(';').map(|number| number.trim().parse().ok());
        numbers.collect::<Option<Vec<f64>>>()?.try_into().ok()
    };
    let [x, y, left, top, width, height] = geometry(element)?;
    let [_, _, parent_left, parent_top, ..] = element.parent().and_then(|parent| geometry(&parent)).unwrap_or_default();
    Some([x + left - parent_left, y + top - parent_top, width, height])
}

/// scxmlgui writes a comment such as `node-size-and-position x=20 y=50 w=75 h=75` right after the start tag.
fn scxmlgui(element: &Element) -> Option<[f64; 4]> {
    let (text, tag) = (element.place().source().text(), element.place().bytes());
    let comment = text.get(tag.end..)?.trim_start().strip_prefix("<!--")?.trim_start().strip_prefix(SCXMLGUI_MARK)?;
    let mut words = comment.split_once("-->")?.0.split_whitespace();
    // The decimal mark is that of the writer's language.
    let [x, y, width, height] =
        ["x=", "y=", "w=", "h="].map(|name| words.next()?.strip_prefix(name)?.replace(',', ".").parse().ok());
    Some([x?, y?, width?, height?])
}
