//! XMI as a graph: the references between elements, within a file and across files.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use evtick_runtime::{Diagnostic, Place, Result};
use evtick_xml::{Element, Files};

use super::archive;
use super::elements::{contents, describe, is_base, is_reference, name_of, owned, tags, type_of, xmi_value};
use super::numbering::Numbering;
use crate::classes::Classes;
use crate::report::Report;

pub(super) struct File {
    /// Without the tools' extensions.
    pub(super) elements: Vec<Element>,
    by_id: HashMap<String, Element>,
}

impl File {
    pub(super) fn new(root: &Element) -> File {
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
    pub(super) fn find(&self, fragment: &str) -> Option<Element> {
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
    /// For each element of the main file, the applications of stereotypes to it, and the constraints on it.
    stereotypes: HashMap<Element, Vec<Element>>,
    constraints: HashMap<Element, Vec<Element>>,
    pub(super) numbering: OnceCell<Numbering>,
    pub(super) classes: OnceCell<Classes>,
}

impl Index {
    pub(super) fn new(files: &Files, root: &Element) -> Index {
        let main = Rc::new(File::new(root));
        let is_enterprise_architect =
            root.children().any(|child| child.value("exporter") == Some("Enterprise Architect"))
                || main.by_id.keys().any(|id| id.starts_with("EAID_"));
        let read = RefCell::new(HashMap::from([(root.file().to_owned(), Rc::clone(&main))]));
        let (stereotypes, constraints, numbering, classes) = Default::default();
        let mut index = Index {
            files: files.clone(),
            read,
            main,
            is_enterprise_architect,
            stereotypes,
            constraints,
            numbering,
            classes,
        };
        for element in Rc::clone(&index.main).elements.iter() {
            if let Some(base) = index.base_of(element) {
                index.stereotypes.entry(base).or_default().push(element.clone());
            } else if type_of(element).ends_with("Constraint") {
                let named: Vec<Element> = index.values(element, "constrainedElement").into_iter().flatten().collect();
                for subject in if named.is_empty() { Vec::from_iter(element.parent()) } else { named } {
                    index.constraints.entry(subject).or_default().push(element.clone());
                }
            }
        }
        index
    }

    /// Those of the main file, and then those of the files from which it takes packages, types and signals.
    pub(super) fn all_elements(&self) -> Vec<Element> {
        let (mut elements, mut files) = (self.main.elements.clone(), vec![self.main.elements[0].file().to_owned()]);
        for element in &self.main.elements {
            let far = element.children().filter(|it| it.value("href").is_some());
            for reference in far
                .filter(|it| matches!(it.name(), "importedPackage" | "importedElement" | "general" | "type" | "signal"))
            {
                if let Some(found) =
                    self.peek(element, reference.name()).filter(|it| !files.iter().any(|file| file == it.file()))
                {
                    files.push(found.file().to_owned());
                    elements.extend(self.file_of(&found).elements.iter().cloned());
                }
            }
        }
        elements
    }

    pub(super) fn is_application(&self, element: &Element) -> bool {
        let is_beside_model =
            element.parent().is_some_and(|it| it.name() == "XMI") && xmi_value(element, "type").is_none();
        is_beside_model
            && !element.namespace().to_ascii_lowercase().ends_with("uml")
            && !matches!(element.name(), "Model" | "Package")
            || element.attributes().iter().any(|it| is_base(it.name()))
    }

    /// The element that a stereotype is applied to.
    pub(super) fn base_of(&self, application: &Element) -> Option<Element> {
        let children = application.children().filter(|it| is_base(it.name())).map(|it| it.name().to_owned());
        let attributes =
            application.attributes().iter().map(|it| it.name()).filter(|it| is_base(it)).map(str::to_owned);
        attributes.chain(children).find_map(|name| self.peek(application, &name))
    }

    pub(super) fn has_stereotypes(&self) -> bool {
        !self.stereotypes.is_empty()
    }

    pub(super) fn stereotypes(&self, element: &Element) -> &[Element] {
        self.stereotypes.get(element).map_or(&[], Vec::as_slice)
    }

    pub(super) fn stereotype(&self, element: &Element, name: &str) -> Option<&Element> {
        self.stereotypes(element).iter().find(|it| it.name() == name)
    }

    /// The value and the place of a tag of any of the element's stereotypes.
    pub(super) fn tag(&self, element: &Element, name: &str) -> Option<(String, Place)> {
        self.stereotypes(element).iter().flat_map(tags).find(|it| it.0 == name).map(|(_, value, place)| (value, place))
    }

    pub(super) fn constraints(&self, element: &Element) -> &[Element] {
        self.constraints.get(element).map_or(&[], Vec::as_slice)
    }

    pub(super) fn is_main(&self, behaviour: &Element) -> bool {
        name_of(behaviour).eq_ignore_ascii_case("main") || self.stereotype(behaviour, "MainBehavior").is_some()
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

    /// The values of a property, which then count as used. One that cannot be found is an error.
    pub(super) fn all(&self, element: &Element, property: &str, report: &mut Report) -> Vec<Element> {
        let values = self.values(element, property).into_iter();
        let found: Vec<Element> = values.filter_map(|value| value.map_err(|error| report.add(error)).ok()).collect();
        found.iter().for_each(|value| report.uses(value.place()));
        found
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
