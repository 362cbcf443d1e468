//! The size of text. No font is at hand, and the reader's is not known.
//!
//! So a line is given the room that it takes in DejaVu Sans, the widest of the usual fonts, and is told to be as long as
//! it is in Helvetica, to which browsers then fit any font.

use unicode_width::UnicodeWidthChar;

pub(super) const LINE_HEIGHT: i32 = 13;

/// How many characters a line of a label usually holds.
pub(super) const LONGEST_LINE: usize = 38;
const MOST_LINES: usize = 4;

/// The widths of the printable ASCII characters, in hundredths of the font's size.
type Widths = [u8; 95];

const HELVETICA: Widths = [
    28, 28, 36, 56, 56, 89, 67, 19, 33, 33, 39, 58, 28, 33, 28, 28, 56, 56, 56, 56, 56, 56, 56, 56, 56, 56, 28, 28, 58,
    58, 58, 56, 102, 67, 67, 72, 72, 67, 61, 78, 72, 28, 50, 67, 56, 83, 72, 78, 67, 78, 72, 67, 61, 72, 67, 94, 67,
    67, 61, 28, 28, 28, 47, 56, 33, 56, 56, 50, 56, 56, 28, 56, 56, 22, 22, 50, 22, 83, 56, 56, 56, 56, 33, 50, 28, 56,
    50, 72, 50, 50, 50, 33, 26, 33, 58,
];
const HELVETICA_BOLD: Widths = [
    28, 33, 47, 56, 56, 89, 72, 24, 33, 33, 39, 58, 28, 33, 28, 28, 56, 56, 56, 56, 56, 56, 56, 56, 56, 56, 33, 33, 58,
    58, 58, 61, 98, 72, 72, 72, 72, 67, 61, 78, 72, 28, 56, 72, 61, 83, 72, 78, 67, 78, 72, 67, 61, 72, 67, 94, 67, 67,
    61, 33, 28, 33, 58, 56, 33, 56, 61, 56, 61, 56, 33, 61, 61, 28, 28, 56, 28, 89, 61, 61, 61, 61, 39, 56, 33, 61, 56,
    78, 56, 56, 50, 39, 28, 39, 58,
];
const DEJAVU: Widths = [
    32, 40, 46, 84, 64, 95, 78, 27, 39, 39, 50, 84, 32, 36, 32, 34, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 34, 34, 84,
    84, 84, 53, 100, 68, 69, 70, 77, 63, 58, 77, 75, 29, 29, 66, 56, 86, 75, 79, 60, 79, 69, 63, 61, 73, 68, 99, 69,
    61, 69, 39, 34, 39, 84, 50, 50, 61, 63, 55, 63, 62, 35, 63, 63, 28, 28, 58, 28, 97, 63, 61, 63, 63, 41, 52, 39, 63,
    59, 82, 59, 59, 52, 64, 34, 64, 84,
];
const DEJAVU_BOLD: Widths = [
    35, 46, 52, 84, 70, 100, 87, 31, 46, 46, 52, 84, 38, 42, 38, 37, 70, 70, 70, 70, 70, 70, 70, 70, 70, 70, 40, 40,
    84, 84, 84, 58, 100, 77, 76, 73, 83, 68, 68, 82, 84, 37, 37, 77, 64, 100, 84, 85, 73, 85, 77, 72, 68, 81, 77, 110,
    77, 72, 73, 46, 37, 46, 84, 50, 50, 67, 72, 59, 72, 68, 44, 72, 71, 34, 34, 67, 34, 104, 71, 69, 72, 72, 49, 60,
    48, 71, 65, 92, 65, 65, 58, 71, 37, 71, 84,
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Font {
    Title,
    Note,
}

impl Font {
    pub(super) fn size(self) -> i32 {
        if self == Font::Title { 13 } else { 11 }
    }

    /// The length that a line is drawn with.
    pub(super) fn length(self, line: &str) -> i32 {
        self.measure(line, if self == Font::Title { &HELVETICA_BOLD } else { &HELVETICA })
    }

    /// The width that is kept free for a line.
    pub(super) fn room(self, line: &str) -> i32 {
        self.measure(line, if self == Font::Title { &DEJAVU_BOLD } else { &DEJAVU }).max(self.length(line))
    }

    fn measure(self, line: &str, widths: &Widths) -> i32 {
        let of = |ascii: u8| i32::from(widths[usize::from(ascii - b' ')]);
        let width = |character: char| match character {
            ' '..='~' => of(character as u8),
            '\u{a0}' => of(b' '),
            '…' => 100,
            _ if character.is_uppercase() => of(b'O'),
            _ => [0, of(b'o') + 4, 100][character.width().unwrap_or(1).min(2)],
        };
        (line.chars().map(width).sum::<i32>() * self.size() + 99) / 100
    }
}

/// The width and height of lines of small text.
pub(super) fn block_size(lines: &[String]) -> (i32, i32) {
    (lines.iter().map(|line| Font::Note.room(line)).max().unwrap_or(0), LINE_HEIGHT * lines.len() as i32)
}

pub(super) fn cut(text: &str, characters: usize) -> String {
    text.char_indices().nth(characters).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

pub(super) fn shortened(text: &str) -> String {
    cut(text, LONGEST_LINE + 6)
}

/// A label in a few lines of about `longest` characters. What does not fit is left to its tooltip.
pub(super) fn wrap(text: &str, longest: usize) -> Vec<String> {
    let count = |text: &str| text.chars().count();
    let mut lines: Vec<String> = Vec::new();
    for phrase in phrases(text) {
        // A phrase that does not fit on the line starts a new one, unless next to nothing would be left behind.
        let needed = count(&phrase.join(" "));
        let breaks = lines.last().is_some_and(|line| count(line) + needed >= longest && count(line) >= longest / 4);
        for (position, &word) in phrase.iter().enumerate() {
            // A short last word is not left alone on a line.
            let longest = longest + if position > 0 && position + 1 == phrase.len() { 5 } else { 0 };
            match lines.last_mut().filter(|_| position > 0 || !breaks) {
                Some(line) if count(line) < longest / 4 || count(line) + count(word) < longest => {
                    line.extend([" ", word])
                }
                _ => lines.push(word.to_owned()),
            }
        }
    }
    if lines.len() > MOST_LINES {
        lines.truncate(MOST_LINES);
        lines[MOST_LINES - 1].push_str(" …");
    }
    lines.iter().map(|line| cut(line, longest + 6)).collect()
}

/// The words of a label, parted before its effect and after each statement.
fn phrases(text: &str) -> Vec<Vec<&str>> {
    let (mut phrases, mut depth, mut has_effect) = (vec![Vec::new()], 0, false);
    for word in text.split_whitespace() {
        if word == "/" && depth == 0 && !std::mem::replace(&mut has_effect, true) {
            phrases.push(Vec::new());
        }
        phrases.last_mut().into_iter().for_each(|phrase| phrase.push(word));
        depth += word.matches(['(', '[', '{']).count() as i32 - word.matches([')', ']', '}']).count() as i32;
        phrases.extend((word.ends_with(';') && depth == 0).then(Vec::new));
    }
    phrases
}

/// One entry of a state. Its further lines hang, so that it can be told from the next.
pub(super) fn wrap_entry(text: &str, is_in_wide_box: bool) -> Vec<String> {
    let mut lines = wrap(text, if is_in_wide_box { LONGEST_LINE * 3 / 2 } else { LONGEST_LINE });
    lines.iter_mut().skip(1).for_each(|line| line.insert_str(0, "\u{a0}\u{a0}"));
    lines
}
