//! DEVS's output-to-input translation: what a coupling does with each message.

use std::fmt;

use crate::{Context, Name, Place, Result, Value};

/// Filters, changes and addresses the messages of a coupling.
///
/// Each thread has its own, and readers of records may ask it again. So its answer must depend on nothing but the
/// passage and the time, and it must draw no random number and add no record.
#[doc(hidden)]
pub trait Translator {
    /// Says whether and where the message goes on, and may replace it.
    fn translate(&mut self, passage: Passage, context: &mut Context) -> Result<Verdict>;
}

/// A message on a coupling.
#[doc(hidden)]
#[derive(Debug)]
#[non_exhaustive]
pub struct Passage<'a> {
    /// The message, to be replaced by what arrives.
    pub message: &'a mut Value,
    /// The index of the part that it leaves, if that is a member of an array.
    pub sender: Option<u32>,
    /// The values that this coupling has for [`Translation::constants`].
    pub constants: &'a [Value],
}

/// What becomes of a message.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Verdict {
    /// It goes no further.
    Block,
    /// It goes to all that the coupling leads to.
    Pass,
    /// It goes to the member of the array that has this index. Any other value stops the run.
    PassTo(Value),
}

/// How to make a [`Translator`], and how diagrams, exports and errors word it. Many couplings can share one.
#[doc(hidden)]
#[non_exhaustive]
pub struct Translation {
    make: Box<dyn Fn() -> Box<dyn Translator> + Send + Sync>,
    /// The condition on which a message passes.
    pub when: Option<String>,
    /// What arrives in place of the message.
    pub value: Option<String>,
    /// The index of the receiver. An input that is addressed is not wired by name.
    pub address: Option<String>,
    /// The names of the values in which the couplings that share it differ.
    pub constants: Vec<Name>,
    /// Where it is written.
    pub place: Option<Place>,
}

impl Translation {
    /// A translation without wording. `make` is called on each thread that needs a translator.
    pub fn new<T: Translator + 'static>(make: impl Fn() -> T + Send + Sync + 'static) -> Translation {
        let (when, value, address, constants, place) = Default::default();
        Translation { make: Box::new(move || Box::new(make())), when, value, address, constants, place }
    }

    pub(crate) fn translator(&self) -> Box<dyn Translator> {
        (self.make)()
    }
}

/// As a label: `[message.size > 5] / message.job @ message.to`.
impl fmt::Display for Translation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = [
            self.when.as_ref().map(|when| format!("[{}]", when.trim())),
            self.value.as_ref().map(|value| format!("/ {}", value.trim())),
            self.address.as_ref().map(|address| format!("@ {}", address.trim())),
        ];
        f.write_str(&words.into_iter().flatten().collect::<Vec<_>>().join(" "))
    }
}

impl fmt::Debug for Translation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Translation").field(&self.to_string()).field(&self.constants).finish()
    }
}
