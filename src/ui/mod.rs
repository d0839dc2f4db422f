//! The widgets, plots and colours that every panel is made of.

pub mod plot;
pub mod theme;
pub mod widgets;
