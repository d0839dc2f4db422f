//! Things that move: keyframe tracks, camera paths, skeletons with their clips and poses, IK, and flying or walking along a route.

mod camera_path;
mod clip;
pub mod crowd;
mod flight;
mod gait;
pub mod ik;
mod keys;
mod locomotion;
mod path_walk;
mod pose;
mod skeleton;
mod time;
mod track;
mod track_key;

pub use camera_path::{CameraKey, CameraMethod, CameraPath, CameraSettings};
pub use clip::{Channel, Clip};
pub use flight::{Flight, FlightSettings, Steering};
pub use gait::{Gait, find_feet};
pub use keys::{Interpolation, KeyValue, Keys};
pub use locomotion::{Footing, Locomotion};
pub use path_walk::{PathWalk, WalkSettings};
pub use pose::Pose;
pub use skeleton::{Joint, Skeleton, SkeletonError};
pub use time::TimeRange;
pub use track::{PositionMethod, RotationMethod, Track, TrackError, TrackSettings};
pub use track_key::{Key, Property, Rotation};
