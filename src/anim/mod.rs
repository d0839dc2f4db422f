//! Things that move: keyframe tracks, camera paths, skeletons with their clips and poses, and flight along a route.

mod camera_path;
mod clip;
mod flight;
pub mod ik;
mod keys;
mod pose;
mod skeleton;
mod time;
mod track;
mod track_key;

pub use camera_path::{CameraKey, CameraMethod, CameraPath, CameraSettings};
pub use clip::{Channel, Clip};
pub use flight::{Flight, FlightSettings, Steering};
pub use keys::{Interpolation, KeyValue, Keys};
pub use pose::Pose;
pub use skeleton::{Joint, Skeleton, SkeletonError};
pub use time::TimeRange;
pub use track::{PositionMethod, RotationMethod, Track, TrackError, TrackSettings};
pub use track_key::{Key, Property, Rotation};
