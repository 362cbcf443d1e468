//! Moving the places of a generated document into its original.
