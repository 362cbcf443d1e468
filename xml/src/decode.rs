//! From a file's bytes to its text.

use std::sync::Arc;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_874, WINDOWS_1252, WINDOWS_1254};
use evtick_runtime::{Diagnostic, Result, Source};

pub(crate) const ASCII_LABELS: [&str; 3] = ["us-ascii", "ascii", "ansi_x3.4-1968"];

/// The text of a file: by its byte-order mark, else by its XML declaration, else as UTF-8.
///
/// A code page is never guessed. Bytes that do not fit the encoding are an error that gives their line.
pub fn decode(name: &str, bytes: &[u8]) -> Result<Arc<Source>> {
    decode_as(name, bytes, None).map(|(source, _)| source)
}

/// As [`decode`], with any `label` in place of the declaration. The warning is for a label that is not followed.
pub(crate) fn decode_as(name: &str, bytes: &[u8], label: Option<&str>) -> Result<(Arc<Source>, Option<Diagnostic>)> {
    decode_with_encoding(name, bytes, label).map(|(source, warning, _)| (source, warning))
}

pub(crate) fn decode_with_encoding(
    name: &str,
    bytes: &[u8],
    label: Option<&str>,
) -> Result<(Arc<Source>, Option<Diagnostic>, &'static Encoding)> {
    let at_start = |error: Diagnostic| error.at(&Source::new(name, "").place(0..0));
    let unsupported = |what: &str| at_start(Diagnostic::error(what).with_help("save it as UTF-8"));
    let evident = match (Encoding::for_bom(bytes), bytes) {
        (_, [0x89, b'E', b'V', b'S', b'N', b'A', b'P', ..]) => {
            let help = "`evtick run` goes on from it, and a scenario can have it as its `model`";
            return Err(at_start(Diagnostic::error("this is a snapshot of a run, not a text").with_help(help)));
        }
        (_, [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [b'<', 0, 0, 0, ..] | [0, 0, 0, b'<', ..]) => {
            return Err(unsupported("this file is in UTF-32"));
        }
        (_, [0x4c, 0x6f, 0xa7, 0x94, ..]) => return Err(unsupported("this file is in EBCDIC")),
        (None, [1..=255, 0, 1..=255, 0, ..]) => Some((UTF_16LE, 0)),
        (None, [0, 1..=255, 0, 1..=255, ..]) => Some((UTF_16BE, 0)),
        (marked, _) => marked,
    };
    let (head_encoding, mark_length) = evident.unwrap_or((UTF_8, 0));
    let bytes = &bytes[mark_length..];
    let head = head_encoding.decode_without_bom_handling(&bytes[..bytes.len().min(16_384)]).0;
    let (is_given, label) = (label.is_some(), label.or_else(|| declared_label(&head)).map(str::to_ascii_lowercase));
    let named = label.as_ref().and_then(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    let is_wide = |encoding| encoding == UTF_16LE || encoding == UTF_16BE;
    let encoding = match (evident, &label, named) {
        (Some((encoding, _)), ..) => encoding,
        (None, Some(label), None) => return Err(unsupported(&format!("the encoding `{label}` is not known"))),
        // The declaration could be read a byte at a time, so the file was converted and the label left behind.
        (None, _, Some(named)) if is_given || !is_wide(named) => named,
        _ => UTF_8,
    };
    let label = label.unwrap_or_default();
    let is_ascii = ASCII_LABELS.contains(&label.as_str());
    if let Some(at) = bytes.iter().position(|byte| !byte.is_ascii()).filter(|_| is_ascii && evident.is_none()) {
        let error = Diagnostic::error("this is not valid US-ASCII text, as which it is declared");
        let place = Source::new(name, String::from_utf8_lossy(bytes)).place(at..at + 4);
        return Err(error.at(&place).with_help("declare the encoding that it has, such as encoding=\"UTF-8\""));
    }
    let source = decode_strictly(name, bytes, encoding)?;
    let is_followed = named.is_some_and(|named| named == encoding || (is_wide(named) && is_wide(encoding)));
    // Windows puts letters where the ISO code pages that it extends have control codes.
    let is_extended = [WINDOWS_1252, WINDOWS_1254, WINDOWS_874].contains(&encoding)
        && !label.contains(&encoding.name()["windows-".len()..])
        && bytes.iter().any(|byte| (0x80..0xa0).contains(byte));
    let is_harmless = label.is_empty() || (encoding == UTF_8 && bytes.is_ascii() && !named.is_some_and(is_wide));
    let warning = (!is_harmless && (!is_followed || is_extended)).then(|| {
        let message =
            format!("this file is declared as {label}, but is read as {}, as its bytes show", encoding.name());
        Diagnostic::warning("nonstandard-xml", message)
            .at(&source.place(0..0))
            .with_help("declare the encoding that it has")
    });
    Ok((source, warning, encoding))
}

fn decode_strictly(name: &str, bytes: &[u8], encoding: &'static Encoding) -> Result<Arc<Source>> {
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

pub(crate) fn declared_label(head: &str) -> Option<&str> {
    let mut rest = head.trim_start();
    while let Some(comment) = rest.strip_prefix("<!--") {
        rest = comment.split_once("-->")?.1.trim_start();
    }
    let declaration = rest.strip_prefix("<?xml")?.strip_prefix(char::is_whitespace)?.split_once("?>")?.0;
    Some(declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.trim())
}
