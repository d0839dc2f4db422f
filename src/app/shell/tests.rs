//! Drives the shell with no window.
