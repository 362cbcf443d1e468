//! Event names as small integers.

use evtick_runtime::{Name, NameMap};
use rustc_hash::FxHashMap;

/// Whether a transition with this descriptor takes the event `name`: `a` takes `a` and `a.b`, but not `ab`.
pub fn descriptor_matches(descriptor: &str, name: &str) -> bool {
    let prefix = prefix_of(descriptor);
    prefix.is_empty() || name.strip_prefix(prefix).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// A descriptor without the `.*` or `.` that may end it. That of `*` is empty.
pub(crate) fn prefix_of(descriptor: &str) -> &str {
    if descriptor == "*" { "" } else { descriptor.trim_end_matches(".*").trim_end_matches('.') }
}

/// All the events that a chart cannot tell apart by their names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Class(pub(crate) u32);

impl Class {
    /// No event: what eventless transitions wait for.
    pub(crate) const NONE: Class = Class(0);
    /// What only `*` takes. Every named class lies within it.
    pub(crate) const ANY: Class = Class(1);
    pub(crate) const TICK: Class = Class(2);
}

/// A class for each descriptor in the chart, and one for each `ev:after`.
#[derive(Debug)]
pub(crate) struct Classes {
    by_text: FxHashMap<String, Class>,
    by_name: NameMap<Class>,
    /// The next wider class of each: `a` for `a.b`.
    wider: Vec<Option<Class>>,
}

impl Classes {
    pub(crate) fn new() -> Classes {
        let mut classes = Classes { by_text: FxHashMap::default(), by_name: NameMap::default(), wider: vec![None] };
        classes.named("");
        classes.named("evTick");
        classes
    }

    pub(crate) fn named(&mut self, name: &str) -> Class {
        self.by_text.get(name).copied().unwrap_or_else(|| {
            let class = self.unnamed();
            self.by_text.insert(name.to_owned(), class);
            class
        })
    }

    /// A class that no descriptor takes.
    pub(crate) fn unnamed(&mut self) -> Class {
        self.wider.push(None);
        Class(self.wider.len() as u32 - 1)
    }

    /// Relates the classes, once all are known, and looks up the `names` that runs will ask for.
    pub(crate) fn finish(&mut self, names: impl Iterator<Item = Name>) {
        for (name, class) in self.by_text.iter().filter(|(name, _)| !name.is_empty()) {
            self.wider[class.0 as usize] = Some(self.of(name.rsplit_once('.').map_or("", |(wider, _)| wider)));
        }
        self.by_name = names.map(|name| (name, self.of(&name))).collect();
    }

    pub(crate) fn len(&self) -> usize {
        self.wider.len()
    }

    /// The narrowest class of the event `name`.
    #[inline(never)]
    pub(crate) fn of(&self, name: &str) -> Class {
        let wider = || name.rmatch_indices('.').find_map(|(end, _)| self.by_text.get(&name[..end]));
        self.by_text.get(name).or_else(wider).copied().unwrap_or(Class::ANY)
    }

    #[inline(always)]
    pub(crate) fn of_name(&self, name: Name) -> Class {
        self.by_name.get(name).copied().unwrap_or_else(|| self.of(&name))
    }

    /// `class`, and the wider ones that it lies within.
    pub(crate) fn lineage(&self, class: Class) -> impl Iterator<Item = Class> {
        std::iter::successors(Some(class), |class| self.wider[class.0 as usize])
    }

    /// Whether an event of `class` lies within one of `descriptors`.
    pub(crate) fn is_within(&self, class: Class, descriptors: &[Class]) -> bool {
        self.lineage(class).any(|class| descriptors.contains(&class))
    }
}
