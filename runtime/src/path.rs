//! Where a model sits in a run.

use std::fmt;
use std::sync::Arc;

use crate::Name;
use crate::hash::mix;

const NO_INDEX: u32 = u32::MAX;

/// The part names that lead from the root to a model, such as `line.cpu[2]`. The root's path is empty.
#[derive(Clone)]
pub struct Path {
    /// Shared by the members of an array, so that a path costs two words however deep it is.
    stem: Option<Arc<Stem>>,
    index: u32,
    id: u32,
}

struct Stem {
    parent: Path,
    name: Name,
    digest: u64,
}

impl Path {
    pub(crate) const ROOT: Path = Path { stem: None, index: NO_INDEX, id: 0 };

    /// The path of a part of this model. `sibling` is the part before it, if any.
    pub(crate) fn child(&self, name: Name, index: Option<u32>, id: u32, sibling: Option<&Path>) -> Path {
        let shared = sibling.and_then(|sibling| sibling.stem.as_ref()).filter(|stem| stem.name == name).cloned();
        let stem = shared.unwrap_or_else(|| {
            Arc::new(Stem { parent: self.clone(), name, digest: mix(self.digest(), name.digest()) })
        });
        Path { stem: Some(stem), index: index.unwrap_or(NO_INDEX), id }
    }

    /// The model's place in its run: 0 for the root, then depth first, then parts in the order that they joined.
    #[inline]
    pub fn id(&self) -> usize {
        self.id as usize
    }

    /// Whether this is the root.
    #[inline]
    pub fn is_root(&self) -> bool {
        self.stem.is_none()
    }

    /// The path of the coupled model that holds this one.
    pub fn parent(&self) -> Option<&Path> {
        self.stem.as_ref().map(|stem| &stem.parent)
    }

    /// The last part name, without its index.
    pub fn name(&self) -> Option<Name> {
        self.stem.as_ref().map(|stem| stem.name)
    }

    /// The index, if the model is a member of an array.
    pub fn index(&self) -> Option<u32> {
        (self.index != NO_INDEX).then_some(self.index)
    }

    /// A hash of the text alone, from which the model's random stream is derived.
    pub(crate) fn digest(&self) -> u64 {
        self.stem.as_ref().map_or(0, |stem| mix(stem.digest, self.index.into()))
    }
}

/// Unlinks the ancestors one at a time, since a path may be too deep for recursion.
impl Drop for Stem {
    fn drop(&mut self) {
        let mut next = self.parent.stem.take();
        while let Some(mut stem) = next.and_then(Arc::into_inner) {
            next = stem.parent.stem.take();
        }
    }
}

impl PartialEq for Path {
    fn eq(&self, other: &Path) -> bool {
        self.id == other.id && self.digest() == other.digest()
    }
}

impl Eq for Path {}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let upwards = std::iter::successors(Some(self), |path| path.parent());
        let steps: Vec<_> = upwards.filter_map(|path| Some((path.name()?, path.index()))).collect();
        for (depth, (name, index)) in steps.into_iter().rev().enumerate() {
            write!(f, "{}{name}", if depth > 0 { "." } else { "" })?;
            if let Some(index) = index {
                write!(f, "[{index}]")?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}
