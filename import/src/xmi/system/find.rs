//! The systems of objects that a file describes other than by a composite structure.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use evtick_xml::Element;

use super::{Origin, behaviour_of, has_parts, parts};
use crate::action::{self, Dialect};
use crate::classes::{Classes, Sort};
use crate::xmi::elements::{name_of, owned, type_of};
use crate::xmi::index::Index;

/// A system, the element that it is named after, and the classes that have objects in it.
pub(in crate::xmi) struct Found {
    pub(in crate::xmi) origin: Origin,
    pub(in crate::xmi) element: Element,
    pub(in crate::xmi) classes: BTreeSet<usize>,
}

/// The names in the code of an element and of all in it, and the classes that it makes objects of.
fn mentions(index: &Index, element: &Element) -> (HashSet<String>, BTreeSet<usize>) {
    let (mut names, mut made) = (HashSet::new(), BTreeSet::new());
    for inner in [element.clone()].into_iter().chain(element.descendants()) {
        let code = index.body(&inner).filter(|_| inner.name() != "ownedComment").or_else(|| index.alf_text(&inner));
        for (name, is_new) in
            code.iter().flat_map(|code| action::names(&code.text, Dialect::of(code.language.as_deref())))
        {
            let class = name.strip_prefix("create").filter(|_| !is_new).or(is_new.then_some(&name));
            made.extend(class.and_then(|it| index.classes().find(&[it.to_owned()], &[], |sort| sort == Sort::Class)));
            names.insert(name);
        }
        match type_of(&inner) {
            "CreateObjectAction" => {
                made.extend(index.peek(&inner, "classifier").and_then(|it| index.numbering().classifier(&it)))
            }
            "CallBehaviorAction" | "CallOperationAction" => {
                names.extend(
                    ["behavior", "operation"]
                        .into_iter()
                        .filter_map(|it| Some(name_of(&index.peek(&inner, it)?).to_owned())),
                );
            }
            _ => {}
        }
    }
    (names, made)
}

/// The systems, and all the classes that any code makes objects of.
pub(in crate::xmi) fn systems(index: &Index) -> (Vec<Found>, BTreeSet<usize>) {
    let (named, made) = mentions(index, &index.main.elements[0]);
    let mut found = mains(index, &named, &made);
    found.extend(diagrams(index));
    let structures = index.main.elements.iter().filter(|it| has_parts(index, it));
    let placed = structures
        .flat_map(|it| parts(index, it))
        .filter_map(|it| index.numbering().classifier(&index.peek(&it, "type")?));
    let placed: BTreeSet<usize> = found.iter().flat_map(|it| it.classes.clone()).chain(placed).collect();
    found.extend(associated(index, &placed, &made));
    (found, made)
}

/// The behaviours that start a run: nothing calls them, and they make objects or are named so.
fn mains(index: &Index, named: &HashSet<String>, made: &BTreeSet<usize>) -> Vec<Found> {
    let (classes, numbering) = (index.classes(), index.numbering());
    let found = classes.operations.iter().zip(&numbering.operations).enumerate().filter_map(
        |(number, (operation, element))| {
            let is_open =
                operation.is_static && operation.method.is_some() && element.file() == index.main.elements[0].file();
            let takes_nothing = operation.inputs().next().is_none() || operation.name == "main";
            let method = index.peek(element, "method").unwrap_or(element.clone());
            let makes = (is_open && takes_nothing).then(|| !mentions(index, &method).1.is_empty())?;
            let is_named = index.is_main(element) || type_of(element) == "Operation" && operation.name == "run";
            let is_activity = type_of(element) == "Activity" && index.alf_text(element).is_none();
            let is_main = is_named && (makes || !is_activity) || makes && !named.contains(&operation.name);
            is_main.then(|| Found { origin: Origin::Main(number), element: element.clone(), classes: made.clone() })
        },
    );
    found.collect()
}

pub(super) fn class_of_instance(index: &Index, instance: &Element) -> Option<usize> {
    index.numbering().classifier(&index.peek(instance, "classifier")?)
}

/// The instances of active classes, by the package that they lie in. The default of a part is that part.
fn diagrams(index: &Index) -> Vec<Found> {
    let defaults =
        index.main.elements.iter().filter(|it| it.name() == "defaultValue").filter_map(|it| index.peek(it, "instance"));
    let defaults: HashSet<Element> = defaults.collect();
    let runs = |it: &Element| behaviour_of(index, it).is_some() || has_parts(index, it);
    let is_object = |it: &Element| {
        type_of(it) == "InstanceSpecification"
            && !defaults.contains(it)
            && index.peek(it, "classifier").is_some_and(|class| runs(&class))
    };
    let diagram = |package: &Element| {
        let instances: Vec<Element> = owned(package).filter(is_object).collect();
        let classes: BTreeSet<usize> = instances.iter().filter_map(|it| class_of_instance(index, it)).collect();
        (!classes.is_empty()).then(|| Found { origin: Origin::Instances(instances), element: package.clone(), classes })
    };
    index.main.elements.iter().filter_map(diagram).collect()
}

/// Active classes that are associated, and of which nothing else says how many objects there are.
fn associated(index: &Index, placed: &BTreeSet<usize>, made: &BTreeSet<usize>) -> Vec<Found> {
    let (classes, elements): (&Classes, _) = (index.classes(), &index.numbering().classifiers);
    let is_free = |class: usize| {
        let element = &elements[class];
        !placed.contains(&class)
            && element.value("isAbstract") != Some("true")
            && behaviour_of(index, element).is_some()
            && !has_parts(index, element)
    };
    let mut groups: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for end in classes.ends.iter().filter(|end| end.from != end.to && is_free(end.from) && is_free(end.to)) {
        let touched = groups.extract_if(.., |_, group| group.contains(&end.from) || group.contains(&end.to));
        let group: BTreeSet<usize> = touched.flat_map(|(_, group)| group).chain([end.from, end.to]).collect();
        groups.insert(group.first().copied().unwrap_or(end.from), group);
    }
    let system = |(first, group): (usize, BTreeSet<usize>)| {
        // Those that the others make need not be there from the start.
        let residents: Vec<usize> = group.iter().copied().filter(|it| !made.contains(it)).collect();
        let residents = if residents.is_empty() { group.iter().copied().collect() } else { residents };
        Some(Found { origin: Origin::OneOfEach(residents), element: elements[first].parent()?, classes: group })
    };
    groups.into_iter().filter_map(system).collect()
}
