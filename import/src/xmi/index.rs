//! XMI as a graph: the types of elements, and the references between them, within a file and across files.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use evtick_runtime::{Diagnostic, Result};
use evtick_xml::{Element, Files};

use super::archive;
use crate::report::Report;

/// An attribute of XMI itself. Every version, and some tools, have a namespace of their own for it.
pub(super) fn xmi_value<'a>(element: &'a Element, name: &str) -> Option<&'a str> {
    let found = element.attributes().iter().find(|it| it.name() == name && it.qualified_name() != name);
    found.map(|attribute| attribute.value())
}

/// The UML metaclass, which may be left out where it is that of the property.
pub(super) fn type_of(element: &Element) -> &str {
    match (xmi_value(element, "type"), element.name()) {
        (Some(written), _) => written.rsplit(':').next().unwrap_or(written),
        (None, "region") => "Region",
        (None, "transition") => "Transition",
        (None, "trigger" | "deferrableTrigger") => "Trigger",
        (None, "connectionPoint") => "Pseudostate",
        (None, "connection") => "ConnectionPointReference",
        (None, "subvertex") if element.value("kind").is_some() => "Pseudostate",
        (None, "subvertex") => "State",
        (None, "ownedAttribute") => "Property",
        (None, "ownedPort") => "Port",
        (None, "ownedConnector") => "Connector",
        (None, name) => name,
    }
}

pub(super) fn name_of(element: &Element) -> &str {
    element.value("name").map(str::trim).filter(|name| *name != "<anonymous>").unwrap_or_default()
}

/// How messages name an element.
pub(super) fn describe(element: &Element) -> String {
    match name_of(element) {
        "" => format!("this {}", type_of(element)),
        name => format!("the {} `{name}`", type_of(element)),
    }
}

/// Whether the element only points to another.
pub(super) fn is_reference(element: &Element) -> bool {
    let points = xmi_value(element, "idref").or(element.value("href")).is_some();
    points && xmi_value(element, "id").is_none() && element.value("body").is_none()
}

/// The children that are model elements in their own right.
pub(super) fn owned(element: &Element) -> impl DoubleEndedIterator<Item = Element> {
    element.children().filter(|child| !is_reference(child) && !matches!(child.name(), "Extension" | "Diagram"))
}

/// The element and all that it owns, in document order.
fn contents(element: &Element) -> Vec<Element> {
    let (mut found, mut pending) = (Vec::new(), vec![element.clone()]);
    while let Some(next) = pending.pop() {
        pending.extend(owned(&next).rev());
        found.push(next);
    }
    found
}

pub(super) struct File {
    /// Without the tools' extensions.
    pub(super) elements: Vec<Element>,
    by_id: HashMap<String, Element>,
}

impl File {
    fn new(root: &Element) -> File {
        let mut by_id = HashMap::new();
        let elements = contents(root);
        for element in elements.iter().cloned().chain(root.descendants()) {
            if let Some(id) = xmi_value(&element, "id").filter(|id| !by_id.contains_key(*id)) {
                by_id.insert(id.to_owned(), element);
            }
        }
        File { elements, by_id }
    }

    /// By its id, or by the path of names that Eclipse writes for an element without one: `//Package/Machine`.
    fn find(&self, fragment: &str) -> Option<Element> {
        let Some(path) = fragment.strip_prefix("//") else { return self.by_id.get(fragment).cloned() };
        let step = |at: Element, name: &str| owned(&at).find(|child| name_of(child) == name);
        path.split('/').try_fold(self.elements[0].clone(), step)
    }
}

pub(crate) struct Index {
    files: Files,
    read: RefCell<HashMap<String, Rc<File>>>,
    pub(super) main: Rc<File>,
    pub(super) is_enterprise_architect: bool,
}

impl Index {
    pub(super) fn new(files: &Files, root: &Element) -> Index {
        let main = Rc::new(File::new(root));
        let is_enterprise_architect =
            root.children().any(|child| child.value("exporter") == Some("Enterprise Architect"))
                || main.by_id.keys().any(|id| id.starts_with("EAID_"));
        let read = RefCell::new(HashMap::from([(root.file().to_owned(), Rc::clone(&main))]));
        Index { files: files.clone(), read, main, is_enterprise_architect }
    }

    /// The file that an element is written in.
    pub(super) fn file_of(&self, element: &Element) -> Rc<File> {
        Rc::clone(self.read.borrow().get(element.file()).unwrap_or(&self.main))
    }

    fn file(&self, base: &Element, reference: &str) -> Result<Rc<File>> {
        let name = self.files.resolve(base.file(), reference)?;
        if let Some(file) = self.read.borrow().get(&name) {
            return Ok(Rc::clone(file));
        }
        let file = Rc::new(File::new(archive::document(&self.files, &name)?.root()));
        self.read.borrow_mut().insert(name, Rc::clone(&file));
        Ok(file)
    }

    fn follow(&self, from: &Element, reference: &str) -> Result<Element> {
        let (path, fragment) = reference.split_once('#').unwrap_or(("", reference));
        let file = if path.is_empty() { self.file_of(from) } else { self.file(from, path)? };
        let fragment = fragment.split('?').next().unwrap_or_default();
        file.find(fragment).ok_or_else(|| Diagnostic::error(format!("no element has the id `{fragment}`")))
    }

    /// The values of a property: children, children that point elsewhere, or else the ids in an attribute.
    pub(super) fn values(&self, element: &Element, property: &str) -> Vec<Result<Element>> {
        let follow = |reference: &str| {
            self.follow(element, reference).map_err(|cause| {
                let message = format!("the {property} of {} cannot be found: {}", describe(element), cause.message());
                Diagnostic::error(message).at(element.place())
            })
        };
        let value = |child: Element| match xmi_value(&child, "idref").or(child.value("href")) {
            Some(reference) if is_reference(&child) => follow(reference),
            _ => Ok(child),
        };
        let children: Vec<_> = element.children().filter(|child| child.name() == property).map(value).collect();
        if !children.is_empty() {
            return children;
        }
        let is_type_name = |word: &&str| word.starts_with("uml:");
        let words = element.value(property).unwrap_or_default().split_whitespace();
        words.filter(|word| !is_type_name(word)).map(follow).collect()
    }

    /// The values of a property. One that cannot be found is an error.
    pub(super) fn all(&self, element: &Element, property: &str, report: &mut Report) -> Vec<Element> {
        let values = self.values(element, property).into_iter();
        values.filter_map(|value| value.map_err(|error| report.add(error)).ok()).collect()
    }

    pub(super) fn one(&self, element: &Element, property: &str, report: &mut Report) -> Option<Element> {
        self.all(element, property, report).into_iter().next()
    }

    pub(super) fn require(&self, element: &Element, property: &str, report: &mut Report) -> Option<Element> {
        if self.values(element, property).is_empty() {
            report.error(element.place(), format!("{} has no {property}", describe(element)));
        }
        self.one(element, property, report)
    }

    /// The value of a property that is not needed, such as a type in one of the tool's own libraries.
    pub(super) fn peek(&self, element: &Element, property: &str) -> Option<Element> {
        self.values(element, property).into_iter().find_map(Result::ok)
    }
}
