//! From the statements of a diagram to a state machine.

use std::collections::{BTreeMap, HashMap, HashSet};

use evtick_runtime::{Diagnostic, Place, Result};

use super::diagram::{Dialect, starts_with, text_of};
use super::syntax::{Mention, Statement, plain, statements};
use super::{Diagram, Reading, descriptions, informal};
use crate::limits::MAX_DEPTH;
use crate::report::Report;
use crate::uml::{Kind, Machine, ROOT, Transition};

struct Reader<'a> {
    dialect: Dialect,
    machine: Machine,
    /// The regions whose blocks are open, outermost first.
    open: Vec<usize>,
    by_name: HashMap<&'a str, usize>,
    /// The vertices whose place in the tree is settled. The others move to a block further in that mentions them.
    declared: HashSet<usize>,
    /// The vertex that `[*]`, `[H]` or `[H*]` means in each region.
    unnamed: HashMap<(usize, u8), usize>,
    /// The name of the state that the previous statement gave a title and nothing else.
    just_titled: Option<&'a str>,
    /// The lines inside each state.
    descriptions: BTreeMap<usize, Vec<(String, Place)>>,
    /// The label of each transition that an arrow stands for.
    labels: Vec<String>,
    /// The stereotypes that are no kinds of vertex.
    stereotypes: Vec<(&'a str, Place)>,
}

pub(crate) fn read(diagram: &Diagram, name: &str, readings: &[Reading], report: &mut Report) -> Result<Machine> {
    let mut machine = Machine::new(name, &diagram.start);
    let open = vec![machine.region_of(ROOT)];
    let (by_name, declared, unnamed, descriptions, labels, stereotypes) = Default::default();
    let mut reader = Reader {
        dialect: diagram.dialect,
        machine,
        open,
        by_name,
        declared,
        unnamed,
        just_titled: None,
        descriptions,
        labels,
        stereotypes,
    };
    for (statement, place) in statements(diagram, report) {
        reader.read(statement, place)?;
        reader.machine.check_size(place)?;
    }
    let Reader { mut machine, open, descriptions, labels, stereotypes, .. } = reader;
    if let [_, .., region] = open[..] {
        let message = format!("the block of {} is never closed", machine.describe(machine.parent(region)));
        return Err(Diagnostic::error(message).at(&machine.vertices[region].place));
    }
    let readings = [readings, &informal::requested(diagram, report)].concat();
    informal::read_labels(&mut machine, &labels, &readings, report);
    let is_state_smith =
        diagram.lines.iter().map(text_of).any(|line| line.contains("$CONFIG") || line.contains("StateSmith"));
    // StateSmith's `do` is an event, which the program sends again and again.
    let do_is_event =
        is_state_smith || machine.transitions.iter().flat_map(Transition::events).any(|event| event.name == "do");
    descriptions::read(&mut machine, &descriptions, diagram.dialect, do_is_event, report);
    machine.transitions.sort_by_key(|transition| transition.place.bytes().start);
    if is_state_smith {
        informal::ignore_case(&mut machine);
    }
    informal::settle(&mut machine, &readings, report);
    let styles: String = diagram.lines.iter().map(text_of).filter(|line| !starts_with(line, "state ")).collect();
    for (stereotype, place) in stereotypes.into_iter().filter(|(it, _)| *it != "sdlreceive" && !styles.contains(it)) {
        report.omit(&place, format!("the stereotype `{stereotype}` changes nothing"));
    }
    report.count(
        machine.vertices.iter().skip(1).filter(|it| it.kind != Kind::Region).count() + machine.transitions.len(),
    );
    start_lone_states(&mut machine);
    Ok(machine)
}

/// A region that holds only one state needs no initial pseudostate.
fn start_lone_states(machine: &mut Machine) {
    for region in 0..machine.vertices.len() {
        if let (Kind::Region, &[only]) = (machine.kind(region), &machine.vertices[region].children[..]) {
            let place = machine.vertices[only].place.clone();
            let initial = machine.add(Kind::Initial, "", region, &place);
            machine.transitions.push(Transition::new(initial, only, &place));
        }
    }
}

fn kind_of(stereotype: &str) -> Option<Kind> {
    Some(match stereotype.to_ascii_lowercase().as_str() {
        "choice" => Kind::Choice,
        "junction" => Kind::Junction,
        "fork" => Kind::Fork,
        "join" => Kind::Join,
        "start" => Kind::Initial,
        "end" => Kind::Final,
        "terminate" => Kind::Terminate,
        "history" => Kind::ShallowHistory,
        "history*" => Kind::DeepHistory,
        "entrypoint" | "inputpin" | "expansioninput" => Kind::EntryPoint,
        "exitpoint" | "outputpin" | "expansionoutput" => Kind::ExitPoint,
        _ => return None,
    })
}

impl<'a> Reader<'a> {
    fn region(&self) -> usize {
        self.open[self.open.len() - 1]
    }

    fn read(&mut self, statement: Statement<'a>, place: &Place) -> Result<()> {
        let just_titled = self.just_titled.take().filter(|_| self.dialect == Dialect::Mermaid);
        match statement {
            // This is as near as Mermaid comes to a final state with a name.
            Statement::Arrow { from, to: Mention { name: "[*]", .. }, label: "" } if just_titled == Some(from.name) => {
                self.vertex(&Mention { stereotype: Some("end"), ..from }, true, place);
            }
            Statement::State { state, description, opens } => {
                self.just_titled = state.title.filter(|_| !opens).map(|_| state.name);
                let is_declaration = opens || description.is_empty() || state.title.is_some();
                let vertex = self.vertex(&state, is_declaration, place);
                let lines = self.descriptions.entry(vertex).or_default();
                lines.extend(plain(description, self.dialect).lines().map(|line| (line.to_owned(), place.clone())));
                if opens && (self.machine.kind(vertex) != Kind::State || self.open.len() > MAX_DEPTH) {
                    let message = format!("only a state holds others, and no more than {MAX_DEPTH} deep");
                    return Err(Diagnostic::error(message).at(place));
                } else if opens {
                    let region = self.machine.region_of(vertex);
                    self.machine.vertices[region].place = place.clone();
                    self.open.push(region);
                }
            }
            Statement::Arrow { from, to, label } => {
                let (source, target) = (self.end(&from, Kind::Initial, place), self.end(&to, Kind::Final, place));
                self.labels.push(plain(label, self.dialect));
                self.machine.transitions.push(Transition::new(source, target, place));
            }
            Statement::NextRegion => {
                let next = self.machine.add(Kind::Region, "", self.machine.parent(self.region()), place);
                self.open.pop();
                self.open.push(next);
            }
            Statement::Close if self.open.len() == 1 => return Err(Diagnostic::error("this closes no block").at(place)),
            Statement::Close => drop(self.open.pop()),
        }
        Ok(())
    }

    /// An end of an arrow, where `[*]` is of the kind `star`.
    fn end(&mut self, mention: &Mention<'a>, star: Kind, place: &Place) -> usize {
        let history = |suffix, kind| mention.name.strip_suffix(suffix).map(|owner| (owner, kind));
        let special = history("[H]", Kind::ShallowHistory).or_else(|| history("[H*]", Kind::DeepHistory));
        let (region, kind) = match special.or((mention.name == "[*]").then_some(("", star))) {
            None => return self.vertex(mention, false, place),
            Some(("", kind)) => (self.region(), kind),
            Some((name, kind)) => {
                let owner = self.vertex(&Mention { name, ..Mention::default() }, false, place);
                (self.machine.region_of(owner), kind)
            }
        };
        *self.unnamed.entry((region, kind as u8)).or_insert_with(|| self.machine.add(kind, "", region, place))
    }

    fn vertex(&mut self, mention: &Mention<'a>, is_declaration: bool, place: &Place) -> usize {
        let region = self.region();
        let known = self.by_name.get(mention.name).copied().or_else(|| self.dotted(mention.name, place));
        let vertex = known.unwrap_or_else(|| self.machine.add(Kind::State, mention.name, region, place));
        self.by_name.insert(mention.name, vertex);
        let home = self.machine.parent(vertex);
        // Mermaid draws a state in the block that mentions it; PlantUML where it first appears.
        let is_drawn_in = self.dialect == Dialect::Mermaid && self.machine.contains(home, region);
        let may_move = home != region && !self.declared.contains(&vertex) && !self.machine.contains(vertex, region);
        if may_move && (is_declaration || is_drawn_in) && self.machine.lineage(region).nth(2 * MAX_DEPTH).is_none() {
            self.machine.move_to(vertex, region);
        }
        if is_declaration {
            self.declared.insert(vertex);
        }
        let title = mention.title.map(|title| plain(title, self.dialect));
        // Mermaid has no history, and people draw one as a state with this title.
        let drawn = title.as_deref().and_then(|title| match title {
            "H" => Some(Kind::ShallowHistory),
            "H*" => Some(Kind::DeepHistory),
            _ => None,
        });
        let drawn = drawn.filter(|_| self.dialect == Dialect::Mermaid && self.open.len() > 1);
        // The alias is the name, unless it is only a number that stands for the title.
        let is_number = mention.name.strip_prefix('_').is_some_and(|rest| rest.parse::<u32>().is_ok());
        match title.filter(|title| drawn.is_none() && title != mention.name) {
            Some(title) if is_number => self.machine.vertices[vertex].name = title,
            title => self.machine.vertices[vertex].notes.extend(title),
        }
        let kind = mention.stereotype.and_then(kind_of).or(drawn);
        self.stereotypes.extend(
            mention.stereotype.filter(|it| kind.is_none() && !it.contains(['/', ':'])).map(|it| (it, place.clone())),
        );
        if let Some(kind) = kind.filter(|_| self.machine.vertices[vertex].children.is_empty()) {
            let was = std::mem::replace(&mut self.machine.vertices[vertex].kind, kind);
            self.declared.insert(vertex);
            if matches!(kind, Kind::EntryPoint | Kind::ExitPoint) && was == Kind::State {
                self.machine.move_to(vertex, self.machine.parent(region));
            }
        }
        vertex
    }

    /// In PlantUML, `A.B` is the state `B` inside `A`.
    fn dotted(&mut self, name: &'a str, place: &Place) -> Option<usize> {
        let (outer, inner) = name.rsplit_once('.').filter(|_| self.dialect == Dialect::PlantUml)?;
        let outer = *self.by_name.get(outer).filter(|&&outer| self.machine.kind(outer) == Kind::State)?;
        let known = self.by_name.get(inner).copied().filter(|&inner| self.machine.contains(outer, inner));
        let region = self.machine.region_of(outer);
        let vertex = known.unwrap_or_else(|| self.machine.add(Kind::State, inner, region, place));
        self.declared.insert(vertex);
        Some(vertex)
    }
}
