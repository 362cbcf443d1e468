//! Regular expressions give natively what they give on QuickJS, whose engine is another.

use evtick_runtime::Random;

use crate::support::{assert_gives, builders, run};

const ATOMS: &str = r"a a b b B 1 \. . \d \D \w \W \s \S [ab] [^a] [a-c1] [^\d\s] [A-Z] [] [^] \- é \u212a \x61 \n { ]";
const REPEATS: [&str; 12] = ["", "", "", "", "*", "+", "?", "*?", "+?", "??", "{2}", "{0,2}"];

/// Each use of the pattern `p` on the text `t`.
const USES: &str =
    "[p.test(t), p.lastIndex, whole(p.exec(t)), p.lastIndex, whole(t.match(p)), p.lastIndex, t.search(p),
    t.split(p), t.replace(p, '<$&|$1|$2$01$10$0$$$`$\\'$<$'), t.replace(p, (...all) => all.join('/')), p.lastIndex]";

fn pick<'a>(random: &mut Random, choices: &[&'a str]) -> &'a str {
    choices[random.integer(0.0, choices.len() as f64 - 1.0).unwrap() as usize]
}

fn pattern(random: &mut Random, depth: u32) -> String {
    let atoms: Vec<&str> = ATOMS.split(' ').collect();
    let count = random.integer(f64::from(depth == 2), 3.0).unwrap() as usize;
    let term = |_| match pick(random, &["", "", "", "", "(", "(?:", "|", "^"]) {
        "|" => "|".to_owned(),
        "^" => pick(random, &["^", "$", r"\b", r"\B"]).to_owned(),
        opening if depth > 0 && !opening.is_empty() => {
            format!("{opening}{}){}", pattern(random, depth - 1), pick(random, &REPEATS))
        }
        _ => [pick(random, &atoms), pick(random, &REPEATS)].concat(),
    };
    (0..count).map(term).collect()
}

#[test]
fn generated_patterns_find_what_quickjs_finds() {
    let rounds = std::env::var("EVTICK_PROGRAMS").map_or(20, |count| count.parse().unwrap());
    for seed in 0..rounds {
        let random = &mut Random::new(seed);
        let patterns: Vec<String> = (0..20)
            .map(|_| format!("new RegExp({:?}, '{}')", pattern(random, 2), pick(random, &["", "g", "i", "gi", "s"])))
            .collect();
        let text = |_| (0..5).map(|_| pick(random, &["a", "a", "b", "B", "1", " ", ".", "\\n", "k", ""])).collect();
        let texts: Vec<String> = (0..4).map(text).collect();
        let script =
            "const whole = found => found && [[...found].map(String), Object.keys(found), found.index, found.input]";
        let all = format!("[{}].map(p => ['', '{}'].map(t => {USES}))", patterns.join(", "), texts.join("', '"));
        let [interpreter, _, quickjs] = builders();
        assert_eq!(run(interpreter, script, &all).unwrap(), run(quickjs, script, &all).unwrap(), "{all}");
    }
}

#[test]
fn the_standards_own_examples_hold() {
    assert_gives("", "/a|ab/.exec('abc')[0]", r#""a""#);
    assert_gives("", "[.../((a)|(ab))((c)|(bc))/.exec('abc')]", r#"["abc","a","a",null,"bc",null,"bc"]"#);
    assert_gives("", "[.../(z)((a+)?(b+)?(c))*/.exec('zaacbbbcac')]", r#"["zaacbbbcac","z","ac","a",null,"c"]"#);
    assert_gives("", "['ab'.split(/a*?/), 'ab'.split(/a*/)]", r#"[["a","b"],["","b"]]"#);
}

#[test]
fn a_pattern_that_would_backtrack_without_end_is_answered() {
    let [interpreter, ..] = builders();
    assert_eq!(run(interpreter, "", "/^(?:a+)+$/.test('a'.repeat(200) + '!')").as_deref(), Ok("false"));
}
