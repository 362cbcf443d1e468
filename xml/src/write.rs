//! Writing XML.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::tree::{Child, Element};

/// `text` as it must be written in XML or HTML, in an attribute or between tags, to stay text.
///
/// A character that XML cannot hold at all becomes U+FFFD.
pub fn escape(text: &str) -> Cow<'_, str> {
    if text.chars().all(|character| replacement(character).is_none()) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len() + 16);
    for character in text.chars() {
        match replacement(character) {
            Some(reference) => escaped.push_str(reference),
            None => escaped.push(character),
        }
    }
    escaped.into()
}

fn replacement(character: char) -> Option<&'static str> {
    Some(match character {
        '&' => "&amp;",
        '<' => "&lt;",
        '>' => "&gt;",
        '"' => "&quot;",
        '\'' => "&#39;",
        '\t' => "&#9;",
        '\n' => "&#10;",
        '\r' => "&#13;",
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => "\u{fffd}",
        _ => return None,
    })
}

impl Element {
    /// The element as a document of its own, which declares the namespaces that it inherits.
    pub fn to_xml(&self) -> String {
        let mut xml = String::new();
        let mut open = vec![(self.index, 0)];
        self.write_start_tag(self.index, &mut xml);
        while let Some((index, written)) = open.pop() {
            let node = &self.nodes[index];
            let Some(child) = node.children.get(written) else {
                xml.extend(["</", &node.name.text, ">"]);
                continue;
            };
            open.push((index, written + 1));
            match child {
                Child::Text(text, _) => xml.push_str(&escape(text).replace("&#10;", "\n")),
                Child::Element(child) => {
                    self.write_start_tag(*child, &mut xml);
                    open.push((*child, 0));
                }
            }
        }
        xml
    }

    fn write_start_tag(&self, index: usize, xml: &mut String) {
        let node = &self.nodes[index];
        let around = std::iter::successors(Some(node), |node| node.parent.map(|parent| &self.nodes[parent]));
        let mut declarations = BTreeMap::new();
        for (prefix, namespace) in
            around.take(if index == self.index { usize::MAX } else { 1 }).flat_map(|node| &node.declarations)
        {
            declarations.entry(prefix).or_insert(namespace);
        }
        xml.extend(["<", &node.name.text]);
        for (prefix, namespace) in declarations {
            xml.extend([" xmlns", if prefix.is_empty() { "" } else { ":" }, prefix, "=\"", &escape(namespace), "\""]);
        }
        for attribute in &node.attributes {
            xml.extend([" ", attribute.qualified_name(), "=\"", &escape(attribute.value()), "\""]);
        }
        xml.push('>');
    }
}
