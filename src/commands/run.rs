//! `evtick run`.

use evtick_runtime::Diagnostic;

use crate::failure::Outcome;

#[derive(clap::Args)]
pub(crate) struct Args {}

pub(crate) fn execute(_args: Args) -> Outcome {
    Err(Diagnostic::error("this build has no `run` command").into())
}
