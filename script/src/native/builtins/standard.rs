//! The standard objects that Rust has to name. They are the first built-ins, in this order.

use crate::native::Val;
use crate::native::value::Tag;

macro_rules! objects {
    ($($name:ident = $path:literal),*) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms, reason = "it only numbers the constants")]
        enum Number { $($name),* }
        $(pub(in crate::native) const $name: Val = Val::tagged(Tag::Builtin, Number::$name as u32);)*
        pub(super) const PATHS: &[&str] = &[$($path),*];
    };
}

objects! {
    GLOBAL = "",
    SIM = "sim",
    OBJECT_PROTOTYPE = "Object.prototype",
    FUNCTION_PROTOTYPE = "Function.prototype",
    ARRAY_PROTOTYPE = "Array.prototype",
    STRING_PROTOTYPE = "String.prototype",
    NUMBER_PROTOTYPE = "Number.prototype",
    BOOLEAN_PROTOTYPE = "Boolean.prototype",
    MAP_PROTOTYPE = "Map.prototype",
    SET_PROTOTYPE = "Set.prototype",
    ITERATOR_PROTOTYPE = "Iterator.prototype",
    DATE_PROTOTYPE = "Date.prototype",
    REGEXP_PROTOTYPE = "RegExp.prototype",
    ERROR_PROTOTYPE = "Error.prototype"
}
