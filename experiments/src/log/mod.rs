//! Logs, and their replay.
//!
//! A log holds what it takes to run a model again: its sources, the settings and every input. It holds no records,
//! only digests of them. A [`Recorder`] writes one, a [`Log`] reads one, and a [`Replay`] runs it and checks it.
//!
//! ```
//! use evtick_experiments::Setup;
//! use evtick_experiments::log::{Ending, Log, Recorder, Replay};
//! use evtick_runtime::Recording;
//! use evtick_xml::Files;
//!
//! let chart = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">
//!   <state id="waiting"><transition ev:after="rand.exponential(5)" target="done"/></state>
//!   <final id="done"/>
//! </scxml>"#;
//! let mut setup = Setup::new(Files::in_memory([("wait.scxml", chart)]), "wait.scxml");
//! setup.settings.digest = true;
//!
//! let mut simulation = setup.simulation().unwrap();
//! let mut recorder = Recorder::new(Vec::new(), "wait.evlog", &setup)?;
//! let summary = simulation.run(drop)?;
//! let bytes = recorder.finish(&simulation, Ending::Finished)?;
//!
//! let log = Log::read(&bytes[..], "wait.evlog")?;
//! let mut replay = Replay::new(&log, Recording::default(), None).unwrap();
//! assert_eq!(replay.run(drop).unwrap(), summary);
//! # Ok::<(), evtick_runtime::Diagnostic>(())
//! ```

mod blocks;
mod bytes;
mod comparison;
mod entry;
mod mark;
mod reader;
mod recorder;
mod replay;
pub(crate) mod snapshot;
#[cfg(test)]
mod tests;

pub use comparison::{Comparison, Difference};
pub use entry::Ending;
pub use reader::Log;
pub use recorder::Recorder;
pub use replay::{Replay, ReplayError};
