//! Where messages went before the structure last changed.

use rustc_hash::FxHashMap;

use crate::engine::Moment;
use crate::{Message, Path};

type Deliveries = Vec<(Path, Message)>;

/// Where the outputs of a cycle went, if parts have joined or left since, so that the couplings no longer tell.
#[derive(Default)]
pub(super) struct Bygone {
    pub(super) moment: Moment,
    /// By the id of the sender.
    pub(super) outputs: FxHashMap<usize, Vec<(Message, Deliveries)>>,
}
