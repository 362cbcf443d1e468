//! What a chart needs from outside.

use std::fmt;
use std::sync::Arc;

use evtick_runtime::{Model, Name, Result, Value};
use evtick_xml::{Element, Files};

use crate::Adaptation;

/// Makes the models that `<ev:join>` adds, which may be of any kind.
pub trait PartSource: Send + Sync {
    /// The model that `join` names by its `src` or holds, with `arguments` for its parameters.
    fn part(&self, join: &Element, arguments: &[(Name, Value)]) -> Result<Model>;
}

/// The surroundings in which charts are compiled.
#[derive(Clone)]
#[non_exhaustive]
pub struct Environment {
    /// Where the files that a chart names are read from.
    pub files: Files,
    /// Whether to run on QuickJS even code that could be compiled natively.
    pub force_quickjs: bool,
    /// Without one, `<ev:join>` stops the run.
    pub parts: Option<Arc<dyn PartSource>>,
    /// How to take charts that were written for other programs.
    pub adaptation: Adaptation,
}

impl Environment {
    /// An environment that reads `files`.
    pub fn new(files: Files) -> Environment {
        Environment { files, force_quickjs: false, parts: None, adaptation: Adaptation::default() }
    }
}

impl fmt::Debug for Environment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Environment").field("force_quickjs", &self.force_quickjs).finish_non_exhaustive()
    }
}
