//! The elements that models are written in: what each holds, and what its attributes mean.

mod charts;
mod kind;
mod networks;
mod tuples;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub use self::kind::{Field, Kind, Role};
pub(crate) use self::kind::{Meaning, Sort};

pub(crate) const BUILT_IN_TYPES: [&str; 7] = ["any", "boolean", "natural", "integer", "real", "string", "list"];

/// Every kind of element, from which forms are made.
pub fn vocabulary() -> &'static [Kind] {
    static KINDS: LazyLock<Vec<Kind>> = LazyLock::new(|| {
        let families = [charts::states(), charts::actions(), networks::declarations(), networks::structure()];
        families.into_iter().chain([networks::nodes(), tuples::functions(), tuples::steps()]).flatten().collect()
    });
    &KINDS
}

impl Kind {
    pub(crate) fn named(id: &str) -> Option<&'static Kind> {
        static BY_ID: LazyLock<FxHashMap<&str, &Kind>> =
            LazyLock::new(|| vocabulary().iter().map(|kind| (kind.id, kind)).collect());
        BY_ID.get(id).copied()
    }

    /// The kind of model whose root is called `tag`.
    pub(crate) fn of_model(tag: &str) -> Option<&'static Kind> {
        vocabulary().iter().find(|kind| kind.role == Role::Model && kind.tag == tag)
    }

    pub(crate) fn children(&self) -> impl Iterator<Item = &'static Kind> {
        self.holds.iter().flat_map(|group| group.split(' ')).filter_map(Kind::named)
    }
}

/// The text of a new file whose root is `scxml`, `coupled`, `activity` or `atomic`.
pub fn blank(root: &str, name: &str) -> Option<String> {
    use evtick_xml::{EVTICK_NAMESPACE, SCXML_NAMESPACE, escape};
    let namespaces = match Kind::of_model(root)?.tag {
        "scxml" => format!(r#"xmlns="{SCXML_NAMESPACE}" xmlns:ev="{EVTICK_NAMESPACE}" version="1.0""#),
        _ => format!(r#"xmlns="{EVTICK_NAMESPACE}""#),
    };
    let variables = "  <var name=\"phase\" value=\"'passive'\"/>\n  <var name=\"sigma\" value=\"Infinity\"/>\n";
    let content = if root == "atomic" { variables } else { "" };
    Some(format!("<{root} {namespaces} name=\"{}\">\n{content}</{root}>\n", escape(name)))
}
