//! Code that is endless, huge or deep ends in an error.

use std::sync::Arc;

use evtick_runtime::{Advance, Atomic, Context, Interface, Limits, Model, Record, Result, Settings, Simulation, Value};
use evtick_script::{Analysis, Event, Host, Machine, Program, ProgramBuilder, Script, Tree};

use crate::support::{assert_gives, builders, failures, place, with_host};

/// Runs a script once a second.
struct Repeater(Machine, Script);

impl Atomic for Repeater {
    fn time_advance(&self) -> Advance {
        Advance::After(1.0)
    }

    fn internal(&mut self, context: &mut Context) -> Result<()> {
        self.0.run(self.1, &mut Host::new(context)).map_err(|error| {
            assert!(error.is_fatal(), "{error}");
            error.into()
        })
    }
}

/// How many records running `script` this many times logs with 100,000 steps and a megabyte, and its error.
fn run_counting_logs(mut builder: ProgramBuilder, script: &str, times: f64) -> (usize, Option<String>) {
    let script = builder.script(script, &place(script));
    let program: Arc<Program> = builder.build();
    let model = Model::atomic(Interface::new("Repeater"), move || Repeater(Machine::new(&program), script));
    let (mut settings, mut limits, mut logs) = (Settings::default(), Limits::default(), 0);
    (limits.script_steps, limits.script_memory) = (100_000, 1 << 20);
    (settings.limits, settings.until) = (limits, settings.resolution.deadline(Default::default(), times).ok());
    let count = |record: Record| logs += usize::from(matches!(record.event, evtick_runtime::Event::Log { .. }));
    let error = Simulation::new(&model, settings).unwrap().run(count).err().map(|error| error.to_string());
    (logs, error)
}

/// That error, for each way to run it.
fn run_limited(script: &str, times: f64) -> [Option<String>; 3] {
    builders().map(|builder| run_counting_logs(builder, script, times).1)
}

#[track_caller]
fn assert_stops(script: &str, times: f64, words: &str) {
    for error in run_limited(script, times) {
        assert!(error.as_ref().is_some_and(|error| error.contains(words)), "{script}: {error:?}");
    }
}

#[test]
fn an_endless_script_runs_out_of_steps() {
    assert_stops("while (true) {}", 1.0, "--max-script-steps");
    assert_stops("for (;;) try { for (;;); } catch (error) {}", 1.0, "--max-script-steps");
    assert_stops("function f(n) { return n && f(n - 1) + f(n - 1); } f(40)", 1.0, "--max-script-steps");
    assert_stops("(function again() { Promise.resolve().then(again); })()", 1.0, "--max-script-steps");
    assert_stops("/(a+)+b/.test('a'.repeat(60))", 1.0, "--max-script-steps");
}

#[test]
fn each_evaluation_has_the_whole_budget_and_garbage_does_not_count() {
    assert_eq!(run_limited("for (let i = 0; i < 30000; i++) [i, i];", 5.0), [None, None, None]);
}

#[test]
fn cycles_are_freed() {
    assert_eq!(
        run_limited("var order = {lines: ['x'.repeat(5000)]}; order.lines.push({order})", 1000.0),
        [None, None, None]
    );
}

#[test]
fn a_string_that_is_built_piece_by_piece_costs_its_length() {
    let script = "var s = ''; for (let i = 0; i < 20000; i++) s += 'abcde' + i; if (s.length != 188890) for (;;);";
    assert_eq!(run_limited(script, 1.0), [None, None, None]);
}

#[test]
fn limits_strike_at_the_same_point_in_machine_code() {
    for (script, words) in [
        ("for (;;) sim.log('', [1].map(x => x))", "--max-script-steps"),
        ("(function deeper(a) { sim.log('', a); deeper(a + 1) })(0)", "nest too deep"),
        ("const grow = all => [all, {}]; for (let all; ; all = grow(all)) sim.log('')", "--max-script-memory"),
    ] {
        let [interpreted, compiled, _] = builders();
        let [interpreted, compiled] = [interpreted, compiled].map(|builder| run_counting_logs(builder, script, 1.0));
        assert!(interpreted.0 > 3000 && interpreted.1.as_ref().is_some_and(|it| it.contains(words)), "{interpreted:?}");
        assert_eq!(interpreted, compiled);
    }
}

#[test]
fn growing_values_run_out_of_memory() {
    for script in [
        "var s = 'x'; for (;;) s += s",
        "var a = [1]; for (;;) a = a.concat(a)",
        "var a = []; for (;;) a.push({x: 'x'.repeat(100)})",
        "'x'.repeat(1e9)",
        "Array(1e9).fill(0)",
    ] {
        assert_stops(script, 1.0, "--max-script-memory");
    }
    assert_stops("var kept = kept || []; kept.push('x'.repeat(10000))", 1000.0, "--max-script-memory");
}

#[test]
fn endless_recursion_is_fatal() {
    assert_stops("function f() { return [1].map(x => f()); } f()", 1.0, "nest too deep");
    assert_stops("var a = []; a.push(a); '' + a", 1.0, "nest too deep");
    assert_gives("function sum(n) { return n ? n + sum(n - 1) : 0; }", "sum(100)", "5050");
}

#[test]
fn a_value_that_is_cyclic_deep_or_huge_cannot_leave() {
    let nested = |depth| format!("var a = 1; for (let i = 0; i < {depth}; i++) a = [a]");
    assert_gives(&nested(100), "a", &format!("{}1{}", "[".repeat(100), "]".repeat(100)));
    let wide = "var a = ['x'.repeat(1e6)]; for (let i = 0; i < 50; i++) a = [a, a]";
    for script in ["var a = {}; a.a = a", &nested(101), &nested(100_000), wide] {
        assert!(failures(script, "a").iter().all(|error| !error.is_fatal() && error.to_string().contains("the value")));
    }
}

#[test]
fn a_message_cannot_get_deeper_for_ever_by_being_passed_on() {
    for mut builder in builders() {
        builder.system_variables();
        let wrap = builder.expression("({inner: _event.data})", &place(""));
        let mut machine = Machine::new(&builder.build());
        let pass_on = |message: &Value| {
            machine.set_event(&Event::new("job", "external"), message.clone());
            with_host(|host| machine.value(wrap, host)).ok()
        };
        assert_eq!(std::iter::successors(Some(Value::Null), pass_on).take(500).count(), 1 + Value::MAX_DEPTH);
    }
}

/// Each is some text to repeat, a middle, and some text to repeat after it.
const NESTINGS: [(&str, &str, &str); 17] = [
    ("(", "1", ")"),
    ("[", "1", "]"),
    ("({a:", "1", "})"),
    ("`${", "1", "}`"),
    ("Math.abs(", "1", ")"),
    ("!", "1", ""),
    ("typeof ", "1", ""),
    ("1 + ", "1", ""),
    ("1 ** ", "1", ""),
    ("x => ", "1", ""),
    ("x = ", "1", ""),
    ("1 ? 1 : ", "1", ""),
    ("", "'x'", "[0]"),
    ("", "''", ".trim()"),
    ("if (0)\n", "1", ""),
    ("if (0) 1; else ", "1", ""),
    ("{", "1", "}"),
];

#[test]
fn code_at_any_depth_is_run_or_refused() {
    for (before, middle, after) in NESTINGS {
        let code = |depth| format!("{}{middle}{}", before.repeat(depth), after.repeat(depth));
        let is_allowed = |depth: &usize| Analysis::of_script(&code(*depth), &place("")).is_ok();
        let deepest = (0..2000).collect::<Vec<_>>().partition_point(is_allowed) - 1;
        assert!((60..=600).contains(&deepest), "{before}{middle}{after}: {deepest}");
        assert!(failures(&code(20_000), "").iter().all(|error| error.to_string().contains("nests more than")));
        drop(Tree::parse(&code(deepest), &place("")));
        for depth in [45, deepest] {
            assert_gives(&code(depth), "1", "1");
        }
    }
}

#[test]
fn nesting_cannot_hide() {
    for code in [
        "é / ".to_owned() + &"(".repeat(20_000) + "/ 1",
        "x = class\nextends ".repeat(20_000),
        "// — `\n".to_owned() + &"[".repeat(20_000),
    ] {
        assert!(Analysis::of_script(&code, &place("")).unwrap_err().to_string().contains("nests more than"));
    }
}

#[test]
fn long_flat_code_is_not_deep() {
    let script = format!("var n = 0\n{}{}", "n = n + '(('.length // (\n".repeat(1000), "if (n) { n++ }\n".repeat(1000));
    assert_gives(&script, &format!("n + [{}].length", "-1, ".repeat(5000)), "8000");
}
