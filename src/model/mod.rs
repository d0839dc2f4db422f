//! The one in-memory model that every reader fills: meshes, materials, nodes, skins and clips. Also basic shapes.

mod data;
#[cfg(feature = "app")]
pub(crate) mod detail;
mod material;
#[cfg(feature = "app")]
pub(crate) mod merge;
mod mesh;
mod posed;
pub mod shapes;
mod skin;

pub use data::{Model, ModelData, ModelError, Morph, Part};
pub use material::{AlphaMode, Material, Texture, TextureMap, Wrap, linear_from_srgb};
pub use mesh::{Mesh, MorphTarget, Topology};
pub use posed::PosedModel;
pub use skin::{Influence, Influences, ScaledDualQuat, Skin, Skinning};
