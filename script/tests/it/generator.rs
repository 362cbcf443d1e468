//! Random code of the native subset, from a grammar in which `#` and a letter stand for a rule.

use evtick_runtime::Random;

/// The variables that the grammar uses, with their first values.
pub(crate) const VARIABLES: [(&str, &str); 9] = [
    ("n", "3"),
    ("s", "'12'"),
    ("list", "[3, 1, 2]"),
    ("other", "[[1], {x: 2}, 'b', null]"),
    ("object", "({x: 1, y: [2], 7: 'z'})"),
    ("any", "undefined"),
    ("map", "new Map([[1, 'one'], ['x', [2]], [NaN, 0]])"),
    ("set", "new Set([3, 'a', null])"),
    ("shape", "new Square(2, 5)"),
];

pub(crate) const FUNCTIONS: &str = "function twice(x) { return x + x; }
    function change(x, y = 2) { var old = any; any = x; if (y) return old; }
    function count(x) { return x > 0 && x < 9 ? count(x - 1) + 1 : 0; }
    const pair = (x, y) => [x, y];
    function counter(start) { return { next: () => start++, get now() { return start; }, set now(x) { start = x; } }; }
    class Shape {
        static made = 0; #secret = 7; sides = [];
        constructor(x, ...others) { this.x = x; this.sides.push(...others); Shape.made++; }
        get y() { return this.sides.length + this.#secret; }
        set y(value) { this.#secret = value; }
        area(scale = 1) { return this.x * scale; }
        valueOf() { return this.x; }
        static of(x) { return new this(x); }
    }
    class Square extends Shape { z = 'z'; area(scale) { return super.area(scale) + super.y; } toString() { return `[${this.z}]`; } }
    class Fault extends RangeError { constructor(text) { super(text); this.name = 'Fault'; } }
    function Old(x) { this.x = x; }
    Old.prototype.area = function () { return [this.x, arguments.length, ...arguments]; };";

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
        #a ¦ #a ¦ #m ¦ #m ¦ #x ¦ #x ¦ #g ¦ #g ¦ #o ¦ #r ¦ #r ¦ #r ¦ #r ¦ #r ¦ #r ¦ missing",
    ),
    ('C', "map ¦ map ¦ set ¦ set ¦ new Set(#A) ¦ new Map(Object.entries(#O)) ¦ new Set(Array(40).keys()) ¦ #v"),
    ('I', "#C ¦ #C.keys() ¦ #C.values() ¦ #C.entries() ¦ #A.entries() ¦ #A.keys() ¦ #A ¦ #T"),
    (
        'S',
        "shape ¦ shape ¦ new Shape(#l, #l) ¦ Square.of(#n) ¦ new Old(#l) ¦ counter(#n) ¦ Object.freeze({x: 1, y: #l})",
    ),
    ('R', r"/a/ ¦ /[ab,]/g ¦ /(\d)(x)?/ ¦ /(?<first>\w)(?=b)/gi ¦ new RegExp('b|c', 'g') ¦ /^\s*$/"),
    ('D', "new Date(#n * 1e10) ¦ new Date(2020, #n, 31, 25) ¦ new Date('2024-02-29T12:00:00Z') ¦ new Date(-#n * 7e12)"),
    (
        'r',
        "#C.has(#l) ¦ map.get(#l) ¦ map.set(#l, #e).size ¦ set.add(#e).size ¦ #C.delete(#l) ¦ #C.size ¦ #C.clear() ¦ [...#I] ¦ \
        Array.from(#I, #f) ¦ #C.forEach(#f) ¦ #C.values().next() ¦ Object.fromEntries(map) ¦ #S ¦ #S.y ¦ #S.area(#l) ¦ \
        (#S.y = #l) ¦ (#S.x #b= #l) ¦ (#S + #l) ¦ `${#S}` ¦ (#S instanceof Shape) ¦ Object.keys(#S) ¦ ({...#S}) ¦ \
        #S.constructor.name ¦ counter(#n).next() ¦ (#f).call(null, #l, #l) ¦ (#f).apply(null, #A) ¦ pair.bind(null, #l)(#l) ¦ \
        ((...all) => all)(...#I) ¦ [1, 2].map(i => () => i + n).map(f => f()) ¦ #R.test(#T) ¦ #T.match(#R) ¦ #T.search(#R) ¦ \
        #T.replace(#R, '<$&>') ¦ #T.replace(#R, (all, one) => [all, one]) ¦ #T.split(#R) ¦ #R.exec(#T)?.index ¦ \
        [...'abcab'.matchAll(/(a)b/g)].map(it => it.index + it[1]) ¦ #D.getUTCDay() ¦ #D.getUTCFullYear() ¦ #D.getUTCMonth() ¦ \
        #D.getUTCDate() ¦ #D.toJSON() ¦ (#D - #D) ¦ #D.setUTCMonth(#i) ¦ JSON.parse(JSON.stringify(#e) ?? '[') ¦ \
        JSON.stringify(#e, null, #i) ¦ JSON.stringify(#O, (key, value) => key == 'x' ? #l : value) ¦ #A.flat(#i) ¦ \
        #A.toSorted(#f) ¦ #A.with(#i, #l) ¦ #A.toReversed() ¦ #A.copyWithin(#i, #i) ¦ (#N).toPrecision(3) ¦ \
        (7).toString(2) ¦ String(new Fault(#t)) ¦ _event.name ¦ Object.keys(_event).length ¦ Object.is(#l, #l)",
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
        if (#e) throw new RangeError(#l); ¦ try { #s if (#e) throw new Fault(#t); } catch (error) { any = error.name; #s } ¦ \
        try { #s } finally { n++; } ¦ for (const k of [1, 2]) try { #j } catch { #j } finally { s += k; } ¦ \
        any = (() => { try { return #e; } finally { n--; } })(); ¦ \
        { const [p = #l, ...q] = #I, {x = #l, ['y']: r, ...others} = #O; any = [p, q, x, r, others]; } ¦ \
        ({x: any, y: [n] = [4]} = #O); ¦ for (const [held] of map) { map.delete(held); #j } ¦ \
        { const later = []; for (let i = 0; i < 2; i++) later.push(() => i++); any = later.map(f => f() + f()); } ¦ \
        { let x = #l; const get = () => x; x = #e; any = get(); } ¦ (() => { any = early(); function early() { return late; } let late; })(); ¦ \
        for (let i = 0; i < 60; i++) { any = [{i, any: i % 9 ? any : 0}, s + i]; set.add(i % 23); set.delete(i % 7); }",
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
