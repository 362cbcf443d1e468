//! Numbers as spreadsheets write them: with a decimal point or a decimal comma, and perhaps in groups of three.

use evtick_runtime::{Diagnostic, Result};

/// Marks that only ever group digits.
const SPACERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// How one cell writes a number.
enum Spelling {
    /// It can be read in one way. The mark is its decimal mark, if it shows one.
    Clear(f64, Option<char>),
    /// As `1,234` and `1.234`: the mark is a decimal mark or groups thousands.
    Unclear(f64, char),
}

fn spelling(cell: &str) -> Option<Spelling> {
    let cell = cell.replacen('−', "-", 1);
    let (mantissa, exponent) = cell.split_at(cell.find(['e', 'E']).unwrap_or(cell.len()));
    let digits = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let sign = &mantissa[..mantissa.len() - digits.len()];
    let (whole, mark, fraction) = match digits.rfind(['.', ',']) {
        Some(at) if !digits[..at].contains(&digits[at..=at]) => {
            (&digits[..at], digits[at..].chars().next(), &digits[at + 1..])
        }
        _ => (digits, None, ""),
    };
    let groups: Vec<&str> = whole.split(|c| c == '.' || c == ',' || SPACERS.contains(&c)).collect();
    let can_lead = (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0');
    let is_grouped_well = groups.len() == 1 || (can_lead && groups[1..].iter().all(|group| group.len() == 3));
    if !is_grouped_well || !groups.iter().chain([&fraction]).all(|group| group.bytes().all(|c| c.is_ascii_digit())) {
        return None;
    }
    let number = format!("{sign}{}.{fraction}{exponent}", groups.concat()).parse().ok()?;
    Some(match mark {
        Some(mark) if can_lead && groups.len() == 1 && fraction.len() == 3 && exponent.is_empty() => {
            Spelling::Unclear(number, mark)
        }
        _ => Spelling::Clear(number, mark),
    })
}

/// The number in a cell that is typed in the full-width digits of East Asian keyboards.
pub(super) fn full_width_number(cell: &str) -> Option<f64> {
    let narrow = |c: char| matches!(c, '－' | '．' | '０'..='９').then(|| char::from_u32(u32::from(c) - 0xfee0))?;
    cell.contains(|c| narrow(c).is_some()).then_some(())?;
    let text: String = cell.chars().map(|c| narrow(c).unwrap_or(c)).collect();
    serde_json::from_str(&text).ok()
}

/// Whether the cell is a number only by some custom: `1,5` between commas, an accountant's `(4)` or `4-`, or `NaN`.
pub(crate) fn may_be_number(cell: &str) -> bool {
    let negated = cell.strip_suffix('-').or_else(|| cell.strip_prefix('(')?.strip_suffix(')'));
    negated.map_or(cell.contains(',') && looks_like_number(cell), looks_like_number)
        || matches!(cell.trim_start_matches('-'), "NaN" | "nan" | "inf" | "Inf" | "Infinity")
}

/// Whether a person would take the cell for a number.
pub(super) fn looks_like_number(cell: &str) -> bool {
    cell.starts_with(|c: char| c.is_ascii_digit() || "-−+.,".contains(c)) && spelling(cell).is_some()
}

/// The number in a cell that JSON would not read, but that can be nothing else: `.5`, `−3` or `1,234.5`.
pub(super) fn unmistakable_number(cell: &str) -> Option<f64> {
    let digits = cell.trim_start_matches(['-', '−']);
    let is_code =
        digits.starts_with('+') || (digits.starts_with('0') && !digits[1..].starts_with('.') && digits != "0");
    let has_marks = |marks: &[char]| cell.matches(marks).count();
    let may_be_text = has_marks(&[',', ' ']) > 0 && has_marks(&['.']) != 1 || has_marks(&['.']) > 1;
    match spelling(cell).filter(|_| !is_code && !may_be_text && !cell.ends_with('.'))? {
        Spelling::Clear(number, _) | Spelling::Unclear(number, _) => Some(number),
    }
}

/// A number as text that every [`Notation`] reads back.
pub(super) fn write_clearly(number: f64) -> String {
    let text = evtick_runtime::Value::Number(number).to_string();
    let has_three_decimals = text.split_once('.').is_some_and(|(_, fraction)| fraction.len() == 3);
    if has_three_decimals && !text.contains('e') { text + "0" } else { text }
}

/// What a file shows of its decimal mark.
pub struct Notation {
    delimiter: u8,
    /// The mark that goes with the file's delimiter.
    usual: char,
    has_point: bool,
    has_comma: bool,
}

impl Notation {
    /// Before any number has been seen.
    pub fn new(delimiter: u8) -> Notation {
        Notation { delimiter, usual: if delimiter == b';' { ',' } else { '.' }, has_point: false, has_comma: false }
    }

    /// Takes note of a cell that holds a value. Between commas, `"1,5"` is more likely a list than a number.
    pub fn learn_value(&mut self, cell: &str) {
        if self.delimiter != b',' {
            self.learn(cell);
        }
    }

    pub(super) fn learn(&mut self, cell: &str) {
        let may_teach = (!self.has_point && cell.contains('.')) || (!self.has_comma && cell.contains(','));
        if may_teach && let Some(Spelling::Clear(_, Some(mark))) = spelling(cell) {
            *(if mark == ',' { &mut self.has_comma } else { &mut self.has_point }) = true;
        }
    }

    /// Whether a value may have a decimal comma.
    pub(super) fn may_be_local(&self) -> bool {
        self.delimiter != b',' || self.has_comma
    }

    /// The number in a cell, if it holds one.
    pub(crate) fn read(&self, cell: &str) -> Result<Option<f64>> {
        if cell.bytes().all(|c| c.is_ascii_digit()) {
            return Ok(cell.parse().ok());
        }
        let decimal_mark = match (self.has_point, self.has_comma) {
            (false, false) => Some(self.usual),
            (true, false) => Some('.'),
            (false, true) => Some(','),
            (true, true) => None,
        };
        match spelling(cell) {
            None => Ok(None),
            Some(Spelling::Unclear(_, mark)) if Some(mark) != decimal_mark => {
                let message = format!("`{cell}` is ambiguous: `{mark}` may be a decimal mark or a thousands separator");
                Err(Diagnostic::error(message)
                    .with_help(format!("write {} for thousands, or {cell}0 for a fraction", cell.replace(mark, ""))))
            }
            Some(Spelling::Clear(number, _) | Spelling::Unclear(number, _)) => Ok(Some(number)),
        }
    }
}
