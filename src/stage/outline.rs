//! The shape that a subject sweeps, for the camera to frame.

use std::f32::consts::TAU;

use glam::{Quat, Vec3};

use crate::controls::CameraRig;
use crate::math::Bounds;
use crate::model::PosedModel;

/// About this many of a pose's vertices stand for it, beside the outermost of each part.
const POINTS: usize = 1500;

pub struct Outline {
    pub points: Vec<Vec3>,
    /// Towards the camera.
    pub side: Vec3,
}

impl Outline {
    pub fn rig(&self, aspect: f32) -> CameraRig {
        CameraRig::fitting(&self.points, self.side, aspect)
    }

    /// What it sweeps on a turntable.
    pub fn turned(self) -> Self {
        let middle = self.points.iter().copied().collect::<Bounds>().center();
        let turns = (0..16).map(|step| Quat::from_rotation_y(TAU * step as f32 / 16.0));
        let points = turns.flat_map(|turn| self.points.iter().map(move |&point| middle + turn * (point - middle)));
        Self { points: points.collect(), ..self }
    }
}

pub fn surface_points(posed: &PosedModel) -> Vec<Vec3> {
    let stride = posed.visible_parts().map(|part| part.mesh.indices.len()).sum::<usize>() / POINTS + 1;
    let mut points = Vec::new();
    for mesh in posed.visible_parts().map(|part| posed.deform(part)) {
        let used =
            || mesh.indices.iter().map(|&index| mesh.positions[index as usize]).filter(|point| point.is_finite());
        let Some(first) = used().next() else { continue };
        let mut outermost = [[first; 2]; 3];
        for point in used() {
            for (axis, [least, most]) in outermost.iter_mut().enumerate() {
                *least = if point[axis] < least[axis] { point } else { *least };
                *most = if point[axis] > most[axis] { point } else { *most };
            }
        }
        points.extend(used().step_by(stride).chain(outermost.into_iter().flatten()));
    }
    points
}
