//! Dual quaternions: rigid transforms that can be averaged without shrinking.

use glam::{Quat, Vec3};

/// A rotation and a translation as `real + ε dual`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DualQuat {
    /// The rotation.
    pub real: Quat,
    /// `translation × rotation / 2`, the translation taken as a quaternion with `w = 0`.
    pub dual: Quat,
}

impl DualQuat {
    /// Turns by `rotation`, then moves by `translation`.
    pub fn from_rotation_translation(rotation: Quat, translation: Vec3) -> Self {
        Self { real: rotation, dual: Quat::from_vec4(translation.extend(0.0)) * rotation * 0.5 }
    }

    /// The weighted average of `transforms`, each first put in the hemisphere of the first.
    ///
    /// `weights` need not sum to 1. If they cancel, or there are none, the result is the identity.
    pub fn blend(transforms: &[Self], weights: &[f32]) -> Self {
        let zero = Quat::from_array([0.0; 4]);
        let (mut real, mut dual) = (zero, zero);
        for (transform, &weight) in transforms.iter().zip(weights) {
            let weight = if transform.real.dot(transforms[0].real) < 0.0 { -weight } else { weight };
            real += transform.real * weight;
            dual += transform.dual * weight;
        }
        match real.length() {
            length if length > 1e-12 => Self { real: real / length, dual: dual / length },
            _ => Self { real: Quat::IDENTITY, dual: zero },
        }
    }

    /// The translation: `2 dual real*`.
    pub fn translation(self) -> Vec3 {
        2.0 * (self.dual * self.real.conjugate()).xyz()
    }

    /// Turns and moves a point.
    pub fn transform_point(self, point: Vec3) -> Vec3 {
        self.real * point + self.translation()
    }
}
