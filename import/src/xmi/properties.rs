//! The types, multiplicities and defaults of attributes and parameters, and what a class inherits.

use evtick_xml::Element;

use super::elements::{is_reference, name_of, owned, type_of};
use super::index::Index;
use crate::classes::Attribute;
use crate::label;
use crate::limits::MAX_SEGMENTS;
use crate::uml::{Parameter, Type};

impl Index {
    /// The least and the greatest number of values. `None` is no limit.
    pub(super) fn bounds(&self, element: &Element) -> (usize, Option<usize>) {
        let [lower, upper] = ["lowerValue", "upperValue"].map(|bound| {
            let written = self.value(&self.peek(element, bound)?)?.text;
            // UML-RT names a constant here.
            let constant = || {
                self.main
                    .elements
                    .iter()
                    .filter(|it| name_of(it) == written)
                    .find_map(|it| self.peek(it, "defaultValue"))
            };
            Some(
                written
                    .parse()
                    .ok()
                    .or_else(|| label::is_name(&written).then(|| self.value(&constant()?)?.text.parse().ok())?),
            )
        });
        let lower = lower.flatten().unwrap_or(1);
        (lower, upper.unwrap_or(Some(lower.max(1))))
    }

    pub(super) fn type_of_values(&self, element: &Element) -> Type {
        let reference = element.children().find(|child| child.name() == "type" && is_reference(child));
        // A type in a tool's library is known by the end of its address, or by the path that MagicDraw notes.
        let hints = reference.iter().flat_map(|it| {
            it.value("href")
                .map(str::to_owned)
                .into_iter()
                .chain(it.descendants().filter_map(|it| Some(it.value("referentPath")?.to_owned())))
        });
        let primitive = || {
            hints
                .into_iter()
                .find_map(|hint| Type::primitive(hint.rsplit(['#', ':', '/', '-']).next().filter(|it| it.len() > 2)?))
        };
        let of = match self.peek(element, "type") {
            Some(found) => self
                .numbering()
                .classifier(&found)
                .map(Type::Of)
                .or(Type::primitive(name_of(&found)))
                .unwrap_or(Type::Foreign),
            None => primitive().unwrap_or(if reference.is_some() { Type::Foreign } else { Type::Unknown }),
        };
        if self.bounds(element).1.is_none_or(|upper| upper > 1) { of.many() } else { of }
    }

    pub(super) fn parameter(&self, element: &Element) -> Parameter {
        let direction = element.value("direction").unwrap_or("in");
        Parameter {
            name: Some(name_of(element)).filter(|name| !name.is_empty()).unwrap_or("result").to_owned(),
            of: self.type_of_values(element),
            is_input: direction.starts_with("in"),
            is_output: direction != "in",
            is_returned: direction == "return",
            default: self.default_of(element),
        }
    }

    pub(super) fn parameters(&self, owner: &Element) -> Vec<Parameter> {
        owned(owner).filter(|child| child.name() == "ownedParameter").map(|it| self.parameter(&it)).collect()
    }

    pub(super) fn attribute(&self, property: &Element) -> Attribute {
        let (lower, upper) = self.bounds(property);
        let is = |flag: &str| property.value(flag) == Some("true");
        Attribute {
            name: name_of(property).to_owned(),
            of: self.type_of_values(property),
            default: self.default_of(property),
            size: if upper == Some(lower) { lower } else { 0 },
            is_static: is("isStatic"),
            is_derived: is("isDerived"),
            place: property.place().clone(),
        }
    }

    /// The attributes and the variables that a behaviour has itself.
    pub(super) fn own_attributes(&self, behaviour: &Element) -> Vec<Attribute> {
        owned(behaviour)
            .filter(|it| matches!(type_of(it), "Property" | "Variable"))
            .map(|it| self.attribute(&it))
            .collect()
    }

    /// The classifier, and all that it inherits from or realises, the nearer first.
    pub(super) fn lineage(&self, classifier: &Element) -> Vec<Element> {
        let (mut found, mut next) = (vec![classifier.clone()], 0);
        while next < found.len().min(MAX_SEGMENTS) {
            for relation in owned(&found[next])
                .filter(|it| matches!(it.name(), "generalization" | "interfaceRealization"))
                .collect::<Vec<_>>()
            {
                let general = ["general", "contract"].into_iter().find_map(|it| self.peek(&relation, it));
                found.extend(general.filter(|general| !found.contains(general)));
            }
            next += 1;
        }
        found
    }
}
