//! Files and XML, through the public interface.

mod data;
mod encodings;
mod files;
mod parsing;
mod workbooks;
mod xmllint;
