//! What the vocabulary is written in: kinds of elements, and their attributes.

use serde::ser::{Serialize, SerializeStruct, Serializer};

/// What an element is in a diagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Role {
    /// A chart, a coupled model, an activity or an `<atomic>`.
    Model,
    /// A state, a part or a node of an activity.
    Node,
    /// A transition, a coupling or a flow.
    Edge,
    /// An input or an output.
    Port,
    /// A `<for>` or an `<if>` around parts.
    Group,
    /// A function of an `<atomic>`, or an activity that takes no time.
    Function,
    /// Anything else of ours, which is edited in a form.
    Detail,
    /// Another tool's, or out of its place.
    Foreign,
}

/// What a name is the name of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    State,
    /// An input port, and in a chart any event.
    Input,
    Output,
    /// A parameter, a variable, a pin or a loop's variable.
    Variable,
    /// A part or a node.
    Member,
    Type,
    Activity,
}

impl Sort {
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Sort::State => "state",
            Sort::Input => "input",
            Sort::Output => "output",
            Sort::Variable => "variable",
            Sort::Member => "part or node",
            Sort::Type => "type",
            Sort::Activity => "activity",
        }
    }
}

/// How an attribute's value is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Declares(Sort),
    Names(Sort),
    /// Several names, with spaces between them.
    Lists(Sort),
    /// One end of a coupling or flow.
    End,
    /// A parameter of the model that the parent element names or holds.
    Argument,
    Expression,
    File,
    Choice(&'static [&'static str]),
    Text,
}

/// An attribute that an element may have.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    pub(crate) meaning: Meaning,
    pub(crate) is_required: bool,
    /// What a new element has. For a name it is the stem of one, and for a reference that of what may be declared.
    pub(crate) initially: Option<&'static str>,
}

pub(super) const fn field(name: &'static str, meaning: Meaning, about: &'static str) -> Field {
    Field { name, about, meaning, is_required: false, initially: None }
}

pub(super) const fn code(name: &'static str, about: &'static str) -> Field {
    field(name, Meaning::Expression, about)
}

pub(super) const fn text(name: &'static str, about: &'static str) -> Field {
    field(name, Meaning::Text, about)
}

pub(super) const fn choice(name: &'static str, choices: &'static [&'static str], about: &'static str) -> Field {
    field(name, Meaning::Choice(choices), about)
}

impl Field {
    pub(super) const fn required(self, initially: &'static str) -> Field {
        Field { is_required: true, ..self.initially(initially) }
    }

    pub(super) const fn initially(self, value: &'static str) -> Field {
        Field { initially: Some(value), ..self }
    }
}

impl Serialize for Field {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (sort, choices) = match self.meaning {
            Meaning::Declares(_) => ("name", &[][..]),
            Meaning::Names(_) | Meaning::Lists(_) | Meaning::End | Meaning::Argument => ("reference", &[][..]),
            Meaning::Expression => ("expression", &[][..]),
            Meaning::File => ("file", &[][..]),
            Meaning::Choice(choices) => ("choice", choices),
            Meaning::Text => ("text", &[][..]),
        };
        let mut object = serializer.serialize_struct("Field", 5)?;
        object.serialize_field("name", self.name)?;
        object.serialize_field("about", self.about)?;
        object.serialize_field("required", &self.is_required)?;
        object.serialize_field("sort", sort)?;
        object.serialize_field("choices", choices)?;
        object.end()
    }
}

/// A kind of element. One tag can be of several kinds, as `<final>` is in a chart and in an activity.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Kind {
    /// Its family and its name, as in `chart.state`.
    #[serde(rename = "kind")]
    pub(crate) id: &'static str,
    pub(crate) tag: &'static str,
    pub(crate) about: &'static str,
    pub(crate) role: Role,
    pub(crate) has_text: bool,
    pub(crate) fields: Vec<Field>,
    /// The kinds of its children, in the order in which they are usually written. Those of one item mix freely.
    #[serde(skip)]
    pub(super) holds: &'static [&'static str],
}

pub(super) fn kind(id: &'static str, role: Role, about: &'static str, fields: &[Field]) -> Kind {
    let tag = id.split_once('.').map_or(id, |(_, tag)| tag);
    Kind { id, tag, about, role, has_text: false, fields: fields.to_vec(), holds: &[] }
}

impl Kind {
    pub(super) fn holding(self, holds: &'static [&'static str]) -> Kind {
        Kind { holds, ..self }
    }

    pub(super) fn with_text(self) -> Kind {
        Kind { has_text: true, ..self }
    }

    pub(crate) fn is(&self, id: &str) -> bool {
        self.id == id
    }

    pub(crate) fn family(&self) -> &'static str {
        self.id.split_once('.').map_or(self.id, |(family, _)| family)
    }

    pub(crate) fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    /// The attribute that gives it its name.
    pub(crate) fn naming(&self) -> Option<(&Field, Sort)> {
        self.fields.iter().find_map(|field| match field.meaning {
            Meaning::Declares(sort) => Some((field, sort)),
            _ => None,
        })
    }

    /// How far down among its children one of this kind belongs.
    pub(crate) fn rank_of(&self, child: &Kind) -> Option<usize> {
        self.holds.iter().position(|group| group.split(' ').any(|id| id == child.id))
    }

    /// Whether it needs the prefix `ev:` in a chart, though it has none elsewhere.
    fn is_shared(&self) -> bool {
        self.family() != "chart" && self.role != Role::Model
    }

    /// Its tag in a chart, or outside one.
    pub(crate) fn spelled(&self, in_chart: bool) -> String {
        if in_chart && self.is_shared() { format!("ev:{}", self.tag) } else { self.tag.to_owned() }
    }

    pub(crate) fn is_spelled(&self, tag: &str, in_chart: bool) -> bool {
        if in_chart && self.is_shared() { tag.strip_prefix("ev:") == Some(self.tag) } else { tag == self.tag }
    }
}
