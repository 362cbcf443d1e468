//! State diagrams in PlantUML and Mermaid, which are nearly one language.

mod descriptions;
mod diagram;
mod informal;
mod presentation;
mod reader;
mod syntax;
mod words;

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Place, Result, Source};

pub(crate) use self::diagram::Diagram;
use self::diagram::{Dialect, starts_with, text_of};
pub use self::informal::Reading;
pub(crate) use self::reader::read;
use crate::behaviour::{Behaviour, BehaviourKind, Content};

/// The first words of Mermaid's other diagrams.
const OTHER_MERMAID: &str = "flowchart graph sequenceDiagram classDiagram erDiagram journey gantt pie quadrantChart \
    requirementDiagram gitGraph C4Context C4Container C4Component C4Dynamic C4Deployment mindmap timeline zenuml \
    sankey xychart block packet kanban architecture radar treemap";

fn is_mermaid_fence(line: &str) -> bool {
    line.starts_with(['`', '~', ':']) && line.trim_start_matches(['`', '~', ':', ' ', '{']).starts_with("mermaid")
}

/// The kind of Mermaid diagram that a line starts.
fn mermaid_kind(line: &str) -> Option<&str> {
    let word = line.split([' ', '\t', '-', ';']).next()?;
    (word == "stateDiagram" || OTHER_MERMAID.split(' ').any(|other| other == word)).then_some(word)
}

pub(crate) fn is_diagram(name: &str, head: &str) -> bool {
    let extension = name.rsplit_once('.').unwrap_or_default().1.to_ascii_lowercase();
    let mut lines = head.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("%%"));
    let first = lines.clone().next().unwrap_or_default();
    let starts = |line: &str| starts_with(line, "@start") || line.starts_with("stateDiagram") || is_mermaid_fence(line);
    ["puml", "plantuml", "pu", "iuml", "mmd", "mermaid", "md"].contains(&extension.as_str())
        || !first.starts_with('<') && (mermaid_kind(first).is_some() || lines.any(starts))
}

/// The lines that are not blank. One that ends in a backslash goes on in the next.
fn lines(source: &Arc<Source>) -> impl Iterator<Item = Place> {
    let (text, mut start, mut end) = (source.text(), 0, 0);
    let place = move |piece: &str| {
        end += piece.len();
        let line = &text[start..end];
        let is_continued =
            line.trim_end_matches(['\n', '\r']).ends_with('\\') && !line.trim_start().starts_with(['\'', '%']);
        let first = (!is_continued || end == text.len())
            .then(|| std::mem::replace(&mut start, end) + line.len() - line.trim_start().len())?;
        Some(source.place(first..first + line.trim().len()))
    };
    text.split_inclusive(['\n', '\r']).filter_map(place).filter(|place| !place.bytes().is_empty())
}

/// The state diagrams in a file, which may be Markdown. If it has only other diagrams, the error names the first.
pub(crate) fn behaviours(source: &Arc<Source>) -> Result<Vec<Behaviour>> {
    let (mut found, mut refusal) = (Vec::new(), None);
    let is_markdown =
        lines(source).any(|line| is_mermaid_fence(text_of(&line)) || starts_with(text_of(&line), "@start"));
    let mut lines = lines(source);
    let (mut in_mermaid, mut title) = (!is_markdown, String::new());
    while let Some(start) = lines.next() {
        let line = text_of(&start);
        let (dialect, other) = if let Some(rest) = line.get(6..).filter(|_| starts_with(line, "@start")) {
            let (kind, name) = rest.split_at(rest.find([' ', '\t', '(']).unwrap_or(rest.len()));
            title = name.trim().trim_start_matches("(id=").trim_matches(['"', ')']).to_owned();
            (Dialect::PlantUml, (!kind.eq_ignore_ascii_case("uml")).then(|| format!("PlantUML {kind} diagram")))
        } else if let Some(kind) = mermaid_kind(line).filter(|_| in_mermaid) {
            let name = kind.trim_end_matches("Diagram");
            (Dialect::Mermaid, (name != "state").then(|| format!("Mermaid {name} diagram (`{kind}`)")))
        } else {
            if let Some(written) = line.strip_prefix("title:").filter(|_| in_mermaid) {
                title = written.trim().trim_matches('"').to_owned();
            }
            in_mermaid |= is_mermaid_fence(line);
            continue;
        };
        let is_end = |line: &str| match dialect {
            Dialect::PlantUml => starts_with(line, "@end"),
            Dialect::Mermaid => line.starts_with("```") || line.starts_with("~~~") || line == ":::",
        };
        let body: Vec<Place> = lines.by_ref().take_while(|line| !is_end(text_of(line))).collect();
        let diagram = Diagram { dialect, start: start.clone(), lines: body };
        let name = std::mem::take(&mut title);
        in_mermaid = false;
        if let Some((kind, place)) = other.map(|kind| (kind, start.clone())).or_else(|| syntax::other_kind(&diagram)) {
            refusal.get_or_insert(Diagnostic::error(format!("this is a {kind}, not a state diagram")).at(&place));
        } else {
            let (kind, content) = (BehaviourKind::StateMachine, Content::Text(diagram));
            found.push(Behaviour { name, kind, place: start, is_subordinate: false, content });
        }
    }
    if found.is_empty() {
        let missing = Diagnostic::error("there is no state diagram here").at(&source.place(0..0));
        return Err(refusal.unwrap_or(missing.with_help("one starts with `@startuml` or `stateDiagram-v2`")));
    }
    Ok(found)
}
