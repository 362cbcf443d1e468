//! Lists of keys, numbered, so that a site can remember where it found its field.

use evtick_runtime::{Keys, Text};
use rustc_hash::FxHashMap;

use super::key::{Key, PRIVATE, index};

const MOST_KEYS: usize = 48;
pub(super) const LONGEST_NAME: usize = 64;
/// Messages can have ever new keys. Past this many shapes, objects with others become tables.
const MOST_SHAPES: usize = 1 << 14;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::native) struct Shape(u32);

impl Shape {
    pub(in crate::native) const EMPTY: Shape = Shape(0);
    /// That of a message whose keys have not been looked at.
    pub(in crate::native) const UNKNOWN: Shape = Shape(u32::MAX);
    /// What a site remembers at first. Nothing has it.
    pub(in crate::native) const NONE: Shape = Shape(u32::MAX - 1);
}

struct Layout {
    keys: Keys,
    has_private: bool,
    /// The shapes with one more key.
    longer: Vec<(Text, Shape)>,
}

/// The shapes of all instances of a program on one thread.
pub(in crate::native) struct Shapes {
    layouts: Vec<Layout>,
    by_keys: FxHashMap<Box<[Text]>, Shape>,
    /// The keys of recent messages by their address, which holding them keeps from being used again.
    recent: [Option<(Keys, Option<Shape>)>; 32],
}

impl Default for Shapes {
    fn default() -> Shapes {
        let mut shapes = Shapes { layouts: Vec::new(), by_keys: FxHashMap::default(), recent: Default::default() };
        shapes.of(&Keys::new::<Text>([]));
        shapes
    }
}

impl Shapes {
    #[inline]
    pub(in crate::native) fn keys(&self, shape: Shape) -> &Keys {
        &self.layouts[shape.0 as usize].keys
    }

    #[inline]
    pub(in crate::native) fn has_private(&self, shape: Shape) -> bool {
        self.layouts[shape.0 as usize].has_private
    }

    pub(in crate::native) fn position(&self, shape: Shape, key: &Key) -> Option<usize> {
        let Key::Name(name) = key else { return None };
        self.keys(shape).iter().position(|key| key == name)
    }

    /// The shape with these keys, if they are few and short and none is an index.
    #[inline]
    pub(in crate::native) fn of(&mut self, keys: &Keys) -> Option<Shape> {
        let place = (keys.as_ptr().addr().wrapping_mul(0x9E37_79B9) >> 20) % self.recent.len();
        match &self.recent[place] {
            Some((known, shape)) if std::ptr::eq(known.as_ptr(), keys.as_ptr()) => *shape,
            _ => self.find(keys, place),
        }
    }

    #[inline(never)]
    fn find(&mut self, keys: &Keys, place: usize) -> Option<Shape> {
        let is_plain = |key: &Text| key.len() <= LONGEST_NAME && index(key).is_none();
        let shape = match keys.len() <= MOST_KEYS && keys.iter().all(is_plain) {
            true => self.by_keys.get(&keys[..]).copied().or_else(|| self.add(keys)),
            false => None,
        };
        self.recent[place] = Some((keys.clone(), shape));
        shape
    }

    fn add(&mut self, keys: &Keys) -> Option<Shape> {
        let shape = Some(Shape(self.layouts.len() as u32)).filter(|_| self.layouts.len() < MOST_SHAPES)?;
        let has_private = keys.iter().any(|key| key.starts_with(PRIVATE));
        // A copy, since counting references to what other threads share is slow.
        self.layouts.push(Layout { keys: Keys::new(keys.iter().cloned()), has_private, longer: Vec::new() });
        self.by_keys.insert(keys[..].into(), shape);
        Some(shape)
    }

    /// The shape with one more key.
    pub(in crate::native) fn extended(&mut self, shape: Shape, key: &Key) -> Option<Shape> {
        let (Key::Name(name), layout) = (key, &self.layouts[shape.0 as usize]) else { return None };
        if let Some((_, longer)) = layout.longer.iter().find(|known| known.0 == *name) {
            return Some(*longer);
        }
        let longer = self.of(&Keys::new(layout.keys.iter().chain([name]).cloned()))?;
        self.layouts[shape.0 as usize].longer.push((name.clone(), longer));
        Some(longer)
    }
}
