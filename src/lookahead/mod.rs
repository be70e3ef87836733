//! The look-ahead engine.
