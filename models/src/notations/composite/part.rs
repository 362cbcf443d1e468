//! What a composite says of one of its parts: where its model is written, its arguments and its role.

use evtick_runtime::{Diagnostic, Name, Place, Result, Value};
use evtick_xml::{EVTICK_NAMESPACE, Element, SCXML_NAMESPACE};

/// What the name of a built-in model starts with.
const LIBRARY_PREFIX: &str = "lib:";

/// The root elements of models.
pub(crate) const ROOTS: [&str; 4] = ["scxml", "coupled", "atomic", "activity"];

/// A value for a parameter, with the place of the `<with>` that gave it.
#[derive(Clone, PartialEq)]
pub(crate) struct Argument {
    pub(crate) name: Name,
    pub(crate) value: Value,
    pub(crate) place: Option<Place>,
}

/// Where a model is written.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    /// In the file that `reference` names; that is relative to the file of `place`, if there is one.
    File {
        reference: String,
        place: Option<Place>,
    },
    Inline(Element),
}

impl Origin {
    pub(crate) fn root(name: &str) -> Origin {
        Origin::File { reference: name.to_owned(), place: None }
    }

    /// The model of an `<ev:join>`. One that names none, in a chart inside a `<coupled>`, has that of the array there.
    pub(crate) fn of_join(join: &Element) -> Result<Origin> {
        let is_bare = join.attribute("src").is_none() && join.children().all(|child| child.name() == "with");
        let is_its_array = |part: &Element| part.name() == "part" && part.value("name") == join.value("name");
        let around = std::iter::successors(join.parent(), Element::parent).find(|it| it.name() == "coupled");
        let array = around.filter(|_| is_bare).and_then(|coupled| coupled.children().find(is_its_array));
        Origin::of_part(array.as_ref().unwrap_or(join))
    }

    /// The model that a `<part>` names or holds.
    pub(crate) fn of_part(part: &Element) -> Result<Origin> {
        let is_ours = |child: &Element| matches!(child.namespace(), "" | EVTICK_NAMESPACE | SCXML_NAMESPACE);
        let mut inline = part.children().filter(|child| is_ours(child) && child.name() != "with");
        let error = |message: &str| Diagnostic::error(format!("<{}> {message}", part.qualified_name()));
        match (part.attribute("src"), inline.next(), inline.next()) {
            (_, Some(child), _) | (_, _, Some(child)) if !ROOTS.contains(&child.name()) => {
                let known = ROOTS.into_iter().chain(["with"]);
                Err(error(&format!("cannot hold <{}>", child.name())).at(child.place()).suggest(child.name(), known))
            }
            (Some(src), None, _) => {
                Ok(Origin::File { reference: src.value().to_owned(), place: Some(src.place().clone()) })
            }
            (None, Some(model), None) => Ok(Origin::Inline(model)),
            (None, None, _) => Err(error("needs a `src`, or a model inside it").at(part.place())),
            _ => Err(error("takes one model: either a `src` or one inside it").at(part.place())),
        }
    }

    pub(crate) fn is_in_library(&self) -> bool {
        matches!(self, Origin::File { reference, .. } if reference.starts_with(LIBRARY_PREFIX))
    }

    pub(crate) fn place(&self) -> Option<&Place> {
        match self {
            Origin::File { place, .. } => place.as_ref(),
            Origin::Inline(element) => Some(element.place()),
        }
    }
}

/// What is around a model, which decides what an activity's `<final>` does.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Root,
    Part,
    /// A part of an activity that can end, and must then discard the tokens in here too.
    Discardable,
}
