//! The workload and the resources of a queueing network.

use std::collections::{BTreeSet, HashMap};

use evtick_xml::Element;

/// Threads, or the processors of a host: a job takes one, and gives it back.
pub(super) struct Resource {
    pub(super) element: Element,
    pub(super) name: String,
    pub(super) size: String,
    /// The ports by which jobs take one, and those by which they give one back.
    pub(super) ports: [Vec<String>; 2],
}

#[derive(Default)]
pub(super) struct Network {
    /// The part that makes the jobs, and the nodes at which they end.
    pub(super) workload: Option<String>,
    pub(super) resources: Vec<Resource>,
    /// The resources that a job holds while it is at each node.
    pub(super) held: HashMap<Element, BTreeSet<usize>>,
    /// The defaults that the analysis context gives.
    pub(super) defaults: HashMap<String, String>,
}
