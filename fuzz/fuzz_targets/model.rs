//! Charts, coupled, formal, activity and XML-DEVS documents: loaded, and then run for a few steps.
#![no_main]

mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| exercise::load_and_run("model.xml", bytes));
