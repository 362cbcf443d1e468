//! The options of the commands that run a model.
