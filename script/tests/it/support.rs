use evtick_runtime::{Context, Place, Resolution, Source, Time};
use evtick_script::{Compilation, Host, Machine, ProgramBuilder, ScriptError};

/// The place of code that is a whole file.
pub(crate) fn place(code: &str) -> Place {
    Source::new("code", code).place(0..code.len())
}

pub(crate) fn with_host<R>(work: impl FnOnce(&mut Host) -> R) -> R {
    Context::detached(Resolution::default(), Time::default(), |context| work(&mut Host::new(context)))
}

/// A builder for the interpreter, one for machine code from the first run on, and one for QuickJS.
pub(crate) fn builders() -> [ProgramBuilder; 3] {
    [(Compilation::Never, false), (Compilation::Always, false), (Compilation::Never, true)].map(|(when, is_quickjs)| {
        let mut builder = ProgramBuilder::new();
        builder.compilation(when);
        builder.force_quickjs(is_quickjs);
        builder
    })
}

/// Runs `script`, and prints the value of `expression`.
pub(crate) fn run(mut builder: ProgramBuilder, script: &str, expression: &str) -> Result<String, ScriptError> {
    let (script, expression) =
        (builder.script(script, &place(script)), builder.expression(expression, &place(expression)));
    let mut machine = Machine::new(&builder.build());
    with_host(|host| {
        machine.run(script, host)?;
        Ok(machine.value(expression, host)?.to_string())
    })
}

#[track_caller]
pub(crate) fn assert_gives(script: &str, expression: &str, expected: &str) {
    for builder in builders() {
        assert_eq!(run(builder, script, expression).as_deref(), Ok(expected), "{script}; {expression}");
    }
}

/// The errors of each way to run it.
#[track_caller]
pub(crate) fn failures(script: &str, expression: &str) -> [ScriptError; 3] {
    builders().map(|builder| run(builder, script, expression).expect_err(script))
}
