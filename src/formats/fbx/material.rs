//! FBX materials, by ufbx's mapping of each program's own to common ones.

use glam::Vec3;

use crate::formats::common::source::Source;
use crate::formats::common::textures::{implied_alpha, is_normal_map};
use crate::model::{Material, TextureMap, Wrap};

pub(super) fn convert(material: &ufbx::Material, source: &mut Source) -> Material {
    let (pbr, classic) = (&material.pbr, &material.fbx);
    let color = |map: &ufbx::MaterialMap| {
        let value = map.value_vec4;
        map.has_value.then(|| Vec3::new(value.x as f32, value.y as f32, value.z as f32).max(Vec3::ZERO))
    };
    let factor = |map: &ufbx::MaterialMap| color(map).map(|value| value.x);
    let base_color_map = texture(&pbr.base_color, source);
    let emissive_map = texture(&pbr.emission_color, source);

    let base = if base_color_map.is_some() { Vec3::ONE } else { color(&pbr.base_color).unwrap_or(Vec3::splat(0.6)) };
    let emissive = if emissive_map.is_some() { Vec3::ONE } else { color(&pbr.emission_color).unwrap_or_default() };
    let transparency = factor(&classic.transparency_factor).unwrap_or(0.0)
        * color(&classic.transparency_color).map_or(0.0, |color| color.element_sum() / 3.0);
    // Some exporters write full transparency for opaque materials.
    let opacity = Some(factor(&pbr.opacity).unwrap_or(1.0 - transparency)).filter(|&opacity| opacity > 0.01);
    let opacity = opacity.map_or(1.0, |opacity| opacity.min(1.0));
    // Blender writes its metallic value as the reflection factor, and old versions of it a meaningless 1.
    let metallic = factor(&pbr.metalness).filter(|_| material.shader_type != ufbx::ShaderType::BlenderPhong);
    Material {
        name: material.element.name.to_string(),
        base_color: base.min(Vec3::ONE).extend(opacity),
        emissive: emissive * factor(&pbr.emission_factor).unwrap_or(1.0),
        metallic: metallic.unwrap_or(0.0).min(1.0),
        roughness: factor(&pbr.roughness).unwrap_or(0.6).clamp(0.25, 1.0),
        normal_map: texture(&pbr.normal_map, source).filter(is_normal_map),
        alpha: implied_alpha(opacity, base_color_map.as_ref()),
        base_color_map,
        emissive_map,
        double_sided: true,
        ..Material::default()
    }
}

fn texture(map: &ufbx::MaterialMap, source: &mut Source) -> Option<TextureMap> {
    let texture = map.texture.as_ref()?.file_textures.first()?;
    let names = [&texture.relative_filename, &texture.absolute_filename, &texture.filename];
    let name = names.into_iter().find(|name| !name.is_empty());
    let map = if texture.content.is_empty() {
        source.texture(name?)?
    } else {
        source.texture_from(name.unwrap_or(&texture.element.name), |_| Ok(texture.content.to_vec()))?
    };
    let wrap = [texture.wrap_u, texture.wrap_v]
        .map(|mode| if mode == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat });
    Some(TextureMap { wrap, ..map })
}
