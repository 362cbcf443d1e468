//! The keys of properties.

use std::fmt;

use evtick_runtime::Text;

/// What the key of a private field starts with. Such a key is never listed.
pub(in crate::native) const PRIVATE: &str = "\0#";

#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::native) enum Key {
    Index(u32),
    Name(Text),
}

impl Key {
    pub(in crate::native) fn of(text: Text) -> Key {
        index(&text).map_or(Key::Name(text), Key::Index)
    }

    pub(in crate::native) fn into_text(self) -> Text {
        match self {
            Key::Index(index) => itoa::Buffer::new().format(index).into(),
            Key::Name(name) => name,
        }
    }

    /// The name, which for an index is empty.
    #[inline]
    pub(in crate::native) fn name(&self) -> &str {
        if let Key::Name(name) = self { name } else { "" }
    }
}

impl From<&str> for Key {
    fn from(text: &str) -> Key {
        Key::of(text.into())
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.clone().into_text().trim_start_matches('\0').fmt(f)
    }
}

/// The array index that a key spells.
pub(super) fn index(key: &str) -> Option<u32> {
    let is_canonical = key == "0" || matches!(key.as_bytes(), [b'1'..=b'9', ..]);
    if is_canonical { key.parse().ok().filter(|&index| index != u32::MAX) } else { None }
}
