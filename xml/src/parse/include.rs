//! XInclude of whole local files, as XML or as text, and the XML Base that it follows.

use std::rc::Rc;
use std::sync::Arc;

use evtick_runtime::{Diagnostic, Result, Source};

use super::namespaces::{XINCLUDE_NAMESPACE, XML_NAMESPACE};
use super::syntax::Departures;
use crate::decode::decode_as;
use crate::tree::Node;
use crate::{Attribute, Files, MAX_FILE_BYTES};

const MAX_NESTING: usize = 32;
const MAX_INCLUDES: usize = 10_000;
const MAX_BASE_BYTES: usize = 4096;

/// What becomes of an element.
pub(super) enum Role {
    /// It is part of the document.
    Element,
    Include(IncludeState),
    /// Its content takes the place of an `<xi:include>` that has failed.
    Fallback,
    /// It lies in an `<xi:include>`, and is not needed.
    Ignored,
}

#[derive(Default)]
pub(super) struct IncludeState {
    /// Why the file cannot be had.
    failure: Option<Diagnostic>,
    has_fallback: bool,
}

impl Role {
    /// `around` is the role of the element around it in the same file.
    pub(super) fn of(node: &Node, around: Option<&mut Role>) -> Result<Role> {
        let is_xinclude = matches!(&*node.name.namespace, XINCLUDE_NAMESPACE | "http://www.w3.org/2003/XInclude");
        let problem = match (around, is_xinclude.then(|| node.name.local())) {
            (Some(Role::Ignored), _) | (Some(Role::Include(_)), None) => return Ok(Role::Ignored),
            (Some(Role::Include(state)), Some("fallback")) if !state.has_fallback => {
                state.has_fallback = true;
                return Ok(if state.failure.is_some() { Role::Fallback } else { Role::Ignored });
            }
            (Some(Role::Include(_)), Some(_)) => {
                "an <xi:include> may hold one <xi:fallback>, and nothing else of XInclude"
            }
            (_, Some("include")) => return Ok(Role::Include(IncludeState::default())),
            (_, Some("fallback")) => "an <xi:fallback> must lie directly in an <xi:include>",
            _ => return Ok(Role::Element),
        };
        Err(Diagnostic::error(problem))
    }

    /// Fails for an `<xi:include>` that has ended with neither its file nor a fallback.
    pub(super) fn finish(self) -> Result<()> {
        match self {
            Role::Include(IncludeState { failure: Some(failure), has_fallback: false }) => Err(failure),
            _ => Ok(()),
        }
    }
}

/// The name that references are relative to, where an `xml:base` has put another in place of the file's.
#[derive(Clone, Default)]
pub(super) struct Base(Option<Rc<Result<String>>>);

pub(super) enum Included {
    Text(Arc<Source>),
    /// Once it is read, call [`Includes::leave`].
    Document(Arc<Source>),
}

pub(super) struct Includes<'a> {
    files: Option<&'a Files>,
    /// The files that are being included, outermost first.
    chain: Vec<String>,
    count: usize,
    bytes: usize,
}

fn attribute<'a>(node: &'a Node, name: &str) -> Option<&'a Attribute> {
    node.attributes.iter().find(|attribute| attribute.qualified_name() == name)
}

fn value<'a>(node: &'a Node, name: &str) -> Option<&'a str> {
    attribute(node, name).map(Attribute::value)
}

impl<'a> Includes<'a> {
    pub(super) fn new(files: Option<&'a Files>) -> Includes<'a> {
        Includes { files, chain: Vec::new(), count: 0, bytes: 0 }
    }

    /// The base of an element, from that of the element around it in the same file.
    pub(super) fn base(&self, node: &Node, around: Option<&Base>, departures: &mut Departures) -> Base {
        let mut base = around.cloned().unwrap_or_default();
        let own = node.attributes.iter().find(|it| it.namespace() == XML_NAMESPACE && it.name() == "base");
        if let Some(own) = own.filter(|own| !own.value().is_empty()) {
            // Only the folder matters, and any file's name keeps it apart from a file.
            let is_folder = matches!(own.value().rsplit('/').next(), Some("" | "." | ".."));
            let name = self.resolve(node, &base, &format!("{}{}", own.value(), if is_folder { "/_" } else { "" }));
            let too_long = || Diagnostic::error(format!("`xml:base` makes a name of more than {MAX_BASE_BYTES} bytes"));
            let name = name.and_then(|name| if name.len() > MAX_BASE_BYTES { Err(too_long()) } else { Ok(name) });
            base = Base(Some(Rc::new(name.map_err(|error| error.at(own.place())))));
        }
        if let Some(src) = base.0.as_ref().and_then(|_| attribute(node, "src"))
            && self.resolve(node, &base, src.value()).ok() != self.resolve(node, &Base::default(), src.value()).ok()
        {
            let help = "write the path from the file that holds it; `xml:base` bears only on <xi:include>";
            departures.add(src.name_place(), "`src` does not follow `xml:base`", help);
        }
        base
    }

    fn files(&self) -> Result<&'a Files> {
        self.files.ok_or_else(|| Diagnostic::error("only a file can include another"))
    }

    fn resolve(&self, node: &Node, base: &Base, reference: &str) -> Result<String> {
        let base = base.0.as_ref().map_or(Ok(node.start_tag.source().name()), |base| (**base).as_deref());
        self.files()?.resolve(base.map_err(Diagnostic::clone)?, reference)
    }

    /// What an `<xi:include>` names. If that cannot be read, `state` gets the reason.
    pub(super) fn fetch(
        &mut self,
        node: &Node,
        base: &Base,
        state: &mut IncludeState,
        departures: &mut Departures,
    ) -> Result<Option<Included>> {
        let files = self.files()?;
        if let Some(name) = ["xpointer", "fragid", "set-xml-id"].into_iter().find(|name| value(node, name).is_some()) {
            let error = Diagnostic::error(format!("`{name}` is not supported"));
            return Err(error.with_help("put that part in a file of its own"));
        }
        let is_text = match value(node, "parse") {
            None | Some("xml") => false,
            Some("text") => true,
            Some(other) => return Err(Diagnostic::error(format!("`parse` is `xml` or `text`, not `{other}`"))),
        };
        let href = value(node, "href").unwrap_or_default();
        let name = match href {
            "" if is_text => node.start_tag.source().name().to_owned(),
            "" => return Err(Diagnostic::error("<xi:include> needs the attribute `href`")),
            _ => self.resolve(node, base, href)?,
        };
        let bytes = match files.bytes(&name) {
            Ok(bytes) => bytes,
            Err(_) if href.contains('#') => {
                let error = Diagnostic::error("a fragment after `#` in `href` is not supported");
                return Err(error.with_help("put that part in a file of its own"));
            }
            Err(failure) => {
                state.failure = Some(failure);
                return Ok(None);
            }
        };
        self.count(bytes.len())?;
        let (source, warning) = decode_as(&name, &bytes, value(node, "encoding").filter(|_| is_text))?;
        departures.warnings.extend(warning);
        if is_text {
            return Ok(Some(Included::Text(source)));
        }
        if self.chain.contains(&name) {
            return Err(Diagnostic::error(format!("`{name}` includes itself")));
        }
        self.chain.push(name);
        Ok(Some(Included::Document(source)))
    }

    pub(super) fn leave(&mut self) {
        self.chain.pop();
    }

    fn count(&mut self, bytes: usize) -> Result<()> {
        self.count += 1;
        self.bytes += bytes;
        if self.chain.len() == MAX_NESTING || self.count > MAX_INCLUDES || self.bytes > MAX_FILE_BYTES {
            return Err(Diagnostic::error(format!(
                "a document may include at most {MAX_INCLUDES} files and {} MiB, {MAX_NESTING} deep",
                MAX_FILE_BYTES >> 20
            )));
        }
        Ok(())
    }
}
