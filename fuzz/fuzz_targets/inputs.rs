//! Input files: CSV and JSON Lines, and single lines of live input.
#![no_main]

use evtick::experiments::{parse_input_line, parse_inputs};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = parse_inputs("inputs", bytes).map_err(|errors| errors.iter().map(ToString::to_string).collect::<String>());
    let _ = parse_input_line(&String::from_utf8_lossy(bytes));
});
