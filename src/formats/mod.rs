//! Readers and writers. Every text format goes through one decoder, and every file is written whole or not at all.
//!
//! ```no_run
//! let fox = quaternia::formats::read_model("Fox.glb")?;
//! let running = fox.posed(&fox.pose_at(Some(2), 0.25));
//! println!("{:?}", running.exact_bounds());
//! # Ok::<(), quaternia::formats::Error>(())
//! ```

mod book;
mod camera_path;
mod corners;
mod dds;
mod error;
mod fbx;
mod files;
mod gltf;
mod hierarchy;
mod limits;
mod models;
mod obj;
mod point_list;
mod polygons;
mod progress;
#[cfg(feature = "app")]
mod samples;
mod source;
mod table;
pub(crate) mod text;
mod textures;
mod track;
mod triangulate;
mod x;
mod xml;

pub use camera_path::{encode_camera_path, parse_camera_path, read_camera_path};
pub use error::Error;
pub(crate) use error::Fault;
#[cfg(feature = "app")]
pub(crate) use files::PendingFile;
pub(crate) use files::read_file;
pub use files::write_atomically;
pub use gltf::{CameraNode, Glb, encode_glb, encode_glb_with_camera};
#[cfg(feature = "app")]
pub(crate) use models::looks_like_model;
pub use models::{ReadOptions, parse_model, read_model, read_model_with};
pub use obj::encode_obj;
pub use point_list::{parse_points, read_points};
pub use progress::{Progress, ReadStep};
#[cfg(feature = "app")]
pub(crate) use samples::{WrittenSample, read_samples};
pub use source::EmbeddedFile;
pub use track::{Handedness, TrackFile};
