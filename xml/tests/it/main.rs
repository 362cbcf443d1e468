//! Files and XML, through the public interface.

mod encodings;
mod files;
mod parsing;
