//! Random code of the native subset, from a grammar in which `#` and a letter stand for a rule.

use evtick_runtime::Random;

/// The variables that the grammar uses, with their first values.
pub(crate) const VARIABLES: [(&str, &str); 6] = [
    ("n", "3"),
    ("s", "'12'"),
    ("list", "[3, 1, 2]"),
    ("other", "[[1], {x: 2}, 'b', null]"),
    ("object", "({x: 1, y: [2], 7: 'z'})"),
    ("any", "undefined"),
];

pub(crate) const FUNCTIONS: &str = "function twice(x) { return x + x; }
    function change(x, y = 2) { var old = any; any = x; if (y) return old; }
    function count(x) { return x > 0 && x < 9 ? count(x - 1) + 1 : 0; }
    const pair = (x, y) => [x, y];";

/// The choices of each rule, separated by ` ¦ `.
const RULES: &[(char, &str)] = &[
    ('v', "n ¦ s ¦ list ¦ other ¦ object ¦ any"),
    ('w', "n ¦ s ¦ any ¦ any ¦ made ¦ loose ¦ list ¦ object"),
    ('n', "0 ¦ 1 ¦ 2 ¦ 3 ¦ (-1) ¦ (-2) ¦ (-0) ¦ 0.5 ¦ (-2.5) ¦ 1.005 ¦ 0.125 ¦ 7 ¦ 33 ¦ NaN"),
    (
        'N',
        "#n ¦ #n ¦ Infinity ¦ (-Infinity) ¦ 2147483648 ¦ (-2147483649) ¦ 4294967297 ¦ 1e21 ¦ 1e-7 ¦ 9007199254740993 ¦ \
        0.49999999999999994 ¦ Math.PI ¦ Number.MAX_VALUE ¦ Number.MIN_VALUE",
    ),
    (
        't',
        "'' ¦ 'a' ¦ 'b' ¦ 'x' ¦ '0' ¦ '1' ¦ '01' ¦ ' 7 ' ¦ '-0' ¦ '1e1' ¦ '.5e' ¦ '0x1F' ¦ '0b1' ¦ '-Infinity' ¦ 'inf' ¦ \
        'a,b,,a' ¦ 'Größe é' ¦ '\\uffff' ¦ '😀' ¦ '$&$$' ¦ '\\n\"' ¦ '+3.' ¦ '1_0'",
    ),
    ('l', "#N ¦ #n ¦ #t ¦ #t ¦ #v ¦ #v ¦ #v ¦ #v ¦ true ¦ false ¦ null ¦ undefined ¦ [] ¦ ({}) ¦ _event.data ¦ made"),
    ('i', "#n ¦ #n ¦ #n ¦ undefined ¦ null ¦ '1' ¦ true"),
    ('k', "x ¦ y ¦ z ¦ x ¦ length ¦ inner"),
    ('K', "#i ¦ #i ¦ #t ¦ 'x' ¦ 'y' ¦ [1] ¦ 'length' ¦ typeof #l"),
    (
        'A',
        "list ¦ list ¦ other ¦ other ¦ [#e, #e, #l] ¦ [#l, #l, #l, #l, #l] ¦ _event.data.y ¦ object.y ¦ Array(3) ¦ #a ¦ #v",
    ),
    ('O', "object ¦ object ¦ _event.data ¦ _event.data.inner ¦ other[1] ¦ #v ¦ #A ¦ #o"),
    ('T', "#t ¦ #t ¦ s ¦ String(#e) ¦ 'abcabc' ¦ #v"),
    ('p', "#w ¦ #w ¦ #O.x ¦ #O.y ¦ #O.z ¦ #O[#K] ¦ #A[#i]"),
    ('b', "+ ¦ + ¦ + ¦ - ¦ * ¦ / ¦ % ¦ ** ¦ & ¦ | ¦ ^ ¦ << ¦ >> ¦ >>> ¦ && ¦ || ¦ ??"),
    ('c', "< ¦ <= ¦ > ¦ >= ¦ == ¦ == ¦ != ¦ === ¦ !=="),
    (
        'f',
        "x => x ¦ (x, i) => x #c i ¦ x => x #b #l ¦ function (x, i, all) { if (i < 2) return all.pop(); } ¦ twice ¦ change ¦ \
        pair ¦ x => #e ¦ (x, y) => x - y ¦ ([x, y]) => y ¦ ({x}) => x ¦ x => { var t; t = (t ?? 0) + x; return t; }",
    ),
    (
        'o',
        "({x: #e, y: #l}) ¦ ({z: #l, 2: #e, 1: #l, x: #l, z: 1}) ¦ ({[#K]: #e, n}) ¦ ({...#l, y: #e, ...#O}) ¦ \
        Object.assign({}, #l, #O)",
    ),
    (
        'a',
        "#A.slice(#i, #i) ¦ #A.concat(#l, #e) ¦ #A.splice(#i) ¦ #A.splice(#i, #i, #l, #l) ¦ #A.map(#f) ¦ #A.filter(#f) ¦ \
        #A.flatMap(#f) ¦ #A.sort() ¦ #A.sort(#f) ¦ #A.reverse() ¦ #A.fill(#l, #i) ¦ [...#A, #l] ¦ Object.keys(#O) ¦ \
        Object.values(#l) ¦ Object.entries(#O) ¦ #T.split(#t) ¦ #T.split(#l, #i) ¦ Array.from(#A) ¦ \
        Array.from({length: #i}, #f) ¦ new Array(#i) ¦ pair(#e, #e) ¦ Array.of(...#T)",
    ),
    (
        'm',
        "#A.push(#e) ¦ #A.push(#v) ¦ #A.push(#l, #l) ¦ #A.pop() ¦ #A.shift() ¦ #A.unshift(#l, #e) ¦ #A.at(#i) ¦ \
        #A.indexOf(#l) ¦ #A.indexOf(#l, #i) ¦ #A.lastIndexOf(#l, #i) ¦ #A.lastIndexOf(#l) ¦ #A.includes(#l) ¦ #A.join(#l) ¦ \
        #A.some(#f) ¦ #A.every(#f) ¦ #A.find(#f) ¦ #A.findIndex(#f) ¦ #A.findLast(#f) ¦ #A.findLastIndex(#f) ¦ \
        #A.forEach(#f) ¦ #A.reduce(#f) ¦ #A.reduceRight(#f, #l) ¦ #O.hasOwnProperty(#K) ¦ (#e).toString()",
    ),
    (
        'x',
        "#T.at(#i) ¦ #T.charAt(#i) ¦ #T.charCodeAt(#i) ¦ #T.slice(#i) ¦ #T.substring(#i, #i) ¦ #T.substr(#i, #i) ¦ \
        #T.indexOf(#l, #i) ¦ #T.lastIndexOf(#t, #i) ¦ #T.includes(#t) ¦ #T.startsWith(#t, #i) ¦ #T.endsWith(#t, #i) ¦ \
        #T.toUpperCase() ¦ #T.toLowerCase() ¦ #T.trim() ¦ #T.trimEnd() ¦ #T.padStart(#i, #l) ¦ #T.padEnd(#i) ¦ \
        #T.repeat(#i) ¦ #T.replace(#t, #l) ¦ #T.replaceAll(#t, #t) ¦ #T.concat(#l) ¦ #T[#i] ¦ `<${#e}|${#l}>` ¦ \
        (#N).toFixed(#i) ¦ JSON.stringify(#e)",
    ),
    ('M', "abs ¦ ceil ¦ floor ¦ round ¦ round ¦ sign ¦ sqrt ¦ trunc ¦ fround ¦ clz32 ¦ exp ¦ log ¦ sin ¦ cbrt"),
    (
        'G',
        "Number ¦ Number ¦ Boolean ¦ isNaN ¦ isFinite ¦ parseInt ¦ parseFloat ¦ Number.isInteger ¦ Number.isSafeInteger ¦ \
        Number.isNaN ¦ Array.isArray ¦ twice ¦ change ¦ count ¦ In",
    ),
    (
        'g',
        "Math.#M(#e) ¦ Math.#M(#N) ¦ Math.max(#l, #N) ¦ Math.min(#N, #N) ¦ Math.max(...#A) ¦ Math.pow(#N, #N) ¦ \
        Math.hypot(#N, #l) ¦ Math.atan2(#N, #N) ¦ Math.imul(#N, #N) ¦ Math.random() ¦ #G(#e) ¦ #G(#l) ¦ parseInt(#t, #i) ¦ \
        rand.uniform(#i, #i) ¦ rand.exponential(#l) ¦ rand.bernoulli(#i) ¦ rand.choice(#A) ¦ rand.choice(#A, #A) ¦ \
        Object.hasOwn(#l, #K) ¦ sim.now",
    ),
    (
        'e',
        "#l ¦ #l ¦ (#e #b #e) ¦ (#l #b #l) ¦ (#N #b #N) ¦ (#e #c #e) ¦ (#l #c #l) ¦ (#v #c #l) ¦ (-#e) ¦ (+#e) ¦ (!#e) ¦ (~#e) ¦ \
        (typeof #e) ¦ (#e ? #e : #e) ¦ (#e, #e) ¦ #O.#k ¦ #O[#K] ¦ #v?.#k ¦ any?.[#K].#k ¦ any?.concat(#e) ¦ (#K in #O) ¦ \
        (#e instanceof Array) ¦ (#p = #e) ¦ (#p #b= #e) ¦ (#p++) ¦ (--#p) ¦ (delete #O[#K]) ¦ \
        #a ¦ #a ¦ #m ¦ #m ¦ #x ¦ #x ¦ #g ¦ #g ¦ #o ¦ missing",
    ),
    ('j', "break; ¦ continue; ¦ #s ¦ #s"),
    (
        's',
        "any = #e; ¦ any = #e; ¦ any = [#e, #e]; ¦ #p = #e; ¦ #p #b= #e; ¦ #e; ¦ list = #a; ¦ object = #o; ¦ #A.length = #i; ¦ \
        if (#e) #s else #s ¦ { let n = #N; #s any = n; } ¦ { const [p, , q] = #A, {x, y: r} = #O; any = [p, q, x, r]; } ¦ \
        for (let i = 0; i < 3; i++) { if (#e) #j n += i; } ¦ for (const item of #A.slice()) { any = item; #j } ¦ \
        for (var key in #O) { s += key; #j } ¦ { let i = 0; do { #j } while (i++ < 1); } ¦ var made = #e; ¦ \
        switch (#l) { case 1: #s case #l: #s break; default: #s case 'a': n = 0; } ¦ [n, s] = [s, #e]; ¦ \
        (() => { up: for (let i of [1, 2]) for (let j of [3, 4]) { if (#e) continue up; n += i * j; } })(); ¦ \
        if (#e) throw new RangeError(#l);",
    ),
];

pub(crate) struct Generator(pub(crate) Random);

impl Generator {
    /// Expands `rule`. Below `depth` levels, expressions and statements are the simplest.
    pub(crate) fn expand(&mut self, rule: char, depth: u32) -> String {
        let choices = match (rule, depth) {
            ('e' | 'A' | 'O' | 'T', 0) => "#v",
            ('s', 0) => "n++;",
            _ => RULES.iter().find(|known| known.0 == rule).expect("a rule").1,
        };
        let choices: Vec<&str> = choices.split(" ¦ ").collect();
        let choice = choices[(self.0.unit() * choices.len() as f64) as usize];
        let depth = depth.saturating_sub(u32::from("esAO".contains(rule)));
        let mut pieces = choice.split('#');
        let first = pieces.next().unwrap_or_default().to_owned();
        pieces.fold(first, |code, piece| code + &self.expand(char::from(piece.as_bytes()[0]), depth) + &piece[1..])
    }
}
