//! How an engine numbers its models.

/// A model's place in the run. See [`Path::id`](crate::Path::id).
pub(crate) type Id = u32;
