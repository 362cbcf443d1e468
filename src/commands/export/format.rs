//! The formats of `evtick export`, and how an earlier export in each is known.

use evtick_xml::OutputKind;

/// Tells an export from a file that a person wrote in the same language, which may be a model.
const SIGNATURE: &str = "Written by `evtick export`";

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Format {
    /// The model's definition in set theory, as Markdown
    #[value(alias = "md")]
    Markdown,
    /// The same, as a LaTeX document
    #[value(alias = "tex")]
    Latex,
    /// A Python module for the package xdevs 3.0.0
    Xdevs,
    /// The routes from atomic to atomic, as XML-DEVS's flat map
    #[value(alias = "map")]
    Routing,
    /// Each simulator's states so far, as XML-DEVS's simulation tree
    Tree,
    /// The model's diagram, for PlantUML
    Plantuml,
    /// The same, for Mermaid
    Mermaid,
    /// The same, for Graphviz
    Dot,
    /// The run as a value change dump, for waveform viewers
    Vcd,
    /// The run as a JSON trace that Perfetto opens
    Perfetto,
}

impl Format {
    /// Whether it only shows the model, and so can do without a chart's code.
    pub(super) fn runs_nothing(self) -> bool {
        matches!(self, Format::Plantuml | Format::Mermaid | Format::Dot | Format::Markdown | Format::Latex)
    }

    pub(super) fn kind(self) -> OutputKind {
        match self {
            Format::Markdown => OutputKind::new("a specification that evtick wrote", |head| {
                let opening = head.lines().nth(2).unwrap_or_default();
                head.starts_with("# ")
                    && ["A coupled model of", "An atomic model"].iter().any(|it| opening.starts_with(it))
            }),
            Format::Latex => {
                OutputKind::new("a specification that evtick wrote", |head| head.contains(r"\newcommand{\devsline}"))
            }
            Format::Xdevs => OutputKind::new("a module that evtick wrote", |head| is_signed(head, "\"\"\"")),
            Format::Routing => OutputKind::new("a routing map", |head| OutputKind::root(head) == "Map"),
            Format::Tree => OutputKind::new("a simulation tree", |head| OutputKind::root(head) == "RootCoordinator"),
            Format::Plantuml => OutputKind::new("PlantUML that evtick wrote", |head| is_signed(head, "'")),
            Format::Mermaid => OutputKind::new("Mermaid that evtick wrote", |head| is_signed(head, "%%")),
            Format::Dot => OutputKind::new("a Graphviz diagram", |head| head.starts_with("digraph")),
            Format::Vcd => OutputKind::new("a value change dump", |head| {
                ["$version", "$date", "$timescale", "$comment"].iter().any(|it| head.trim_start().starts_with(it))
            }),
            Format::Perfetto => OutputKind::new("a Perfetto trace", |head| {
                head.trim_start_matches(|c: char| c == '{' || c.is_whitespace()).starts_with("\"traceEvents\"")
            }),
        }
    }
}

/// The diagram with the signature as its second line, after the mark of a comment.
pub(super) fn signed(diagram: &str, comment: &str) -> String {
    diagram.replacen('\n', &format!("\n{comment} {SIGNATURE}\n"), 1)
}

fn is_signed(head: &str, comment: &str) -> bool {
    head.lines().take(2).any(|line| line.starts_with(comment) && line.contains(SIGNATURE))
}
