//! UML 2 models in XMI.

mod activity;
mod archive;
mod audit;
mod behaviour;
mod classes;
mod elements;
mod flowchart;
mod index;
mod kinds;
mod machine;
mod nesting;
mod numbering;
mod properties;
mod system;
mod time;
mod values;

use std::collections::HashSet;

use evtick_runtime::{Diagnostic, Place, Result};
use evtick_xml::{Element, Files};

pub(crate) use self::archive::is_archive;
use self::behaviour::translate_behaviour;
use self::elements::{name_of, type_of};
pub(crate) use self::index::Index;
use self::kinds::{has_nodes, has_states};
use self::nesting::Nesting;
pub(crate) use self::system::Origin;
use crate::behaviour::{Behaviour, BehaviourKind, Content};
use crate::output::Output;
use crate::program::{Setting, Traffic};
use crate::report::Report;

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
    let machine = has_states(element).then_some(BehaviourKind::StateMachine);
    machine
        .or(has_nodes(element).then_some(BehaviourKind::Activity))
        .or_else(|| system::has_parts(index, element).then_some(BehaviourKind::Structure))
}

pub(crate) fn behaviours(index: &Index) -> Vec<Behaviour> {
    let mut used = HashSet::new();
    for element in &index.main.elements {
        let property = match type_of(element) {
            "State" => "submachine",
            "CallBehaviorAction" => "behavior",
            "Operation" => "method",
            _ if system::has_parts(index, element) => {
                used.extend(system::parts(index, element).iter().filter_map(|part| index.peek(part, "type")));
                used.extend(elements::owned(element));
                continue;
            }
            _ => continue,
        };
        used.extend(index.peek(element, property));
    }
    let (systems, made) = system::systems(index);
    let classes = systems
        .iter()
        .flat_map(|it| &it.classes)
        .chain(made.iter().filter(|_| index.main.elements.iter().any(|it| system::has_parts(index, it))));
    used.extend(classes.map(|&class| index.numbering().classifiers[class].clone()));
    // What a class inherits is a piece of whatever holds that class.
    used.extend(used.clone().iter().flat_map(|it| index.lineage(it)));
    let behaviour = |element: &Element| {
        if systems.iter().any(|it| it.element == *element && matches!(it.origin, Origin::Main(_))) {
            return None;
        }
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
    let mut found: Vec<Behaviour> = index.main.elements.iter().filter_map(behaviour).collect();
    found.extend(systems.into_iter().map(|it| Behaviour {
        name: name_of(&it.element).to_owned(),
        kind: BehaviourKind::System,
        place: it.element.place().clone(),
        is_subordinate: false,
        content: Content::System(it.element, it.origin),
    }));
    found
}

/// `origin` is given for a system of objects that is no composite structure.
pub(crate) fn translate(
    index: &Index,
    element: &Element,
    origin: Option<&Origin>,
    name: &str,
    report: &mut Report,
) -> Result<Output> {
    let is_structure = kind_of(index, element) == Some(BehaviourKind::Structure);
    let output = match origin.or(is_structure.then_some(&Origin::Structure)) {
        Some(origin) => system::translate(index, origin, element, name, report)?,
        None => {
            let (system, class) =
                (Traffic::default(), element.parent().and_then(|it| index.numbering().classifier(&it)));
            let setting = Setting { class, ..Setting::alone(index.classes(), &system) };
            translate_behaviour(index, element, name, setting, &mut Nesting::default(), report)?.0
        }
    };
    audit::audit(index, name, report);
    Ok(output)
}
