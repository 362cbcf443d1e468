//! Closures, classes and `new`.

use evtick_runtime::Keys;

use super::{Flow, Vm, type_error, unsupported};
use crate::native::Val;
use crate::native::builtins::{self, standard};
use crate::native::heap::{Cell, Fields, Key, Object};
use crate::native::ir::FunctionKind;
use crate::native::value::Tag;

impl Vm<'_, '_> {
    pub(super) fn new_closure(&mut self, function: Val, address: Val, count: Val) -> Val {
        let mut captures = smallvec::SmallVec::new();
        self.registers(address.payload(), count.payload()).for_each(|capture| captures.push(capture));
        let closure = Cell::Closure { function: function.payload() as u32, captures, named: Val::UNDEFINED };
        self.heap().add(Tag::Object, closure)
    }

    #[inline]
    pub(super) fn captured(&mut self, closure: Val, position: Val) -> Val {
        let Cell::Closure { captures, .. } = &self.state.heap[closure] else { unreachable!("it is being called") };
        captures[position.payload()]
    }

    pub(super) fn new_box(&mut self, value: Val) -> Val {
        self.heap().add(Tag::Object, Cell::Box(value))
    }

    /// Throws the error numbered `error` if the variable has not been declared yet.
    #[inline]
    pub(super) fn unbox(&mut self, shared: Val, error: Val) -> Flow<Val> {
        let Cell::Box(value) = self.state.heap[shared] else { unreachable!("the variable is boxed") };
        value.present().map_or_else(|| self.fail(error), Ok)
    }

    #[inline]
    pub(super) fn set_box(&mut self, shared: Val, value: Val) -> Val {
        let Cell::Box(old) = &mut self.state.heap[shared] else { unreachable!("the variable is boxed") };
        *old = value;
        value
    }

    pub(in crate::native) fn new_object(&mut self, prototype: Val) -> Val {
        self.heap().add(Tag::Object, Cell::Object(Object::new(prototype, Fields::default())))
    }

    /// An object with a value for each key, of which the first are `hidden`.
    pub(in crate::native) fn new_standard_object(
        &mut self,
        prototype: Val,
        keys: &Keys,
        values: &[Val],
        hidden: u32,
    ) -> Val {
        let fields = Fields::new(keys, values, &mut self.realm.shapes.borrow_mut());
        self.heap().spend(4 * size_of_val(values));
        self.heap().add(Tag::Object, Cell::Object(Object { hidden, ..Object::new(prototype, fields) }))
    }

    /// The object with a function's properties, which is made when it is first needed.
    pub(super) fn properties_of_function(&mut self, closure: Val) -> Flow<Val> {
        let Cell::Closure { function, named, .. } = self.state.heap[closure] else { unreachable!("it is a closure") };
        if named != Val::UNDEFINED {
            return Ok(named);
        }
        let properties = self.new_object(standard::FUNCTION_PROTOTYPE);
        if let Cell::Closure { named, .. } = &mut self.state.heap[closure] {
            *named = properties;
        }
        let function = &self.realm.code().functions[function as usize];
        let name = self.import_text(&function.name);
        self.define_hidden(properties, "length", Val::from(function.parameters as usize))?;
        self.define_hidden(properties, "name", name)?;
        if function.kind != FunctionKind::Method {
            let prototype = self.new_object(standard::OBJECT_PROTOTYPE);
            self.define_hidden(prototype, "constructor", closure)?;
            self.define_hidden(properties, "prototype", prototype)?;
        }
        Ok(properties)
    }

    /// Gives a property that is not enumerable to an object that has no others.
    pub(in crate::native) fn define_hidden(&mut self, object: Val, name: &str, value: Val) -> Flow<()> {
        self.define(object, &name.into(), value, true)?;
        self.hide_all(object).map(drop)
    }

    /// Makes the properties that an object or a function has so far not enumerable.
    pub(super) fn hide_all(&mut self, object: Val) -> Flow<Val> {
        let object = self.holder(object)?;
        if let Cell::Object(object) = &mut self.state.heap[object] {
            object.hidden = object.fields.entries(&self.realm.shapes.borrow()).len() as u32;
        }
        Ok(object)
    }

    /// Makes a class extend `parent`, unless that is unset, and gives its prototype.
    pub(super) fn new_class(&mut self, class: Val, parent: Val) -> Flow<Val> {
        let key = Key::from("prototype");
        let (properties, prototype) = (self.properties_of_function(class)?, self.get(class, &key)?);
        if parent == Val::UNSET {
            return Ok(prototype);
        }
        if parent.is_nullish() || (parent.is(Tag::Builtin) && !builtins::can_be_extended(parent)) {
            return Err(unsupported("extend this standard class"));
        }
        if !self.is_constructor(parent) {
            return Err(type_error("parent class must be constructor"));
        }
        for (object, inherited) in [(properties, parent), (prototype, self.get(parent, &key)?)] {
            if let Cell::Object(object) = &mut self.state.heap[object] {
                object.prototype = inherited;
            }
        }
        Ok(prototype)
    }

    fn is_constructor(&self, value: Val) -> bool {
        match self.function_of(value) {
            Some(function) => self.realm.code().functions[function as usize].kind != FunctionKind::Method,
            None => builtins::is_constructor(value),
        }
    }

    /// The `this` for `new`. A standard class makes its own, and is told so by getting none.
    pub(super) fn instantiate(&mut self, class: Val, prototype_site: Val) -> Flow<Val> {
        match self.state.heap.object(class) {
            Some(Cell::Bound(_)) => Err(unsupported("construct a bound function")),
            _ if !self.is_constructor(class) => Err(type_error("not a constructor")),
            None => Ok(Val::UNSET),
            Some(_) => {
                let prototype = self.get_field(class, prototype_site)?;
                Ok(self.new_object(if prototype.is_object() { prototype } else { standard::OBJECT_PROTOTYPE }))
            }
        }
    }

    pub(super) fn constructed(&mut self, result: Val, this: Val) -> Val {
        if result.is_object() { result } else { this }
    }

    pub(super) fn get_inherited(&mut self, prototype: Val, key: Val, this: Val) -> Flow<Val> {
        let key = self.key(key)?;
        self.get_for(prototype, &key, this)
    }

    pub(super) fn instance_of(&mut self, value: Val, class: Val) -> Flow<Val> {
        if let Some(Cell::Bound(parts)) = self.state.heap.object(class) {
            let target = std::iter::successors(Some(parts[0]), |&target| match self.state.heap.object(target) {
                Some(Cell::Bound(parts)) => Some(parts[0]),
                _ => None,
            });
            return self.instance_of(value, target.last().unwrap_or_default());
        }
        if !self.is_function(class) {
            return Err(type_error("invalid 'instanceof' right operand"));
        }
        if !value.is_object() {
            return Ok(Val::FALSE);
        }
        match self.get(class, &"prototype".into())? {
            prototype if prototype.is_object() => self.inherits(value, prototype).map(Val::from),
            _ => Err(type_error("operand 'prototype' property is not an object")),
        }
    }

    pub(in crate::native) fn inherits(&mut self, mut value: Val, prototype: Val) -> Flow<bool> {
        while value != Val::NULL {
            self.scan(16)?;
            value = self.view().prototype(value);
            if value == prototype {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
