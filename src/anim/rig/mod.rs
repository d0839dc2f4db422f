//! Skeletons, their poses, and the humanoid in them.

mod humanoid;
mod pose;
mod skeleton;

pub use humanoid::{Finger, Humanoid, NotHumanoid, Role, Side};
pub use pose::Pose;
pub use skeleton::{Joint, Skeleton, SkeletonError};
