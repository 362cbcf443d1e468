//! Joining the nodes of an activity or a region by its flows.

use evtick_runtime::{Diagnostic, Name, Result};
use evtick_xml::Element;
use rustc_hash::{FxHashMap, FxHashSet};

use super::read::Reader;
use super::{Dialect, Step};

/// A node's position in the graph, and its element.
type Member = (usize, Element);

impl<D: Dialect> Reader<'_, D> {
    /// Gives the node to start at. Without any flow, the nodes follow each other as they are written.
    pub(super) fn connect(&mut self, container: &Element, nodes: &[Member], flows: &[Element]) -> Option<usize> {
        let mut names: FxHashMap<Name, &Member> = FxHashMap::default();
        for member in nodes {
            if let Some((name, first)) =
                self.graph.nodes[member.0].name.and_then(|it| Some((it, names.insert(it, member)?)))
            {
                let error = Diagnostic::error(format!("there are two nodes called `{name}`")).at(member.1.place());
                self.dialect.report(error.with_related(first.1.place(), "the first"));
            }
        }
        let mut entered = FxHashSet::default();
        let faults = flows.iter().filter(|flow| self.flow(flow, &names, nodes, &mut entered).is_none()).count();
        for pair in nodes.windows(2).filter(|pair| flows.is_empty() && !is_end(&pair[0].1)) {
            self.graph.nodes[pair[0].0].next = Some(pair[1].0);
            entered.insert(pair[1].0);
        }
        if faults > 0 {
            return nodes.first().map(|node| node.0);
        }
        for (position, element) in nodes {
            if matches!(&self.graph.nodes[*position].step, Step::Decision(flows) if flows.is_empty()) {
                self.dialect.report(Diagnostic::error("no <flow> leaves this decision").at(element.place()));
            }
        }
        let start = self.keep(start(container, nodes.first().map(|_| nodes)?, &entered))?;
        self.report_unreachable(start, nodes);
        Some(start)
    }

    fn flow(
        &mut self,
        flow: &Element,
        names: &FxHashMap<Name, &Member>,
        nodes: &[Member],
        entered: &mut FxHashSet<usize>,
    ) -> Option<()> {
        self.check_form(flow, &["from", "to", "when"], false);
        let [from, to] = ["from", "to"].map(|end| {
            let attribute = self.keep(flow.require(end))?;
            let name = attribute.value().trim();
            self.keep(names.get(&Name::new(name)).copied().ok_or_else(|| {
                let error = Diagnostic::error(format!("there is no node `{name}` beside this flow"));
                error.at(attribute.place()).suggest(name, nodes.iter().filter_map(|node| node.1.value("name")))
            }))
        });
        let when = flow.attribute("when").filter(|when| when.value().trim() != "else");
        let guard = when.map(|when| self.dialect.formula(when));
        let ((from, source), (to, target)) = (from?, to?);
        let is_first_in = entered.insert(*to);
        let node = &mut self.graph.nodes[*from];
        let (problem, help) = match &mut node.step {
            _ if is_end(source) => ("no flow can leave a final node", "remove the flow"),
            _ if target.name() == "initial" => ("no flow can enter an initial node", "lead it to a <merge>"),
            _ if !is_first_in && target.name() != "merge" && !is_end(target) => (
                "a second flow enters this node, which would wait for both",
                "lead both flows to a <merge>, and that to the node",
            ),
            Step::Decision(flows) => {
                let guarded = flows.partition_point(|(guard, _)| guard.is_some());
                if guard.is_some() || guarded == flows.len() {
                    flows.insert(guarded, (guard, *to));
                    return Some(());
                }
                ("a second flow without a guard leaves this decision", "give it a `when`")
            }
            _ if guard.is_some() => ("only a flow that leaves a decision has a guard", "put a <decision> before it"),
            _ if node.next.replace(*to).is_some() => {
                ("a second flow leaves this node, but there is only one token", "choose between them with a <decision>")
            }
            _ => return Some(()),
        };
        self.keep(Err(Diagnostic::error(problem).at(flow.place()).with_help(help)))
    }

    fn report_unreachable(&mut self, start: usize, nodes: &[Member]) {
        let (mut reached, mut waiting) = (FxHashSet::default(), vec![start]);
        while let Some(position) = waiting.pop() {
            let node = &self.graph.nodes[position];
            if reached.insert(position) {
                waiting.extend(node.next);
                if let Step::Decision(flows) = &node.step {
                    waiting.extend(flows.iter().map(|(_, target)| *target));
                }
            }
        }
        for (_, element) in nodes.iter().filter(|(position, _)| !reached.contains(position)) {
            self.dialect
                .report(Diagnostic::warning("unreachable-node", "no token can reach this node").at(element.place()));
        }
    }
}

fn is_end(element: &Element) -> bool {
    matches!(element.name(), "final" | "flow-final")
}

/// The initial node, or else the only one that no flow enters.
fn start(container: &Element, nodes: &[Member], entered: &FxHashSet<usize>) -> Result<usize> {
    let mut starts: Vec<&Member> = nodes.iter().filter(|node| node.1.name() == "initial").collect();
    if starts.is_empty() {
        starts = nodes.iter().filter(|node| !entered.contains(&node.0)).collect();
    }
    match starts[..] {
        [only] => Ok(only.0),
        [] => Err(Diagnostic::error("a flow enters every node, so none can be the first")
            .at(container.place())
            .with_help("add an <initial> with a flow to the first node")),
        [first, second, ..] => Err(Diagnostic::error("the token could start at this node or at another")
            .at(second.1.place())
            .with_related(first.1.place(), "the other")
            .with_help("lead a flow to one of them")),
    }
}
