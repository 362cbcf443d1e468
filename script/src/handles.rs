//! The numbers by which a model names its variables and pieces of code.

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        ///
        /// It has a meaning only for the program whose builder made it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name(pub(crate) u32);
    )*};
}

handles! {
    /// A declared variable.
    Variable,
    /// Code that has a value.
    Expression,
    /// Code that is run for its effect.
    Script,
    /// A variable or a part of one, which can be assigned to.
    Location,
    /// The head of a `<foreach>`.
    Foreach,
    /// A function that the host answers.
    HostFunction
}
