//! The demos. Each fills a [`Frame`](crate::render::Frame) for a time, and never sees wgpu or winit.

mod actor;
mod assets;
mod bake;
mod bones;
mod chain;
mod city;
mod crowd;
mod detail;
mod editor;
mod figure;
mod floor;
mod opening;
mod options;
mod plot;
mod reach;
mod recorder;
mod rotations;
mod saving;
mod scene;
mod stage;
mod track;
mod viewer;
mod walk;
pub mod widgets;

pub use opening::{Opening, Target, WrongCall};
pub use options::Options;
use options::Setting;
pub use rotations::{DEFAULT_TOLERANCE, Verdict};
pub use saving::{SaveField, free_path, keep_recovery_copy};
pub use scene::{Context, Request, Sample, Scene};
pub use stage::Stage;

/// One line of the table of scenes.
#[derive(Debug)]
pub struct SceneEntry {
    pub name: &'static str,
    pub summary: &'static str,
    open: fn(&mut Opening) -> anyhow::Result<Box<dyn Scene>>,
    /// The options that it heeds.
    settings: &'static [Setting],
}

/// Every scene, in the order of PageDown. The first is the default.
pub const SCENES: &[SceneEntry] = {
    use Setting::*;
    const FIGURE: &[Setting] = &[Model, Clip, Skinning, Up, GltfScene];
    &[
        SceneEntry {
            name: "skull",
            summary: "five keyframes, with lerp for position and scale and slerp for rotation",
            open: track::open_skull,
            settings: track::SETTINGS,
        },
        SceneEntry {
            name: "city",
            summary: "flying cars on a Catmull-Rom spline, turned by slerp and squad",
            open: city::open,
            settings: city::SETTINGS,
        },
        SceneEntry {
            name: "character",
            summary: "a rigged figure skinned on the GPU, with blended clips",
            open: viewer::open_character,
            settings: FIGURE,
        },
        SceneEntry {
            name: "flythrough",
            summary: "a camera path through the city, linear against cubic",
            open: city::open_flythrough,
            settings: city::SETTINGS,
        },
        SceneEntry {
            name: "rotations",
            summary: "a lab that shows Euler angles, nlerp, slerp and squad side by side",
            open: rotations::open,
            settings: rotations::SETTINGS,
        },
        SceneEntry {
            name: "walk",
            summary: "a figure on a Bezier path, by arc length and with planted feet",
            open: walk::open,
            settings: &[Model, Clip, Skinning, Up, GltfScene, Path],
        },
        SceneEntry {
            name: "reach",
            summary: "inverse kinematics by CCD, FABRIK and two bones",
            open: reach::open,
            settings: FIGURE,
        },
        SceneEntry {
            name: "chain",
            summary: "constrained rigid bodies, with a past to scrub through",
            open: chain::open,
            settings: &[Count, Preset],
        },
        SceneEntry {
            name: "crowd",
            summary: "a thousand figures or more, sampled with SIMD and drawn by instancing",
            open: crowd::open,
            settings: &[Model, Clip, Up, GltfScene, Count],
        },
    ]
};
