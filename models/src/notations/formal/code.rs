//! The cases of an `<atomic>`, as one routine.

use std::rc::Rc;
use std::sync::Arc;

use evtick_runtime::{Direction, NameMap};
use evtick_script::{Backend, Label, PerThread, Routine};

use super::lists::appends_to;
use super::{Case, FormalAtomic, FunctionKind, Next};

/// Where the routine has stopped.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    /// No case applies.
    Nothing,
    /// The case at this position of a function has been applied.
    Applied(FunctionKind, usize),
    /// The `<next>` at the second position of that case has given a value outside its type.
    Outside(FunctionKind, usize, usize),
}

/// What all instances of a document on one thread share.
pub(super) struct Code {
    pub(super) document: Arc<FormalAtomic>,
    pub(super) routine: Routine,
    pub(super) exits: Vec<Exit>,
    /// By [`FunctionKind`], for those that are not activities.
    pub(super) functions: [Option<Label>; 5],
    /// δext for each input, if it reads `port`.
    pub(super) inputs: NameMap<Label>,
    /// λ and then δint, if nothing can come between them.
    pub(super) expiry: Option<Label>,
    is_covered: bool,
}

thread_local!(static CODES: PerThread<(*const FormalAtomic, bool), Code> = PerThread::default());

impl Code {
    /// This thread's code for `document`. If it `is_covered`, it notes the cases that apply.
    pub(super) fn of(document: &Arc<FormalAtomic>, is_covered: bool) -> Rc<Code> {
        let can_run_again = |code: &Code| Arc::strong_count(&code.document) > 1;
        CODES.with(|codes| {
            codes.get((Arc::as_ptr(document), is_covered), || Code::new(document, is_covered), can_run_again)
        })
    }

    fn new(document: &Arc<FormalAtomic>, is_covered: bool) -> Code {
        let mut code = Code {
            document: Arc::clone(document),
            routine: Routine::new(&document.machinery.program),
            exits: vec![Exit::Nothing],
            functions: [None; 5],
            inputs: NameMap::default(),
            expiry: None,
            is_covered,
        };
        code.functions = FunctionKind::ALL.map(|kind| code.function(kind, None));
        if let Some(internal) =
            code.functions[FunctionKind::Internal as usize].filter(|_| !document.machinery.has_confluent)
        {
            code.expiry = code.function(FunctionKind::Output, Some(internal));
        }
        if let Some((port, external)) = document.machinery.port.zip(code.functions[FunctionKind::External as usize]) {
            for input in document.definition.interface.ports(Direction::Input) {
                let start = code.start();
                code.routine.set_text(port, input.name);
                code.routine.jump(external);
                code.inputs.insert(input.name, start);
            }
        }
        code
    }

    fn start(&mut self) -> Label {
        let start = self.routine.label();
        self.routine.place(start);
        start
    }

    fn stop(&mut self, exit: Exit) {
        self.exits.push(exit);
        self.routine.stop(self.exits.len() as u32 - 1);
    }

    /// Writes a function, after which the code goes on at `next`, if there is one.
    fn function(&mut self, kind: FunctionKind, next: Option<Label>) -> Option<Label> {
        let document = Arc::clone(&self.document);
        let function = document.function(kind);
        if function.is_some_and(|function| function.is_activity()) {
            return None;
        }
        let start = self.start();
        for (position, case) in function.iter().flat_map(|function| &function.cases).enumerate() {
            let otherwise = self.routine.label();
            case.when.iter().for_each(|when| self.routine.ask(when.code, otherwise));
            self.case(case, position);
            match next {
                Some(next) => self.routine.jump(next),
                None => self.stop(Exit::Applied(kind, position)),
            }
            self.routine.place(otherwise);
        }
        match next {
            Some(next) => self.routine.jump(next),
            None => self.routine.stop(0),
        }
        Some(start)
    }

    fn case(&mut self, case: &Case, position: usize) {
        if self.is_covered {
            self.routine.fired(case.number);
        }
        for emit in &case.emit {
            self.routine.evaluate(emit.value.as_ref().map(|value| value.code));
            self.routine.send(emit.port);
        }
        if let Some((value, result)) = case.advance.as_ref().zip(self.document.machinery.advance) {
            self.routine.evaluate(Some(value.code));
            self.routine.require_number();
            self.routine.set(result);
        }
        // On QuickJS a variable can hold a function, which reads others without naming them here.
        let all_wait = *self.document.backend() != Backend::Native;
        for turn in &case.order {
            let next = &case.next[turn.next];
            if turn.waits || all_wait {
                self.routine.hold(next.value.code);
            } else {
                self.routine.bind(next.slot, next.value.code);
                self.check(next, Exit::Outside(case.function, position, turn.next));
            }
        }
        for turn in case.order.iter().rev().filter(|turn| turn.waits || all_wait) {
            self.routine.store(case.next[turn.next].slot);
            self.check(&case.next[turn.next], Exit::Outside(case.function, position, turn.next));
        }
    }

    fn check(&mut self, next: &Next, outside: Exit) {
        let Some(set) = &next.must_be_in else { return };
        let [wrong, done] = [(); 2].map(|()| self.routine.label());
        self.routine.get(next.slot);
        self.routine.require_type(set, appends_to(set, &next.variable, &next.value.tree), wrong);
        self.routine.jump(done);
        self.routine.place(wrong);
        self.stop(outside);
        self.routine.place(done);
    }
}
