//! Materials and their textures.

use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, Vec4};
use serde_json::Value;

use super::accessor::{File, file_name, read_uri};
use super::get;
use crate::formats::common::Fault;
use crate::formats::common::source::Source;
use crate::model::{AlphaMode, Material, TextureMap, Wrap};

/// A material, and how a mesh makes the one set of texture coordinates that its maps share.
pub(super) struct Surface {
    pub material: Arc<Material>,
    pub uv_set: u64,
    pub uv_transform: Affine2,
}

pub(super) fn read(file: &File, index: Option<usize>, source: &mut Source) -> Result<Surface, Fault> {
    let Some(index) = index else {
        let material = Arc::new(Material::plain(Vec3::splat(0.8), 0.6));
        return Ok(Surface { material, uv_set: 0, uv_transform: Affine2::IDENTITY });
    };
    get(&file.root.materials, index, "material")?;
    let json = &file.json["materials"][index];
    let (core, extensions) = (&json["pbrMetallicRoughness"], &json["extensions"]);
    let glossy = &extensions["KHR_materials_pbrSpecularGlossiness"];
    let (color, color_texture, metallic, roughness) = if glossy.is_object() {
        (
            &glossy["diffuseFactor"],
            &glossy["diffuseTexture"],
            0.0,
            (1.0 - number(&glossy["glossinessFactor"], 1.0)).max(0.3),
        )
    } else {
        let [metallic, roughness] = ["metallicFactor", "roughnessFactor"].map(|name| number(&core[name], 1.0));
        (&core["baseColorFactor"], &core["baseColorTexture"], metallic, roughness)
    };

    let slots = [color_texture, &json["emissiveTexture"], &json["normalTexture"], &core["metallicRoughnessTexture"]];
    let mut mappings = slots.into_iter().filter(|slot| slot.is_object()).map(mapping);
    let (uv_set, uv_transform) = mappings.next().unwrap_or((0, Affine2::IDENTITY));
    let name = json["name"].as_str().unwrap_or_default();
    let [base_color_map, emissive_map, normal_map, metallic_roughness_map] = slots.map(|slot| {
        if slot.is_object() && mapping(slot) != (uv_set, uv_transform) {
            source.warn(format!("material \"{name}\" maps its textures in several ways; the base colour's is used"));
        }
        slot["index"].as_u64().map(|texture| read_texture(file, texture as usize, source)).transpose()
    });
    let strength = number(&extensions["KHR_materials_emissive_strength"]["emissiveStrength"], 1.0);
    let emissive_map = emissive_map?;
    let material = Material {
        name: name.to_owned(),
        base_color: Vec4::from(numbers(color, 1.0)),
        // Without the map that should mask it, the whole surface would glow.
        emissive: if matches!(emissive_map, Some(None)) {
            Vec3::ZERO
        } else {
            Vec3::from(numbers(&json["emissiveFactor"], 0.0)) * strength
        },
        metallic,
        roughness,
        base_color_map: base_color_map?.flatten(),
        emissive_map: emissive_map.flatten(),
        normal_map: normal_map?.flatten(),
        normal_scale: number(&json["normalTexture"]["scale"], 1.0),
        metallic_roughness_map: metallic_roughness_map?.flatten(),
        alpha: match json["alphaMode"].as_str() {
            Some("MASK") => AlphaMode::Mask(number(&json["alphaCutoff"], 0.5)),
            Some("BLEND") => AlphaMode::Blend,
            _ => AlphaMode::Opaque,
        },
        double_sided: json["doubleSided"] == true,
        unlit: extensions["KHR_materials_unlit"].is_object(),
    };
    Ok(Surface { material: Arc::new(material), uv_set, uv_transform })
}

fn mapping(slot: &Value) -> (u64, Affine2) {
    let transform = &slot["extensions"]["KHR_texture_transform"];
    let (scale, offset) =
        (Vec2::from(numbers(&transform["scale"], 1.0)), Vec2::from(numbers(&transform["offset"], 0.0)));
    let uv_set = transform["texCoord"].as_u64().or(slot["texCoord"].as_u64()).unwrap_or(0);
    (uv_set, Affine2::from_scale_angle_translation(scale, -number(&transform["rotation"], 0.0), offset))
}

/// `None`, with a warning, if the picture is missing or broken.
fn read_texture(file: &File, index: usize, source: &mut Source) -> Result<Option<TextureMap>, Fault> {
    get(&file.root.textures, index, "texture")?;
    let texture = &file.json["textures"][index];
    let Some(image) = texture["source"].as_u64().or(texture["extensions"]["EXT_texture_webp"]["source"].as_u64())
    else {
        source.warn(format!("texture {index} is left out: it has no picture in a known format"));
        return Ok(None);
    };
    let name = format!("image {image}");
    let image = get(&file.root.images, image as usize, "image")?;
    let map = match (&image.uri, image.buffer_view) {
        (Some(uri), _) if uri.starts_with("data:") => source.texture_from(&name, |source| read_uri(uri, source)),
        (Some(uri), _) => source.texture_from(&file_name(uri), |source| read_uri(uri, source)),
        (None, view) => source.texture_from(&name, |_| Ok(file.view(view.ok_or("it has no data")?.value())?.to_vec())),
    };
    let sampler = texture["sampler"].as_u64().map_or(&Value::Null, |sampler| &file.json["samplers"][sampler as usize]);
    let wrap = ["wrapS", "wrapT"].map(|axis| match sampler[axis].as_u64() {
        Some(CLAMP_TO_EDGE) => Wrap::Clamp,
        Some(MIRRORED_REPEAT) => Wrap::Mirror,
        _ => Wrap::Repeat,
    });
    Ok(map.map(|map| TextureMap { wrap, pixelated: sampler["magFilter"] == NEAREST, ..map }))
}

pub(super) const NEAREST: u64 = 9728;
pub(super) const LINEAR: u64 = 9729;
pub(super) const REPEAT: u64 = 10497;
pub(super) const CLAMP_TO_EDGE: u64 = 33071;
pub(super) const MIRRORED_REPEAT: u64 = 33648;

fn number(value: &Value, default: f32) -> f32 {
    value.as_f64().map(|number| number as f32).filter(|number| number.is_finite()).unwrap_or(default)
}

fn numbers<const N: usize>(value: &Value, default: f32) -> [f32; N] {
    std::array::from_fn(|index| number(&value[index], default))
}
