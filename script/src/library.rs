//! The parts of the standard library that both back ends share, so that they cannot differ.

use evtick_runtime::{Context, Diagnostic, Random, Result, Value};

pub(crate) const SYSTEM_VARIABLES: [&str; 4] = ["_event", "_sessionid", "_name", "_ioprocessors"];

const STANDARD_NAMES: &str = "AggregateError Array ArrayBuffer BigInt BigInt64Array BigUint64Array Boolean DataView \
    Date Error EvalError Float16Array Float32Array Float64Array Function In Infinity Int16Array Int32Array Int8Array \
    InternalError Iterator JSON Map Math NaN Number Object Promise Proxy RangeError ReferenceError Reflect RegExp Set \
    String Symbol SyntaxError TypeError URIError Uint16Array Uint32Array Uint8Array Uint8ClampedArray WeakMap WeakSet \
    AsyncDisposableStack DisposableStack SuppressedError console decodeURI decodeURIComponent encodeURI \
    encodeURIComponent escape eval globalThis isFinite isNaN parseFloat parseInt queueMicrotask rand sim undefined unescape";

/// Whether `word` is one of the `words`, which are separated by spaces.
pub(crate) fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|candidate| candidate == word)
}

pub(crate) fn is_standard_name(name: &str) -> bool {
    is_among(name, STANDARD_NAMES)
}

pub(crate) type Unary = fn(f64) -> f64;
pub(crate) type Binary = fn(f64, f64) -> f64;

/// The functions of `Math` whose last bit would otherwise depend on the platform's C library.
pub(crate) const TRANSCENDENTAL: [(&str, Unary); 19] = [
    ("acos", libm::acos),
    ("acosh", libm::acosh),
    ("asin", libm::asin),
    ("asinh", libm::asinh),
    ("atan", libm::atan),
    ("atanh", libm::atanh),
    ("cbrt", libm::cbrt),
    ("cos", libm::cos),
    ("cosh", libm::cosh),
    ("exp", libm::exp),
    ("expm1", libm::expm1),
    ("log", libm::log),
    ("log10", libm::log10),
    ("log1p", libm::log1p),
    ("log2", libm::log2),
    ("sin", libm::sin),
    ("sinh", libm::sinh),
    ("tan", libm::tan),
    ("tanh", libm::tanh),
];

/// `**` and `Math.pow`, which differ from C where the base is 1 or -1.
pub(crate) fn power(base: f64, exponent: f64) -> f64 {
    if !exponent.is_finite() && base.abs() == 1.0 { f64::NAN } else { libm::pow(base, exponent) }
}

/// A sampler's parameters. One that is left out is NaN, which every sampler refuses.
pub(crate) type Parameters = [f64; 3];
pub(crate) type Sampler = fn(&mut Random, Parameters) -> Result<f64>;

/// The methods of `rand` that take numbers, each with how many. `bernoulli` gives 1 for true.
pub(crate) const SAMPLERS: [(&str, usize, Sampler); 11] = [
    ("uniform", 2, |random, [low, high, _]| random.uniform(low, high)),
    ("exponential", 1, |random, [mean, ..]| random.exponential(mean)),
    ("normal", 2, |random, [mean, sd, _]| random.normal(mean, sd)),
    ("lognormal", 2, |random, [mu, sigma, _]| random.lognormal(mu, sigma)),
    ("triangular", 3, |random, [low, mode, high]| random.triangular(low, mode, high)),
    ("gamma", 2, |random, [shape, scale, _]| random.gamma(shape, scale)),
    ("erlang", 2, |random, [stages, mean, _]| random.erlang(stages, mean)),
    ("weibull", 2, |random, [shape, scale, _]| random.weibull(shape, scale)),
    ("poisson", 1, |random, [mean, ..]| random.poisson(mean)),
    ("bernoulli", 1, |random, [probability, ..]| random.bernoulli(probability).map(f64::from)),
    ("integer", 2, |random, [low, high, _]| random.integer(low, high)),
];

/// The position that `rand.choice` draws among `count` values. What is no array counts as an empty one.
pub(crate) fn choose(random: &mut Random, count: usize, weights: Option<&[f64]>) -> Result<usize> {
    match weights {
        _ if count == 0 => Err(Diagnostic::error("rand.choice needs an array of at least one value")),
        None => Ok(random.integer(0.0, count as f64 - 1.0)? as usize),
        Some(weights) if weights.len() == count => random.choice(weights),
        Some(_) => Err(Diagnostic::error(format!("rand.choice needs an array of {count} weights, one for each value"))),
    }
}

/// `console.log` and its kin, which make a log record. Several values become one text, with spaces between.
pub(crate) fn console(context: &mut Context, label: &str, values: &[Value]) {
    let word = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let value = match values {
        [value] => value.clone(),
        _ => values.iter().map(word).collect::<Vec<_>>().join(" ").into(),
    };
    context.log(label, value);
}
