//! Meshes, materials and textures on the GPU. Each is uploaded once, and freed when its last owner drops it.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use bytemuck::cast_slice;
use glam::{Vec2, Vec3, Vec4};
use wgpu::{BindingResource, BufferUsages};

use super::pipelines::Layouts;
use super::textures::{self, Encoding};
use super::{Gpu, RenderError};
use crate::model::{AlphaMode, Material, Mesh, Texture, TextureMap};

#[derive(Clone)]
pub(super) struct GpuMesh {
    /// The vertices, then each set of four influences.
    pub vertex_buffers: Vec<wgpu::Buffer>,
    pub indices: wgpu::Buffer,
    pub morphs: wgpu::BindGroup,
}

/// Keyed by address. The weak pointer keeps that address from being reused while the entry lives.
struct Cache<T, V>(HashMap<usize, (Weak<T>, V)>);

impl<T, V: Clone> Cache<T, V> {
    fn get(&self, owner: &Arc<T>) -> Option<V> {
        self.0.get(&Arc::as_ptr(owner).addr()).map(|entry| entry.1.clone())
    }

    fn insert(&mut self, owner: &Arc<T>, value: V) -> V {
        self.0.insert(Arc::as_ptr(owner).addr(), (Arc::downgrade(owner), value.clone()));
        value
    }

    fn sweep(&mut self) {
        self.0.retain(|_, entry| entry.0.strong_count() > 0);
    }
}

pub(super) struct Resources {
    gpu: Gpu,
    meshes: Cache<Mesh, GpuMesh>,
    materials: Cache<Material, wgpu::BindGroup>,
    /// One cache for each [`Encoding`].
    textures: [Cache<Texture, wgpu::TextureView>; 2],
    /// Stands in for the maps that a material lacks.
    white: Option<TextureMap>,
    pub uploaded_bytes: usize,
}

impl Resources {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            meshes: Cache(HashMap::new()),
            materials: Cache(HashMap::new()),
            textures: [(); 2].map(|()| Cache(HashMap::new())),
            white: Texture::new(1, 1, vec![255; 4]).map(|texture| TextureMap::new(Arc::new(texture))),
            uploaded_bytes: 0,
        }
    }

    pub fn sweep(&mut self) {
        self.meshes.sweep();
        self.materials.sweep();
        self.textures.iter_mut().for_each(Cache::sweep);
    }

    pub fn mesh(&mut self, mesh: &Arc<Mesh>, layouts: &Layouts) -> Result<GpuMesh, RenderError> {
        if let Some(uploaded) = self.meshes.get(mesh) {
            return Ok(uploaded);
        }
        mesh.fault().map_or(Ok(()), |fault| Err(RenderError::BadMesh(fault)))?;
        let mut vertices: Vec<f32> = Vec::with_capacity(12 * mesh.positions.len());
        for (i, position) in mesh.positions.iter().enumerate() {
            vertices.extend(position.to_array());
            vertices.extend(mesh.normals.get(i).unwrap_or(&Vec3::ZERO).to_array());
            vertices.extend(mesh.uvs.get(i).unwrap_or(&Vec2::ZERO).to_array());
            vertices.extend(mesh.colors.get(i).unwrap_or(&Vec4::ONE).to_array());
        }
        let mut vertex_buffers = vec![self.upload(cast_slice(&vertices), BufferUsages::VERTEX)?];
        for set in [&mesh.influences, &mesh.extra_influences].into_iter().filter(|set| !set.is_empty()) {
            let words: Vec<[u32; 4]> = set.iter().flat_map(|set| [set.joints, set.weights.map(f32::to_bits)]).collect();
            vertex_buffers.push(self.upload(cast_slice(&words), BufferUsages::VERTEX)?);
        }
        let offsets = mesh.morph_targets.iter().flat_map(|target| {
            let normal = |i: usize| target.normals.get(i).copied().unwrap_or_default();
            target.positions.iter().enumerate().map(move |(i, &position)| [position, normal(i)])
        });
        let morphs = self.upload(cast_slice(&offsets.collect::<Vec<_>>()), BufferUsages::STORAGE)?;
        let uploaded = GpuMesh {
            vertex_buffers,
            indices: self.upload(cast_slice(&mesh.indices), BufferUsages::INDEX)?,
            morphs: self.gpu.bind(&layouts.mesh, &[morphs.as_entire_binding()]),
        };
        Ok(self.meshes.insert(mesh, uploaded))
    }

    fn upload(&mut self, bytes: &[u8], usage: BufferUsages) -> Result<wgpu::Buffer, RenderError> {
        let limits = self.gpu.device.limits();
        let limit = if usage == BufferUsages::STORAGE {
            limits.max_storage_buffer_binding_size
        } else {
            limits.max_buffer_size
        };
        if bytes.len() as u64 > limit {
            return Err(RenderError::BadMesh("its vertices or morph targets are more than this adapter holds"));
        }
        self.uploaded_bytes += bytes.len();
        Ok(self.gpu.buffer("mesh", bytes, usage))
    }

    pub fn material(&mut self, material: &Arc<Material>, layouts: &Layouts) -> wgpu::BindGroup {
        if let Some(uploaded) = self.materials.get(material) {
            return uploaded;
        }
        let cutoff = if let AlphaMode::Mask(cutoff) = material.alpha { cutoff } else { 0.0 };
        let factors = [
            material.base_color,
            material.emissive.extend(0.0),
            Vec4::new(material.metallic, material.roughness, material.normal_scale, cutoff),
        ];
        let factors = self.gpu.buffer("material", cast_slice(&factors), BufferUsages::UNIFORM);
        let white = self.white.clone();
        let maps = material.maps().into_iter().filter_map(|map| map.or(white.as_ref()));
        let encodings = [Encoding::Srgb, Encoding::Srgb, Encoding::Linear, Encoding::Linear];
        let bound: Vec<_> = maps
            .zip(encodings)
            .map(|(map, encoding)| (self.texture(&map.texture, encoding), textures::sampler(&self.gpu, map)))
            .collect();
        let mut resources = vec![factors.as_entire_binding()];
        resources.extend(
            bound
                .iter()
                .flat_map(|(view, sampler)| [BindingResource::TextureView(view), BindingResource::Sampler(sampler)]),
        );
        self.materials.insert(material, self.gpu.bind(&layouts.material, &resources))
    }

    fn texture(&mut self, texture: &Arc<Texture>, encoding: Encoding) -> wgpu::TextureView {
        let cache = &mut self.textures[encoding as usize];
        cache.get(texture).unwrap_or_else(|| {
            let (view, bytes) = textures::upload(&self.gpu, texture, encoding);
            self.uploaded_bytes += bytes;
            cache.insert(texture, view)
        })
    }
}
