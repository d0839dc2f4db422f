//! The critically damped spring: the quickest way to follow a goal without overshooting it.
//!
//! With `x` the offset from the goal and ω the natural frequency, `x'' = -ω² x - 2ω x'`. Its characteristic equation
//! `(r + ω)² = 0` has a double root, so `x(t) = (x₀ + (v₀ + ω x₀) t) e^(-ωt)`, and by the product rule
//! `v(t) = (v₀ - ω (v₀ + ω x₀) t) e^(-ωt)`. A step by these is exact however long it is. The method is Thomas Lowe's
//! "Critically Damped Ease-In/Ease-Out Smoothing", in Game Programming Gems 4.

use glam::Vec3;

/// A value that follows a goal.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spring {
    pub value: Vec3,
    pub velocity: Vec3,
}

impl Spring {
    /// `frequency` is ω, in radians a second.
    pub fn step(&mut self, goal: Vec3, frequency: f32, seconds: f32) {
        let (offset, decay) = (self.value - goal, (-frequency * seconds).exp());
        let change = (self.velocity + frequency * offset) * seconds;
        self.value = goal + (offset + change) * decay;
        self.velocity = (self.velocity - frequency * change) * decay;
    }
}
