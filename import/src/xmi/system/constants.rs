//! The values that objects start with.

use crate::classes::Attribute;
use crate::program::{Program, Setting, Traffic};
use crate::report::Report;
use crate::uml::{Code, Type};
use crate::xmi::index::Index;

pub(super) fn constant(index: &Index, code: &Code, of: &Type, report: &mut Report) -> String {
    Program::new(&Setting::alone(index.classes(), &Traffic::default()), report).constant(code, of)
}

pub(super) fn initial_value(index: &Index, attribute: &Attribute, report: &mut Report) -> String {
    let is_made = attribute.default.as_ref().is_some_and(|it| it.text.starts_with("new "));
    let plain = Attribute { default: attribute.default.clone().filter(|_| !is_made), ..attribute.clone() };
    Program::new(&Setting::alone(index.classes(), &Traffic::default()), report).initial_value(&plain, 0)
}
