//! What a frame holds beside meshes: lines, dots, glows and labels.

use std::f32::consts::TAU;

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};

use super::Frame;
use crate::math::Transform;

/// How a line or dot is drawn. It is not lit, fogged or tone-mapped.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pen {
    /// Linear, with alpha.
    pub color: Vec4,
    /// In pixels of an ordinary display.
    pub width: f32,
    /// Whether it shows through what is in front of it.
    pub on_top: bool,
}

impl Pen {
    /// The colours of X, Y and Z: red, green and blue, in shades that colour-blind viewers can tell apart.
    pub const AXIS_COLORS: [Vec3; 3] =
        [Vec3::new(0.9, 0.13, 0.05), Vec3::new(0.2, 0.8, 0.42), Vec3::new(0.08, 0.3, 1.0)];

    /// An opaque pen that is hidden by what is in front of it.
    pub const fn new(color: Vec3, width: f32) -> Self {
        Self { color: Vec4::new(color.x, color.y, color.z, 1.0), width, on_top: false }
    }

    /// The same pen, showing through everything.
    pub const fn on_top(self) -> Self {
        Self { on_top: true, ..self }
    }

    /// The same pen with another alpha.
    pub fn faded(self, alpha: f32) -> Self {
        Self { color: self.color.with_w(alpha), ..self }
    }
}

/// Text at a point of the world. The renderer has no fonts: whoever shows the frame draws these.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Label {
    /// The text is centred just above it.
    pub position: Vec3,
    /// One line.
    pub text: String,
    /// Linear.
    pub color: Vec3,
}

/// A line with round ends, or a glow, as `shaders/marks.wgsl` reads it.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(super) struct Mark {
    /// The width or radius is in `w`.
    from: Vec4,
    to: Vec4,
    color: Vec4,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Marks {
    pub glows: Vec<Mark>,
    pub lines: Vec<Mark>,
    pub lines_on_top: Vec<Mark>,
    labels: Vec<Label>,
}

impl Marks {
    pub fn clear(&mut self) {
        self.glows.clear();
        self.lines.clear();
        self.lines_on_top.clear();
        self.labels.clear();
    }
}

impl Frame {
    /// A straight line.
    pub fn line(&mut self, from: Vec3, to: Vec3, pen: Pen) {
        let lines = if pen.on_top { &mut self.marks.lines_on_top } else { &mut self.marks.lines };
        lines.push(Mark { from: from.extend(pen.width), to: to.extend(0.0), color: pen.color });
    }

    /// A round dot, as wide as the pen.
    pub fn dot(&mut self, position: Vec3, pen: Pen) {
        self.line(position, position, pen);
    }

    /// Lines from each point to the next.
    pub fn polyline(&mut self, points: impl IntoIterator<Item = Vec3>, pen: Pen) {
        points.into_iter().reduce(|from, to| {
            self.line(from, to, pen);
            to
        });
    }

    /// A circle in the plane at right angles to `normal`.
    pub fn circle(&mut self, center: Vec3, normal: Vec3, radius: f32, pen: Pen) {
        let (u, v) = normal.normalize_or(Vec3::Y).any_orthonormal_pair();
        let angles = (0..=64).map(|step| TAU * step as f32 / 64.0);
        self.polyline(angles.map(|angle| center + (u * angle.cos() + v * angle.sin()) * radius), pen);
    }

    /// A line with a head at `to`.
    pub fn arrow(&mut self, from: Vec3, to: Vec3, pen: Pen) {
        self.line(from, to, pen);
        let size = (from.distance(to) * 0.25).min(self.camera.position.distance(to) * 0.015);
        let back = (from - to).normalize_or_zero() * size;
        let side = back.cross(self.camera.position - to).normalize_or_zero() * size * 0.45;
        self.polyline([to + back + side, to, to + back - side], pen);
    }

    /// A transform's X, Y and Z in [`Pen::AXIS_COLORS`], with the width, alpha and depth test of `pen`.
    pub fn axes(&mut self, transform: Transform, length: f32, pen: Pen) {
        for (axis, color) in Vec3::AXES.into_iter().zip(Pen::AXIS_COLORS) {
            let tip = transform.translation + transform.rotation * axis * length;
            self.line(transform.translation, tip, Pen { color: color.extend(pen.color.w), ..pen });
        }
    }

    /// The halo of a lamp: a soft ball of light, `radius` in world units.
    pub fn glow(&mut self, position: Vec3, radius: f32, color: Vec3) {
        self.marks.glows.push(Mark { from: position.extend(radius), to: Vec4::ZERO, color: color.extend(1.0) });
    }

    /// Adds a [`Label`].
    pub fn label(&mut self, position: Vec3, text: impl Into<String>, color: Vec3) {
        self.marks.labels.push(Label { position, text: text.into(), color });
    }

    /// The labels so far.
    pub fn labels(&self) -> &[Label] {
        &self.marks.labels
    }
}
