//! Arrays and objects. One that arrives in a message stays that message's value until code needs more than to look.

use std::cell::{RefCell, RefMut};
use std::collections::VecDeque;
use std::rc::Rc;

use evtick_runtime::Value;
use rustc_hash::FxHashSet;

use super::Val;
use super::fields::{self, Fields, Key};

/// What an array or object takes beside its members.
pub(super) const HEAP_BYTES: usize = 80;
pub(super) const VALUE_BYTES: usize = size_of::<Val>();

pub(crate) struct Heap(pub(super) RefCell<Content>);

#[repr(u8)]
pub(super) enum Content {
    /// A list or object of the runtime, shared with whoever else got it.
    Frozen(Value),
    /// An array that has only had messages pushed on to it and shifted off it, so that none needed a cell.
    Mail(VecDeque<Value>),
    Array(Array),
    Object(Fields),
}

#[derive(Default)]
pub(super) struct Array {
    pub(super) items: VecDeque<Val>,
    /// Its properties that are no indices, which hardly any array has.
    pub(super) named: Option<Box<Fields>>,
}

thread_local! {
    /// Unshared cells that hold a frozen null, so that a message passes through a model without an allocation.
    static SPARE: RefCell<Vec<Rc<Heap>>> = const { RefCell::new(Vec::new()) };
}

impl Val {
    #[inline]
    fn on_heap(content: Content) -> Val {
        Val::Heap(Rc::new(Heap(RefCell::new(content))))
    }

    pub(super) fn array(items: impl Into<VecDeque<Val>>) -> Val {
        Val::on_heap(Content::Array(Array { items: items.into(), named: None }))
    }

    #[inline]
    pub(super) fn object(fields: Fields) -> Val {
        Val::on_heap(Content::Object(fields))
    }

    #[inline]
    pub(super) fn frozen(value: Value) -> Val {
        let Some(heap) = SPARE.with_borrow_mut(Vec::pop) else { return Val::on_heap(Content::Frozen(value)) };
        // What it held is null, which needs no dropping.
        std::mem::forget(heap.0.replace(Content::Frozen(value)));
        Val::Heap(heap)
    }

    /// Overwrites a variable.
    #[inline(always)]
    pub(crate) fn replace(&mut self, value: Val) {
        match std::mem::replace(self, value) {
            old @ (Val::Text(_) | Val::Heap(_)) => old.recycle(),
            // Dropping it would be a call that does nothing.
            old => std::mem::forget(old),
        }
    }

    /// Drops it. If it was the last hold on a message, its cell is kept for the next.
    #[inline]
    pub(super) fn recycle(self) {
        if let Val::Heap(heap) = self {
            drop(Heap::into_frozen(heap));
        }
    }
}

impl Heap {
    /// The message that it still is, moved out if nothing else refers to it.
    #[inline]
    pub(super) fn into_frozen(mut heap: Rc<Heap>) -> Result<Value, Rc<Heap>> {
        let Some(Content::Frozen(value)) = Rc::get_mut(&mut heap).map(|only| only.0.get_mut()) else {
            return Err(heap);
        };
        let value = std::mem::take(value);
        SPARE.with_borrow_mut(|spare| {
            if spare.len() < 1024 {
                spare.push(heap);
            }
        });
        Ok(value)
    }

    #[inline]
    pub(super) fn is_array(&self) -> bool {
        matches!(*self.0.borrow(), Content::Array(_) | Content::Mail(_) | Content::Frozen(Value::List(_)))
    }

    /// The length, if it is an array.
    #[inline(always)]
    pub(super) fn length(&self) -> Option<usize> {
        // With no call inside it, this borrow costs only a test.
        if let Content::Mail(messages) = &*self.0.borrow() {
            return Some(messages.len());
        }
        self.length_of_other()
    }

    #[inline(never)]
    fn length_of_other(&self) -> Option<usize> {
        self.0.borrow().length()
    }

    /// Its content, which is not frozen. What that holds is still frozen.
    #[inline]
    pub(super) fn thawed(&self) -> RefMut<'_, Content> {
        let mut content = self.0.borrow_mut();
        match &mut *content {
            Content::Frozen(value) => *content = thaw(value),
            Content::Mail(messages) => *content = thaw_mail(messages),
            Content::Array(_) | Content::Object(_) => {}
        }
        content
    }

    /// The items of what is known to be an array.
    #[inline]
    pub(super) fn items(&self) -> RefMut<'_, VecDeque<Val>> {
        RefMut::map(self.thawed(), |content| match content {
            Content::Array(array) => &mut array.items,
            _ => unreachable!("only an array is asked for its items"),
        })
    }

    /// Its own property, other than an array's length.
    #[inline]
    pub(super) fn own(&self, key: &Key) -> Option<Val> {
        if let Content::Frozen(frozen) = &*self.0.borrow() {
            // A nested list or object needs a cell of its own, to have an identity.
            match (frozen, key) {
                (Value::Object(object), Key::Name(name)) if object.keys().len() <= fields::FEW => {
                    let found = Val::primitive(&object.values()[fields::position(object.keys(), name)?]);
                    if found.is_some() {
                        return found;
                    }
                }
                (Value::List(items), Key::Index(index)) => {
                    if let Some(found) = Val::primitive(items.get(*index as usize)?) {
                        return Some(found);
                    }
                }
                _ => {}
            }
        }
        match (&*self.thawed(), key) {
            (Content::Array(array), Key::Index(index)) => array.items.get(*index as usize)?.clone().present(),
            (Content::Array(array), _) => array.named.as_ref()?.get(key).cloned(),
            (Content::Object(fields), _) => fields.get(key).cloned(),
            (Content::Frozen(_) | Content::Mail(_), _) => None,
        }
    }

    /// Its own enumerable properties, in order.
    pub(super) fn entries(&self) -> Vec<(Key, Val)> {
        match &*self.thawed() {
            Content::Array(Array { items, named }) => {
                let items = items
                    .iter()
                    .zip(0..)
                    .filter_map(|(item, index)| Some((Key::Index(index), item.clone().present()?)));
                items.chain(named.iter().flat_map(|named| named.entries())).collect()
            }
            Content::Object(fields) => fields.entries(),
            Content::Frozen(_) | Content::Mail(_) => Vec::new(),
        }
    }
}

#[inline(never)]
fn thaw_mail(messages: &mut VecDeque<Value>) -> Content {
    let mut items = VecDeque::with_capacity(messages.capacity());
    items.extend(messages.drain(..).map(Val::import));
    Content::Array(Array { items, named: None })
}

#[inline(never)]
fn thaw(value: &Value) -> Content {
    let Value::Object(object) = value else {
        let items = value.as_list().unwrap_or_default().iter().cloned().map(Val::import).collect();
        return Content::Array(Array { items, named: None });
    };
    let values = object.values().iter().cloned().map(Val::import);
    if fields::is_shape(object.keys()) {
        return Content::Object(Fields::Shaped(object.keys().clone(), values.collect()));
    }
    let mut fields = Fields::default();
    object.keys().iter().zip(values).for_each(|(key, value)| fields.insert(&Key::of(key), value));
    Content::Object(fields)
}

impl Content {
    #[inline]
    fn length(&self) -> Option<usize> {
        match self {
            Content::Array(array) => Some(array.items.len()),
            Content::Frozen(Value::List(items)) => Some(items.len()),
            Content::Mail(messages) => Some(messages.len()),
            _ => None,
        }
    }

    fn for_each_value(&mut self, mut visit: impl FnMut(&mut Val)) {
        match self {
            Content::Frozen(_) | Content::Mail(_) => {}
            Content::Array(array) => {
                array.items.iter_mut().for_each(&mut visit);
                array.named.iter_mut().for_each(|named| named.for_each_value(&mut visit));
            }
            Content::Object(fields) => fields.for_each_value(visit),
        }
    }

    fn release_into(&mut self, orphans: &mut Vec<Rc<Heap>>) {
        self.for_each_value(|value| {
            if let Val::Heap(heap) = std::mem::take(value)
                && Rc::strong_count(&heap) == 1
            {
                orphans.push(heap);
            }
        });
    }
}

/// Without recursion, since a script can build a chain of any length.
impl Drop for Heap {
    fn drop(&mut self) {
        let mut orphans = Vec::new();
        self.0.get_mut().release_into(&mut orphans);
        while let Some(orphan) = orphans.pop() {
            orphan.0.borrow_mut().release_into(&mut orphans);
        }
    }
}

/// The bytes that can be reached from `roots`, not counting the insides of messages.
pub(super) fn measure<'v>(roots: impl Iterator<Item = &'v Val>) -> usize {
    let (mut seen, mut waiting) = (FxHashSet::default(), Vec::new());
    let mut reach = |value: &Val, waiting: &mut Vec<Rc<Heap>>| match value {
        Val::Text(text) if text.len() < 64 || seen.insert(text.as_ptr().addr()) => VALUE_BYTES + 16 + text.len(),
        Val::Heap(heap) if Rc::strong_count(heap) == 1 || seen.insert(Rc::as_ptr(heap).addr()) => {
            waiting.push(Rc::clone(heap));
            VALUE_BYTES + HEAP_BYTES
        }
        _ => VALUE_BYTES,
    };
    let mut bytes: usize = roots.map(|root| reach(root, &mut waiting)).sum();
    while let Some(heap) = waiting.pop() {
        let Ok(mut content) = heap.0.try_borrow_mut() else { continue };
        content.for_each_value(|value| bytes += reach(value, &mut waiting));
        bytes += match &*content {
            Content::Object(fields) => fields.overhead(),
            Content::Array(array) => array.named.as_ref().map_or(0, |named| named.overhead()),
            Content::Mail(messages) => messages.len() * VALUE_BYTES,
            Content::Frozen(_) => 0,
        };
    }
    bytes
}
