//! The models that charts add while they run.

use std::sync::OnceLock;

use evtick_runtime::{Model, Name, Result, Value};
use evtick_statecharts::PartSource;
use evtick_xml::{Element, Files};

use super::{Argument, Loader, Origin, Role, assemble};

pub(super) struct Joins {
    files: Files,
    force_quickjs: bool,
    /// A loader of its own: one that held the chart that holds this would never be freed.
    loader: OnceLock<Loader>,
}

impl Joins {
    pub(super) fn new(files: Files, force_quickjs: bool) -> Joins {
        Joins { files, force_quickjs, loader: OnceLock::new() }
    }
}

impl PartSource for Joins {
    fn part(&self, join: &Element, arguments: &[(Name, Value)]) -> Result<Model> {
        let loader = self.loader.get_or_init(|| Loader::with_options(self.files.clone(), self.force_quickjs));
        let argument = |(name, value): &(Name, Value)| Argument {
            name: *name,
            value: value.clone(),
            place: Some(join.place().clone()),
        };
        let arguments = arguments.iter().map(argument).collect();
        assemble::assemble(&mut loader.templates(), &Origin::of_join(join)?, arguments, Role::Part, None)
            .map_err(assemble::first_error)
    }
}
