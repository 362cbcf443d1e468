//! The size of text, estimated for Helvetica and its relatives, since no font is at hand.

use unicode_width::UnicodeWidthChar;

pub(super) const TITLE_SIZE: f64 = 13.0;
pub(super) const NOTE_SIZE: f64 = 11.0;
pub(super) const LINE_HEIGHT: f64 = 14.0;

const LONGEST_LINE: usize = 38;
const MOST_LINES: usize = 3;

pub(super) fn width(text: &str, size: f64) -> f64 {
    let ems = |character: char| match character {
        'i' | 'j' | 'l' | '\'' | '|' => 0.24,
        ' ' | '\u{a0}' | 'f' | 't' | 'I' | '.' | ',' | ':' | ';' | '!' | '/' | '[' | ']' => 0.29,
        'r' | '(' | ')' | '{' | '}' | '-' => 0.34,
        'm' | 'M' | 'W' | '%' | '@' | '…' => 0.95,
        'w' | '&' | 'A'..='Z' => 0.72,
        _ if character.is_ascii() => 0.57,
        _ => [0.0, 0.65, 1.05][character.width().unwrap_or(1).min(2)],
    };
    text.chars().map(ems).sum::<f64>() * size
}

/// Titles are bold, and so wider.
pub(super) fn title_width(title: &str) -> f64 {
    1.1 * width(&shortened(title), TITLE_SIZE)
}

pub(super) fn widest(lines: &[String]) -> f64 {
    lines.iter().map(|line| width(line, NOTE_SIZE)).fold(0.0, f64::max)
}

pub(super) fn shortened(text: &str) -> String {
    text.char_indices().nth(LONGEST_LINE + 6).map_or_else(|| text.to_owned(), |(cut, _)| format!("{}…", &text[..cut]))
}

/// A label in a few short lines. What does not fit is left to its tooltip.
pub(super) fn wrap(text: &str) -> Vec<String> {
    let is_long = text.chars().count() > LONGEST_LINE;
    let mut lines: Vec<String> = Vec::new();
    let mut has_effect = false;
    for word in text.split_whitespace() {
        let starts_effect = word == "/" && !std::mem::replace(&mut has_effect, true) && is_long;
        match lines.last_mut() {
            Some(line)
                if line.len() < 12
                    || (!starts_effect && line.chars().count() + word.chars().count() < LONGEST_LINE) =>
            {
                line.extend([" ", word]);
            }
            // Further lines hang, so that one entry of a state can be told from the next.
            Some(_) => lines.push(format!("\u{a0}\u{a0}{word}")),
            None => lines.push(word.to_owned()),
        }
    }
    if lines.len() > MOST_LINES {
        lines.truncate(MOST_LINES);
        lines[MOST_LINES - 1].push_str(" …");
    }
    lines.iter().map(|line| shortened(line)).collect()
}
