//! Lighter copies of meshes, for things that are small on screen or drawn by the CPU.

use std::sync::Arc;

use anyhow::Result;
use glam::{Vec3, Vec4};
use meshopt::SimplifyOptions;

use super::{Material, Mesh, Model, Part, Topology, linear_from_srgb};

/// How much red, green, blue and alpha count beside the shape.
const COLOR_WEIGHTS: [f32; 4] = [0.02, 0.02, 0.02, 0.0];
/// A share of the mesh's size.
const MAX_ERROR: f32 = 0.1;
const COLLAPSE: SimplifyOptions = SimplifyOptions::Permissive.union(SimplifyOptions::Prune);

/// About `triangles` of a mesh's triangles, with only the vertices that they use. Morph targets are dropped.
pub fn simplified(mesh: &Mesh, triangles: usize) -> Mesh {
    if mesh.topology != Topology::Triangles || triangles >= mesh.triangle_count() {
        return mesh.subset(&mesh.indices);
    }
    let is_enough = |count: usize| (1..=triangles * 4 / 3).contains(&count);
    // Each way looks better than the next, but gives up sooner: where pieces would vanish.
    let refitted = refitted(mesh, triangles);
    if is_enough(refitted.triangle_count()) {
        return refitted;
    }
    let positions: Vec<[f32; 3]> = mesh.positions.iter().map(Vec3::to_array).collect();
    let mut kept = meshopt::simplify_decoder(&mesh.indices, &positions, 3 * triangles, MAX_ERROR, COLLAPSE, None);
    if !is_enough(kept.len() / 3) {
        kept = meshopt::simplify_sloppy_decoder(&mesh.indices, &positions, 3 * triangles, 1.0, None);
    }
    mesh.subset(&meshopt::optimize_vertex_cache(if kept.is_empty() { &mesh.indices } else { &kept }, positions.len()))
}

/// The vertices that remain are moved and recoloured to stand for those that went. Left in place, they would make
/// limbs thin and smear small patches of colour.
fn refitted(mesh: &Mesh, triangles: usize) -> Mesh {
    let mut indices = mesh.indices.clone();
    let mut positions: Vec<[f32; 3]> = mesh.positions.iter().map(Vec3::to_array).collect();
    let mut colors: Vec<f32> = mesh.colors.iter().flat_map(Vec4::to_array).collect();
    let weights = if colors.is_empty() { &[][..] } else { &COLOR_WEIGHTS };
    let options = COLLAPSE | SimplifyOptions::RegularizeLight;
    let stride = size_of_val(weights);
    let kept = meshopt::simplify_with_update(
        &mut indices,
        &mut positions,
        &mut colors,
        weights,
        stride,
        None,
        3 * triangles,
        MAX_ERROR,
        options,
        None,
    );
    let moved = Mesh {
        positions: positions.into_iter().map(Vec3::from).collect(),
        colors: colors.chunks(4).map(|color| Vec4::from_slice(color).max(Vec4::ZERO)).collect(),
        ..mesh.clone()
    };
    moved.subset(&meshopt::optimize_vertex_cache(&indices[..kept], mesh.positions.len()))
}

/// A copy of a model in which each part keeps a share of its triangles.
pub fn simplified_model(model: &Model, share: f32) -> Result<Model> {
    let mut data = model.clone().into_data();
    for part in
        data.parts.iter_mut().filter(|part| part.mesh.triangle_count() > 40 && part.mesh.morph_targets.is_empty())
    {
        part.mesh = Arc::new(simplified(&part.mesh, (part.mesh.triangle_count() as f32 * share).max(24.0) as usize));
    }
    Ok(Model::new(data)?)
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
