//! Code that is compiled once, and loaded into every context that needs it.
//!
//! rquickjs offers this only for modules, which are strict and have a scope of their own, so this calls QuickJS itself.
#![expect(unsafe_code, reason = "QuickJS's bytecode has no safe interface")]

use std::borrow::Cow;
use std::sync::OnceLock;

use rquickjs::{Ctx, Error, FromJs, Result, Value as Js, qjs};

/// A script for the global scope.
pub(super) struct Bytecode {
    source: Cow<'static, str>,
    /// Only ever what `compile` gave.
    bytes: OnceLock<Box<[u8]>>,
    is_strict: bool,
}

impl Bytecode {
    /// A script of our own.
    pub(super) const fn strict(source: &'static str) -> Bytecode {
        Bytecode { source: Cow::Borrowed(source), bytes: OnceLock::new(), is_strict: true }
    }

    /// A model's code.
    pub(super) fn sloppy(source: impl Into<String>) -> Bytecode {
        Bytecode { source: Cow::Owned(source.into()), bytes: OnceLock::new(), is_strict: false }
    }

    /// Runs it, and gives the value of its last expression.
    pub(super) fn run<'js, V: FromJs<'js>>(&self, ctx: &Ctx<'js>) -> Result<V> {
        let bytes = match self.bytes.get() {
            Some(bytes) => bytes,
            None => self.compile(ctx).map(|bytes| self.bytes.get_or_init(|| bytes))?,
        };
        let context = ctx.as_raw().as_ptr();
        // SAFETY: `ctx` is a live context whose runtime this thread has locked. QuickJS trusts the bytecode that it
        // reads, and these bytes are what the same QuickJS wrote. Without the flag for ROM data it copies them.
        // `JS_EvalFunction` takes over the function, and we own its result.
        let result = unsafe {
            let function =
                qjs::JS_ReadObject(context, bytes.as_ptr(), bytes.len() as _, qjs::JS_READ_OBJ_BYTECODE as _);
            Js::from_raw(ctx.clone(), checked(qjs::JS_EvalFunction(context, checked(function)?))?)
        };
        V::from_js(ctx, result)
    }

    fn compile(&self, ctx: &Ctx) -> Result<Box<[u8]>> {
        let strictness = if self.is_strict { qjs::JS_EVAL_FLAG_STRICT } else { 0 };
        let flags = qjs::JS_EVAL_TYPE_GLOBAL | qjs::JS_EVAL_FLAG_COMPILE_ONLY | strictness;
        let (context, text, mut length) = (ctx.as_raw().as_ptr(), format!("{}\0", self.source), 0);
        // SAFETY: `ctx` is as in `run`. The text has the zero after its end that `JS_Eval` needs. We own the function
        // and the buffer of `length` bytes, and free each once, after its last use.
        unsafe {
            let function =
                qjs::JS_Eval(context, text.as_ptr().cast(), self.source.len() as _, c"<input>".as_ptr(), flags as _);
            let buffer = qjs::JS_WriteObject(context, &mut length, checked(function)?, qjs::JS_WRITE_OBJ_BYTECODE as _);
            qjs::JS_FreeValue(context, function);
            if buffer.is_null() {
                return Err(Error::Exception);
            }
            let bytes = std::slice::from_raw_parts(buffer, length as usize).into();
            qjs::js_free(context, buffer.cast());
            Ok(bytes)
        }
    }
}

/// The exception, if that is what the value stands for, waits in the context.
fn checked(value: qjs::JSValue) -> Result<qjs::JSValue> {
    // SAFETY: it reads only the value's tag.
    if unsafe { qjs::JS_IsException(value) } { Err(Error::Exception) } else { Ok(value) }
}
