//! The studio: a ruled floor that fades into the backdrop, at whatever scale its subject has.

use std::sync::{Arc, LazyLock};

use glam::{Affine3A, Quat, Vec2, Vec3};

use crate::math::Bounds;
use crate::model::{Material, Mesh, shapes};
use crate::render::{Environment, Frame, Look, Style};

/// Cells along a side: far more than the fog lets through.
const CELLS: f32 = 1000.0;

static MESH: LazyLock<Arc<Mesh>> = LazyLock::new(|| Arc::new(shapes::plane(Vec2::splat(CELLS))));
static MATERIAL: LazyLock<Arc<Material>> =
    LazyLock::new(|| Arc::new(Material::plain(Vec3::new(0.055, 0.066, 0.095), 1.0)));

/// Sets the studio's light for a subject within `bounds`, and draws the floor at `height`.
pub fn draw(frame: &mut Frame, bounds: Bounds, height: f32) {
    let radius = Some(bounds.radius()).filter(|radius| radius.is_normal()).unwrap_or(1.0);
    let cell = 10_f32.powf((radius * 0.7).log10().floor());
    let cell = if radius / cell > 7.0 { cell * 5.0 } else { cell };
    let reach = radius.max(frame.camera.position.distance(bounds.center()) / 3.0);
    let shadow_bounds = Bounds { min: bounds.min.with_y(height.min(bounds.min.y)), ..bounds };
    frame.environment = Environment { fog_density: 0.055 / reach, shadow_bounds, ..Environment::default() };
    let center = (bounds.center() / (5.0 * cell)).round() * 5.0 * cell;
    let placement = Affine3A::from_scale_rotation_translation(Vec3::splat(cell), Quat::IDENTITY, center.with_y(height));
    frame.draw(&MESH, &MATERIAL, placement, Look::styled(Style::Grid));
}
