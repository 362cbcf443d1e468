//! ECMAScript for evtick models: compiled natively where possible, else on QuickJS.
//!
//! A [`ProgramBuilder`] collects a model's variables and code, and compiles them into one shared [`Program`].
//! Each instance of the model runs it on a [`Machine`], and lends it a [`Host`] for the time of an evaluation.
//!
//! ```
//! use evtick_runtime::{Context, Resolution, Source, Time, Value};
//! use evtick_script::{Host, Machine, ProgramBuilder};
//!
//! let place = Source::new("example", "").place(0..0);
//! let mut builder = ProgramBuilder::new();
//! let queue = builder.variable("queue");
//! let arrive = builder.script("queue.push({born: sim.now})", &place);
//! let is_long = builder.expression("queue.length > 1", &place);
//!
//! let mut machine = Machine::new(&builder.build());
//! machine.set(queue, Value::list(["first"]));
//! Context::detached(Resolution::default(), Time::default(), |context| {
//!     let mut host = Host::new(context);
//!     machine.run(arrive, &mut host)?;
//!     assert!(machine.truth(is_long, &mut host)?);
//!     Ok::<(), evtick_script::ScriptError>(())
//! })?;
//! assert_eq!(machine.get(queue)?.to_string(), r#"["first",{"born":0}]"#);
//! # Ok::<(), evtick_script::ScriptError>(())
//! ```
//!
//! [`evaluate`] gives the value of a constant, [`Analysis`] and [`Tree`] look at code without running it, and
//! [`Types`] reads `<type>` elements.

mod analysis;
mod backend;
mod builder;
mod code;
mod compile;
mod error;
mod handles;
mod host;
mod library;
mod limits;
mod machine;
mod native;
mod per_thread;
mod program;
mod quickjs;
mod reference;
mod syntax;
mod tree;
mod types;
mod unit;

use evtick_runtime::{Context, Diagnostic, Place, Resolution, Time, Value};

pub use analysis::Analysis;
pub use builder::ProgramBuilder;
pub use error::ScriptError;
pub use host::{Data, Event, Host, HostFunctions};
pub use machine::{Held, Items, Machine};
pub use program::Program;
pub use syntax::is_variable_name;
pub use tree::Tree;
pub use types::Types;
// For evtick's own notations. They change with them.
pub use backend::{Backend, Construct, Reads};
pub use handles::{Expression, Foreach, HostFunction, Location, Script, Variable};
pub use limits::{MAX_NESTING, MAX_VALUE_SIZE};
pub use reference::Reference;
#[doc(hidden)]
pub use {
    host::World,
    native::{Compilation, Failure, Label, Leftovers, Progress, Routine},
    per_thread::PerThread,
};

/// The value of an expression that needs no variables, at time 0 and under the default limits.
///
/// ```
/// let place = evtick_runtime::Source::new("--set", "").place(0..0);
/// assert_eq!(evtick_script::evaluate("[1, 2 * 3]", &place)?.to_string(), "[1,6]");
/// # Ok::<(), evtick_runtime::Diagnostic>(())
/// ```
pub fn evaluate(code: &str, place: &Place) -> Result<Value, Diagnostic> {
    let mut builder = ProgramBuilder::new();
    let expression = builder.expression(code, place);
    let mut machine = Machine::new(&builder.build());
    let evaluate = |context: &mut Context| machine.value(expression, &mut Host::new(context));
    Ok(Context::detached(Resolution::default(), Time::default(), evaluate)?)
}
