//! Draws a [`Frame`]: the shadow map, then the scene, then bloom and the copy to the target.

use std::ops::Range;

use glam::{UVec2, Vec3};
use wgpu::{BindingResource, BufferUsages};

use super::floor::{Area, Areas};
use super::frame::Batch;
use super::globals::Globals;
use super::meshes::Needs;
use super::pipelines::{Effect, MeshVariant, Pipelines, Purpose};
use super::post::Post;
use super::resources::Resources;
use super::streams::{Eye, FrameBindings, Stream};
use super::targets::{self, CLEAR_DEPTH, Layer, SHADOW_FORMAT, SceneTargets};
use super::{Frame, Gpu, Instance, Quality, RenderError, Style, Target};

/// What drawing one frame took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RenderStats {
    /// Over all passes.
    pub draw_calls: usize,
    /// Of all instances, counted once.
    pub triangles: usize,
    /// Of meshes and textures that the GPU did not have yet.
    pub uploaded_bytes: usize,
}

/// Owns the pipelines and the GPU's copies of meshes and textures.
pub struct Renderer {
    pub(super) gpu: Gpu,
    quality: Quality,
    pub(super) pipelines: Pipelines,
    pub(super) resources: Resources,
    pub(super) bindings: FrameBindings,
    pub(super) instances: Stream,
    marks: Stream,
    shadow_map: wgpu::TextureView,
    shadow_group: wgpu::BindGroup,
    /// The sizes used last, the latest at the end: a main view and a preview alternate.
    scene_targets: Vec<SceneTargets>,
    post: Post,
    stats: RenderStats,
    /// Of the frame being drawn: no glow in the sky, and even fog.
    uniform_fog: bool,
}

/// Instances of one batch that read the same page of deformations.
pub(super) struct Run<'a> {
    pub batch: &'a Batch,
    pub page: usize,
    pub instances: Range<u32>,
}

impl Renderer {
    /// A renderer for one quality. Pipelines are built as frames need them.
    pub fn new(gpu: &Gpu, quality: Quality) -> Self {
        let pipelines = Pipelines::new(gpu, quality);
        let shadow_map = targets::sampled(gpu, UVec2::splat(quality.shadow_size()), SHADOW_FORMAT);
        let comparison = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            compare: Some(wgpu::CompareFunction::GreaterEqual),
            ..Default::default()
        });
        let shadow_resources = [BindingResource::TextureView(&shadow_map), BindingResource::Sampler(&comparison)];
        Self {
            gpu: gpu.clone(),
            quality,
            shadow_group: gpu.bind(&pipelines.layouts.shadow, &shadow_resources),
            shadow_map,
            pipelines,
            resources: Resources::new(gpu),
            bindings: FrameBindings::new(gpu),
            instances: Stream::new(gpu, BufferUsages::VERTEX),
            marks: Stream::new(gpu, BufferUsages::VERTEX),
            scene_targets: Vec::new(),
            post: Post::new(gpu),
            stats: RenderStats::default(),
            uniform_fog: false,
        }
    }

    /// The quality that it was made for.
    pub fn quality(&self) -> Quality {
        self.quality
    }

    /// As if the adapter's storage buffers were smaller.
    #[cfg(all(test, feature = "app"))]
    pub(crate) fn limit_page_length(&mut self, length: u32) {
        self.bindings.page_length = self.bindings.page_length.min(length);
    }

    /// Submits the drawing of a frame, and returns without waiting for it.
    pub fn render(&mut self, frame: &Frame, target: &Target) -> Result<RenderStats, RenderError> {
        let size = (target.size.as_vec2() * target.resolution).round().as_uvec2().max(UVec2::ONE);
        self.gpu.check_size(size)?;
        self.resources.sweep();
        (self.stats, self.resources.uploaded_bytes) = (RenderStats::default(), 0);
        self.uniform_fog = frame.environment.sky.glow == Vec3::ZERO && frame.environment.fog_falloff == 0.0;
        let line_scale = target.line_scale * target.resolution;
        let globals =
            Globals::new(frame, size.as_vec2(), line_scale, self.quality.shadow_size(), self.bindings.page_length);
        let areas = Areas::new(frame.floor, &frame.camera, globals.shadow_projection, size);
        let runs = self.upload(frame, globals);
        self.stats.triangles = runs.iter().map(|run| run.batch.mesh.triangle_count() * run.instances.len()).sum();

        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        if frame.environment.shadow_bounds.radius() > 0.0 {
            let depth = targets::depth_attachment(&self.shadow_map, CLEAR_DEPTH, wgpu::StoreOp::Store);
            let mut pass = targets::begin_pass(&mut encoder, None, Some(depth));
            for run in runs.iter().filter(|run| run.batch.casts_shadow()) {
                self.draw(&mut pass, run, Purpose::Shadow)?;
            }
        }
        let mut scene = self.take_scene_targets(size);
        let bloom = if self.quality.detailed { frame.environment.bloom } else { 0.0 };
        let has_glass = runs.iter().any(|run| run.batch.is_glass());
        let is_direct = bloom <= 0.0 && !has_glass && target.takes_scene_as_it_is();
        for &layer in if has_glass { &[Layer::UnderGlass, Layer::Glass, Layer::OverGlass][..] } else { &[Layer::All] } {
            let mut pass = scene.begin(&mut encoder, if is_direct { target.view } else { &scene.color }, layer);
            self.draw_layer(&mut pass, layer, frame, &runs, areas)?;
        }
        if !is_direct {
            self.stats.draw_calls += self.post.run(&mut encoder, &mut scene, bloom, target);
        }
        self.scene_targets.push(scene);

        self.gpu.queue.submit([encoder.finish()]);
        self.gpu.check()?;
        Ok(RenderStats { uploaded_bytes: self.resources.uploaded_bytes, ..self.stats })
    }

    fn take_scene_targets(&mut self, size: UVec2) -> SceneTargets {
        if let Some(index) = self.scene_targets.iter().position(|targets| targets.size == size) {
            return self.scene_targets.remove(index);
        }
        self.scene_targets.drain(..self.scene_targets.len().saturating_sub(1));
        SceneTargets::new(&self.gpu, size, self.quality.samples())
    }

    /// Sends what changes every frame. The runs come back in drawing order: opaque first, then blended from far to near.
    pub(super) fn upload<'a>(&mut self, frame: &'a Frame, globals: Globals) -> Vec<Run<'a>> {
        let mut batches: Vec<&Batch> = frame.batches.iter().filter(|batch| !batch.instances.is_empty()).collect();
        // Ground goes after what stands on it, so that the depth test spares its hidden pixels.
        let order = |batch: &Batch| match batch.key.style {
            _ if batch.is_blended() => (2, -batch.instances[0].position().distance(frame.camera.position)),
            Style::Grid | Style::Streets => (1, 0.0),
            _ => (0, 0.0),
        };
        batches.sort_by(|a, b| order(a).0.cmp(&order(b).0).then(order(a).1.total_cmp(&order(b).1)));

        self.bindings.fill(&self.gpu, &self.pipelines.layouts, globals, &frame.deformations);
        self.instances.fill(&self.gpu, &batches.iter().map(|batch| &batch.instances[..]).collect::<Vec<_>>());
        self.marks.fill(&self.gpu, &[&frame.marks.glows, &frame.marks.lines, &frame.marks.lines_on_top]);
        let page_of = |instance: &Instance| (instance.first_deformation / self.bindings.page_length) as usize;
        let (mut runs, mut first) = (Vec::new(), 0);
        for batch in batches {
            for instances in batch.instances.chunk_by(|a, b| page_of(a) == page_of(b)) {
                runs.push(Run {
                    batch,
                    page: page_of(&instances[0]),
                    instances: first..first + instances.len() as u32,
                });
                first += instances.len() as u32;
            }
        }
        runs
    }

    fn draw_layer(
        &mut self,
        pass: &mut wgpu::RenderPass,
        layer: Layer,
        frame: &Frame,
        runs: &[Run],
        areas: Areas,
    ) -> Result<(), RenderError> {
        pass.set_bind_group(3, &self.shadow_group, &[]);
        let those = |test: fn(&Batch) -> bool| runs.iter().filter(move |run| test(run.batch));
        let glows = frame.marks.glows.len() as u32;
        let lines = glows + frame.marks.lines.len() as u32;
        if layer.is_first() {
            for run in those(|batch| !batch.is_blended()) {
                match run.batch.key.style {
                    Style::Grid => self.draw_floor(pass, run, areas)?,
                    _ => self.draw(pass, run, Purpose::Color)?,
                }
            }
            areas.sky.confine(pass);
            self.draw_effect(pass, Effect::Sky { detailed: frame.environment.sky.detail > 0.0 }, 0..1);
            Area::whole(areas.size).confine(pass);
            // Lines go before see-through things, so that they show within them.
            self.draw_effect(pass, Effect::Lines, glows..lines);
        }
        if layer == Layer::Glass {
            those(Batch::is_glass).try_for_each(|run| self.draw(pass, run, Purpose::Color))?;
        }
        if layer.is_last() {
            for purpose in [Purpose::DepthFirst, Purpose::Color] {
                those(|batch| batch.key.style == Style::Ghost).try_for_each(|run| self.draw(pass, run, purpose))?;
            }
            self.draw_effect(pass, Effect::Glows, 0..glows);
            self.draw_effect(pass, Effect::LinesOnTop, lines..lines + frame.marks.lines_on_top.len() as u32);
        }
        Ok(())
    }

    fn draw_floor(&mut self, pass: &mut wgpu::RenderPass, run: &Run, areas: Areas) -> Result<(), RenderError> {
        let unshadowed = areas.shadow.surroundings(areas.size).map(|area| (area, Purpose::ColorUnshadowed));
        let parts = unshadowed.into_iter().chain([(areas.shadow, Purpose::Color)]);
        for (area, purpose) in parts.filter(|(area, _)| !area.is_empty()) {
            area.confine(pass);
            self.draw(pass, run, purpose)?;
        }
        Area::whole(areas.size).confine(pass);
        Ok(())
    }

    pub(super) fn draw(&mut self, pass: &mut wgpu::RenderPass, run: &Run, purpose: Purpose) -> Result<(), RenderError> {
        // Tangents may split vertices, and those that are read back must stay in their order.
        let is_reading = matches!(purpose, Purpose::ReadPositions | Purpose::ReadNormals);
        let needs = Needs::new(&run.batch.mesh, &run.batch.material, self.quality.detailed && !is_reading);
        let mesh = self.resources.mesh(&run.batch.mesh, needs, &self.pipelines.layouts)?;
        let eye = if purpose == Purpose::Shadow { Eye::Light } else { Eye::Camera };
        pass.set_pipeline(&self.pipelines.mesh(MeshVariant::new(run.batch, purpose, self.uniform_fog)));
        pass.set_bind_group(0, self.bindings.group(run.page, eye), &[]);
        pass.set_bind_group(1, &mesh.morphs, &[]);
        pass.set_bind_group(2, &self.resources.material(&run.batch.material, &self.pipelines.layouts), &[]);
        for (slot, buffer) in (0..).zip([&self.instances.buffer].into_iter().chain(&mesh.vertex_buffers)) {
            pass.set_vertex_buffer(slot, buffer.slice(..));
        }
        if is_reading {
            pass.draw(0..run.batch.mesh.positions.len() as u32, run.instances.clone());
        } else {
            pass.set_index_buffer(mesh.indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..run.batch.mesh.indices.len() as u32, 0, run.instances.clone());
        }
        self.stats.draw_calls += 1;
        Ok(())
    }

    fn draw_effect(&mut self, pass: &mut wgpu::RenderPass, effect: Effect, marks: Range<u32>) {
        if !marks.is_empty() {
            pass.set_pipeline(&self.pipelines.effect(effect));
            pass.set_bind_group(0, self.bindings.group(0, Eye::Camera), &[]);
            pass.set_vertex_buffer(0, self.marks.buffer.slice(..));
            pass.draw(0..4, marks);
            self.stats.draw_calls += 1;
        }
    }
}
