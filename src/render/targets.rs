//! The textures that passes draw into.

use glam::UVec2;
use wgpu::{TextureFormat, TextureUsages};

use super::Gpu;

/// Shaders light in linear values, then tone-map and encode to sRGB themselves. An sRGB format would do that again for
/// every sample, which on a software adapter is a third of a frame.
pub(super) const COLOR_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
pub(super) const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
/// The light's projection is orthographic, so its depth is even and needs fewer bits.
pub(super) const SHADOW_FORMAT: TextureFormat = TextureFormat::Depth16Unorm;

pub(super) fn texture(
    gpu: &Gpu,
    size: UVec2,
    format: TextureFormat,
    samples: u32,
    usage: TextureUsages,
) -> wgpu::Texture {
    gpu.device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: samples,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: usage | TextureUsages::RENDER_ATTACHMENT,
        view_formats: &[],
    })
}

/// A texture that one pass draws and a later one samples.
pub(super) fn sampled(gpu: &Gpu, size: UVec2, format: TextureFormat) -> wgpu::TextureView {
    texture(gpu, size, format, 1, TextureUsages::TEXTURE_BINDING).create_view(&Default::default())
}

pub(crate) fn color_attachment(
    view: &wgpu::TextureView,
    load: wgpu::LoadOp<wgpu::Color>,
) -> wgpu::RenderPassColorAttachment<'_> {
    let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
    wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops }
}

/// Starts a pass. Depth is reversed, so it clears to 0.
pub(crate) fn begin_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    color: Option<wgpu::RenderPassColorAttachment>,
    depth: Option<&wgpu::TextureView>,
) -> wgpu::RenderPass<'a> {
    let store = if color.is_some() { wgpu::StoreOp::Discard } else { wgpu::StoreOp::Store };
    let colors: Vec<_> = color.into_iter().map(Some).collect();
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &colors,
        depth_stencil_attachment: depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store }),
            stencil_ops: None,
        }),
        ..Default::default()
    })
}

/// The scene's colour and depth at one size.
pub(super) struct SceneTargets {
    pub size: UVec2,
    pub color: wgpu::TextureView,
    multisampled: Option<wgpu::TextureView>,
    depth: wgpu::TextureView,
    /// Ever smaller copies of the bright parts, made when first needed.
    pub bloom: Vec<wgpu::TextureView>,
}

impl SceneTargets {
    pub fn new(gpu: &Gpu, size: UVec2, samples: u32) -> Self {
        let attachment =
            |format| texture(gpu, size, format, samples, TextureUsages::empty()).create_view(&Default::default());
        Self {
            size,
            color: sampled(gpu, size, COLOR_FORMAT),
            multisampled: (samples > 1).then(|| attachment(COLOR_FORMAT)),
            depth: attachment(DEPTH_FORMAT),
            bloom: Vec::new(),
        }
    }

    /// Starts the pass whose picture ends up in `output`.
    pub fn begin<'a>(&self, encoder: &'a mut wgpu::CommandEncoder, output: &wgpu::TextureView) -> wgpu::RenderPass<'a> {
        let mut color =
            color_attachment(self.multisampled.as_ref().unwrap_or(output), wgpu::LoadOp::Clear(wgpu::Color::BLACK));
        if self.multisampled.is_some() {
            (color.resolve_target, color.ops.store) = (Some(output), wgpu::StoreOp::Discard);
        }
        begin_pass(encoder, Some(color), Some(&self.depth))
    }
}
