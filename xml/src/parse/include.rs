//! XInclude of whole local files, as XML or as text.

use evtick_runtime::{Diagnostic, Result};

use super::Tree;
use crate::MAX_FILE_BYTES;
use crate::tree::{Child, Node};

pub(super) const XINCLUDE_NAMESPACE: &str = "http://www.w3.org/2001/XInclude";

const MAX_NESTING: usize = 32;
const MAX_INCLUDES: usize = 10_000;

#[derive(Default)]
pub(super) struct Includes {
    /// The files that are being included, outermost first.
    chain: Vec<String>,
    count: usize,
    bytes: usize,
}

fn is_xinclude(node: &Node, name: &str) -> bool {
    node.name.local() == name && matches!(&*node.name.namespace, XINCLUDE_NAMESPACE | "http://www.w3.org/2003/XInclude")
}

fn value<'a>(node: &'a Node, name: &str) -> Option<&'a str> {
    node.attributes.iter().find(|attribute| attribute.qualified_name() == name).map(|attribute| attribute.value())
}

impl Tree<'_> {
    /// If the element that has just closed is an `<xi:include>`, puts what it names in its place.
    pub(super) fn expand_include(&mut self, index: usize) -> Result<()> {
        let node = &self.nodes[index];
        let Some(parent) = node.parent.filter(|_| is_xinclude(node, "include")) else { return Ok(()) };
        let place = node.start_tag.clone();
        self.include(index, parent).map_err(|error| error.at(&place))
    }

    fn include(&mut self, index: usize, parent: usize) -> Result<()> {
        let node = &self.nodes[index];
        let files = self.files.ok_or_else(|| Diagnostic::error("only a file can include another"))?;
        if value(node, "xpointer").is_some() {
            return Err(
                Diagnostic::error("`xpointer` is not supported").with_help("put that part in a file of its own")
            );
        }
        let href = value(node, "href").ok_or_else(|| Diagnostic::error("<xi:include> needs the attribute `href`"))?;
        let name = files.resolve(node.start_tag.source().name(), href)?;
        let source = match (files.text(&name), self.fallback(index)) {
            (Err(_), Some(fallback)) => {
                self.keep_fallback(fallback, parent);
                return Ok(());
            }
            (source, _) => source?,
        };
        self.count_include(&name, source.text().len())?;
        let is_text = value(&self.nodes[index], "parse") == Some("text");
        self.nodes.truncate(index);
        self.nodes[parent].children.pop();
        if is_text {
            self.append_text(source.text(), source.place(0..source.text().len()));
            return Ok(());
        }
        self.includes.chain.push(name);
        self.read(&source)?;
        self.includes.chain.pop();
        Ok(())
    }

    fn count_include(&mut self, name: &str, bytes: usize) -> Result<()> {
        let includes = &mut self.includes;
        includes.count += 1;
        includes.bytes += bytes;
        if includes.chain.iter().any(|including| including == name) {
            return Err(Diagnostic::error(format!("`{name}` includes itself")));
        }
        if includes.chain.len() == MAX_NESTING || includes.count > MAX_INCLUDES || includes.bytes > MAX_FILE_BYTES {
            return Err(Diagnostic::error(format!(
                "a document may include at most {MAX_INCLUDES} files and {} MiB, {MAX_NESTING} deep",
                MAX_FILE_BYTES >> 20
            )));
        }
        Ok(())
    }

    fn fallback(&self, include: usize) -> Option<usize> {
        self.nodes[include].children.iter().find_map(|child| match *child {
            Child::Element(index) if is_xinclude(&self.nodes[index], "fallback") => Some(index),
            _ => None,
        })
    }

    fn keep_fallback(&mut self, fallback: usize, parent: usize) {
        let content = std::mem::take(&mut self.nodes[fallback].children);
        for child in &content {
            if let Child::Element(index) = *child {
                self.nodes[index].parent = Some(parent);
            }
        }
        self.nodes[parent].children.pop();
        self.nodes[parent].children.extend(content);
    }
}
