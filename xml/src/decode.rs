//! From a file's bytes to its text.

use std::sync::Arc;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use evtick_runtime::{Diagnostic, Result, Source};

/// The text of a file: by its byte-order mark, else by its XML declaration, else as UTF-8.
///
/// A code page is never guessed. Bytes that do not fit the encoding are an error that gives their line.
pub fn decode(name: &str, bytes: &[u8]) -> Result<Arc<Source>> {
    if bytes.starts_with(&[0xff, 0xfe, 0, 0]) || bytes.starts_with(&[0, 0, 0xfe, 0xff]) {
        return Err(at_start(name, Diagnostic::error("this file is in UTF-32").with_help("save it as UTF-8")));
    }
    let (encoding, mark_length) = match (Encoding::for_bom(bytes), bytes) {
        (Some(marked), _) => marked,
        (None, [1..=255, 0, 1..=255, 0, ..]) => (UTF_16LE, 0),
        (None, [0, 1..=255, 0, 1..=255, ..]) => (UTF_16BE, 0),
        (None, _) => (declared_encoding(bytes).map_err(|error| at_start(name, error))?, 0),
    };
    let bytes = &bytes[mark_length..];
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0));
    if decoder.decode_to_string_without_replacement(bytes, &mut text, true).0 == DecoderResult::InputEmpty {
        text.shrink_to_fit();
        return Ok(Source::new(name, text));
    }
    let source = Source::new(name, encoding.decode_without_bom_handling(bytes).0);
    let help = match text.trim_start().starts_with('<') {
        true => {
            "save it as UTF-8, or name its encoding in the first line: <?xml version=\"1.0\" encoding=\"windows-1252\"?>"
        }
        false => "it may be in a legacy code page such as windows-1252; save it as UTF-8",
    };
    let error = Diagnostic::error(format!("this is not valid {} text", encoding.name())).with_help(help);
    Err(error.at(&source.place(text.len()..text.len() + '\u{fffd}'.len_utf8())))
}

fn at_start(name: &str, error: Diagnostic) -> Diagnostic {
    error.at(&Source::new(name, "").place(0..0))
}

fn declared_encoding(bytes: &[u8]) -> Result<&'static Encoding> {
    let Some(label) = declared_label(&String::from_utf8_lossy(&bytes[..bytes.len().min(16_384)])) else {
        return Ok(UTF_8);
    };
    match Encoding::for_label_no_replacement(label.as_bytes()) {
        // The declaration could be read a byte at a time, so the file was converted and the label left behind.
        Some(encoding) if encoding == UTF_16LE || encoding == UTF_16BE => Ok(UTF_8),
        Some(encoding) => Ok(encoding),
        None => Err(Diagnostic::error(format!("the encoding `{label}` is not known")).with_help("save it as UTF-8")),
    }
}

fn declared_label(head: &str) -> Option<String> {
    let mut rest = head.trim_start();
    while let Some(comment) = rest.strip_prefix("<!--") {
        rest = comment.split_once("-->")?.1.trim_start();
    }
    let declaration = rest.strip_prefix("<?xml")?.split_once("?>")?.0;
    Some(declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.trim().to_owned())
}
