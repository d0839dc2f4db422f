//! A material as `shaders/material.wgsl` reads it.

use glam::{Affine2, Vec4};

use super::textures::Encoding;
use crate::model::{AlphaMode, Material, TextureMap};

/// One of the shader's maps.
pub(super) struct MapSlot {
    /// The override constant that switches it on.
    pub switch: &'static str,
    pub encoding: Encoding,
    pub of: fn(&Material) -> &Option<TextureMap>,
}

const fn slot(switch: &'static str, encoding: Encoding, of: fn(&Material) -> &Option<TextureMap>) -> MapSlot {
    MapSlot { switch, encoding, of }
}

pub(super) const BASE_COLOR: usize = 0;
pub(super) const NORMAL: usize = 2;

/// In the order of their bindings.
pub(super) const MAPS: [MapSlot; 5] = [
    slot("BASE_COLOR_MAP", Encoding::Srgb, |material| &material.base_color_map),
    slot("EMISSIVE_MAP", Encoding::Srgb, |material| &material.emissive_map),
    slot("NORMAL_MAP", Encoding::Linear, |material| &material.normal_map),
    slot("METALLIC_ROUGHNESS_MAP", Encoding::Linear, |material| &material.metallic_roughness_map),
    slot("OCCLUSION_MAP", Encoding::Linear, |material| &material.occlusion_map),
];

/// The two sets of texture coordinates that go to the GPU.
pub(super) fn uv_sets(material: &Material) -> [usize; 2] {
    let mut sets = material.all_maps().map(|map| map.uv_set);
    let first = sets.next().unwrap_or(0);
    [first, sets.find(|&set| set != first).unwrap_or(first)]
}

/// Whether any map needs more than the first of those sets as it is.
pub(super) fn has_mappings(material: &Material) -> bool {
    let [first, second] = uv_sets(material);
    first != second || material.all_maps().any(|map| map.transform != Affine2::IDENTITY)
}

pub(super) fn uniforms(material: &Material) -> Vec<Vec4> {
    let cutoff = if let AlphaMode::Mask(cutoff) = material.alpha { cutoff } else { 0.0 };
    let mut uniforms = vec![
        material.base_color,
        material.emissive.extend(material.occlusion_strength),
        Vec4::new(material.metallic, material.roughness, material.normal_scale, cutoff),
    ];
    for map in MAPS.iter().map(|slot| (slot.of)(material).as_ref()) {
        let transform = map.map_or(Affine2::IDENTITY, |map| map.transform);
        let is_second = map.is_some_and(|map| map.uv_set != uv_sets(material)[0]);
        uniforms.extend([
            transform.matrix2.to_cols_array().into(),
            transform.translation.extend(is_second.into()).extend(0.0),
        ]);
    }
    uniforms
}
