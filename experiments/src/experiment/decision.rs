//! What a goal has found.

use crate::Goal;

/// What a goal has found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Decision {
    /// The goal, with every tolerance filled in.
    pub goal: Goal,
    /// The best point, unless none meets the constraints. If it is not settled, the one that looks best.
    pub best: Option<usize>,
    /// Whether it has the goal's confidence. If not, `max_replications` came first.
    pub is_settled: bool,
    /// One for each point.
    pub standings: Vec<Standing>,
}

/// How a point has fared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// It is the choice, with the goal's confidence.
    Best,
    /// It may yet be the best.
    Open,
    /// A point that meets the constraints is better.
    Beaten,
    /// It breaks a constraint.
    Infeasible,
    /// Too few of its first runs gave the goal's measures a value.
    Unjudged,
}

impl Standing {
    /// The word for it in results.
    pub fn as_str(self) -> &'static str {
        match self {
            Standing::Best => "best",
            Standing::Open => "open",
            Standing::Beaten => "beaten",
            Standing::Infeasible => "infeasible",
            Standing::Unjudged => "unjudged",
        }
    }
}
