//! ECMAScript for evtick models: compiled natively where possible, else on QuickJS.
