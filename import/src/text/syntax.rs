//! The statements of a state diagram, without its comments, notes and styling.

use evtick_runtime::Place;

use super::Diagram;
use super::diagram::{Dialect, starts_with, text_of};
use super::presentation::meaningful;
use super::words::{arrow, first_word};
use crate::report::Report;

/// A state as a line names it: `"Long title" as name <<stereotype>>`.
#[derive(Default)]
pub(super) struct Mention<'a> {
    pub(super) name: &'a str,
    pub(super) title: Option<&'a str>,
    pub(super) stereotype: Option<&'a str>,
}

pub(super) enum Statement<'a> {
    State { state: Mention<'a>, description: &'a str, opens: bool },
    Arrow { from: Mention<'a>, to: Mention<'a>, label: &'a str },
    NextRegion,
    Close,
}

/// If PlantUML would draw something else, its name and the line that shows it.
pub(super) fn other_kind(diagram: &Diagram) -> Option<(String, Place)> {
    let lines = meaningful(diagram, &mut Report::default());
    let is_state =
        |line: &str| first_word(line).eq_ignore_ascii_case("state") || line.contains("[*]") || line.contains("[H");
    if diagram.dialect == Dialect::Mermaid || lines.iter().any(|(line, _)| is_state(line)) {
        return None;
    }
    let kind = |line: &str| match first_word(line) {
        "class" | "interface" | "enum" | "abstract" => Some("class"),
        _ if ["<|-", "-|>", "*--", "--*", "..|>"].iter().any(|arrow| line.contains(arrow)) => Some("class"),
        "start" | "if" | "while" | "repeat" | "partition" => Some("activity"),
        _ if line.starts_with("(*)") || line.starts_with(':') && line.ends_with(';') => Some("activity"),
        "usecase" => Some("use case"),
        _ if line.starts_with('(') || line.ends_with(')') && line.contains("> (") => Some("use case"),
        "component" | "package" => Some("component"),
        _ if line.starts_with('[') => Some("component"),
        "node" | "artifact" | "cloud" => Some("deployment"),
        "object" | "map" => Some("object"),
        "robust" | "concise" | "clock" => Some("timing"),
        "participant" | "activate" | "autonumber" => Some("sequence"),
        _ => None,
    };
    let named = diagram.lines.iter().find_map(|line| Some((kind(text_of(line))?, line)));
    // Arrows alone make a sequence diagram.
    let (kind, place) = named.or(lines.first().map(|(_, place)| ("sequence", *place)))?;
    Some((format!("PlantUML {kind} diagram"), place.clone()))
}

pub(super) fn statements<'a>(diagram: &'a Diagram, report: &mut Report) -> Vec<(Statement<'a>, &'a Place)> {
    let mut found = Vec::new();
    // For each open block, whether it is a frame that only groups states in the picture.
    let mut blocks = Vec::new();
    for (line, place) in meaningful(diagram, report) {
        let is_frame =
            ["frame", "package", "rectangle", "together"].iter().any(|it| first_word(line).eq_ignore_ascii_case(it));
        if line.ends_with('{') && split_label(line).1.is_empty() {
            blocks.push(is_frame);
        }
        if is_frame && line.ends_with('{') || line == "}" && blocks.pop() == Some(true) {
            continue;
        }
        match (statement(line), found.last_mut()) {
            (_, Some((Statement::State { opens, .. }, _))) if line == "{" => *opens = true,
            (Some(statement), _) => {
                found.push((statement, place));
                if first_word(line).eq_ignore_ascii_case("state") && line.replace(' ', "").ends_with("{}") {
                    found.push((Statement::Close, place));
                }
            }
            (None, _) => report.error(place, "this line is not a state, a transition or a description"),
        }
    }
    found
}

/// The text before and after the first colon that is not in quotes, a style, or Mermaid's `:::`.
fn split_label(line: &str) -> (&str, &str) {
    let (mut quoted, mut styled) = (false, false);
    for (at, character) in line.char_indices() {
        match character {
            '"' => quoted = !quoted,
            '#' => styled = true,
            ' ' => styled = false,
            // F Prime's `A::Entry: …`.
            ':' if !quoted && ["::entry", "::exit", "::internal"].iter().any(|it| starts_with(&line[at..], it)) => {
                return (line[..at].trim(), line[at + 2..].trim());
            }
            ':' if !quoted && !styled && !line[at..].starts_with("::") && !line[..at].ends_with(':') => {
                return (line[..at].trim(), line[at + 1..].trim());
            }
            _ => {}
        }
    }
    (line, "")
}

fn mention(text: &str) -> Option<Mention<'_>> {
    fn word(text: &str) -> Option<(&str, bool, &str)> {
        if let Some(quoted) = text.strip_prefix('"') {
            return quoted.split_once('"').map(|(word, rest)| (word, true, rest.trim_start()));
        }
        let end = text.find([' ', '\t', '<', '#', ':']).unwrap_or(text.len());
        let is_name = |name: &str| !name.is_empty() && !name.contains(['{', '}', '>', '"']);
        Some((&text[..end], false, text[end..].trim_start())).filter(|(name, ..)| is_name(name))
    }
    let (first, is_quoted, mut rest) = word(text.trim())?;
    let mut mention = Mention { name: first, ..Mention::default() };
    if let Some(alias) = rest.get(3..).filter(|_| starts_with(rest, "as ")) {
        let (second, is_title, after) = word(alias.trim_start())?;
        (mention.name, mention.title) =
            if is_title && !is_quoted { (first, Some(second)) } else { (second, Some(first)) };
        rest = after;
    }
    let between = |open, close| Some(rest.split_once(open)?.1.split_once(close)?.0.trim());
    mention.stereotype = between("<<", ">>").or_else(|| between("[[", "]]"));
    (rest.is_empty() || rest.starts_with(['<', '#', ':', '[', '$'])).then_some(mention)
}

fn statement(line: &str) -> Option<Statement<'_>> {
    if line == "}" || line.replace(' ', "").eq_ignore_ascii_case("endstate") {
        return Some(Statement::Close);
    }
    if line.len() > 1 && (line.bytes().all(|byte| byte == b'-') || line.bytes().all(|byte| byte == b'|')) {
        return Some(Statement::NextRegion);
    }
    let (head, label) = split_label(line);
    let head = head.trim_end_matches(';');
    if let Some((left, right, is_backwards)) = arrow(head) {
        let (from, to) = if is_backwards { (right, left) } else { (left, right) };
        return Some(Statement::Arrow { from: mention(from)?, to: mention(to)?, label });
    }
    let declared =
        head.get(5..).filter(|rest| starts_with(head, "state") && rest.starts_with([' ', '\t', '"'])).unwrap_or(head);
    let opened = declared.trim_end_matches(['}', ' ']).strip_suffix('{').or(declared.strip_suffix(" begin"));
    Some(Statement::State { state: mention(opened.unwrap_or(declared))?, description: label, opens: opened.is_some() })
}

/// The lines of a label, with character references replaced.
pub(super) fn plain(text: &str, dialect: Dialect) -> String {
    let text = super::presentation::without_markup(text);
    let opening = if dialect == Dialect::Mermaid { "#" } else { "&#" };
    let mut pieces = text.split(opening);
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let reference = piece.split_once(';').and_then(|(name, rest)| {
            let named = [("lt", '<'), ("gt", '>'), ("amp", '&'), ("quot", '"')].into_iter().find(|it| it.0 == name);
            Some((named.map(|it| it.1).or_else(|| char::from_u32(name.parse().ok()?))?, rest))
        });
        match reference {
            Some((character, rest)) => plain.extend([character.to_string().as_str(), rest]),
            None => plain.extend([opening, piece]),
        }
    }
    plain
}
