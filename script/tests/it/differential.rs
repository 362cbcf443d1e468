//! The interpreter, machine code, QuickJS and Node agree on generated programs: on every value, variable and kind of error.

use std::io::Write;
use std::process::{Command, Stdio};

use evtick_runtime::{Random, Value};
use evtick_script::{Backend, Compilation, Event, Machine, ProgramBuilder, ScriptError};

use crate::generator::{FUNCTIONS, Generator, VARIABLES};
use crate::support::{builders, place, run, with_host};

/// A script, and then an expression.
type Step = (String, String);

fn steps(seed: u64, count: usize) -> Vec<Step> {
    let mut generator = Generator(Random::new(seed));
    (0..count).map(|_| (generator.expand('s', 3), generator.expand('e', 2))).collect()
}

/// Set `EVTICK_PROGRAMS` to try more.
fn programs(usual: u64) -> u64 {
    std::env::var("EVTICK_PROGRAMS").map_or(usual, |count| count.parse().unwrap())
}

/// What each step gave and left, up to a limit of native code. Unlike printing, `Debug` tells -0 from 0.
///
/// In a second round, code meets values that its machine code was not made for.
fn trace(mut builder: ProgramBuilder, steps: &[Step], rounds: usize, is_native: bool) -> Vec<String> {
    builder.system_variables();
    let start = VARIABLES.map(|(name, code)| (builder.variable(name), builder.expression(code, &place(code))));
    let functions = builder.script(FUNCTIONS, &place(FUNCTIONS));
    builder.script("var made", &place(""));
    let steps: Vec<_> = steps
        .iter()
        .map(|(script, value)| (builder.script(script, &place(script)), builder.expression(value, &place(value))))
        .collect();
    let program = builder.build();
    let source = program.problems().first().and_then(|problem| Some(problem.place()?.source().text()));
    assert_eq!(program.problems(), [], "{source:?}");
    assert_eq!(*program.backend() == Backend::Native, is_native, "{}", program.backend());

    let mut machine = Machine::new(&program);
    let mut trace = Vec::new();
    with_host(|host| {
        machine.run(functions, host).unwrap();
        for (index, &(script, value)) in steps.iter().cycle().take(rounds * steps.len()).enumerate() {
            if index % 5 == 0 {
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

/// Native code refuses half a surrogate pair, needs memory for the holes of an array, and lets nothing catch endless
/// recursion.
fn is_native_limit(error: &ScriptError) -> bool {
    ["natively", "--max-script-memory", "nest too deep"].iter().any(|words| error.to_string().contains(words))
}

fn class(error: ScriptError) -> (bool, String) {
    (error.is_fatal(), error.diagnostic().message().split(':').next().unwrap_or_default().to_owned())
}

/// Compares the interpreter's trace with the `other` one of each program.
fn assert_agree(programs: u64, length: usize, traces: impl Fn(&[Step]) -> [Vec<String>; 2]) {
    let (mut compared, mut failed, mut differences) = (0, 0, Vec::new());
    for seed in 0..programs {
        let steps = steps(seed, length);
        let [ours, other] = traces(&steps);
        compared += ours.len().min(other.len());
        failed += ours.iter().filter(|step| step.contains("Err(")).count();
        if let Some(at) = ours.iter().zip(&other).position(|(ours, other)| ours != other) {
            let same = ours[at].chars().zip(other[at].chars()).take_while(|(ours, other)| ours == other).count();
            let [ours, other] = [&ours[at], &other[at]]
                .map(|it| it.chars().skip(same.saturating_sub(60)).take(200).collect::<String>());
            differences.push(format!(
                "seed {seed}, step {at}: {:?}\n interpreter {ours}\n other       {other}",
                steps[at % length]
            ));
        }
    }
    differences.sort_by_key(String::len);
    assert!(
        differences.is_empty(),
        "{} differ:\n{}",
        differences.len(),
        differences[..differences.len().min(20)].join("\n")
    );
    assert!(
        compared > programs as usize * length * 2 / 3 && failed < compared * 2 / 3,
        "{failed} of {compared} steps failed"
    );
}

#[test]
fn the_interpreter_agrees_with_quickjs() {
    assert_agree(programs(300), 16, |steps| {
        let [interpreter, _, quickjs] = builders();
        [trace(interpreter, steps, 1, true), trace(quickjs, steps, 1, false)]
    });
}

#[test]
fn the_interpreter_agrees_with_machine_code() {
    assert_agree(programs(12), 8, |steps| {
        let [interpreter, compiler, _] = builders();
        [trace(interpreter, steps, 3, true), trace(compiler, steps, 3, true)]
    });
    assert!(Compilation::count() > 100 || !cfg!(feature = "jit"));
}

/// Writes out any value, in the same words on every engine.
const SHOW: &str = "function show(it, depth = 0) {
    const all = (items) => [...items].slice(0, 50).map((item) => show(item, depth + 1)).join();
    if (typeof it === 'string') return JSON.stringify(it);
    if (typeof it === 'function' || depth > 4) return typeof it;
    if (it === null || typeof it !== 'object') return Object.is(it, -0) ? '-0' : String(it);
    return it instanceof Map || it instanceof Set ? `<${all(it)}>` : `{${Object.keys(it).slice(0, 50)}:${all(Object.values(it))}}`;
}";

/// A function that runs the steps and gives a line for each, but for those that use the model's clock or stream, or
/// functions whose last bit each engine may choose.
fn whole(steps: &[Step]) -> String {
    let ours =
        ["rand.", "random", "sim.", "In(", "**", "pow", "exp(", "log(", "sin(", "cbrt", "hypot", "atan2", "loose"];
    let start = VARIABLES.map(|(name, code)| format!("{name} = {code};")).concat();
    let names = VARIABLES.map(|(name, _)| name).join(", ");
    let step = |(script, value): &Step| match ours.iter().any(|word| script.contains(word) || value.contains(word)) {
        true => "lines.push('');".to_owned(),
        false => format!(
            "reset(); try {{ {script}; lines.push(show([{value}, {names}])); }} catch (error) {{ lines.push(error.name); }}\n"
        ),
    };
    let event = "_event = {name: 'go', data: {x: 5, y: [4, 6], inner: {x: 'q'}}};";
    let steps: String = steps.iter().map(step).collect();
    format!(
        "(function () {{ var made, _event, lines = [], {names}; {FUNCTIONS} {SHOW} function reset() {{ {start} {event} }} {steps} return lines; }})"
    )
}

#[test]
#[ignore = "needs Node.js"]
fn the_interpreter_agrees_with_node() {
    let programs = programs(300);
    let all: Vec<String> = (0..programs).map(|seed| whole(&steps(seed, 4))).collect();
    let mut node = Command::new("node").env("TZ", "UTC").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let script = format!("for (const program of [{}]) console.log(JSON.stringify(program()))", all.join(","));
    node.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    let answers = String::from_utf8(node.wait_with_output().unwrap().stdout).unwrap();
    let (answers, lines) =
        (std::cell::RefCell::new(answers.lines()), |text: &str| serde_json::from_str::<Vec<String>>(text));
    assert_agree(programs, 4, |steps| {
        let [interpreter, ..] = builders();
        let ours = run(interpreter, "", &format!("{}()", whole(steps)));
        [ours.map_or(Vec::new(), |ours| lines(&ours).unwrap()), lines(answers.borrow_mut().next().unwrap()).unwrap()]
    });
}
