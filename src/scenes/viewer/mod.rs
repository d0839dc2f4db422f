//! `character`, and any model file: its clips, its skeleton and its skin.

mod mixer;
mod motion;
mod panel;
mod reduction;

use std::any::Any;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use glam::{Affine3A, Vec3};
use mixer::Mixer;
use motion::MotionPanel;
use reduction::Reduction;

use crate::controls::{Action, CameraRig, Pointer};
use crate::math::{Bounds, Transform};
use crate::model::{Lens, Model, PosedModel, Skinning, Topology};
use crate::render::{Camera, Frame, Look, Pen, Style};
use crate::stage::bones::{self, Bones, Display};
use crate::stage::{Clock, Context, Opening, Sample, Scene, Setting, Unsaved, assets, floor};
use crate::ui::widgets::{SKY_BLUE, YELLOW};

pub const SETTINGS: &[Setting] =
    &[Setting::Clip, Setting::Skinning, Setting::Up, Setting::GltfScene, Setting::Scale, Setting::OwnCamera];

/// A point is one pixel, which is hard to see, so up to this many are drawn again as dots.
const MOST_DOTS: usize = 20_000;

/// In half heights of the view.
const ORTHOGRAPHIC_DISTANCE: f32 = 300.0;

struct Viewer {
    model: Arc<Model>,
    /// `None` for the built-in character.
    file: Option<PathBuf>,
    mixer: Mixer,
    bones: Bones,
    display: Display,
    skinning: Option<Skinning>,
    selected: Option<usize>,
    /// The box that the clip sweeps.
    bounds: Bounds,
    key_times: Vec<f32>,
    motion: MotionPanel,
    reduction: Reduction,
    /// The model's own camera that the view is from.
    camera: Option<usize>,
    /// The name of the clip that it opened on.
    first_clip: Option<String>,
}

pub fn open_character(opening: &mut Opening) -> Result<Box<dyn Scene>> {
    open(opening.model_or(&assets::CHARACTER)?, opening.options.model.clone(), opening)
}

pub fn open_file(opening: &mut Opening, path: &Path) -> Result<Box<dyn Scene>> {
    open(opening.subject(path)?, Some(path.to_owned()), opening)
}

fn open(model: Arc<Model>, file: Option<PathBuf>, opening: &Opening) -> Result<Box<dyn Scene>> {
    let clip = opening.playing_clip(&model)?;
    let mut viewer = Viewer {
        mixer: Mixer::new(&model, clip),
        bones: Bones::of(&model),
        display: if model.parts.is_empty() { Display::Bones } else { Display::Skin },
        skinning: opening.options.skinning,
        selected: None,
        bounds: Bounds::EMPTY,
        key_times: Vec::new(),
        reduction: Reduction::default(),
        motion: MotionPanel::new(&model, opening)?,
        camera: opening.own_camera(&model)?,
        first_clip: clip.map(|clip| model.clips[clip].name.clone()),
        model,
        file,
    };
    viewer.measure_clip();
    Ok(Box::new(viewer))
}

impl Viewer {
    fn measure_clip(&mut self) {
        let clip = self.mixer.clip.map(|clip| &self.model.clips[clip]);
        self.key_times = clip.map(|clip| clip.key_times()).unwrap_or_default();
        let steps = if clip.is_some() { 12 } else { 0 };
        let is_small = self.model.parts.iter().map(|part| part.mesh.indices.len()).sum::<usize>() * steps < 1_500_000;
        let boxes = (0..=steps).map(|step| {
            let time = clip.map_or(0.0, |clip| clip.duration * step as f32 / steps as f32);
            let posed = self.model.posed(&self.model.pose_at(self.mixer.clip, time));
            match (self.model.parts.is_empty(), is_small) {
                (true, _) => self.bones.bounds(&posed),
                (false, true) => posed.exact_bounds(),
                (false, false) => posed.bounds(),
            }
        });
        self.bounds = boxes.filter(|bounds| bounds.radius().is_finite()).fold(Bounds::EMPTY, Bounds::union);
    }

    fn play(&mut self, clip: Option<usize>, context: &mut Context) {
        let before = self.bounds;
        self.mixer.play(&self.model, clip, context.timer);
        self.measure_clip();
        if self.bounds.center().distance(before.center()) + self.bounds.radius() > 1.6 * before.radius() {
            *context.rig = CameraRig { mode: context.rig.mode, ..self.home() };
        }
    }

    fn posed(&self, time: f64) -> PosedModel<'_> {
        self.model.posed(&self.mixer.pose(&self.model, time)).with_skinning(self.skinning)
    }

    /// The floor is at height 0 if the model stands about there, and otherwise just under it.
    fn floor_height(&self) -> f32 {
        let (lowest, size) = (self.bounds.center().y - self.bounds.size().y / 2.0, self.bounds.radius());
        if (-0.02 * size..0.25 * size).contains(&lowest) && self.bounds.size().y > 0.05 * size {
            0.0
        } else {
            lowest - 0.004 * size
        }
    }
}

impl Scene for Viewer {
    fn about(&self) -> &'static str {
        "A clip turns each joint by a quaternion. The joints are composed from the root down into a palette, and the \
         vertex shader blends a few of them for every vertex. Averaging matrices pinches a twisted limb; averaging dual \
         quaternions keeps its volume."
    }

    fn clock(&self) -> Clock {
        Clock::Loop(self.mixer.range(&self.model))
    }

    fn marks(&self) -> Vec<f32> {
        self.reduction.key_times(self.mixer.clip, self.selected).unwrap_or_else(|| self.key_times.clone())
    }

    fn home(&self) -> CameraRig {
        let size = self.bounds.size();
        let side = match size.min_position() {
            // Something flat is seen from its face, and something long from its side.
            0 if size.x < 0.02 * size.max_element() => Vec3::new(1.0, 0.25, 0.3),
            1 if size.y < 0.02 * size.max_element() => Vec3::new(0.3, 1.0, 0.8),
            _ if size.z > 1.6 * size.x.max(size.y) => Vec3::new(1.0, 0.35, 0.7),
            _ => Vec3::new(0.45, 0.25, 1.0),
        };
        CameraRig::framing(self.bounds, side)
    }

    fn camera(&mut self, time: f64) -> Option<Camera> {
        let own = &self.model.cameras[self.camera?];
        let Transform { translation: position, rotation, scale } =
            Transform::from_affine(self.posed(time).matrices()[own.node]);
        let near = (own.near * scale.z).clamp(1e-6, (0.1 * position.distance(self.bounds.center())).max(1e-6));
        Some(match own.lens {
            Lens::Perspective { vertical_fov, .. } => Camera { position, rotation, vertical_fov, near },
            // From far enough back, rays are as good as parallel.
            Lens::Orthographic { half_height, .. } => {
                let back = ORTHOGRAPHIC_DISTANCE * half_height.abs() * scale.y;
                Camera {
                    position: position + rotation * Vec3::Z * back,
                    rotation,
                    vertical_fov: 2.0 * ORTHOGRAPHIC_DISTANCE.recip().atan(),
                    near: back + near,
                }
            }
        })
    }

    fn release_camera(&mut self) {
        self.camera = None;
    }

    fn draw(&mut self, time: f64, frame: &mut Frame) {
        self.mixer.refresh(&self.model, time);
        let mut posed = self.posed(time);
        if let Some(reduced) = self.reduction.clip(self.mixer.clip) {
            let mut pose = self.model.rest_pose();
            reduced.sample(self.range().wrap(time) as f32, &mut pose);
            frame.draw_model(&posed, Affine3A::IDENTITY, Look::ghost(SKY_BLUE * 1.5, 0.35));
            self.bones.trace(frame, &posed, Pen::new(SKY_BLUE * 1.5, 1.5).on_top());
            posed = self.model.posed(&pose).with_skinning(self.skinning);
        }
        let look =
            self.selected.map_or(Look::default(), |joint| Look { weights_of: joint, ..Look::styled(Style::Weights) });
        let size = 2.0 * self.bounds.radius();
        self.bones.draw(frame, &posed, Affine3A::IDENTITY, size, self.display, look);
        for part in posed
            .visible_parts()
            .filter(|part| part.mesh.topology == Topology::Points && part.mesh.indices.len() <= MOST_DOTS)
        {
            let mesh = posed.deform(part);
            for index in mesh.indices.iter().map(|&index| index as usize) {
                let color =
                    mesh.colors.get(index).map_or(part.material.base_color, |color| *color * part.material.base_color);
                frame.dot(mesh.positions[index], Pen::new(color.truncate(), 5.0));
            }
        }
        let source_bounds = self.motion.draw(frame, &posed, self.mixer.clip, self.range().wrap(time) as f32);
        if let Some(joint) = self.selected {
            let transform = Transform::from_affine(posed.matrices()[joint]);
            frame.axes(transform, 0.08 * size, Pen::new(Vec3::ONE, 3.0).on_top());
            frame.label(transform.translation, &self.model.skeleton.joints()[joint].name, YELLOW);
        }
        floor::draw(frame, self.bounds.union(posed.bounds()).union(source_bounds), self.floor_height());
    }

    fn sample(&mut self, time: f64) -> Vec<Sample> {
        let (posed, joints) = (self.posed(time), self.model.skeleton.joints());
        let nodes = bones::moving_nodes(&self.model, self.mixer.clip).into_iter();
        nodes.map(|node| Sample::new(&joints[node].name, Transform::from_affine(posed.matrices()[node]))).collect()
    }

    fn panel(&mut self, ui: &mut egui::Ui, context: &mut Context) {
        self.controls(ui, context);
    }

    fn act(&mut self, action: Action, context: &mut Context) -> bool {
        match action {
            Action::CycleMode => self.display = self.display.next(),
            Action::Next if !self.model.clips.is_empty() => {
                self.play(Some(self.mixer.clip.map_or(0, |clip| (clip + 1) % self.model.clips.len())), context);
            }
            _ => return false,
        }
        true
    }

    /// While the bones show, a click on a joint selects it.
    fn point(&mut self, pointer: &Pointer, context: &mut Context) -> bool {
        if pointer.pressed && self.display != Display::Skin {
            let joints: Vec<Vec3> =
                self.posed(context.timer.total()).matrices().iter().map(|matrix| matrix.translation.into()).collect();
            self.selected = pointer.nearest(joints, 8.0).or(self.selected);
        }
        false
    }

    fn inherit(&mut self, old: &mut dyn Any) {
        let Some(old) = old.downcast_ref::<Self>() else { return };
        (self.display, self.skinning) = (old.display, old.skinning);
        self.selected =
            old.selected.and_then(|joint| self.model.skeleton.find(&old.model.skeleton.joints()[joint].name));
        let asked_for = self.mixer.clip;
        self.mixer.inherit(&self.model, &old.mixer, &old.model);
        if self.first_clip != old.first_clip {
            self.mixer.clip = asked_for;
        }
        self.motion.inherit(&old.motion);
        self.camera = old.camera.filter(|&camera| camera < self.model.cameras.len());
        self.measure_clip();
    }

    fn takes_motion(&self) -> bool {
        !self.model.parts.is_empty() && (!self.model.skins.is_empty() || self.motion.is_humanoid(&self.model))
    }

    fn unsaved(&self) -> Option<Unsaved> {
        self.motion.unsaved()
    }

    fn clip(&self) -> Option<usize> {
        self.mixer.clip
    }

    fn bake(&self) -> Option<Result<Model>> {
        Some(Ok(Model::clone(&self.model)))
    }
}
