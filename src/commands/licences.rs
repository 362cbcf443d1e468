//! `evtick licences`.

use std::io::Write;

use crate::failure::Outcome;

/// The binary is often all that a user gets, so it carries the notices in itself.
const NOTICES: &str = include_str!("../../THIRD-PARTY-NOTICES.txt");

pub(crate) fn execute() -> Outcome {
    Ok(std::io::stdout().write_all(NOTICES.as_bytes())?)
}
