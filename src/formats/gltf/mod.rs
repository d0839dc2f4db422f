//! glTF 2.0 and GLB.
//!
//! The `gltf` crate parses the container and the JSON. Its indices are followed here, with checks, because the
//! crate's own accessors panic on a damaged file.

mod accessor;
mod animation;
mod draco;
mod material;
mod mesh;
mod write;

use std::collections::HashMap;

use accessor::File;
use glam::{Affine3A, Mat4, Quat, Vec3};
use gltf::json;
use serde_json::Value;
pub use write::{CameraNode, Glb, encode_glb, encode_glb_with_camera};

use super::common::source::Source;
use super::common::{Fault, hierarchy, limits, text};
use crate::anim::{Joint, Skeleton};
use crate::math::Transform;
use crate::model::{ModelData, Morph, Part, Skin};

/// What a file may require. The last few only refine the look, which the core material approximates.
const EXTENSIONS: &[&str] = &[
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

pub(super) fn read(bytes: &[u8], source: &mut Source, scene: Option<usize>) -> Result<ModelData, Fault> {
    let file = open(bytes, source)?;
    let root = &file.root;
    let sorted = hierarchy::parents_first(nodes(root)?)?;
    let joint_of = |node: json::Index<json::Node>| get(&sorted.new_indices, node.value(), "node").copied();
    let mut data = ModelData { skeleton: Skeleton::new(sorted.joints.clone())?, ..ModelData::default() };
    data.scenes = root.scenes.iter().enumerate().map(|(index, scene)| name(&scene.name, "scene", index)).collect();

    for skin in &root.skins {
        let joints = skin.joints.iter().copied().map(joint_of).collect::<Result<Vec<_>, _>>()?;
        let inverse_binds = match skin.inverse_bind_matrices {
            Some(accessor) => {
                let matrices = file.floats::<16>(accessor, source)?.into_iter().take(joints.len());
                matrices.map(|matrix| Affine3A::from_mat4(Mat4::from_cols_array(&matrix))).collect()
            }
            None => vec![Affine3A::IDENTITY; joints.len()],
        };
        data.skins.push(Skin { joints, inverse_binds, ..Skin::default() });
    }

    let mut shown = vec![root.scenes.is_empty(); root.nodes.len()];
    if !root.scenes.is_empty() || scene.is_some() {
        for &node in &get(&root.scenes, scene.or(root.scene.map(|scene| scene.value())).unwrap_or(0), "scene")?.nodes {
            shown[joint_of(node)?] = true;
        }
    }
    for (index, joint) in sorted.joints.iter().enumerate() {
        shown[index] |= joint.parent.is_some_and(|parent| shown[parent]);
    }

    let mut meshes = mesh::Meshes::default();
    let mut morphs_of_node = HashMap::new();
    for (index, (node, &joint)) in root.nodes.iter().zip(&sorted.new_indices).enumerate() {
        let Some(mesh) = node.mesh.filter(|_| shown[joint]) else { continue };
        let primitives =
            meshes.get(&file, mesh.value(), source).map_err(|fault| fault.within(format!("mesh {mesh}")))?;
        let first_morph = data.morphs.len();
        let target_count = primitives.iter().map(|primitive| primitive.mesh.morph_targets.len()).max().unwrap_or(0);
        let weights = node.weights.as_ref().or(root.meshes[mesh.value()].weights.as_ref());
        source.spend(16 * target_count)?;
        data.morphs.extend((0..target_count).map(|target| Morph {
            name: match file.json["meshes"][mesh.value()]["extras"]["targetNames"][target].as_str() {
                Some(name) => name.to_owned(),
                None => format!("{} {target}", sorted.joints[joint].name),
            },
            rest_weight: weights.and_then(|weights| weights.get(target).copied()).unwrap_or(0.0),
        }));
        morphs_of_node.insert(index, first_morph..data.morphs.len());
        for primitive in primitives {
            let part = Part::new(joint, primitive.mesh.clone(), primitive.material.clone());
            data.parts.push(Part { skin: node.skin.map(|skin| skin.value()), first_morph, ..part });
        }
        limits::check(data.parts.len(), limits::PARTS, "meshes")?;
    }
    for (index, animation) in root.animations.iter().enumerate() {
        let name = name(&animation.name, "clip", index);
        let clip = animation::read(&file, animation, &name, &sorted.new_indices, &morphs_of_node, source);
        data.clips.push(clip.map_err(|fault| fault.within(format!("animation \"{name}\"")))?);
    }
    Ok(data)
}

fn open(bytes: &[u8], source: &mut Source) -> Result<File, Fault> {
    let mut glb = None;
    if bytes.starts_with(b"glTF") {
        // The crate subtracts the header's size from the stated length unchecked.
        let stated = bytes.get(8..).and_then(<[u8]>::first_chunk).map_or(0, |length| u32::from_le_bytes(*length));
        if stated < 20 || stated as usize > bytes.len() {
            return Err(
                format!("the GLB is cut off: it has {} bytes, and its header says {stated}", bytes.len()).into()
            );
        }
        glb = Some(gltf::Glb::from_slice(bytes).map_err(|error| format!("not valid GLB: {error}"))?);
    }
    let text = text::decode(glb.as_ref().map_or(bytes, |glb| &glb.json));
    check_size(&text)?;
    let mut json: Value = serde_json::from_str(&text).map_err(|error| format!("not valid glTF JSON: {error}"))?;
    if !json["asset"]["version"].as_str().is_some_and(|version| version.starts_with("2.")) {
        return Err("not glTF 2: its asset.version is missing or of another version".into());
    }
    let required = json["extensionsRequired"].as_array().into_iter().flatten().filter_map(Value::as_str);
    let lacking: Vec<String> = required.filter(|name| !EXTENSIONS.contains(name)).map(text::excerpt).collect();
    if !lacking.is_empty() {
        return Err(format!("it requires {}, which Quaternia lacks; export it without", lacking.join(" and ")).into());
    }
    if json["extensionsUsed"].as_array().is_some_and(|used| used.contains(&"EXT_mesh_gpu_instancing".into())) {
        source.warn("EXT_mesh_gpu_instancing is not supported; each mesh is shown once");
    }
    limits::check(json["nodes"].as_array().map_or(0, Vec::len), limits::JOINTS, "nodes")?;
    fill_optional_fields(&mut json, source);
    let root = serde_path_to_error::deserialize(&json).map_err(|error| format!("not valid glTF: {error}"))?;
    File::new(root, json, glb.and_then(|glb| glb.bin), source)
}

/// Parsed JSON can take hundreds of times the room of its text, so its values are counted first.
fn check_size(json: &str) -> Result<(), Fault> {
    let (mut bytes, mut is_quoted, mut objects, mut values) = (json.bytes(), false, 0, 0);
    while let Some(byte) = bytes.next() {
        match (is_quoted, byte) {
            (_, b'"') => is_quoted = !is_quoted,
            (true, b'\\') => _ = bytes.next(),
            (false, b'{') => objects += 1,
            (false, b',' | b'[') => values += 1,
            _ => {}
        }
    }
    limits::check(objects, limits::JSON_OBJECTS, "JSON objects")?;
    limits::check(objects + values, limits::JSON_VALUES, "JSON values")
}

/// The crate insists on two things that the format lets a file leave out.
fn fill_optional_fields(json: &mut Value, source: &mut Source) {
    fn items<'a>(json: &'a mut Value, list: &str) -> impl Iterator<Item = &'a mut Value> {
        json.get_mut(list).and_then(Value::as_array_mut).into_iter().flatten()
    }
    for scene in items(json, "scenes").filter_map(Value::as_object_mut) {
        scene.entry("nodes").or_insert(Value::Array(Vec::new()));
    }
    for channels in items(json, "animations").filter_map(|animation| animation.get_mut("channels")?.as_array_mut()) {
        let count = channels.len();
        channels.retain(|channel| !channel["target"]["node"].is_null());
        if channels.len() < count {
            source.warn("animation channels that target no node are left out");
        }
    }
}

fn nodes(root: &json::Root) -> Result<Vec<Joint>, Fault> {
    let joint = |(index, node): (usize, &json::Node)| {
        let rest = match node.matrix {
            Some(matrix) => Transform::from_affine(Affine3A::from_mat4(Mat4::from_cols_array(&matrix))),
            None => Transform {
                translation: node.translation.map_or(Vec3::ZERO, Vec3::from),
                rotation: node.rotation.map_or(Quat::IDENTITY, |rotation| Quat::from_array(rotation.0)),
                scale: node.scale.map_or(Vec3::ONE, Vec3::from),
            },
        };
        Joint::new(name(&node.name, "node", index), None, rest)
    };
    let mut joints: Vec<Joint> = root.nodes.iter().enumerate().map(joint).collect();
    for (parent, node) in root.nodes.iter().enumerate() {
        for child in node.children.iter().flatten() {
            get(&joints, child.value(), "node")?;
            if joints[child.value()].parent.replace(parent).is_some() {
                return Err(format!("node {child} has two parents, or is part of a cycle").into());
            }
        }
    }
    Ok(joints)
}

fn name(name: &Option<String>, kind: &str, index: usize) -> String {
    name.clone().filter(|name| !name.is_empty()).unwrap_or_else(|| format!("{kind}{index}"))
}

fn get<'a, T>(items: &'a [T], index: usize, what: &str) -> Result<&'a T, Fault> {
    items.get(index).ok_or_else(|| format!("{what} {index} is out of range: there are {}", items.len()).into())
}

fn valid<T: Copy>(checked: &json::validation::Checked<T>, what: &str) -> Result<T, Fault> {
    match checked {
        json::validation::Checked::Valid(value) => Ok(*value),
        json::validation::Checked::Invalid => Err(format!("unknown {what}").into()),
    }
}
