//! Skeletons and their poses.

mod pose;
mod skeleton;

pub use pose::Pose;
pub use skeleton::{Joint, Skeleton, SkeletonError};
