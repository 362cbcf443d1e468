//! What a user can do to a document, and the changes to its text that come of it.

mod add;
mod arrange;
mod clipboard;
mod connect;
mod mend;
mod moving;
pub(crate) mod rename;
mod values;

use std::collections::BTreeMap;

use evtick_runtime::{Diagnostic, Result};
use serde::{Deserialize, Serialize};

pub use self::values::Placement;
use crate::document::Id;
use crate::draft::Spot;
use crate::session::Session;
use crate::{Change, End, Layout, Project};

/// Something to do to a document. An element is named by its position in the [outline](Project::outline).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "do", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Action {
    /// Adds an element, with a fresh name and whatever else it needs to load.
    Add {
        /// The element that gets it. A variable goes into its `<datamodel>`, and a state's effect into `<onentry>`.
        parent: usize,
        /// One of the tags that the parent accepts.
        tag: String,
        /// Those that are not to have their defaults.
        #[serde(default)]
        attributes: BTreeMap<String, String>,
        /// The code or data in it.
        text: Option<String>,
        /// The child that it comes before; by default it follows the last of its kind.
        before: Option<usize>,
        /// Its position, and perhaps its size.
        at: Option<Vec<f64>>,
    },
    /// Sets an attribute. Setting a name renames.
    Set {
        /// The element.
        element: usize,
        /// The attribute's name.
        name: String,
        /// Without one, or with an empty one, the attribute is removed.
        value: Option<String>,
    },
    /// Replaces the code or data in an element.
    SetText {
        /// The element.
        element: usize,
        /// What it is to hold.
        text: String,
    },
    /// Gives an element a new name, and changes all that refers to it in the project.
    Rename {
        /// The element.
        element: usize,
        /// Its new name.
        name: String,
    },
    /// Removes elements, with the edges and references that would lead nowhere.
    Delete {
        /// The elements.
        elements: Vec<usize>,
    },
    /// Puts elements into another, or in another order.
    Move {
        /// The elements.
        elements: Vec<usize>,
        /// The element that gets them.
        parent: usize,
        /// The child that they come before.
        before: Option<usize>,
    },
    /// Saves how elements are drawn.
    Place {
        /// What changes for each.
        places: Vec<Placement>,
    },
    /// Adds a transition, a coupling or a flow.
    Connect {
        /// Where it starts.
        from: End,
        /// Where it leads. A transition need not lead anywhere.
        to: Option<End>,
        /// Its other attributes.
        #[serde(default)]
        attributes: BTreeMap<String, String>,
    },
    /// Moves the ends of an edge.
    Reconnect {
        /// The edge.
        element: usize,
        /// Its new start.
        from: Option<End>,
        /// Its new target.
        to: Option<End>,
    },
    /// Makes a state the one that its parent starts in.
    MakeInitial {
        /// The state.
        element: usize,
    },
    /// Turns a state or a node into another kind.
    Retag {
        /// The element.
        element: usize,
        /// One of the tags that it can become.
        tag: String,
    },
    /// Puts a new element around siblings.
    Wrap {
        /// The siblings.
        elements: Vec<usize>,
        /// The new element's tag.
        tag: String,
    },
    /// Gives a state one more region. One that is not parallel becomes so, with its states as the first region.
    AddRegion {
        /// The state.
        element: usize,
    },
    /// Adds what [`Project::copy`] gave, or any other elements. Names that are taken are changed.
    Paste {
        /// The element that gets them.
        parent: usize,
        /// The elements.
        xml: String,
        /// How far they are moved from their saved positions.
        offset: Option<[f64; 2]>,
        /// The child that they come before.
        before: Option<usize>,
    },
    /// Replaces the whole text, and keeps the file's line ends. It need not be well-formed.
    Text {
        /// The new text.
        text: String,
    },
    /// Does several things as one. All name elements as they were before the first.
    Batch {
        /// The actions, none of which is a batch.
        actions: Vec<Action>,
    },
}

/// What an action comes to.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Edit {
    /// The files that change. A rename can change several.
    pub files: Vec<FileEdit>,
    /// The elements that were added or moved, by their positions in the new outline.
    pub selected: Vec<usize>,
    /// For each element of the old outline, its position in the new one if it is still there.
    pub renumbered: Vec<Option<usize>>,
}

/// The changes to one file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FileEdit {
    /// The file.
    pub name: String,
    /// In order, and by the bytes of the old text.
    pub changes: Vec<Change>,
    /// The text with the changes.
    pub text: String,
}

impl Project {
    /// The changes that `action` makes to the file `name` and to others. Nothing is changed here or on disk.
    pub fn edit(&self, name: &str, action: &Action) -> Result<Edit> {
        let mut session = Session::new(self, name)?;
        let actions = if let Action::Batch { actions } = action { actions } else { std::slice::from_ref(action) };
        let first = session.draft.document();
        if first.name().starts_with("lib:") {
            return Err(Diagnostic::error(format!("`{name}` is built in, and cannot be changed")));
        }
        let mut selected = Vec::new();
        for (position, action) in actions.iter().enumerate() {
            let is_unchecked = position == 0 || matches!(actions[position - 1], Action::Text { .. });
            if is_unchecked && !matches!(action, Action::Text { .. }) {
                self.require_well_formed(&session)?;
            }
            selected.extend(perform(&mut session, action)?);
        }
        if !matches!(actions.last(), None | Some(Action::Text { .. })) {
            self.require_well_formed(&session)?;
        }
        let mut files = session.finish();
        files.iter_mut().filter(|file| file.name == first.name()).for_each(|file| file.name = name.to_owned());
        let last = session.draft.document();
        let position = |id: Id| last.find(id).map(|element| element.position);
        let renumbered = first.elements().map(|element| position(element.id)).collect();
        Ok(Edit { files, selected: selected.into_iter().filter_map(position).collect(), renumbered })
    }

    fn require_well_formed(&self, session: &Session) -> Result<()> {
        let document = session.draft.document();
        self.malformation(document.name(), document.text()).map_or(Ok(()), Err)
    }
}

impl Session {
    pub(crate) fn finish(&self) -> Vec<FileEdit> {
        let files = self.drafts().map(|draft| FileEdit {
            name: draft.first.name().to_owned(),
            changes: draft.changes(),
            text: draft.document().text().to_owned(),
        });
        files.filter(|file| !file.changes.is_empty()).collect()
    }
}

/// Gives the elements to select.
fn perform(session: &mut Session, action: &Action) -> Result<Vec<Id>> {
    let before = session.draft.document();
    let (draft, nothing) = (&mut session.draft, |()| Vec::new());
    let selected = match action {
        Action::Set { element, name, value } => {
            return values::set(session, *element, name, value.as_deref()).map(nothing);
        }
        Action::Rename { element, name } => return values::rename(session, *element, name).map(nothing),
        Action::SetText { element, text } => return values::set_text(draft, *element, text).map(nothing),
        Action::Place { places } => return values::place(draft, places).map(nothing),
        Action::Text { text } => {
            values::retype(draft, text);
            return Ok(Vec::new());
        }
        Action::Batch { .. } => return Err(Diagnostic::error("a batch cannot hold another")),
        Action::Add { parent, tag, attributes, text, before, at } => {
            let new = add::add(session, Spot { parent: *parent, before: *before }, tag, attributes, text.as_deref())?;
            let layout = Layout { at: at.clone(), ..Layout::default() };
            values::place(&mut session.draft, &[Placement { element: new, layout }])?;
            vec![new]
        }
        Action::Delete { elements } => nothing(arrange::delete(draft, elements)?),
        Action::Move { elements, parent, before } => {
            moving::relocate(draft, elements, Spot { parent: *parent, before: *before })?
        }
        Action::Connect { from, to, attributes } => vec![connect::connect(session, from, to.as_ref(), attributes)?],
        Action::Reconnect { element, from, to } => {
            vec![connect::reconnect(session, *element, from.as_ref(), to.as_ref())?]
        }
        Action::MakeInitial { element } => nothing(arrange::make_initial(draft, *element)?),
        Action::Retag { element, tag } => nothing(arrange::retag(draft, *element, tag)?),
        Action::Wrap { elements, tag } => vec![arrange::wrap(session, elements, tag)?],
        Action::AddRegion { element } => vec![arrange::add_region(session, *element)?],
        Action::Paste { parent, xml, offset, before } => {
            clipboard::paste(session, Spot { parent: *parent, before: *before }, xml, *offset)?
        }
    };
    mend::mend(&mut session.draft, &before, matches!(action, Action::Delete { .. }))?;
    Ok(selected)
}
