//! Messages from outside, as files and other programs give them.

mod found;
mod header;
mod input;
mod json;
mod layout;
mod live;
mod reader;
mod table;

pub(crate) use evtick_xml::table::MOST_ERRORS;
#[doc(inline)]
pub use evtick_xml::table::{TableOptions, parse_time};
pub use input::TimedInput;
pub use live::{LiveInput, parse_input_line};
pub use reader::{InputReader, Inputs, parse_inputs, read_inputs};
