//! `evtick check`.

use evtick_runtime::Diagnostic;

use crate::failure::Outcome;

#[derive(clap::Args)]
pub(crate) struct Args {}

pub(crate) fn execute(_args: Args, _is_verbose: bool) -> Outcome {
    Err(Diagnostic::error("this build has no `check` command").into())
}
