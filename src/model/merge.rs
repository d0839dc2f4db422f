//! Merging a model's skins and parts, so that it takes one palette and few draw calls.

use std::sync::Arc;

use glam::{Affine3A, Vec3, Vec4};

use super::{Influence, Material, Mesh, Model, Part, Skin, Topology, linear_from_srgb};

/// A model's parts, all bound to one skin.
pub struct OneSkin {
    pub skin: Skin,
    pub parts: Vec<Part>,
}

impl OneSkin {
    pub fn of(model: &Model) -> Self {
        let mut skin = Skin::default();
        let mut skin_starts = vec![None; model.skins.len()];
        let mut parts = Vec::new();
        for part in &model.parts {
            let mut add = |joints: &[usize], inverse_binds: &[Affine3A]| {
                skin.joints.extend(joints);
                skin.inverse_binds.extend(inverse_binds);
                (skin.joints.len() - joints.len()) as u32
            };
            // A rigid part is a skin of one joint.
            let start = match part.skin {
                Some(own) => *skin_starts[own]
                    .get_or_insert_with(|| add(&model.skins[own].joints, &model.skins[own].inverse_binds)),
                None => add(&[part.node], &[Affine3A::IDENTITY]),
            };
            let influences = |vertex: usize| {
                let rigid = part.skin.is_none().then_some(Influence { joint: 0, weight: 1.0 });
                part.mesh
                    .influences_of(vertex)
                    .filter(|_| part.skin.is_some())
                    .chain(rigid)
                    .map(move |own| Influence { joint: start + own.joint, ..own })
            };
            let mut mesh = Mesh::clone(&part.mesh);
            mesh.set_influences((0..mesh.positions.len()).map(influences));
            parts.push(Part::new(0, Arc::new(mesh), part.material.clone()));
        }
        Self { skin, parts }
    }
}

/// Triangle parts as one mesh, with their materials and textures baked into vertex colours: one cheap draw call.
pub fn flattened(parts: &[Part]) -> Mesh {
    let mut all = Mesh::default();
    for part in parts.iter().filter(|part| part.mesh.topology == Topology::Triangles) {
        let mut mesh = Mesh::clone(&part.mesh);
        let color = |vertex: usize| {
            surface_color(&part.material, &mesh, vertex) * mesh.colors.get(vertex).unwrap_or(&Vec4::ONE).with_w(1.0)
        };
        mesh.colors = (0..mesh.positions.len()).map(color).collect();
        mesh.uvs.clear();
        all.append(&mesh);
    }
    all
}

fn surface_color(material: &Material, mesh: &Mesh, vertex: usize) -> Vec4 {
    let texel = material.base_color_map.as_ref().zip(mesh.uvs.get(vertex)).map_or(Vec3::ONE, |(map, uv)| {
        let size = glam::UVec2::new(map.texture.width(), map.texture.height());
        let at = (uv.fract_gl() * size.as_vec2()).as_uvec2().min(size - 1);
        let pixel = &map.texture.rgba()[4 * (at.y * size.x + at.x) as usize..];
        linear_from_srgb(Vec3::new(pixel[0].into(), pixel[1].into(), pixel[2].into()) / 255.0)
    });
    let glow = if material.emissive_map.is_some() { Vec3::ZERO } else { material.emissive };
    (material.base_color.truncate() * texel + glow).extend(1.0)
}
