//! The table of primitives: methods of the [`Vm`], each behind a function that machine code can call.
//!
//! A primitive gives [`Val::STOPPED`] if it has thrown, which it leaves pending, or if it declines its operands.
//! One that is followed by `first` tries that method of [`usual`](super::usual) before its own.

use std::fmt;

use super::{Abrupt, Flow, Vm};
use crate::native::Val;

#[derive(Clone, Copy)]
pub(in crate::native) enum Code {
    Of0(extern "C" fn(&mut Vm) -> Val),
    Of1(extern "C" fn(&mut Vm, Val) -> Val),
    Of2(extern "C" fn(&mut Vm, Val, Val) -> Val),
    Of3(extern "C" fn(&mut Vm, Val, Val, Val) -> Val),
}

pub(in crate::native) struct Primitive {
    name: &'static str,
    pub(in crate::native) code: Code,
    /// Whether it always gives a result.
    #[cfg_attr(not(feature = "jit"), expect(dead_code, reason = "only the compiler reads it"))]
    pub(in crate::native) is_total: bool,
}

impl Primitive {
    #[inline]
    pub(super) fn call(&self, vm: &mut Vm, [first, second, third]: [Val; 3]) -> Val {
        match self.code {
            Code::Of0(code) => code(vm),
            Code::Of1(code) => code(vm, first),
            Code::Of2(code) => code(vm, first, second),
            Code::Of3(code) => code(vm, first, second, third),
        }
    }
}

impl fmt::Debug for Primitive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

/// What a primitive's method gives.
pub(in crate::native) trait Answer {
    const IS_TOTAL: bool = false;

    fn into_word(self, vm: &mut Vm) -> Val;
}

impl Answer for Val {
    const IS_TOTAL: bool = true;

    #[inline]
    fn into_word(self, _: &mut Vm) -> Val {
        self
    }
}

impl Answer for Option<Val> {
    #[inline]
    fn into_word(self, _: &mut Vm) -> Val {
        self.unwrap_or(Val::STOPPED)
    }
}

impl<A: Answer> Answer for Flow<A> {
    #[inline]
    fn into_word(self, vm: &mut Vm) -> Val {
        #[cold]
        #[inline(never)]
        fn stop(vm: &mut Vm, abrupt: Abrupt) -> Val {
            vm.pending = Some(Box::new(abrupt));
            Val::STOPPED
        }
        match self {
            Ok(answer) => answer.into_word(vm),
            Err(abrupt) => stop(vm, abrupt),
        }
    }
}

const fn is_total<A: Answer>(_: fn(&mut Vm) -> A) -> bool {
    A::IS_TOTAL
}

macro_rules! primitives {
    ($($name:ident = $method:ident $operands:tt $(first $usual:ident)?;)*) => {
        $(primitives!(@one $name $method $operands $($usual)?);)*
    };
    (@one $name:ident $method:ident ($($operand:ident),*) $($usual:ident)?) => {
        pub(in crate::native) static $name: Primitive = {
            #[inline(never)]
            extern "C" fn whole(vm: &mut Vm $(, $operand: Val)*) -> Val {
                vm.$method($($operand),*).into_word(vm)
            }
            let code = primitives!(@first ($($operand),*) whole $($usual)?);
            let is_total = is_total(|vm| vm.$method($(primitives!(@any $operand)),*));
            Primitive { name: stringify!($method), code: primitives!(@code $($operand)*)(code), is_total }
        };
    };
    (@first $operands:tt $whole:ident) => { $whole };
    (@first ($($operand:ident),*) $whole:ident $usual:ident) => {{
        extern "C" fn first(vm: &mut Vm $(, $operand: Val)*) -> Val {
            vm.$usual($($operand),*).unwrap_or_else(|| $whole(vm $(, $operand)*))
        }
        first
    }};
    (@any $operand:ident) => { Val::UNDEFINED };
    (@code) => { Code::Of0 };
    (@code $a:ident) => { Code::Of1 };
    (@code $a:ident $b:ident) => { Code::Of2 };
    (@code $a:ident $b:ident $c:ident) => { Code::Of3 };
}

primitives! {
    // Properties.
    GET_FIELD = get_field(object, site) first usual_field;
    GET_LENGTH = get_length(object, site) first usual_length;
    GET_INDEX = get_index(object, key) first usual_item;
    GET_INHERITED = get_inherited(prototype, key, this);
    SET_FIELD = set_field(object, site, value) first set_usual_field;
    SET_INDEX = set_index(object, key, value) first set_usual_item;
    SET_INDEX_STRICTLY = set_index_strictly(object, key, value) first set_usual_item;
    REQUIRE_OBJECT = require_object(object, site);
    DELETE = delete(object, key, is_strict);
    HAS = has(key, object);

    // Operators.
    REMAINDER = remainder(left, right);
    POWER = power(left, right);
    BITWISE = bitwise(left, right, operator);
    STRINGIFY = stringify(value);
    TYPE_OF = type_of(value);
    INSTANCE_OF = instance_of(value, class);

    // Literals.
    ARRAY_OF = array_of(address, count);
    APPEND_ITEM = append_item(array, item);
    APPEND_ALL = append_all(array, iterable);
    CLAIM = claim(array);
    REUSE = reuse(array);
    DROP_FIRST = drop_first(array, count);
    OBJECT_OF = object_of(layout, address) first usual_object;
    DEFINE_FIELD = define_field(object, site, value);
    DEFINE_COMPUTED = define_computed(object, key, value);
    DEFINE_GETTER = define_getter(object, key, getter);
    DEFINE_SETTER = define_setter(object, key, setter);
    SPREAD = spread(object, source, omitted);
    PATTERN_OF = pattern_of(source, flags);
    DATA = data(code);

    // Functions and classes.
    NEW_CLOSURE = new_closure(function, address, count);
    CAPTURED = captured(closure, position);
    NEW_BOX = new_box(value);
    UNBOX = unbox(shared, error) first usual_unbox;
    SET_BOX = set_box(shared, value);
    APPLY = apply(callee, this, arguments);
    NEW_CLASS = new_class(class, parent);
    HIDE_ALL = hide_all(object);
    INSTANTIATE = instantiate(class, site);
    CONSTRUCTED = constructed(result, this);

    // Iteration.
    ITERATE = iterate(value);
    NEXT = next(iterator) first usual_next;
    NEXT_PAIR = next_pair(iterator, address);
    TAKE = take(iterable, count);
    NEXT_OR_UNDEFINED = next_or_undefined(iterator);
    REST = rest(iterator);
    ENUMERATE = enumerate(value);
    NEXT_KEY = next_key(iterator, object);

    // Errors.
    THROW = throw(value);
    FAIL = fail(error);
    CATCH = catch();
    BLAME = blame(code);

    // Standard functions, without the cost of a call.
    PUSH = push(array, item) first usual_push;
    SHIFT = shift(array);
    POP = pop(array);
    INCLUDES = includes(array, item);
    INDEX_OF = index_of(array, item);
    SIZE = size(collection);
    HAS_ENTRY = has_entry(collection, key);
    GET_ENTRY = get_entry(map, key);
    SET_ENTRY = set_entry(map, key, value);
    ADD_ENTRY = add_entry(set, key);
    DELETE_ENTRY = delete_entry(collection, key);
    APPLY_UNARY = apply_unary(value, position);
    NOW = now();
    IS_IN = is_in(state);
    RANDOM = random();
    SAMPLE = sample(first, second, sampler);
    EXPONENTIAL = exponential(mean) first usual_exponential;

    // Routines.
    SEND = send(value, port) first usual_send;
    SLEEP = sleep(delay, is_meant) first usual_sleep;
    OBSERVE = observe(value, name);
    LEVEL = level(value, name);
    HAND_OVER = hand_over(value);
    REQUIRE_DELAY = require_delay(delay);
    CHORE = chore(number);
    CHORE_AFTER = chore_after(delay, number);
    CHORE_WITH = chore_with(delay, number, value);
    DETACH = detach(value);
    RECORD = record(position, address);
    FIRED = fired(number);
    ENTERED = entered(state);
    COUNT_MICROSTEP = count_microstep();
    REQUIRE_NUMBER = require_number(value);
    REQUIRE_AMOUNT = require_amount(value);
    REQUIRE_TYPE = require_type(value, position);
    START_LOOP = start_loop(array, head);
    NEXT_ITEM = next_item(head);
    FULFIL = fulfil(request, value);
}

// What machine code leaves to Rust, where the interpreter needs no primitive.
#[cfg(feature = "jit")]
primitives! {
    UNARY = unary(value, operator);
    BINARY = binary(left, right, operator);
    TEST = answer(left, right, test);
    FUNCTION_OF = function_number(callee);
    CALL = call_frame(address, count);
    EVALUATE = evaluate_frame(code, address);
    PAUSE = pause();
}
