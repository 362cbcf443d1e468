//! What is known about code without running it.

use evtick_runtime::{Source, Value};
use evtick_script::{Analysis, ProgramBuilder, Tree};

use crate::support::place;

fn expression(code: &str) -> Analysis {
    Analysis::of_expression(code, &place(code)).unwrap()
}

#[test]
fn references_have_their_members_and_arguments() {
    let analysis = expression("cpu[0].queue.length < stat('cpu', name).mean + rows[i].x + [1].map(x => x * k)");
    let texts: Vec<&str> = analysis.references().iter().map(|used| &*used.text).collect();
    assert_eq!(texts, ["cpu[0].queue.length", "stat('cpu', name).mean", "name", "rows[i].x", "i", "k"]);
    let [cpu, stat, _, rows, ..] = analysis.references() else { panic!() };
    assert_eq!(cpu.members, [0.into(), "queue".into(), Value::from("length")]);
    assert_eq!(stat.arguments, Some(vec![Some("cpu".into()), None]));
    assert!(rows.has_computed_member && rows.members.is_empty());
}

#[test]
fn scopes_are_followed() {
    let code = "var a; let b; function f(p) { var v; { let q; } return p + v + q + b; } c = 1; d.push(a); e.x++";
    let analysis = Analysis::of_script(code, &place(code)).unwrap();
    assert_eq!(analysis.declared().collect::<Vec<_>>(), ["a", "f", "b"]);
    let used: Vec<_> = analysis.references().iter().map(|used| (&*used.name, used.is_written)).collect();
    assert_eq!(used, [("q", false), ("c", true), ("d", true), ("a", false), ("e", true)]);
}

#[test]
fn side_effects_and_constants_are_found() {
    for code in ["n++", "queue.shift()", "f(1)", "delete a.b", "a.map(x => n = x)"] {
        assert!(expression(code).has_side_effects(), "{code}");
    }
    for code in [
        "a.slice(1).concat([b])",
        "Math.max(a, 1)",
        "[...a].sort((x, y) => x - y)",
        "Object.keys(a)",
        "Object.assign({}, a)",
    ] {
        assert!(!expression(code).has_side_effects(), "{code}");
    }
    assert_eq!(expression("-Math.sqrt(4) * Infinity").constant(), Some(f64::NEG_INFINITY.into()));
    for code in ["n", "sim.now", "rand.uniform(0, 1)", "Math.random()", "Date.now()", "typeof n", "this.n"] {
        assert_eq!(expression(code).constant(), None, "{code}");
    }
}

#[test]
fn an_undefined_variable_is_placed_despite_entities() {
    let written = "count &lt; 1 &amp;&amp; cuont || typeof maybe || Math.PI";
    let mut builder = ProgramBuilder::new();
    builder.variable("count");
    builder.expression(
        "count < 1 && cuont || typeof maybe || Math.PI",
        &Source::new("f", written).place(0..written.len()),
    );
    let warnings: Vec<String> = builder.build().undefined_variables().iter().map(ToString::to_string).collect();
    assert_eq!(warnings, ["f:1:25: `cuont` is not defined; did you mean `count`?"]);
}

#[test]
fn only_a_plain_assignment_defines_a_variable() {
    let mut builder = ProgramBuilder::new();
    builder.script("made = 1; made += 1; added += 1; counted++", &place(""));
    let warnings = builder.build().undefined_variables();
    assert_eq!(
        warnings.iter().map(|warning| warning.message()).collect::<Vec<_>>(),
        ["`added` is not defined", "`counted` is not defined"]
    );
}

#[test]
fn a_tree_has_the_structure_without_the_brackets() {
    let name = |name: &str| Box::new(Tree::Name(name.into()));
    let list = Tree::List(vec![Tree::Spread(name("queue")), Tree::Other("/x/".into())]);
    let sum = Tree::Binary("+", Box::new(Tree::Member(name("a"), "b".into())), Box::new(Tree::Literal(1.into())));
    let expected = Tree::Conditional(Box::new(Tree::Unary("!", name("c"))), Box::new(sum), Box::new(list));
    assert_eq!(Tree::parse("!c ? (a.b + 1) : [...queue, /x/]", &place("")), Ok(expected));
}
