//! Models in other notations.
