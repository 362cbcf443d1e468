//! The models that charts add while they run.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use evtick_runtime::{Model, Name, Result, Value};
use evtick_statecharts::PartSource;
use evtick_xml::{Element, Files};

use super::assemble;
use super::template::Templates;
use crate::notations::composite::{Argument, Origin, Role};

struct Joins {
    files: Files,
    force_quickjs: bool,
    /// Templates of its own: those that held the chart that holds this would never be freed.
    templates: OnceLock<Mutex<Templates>>,
}

/// Templates, none compiled yet, whose charts can add parts.
pub(super) fn new_templates(files: &Files, force_quickjs: bool) -> Mutex<Templates> {
    let joins = Joins { files: files.clone(), force_quickjs, templates: OnceLock::new() };
    Mutex::new(Templates::new(files.clone(), force_quickjs, Arc::new(joins)))
}

impl PartSource for Joins {
    fn part(&self, join: &Element, arguments: &[(Name, Value)]) -> Result<Model> {
        let templates = self.templates.get_or_init(|| new_templates(&self.files, self.force_quickjs));
        let argument = |(name, value): &(Name, Value)| Argument {
            name: *name,
            value: value.clone(),
            place: Some(join.place().clone()),
        };
        let arguments = arguments.iter().map(argument).collect();
        let mut templates = templates.lock().unwrap_or_else(PoisonError::into_inner);
        assemble::assemble(&mut templates, &Origin::of_join(join)?, arguments, Role::Part, None)
            .map_err(assemble::first_error)
    }
}
