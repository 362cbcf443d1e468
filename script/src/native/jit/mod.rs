//! Machine code for what turns out hot. This file decides when; without the feature `jit` that is never.
//!
//! Machine code keeps every register where the interpreter does. So wherever it meets what it was not compiled for, it
//! stops, and the interpreter goes on from that instruction. If that happens often, it is compiled again.

#[cfg(feature = "jit")]
mod arithmetic;
#[cfg(feature = "jit")]
mod calls;
#[cfg(feature = "jit")]
mod emitter;
#[cfg(feature = "jit")]
mod executable;
#[cfg(feature = "jit")]
mod support;
#[cfg(feature = "jit")]
mod translate;

use std::cell::Cell;
use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering};

use super::Val;
use super::compilation::Compilation;
use super::ir::Label;
use super::realm::{Body, Realm};
use super::vm::Vm;
#[cfg(feature = "jit")]
pub(super) use executable::Executables;

/// Interpreting a label this often takes about as long as compiling it.
const HOT: u32 = 3000;

static COMPILATION: AtomicU8 = AtomicU8::new(0);
thread_local!(static OF_THREAD: Cell<Option<Compilation>> = const { Cell::new(None) });
static COMPILED: AtomicUsize = AtomicUsize::new(0);

impl Compilation {
    /// Makes it hold for the whole process.
    pub fn choose(self) {
        COMPILATION.store(self as u8, Ordering::Relaxed);
    }

    /// How many times this process has made machine code.
    pub fn count() -> usize {
        COMPILED.load(Ordering::Relaxed)
    }

    /// Makes it hold for this thread, whatever does for the process.
    pub fn choose_for_thread(self) {
        OF_THREAD.set(Some(self));
    }

    fn of(realm: &Realm) -> Compilation {
        let all = [Compilation::WhenHot, Compilation::Never, Compilation::Always];
        let chosen = realm.program.source.compilation.or_else(|| OF_THREAD.get());
        let chosen = realm.is_exploring.then_some(Compilation::Never).or(chosen);
        chosen.unwrap_or_else(|| all[usize::from(COMPILATION.load(Ordering::Relaxed))])
    }
}

#[cfg(not(feature = "jit"))]
#[derive(Default)]
pub(super) struct Executables(());

/// A label as a way into its function.
#[derive(Default)]
pub(super) struct Entry {
    #[cfg(feature = "jit")]
    code: Cell<Option<executable::Code>>,
    /// How often it has been interpreted or, if it has machine code, how often that has stopped short.
    count: Cell<u32>,
    compilations: Cell<u32>,
}

impl Entry {
    /// Runs its machine code, if it has any.
    #[inline(always)]
    pub(super) fn run(&self, vm: &mut Vm, base: usize) -> Option<Val> {
        #[cfg(feature = "jit")]
        return self.code.get()?.run(vm, base);
        #[cfg(not(feature = "jit"))]
        (None, vm, base).0
    }

    /// Drops its machine code, to be compiled again when it is next entered.
    pub(super) fn forget(&self) {
        #[cfg(feature = "jit")]
        if self.code.take().is_some() {
            self.count.set(HOT);
        }
    }

    /// Each compilation has to be earned by more misses than the one before, which bounds their cost.
    pub(super) fn note_miss(&self, realm: &Realm) {
        let first = if Compilation::of(realm) == Compilation::Always { 0 } else { 10 };
        self.count.update(|count| count.saturating_add(1));
        if u64::from(self.count.get()) >= 1 << (first + self.compilations.get()).min(40) >> 1 {
            self.forget();
        }
    }
}

/// Counts a start at `label`, and compiles from there if that makes it hot.
#[inline]
pub(super) fn heat(realm: &Realm, body: &Body, label: Label) {
    #[cfg(feature = "jit")]
    if let (entry, compilation) = (body.entry(label), Compilation::of(realm))
        && entry.code.get().is_none()
        && compilation != Compilation::Never
    {
        entry.count.update(|count| count + 1);
        if entry.count.get() > HOT || compilation == Compilation::Always {
            entry.code.set(body.executables.compile(realm, body, label, compilation == Compilation::Always));
            entry.count.set(0);
            entry.compilations.update(|count| count + 1);
            COMPILED.fetch_add(usize::from(entry.code.get().is_some()), Ordering::Relaxed);
        }
    }
    #[cfg(not(feature = "jit"))]
    let _ = (realm, body, label, HOT);
}
