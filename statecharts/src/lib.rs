//! W3C SCXML statecharts as DEVS atomic models.
//!
//! A [`Chart`] is compiled once. Each [`Model`](evtick_runtime::Model) made from it shares it, and an instance is
//! only its configuration, variables and timers.
//!
//! ```
//! use evtick_runtime::{Settings, Simulation, name};
//! use evtick_statecharts::{Chart, Environment};
//! use evtick_xml::Files;
//!
//! let files = Files::in_memory([("egg.scxml", r#"
//!     <scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">
//!       <datamodel><data id="minutes" expr="3"/></datamodel>
//!       <state id="boiling"><transition ev:after="60 * minutes" target="ready"/></state>
//!       <final id="ready"/>
//!     </scxml>"#)]);
//! let mut diagnostics = Vec::new();
//! let chart = Chart::compile(files.document("egg.scxml")?.root(), &Environment::new(files), &mut diagnostics);
//! let model = chart.expect("a sound chart").model(&[(name!("minutes"), 7.into())])?;
//! assert_eq!(Simulation::new(&model, Settings::default())?.run(drop)?.last, 420.0);
//! # Ok::<(), evtick_runtime::Diagnostic>(())
//! ```

mod adaptation;
mod algorithm;
mod automaton;
#[doc(hidden)]
pub mod behaviour;
mod chart;
mod content;
mod document;
mod environment;
mod events;
mod model;
mod read;
mod run;

pub use adaptation::{Adaptation, Assumption};
pub use chart::{Chart, Confluence, Delivery};
#[doc(hidden)]
pub use content::with_semicolons;
pub use content::{
    Action, ActionKind, Attribute, Block, Branch, Code, Compiled, Delay, Join, Measure, Payload, SendAction,
};
pub use document::{DataItem, Invoke, State, StateKind, Transition};
pub use environment::{Environment, PartSource};
pub use events::descriptor_matches;
