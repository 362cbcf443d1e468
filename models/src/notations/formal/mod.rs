//! Formal atomic models: the tuple ⟨X, Y, S, δext, δint, δcon, λ, ta⟩, written down as an `<atomic>` document.
//!
//! ```
//! use evtick_models::formal::FormalAtomic;
//! use evtick_runtime::{Settings, Simulation, Source};
//! use evtick_xml::Document;
//!
//! let text = r#"<atomic xmlns="urn:evtick:1" name="Fuse">
//!   <param name="length" value="1"/>
//!   <var name="sigma" value="length"/>
//!   <internal><case><next var="sigma" value="Infinity"/></case></internal>
//! </atomic>"#;
//! let document = Document::parse(&Source::new("fuse.xml", text))?;
//! let fuse = FormalAtomic::compile(document.root(), false, &mut Vec::new()).expect("a valid document");
//! let model = fuse.model(&[("length".into(), 2.5.into())])?;
//! assert_eq!(Simulation::new(&model, Settings::default())?.run(drop)?.last, 2.5);
//! # Ok::<(), evtick_runtime::Diagnostic>(())
//! ```

pub(crate) mod activity;
mod code;
mod declaration;
mod definition;
mod dialect;
mod document;
mod formula;
mod function;
mod instance;
mod knowledge;
mod lints;
mod lists;
mod machinery;
mod order;
mod phase;
mod read;
mod rules;
mod state;
mod transitions;

pub use declaration::Declaration;
pub use document::FormalAtomic;
pub use formula::{Emit, Formula, Next};
pub use function::{Case, Function, FunctionKind};
pub use lints::PhaseChange;
pub(crate) use phase::{PHASE, SIGMA};
