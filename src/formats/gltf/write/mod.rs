//! Writes a model as one GLB.

mod animation;
mod document;
mod material;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use document::{Document, VERTICES};
use glam::{Mat4, Vec3, Vec4};
use serde_json::{Value, json};

use crate::math::Transform;
use crate::model::{Influences, Mesh, Model, Part, Skin, Skinning, Topology};

/// An encoded GLB.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Glb {
    /// The file.
    pub bytes: Vec<u8>,
    /// What glTF cannot hold, and was changed or left out.
    pub losses: Vec<String>,
}

/// A perspective camera to put on a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CameraNode {
    /// An index into the model's skeleton.
    pub node: usize,
    /// In radians.
    pub vertical_fov: f32,
}

/// Encodes a model with its skins, morphs, clips and textures.
pub fn encode_glb(model: &Model) -> Glb {
    encode(model, None)
}

/// [`encode_glb`] with a camera. It is left out if the model has no such node.
pub fn encode_glb_with_camera(model: &Model, camera: CameraNode) -> Glb {
    encode(model, Some(camera).filter(|camera| camera.node < model.skeleton.joints().len()))
}

fn encode(model: &Model, camera: Option<CameraNode>) -> Glb {
    let mut writer = Writer::default();
    writer.add_skeleton(model);
    if let Some(camera) = camera {
        let lens = json!({"type": "perspective", "perspective": {"yfov": camera.vertical_fov, "znear": 0.1}});
        writer.nodes[camera.node]["camera"] = writer.document.add("cameras", lens).into();
    }
    // A glTF node has one mesh, one skin and one set of morph weights.
    let mut groups: BTreeMap<_, Vec<&Part>> = BTreeMap::new();
    for part in &model.parts {
        groups.entry((part.node, part.skin, part.morphs().len(), part.first_morph)).or_default().push(part);
    }
    groups.values().for_each(|parts| writer.add_group(model, parts));
    if model.skins.iter().any(|skin| skin.skinning == Skinning::Dual) {
        writer.document.losses.push("glTF has no dual-quaternion skinning; other tools will skin it linearly".into());
    }
    if model.scenes.len() > 1 {
        writer.document.losses.push(format!("only one of the {} scenes is written", model.scenes.len()));
    }
    for clip in &model.clips {
        animation::add(&mut writer.document, model, clip, &writer.morphed_nodes);
    }
    for node in writer.nodes {
        writer.document.add("nodes", node);
    }
    writer.document.add("scenes", json!({"nodes": writer.roots}));
    writer.document.finish()
}

/// A glTF node whose weights are some of the model's morphs.
struct MorphedNode {
    node: usize,
    morphs: Range<usize>,
}

#[derive(Default)]
struct Writer {
    document: Document,
    materials: material::Materials,
    /// The skeleton's joints, at their own indices, and then helpers.
    nodes: Vec<Value>,
    roots: Vec<usize>,
    morphed_nodes: Vec<MorphedNode>,
    skins: HashMap<usize, usize>,
    primitives: HashMap<(*const Mesh, bool), Value>,
}

impl Writer {
    fn add_node(&mut self, name: &str, parent: Option<usize>) -> usize {
        let index = self.nodes.len();
        self.nodes.push(json!({"name": name}));
        match parent {
            Some(parent) => document::push(&mut self.nodes[parent]["children"], index.into()),
            None => self.roots.push(index),
        }
        index
    }

    fn add_skeleton(&mut self, model: &Model) {
        for joint in model.skeleton.joints() {
            let index = self.add_node(&joint.name, joint.parent);
            if joint.rest != Transform::IDENTITY {
                self.nodes[index]["translation"] = json!(joint.rest.translation.to_array());
                self.nodes[index]["rotation"] = json!(joint.rest.rotation.to_array().map(|part| part.clamp(-1.0, 1.0)));
                self.nodes[index]["scale"] = json!(joint.rest.scale.to_array());
            }
        }
        // The joints of a skin must have a common root.
        let root_of = |joint: usize| model.skeleton.ancestry(joint).last();
        if model.skins.iter().any(|skin| skin.joints.windows(2).any(|pair| root_of(pair[0]) != root_of(pair[1]))) {
            let roots = std::mem::take(&mut self.roots);
            let root = self.add_node("root", None);
            self.nodes[root]["children"] = json!(roots);
        }
    }

    fn add_group(&mut self, model: &Model, parts: &[&Part]) {
        let first = parts[0];
        let name = &model.skeleton.joints()[first.node].name;
        let node = if first.skin.is_some()
            && (self.nodes[first.node] != json!({"name": name}) || !self.roots.contains(&first.node))
        {
            // A skinned mesh ignores its node's transform, so glTF wants it on a root that has none.
            self.add_node(&format!("{name} skin"), None)
        } else if self.nodes[first.node].get("mesh").is_some() {
            self.add_node(&format!("{name} mesh"), Some(first.node))
        } else {
            first.node
        };
        let primitives: Vec<Value> = parts.iter().map(|part| self.primitive(part)).collect();
        let mut mesh = json!({"name": name, "primitives": primitives});
        if !first.morphs().is_empty() {
            let morphs = &model.morphs[first.morphs()];
            mesh["weights"] = morphs.iter().map(|morph| morph.rest_weight).collect();
            mesh["extras"]["targetNames"] = morphs.iter().map(|morph| morph.name.as_str()).collect();
            self.morphed_nodes.push(MorphedNode { node, morphs: first.morphs() });
        }
        self.nodes[node]["mesh"] = self.document.add("meshes", mesh).into();
        if let Some(skin) = first.skin {
            let written = self.skins.get(&skin).copied().unwrap_or_else(|| self.add_skin(&model.skins[skin]));
            self.skins.insert(skin, written);
            self.nodes[node]["skin"] = written.into();
        }
    }

    fn add_skin(&mut self, skin: &Skin) -> usize {
        let mut used = HashSet::new();
        // A node may be in a skin only once, so a repeat gets a stand-in.
        let joints: Vec<usize> = skin
            .joints
            .iter()
            .map(|&joint| if used.insert(joint) { joint } else { self.add_node("bind", Some(joint)) })
            .collect();
        let matrices = skin.inverse_binds.iter().map(|&matrix| Mat4::from(matrix).to_cols_array());
        let matrices = self.document.floats(matrices, None);
        self.document.add("skins", json!({"joints": joints, "inverseBindMatrices": matrices}))
    }

    fn primitive(&mut self, part: &Part) -> Value {
        let key = (Arc::as_ptr(&part.mesh), part.skin.is_some());
        let mut primitive =
            self.primitives.entry(key).or_insert_with(|| geometry(&mut self.document, &part.mesh, key.1)).clone();
        primitive["material"] =
            self.materials.add(&mut self.document, &part.material, !part.mesh.uvs.is_empty()).into();
        primitive
    }
}

fn geometry(document: &mut Document, mesh: &Mesh, skinned: bool) -> Value {
    let vectors =
        |document: &mut Document, values: &[Vec3]| document.floats(values.iter().map(Vec3::to_array), VERTICES);
    let mut attributes = json!({"POSITION": vectors(document, &mesh.positions)});
    if !mesh.normals.is_empty() {
        let normals: Vec<Vec3> = mesh.normals.iter().map(|normal| normal.normalize_or(Vec3::Y)).collect();
        attributes["NORMAL"] = vectors(document, &normals).into();
    }
    if !mesh.uvs.is_empty() {
        attributes["TEXCOORD_0"] = document.floats(mesh.uvs.iter().map(|uv| uv.to_array()), VERTICES).into();
    }
    if !mesh.colors.is_empty() {
        let colors = mesh.colors.iter().map(|color| color.clamp(Vec4::ZERO, Vec4::ONE).to_array());
        attributes["COLOR_0"] = document.floats(colors, VERTICES).into();
    }
    let sets: [&[Influences]; 2] = [&mesh.influences, &mesh.extra_influences];
    for (index, set) in sets.into_iter().enumerate().filter(|(_, set)| skinned && !set.is_empty()) {
        attributes[format!("JOINTS_{index}")] = document.joints(set.iter().map(|set| set.joints)).into();
        attributes[format!("WEIGHTS_{index}")] = document.floats(set.iter().map(|set| set.weights), VERTICES).into();
    }
    let mode = match mesh.topology {
        Topology::Points => 0,
        Topology::Lines => 1,
        Topology::Triangles => 4,
    };
    let mut primitive = json!({"attributes": attributes, "indices": document.indices(&mesh.indices), "mode": mode});
    for target in &mesh.morph_targets {
        let mut offsets = json!({"POSITION": vectors(document, &target.positions)});
        if !target.normals.is_empty() && !mesh.normals.is_empty() {
            offsets["NORMAL"] = vectors(document, &target.normals).into();
        }
        document::push(&mut primitive["targets"], offsets);
    }
    primitive
}
