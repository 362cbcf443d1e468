//! What describes a system of objects.

use evtick_xml::Element;

/// What says which objects there are at the start.
pub(crate) enum Origin {
    Structure,
    /// The operation of this number.
    Main(usize),
    Instances(Vec<Element>),
    /// Nothing does, so there is one object of each of these classes.
    OneOfEach(Vec<usize>),
}
