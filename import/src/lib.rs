//! Translates XMI, PlantUML and Mermaid into evtick documents.
