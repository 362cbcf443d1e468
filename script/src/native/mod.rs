//! The native back end: one way from code to machine code.
//!
//! [`lower`] turns a model's ECMAScript into the [`ir`], and a notation adds its own steps as a [`Routine`]. The
//! [`vm`] interprets that, on an instance's [`State`], and the [`jit`] compiles what turns out hot.

mod builtins;
mod compilation;
mod heap;
mod ir;
mod jit;
mod lower;
mod realm;
mod routine;
mod saved;
mod state;
mod value;
mod view;
mod vm;

pub use compilation::Compilation;
pub use ir::Label;
pub(crate) use ir::Program;
pub(crate) use lower::lower;
pub use routine::{Failure, Progress, Routine};
pub use saved::Leftovers;
use state::State;
pub(crate) use state::{Instance, Pinned};
use value::Val;
