//! A document's elements, as an editor draws them and fills its forms.

use std::collections::BTreeMap;

use evtick_runtime::{Direction, Result};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::document::Element;
use crate::structure::{self, Directory, Terminal};
use crate::vocabulary::{Kind, Role, Sort};
use crate::{Project, palette};

/// What a document holds, as far as that can be told even if it does not load.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Outline {
    /// Why the text is not well-formed XML, if it is not.
    pub problem: Option<String>,
    /// In the order written. Actions name an element by its position here.
    pub elements: Vec<Item>,
}

/// One element.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Item {
    /// Its position in the outline.
    pub id: usize,
    /// The element around it.
    pub parent: Option<usize>,
    /// The elements directly inside it.
    pub children: Vec<usize>,
    /// Its name. evtick's extensions to SCXML have the prefix `ev:`, whichever the file gives them.
    pub tag: String,
    /// Its kind in the [vocabulary](crate::vocabulary), if it is ours and in its place.
    pub kind: Option<&'static str>,
    /// What it is in a diagram.
    pub role: Role,
    /// Its `id` or `name`.
    pub name: Option<String>,
    /// Its attributes, without the layout and the declarations of namespaces.
    pub attributes: BTreeMap<String, String>,
    /// The code or data in it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// How it is drawn.
    #[serde(flatten)]
    pub layout: Layout,
    /// Its first line and column, and those just after it. They count from 1, in characters.
    pub place: [usize; 4],
    /// Its first byte.
    pub start: usize,
    /// The byte after it.
    pub end: usize,
    /// The tags that can be added to it.
    pub accepts: Vec<String>,
    /// The tags that it can be given.
    pub becomes: Vec<String>,
    /// Whether it is a state that a chart or a state starts in.
    pub is_initial: bool,
    /// Where an edge starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<End>,
    /// Where an edge leads.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<Vec<End>>,
    /// What a part offers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interface: Option<Interface>,
}

/// What is saved about how an element is drawn.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Layout {
    /// The top left corner within the box around it, and perhaps its width and height.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<Vec<f64>>,
    /// The points at which an edge bends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub via: Option<Vec<f64>>,
    /// The centre of an edge's label.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<Vec<f64>>,
    /// Whether the states inside it are hidden.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub folded: Option<bool>,
}

/// One end of a transition, coupling or flow.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct End {
    /// A state, a part, a node or a port of the model itself. `None` if the name is of nothing.
    pub element: Option<usize>,
    /// The port of a part.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub port: Option<String>,
    /// The expression that picks a member of an array.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<String>,
}

/// The model of a part.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Interface {
    /// The name that it gives itself.
    pub name: Option<String>,
    /// The file that it is in, unless it is written inside the part.
    pub file: Option<String>,
    /// Its element, if it is written inside the part.
    pub model: Option<usize>,
    /// The names of its inputs.
    pub inputs: Vec<String>,
    /// The names of its outputs.
    pub outputs: Vec<String>,
    /// Its parameters.
    pub parameters: Vec<Parameter>,
}

/// A parameter of a part's model.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// The expression that gives its default.
    pub default: Option<String>,
}

impl Outline {
    /// The innermost element around a byte of the text.
    pub fn element_at(&self, offset: usize) -> Option<usize> {
        let last = self.elements.partition_point(|item| item.start <= offset).checked_sub(1);
        std::iter::successors(last, |&id| self.elements[id].parent).find(|&id| offset < self.elements[id].end)
    }
}

impl Project {
    /// The outline of a model's file. It fails only if the file cannot be read.
    pub fn outline(&self, name: &str) -> Result<Outline> {
        let document = self.document(name)?;
        let directory = Directory::of(&document);
        let parents = document.elements().filter(|element| element.is("chart.scxml") || element.is("chart.state"));
        let initial: FxHashSet<usize> = parents.flat_map(|it| directory.initial_states(it)).map(|it| it.id).collect();
        let mut interfaces = FxHashMap::default();
        let item = |element: Element| {
            let interface = element.is("coupled.part").then(|| {
                let model = element.attribute("src").map(|src| src.value.clone()).ok_or(element.id);
                let key = (model, element.value("outputs").map(str::to_owned));
                interfaces.entry(key).or_insert_with(|| self.interface(element)).clone()
            });
            Item { interface, is_initial: initial.contains(&element.id), ..Project::item(element, &directory) }
        };
        let problem = self.malformation(document.name(), document.text()).map(|problem| problem.message().to_owned());
        Ok(Outline { problem, elements: document.elements().map(item).collect() })
    }

    fn item(element: Element, directory: &Directory) -> Item {
        let spell = |kinds: Vec<&Kind>| kinds.iter().map(|kind| kind.spelled(element.is_in_chart())).collect();
        let end = |end: Terminal| End {
            element: end.element.map(|it| it.id),
            port: end.port.map(str::to_owned),
            index: end.index.map(str::to_owned),
        };
        let (from, to) = (element.role() == Role::Edge).then(|| directory.ends(element)).unzip();
        let shown =
            element.attributes.iter().filter(|it| !it.name.starts_with("xmlns") && !it.name.starts_with("layout:"));
        let [first, last] = [element.bytes.start, element.bytes.end].map(|at| element.document.source.place(at..at));
        Item {
            id: element.id,
            parent: element.parent().map(|parent| parent.id),
            children: element.children().map(|child| child.id).collect(),
            tag: element.tag.clone(),
            kind: element.kind.map(|kind| kind.id),
            role: element.role(),
            name: element.name().map(str::to_owned),
            attributes: shown.map(|attribute| (attribute.name.clone(), attribute.value.clone())).collect(),
            text: element.kind.filter(|kind| kind.has_text).and_then(|_| element.content()).map(|it| it.text),
            layout: Layout {
                at: element.numbers("layout:at").filter(|at| matches!(at.len(), 2 | 4)),
                via: element.numbers("layout:via").filter(|via| via.len() % 2 == 0),
                label: element.numbers("layout:label").filter(|label| label.len() == 2),
                folded: (element.value("layout:folded") == Some("true")).then_some(true),
            },
            place: [first.line(), first.column(), last.line(), last.column()],
            start: element.bytes.start,
            end: element.bytes.end,
            accepts: spell(palette::accepted(element)),
            becomes: spell(palette::alternatives(element)),
            is_initial: false,
            from: from.map(end),
            to: to.map(|ends| ends.into_iter().map(end).collect()),
            interface: None,
        }
    }

    pub(crate) fn interface(&self, part: Element) -> Interface {
        let file = part.value("src").and_then(|src| self.resolve(part.document.name(), src));
        let Some(model) = self.model_of(part) else { return self.translated_interface(file) };
        let model = model.element();
        let ports = |sort| structure::ports(model, sort).into_iter().map(str::to_owned);
        let for_host = part.value("outputs").unwrap_or_default().split([' ', ',']);
        let for_host = for_host.filter(|name| !name.is_empty() && !name.contains('*')).map(str::to_owned);
        let parameter = |it: Element| {
            Some(Parameter { name: it.name()?.to_owned(), default: structure::default_of(it).map(str::to_owned) })
        };
        Interface {
            name: model.name().map(str::to_owned),
            model: file.is_none().then_some(model.id),
            file,
            inputs: ports(Sort::Input).collect(),
            outputs: ports(Sort::Output).chain(for_host).collect(),
            parameters: structure::parameters(model).filter_map(parameter).collect(),
        }
    }

    /// Only loading tells the ports of a file in another notation, such as UML.
    fn translated_interface(&self, file: Option<String>) -> Interface {
        let model = file.as_ref().and_then(|file| evtick_models::Loader::new(self.files()).load(file, &[]).ok());
        let ports = |direction| {
            let ports = model.iter().flat_map(|model| model.interface().ports(direction));
            ports.map(|port| port.name.to_string()).collect()
        };
        let name = model.as_ref().map(|model| model.interface().name().to_string());
        Interface {
            name,
            inputs: ports(Direction::Input),
            outputs: ports(Direction::Output),
            file,
            ..Interface::default()
        }
    }
}
