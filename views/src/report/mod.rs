//! Reports of runs and experiments, each one self-contained HTML page.
//!
//! ```
//! use evtick_experiments::Setup;
//! use evtick_views::report::{ReportOptions, RunReport};
//!
//! let mut setup = Setup::new(evtick_xml::Files::on_disk(), "lib:generator");
//! setup.settings.until = Some(setup.settings.resolution.time(60.0)?);
//! setup.settings.recording = RunReport::recording();
//! let mut simulation = setup.simulation().expect("a valid model");
//! let mut report = RunReport::new(&simulation, &ReportOptions::default());
//! while simulation.step()? {
//!     for record in simulation.records().collect::<Vec<_>>() {
//!         report.read(&record, &simulation);
//!     }
//! }
//! assert!(report.into_html(&setup, &simulation, None)?.starts_with("<!doctype html>"));
//! # Ok::<(), evtick_runtime::Diagnostic>(())
//! ```

mod buckets;
mod budget;
mod cast;
mod census;
mod charts;
mod curve;
mod detail;
mod experiment;
mod figures;
mod lane;
mod page;
mod plots;
mod run;
mod series;
mod sheets;

pub(crate) use cast::outwards;
pub use experiment::experiment_html;
pub use run::{ReportOptions, RunReport};
