//! An FBX mesh with its skin and blend shapes.

use std::sync::Arc;

use glam::{DVec4, Vec2, Vec3};

use super::animation::ShapeDriver;
use super::{affine, vec3};
use crate::formats::common::Fault;
use crate::formats::common::polygons::{Corner, Polygons};
use crate::formats::common::source::Source;
use crate::model::{Influence, Mesh, ModelData, Morph, MorphTarget, Skin, Skinning, linear_from_srgb};

pub(super) struct Converted {
    /// Each with its slot in the node's list of materials.
    pub pieces: Vec<(usize, Arc<Mesh>)>,
    pub skin: Option<usize>,
    pub first_morph: usize,
}

/// `joints` maps ufbx's nodes to the skeleton's. Adds the skin and the morphs to `data`, and a driver for each morph.
pub(super) fn convert(
    mesh: &ufbx::Mesh,
    joints: &[usize],
    data: &mut ModelData,
    drivers: &mut Vec<ShapeDriver>,
    source: &mut Source,
) -> Result<Converted, Fault> {
    let mut polygons = Polygons::new(mesh.vertices.iter().copied().map(vec3).collect())?;
    let first_morph = data.morphs.len();
    for channel in mesh.blend_deformers.iter().flat_map(|deformer| &deformer.channels) {
        for (index, keyframe) in channel.keyframes.iter().enumerate() {
            source.spend(6 * polygons.positions.len())?;
            polygons.morph_targets.push(morph_target(&keyframe.shape, polygons.positions.len()));
            let name = if channel.keyframes.len() == 1 { &channel.element.name } else { &keyframe.shape.element.name };
            data.morphs.push(Morph { name: name.to_string(), rest_weight: keyframe.effective_weight as f32 });
            drivers.push(ShapeDriver::new(channel, index));
        }
    }
    let skin = mesh.skin_deformers.first().filter(|deformer| !deformer.clusters.is_empty()).map(|deformer| {
        data.skins.push(skin(deformer, joints, &mut polygons, source));
        data.skins.len() - 1
    });
    if mesh.skin_deformers.len() > 1 {
        source.warn(format!("mesh \"{}\" has several skins; the first is used", mesh.element.name));
    }

    // The base texture's own transform is baked into the coordinates.
    let texture = mesh.materials.iter().find_map(|material| material.pbr.base_color.texture.as_ref());
    let to_texture = texture.filter(|_| mesh.materials.len() == 1).map(|texture| affine(&texture.texture_to_uv));
    fn at<T: Copy>(values: &[T], indices: &[u32], corner: usize) -> Option<T> {
        values.get(*indices.get(corner)? as usize).copied()
    }
    let corner = |index: usize| {
        let uv = at(&mesh.vertex_uv.values, &mesh.vertex_uv.indices, index)
            .map(|uv| Vec3::new(uv.x as f32, uv.y as f32, 0.0));
        let uv = uv.map(|uv| to_texture.map_or(uv, |matrix| matrix.transform_point3(uv)));
        let color = at(&mesh.vertex_color.values, &mesh.vertex_color.indices, index);
        Corner {
            vertex: mesh.vertex_indices.get(index).copied().unwrap_or(u32::MAX),
            normal: at(&mesh.vertex_normal.values, &mesh.vertex_normal.indices, index).map(vec3),
            uv: uv.map(|uv| Vec2::new(uv.x, 1.0 - uv.y)).filter(|uv| uv.is_finite()),
            // Under a texture, vertex colours are nearly always masks for a game's own shader.
            color: color.filter(|_| texture.is_none()).map(|c| {
                linear_from_srgb(DVec4::new(c.x, c.y, c.z, c.w).as_vec4().truncate().max(Vec3::ZERO)).extend(1.0)
            }),
        }
    };
    for (index, face) in mesh.faces.iter().enumerate() {
        let corners = (0..face.num_indices as usize).map(|i| corner(face.index_begin as usize + i));
        polygons.push_face(mesh.face_material.get(index).map_or(0, |&slot| slot as usize), corners)?;
    }
    let pieces = polygons.into_pieces(source)?.into_iter().map(|piece| (piece.material, Arc::new(piece.mesh)));
    Ok(Converted { pieces: pieces.collect(), skin, first_morph })
}

fn morph_target(shape: &ufbx::BlendShape, vertices: usize) -> MorphTarget {
    let spread = |offsets: &[ufbx::Vec3]| {
        let mut all = vec![Vec3::ZERO; if offsets.is_empty() { 0 } else { vertices }];
        for (index, (&vertex, &offset)) in shape.offset_vertices.iter().zip(offsets).enumerate() {
            if let Some(slot) = all.get_mut(vertex as usize) {
                *slot += vec3(offset) * shape.offset_weights.get(index).map_or(1.0, |&weight| weight as f32);
            }
        }
        all
    };
    let mut positions = spread(&shape.position_offsets);
    positions.resize(vertices, Vec3::ZERO);
    MorphTarget { positions, normals: spread(&shape.normal_offsets) }
}

fn skin(deformer: &ufbx::SkinDeformer, joints: &[usize], polygons: &mut Polygons, source: &mut Source) -> Skin {
    let mut skin = Skin::default();
    polygons.influences = vec![Vec::new(); polygons.positions.len()];
    for cluster in &deformer.clusters {
        let Some(bone) = &cluster.bone_node else { continue };
        for (&vertex, &weight) in cluster.vertices.iter().zip(cluster.weights.iter()) {
            if let Some(influences) = polygons.influences.get_mut(vertex as usize) {
                influences.push(Influence { joint: skin.joints.len() as u32, weight: weight as f32 });
            }
        }
        skin.joints.push(joints[bone.element.typed_id as usize]);
        skin.inverse_binds.push(affine(&cluster.geometry_to_bone));
    }
    let dual_weight = || deformer.vertices.iter().map(|vertex| vertex.dq_weight);
    if dual_weight().sum::<f64>() > 0.5 * deformer.vertices.len() as f64 {
        skin.skinning = Skinning::Dual;
    }
    if dual_weight()
        .any(|fraction| (fraction > 0.5) != (skin.skinning == Skinning::Dual) || (0.01..0.99).contains(&fraction))
    {
        source.warn(format!(
            "a skin mixes linear and dual-quaternion skinning; {} is used throughout",
            skin.skinning.name()
        ));
    }
    skin
}
