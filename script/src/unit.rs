//! One piece of code, parsed.

use evtick_runtime::Diagnostic;
use oxc_allocator::Allocator;

use crate::code::Code;
use crate::syntax;
use crate::syntax::{Facts, Syntax};

/// One piece of code, parsed.
pub(crate) struct Unit<'a> {
    pub(crate) code: &'a Code,
    pub(crate) syntax: Result<Syntax<'a>, Diagnostic>,
    pub(crate) facts: Facts,
}

impl<'a> Unit<'a> {
    pub(crate) fn parse(allocator: &'a Allocator, code: &'a Code) -> Unit<'a> {
        let syntax = syntax::parse(allocator, code);
        let facts = syntax.as_ref().map(|syntax| Facts::of(syntax, code)).unwrap_or_default();
        Unit { code, syntax, facts }
    }
}
