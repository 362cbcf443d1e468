//! An instance's variables as bytes that say what code can see, and nothing of how the heap holds it.
//!
//! The variables come first, and then the cells that they lead to, in the order in which they were met. A cell is
//! announced with its kind where it is first met, and named by its place in that order from then on. So neither
//! sharing nor cycles nor depth need recursion, and garbage and the order of allocation do not show.

mod format;
mod read;
mod write;

use evtick_runtime::{Context, Result, StateReader, StateWriter};

use crate::Machine;
pub use format::Leftovers;

#[doc(hidden)]
impl Machine {
    /// Writes the variables. False if they are on QuickJS, which does not give them out.
    pub fn save(&self, writer: &mut StateWriter, leftovers: Leftovers) -> bool {
        self.0.quickjs().is_none() && write::instance(&self.0, writer, leftovers)
    }

    /// Replaces the variables by those that were saved. `In()` is then true of the states numbered `active`.
    pub fn restore(&mut self, reader: &mut StateReader, active: &[usize], context: &mut Context) -> Result<()> {
        reader.require(self.0.quickjs().is_none(), "its code runs on QuickJS, which cannot take up a state")?;
        read::instance(&mut self.0, reader, active, context)
    }
}
