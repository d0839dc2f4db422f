//! The one in-memory model that every reader fills: meshes, materials, nodes, skins and clips. Also basic shapes.

pub(crate) mod annex;
mod bones;
mod data;
#[cfg(feature = "app")]
pub(crate) mod detail;
mod fixtures;
mod material;
#[cfg(feature = "app")]
pub(crate) mod merge;
mod mesh;
mod posed;
mod rigging;
pub mod shapes;
mod skin;
#[cfg(feature = "render")]
pub(crate) mod tangents;
mod texture;

pub use data::{Model, ModelData, ModelError, Morph, Part};
pub use fixtures::{Lens, LightShape, ModelCamera, ModelLight};
pub use material::{AlphaMode, Clearcoat, Material, Specular, Transmission};
pub use mesh::{Attribute, Mesh, MorphTarget, Topology};
pub use posed::PosedModel;
pub use skin::{Influence, Influences, ScaledDualQuat, Skin, Skinning};
pub use texture::{Codec, Texture, TextureMap, Wrap, linear_from_srgb, srgb_from_linear};
