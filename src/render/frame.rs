//! Everything to draw in one picture, as plain data.

use std::collections::HashMap;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Vec2, Vec3, Vec4};

use super::marks::Marks;
use super::{Camera, Environment};
use crate::math::{Bounds, matrix_rows};
use crate::model::{AlphaMode, Material, Mesh, Part, PosedModel, ScaledDualQuat, Skinning};

/// How a mesh is shaded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Style {
    /// By its material.
    #[default]
    Material,
    /// Only its nearest surface, see-through by the tint's alpha and denser at its outline. Casts no shadow.
    Ghost,
    /// A heat map of one node's skin weights.
    Weights,
    /// A matt floor ruled every unit of its texture coordinates, and more strongly every fifth.
    Grid,
    /// A tower's wall with windows. Texture coordinates are in metres, and vertex alpha picks the pattern.
    Facade,
    /// City ground with a lit street along every whole texture coordinate.
    Streets,
}

/// What can differ between two draws of one model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Look {
    /// The shading.
    pub style: Style,
    /// Multiplies the base colour and alpha.
    pub tint: Vec4,
    /// The node that [`Style::Weights`] shows.
    pub weights_of: usize,
}

impl Look {
    /// A style, untinted.
    pub fn styled(style: Style) -> Self {
        Self { style, tint: Vec4::ONE, weights_of: 0 }
    }

    /// The material in another colour.
    pub fn tinted(color: Vec3) -> Self {
        Self { tint: color.extend(1.0), ..Self::default() }
    }

    /// [`Style::Ghost`] in a colour.
    pub fn ghost(color: Vec3, alpha: f32) -> Self {
        Self { tint: color.extend(alpha), ..Self::styled(Style::Ghost) }
    }
}

impl Default for Look {
    fn default() -> Self {
        Self::styled(Style::Material)
    }
}

/// One placement of a mesh, as the vertex shader reads it.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Instance {
    pub rows: [Vec4; 3],
    pub tint: Vec4,
    /// Where in [`Frame::deformations`] its active morphs start; its palette follows them.
    pub first_deformation: u32,
    pub morph_count: u32,
    /// The palette entry that the heat map shows.
    pub heat_joint: u32,
    pub padding: u32,
}

impl Instance {
    pub fn new(placement: Affine3A, tint: Vec4) -> Self {
        Self { rows: matrix_rows(placement).map(Vec4::from), tint, ..Self::zeroed() }
    }

    pub fn position(&self) -> Vec3 {
        Vec3::from(self.rows.map(|row| row.w))
    }
}

/// What the instances of one draw call share, beside mesh and material.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct BatchKey {
    pub style: Style,
    pub skinning: Option<Skinning>,
    pub mirrored: bool,
    /// Left out of the shadow map.
    pub shadowless: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Batch {
    pub mesh: Arc<Mesh>,
    pub material: Arc<Material>,
    pub key: BatchKey,
    pub instances: Vec<Instance>,
}

impl Batch {
    pub fn casts_shadow(&self) -> bool {
        let is_ground = matches!(self.key.style, Style::Grid | Style::Streets);
        !(is_ground || self.is_blended() || self.material.unlit || self.key.shadowless)
    }

    pub fn is_blended(&self) -> bool {
        self.key.style == Style::Ghost || self.is_glass()
    }

    /// See-through by its own material.
    pub fn is_glass(&self) -> bool {
        self.material.alpha == AlphaMode::Blend && self.key.style == Style::Material
    }
}

/// One picture's camera, lights, instances, bone palettes and lines.
///
/// Meshes and materials are told apart by their `Arc`: each is uploaded once, and all its draws become one instanced
/// call. Keep a frame and [`clear`](Self::clear) it, to reuse its memory.
#[derive(Clone, Debug, Default)]
pub struct Frame {
    /// The point of view.
    pub camera: Camera,
    /// Light and air.
    pub environment: Environment,
    /// Seconds, for surfaces that move by themselves.
    pub time: f32,
    /// Of the picture that it is for, in pixels or points. Scenes lay out and cull by it; the renderer ignores it.
    pub size: Vec2,
    /// Whether it is for low quality. Scenes then pick lighter meshes; the renderer ignores it.
    pub frugal: bool,
    /// The level rectangle that is drawn in [`Style::Grid`], if that is all there is in that style.
    pub(crate) floor: Option<Bounds>,
    pub(crate) batches: Vec<Batch>,
    /// Morph weights and palettes, laid out as `shaders/skinning.wgsl` describes.
    pub(crate) deformations: Vec<Vec4>,
    pub(super) marks: Marks,
    batch_indices: HashMap<(usize, usize, BatchKey), usize>,
}

impl Frame {
    /// Removes all that was drawn.
    pub fn clear(&mut self) {
        // Batches that were used keep their memory; the rest go, so that their meshes can be freed.
        self.batches.retain(|batch| !batch.instances.is_empty());
        self.batch_indices.clear();
        for (index, batch) in self.batches.iter_mut().enumerate() {
            batch.instances.clear();
            self.batch_indices.insert(identity(&batch.mesh, &batch.material, batch.key), index);
        }
        self.floor = None;
        self.deformations.clear();
        self.marks.clear();
    }

    /// Draws a mesh without its skin or morphs.
    pub fn draw(&mut self, mesh: &Arc<Mesh>, material: &Arc<Material>, placement: Affine3A, look: Look) {
        let key =
            BatchKey { style: look.style, mirrored: placement.matrix3.determinant() < 0.0, ..BatchKey::default() };
        self.instances(mesh, material, key).push(Instance::new(placement, look.tint));
    }

    /// Draws every visible part of a model. Morphs and skins are applied by the vertex shader.
    pub fn draw_model(&mut self, posed: &PosedModel, placement: Affine3A, look: Look) {
        let mut previous: Option<(&Part, Instance)> = None;
        for part in posed.visible_parts() {
            // The parts of one skinned mesh share their palette.
            let shared = previous
                .filter(|(last, _)| part.skin.is_some() && (last.skin, last.morphs()) == (part.skin, part.morphs()));
            let instance = match shared {
                Some((last, instance)) if part.morphs().is_empty() || Arc::ptr_eq(&last.mesh, &part.mesh) => instance,
                _ => self.deformed_instance(posed, part, placement, look),
            };
            let mirrored = posed.is_mirrored(part) != (placement.matrix3.determinant() < 0.0);
            let key = BatchKey { style: look.style, skinning: posed.skinning(part), mirrored, shadowless: false };
            self.instances(&part.mesh, &part.material, key).push(instance);
            previous = Some((part, instance));
        }
    }

    pub(super) fn deformed_instance(
        &mut self,
        posed: &PosedModel,
        part: &Part,
        placement: Affine3A,
        look: Look,
    ) -> Instance {
        let first_deformation = self.deformations.len() as u32;
        let active = posed.morph_weights(part).iter().enumerate().filter(|(_, weight)| **weight != 0.0);
        let targets = part.mesh.morph_targets.len() as f32;
        self.deformations.extend(active.map(|(target, &weight)| Vec4::new(weight, target as f32, targets, 0.0)));
        let morph_count = self.deformations.len() as u32 - first_deformation;

        let palette = posed.palette(part);
        let (placement, heat_joint) = match part.skin {
            Some(skin) => {
                (placement, posed.model().skins[skin].joints.iter().position(|&joint| joint == look.weights_of))
            }
            None => (placement * palette[0], (part.node == look.weights_of).then_some(0)),
        };
        match posed.skinning(part) {
            None => {}
            Some(Skinning::Linear) => {
                self.deformations.extend(palette.into_iter().flat_map(matrix_rows).map(Vec4::from))
            }
            Some(Skinning::Dual) => {
                let entries = palette.into_iter().map(ScaledDualQuat::from);
                self.deformations
                    .extend(entries.flat_map(|e| [e.rigid.real.into(), e.rigid.dual.into(), e.scale.extend(0.0)]));
            }
        }
        let heat_joint = heat_joint.map_or(u32::MAX, |joint| joint as u32);
        Instance { first_deformation, morph_count, heat_joint, ..Instance::new(placement, look.tint) }
    }

    /// The instances of one draw call, to add to.
    pub(crate) fn instances(
        &mut self,
        mesh: &Arc<Mesh>,
        material: &Arc<Material>,
        key: BatchKey,
    ) -> &mut Vec<Instance> {
        let index = *self.batch_indices.entry(identity(mesh, material, key)).or_insert_with(|| {
            self.batches.push(Batch { mesh: mesh.clone(), material: material.clone(), key, instances: Vec::new() });
            self.batches.len() - 1
        });
        &mut self.batches[index].instances
    }
}

fn identity(mesh: &Arc<Mesh>, material: &Arc<Material>, key: BatchKey) -> (usize, usize, BatchKey) {
    (Arc::as_ptr(mesh).addr(), Arc::as_ptr(material).addr(), key)
}
