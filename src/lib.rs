//! Executable UML: statecharts, activities and DEVS models, coupled and run in exact simulated time.
//!
//! A [`Loader`] reads a document into a [`Model`], and a [`Simulation`] runs that and yields [`Record`]s. Models can
//! also be written in Rust, as an [`Atomic`], and coupled to the others with [`Model::coupled`].
//!
//! ```
//! use evtick::{Event, Files, Loader, Settings, Simulation};
//!
//! let kettle = r#"
//!     <scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">
//!       <state id="heating"><transition ev:after="90" target="boiling"/></state>
//!       <final id="boiling"/>
//!     </scxml>"#;
//! let loader = Loader::new(Files::in_memory([("kettle.scxml", kettle)]));
//! let model = loader.load("kettle.scxml", &[]).map_err(|mut errors| errors.remove(0))?;
//!
//! let mut story = Vec::new();
//! Simulation::new(&model, Settings::default())?.run(|record| {
//!     if let Event::Transition(transition) = record.event {
//!         story.push(format!("{} at {}", transition.states, record.time));
//!     }
//! })?;
//! assert_eq!(story, ["heating at 0", "boiling at 90"]);
//! # Ok::<(), evtick::Diagnostic>(())
//! ```
//!
//! The default features build the `evtick` command. With `default-features = false` the library needs neither the
//! command line nor the debugger's server. Diagrams and reports are in `evtick-views`.

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod commands;
#[cfg(feature = "cli")]
mod destination;
#[cfg(feature = "cli")]
mod diagnostics;
#[cfg(feature = "cli")]
mod failure;
#[cfg(feature = "cli")]
mod input_files;
#[cfg(feature = "cli")]
mod options;
#[cfg(feature = "cli")]
mod trace;

pub use evtick_experiments as experiments;
pub use evtick_import as import;
pub use evtick_models::{self as models, Loader};
pub use evtick_runtime::*;
pub use evtick_statecharts as statecharts;
pub use evtick_xml::Files;
