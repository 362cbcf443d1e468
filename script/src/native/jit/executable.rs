//! Making machine code, running it and freeing it. This is all the `unsafe` that it needs.
//!
//! Machine code is safe to run because of how little it touches:
//!
//! - registers and slots, at constant offsets. The [`Emitter`] notes the highest of each, and [`Code::run`] checks
//!   them against the stack and the instance. Both are `Cell`s, of a type for which any bits are valid;
//! - the integer fields of the [`Vm`] and its heap that the emitter names by `offset_of!`;
//! - nothing else. For all else it calls safe Rust functions that accept any bits, by their C signatures, with the
//!   `Vm` that it was given and does not use meanwhile. A panic in one aborts, and never unwinds through it.
#![expect(unsafe_code, reason = "machine code runs ordinary models several times as fast as the interpreter")]

use std::cell::{Cell, RefCell};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::emitter::Emitter;
use crate::native::Val;
use crate::native::ir::Label;
use crate::native::realm::{Body, Realm, Stack};
use crate::native::vm::Vm;

/// It gets the first register of its frame, the first slot, and the position of that frame.
type Function = unsafe extern "C" fn(*mut Vm, *const Cell<Val>, *const Cell<Val>, usize) -> Val;

/// Machine code. Only an entry of the body whose [`Executables`] made it may hold it, so that it cannot outlive them.
#[derive(Clone, Copy)]
pub(super) struct Code {
    function: Function,
    /// The highest position at which its frame fits in the stack.
    last_base: u32,
    slots: u32,
}

/// The memory of a body's machine code. Code that has been replaced stays, since it may still be running.
#[derive(Default)]
pub(in crate::native) struct Executables(RefCell<Vec<JITModule>>);

/// `None` on a machine that Cranelift does not know, or whose pointers are not as wide as values.
static ISA: LazyLock<Option<OwnedTargetIsa>> = LazyLock::new(|| {
    let mut flags = settings::builder();
    let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
    for (name, value) in [("opt_level", "none"), ("is_pic", "false"), ("enable_verifier", verifies)] {
        flags.set(name, value).ok()?;
    }
    cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok().filter(|isa| isa.pointer_bits() == 64)
});

/// Whether the system has refused to make memory executable.
static IS_REFUSED: AtomicBool = AtomicBool::new(false);

impl Code {
    /// `None` if there are not enough registers left, which the interpreter then finds at the right call.
    #[inline(always)]
    pub(super) fn run(self, vm: &mut Vm, base: usize) -> Option<Val> {
        if base > self.last_base as usize || self.slots as usize > vm.state.slots.len() {
            return None;
        }
        let (frame, slots) = (vm.realm.stack.cells.as_ptr().wrapping_add(base), vm.state.slots.as_ptr());
        // SAFETY: as above. The caller borrows the body that owns the code, and an instance's slots never move.
        Some(unsafe { (self.function)(vm, frame, slots, base) })
    }
}

impl Executables {
    /// Compiles `body` from `label` on. If it `is_eager`, also what has not run yet.
    #[inline(never)]
    pub(super) fn compile(&self, realm: &Realm, body: &Body, label: Label, is_eager: bool) -> Option<Code> {
        let isa = ISA.clone().filter(|_| !IS_REFUSED.load(Ordering::Relaxed))?;
        let mut modules = self.0.borrow_mut();
        let module = modules.push_mut(JITModule::new(JITBuilder::with_isa(isa, default_libcall_names())));
        let code = stacker::maybe_grow(1 << 20, 4 << 20, || define(module, realm, body, label, is_eager));
        IS_REFUSED.fetch_or(code.is_none(), Ordering::Relaxed);
        code
    }
}

fn define(module: &mut JITModule, realm: &Realm, body: &Body, label: Label, is_eager: bool) -> Option<Code> {
    let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
    context.func.signature = Emitter::signature(4, context.func.signature.call_conv);
    let mut emitter = Emitter::new(FunctionBuilder::new(&mut context.func, &mut scratch));
    super::translate::translate(&mut emitter, realm, body, label, is_eager);
    let (registers, slots) = emitter.finish(module.target_config());

    let id = module.declare_anonymous_function(&context.func.signature).ok()?;
    let defined = module.define_function(id, &mut context);
    debug_assert!(!matches!(defined, Err(cranelift_module::ModuleError::Compilation(_))), "{defined:?}");
    defined.ok()?;
    module.finalize_definitions().ok()?;
    // SAFETY: it was compiled with this signature, in the platform's C convention.
    let function = unsafe { std::mem::transmute::<*const u8, Function>(module.get_finalized_function(id)) };
    Some(Code { function, last_base: (Stack::REGISTERS as u32).checked_sub(registers)?, slots })
}

impl Drop for Executables {
    fn drop(&mut self) {
        // SAFETY: its body is being dropped, with the entries that hold the code, so no one borrows it to run that.
        self.0.take().into_iter().for_each(|module| unsafe { module.free_memory() });
    }
}
