//! Diagnostics on standard error, with their source lines.

use std::fmt::{self, Display};
use std::io::{IsTerminal, Write};

use evtick_runtime::{Diagnostic, Place, Severity};
use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents, SourceSpan, SpanContents,
};

use crate::trace::harmless;

/// Past this many, more diagnostics only push the first ones off the screen.
const MOST_SHOWN: usize = 100;
/// A longer line, as in a file without line breaks, is not quoted.
const LONGEST_LINE: usize = 400;

/// Prints errors and warnings.
pub(crate) fn print(diagnostics: &[Diagnostic]) {
    let mut stderr = anstream::stderr().lock();
    let theme =
        if std::io::stderr().is_terminal() { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).with_context_lines(0);
    let mut shown: Vec<&Diagnostic> = diagnostics.iter().collect();
    if shown.len() > MOST_SHOWN {
        shown.sort_by_key(|diagnostic| !diagnostic.is_error());
    }
    for diagnostic in shown.into_iter().take(MOST_SHOWN) {
        let mut text = String::new();
        if handler.render_report(&mut text, &Report::new(diagnostic)).is_err() {
            text = harmless_lines(&diagnostic.to_string()) + "\n";
        }
        // There is nowhere left to report a failure to write here.
        let _ = writeln!(stderr, "{text}");
    }
    if diagnostics.len() > MOST_SHOWN {
        let _ = writeln!(stderr, "… and {} more", diagnostics.len() - MOST_SHOWN);
    }
}

/// Escapes what a terminal would obey, as the trace does, but for the line feeds of a message of several lines.
pub(crate) fn harmless_lines(text: &str) -> String {
    text.split('\n').map(harmless).collect::<Vec<_>>().join("\n")
}

/// JSON lets some control characters stand, and a terminal obeys them.
pub(crate) fn harmless_json(json: &serde_json::Value) -> String {
    let escaped = |c: char| if c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() };
    let json = json.to_string();
    if json.contains(char::is_control) { json.chars().map(escaped).collect() } else { json }
}

/// A diagnostic as miette wants it.
#[derive(Debug)]
struct Report<'a> {
    diagnostic: &'a Diagnostic,
    excerpt: Option<Excerpt<'a>>,
}

/// The source around a place.
#[derive(Debug)]
struct Excerpt<'a>(&'a Place);

/// The first line of a place, unless that line is too long to show.
fn span(place: &Place) -> Option<SourceSpan> {
    let (text, bytes) = (place.source().text(), place.bytes());
    let line_start = text[..bytes.start].rfind(['\n', '\r']).map_or(0, |at| at + 1);
    let line_end = text[bytes.start..].find(['\n', '\r']).map_or(text.len(), |at| bytes.start + at);
    let line = &text[line_start..line_end];
    let is_showable =
        (1..=LONGEST_LINE).contains(&line.len()) && line.split('\t').all(|piece| harmless(piece) == piece);
    is_showable.then(|| (bytes.start..bytes.end.min(line_end)).into())
}

impl<'a> Report<'a> {
    fn new(diagnostic: &'a Diagnostic) -> Report<'a> {
        Report { diagnostic, excerpt: diagnostic.place().filter(|place| span(place).is_some()).map(Excerpt) }
    }

    /// Whether a related place can be marked in the excerpt without taking over its heading.
    fn marks(&self, place: &Place) -> bool {
        let in_same_file = |excerpt: &Excerpt| excerpt.0.source().name() == place.source().name();
        self.excerpt.as_ref().is_some_and(in_same_file) && span(place).is_some()
    }
}

impl Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let diagnostic = self.diagnostic;
        if let Some(place) = diagnostic.place().filter(|_| self.excerpt.is_none()) {
            write!(f, "{}: ", harmless(&place.to_string()))?;
        }
        f.write_str(&harmless_lines(diagnostic.message()))?;
        if let Some(code) = diagnostic.code() {
            write!(f, " [{code}]")?;
        }
        if let Some(occasion) = diagnostic.occasion() {
            write!(f, "\n{}", harmless(&occasion.to_string()))?;
        }
        let unmarked = diagnostic.related().iter().filter(|(place, _)| !self.marks(place));
        unmarked.into_iter().try_for_each(|(place, label)| write!(f, "\n{}", harmless(&format!("{place}: {label}"))))
    }
}

impl std::error::Error for Report<'_> {}

impl miette::Diagnostic for Report<'_> {
    fn severity(&self) -> Option<miette::Severity> {
        Some(match self.diagnostic.severity() {
            Severity::Error => miette::Severity::Error,
            Severity::Warning => miette::Severity::Warning,
            _ => miette::Severity::Advice,
        })
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        self.diagnostic.help().map(|help| Box::new(harmless_lines(help)) as _)
    }

    fn source_code(&self) -> Option<&dyn miette::SourceCode> {
        self.excerpt.as_ref().map(|excerpt| excerpt as _)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let primary = LabeledSpan::new_primary_with_span(None, span(self.excerpt.as_ref()?.0)?);
        let related = self.diagnostic.related().iter().filter(|(place, _)| self.marks(place));
        let related = related.filter_map(|(place, label)| {
            Some(LabeledSpan::new_with_span(Some(harmless(label).into_owned()), span(place)?))
        });
        Some(Box::new(std::iter::once(primary).chain(related)))
    }
}

impl miette::SourceCode for Excerpt<'_> {
    /// Gives whole lines, which miette's own reading of a text does not when no lines of context are asked for.
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let source = self.0.source();
        let place = source.place(span.offset()..span.offset() + span.len());
        let (text, bytes) = (source.text(), place.bytes());
        let start = text[..bytes.start].rfind(['\n', '\r']).map_or(0, |at| at + 1);
        let end = text[bytes.end..].find(['\n', '\r']).map_or(text.len(), |at| bytes.end + at);
        let (name, lines) = (harmless(source.name()).into_owned(), &text[start..end]);
        let (line, column) = (place.line() - 1, place.column() - 1);
        Ok(Box::new(MietteSpanContents::new_named(
            name,
            lines.as_bytes(),
            (start..end).into(),
            line,
            column,
            lines.lines().count(),
        )))
    }
}
