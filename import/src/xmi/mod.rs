//! UML 2 models in XMI.

mod activity;
mod archive;
mod index;
mod machine;
mod structure;
mod values;

use std::collections::HashSet;

use evtick_runtime::{Diagnostic, Place, Result};
use evtick_xml::{Element, Files};

pub(crate) use self::archive::is_archive;
pub(crate) use self::index::Index;
use self::index::{describe, name_of, type_of};
use crate::file::{Behaviour, BehaviourKind, Content};
use crate::output::Output;
use crate::report::Report;
use crate::{MAX_ELEMENTS, MAX_SEGMENTS};

/// Whether the start of a file is that of XMI, to judge by its root element.
pub(crate) fn is_xmi(head: &str) -> bool {
    let mut rest = head.trim_start();
    while rest.starts_with("<?") || rest.starts_with("<!") {
        let after = if rest.starts_with("<!--") { rest.split_once("-->").unwrap_or_default().1 } else { &rest[1..] };
        rest = after.find('<').map_or("", |next| &after[next..]);
    }
    let Some(tag) = rest.strip_prefix('<').and_then(|tag| tag.split('>').next()) else { return false };
    let name = tag.split([' ', '\t', '\r', '\n', '/']).next().and_then(|name| name.rsplit(':').next());
    let is_uml =
        ["Model", "Package", "Profile", "StateMachine", "Activity", "Class", "Component"].map(Some).contains(&name);
    name == Some("XMI") || is_uml && tag.to_ascii_lowercase().contains("uml")
}

pub(crate) fn read(files: &Files, name: &str) -> Result<(Index, Place)> {
    let document = archive::document(files, name)?;
    let root = document.root();
    if let Some(version) = root.value("xmi.version") {
        let message = format!("this is XMI {version}, whose vocabulary is that of UML 1; evtick reads XMI 2");
        let help = "export the model as XMI 2.x; ArgoUML and Umbrello write only XMI 1.x, so it takes another tool";
        return Err(Diagnostic::error(message).at(root.place()).with_help(help));
    }
    Ok((Index::new(files, root), root.place().clone()))
}

fn kind_of(index: &Index, element: &Element) -> Option<BehaviourKind> {
    let machine = machine::has_states(element).then_some(BehaviourKind::StateMachine);
    machine
        .or(activity::has_nodes(element).then_some(BehaviourKind::Activity))
        .or_else(|| structure::has_parts(index, element).then_some(BehaviourKind::Structure))
}

pub(crate) fn behaviours(index: &Index) -> Vec<Behaviour> {
    let mut used = HashSet::new();
    for element in &index.main.elements {
        let property = match type_of(element) {
            "State" => "submachine",
            "CallBehaviorAction" => "behavior",
            "Operation" => "method",
            _ if structure::has_parts(index, element) => {
                used.extend(structure::parts(index, element).iter().filter_map(|part| index.peek(part, "type")));
                used.extend(index::owned(element));
                continue;
            }
            _ => continue,
        };
        used.extend(index.peek(element, property));
    }
    let behaviour = |element: &Element| {
        let kind = kind_of(index, element)?;
        let owner = element.parent();
        let is_used = [Some(element), owner.as_ref()].into_iter().flatten().any(|it| used.contains(it));
        let is_action = matches!(element.name(), "entry" | "exit" | "doActivity" | "effect");
        let names = [Some(element), owner.as_ref()].into_iter().flatten().map(name_of);
        Some(Behaviour {
            name: names.into_iter().find(|name| !name.is_empty()).unwrap_or_default().to_owned(),
            kind,
            place: element.place().clone(),
            is_subordinate: is_used || is_action || element.value("specification").is_some(),
            content: Content::Xmi(element.clone()),
        })
    };
    index.main.elements.iter().filter_map(behaviour).collect()
}

pub(crate) fn translate(index: &Index, element: &Element, name: &str, report: &mut Report) -> Result<Output> {
    let nesting = &mut Nesting::default();
    match kind_of(index, element) {
        Some(BehaviourKind::Structure) => {
            Ok(structure::Writer { index, report, nesting }.component(element, name, &[])?.output)
        }
        _ => translate_behaviour(index, element, name, nesting, report),
    }
}

fn translate_behaviour(
    index: &Index,
    element: &Element,
    name: &str,
    nesting: &mut Nesting,
    report: &mut Report,
) -> Result<Output> {
    if activity::has_nodes(element) {
        return activity::translate(index, element, name, false, nesting, report);
    }
    nesting.enter(element)?;
    let output = crate::chart::translate(machine::read(index, element, name, report)?, report)?;
    nesting.leave(&output, element.place())?;
    Ok(output)
}

/// Bounds the models that are copied into each other.
#[derive(Default)]
struct Nesting {
    /// Those that are being translated, each with the number of elements in the models that it holds so far.
    open: Vec<(Element, usize)>,
    elements: usize,
}

impl Nesting {
    fn is_open(&self, element: &Element) -> bool {
        self.open.iter().any(|(open, _)| open == element)
    }

    fn enter(&mut self, element: &Element) -> Result<()> {
        if self.is_open(element) || self.open.len() > MAX_SEGMENTS {
            let message =
                format!("{} contains itself, or lies more than {MAX_SEGMENTS} levels deep", describe(element));
            return Err(Diagnostic::error(message).at(element.place()));
        }
        self.open.push((element.clone(), 0));
        Ok(())
    }

    fn leave(&mut self, output: &Output, place: &Place) -> Result<()> {
        let (size, inner) = (output.last() + 1, self.open.pop().map_or(0, |(_, inner)| inner));
        self.elements += size.saturating_sub(inner);
        self.open.last_mut().into_iter().for_each(|(_, inner)| *inner += size);
        if self.elements > MAX_ELEMENTS && !self.open.is_empty() {
            return Err(Diagnostic::error(format!("the parts come to more than {MAX_ELEMENTS} elements")).at(place));
        }
        output.check_size(place)
    }
}
