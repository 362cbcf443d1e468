//! What prefixes stand for.

use evtick_runtime::{Diagnostic, Place, Result, Text};
use rustc_hash::FxHashMap;

use super::syntax::Departures;
use crate::EVTICK_NAMESPACE;

pub(super) const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
pub(super) const XINCLUDE_NAMESPACE: &str = "http://www.w3.org/2001/XInclude";
/// Stands in for the namespace of any prefix that is not declared.
pub(super) const UNDECLARED: &str = "urn:undeclared";
const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// What each prefix stands for, innermost last.
#[derive(Default)]
pub(super) struct Namespaces {
    scopes: FxHashMap<Text, Vec<Text>>,
}

impl Namespaces {
    pub(super) fn enter(&mut self, declarations: &[(Text, Text)]) {
        for (prefix, namespace) in declarations {
            self.scopes.entry(prefix.clone()).or_default().push(namespace.clone());
        }
    }

    pub(super) fn leave(&mut self, declarations: &[(Text, Text)]) {
        for (prefix, _) in declarations {
            self.scopes.get_mut(prefix).and_then(Vec::pop);
        }
    }

    pub(super) fn resolve(&self, prefix: &str, place: &Place, departures: &mut Departures) -> Text {
        if let Some(namespace) = self.scopes.get(prefix).and_then(|scopes| scopes.last()) {
            return namespace.clone();
        }
        let assumed = match prefix {
            "" => return Text::default(),
            "xml" => return XML_NAMESPACE.into(),
            "ev" => EVTICK_NAMESPACE,
            "xi" => XINCLUDE_NAMESPACE,
            _ => UNDECLARED,
        };
        let help = match assumed {
            UNDECLARED => "what carries it is taken to belong to another tool, and is ignored".to_owned(),
            _ => format!("add xmlns:{prefix}=\"{assumed}\" to the root element"),
        };
        departures.add(place, &format!("the prefix `{prefix}` is not declared"), &help);
        assumed.into()
    }
}

/// The prefix and the namespace that an attribute declares, if it is `xmlns` or `xmlns:prefix`.
pub(super) fn declaration(
    name: &str,
    value: &str,
    place: &Place,
    departures: &mut Departures,
) -> Result<Option<(Text, Text)>> {
    let Some(prefix) = name.strip_prefix("xmlns:").or((name == "xmlns").then_some("")) else { return Ok(None) };
    let namespace = value.trim();
    if namespace != value {
        departures.add(
            place,
            "the name of a namespace has spaces around it",
            "other tools take it for another namespace",
        );
    }
    let problem = match (prefix, namespace) {
        ("", _) if name != "xmlns" => "`xmlns:` needs a prefix after it".to_owned(),
        ("xml", XML_NAMESPACE) | ("", "") => return Ok(Some((prefix.into(), namespace.into()))),
        ("xml" | "xmlns", _) => format!("the prefix `{prefix}` is reserved, and cannot be declared"),
        (_, XML_NAMESPACE | XMLNS_NAMESPACE) => format!("the namespace `{namespace}` is reserved for its own prefix"),
        (_, "") => format!("the prefix `{prefix}` needs a namespace that is not empty"),
        _ => return Ok(Some((prefix.into(), namespace.into()))),
    };
    Err(Diagnostic::error(problem).at(place))
}
