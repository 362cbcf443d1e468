//! The productions of XML 1.0 for characters, names and the declaration.

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Place, Result, Source};
use rustc_hash::FxHashSet;

pub(super) fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\n' | '\r')
}

pub(super) fn is_character(character: char) -> bool {
    is_space(character) || !matches!(character, '\0'..' ' | '\u{fffe}' | '\u{ffff}')
}

fn starts_name(character: char) -> bool {
    matches!(character,
        'a'..='z' | 'A'..='Z' | '_' | ':' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{2ff}'
        | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}' | '\u{200c}'..='\u{200d}' | '\u{2070}'..='\u{218f}'
        | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}'
        | '\u{10000}'..='\u{effff}')
}

pub(super) fn continues_name(character: char) -> bool {
    starts_name(character)
        || matches!(character, '0'..='9' | '-' | '.' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
}

pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name)
}

/// A name with at most one colon, which stands between two names.
pub(super) fn is_qualified_name(text: &str) -> bool {
    text.splitn(2, ':').all(|part| is_name(part) && !part.contains(':'))
}

pub(super) fn with_line_feeds(text: &str) -> std::borrow::Cow<'_, str> {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}

/// Fails at the first character that XML does not have.
pub(super) fn require_characters(source: &Arc<Source>) -> Result<()> {
    let Some((at, character)) = source.text().char_indices().find(|(_, c)| !is_character(*c)) else {
        return Ok(());
    };
    let error = Diagnostic::error(match u32::from(character) {
        code @ ..0x20 => format!("XML cannot hold the control character {code:#04x}"),
        code => format!("XML cannot hold the character U+{code:04X}"),
    });
    let place = source.place(at..at + character.len_utf8());
    Err(error.at(&place).with_help("the file may be damaged, or not be XML"))
}

/// The version in what stands between `<?xml` and `?>`, if all of that is well-formed.
pub(super) fn declared_version(mut rest: &str) -> Option<&str> {
    let mut take = |name: &str| {
        let after = rest.strip_prefix(is_space)?.trim_start_matches(is_space).strip_prefix(name)?;
        let after = after.trim_start_matches(is_space).strip_prefix('=')?.trim_start_matches(is_space);
        let quote = after.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
        let value;
        (value, rest) = after[1..].split_once(quote)?;
        Some(value)
    };
    let (version, encoding, standalone) = (take("version")?, take("encoding"), take("standalone"));
    let minor = version.strip_prefix("1.")?;
    let is_label = |label: &str| {
        label.starts_with(|c: char| c.is_ascii_alphabetic())
            && label.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
    };
    let is_valid =
        !minor.is_empty() && minor.bytes().all(|digit| digit.is_ascii_digit()) && encoding.is_none_or(is_label);
    (is_valid && matches!(standalone, None | Some("yes" | "no")) && rest.chars().all(is_space)).then_some(version)
}

/// The warnings for what is not well-formed but leaves no doubt about its meaning. A file gets each once.
#[derive(Default)]
pub(super) struct Departures {
    pub(super) warnings: Vec<Diagnostic>,
    seen: FxHashSet<(String, String)>,
}

impl Departures {
    pub(super) fn add(&mut self, place: &Place, message: &str, help: &str) {
        if self.seen.insert((place.source().name().to_owned(), message.to_owned())) {
            self.warnings.push(Diagnostic::warning("nonstandard-xml", message).at(place).with_help(help));
        }
    }

    /// Checks what stands between `<!--` and `-->`.
    pub(super) fn check_comment(&mut self, content: &str, place: &Place) {
        if content.contains("--") || content.ends_with('-') {
            self.add(place, "a comment may not hold `--`", "write `- -`, or other tools will refuse the file");
        }
    }

    /// Checks what stands between `<?` and `?>`.
    pub(super) fn check_instruction(&mut self, content: &str, place: &Place) {
        let target = content.split(is_space).next().unwrap_or_default();
        if !is_name(target) || target.contains(':') || target.eq_ignore_ascii_case("xml") {
            let help = "it is ignored; a declaration is written <?xml version=\"1.0\"?>";
            self.add(place, "a processing instruction must start with a name that has no colon and is not `xml`", help);
        }
    }
}
