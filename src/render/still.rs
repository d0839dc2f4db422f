//! Keeps the colour and depth of the scenery from frame to frame, while neither it nor the camera changes.
//!
//! A frame then starts from that copy, and draws only what moves, and the scenery where a moving shadow falls on it. No
//! shader knows of this, and the picture is the same.

use std::sync::Arc;

use bytemuck::{bytes_of, cast_slice};
use wgpu::TextureUsages;

use super::globals::Globals;
use super::targets::{self, SceneTargets};
use super::{BatchKey, Frame, Gpu, Panorama};
use crate::model::{Material, Mesh};

/// Compared by address, which holding on to it keeps from being reused.
struct Same<T>(Arc<T>);

impl<T> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// All that the picture of the scenery depends on.
#[derive(PartialEq)]
pub(super) struct Likeness {
    numbers: Vec<u8>,
    batches: Vec<(Same<Mesh>, Same<Material>, BatchKey)>,
    panorama: Option<(Same<Panorama>, bool)>,
    background: Option<glam::Vec4>,
}

impl Likeness {
    /// `None` for a frame with no scenery.
    pub fn of(frame: &Frame, mut globals: Globals) -> Option<Self> {
        // Only contact shadows and things that move use these.
        (globals.time, globals.contact) = Default::default();
        let still = || frame.batches.iter().filter(|batch| batch.key.is_still && !batch.instances.is_empty());
        still().next()?;
        Some(Self {
            numbers: [bytes_of(&globals)]
                .into_iter()
                .chain(still().map(|batch| cast_slice(&batch.instances)))
                .flatten()
                .copied()
                .collect(),
            batches: still().map(|batch| (Same(batch.mesh.clone()), Same(batch.material.clone()), batch.key)).collect(),
            panorama: frame.image_light.as_ref().map(|light| (Same(light.panorama.clone()), light.is_backdrop)),
            background: frame.background,
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Plan {
    /// The view has just changed, and may go on changing, so a copy would be wasted.
    DrawAll,
    Keep,
    Reuse,
}

#[derive(Default)]
pub(super) struct Still {
    last: Option<Likeness>,
    is_kept: bool,
    /// Colour and depth.
    copies: Option<[wgpu::Texture; 2]>,
}

impl Still {
    pub fn plan(&mut self, likeness: Option<Likeness>) -> Plan {
        if likeness.is_none() || likeness != self.last {
            (self.last, self.is_kept) = (likeness, false);
            return Plan::DrawAll;
        }
        if self.is_kept { Plan::Reuse } else { Plan::Keep }
    }

    pub fn keep(&mut self, gpu: &Gpu, encoder: &mut wgpu::CommandEncoder, scene: &SceneTargets) {
        let usage = TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
        let like = |own: &wgpu::Texture| targets::texture(gpu, scene.size, own.format(), 1, usage);
        let copies = self.copies.get_or_insert_with(|| scene.textures().map(like));
        scene.textures().into_iter().zip(copies).for_each(|(own, copy)| targets::copy(encoder, own, copy));
        self.is_kept = true;
    }

    pub fn restore(&self, encoder: &mut wgpu::CommandEncoder, scene: &SceneTargets) {
        self.copies.iter().flatten().zip(scene.textures()).for_each(|(copy, own)| targets::copy(encoder, copy, own));
    }
}
