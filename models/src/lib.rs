//! Coupled, formal and activity documents, and the built-in library.
//!
//! A [`Loader`] turns a document of any kind, with all that it names, into a [`Model`](evtick_runtime::Model).
//!
//! ```
//! use evtick_models::Loader;
//! use evtick_runtime::{Settings, Simulation, name};
//! use evtick_xml::Files;
//!
//! let line = r#"
//!     <activity xmlns="urn:evtick:1" name="Line">
//!       <param name="minutes" value="1"/>
//!       <initial name="start"/>
//!       <action name="work" time="60 * minutes"/>
//!       <flow from="start" to="work"/>
//!     </activity>"#;
//! let loader = Loader::new(Files::in_memory([("line.xml", line)]));
//! let model = loader.load("line.xml", &[(name!("minutes"), 3.into())]).map_err(|mut errors| errors.remove(0))?;
//! let summary = Simulation::new(&model, Settings::default())?.run(drop)?;
//! assert_eq!(summary.last, 180.0);
//! # Ok::<(), evtick_runtime::Diagnostic>(())
//! ```

pub mod check;
pub mod export;
mod loader;
mod notations;
mod problems;

pub use loader::Loader;
// For evtick's own editor.
#[doc(hidden)]
pub use loader::library;
pub use notations::composite::CoupledDocument;
// For evtick's own diagrams. It changes with them.
#[doc(hidden)]
pub use notations::xml_devs::Table as XmlDevsTable;
pub use notations::{activity, formal};
