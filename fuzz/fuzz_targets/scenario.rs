//! Scenarios.
#![no_main]

use evtick::Files;
use evtick::experiments::Scenario;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Scenario::read(&Files::in_memory([("scenario.toml", bytes)]), "scenario.toml") {
        Ok(scenario) => drop(scenario.setup(0, 0)),
        Err(errors) => assert!(errors.iter().any(|error| !error.to_string().is_empty())),
    }
});
