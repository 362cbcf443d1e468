//! A random number that a traced run has drawn.

/// A draw of a traced run.
#[derive(Clone, Debug)]
pub struct Draw {
    /// The sampler's name.
    pub sampler: &'static str,
    /// Its parameters.
    pub parameters: Vec<f64>,
    /// What it gave, which may be an unknown.
    pub value: f64,
}
