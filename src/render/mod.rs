//! The wgpu renderer. A scene fills a [`Frame`] with plain data, and a [`Renderer`] draws it to a window or an image.
//!
//! ```no_run
//! use quaternia::glam::{Affine3A, UVec2, Vec3};
//! use quaternia::model::{Material, Model, shapes};
//! use quaternia::render::{Camera, Frame, Gpu, Look, Offscreen, Quality, Renderer};
//!
//! let ball = Model::from_mesh(shapes::sphere(1.0, 48), Material::default())?;
//! let mut frame = Frame::default();
//! frame.camera = Camera::looking_at(Vec3::new(0.0, 1.0, 4.0), Vec3::ZERO);
//! frame.draw_model(&ball.posed(&ball.rest_pose()), Affine3A::IDENTITY, Look::default());
//!
//! let gpu = Gpu::headless()?;
//! let image = Offscreen::new(&gpu, UVec2::new(640, 360))?;
//! Renderer::new(&gpu, Quality::HIGH).render(&frame, &image.target())?;
//! image.read()?.save("ball.png")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adapter;
mod camera;
mod environment;
mod error;
mod floor;
mod frame;
mod globals;
mod gpu;
mod lines;
mod marks;
mod materials;
mod meshes;
mod offscreen;
mod panorama;
mod passes;
mod pipelines;
mod post;
mod quality;
mod readback;
mod renderer;
mod resources;
mod shaders;
mod shadows;
mod sorting;
mod still;
mod streams;
mod targets;
mod textures;
mod variant;

#[cfg(feature = "app")]
pub(crate) use adapter::connect_to_best;
pub use camera::{Camera, Ray};
pub use environment::{Environment, Light, Sky};
pub use error::RenderError;
pub(crate) use frame::{BatchKey, Instance, Shadow};
pub use frame::{Frame, Look, Style};
pub use gpu::Gpu;
pub use marks::{Label, Pen};
pub use offscreen::Offscreen;
pub use panorama::{ImageLight, Panorama};
pub use quality::Quality;
pub use renderer::{RenderStats, Renderer};
pub use shaders::SKINNING_WGSL;
#[cfg(feature = "app")]
pub(crate) use still::MovingShadow;
pub use targets::Target;
#[cfg(feature = "app")]
pub(crate) use targets::{begin_pass, color_attachment};
