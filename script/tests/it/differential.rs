//! Native code and QuickJS agree on generated programs: on every value, every variable and every kind of error.

use evtick_runtime::{Random, Value};
use evtick_script::{Backend, Event, Machine, ProgramBuilder, ScriptError};

use crate::generator::{FUNCTIONS, Generator, VARIABLES};
use crate::support::{builders, place, with_host};

/// What each step gave and left, up to a limit of native code. Unlike printing, `Debug` tells -0 from 0.
fn trace(mut builder: ProgramBuilder, steps: &[(String, String)], is_native: bool) -> Vec<String> {
    builder.system_variables();
    let start = VARIABLES.map(|(name, code)| (builder.variable(name), builder.expression(code, &place(code))));
    let functions = builder.script(FUNCTIONS, &place(FUNCTIONS));
    builder.script("var made", &place(""));
    let steps: Vec<_> = steps
        .iter()
        .map(|(script, value)| (builder.script(script, &place(script)), builder.expression(value, &place(value))))
        .collect();
    let program = builder.build();
    assert_eq!(
        program.problems(),
        [],
        "{:?}",
        program.problems().first().and_then(|problem| Some(problem.place()?.source().text()))
    );
    assert_eq!(*program.backend() == Backend::Native, is_native, "{}", program.backend());

    let mut machine = Machine::new(&program);
    let mut trace = Vec::new();
    with_host(|host| {
        machine.run(functions, host).unwrap();
        for (index, &(script, value)) in steps.iter().enumerate() {
            if index % 4 == 0 {
                start.iter().for_each(|&(variable, first)| machine.bind(variable, first, host).unwrap());
                let data = [("x", 5.into()), ("y", Value::list([4, 6])), ("inner", Value::object([("x", "q")]))];
                machine.set_event(&Event::new("go", "external"), Value::object(data));
            }
            let outcomes = [machine.run(script, host).map(|()| Value::Null), machine.value(value, host)];
            if outcomes.iter().any(|outcome| outcome.as_ref().is_err_and(is_native_limit)) {
                return;
            }
            trace.push(format!("{:?} {:?}", outcomes.map(|outcome| outcome.map_err(class)), machine.variables()));
        }
    });
    trace
}

/// Native code refuses half a surrogate pair, and needs memory for the holes of an array.
fn is_native_limit(error: &ScriptError) -> bool {
    ["natively", "--max-script-memory"].iter().any(|words| error.to_string().contains(words))
}

fn class(error: ScriptError) -> (bool, String) {
    (error.is_fatal(), error.diagnostic().message().split(':').next().unwrap_or_default().to_owned())
}

/// Set `EVTICK_PROGRAMS` to try more.
#[test]
fn both_back_ends_agree() {
    let programs: u64 = std::env::var("EVTICK_PROGRAMS").map_or(400, |count| count.parse().unwrap());
    let (mut compared, mut failed, mut differences) = (0, 0, Vec::new());
    for seed in 0..programs {
        let mut generator = Generator(Random::new(seed));
        let steps: Vec<_> = (0..16).map(|_| (generator.expand('s', 3), generator.expand('e', 2))).collect();
        let [native, quickjs] = builders();
        let (native, quickjs) = (trace(native, &steps, true), trace(quickjs, &steps, false));
        compared += native.len() as u64;
        failed += native.iter().filter(|step| step.contains("Err(")).count() as u64;
        if let Some(at) = native.iter().zip(&quickjs).position(|(native, quickjs)| native != quickjs) {
            let before = if at % 4 == 0 { "" } else { &native[at - 1] };
            differences.push(format!(
                "seed {seed}: {:?}\n before  {before}\n native  {}\n QuickJS {}",
                steps[at], native[at], quickjs[at]
            ));
        }
    }
    differences.sort_by_key(String::len);
    assert!(
        differences.is_empty(),
        "{} differ:\n{}",
        differences.len(),
        differences[..differences.len().min(8)].join("\n")
    );
    assert!(compared > programs * 14 && failed < compared / 2, "{failed} of {compared} steps failed");
}
