//! Models as diagrams in UML notation.
//!
//! Every notation becomes one kind of graph, which is then laid out and drawn, or written for another tool.
//! In the SVG, a state carries `data-state` with its id and `data-parent` with that of the state around it,
//! a transition `data-transition` with its number in coverage
//! records, a part `data-part` with its name (and `data-count` for a whole array), and a port `data-port`.

mod dot;
mod folding;
mod from_chart;
mod from_coupled;
mod from_formal;
mod geometry;
pub(crate) mod graph;
pub(crate) mod layout;
mod members;
pub(crate) mod saved;
mod state_text;
mod structure_text;
pub(crate) mod svg;
mod text;

use std::collections::HashSet;

use evtick_models::XmlDevsTable;
use evtick_models::formal::FormalAtomic;
use evtick_runtime::{Diagnostic, Model, Path, Result, Simulation};
use evtick_statecharts::Chart;

use graph::{Graph, Node, Notation};
use state_text::Dialect;

/// The colours of diagrams in light and dark.
const COLOURS: &str = include_str!("diagram.css");
/// The styles for a page that shows [`Diagram::svg_for_page`].
pub(crate) const STYLE: &str = concat!(include_str!("diagram.css"), include_str!("page.css"));

/// The diagram of one model. Its parts have diagrams of their own.
#[derive(Debug)]
pub struct Diagram(Graph);

impl Diagram {
    /// The diagram that suits the model's notation. An atomic written in Rust is a box with ports.
    pub fn of(model: &Model) -> Diagram {
        let interface = model.interface();
        Diagram(match (model.as_coupled(), interface.document::<Chart>(), interface.document::<FormalAtomic>()) {
            (Some(coupled), ..) => from_coupled::graph(interface, coupled, &members::ever(coupled, &[])),
            (None, Some(chart), _) => from_chart::graph(chart),
            (None, None, Some(atomic)) if !atomic.phases().is_empty() => from_formal::graph(atomic),
            _ if let Some(table) = interface.document::<XmlDevsTable>() => {
                from_formal::graph_of_table(interface.name(), table)
            }
            _ => from_coupled::lone_atomic(model),
        })
    }

    /// The diagram of a model with nothing folded, and with the parts that have `joined` it in a run.
    pub(crate) fn with_joined(model: &Model, joined: &[(Path, Model)]) -> Diagram {
        let graph = |coupled| from_coupled::graph(model.interface(), coupled, &members::ever(coupled, joined));
        model.as_coupled().map(graph).map_or_else(|| Diagram::of(model).with_folded(|_, _| false), Diagram)
    }

    /// The diagram of a model in a run, with the parts that it has now. `folded` has the ids of the states to
    /// fold, one on each line, or is `None` for those that the document folds.
    pub(crate) fn in_run(simulation: &Simulation, path: &Path, folded: Option<&str>) -> Diagram {
        let model = simulation.model_at(path).unwrap_or(simulation.model());
        let parts = simulation.models().filter(|(part, _)| part.parent() == Some(path));
        match (model.as_coupled(), folded) {
            (Some(coupled), _) => {
                Diagram(from_coupled::graph(model.interface(), coupled, &members::present(coupled, parts)))
            }
            (None, Some(folded)) => {
                let ids: HashSet<&str> = folded.lines().collect();
                Diagram::of(model).with_folded(|node, _| node.tag("state").is_some_and(|id| ids.contains(id)))
            }
            (None, None) => Diagram::of(model),
        }
    }

    /// The diagram of the part at `path`, such as `line.cpu[2]`. An array without an index means its first member.
    pub fn of_part(root: &Model, path: &str) -> Result<Diagram> {
        let part = path.split('.').filter(|_| !path.is_empty()).try_fold(root, |model, step| {
            let parts = model.as_coupled().map_or(&[][..], |coupled| coupled.parts());
            let found = parts.iter().find(|part| part.name == step || part.to_string() == step).map(|part| &part.model);
            let known = parts.iter().take(1000).map(ToString::to_string);
            found.ok_or_else(|| {
                Diagnostic::error(format!("`{}` has no part `{step}`", model.interface().name())).suggest(step, known)
            })
        });
        part.map(Diagram::of)
    }

    /// The diagram of one state of a chart, with what it holds and the states that its transitions join it to.
    pub fn of_state(&self, id: &str) -> Result<Diagram> {
        let states = || self.0.nodes.iter().map(|node| node.tag("state"));
        let found = states().position(|state| state == Some(id)).ok_or_else(|| {
            let error = Diagnostic::error(format!("`{}` has no state `{id}`", self.0.title));
            match self.0.notation {
                Notation::States => error.suggest(id, states().flatten()),
                _ => error.with_help("only charts have states, so choose one of its parts first"),
            }
        });
        found.map(|state| Diagram(self.0.only(state)))
    }

    /// The same with `depth` levels of states shown, and those of the last level folded.
    pub fn to_depth(&self, depth: usize) -> Diagram {
        self.with_folded(|_, level| level >= depth)
    }

    fn with_folded(&self, is_folded: impl Fn(&Node, usize) -> bool) -> Diagram {
        let mut graph = self.0.clone();
        graph.fold(is_folded);
        graph.close_up(&self.0);
        Diagram(graph)
    }

    /// An SVG file, which follows its reader's preference for light or dark.
    pub fn svg(&self) -> String {
        self.draw(Some(COLOURS))
    }

    /// An `<svg>` element without styles or ids, so that any number can share a page that has [`STYLE`].
    pub(crate) fn svg_for_page(&self) -> String {
        self.draw(None)
    }

    fn draw(&self, style: Option<&str>) -> String {
        let shown = self.0.folded();
        svg::draw(&shown, &layout::lay_out(&shown), style)
    }

    /// PlantUML text.
    pub fn plantuml(&self) -> String {
        match self.0.notation {
            Notation::States => state_text::write(&self.0, Dialect::PlantUml),
            _ => structure_text::plantuml(&self.0),
        }
    }

    /// Mermaid text.
    pub fn mermaid(&self) -> String {
        match self.0.notation {
            Notation::States => state_text::write(&self.0, Dialect::Mermaid),
            _ => structure_text::mermaid(&self.0),
        }
    }

    /// Graphviz text.
    pub fn dot(&self) -> String {
        dot::write(&self.0)
    }
}
