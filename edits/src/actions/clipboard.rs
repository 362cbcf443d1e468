//! Copy and paste.

use evtick_runtime::{Diagnostic, Result, Source};
use rustc_hash::FxHashSet;

use super::add::make_room;
use super::moving::{extract, outermost, prefixes, require_conforming};
use super::rename::{replacement, rival};
use super::{connect, values};
use crate::Project;
use crate::change::Change;
use crate::document::{Document, Element, Id};
use crate::draft::{Draft, PREFIXES, Spot};
use crate::names::{Finder, Form, Symbol};
use crate::session::Session;
use crate::structure::{Directory, declared_by, holds_steps, scope_of};
use crate::style::{self, numbered};
use crate::vocabulary::{Role, Sort};

/// How many elements can be pasted side by side.
const MAX_PASTED: usize = 2_000;

impl Project {
    /// Elements as XML for [`Action::Paste`](crate::Action::Paste), with the couplings and flows between them.
    pub fn copy(&self, name: &str, elements: &[usize]) -> Result<String> {
        let document = self.document(name)?;
        let (directory, chosen) = (Directory::of(&document), outermost(&document, elements)?);
        let inside: FxHashSet<Id> = chosen.iter().flat_map(|it| it.and_descendants()).map(|it| it.id).collect();
        let is_inside = |edge, end| directory.end(edge, end).element.is_some_and(|it| inside.contains(&it.id));
        let edges =
            document.elements().filter(|it| it.role() == Role::Edge && is_inside(*it, "from") && is_inside(*it, "to"));
        let ids: Vec<Id> = chosen.iter().copied().chain(edges).map(|element| element.id).collect();
        Ok(outermost(&document, &ids)?.into_iter().map(|element| extract(element, None) + "\n").collect())
    }
}

pub(super) fn paste(session: &mut Session, spot: Spot, xml: &str, offset: Option<[f64; 2]>) -> Result<Vec<Id>> {
    let source = Source::new("the clipboard", format!("<clipboard>{xml}</clipboard>"));
    evtick_xml::Document::parse(&source)?;
    let (clipboard, before) = (Document::read(source), session.draft.document());
    let (parent, pieces) = (before.get(spot.parent)?, clipboard.get(0)?.children().collect::<Vec<_>>());
    if pieces.is_empty() || pieces.len() > MAX_PASTED {
        return Err(Diagnostic::error(format!(
            "the clipboard must hold between 1 and {MAX_PASTED} elements of a model"
        )));
    }
    let local = |piece: &Element| piece.tag.rsplit(':').next().unwrap_or_default().to_owned();
    if holds_steps(parent) && pieces.iter().any(|piece| local(piece) == "flow") {
        connect::write_out_order(&mut session.draft, parent, None)?;
    }
    let mut pasted = Vec::new();
    for piece in &pieces {
        let is_extension =
            piece.prefix() == "ev" || piece.namespace_of(piece.prefix()) == Some(evtick_xml::EVTICK_NAMESPACE);
        let tag = if is_extension && parent.is_in_chart() { format!("ev:{}", local(piece)) } else { local(piece) };
        let (kind, spot) = make_room(&mut session.draft, spot, &tag)?;
        let new = session.draft.insert(spot, Some(kind), &extract(*piece, Some(parent)))?;
        let document = session.draft.document();
        if !document.get(new)?.is(kind.id) {
            return Err(parent.error(format!("<{}> of another namespace cannot go here", piece.tag)));
        }
        require_conforming(document.get(new)?)?;
        tidy_namespaces(&mut session.draft, new)?;
        pasted.push(new);
    }
    make_names_fresh(session, &pasted, &before)?;
    // There is one token, so a node that was there before has no room for another flow.
    let document = session.draft.document();
    let directory = Directory::of(&document);
    let leaves = |flow: Element| {
        ["from", "to"].iter().any(|end| directory.end(flow, end).element.is_none_or(|it| !pasted.contains(&it.id)))
    };
    let strays =
        pasted.iter().copied().filter(|&id| document.find(id).is_some_and(|it| it.is("function.flow") && leaves(it)));
    session.draft.remove(&strays.collect::<Vec<_>>());
    offset.map_or(Ok(()), |by| values::shift(&mut session.draft, &pasted, by))?;
    Ok(pasted)
}

/// Leaves it to the root to declare our own prefixes, and drops declarations that say nothing new.
fn tidy_namespaces(draft: &mut Draft, id: Id) -> Result<()> {
    let document = draft.document();
    let element = document.get(id)?;
    let Some(parent) = element.parent() else { return Ok(()) };
    for (prefix, namespace) in PREFIXES {
        let is_used = element.and_descendants().flat_map(prefixes).any(|used| used == prefix);
        if is_used
            && parent.namespace_of(prefix).is_none()
            && element.namespace_of(prefix).is_none_or(|it| it == namespace)
        {
            draft.prefix_for(parent.id, prefix)?;
        }
    }
    let document = draft.document();
    let (element, parent) = (document.get(id)?, document.get(parent.id)?);
    let idle = element.declarations().filter(|(prefix, it)| parent.namespace_of(prefix) == Some(&it.value));
    draft.apply(idle.map(|(_, it)| Change::new(style::with_space_before(document.text(), &it.pair), "")).collect());
    Ok(())
}

/// Renames what the pasted elements declare and the document had before, within those elements.
fn make_names_fresh(session: &mut Session, pasted: &[Id], before: &Document) -> Result<()> {
    let document = session.draft.document();
    let elements = || pasted.iter().filter_map(|&id| document.find(id)).flat_map(Element::and_descendants);
    let mut renamed: Vec<(Symbol, String)> = Vec::new();
    for element in elements().filter(|element| element.role() != Role::Group) {
        for (sort, name) in declared_by(element) {
            let (scope, symbol) = (scope_of(element, sort), Symbol::seen_from(element, sort, name));
            // Pins are shared on purpose.
            let is_pin = sort == Sort::Variable && element.family() == "function";
            let is_taken = before.find(scope.id).is_some_and(|scope| rival(scope, sort, name).is_some());
            if is_taken && !is_pin && renamed.iter().all(|done| done.0 != symbol) {
                let is_free = |new: &str| rival(scope, sort, new).is_none() && renamed.iter().all(|done| done.1 != new);
                renamed.push((
                    symbol,
                    numbered(&name.replace(|it: char| it.is_whitespace() || "[]".contains(it), "_"), is_free),
                ));
            }
        }
    }
    let (project, mut changes) = (session.project(), Vec::new());
    let mut finder = Finder::new(project, None);
    elements().filter(|_| !renamed.is_empty()).for_each(|element| finder.visit(element));
    for mention in finder.found.iter().filter(|mention| mention.form != Form::Listed) {
        if let Some((_, new)) = renamed.iter().find(|it| it.0 == mention.symbol) {
            changes.push(replacement(project, document.name(), mention, new)?);
        }
    }
    session.draft.apply(changes);
    Ok(())
}
