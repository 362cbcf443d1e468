//! Action code, as one body of a UML model that has objects, links, signals and operations.
//!
//! The first byte picks the body, the second the language, and the rest is the code.
#![no_main]

mod exercise;

const MODEL: &str = include_str!("../../examples/import/library.uml");
const LANGUAGES: [&str; 5] = ["Alf", "C++", "Java", "Python", ""];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [body, language, code @ ..] = bytes else { return };
    let starts: Vec<usize> = MODEL.match_indices("<language>").map(|(start, _)| start).collect();
    let (before, rest) = MODEL.split_at(starts[usize::from(*body) % starts.len()]);
    let (_, after) = rest.split_once("</body>").unwrap();
    let language = LANGUAGES[usize::from(*language) % LANGUAGES.len()];
    // What XML forbids would never reach the parser of code.
    let code = String::from_utf8_lossy(code).replace(|c: char| c < ' ' && c != '\n' && c != '\t', " ");
    let code = code.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let model = format!("{before}<language>{language}</language><body>{code}</body>{after}");
    // Running takes many times as long as translating, so only code of some lengths is run.
    if bytes.len().is_multiple_of(16) {
        exercise::load_and_run("model.uml", model.as_bytes());
    } else {
        drop(evtick::import::open(&evtick::Files::in_memory([("model.uml", model)]), "model.uml", None));
    }
});
