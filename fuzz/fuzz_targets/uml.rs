//! XMI, PlantUML and Mermaid: translated, loaded, and then run for a few steps.
#![no_main]

mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let name = match bytes.trim_ascii_start().first() {
        Some(b'<') => "model.uml",
        Some(b'@') => "model.puml",
        Some(b'P') => "model.mdzip",
        _ => "model.mmd",
    };
    exercise::load_and_run(name, bytes);
});
