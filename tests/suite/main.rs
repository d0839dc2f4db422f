//! All the integration tests, in one binary so that they are linked once.

mod camera_paths;
mod commands;
mod compare;
mod curves;
mod export;
mod flight;
mod gpu;
mod ik;
mod model_formats;
mod mutations;
mod ordinary_files;
mod physics;
mod pictures;
mod rotations;
mod samples;
mod shared;
mod skeletons;
mod support;
mod tracks;
mod validator;
mod walking;
#[cfg(target_os = "linux")]
mod window;
