//! Writes materials and their pictures.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Vec3, Vec4};
use image::ImageEncoder;
use image::codecs::png::PngEncoder;
use serde_json::{Value, json};

use super::document::Document;
use crate::formats::gltf::material::{CLAMP_TO_EDGE, LINEAR, MIRRORED_REPEAT, NEAREST, REPEAT};
use crate::model::{AlphaMode, Material, Texture, TextureMap, Wrap};

/// Writes each material and picture once.
#[derive(Default)]
pub(super) struct Materials {
    materials: HashMap<(*const Material, bool), usize>,
    images: HashMap<*const Texture, Option<usize>>,
}

impl Materials {
    /// A mesh with no texture coordinates may not have a textured material, so it gets one without the maps.
    pub fn add(&mut self, document: &mut Document, material: &Arc<Material>, with_maps: bool) -> usize {
        let key = (Arc::as_ptr(material), with_maps);
        if let Some(&index) = self.materials.get(&key) {
            return index;
        }
        let strength = material.emissive.max_element().max(1.0);
        let mut json = json!({
            "name": material.name,
            "doubleSided": material.double_sided,
            "emissiveFactor": (material.emissive / strength).max(Vec3::ZERO).to_array(),
            "pbrMetallicRoughness": {
                "baseColorFactor": material.base_color.max(Vec4::ZERO).min(Vec4::ONE).to_array(),
                "metallicFactor": material.metallic.clamp(0.0, 1.0),
                "roughnessFactor": material.roughness.clamp(0.0, 1.0),
            },
        });
        match material.alpha {
            AlphaMode::Opaque => {}
            AlphaMode::Mask(cutoff) => {
                (json["alphaMode"], json["alphaCutoff"]) = ("MASK".into(), cutoff.max(0.0).into())
            }
            AlphaMode::Blend => json["alphaMode"] = "BLEND".into(),
        }
        let extensions = [
            ("KHR_materials_emissive_strength", strength > 1.0, json!({"emissiveStrength": strength})),
            ("KHR_materials_unlit", material.unlit, json!({})),
        ];
        for (name, _, value) in extensions.into_iter().filter(|extension| extension.1) {
            document.use_extension(name);
            json["extensions"][name] = value;
        }
        let [base, emissive, normal, metallic] =
            material.maps().map(|map| self.texture(document, map.filter(|_| with_maps)?));
        let mut put = |path: &[&str], slot: Option<Value>| {
            if let Some(slot) = slot {
                *path.iter().fold(&mut json, |json, name| &mut json[name]) = slot;
            }
        };
        put(&["pbrMetallicRoughness", "baseColorTexture"], base.map(|index| json!({"index": index})));
        put(&["pbrMetallicRoughness", "metallicRoughnessTexture"], metallic.map(|index| json!({"index": index})));
        put(&["emissiveTexture"], emissive.map(|index| json!({"index": index})));
        put(&["normalTexture"], normal.map(|index| json!({"index": index, "scale": material.normal_scale})));
        *self.materials.entry(key).or_insert(document.add("materials", json))
    }

    fn texture(&mut self, document: &mut Document, map: &TextureMap) -> Option<usize> {
        let image = (*self.images.entry(Arc::as_ptr(&map.texture)).or_insert_with(|| image(document, &map.texture)))?;
        let [wrap_s, wrap_t] = map.wrap.map(|wrap| match wrap {
            Wrap::Repeat => REPEAT,
            Wrap::Mirror => MIRRORED_REPEAT,
            Wrap::Clamp => CLAMP_TO_EDGE,
        });
        let filter = if map.pixelated { NEAREST } else { LINEAR };
        let sampler = document.add("samplers", json!({"wrapS": wrap_s, "wrapT": wrap_t, "magFilter": filter}));
        Some(document.add("textures", json!({"source": image, "sampler": sampler})))
    }
}

fn image(document: &mut Document, texture: &Texture) -> Option<usize> {
    let mut png = Vec::new();
    if texture.jpeg().is_none() {
        let color = image::ExtendedColorType::Rgba8;
        let result = PngEncoder::new(&mut png).write_image(texture.rgba(), texture.width(), texture.height(), color);
        result.map_err(|error| document.losses.push(format!("a texture is left out: {error}"))).ok()?;
    }
    let (bytes, kind) = texture.jpeg().map_or((&png[..], "image/png"), |jpeg| (jpeg, "image/jpeg"));
    let view = document.view(bytes.iter().copied(), None);
    Some(document.add("images", json!({"bufferView": view, "mimeType": kind})))
}
