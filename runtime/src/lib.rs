//! Parallel and Classic DEVS simulation in exact time.
//!
//! An [`Atomic`] is a state with the textbook's functions. A [`Model`] describes an atomic, or couples other models.
//! A [`Simulation`] runs a model and yields [`Record`]s.
//!
//! ```
//! use evtick_runtime::{Advance, Atomic, Context, Event, Interface, Lot, Model, Outputs, Result, Settings, Simulation};
//!
//! struct Metronome {
//!     beats: u32,
//! }
//!
//! impl Atomic for Metronome {
//!     fn time_advance(&self) -> Advance {
//!         if self.beats < 3 { Advance::After(0.1) } else { Advance::Passive }
//!     }
//!     fn output(&self, outputs: &mut Outputs) {
//!         outputs.send("beat", self.beats);
//!     }
//!     fn internal(&mut self, _: &mut Context) -> Result<()> {
//!         self.beats += 1;
//!         Ok(())
//!     }
//! }
//!
//! let model = Model::atomic(Interface::new("Metronome").output("beat"), || Metronome { beats: 0 });
//! let mut beats = Vec::new();
//! Simulation::new(&model, Settings::default())?.run(|record| {
//!     if let Event::Output(_) = record.event {
//!         beats.push(record.time);
//!     }
//! })?;
//! assert_eq!(beats, [0.1, 0.2, 0.3]);
//! # Ok::<(), evtick_runtime::Diagnostic>(())
//! ```

mod atomic;
mod context;
mod diagnostic;
mod engine;
#[doc(hidden)]
pub mod exploration;
mod hash;
mod json;
mod jsonl;
mod message;
mod model;
mod name;
mod observation;
#[cfg(feature = "pacing")]
pub mod pacing;
mod path;
mod random;
mod record;
mod resolution;
mod settings;
mod simulation;
mod source;
mod state;
mod time;
mod value;
mod value_type;

pub use atomic::{Advance, Atomic, Expiry};
pub use context::Context;
pub use diagnostic::{Diagnostic, Occasion, Result, Severity, closest};
pub use jsonl::JsonLines;
pub use message::{Bag, Message, Outputs};
pub use model::{
    Coupled, CoupledBuilder, Coupling, Direction, End, Ends, Formalism, Interface, Lot, Model, Part, PartId, Passage,
    Port, TranslatedCoupling, Translation, Translator, Verdict,
};
pub use name::{Name, NameMap};
pub use observation::{States, Timer, Variables};
pub use path::Path;
pub use random::Random;
pub use record::*;
pub use resolution::Resolution;
pub use settings::{Engine, Limits, Recording, Settings};
pub use simulation::{Input, Route, SavedRun, Simulation};
pub use source::{Place, Source};
#[doc(hidden)]
pub use state::{Form, Label, SavedState, TimeKind};
pub use state::{StateReader, StateWriter};
pub use time::Time;
pub use value::{Keys, Object, Text, Value};
pub use value_type::{TypeKind, ValueType};
