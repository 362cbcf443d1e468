//! The start of a class's constructor, which adds its ports.

use evtick_runtime::Direction;

use super::python::{Lines, commas, text};
use crate::export::catalogue::Entry;

pub(super) fn write_ports(entry: &Entry, lines: &mut Lines) {
    let names = |direction| commas(entry.model.interface().ports(direction).iter().map(|port| text(&port.name)));
    lines.line("super().__init__(name)");
    let ports = [("inputs", Direction::Input), ("outputs", Direction::Output)];
    let ports = ports.map(|(keyword, direction)| format!("{keyword}=[{}]", names(direction)));
    lines.call("add_ports", std::iter::once("self".into()).chain(ports).collect());
}
