//! Splines of points and of rotations, arc length and easing.

mod arc_length;
mod ease;
mod knots;
mod natural;
mod rotation_spline;
mod spline;

pub use arc_length::Path;
pub use ease::{ParabolicEase, smoothstep};
pub(crate) use knots::Span;
pub use knots::{CurveError, Ends, Tangent};
pub use rotation_spline::{RotationSpline, SquadKind};
pub use spline::{Spacing, Spline};
