//! A figure made ready for a crowd: one palette for all its parts, baked clips, and meshes at several levels of detail.

use std::sync::Arc;

use anyhow::Result;
use glam::{Affine3A, Mat4, Vec3};

use crate::anim::crowd::{BakedClips, PaletteEntry, Playback};
use crate::anim::{Clip, Skeleton};
use crate::model::{Influence, Material, Mesh, Part, Skin, detail};
use crate::stage::figure::Figure;

pub const LEVELS: usize = 5;
/// The triangles of each level at most. The first two keep their materials.
const TRIANGLES: [usize; LEVELS] = [12_000, 2200, 520, 130, 30];
/// Standing members pick from this many of the model's other clips.
const MOST_STANDING_CLIPS: usize = 2;

/// A clip that covers ground.
#[derive(Clone, Copy)]
pub struct Pace {
    pub clip: u32,
    pub stride: f32,
    pub speed: f32,
}

pub struct Cast {
    pub baked: BakedClips,
    pub levels: [Vec<Part>; LEVELS],
    pub clips: Vec<Clip>,
    pub standing: Vec<u32>,
    pub walk: Option<Pace>,
    pub run: Option<Pace>,
    skeleton: Skeleton,
    skin: Skin,
}

impl Cast {
    pub fn new(figure: &Figure) -> Result<Self> {
        let (model, locomotion) = (&figure.model, &figure.locomotion);
        let others =
            (0..model.clips.len()).filter(|&clip| !figure.clips.contains(&Some(clip))).map(|clip| &model.clips[clip]);
        let greeting = others.clone().find(|clip| clip.name.to_lowercase().contains("wave"));
        let mut clips: Vec<Clip> =
            locomotion.idle.iter().chain(greeting).chain(others).take(MOST_STANDING_CLIPS).cloned().collect();
        let standing = (0..clips.len() as u32).collect();
        let [walk, run] = [&locomotion.walk, &locomotion.run].map(|gait| {
            let gait = gait.as_ref()?;
            clips.push(gait.on_the_spot(&model.skeleton).ok()?);
            Some(Pace { clip: clips.len() as u32 - 1, stride: gait.stride(), speed: gait.speed() })
        });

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
        let baked = BakedClips::new(&model.skeleton, &clips, &skin.joints, &skin.inverse_binds)?;
        Ok(Self { baked, levels: levels(&parts), clips, standing, walk, run, skeleton: model.skeleton.clone(), skin })
    }

    /// The ordinary sampler, for comparison: a search and a slerp for every channel.
    pub fn sample_exactly(&self, playbacks: &[Playback], palettes: &mut [PaletteEntry]) {
        for (playback, palette) in playbacks.iter().zip(palettes.chunks_mut(self.baked.palette_len().max(1))) {
            let matrices = self.skeleton.model_matrices(&playback.pose(&self.skeleton, &self.clips));
            for (entry, matrix) in palette.iter_mut().zip(self.skin.palette(&matrices)) {
                entry.copy_from_slice(&Mat4::from(matrix).transpose().to_cols_array_2d()[..3]);
            }
        }
    }
}

fn levels(parts: &[Part]) -> [Vec<Part>; LEVELS] {
    let total: usize = parts.iter().map(|part| part.mesh.triangle_count()).sum();
    let (flat, plain) =
        (detail::flattened(parts), Arc::new(Material { double_sided: true, ..Material::plain(Vec3::ONE, 0.7) }));
    std::array::from_fn(|level| {
        let thinned = |part: &Part| {
            let share = (part.mesh.triangle_count() * TRIANGLES[level] / total.max(1)).max(80);
            Part { mesh: Arc::new(detail::simplified(&part.mesh, share)), ..part.clone() }
        };
        let mut level = if level < 2 {
            parts.iter().map(thinned).collect()
        } else {
            vec![Part::new(0, Arc::new(detail::simplified(&flat, TRIANGLES[level])), plain.clone())]
        };
        level.retain(|part| !part.mesh.indices.is_empty());
        level
    })
}
