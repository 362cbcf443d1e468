//! The two ways of writing mathematics down.

use std::fmt::Write;

use evtick_runtime::Value;

/// What a specification is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// Markdown, with the mathematics in Unicode so that it reads the same everywhere.
    Markdown,
    /// A LaTeX document that needs only `amsmath` and `amssymb`.
    Latex,
}

/// How LaTeX writes the symbols that Markdown takes as they are. The first that fits is used.
const SYMBOLS: &[(&str, &str)] = &[
    ("δext", r"\delta_{\mathrm{ext}}"),
    ("δint", r"\delta_{\mathrm{int}}"),
    ("δcon", r"\delta_{\mathrm{con}}"),
    ("EIC", r"\mathit{EIC}"),
    ("EOC", r"\mathit{EOC}"),
    ("IC", r"\mathit{IC}"),
    ("Select", r"\mathit{Select}"),
    ("ta", r"\mathit{ta}"),
    ("ℝ₀⁺", r"\mathbb{R}_0^+"),
    ("s₀", "s_0"),
    ("ℝ", r"\mathbb{R}"),
    ("ℕ", r"\mathbb{N}"),
    ("ℤ", r"\mathbb{Z}"),
    ("λ", r"\lambda "),
    ("σ", r"\sigma "),
    ("∞", r"\infty "),
    ("∈", r"\in "),
    ("∪", r"\cup "),
    ("∅", r"\emptyset "),
    ("×", r"\times "),
    ("·", r"\cdot "),
    ("−", "-"),
    ("≠", r"\neq "),
    ("≤", r"\leq "),
    ("≥", r"\geq "),
    ("∧", r"\land "),
    ("∨", r"\lor "),
    ("¬", r"\lnot "),
    ("⌢", r"\frown "),
    ("↦", r"\mapsto "),
    ("←", r"\leftarrow "),
    ("⟨", r"\langle "),
    ("⟩", r"\rangle "),
    ("⌊", r"\lfloor "),
    ("⌋", r"\rfloor "),
    ("⌈", r"\lceil "),
    ("⌉", r"\rceil "),
    ("∣", r"\mid "),
    ("*", "{}^{*}"),
    ("{", r"\{"),
    ("}", r"\}"),
    (", ", r",\allowbreak "),
];

/// Longer cases are set as lines that can break, without a brace.
const WIDEST_BRACED: usize = 72;
const MOST_BRACED: usize = 20;

/// A value with the condition under which a function has it.
pub(super) type Row = (String, String);

impl Notation {
    fn is_latex(self) -> bool {
        self == Notation::Latex
    }

    /// Mathematics from a template, with each `#` replaced by the next of `parts`.
    pub(super) fn math(self, mut template: &str, parts: &[&str]) -> String {
        let (mut text, mut parts) = (String::new(), parts.iter());
        while let Some(first) = template.chars().next() {
            let own = template.split_at(first.len_utf8()).0;
            let symbol = SYMBOLS.iter().find(|(symbol, _)| self.is_latex() && template.starts_with(symbol));
            let (read, written) = symbol.copied().unwrap_or((own, own));
            text += if first == '#' { parts.next().copied().unwrap_or_default() } else { written };
            template = &template[read.len()..];
        }
        text
    }

    /// The items with commas between, in the place of the template's `#`.
    pub(super) fn list(self, template: &str, items: impl IntoIterator<Item = String>) -> String {
        self.math(template, &[&self.join(", ", items)])
    }

    pub(super) fn join(self, separator: &str, items: impl IntoIterator<Item = String>) -> String {
        items.into_iter().collect::<Vec<_>>().join(&self.math(separator, &[]))
    }

    pub(super) fn set(self, members: impl IntoIterator<Item = String>) -> String {
        let mut members = members.into_iter().peekable();
        self.list(if members.peek().is_some() { "{#}" } else { "∅" }, members)
    }

    fn styled(self, command: &str, text: &str) -> String {
        if self.is_latex() { format!("\\{command}{{{}}}", latex_text(text)) } else { one_line(text) }
    }

    /// The name of a variable, set or model.
    pub(super) fn name(self, name: &str) -> String {
        self.styled("textit", name)
    }

    /// The name of a port, part or phase.
    pub(super) fn label(self, name: &str) -> String {
        self.styled("textsf", name)
    }

    /// Words among mathematics.
    pub(super) fn words(self, words: &str) -> String {
        self.styled("textrm", words)
    }

    pub(super) fn code(self, code: &str) -> String {
        self.styled("texttt", code)
    }

    pub(super) fn subscript(self, base: &str, index: &str) -> String {
        if self.is_latex() { format!("{{{base}}}_{{{index}}}") } else { format!("{base}_{index}") }
    }

    pub(super) fn power(self, base: &str, exponent: &str) -> String {
        if self.is_latex() { format!("{{{base}}}^{{{exponent}}}") } else { format!("{base}^{exponent}") }
    }

    pub(super) fn value(self, value: &Value) -> String {
        match value {
            Value::Number(number) if *number < 0.0 => self.math("−#", &[&self.value(&(-number).into())]),
            Value::Number(number) if number.is_infinite() => self.math("∞", &[]),
            Value::Number(_) if !value.to_string().contains(char::is_alphabetic) => value.to_string(),
            Value::Text(text) => self.text(text),
            Value::List(items) => self.list("⟨#⟩", items.iter().map(|item| self.value(item))),
            Value::Object(fields) => self.record(fields.iter().map(|(key, field)| (&**key, self.value(field)))),
            _ => self.words(&value.to_string()),
        }
    }

    /// In LaTeX the typeface tells a text from a name, so a word needs no quotes.
    pub(super) fn text(self, text: &str) -> String {
        let is_word = text.starts_with(char::is_alphabetic) && !text.contains(char::is_whitespace);
        match self {
            Notation::Latex if is_word => self.label(text),
            Notation::Latex => format!("\\textsf{{``{}''}}", latex_text(text)),
            Notation::Markdown => Value::from(text).to_string(),
        }
    }

    pub(super) fn record<'a>(self, fields: impl Iterator<Item = (&'a str, String)>) -> String {
        self.list("[#]", fields.map(|(key, field)| self.math("# ↦ #", &[&self.name(key), &field])))
    }
}

/// A document that is being written.
pub(super) struct Page {
    pub(super) notation: Notation,
    text: String,
    is_in_block: bool,
}

impl Page {
    pub(super) fn new(notation: Notation) -> Page {
        Page { notation, text: if notation.is_latex() { PREAMBLE.into() } else { String::new() }, is_in_block: false }
    }

    pub(super) fn finish(mut self) -> String {
        self.set_block(false);
        let end = if self.notation.is_latex() { "\n\\end{document}\n" } else { "\n" };
        self.text.trim().to_owned() + end
    }

    /// Markdown sets equations as an indented block, which nothing in them can close.
    fn set_block(&mut self, is_in_block: bool) {
        if std::mem::replace(&mut self.is_in_block, is_in_block) && !is_in_block {
            self.text.push('\n');
        }
    }

    pub(super) fn heading(&mut self, is_first: bool, title: &str) {
        self.set_block(false);
        let _ = match self.notation {
            Notation::Latex => {
                writeln!(self.text, "\\{}section*{{{}}}\n", if is_first { "" } else { "sub" }, latex_text(title))
            }
            Notation::Markdown => {
                writeln!(self.text, "{} {}\n", if is_first { "#" } else { "##" }, markdown_text(title))
            }
        };
    }

    /// A sentence of our own, in which mathematics stands between dollar signs.
    pub(super) fn prose(&mut self, sentence: &str) {
        self.set_block(false);
        for (position, piece) in sentence.split('$').enumerate() {
            let is_latex_math = position % 2 == 1 && self.notation.is_latex();
            self.text += &if is_latex_math { format!("${}$", self.notation.math(piece, &[])) } else { piece.into() };
        }
        self.text += "\n\n";
    }

    pub(super) fn equation(&mut self, template: &str, parts: &[&str]) {
        self.line(0, &self.notation.math(template, parts));
    }

    pub(super) fn line(&mut self, indent: usize, math: &str) {
        self.set_block(true);
        let _ = match self.notation {
            Notation::Latex => writeln!(self.text, "\\devsline{{{}}}{{{math}}}", 2 * indent + 1),
            Notation::Markdown => writeln!(self.text, "{:1$}{math}", "", 4 + 4 * indent),
        };
    }

    /// A function that is defined by cases.
    pub(super) fn cases(&mut self, head: &str, rows: &[Row]) {
        if let [(value, condition)] = rows
            && condition.is_empty()
        {
            return self.equation("# = #", &[head, value]);
        }
        self.equation("# =", &[head]);
        let widest =
            |side: fn(&Row) -> &String| rows.iter().map(|row| width(side(row), self.notation)).max().unwrap_or(0);
        let (values, conditions) = (widest(|row| &row.0), widest(|row| &row.1));
        if self.notation.is_latex() && values + conditions <= WIDEST_BRACED && rows.len() <= MOST_BRACED {
            let rows: Vec<String> =
                rows.iter().map(|(value, condition)| format!("  {{{value}}} & {condition}")).collect();
            self.text += "\\nopagebreak\n";
            return self.line(1, &format!("\\begin{{cases}}\n{}\n\\end{{cases}}", rows.join(" \\\\\n")));
        }
        for (value, condition) in rows {
            let padding = " ".repeat(3 + values.min(WIDEST_BRACED).saturating_sub(value.chars().count()));
            let gap = if self.notation.is_latex() { r"\quad\allowbreak " } else { &padding };
            self.line(1, &format!("{value}{gap}{condition}"));
        }
    }
}

const PREAMBLE: &str = r"\documentclass{article}
\usepackage{amsmath,amssymb}
% One line of a definition, indented by #1 em. Unlike a display, it breaks where it is too long.
\newcommand{\devsline}[2]{{\raggedright\leftskip=#1em\hangindent=3em\noindent$#2$\par}\smallskip}
\setlength{\parindent}{0pt}
\setlength{\parskip}{2pt}
\begin{document}

";

/// Roughly how many characters wide some mathematics is set.
fn width(math: &str, notation: Notation) -> usize {
    if !notation.is_latex() {
        return math.chars().count();
    }
    let visible = |piece: &str| {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_alphabetic());
        rest.chars().filter(|c| !matches!(c, '{' | '}')).count() + usize::from(!rest.starts_with('{'))
    };
    math.split('\\').map(visible).sum()
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn markdown_text(text: &str) -> String {
    let escaped = |c: char| if "\\`*_[]<>&#|$~!".contains(c) { format!("\\{c}") } else { c.into() };
    one_line(text).chars().map(escaped).collect()
}

/// A character that plain pdfLaTeX has no glyph for is written as its code point.
fn latex_text(text: &str) -> String {
    let escaped = |character: char| match character {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{character}"),
        '\\' => r"\textbackslash{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '|' => r"\textbar{}".into(),
        '"' => "''".into(),
        '`' => r"\`{}".into(),
        ' '..='}' => character.into(),
        'À'..='ÿ' if !"ÐðÞþ".contains(character) => character.into(),
        _ => format!("U+{:04X}", u32::from(character)),
    };
    one_line(text).chars().map(escaped).collect()
}
