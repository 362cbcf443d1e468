//! What only concerns the picture: comments, notes, styling and markup.

use std::collections::HashSet;

use evtick_runtime::Place;

use super::Diagram;
use super::diagram::{Dialect, starts_with, text_of};
use super::words::{arrow, first_word};
use crate::label;
use crate::report::Report;

/// The first words of commands that take one line, unless they open a block.
const STYLING: &str = "hide show scale skin skinparam skinparamlocked title caption header footer left right top \
    bottom center direction classDef class style click accTitle accDescr mainframe !theme !pragma !option remove \
    restore url note hnote rnote floating legend set allowmixing allow_mixing sprite newpage page minwidth rotate \
    layout_new_line namespaceSeparator footbox linkStyle !log";

/// The tags of PlantUML's Creole and of HTML that change how text looks.
const MARKUP: &str = "b i u s w em strong del strike sub sup color back size font plain center code img";

/// The end of the block that `line` starts, in lower case and without spaces.
fn block_end(line: &str) -> Option<&'static str> {
    let mut words = line.split_whitespace().map(|word| word.to_ascii_lowercase());
    let word = words.find(|word| !matches!(word.as_str(), "left" | "right" | "center" | "floating" | "!unquoted"))?;
    let is_alone = words.next().is_none();
    match word.as_str() {
        "note" | "hnote" | "rnote" if line.ends_with('{') && !line.contains(':') => Some("}"),
        // A colour may hold a colon too.
        "note" | "hnote" | "rnote" => {
            let has_text = line
                .split_whitespace()
                .filter(|it| !it.starts_with('#'))
                .any(|it| it.replace("::", "").contains([':', '"']));
            (!has_text).then_some("endnote")
        }
        "legend" => (!line.contains('"')).then_some("endlegend"),
        "title" if is_alone => Some("endtitle"),
        "caption" if is_alone => Some("endcaption"),
        "header" if is_alone => Some("endheader"),
        "footer" if is_alone => Some("endfooter"),
        "!procedure" => Some("!endprocedure"),
        "!function" if !line.contains("!return") => Some("!endfunction"),
        "!definelong" => Some("!enddefinelong"),
        _ if word.starts_with("<style>") => (!line.to_ascii_lowercase().ends_with("</style>")).then_some("</style>"),
        _ => {
            let opens = ["skinparam", "skinparamlocked", "accdescr", "sprite", "json"]
                .iter()
                .any(|it| first_word(line).eq_ignore_ascii_case(it));
            (opens && label::is_unclosed(line) && line.contains('{')).then_some("}")
        }
    }
}

/// Passes over a block, and says whether it ends.
fn skip<'a>(mut lines: impl Iterator<Item = &'a Place>, end: &str) -> bool {
    let mut depth = 1;
    lines.any(|line| {
        let line = text_of(line).replace([' ', '\t'], "").to_ascii_lowercase();
        depth += line.matches('{').count() as isize - line.matches('}').count() as isize;
        match end {
            "}" => depth <= 0,
            "endnote" => ["endnote", "endhnote", "endrnote"].contains(&line.as_str()),
            "</style>" => line.ends_with(end),
            _ => line == end,
        }
    })
}

/// Whether it is an arrow that only moves states about, or a line to a note.
fn is_layout(line: &str, notes: &HashSet<&str>) -> bool {
    let head = line.split(" :").next().unwrap_or(line);
    let is_hidden = head.split('[').skip(1).filter_map(|it| it.split_once(']')).any(|(style, after)| {
        style.split(',').any(|it| it.trim().eq_ignore_ascii_case("hidden"))
            && after.starts_with(['-', '>', 'l', 'r', 'u', 'd'])
    });
    let mut words = head.split([' ', '\t', '-', '.', '>', '<']).filter(|word| !word.is_empty());
    is_hidden || words.next().into_iter().chain(words.next_back()).any(|end| notes.contains(end))
}

/// The lines that say something about the machine.
pub(super) fn meaningful<'a>(diagram: &'a Diagram, report: &mut Report) -> Vec<(&'a str, &'a Place)> {
    let (mut kept, mut notes) = (Vec::new(), HashSet::new());
    let mut lines = diagram.lines.iter().peekable();
    while let Some(mut place) = lines.next() {
        let mut line = text_of(place);
        if diagram.dialect == Dialect::Mermaid {
            line = line.split("%%").next().unwrap_or_default().trim_end();
        } else if let Some((before, comment)) = line
            .split_once("/'")
            .filter(|it| !line.starts_with('\'') && (it.0.is_empty() || it.0.ends_with(' ') || line.ends_with("'/")))
        {
            let mut rest = std::iter::once((comment, place)).chain(lines.by_ref().map(|it| (text_of(it), it)));
            let Some(after) = rest.find_map(|(text, it)| Some((text.split_once("'/")?.1.trim(), it))) else {
                report.error(place, "this comment is never closed");
                break;
            };
            (line, place) = if before.is_empty() { after } else { (before.trim_end(), place) };
        }
        // A state may be called `Title` or `left`.
        let (word, rest) = (first_word(line), line[first_word(line).len()..].trim_start());
        let is_heading = ["title", "caption", "header", "footer"].contains(&word) || word.starts_with("acc");
        let is_used = arrow(rest).is_some_and(|(before, ..)| before.is_empty()) || rest.starts_with(':') && !is_heading;
        let is_styling = STYLING.split_whitespace().any(|it| it.eq_ignore_ascii_case(word)) && !is_used;
        if is_styling && word.to_ascii_lowercase().ends_with("note") {
            notes.extend(
                line.rsplit_once(" as ")
                    .filter(|it| !it.0.contains(':') || it.0.ends_with('"'))
                    .and_then(|it| it.1.split_whitespace().next()),
            );
        }
        if line.starts_with('!') && !is_styling
            || diagram.dialect == Dialect::PlantUml && label::called(line.trim_start_matches('$')).is_some()
        {
            report.omit(place, "PlantUML's preprocessor is not run, so this is left out");
            block_end(line).map(|end| skip(lines.by_ref(), end));
            continue;
        }
        let opens_below =
            is_styling && starts_with(line, "skinparam") && lines.next_if(|it| text_of(it) == "{").is_some();
        if let Some(end) = block_end(line).or(opens_below.then_some("}")).filter(|_| !is_used) {
            if !skip(lines.by_ref(), end) {
                report.error(place, format!("this `{word}` is never closed"));
            }
        } else if !(is_styling
            || line.is_empty()
            || line.starts_with('\'')
            || starts_with(line, "<style>")
            || is_layout(line, &notes))
        {
            kept.push((line, place));
        }
    }
    kept
}

/// A label with its line breaks as such, and without markup. In double quotes, `\n` belongs to the code.
pub(super) fn without_markup(text: &str) -> String {
    let (mut plain, mut rest, mut is_quoted) = (String::new(), text, false);
    let has_strings = text.matches('"').count().is_multiple_of(2) && text.contains(['(', '=']);
    while let Some(first) = rest.chars().next() {
        let tag = rest.strip_prefix('<').and_then(|it| it.split_once('>')).map(|it| it.0).filter(|it| it.len() < 80);
        let name = tag
            .map(|tag| tag.trim_start_matches('/').split([':', ' ', '/']).next().unwrap_or(tag).to_ascii_lowercase());
        // In `a <b && c> d`, there is no tag.
        let is_tag = |names: &str| {
            name.as_ref().is_some_and(|name| names.split(' ').any(|it| it == name))
                && tag.is_some_and(|it| !it.contains(['&', '|', '<']))
        };
        let (kept, length) = match rest.get(..2) {
            Some("\\\n" | "\\\r") => ("", rest.len() - rest[1..].trim_start().len()),
            Some("\\\\") => ("\\", 2),
            Some("\\n" | "\\l" | "\\r") if !is_quoted => ("\n", 2),
            Some("\\t") if !is_quoted => (" ", 2),
            Some("**") if !is_quoted && text.matches("**").count().is_multiple_of(2) && !text.contains(" ** ") => {
                ("", 2)
            }
            _ if is_tag("br") => ("\n", tag.map_or(0, str::len) + 2),
            _ if is_tag(MARKUP) && !is_quoted => ("", tag.map_or(0, str::len) + 2),
            _ => (&rest[..first.len_utf8()], first.len_utf8()),
        };
        is_quoted ^= first == '"' && has_strings;
        plain.push_str(kept);
        rest = &rest[length..];
    }
    plain
}
