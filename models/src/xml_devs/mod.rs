//! XML-DEVS documents.
