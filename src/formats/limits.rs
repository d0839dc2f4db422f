//! The most that a file may hold. Past a limit it is refused by name, before the memory is taken.

use super::Fault;

/// Bytes in one file.
pub const FILE_BYTES: usize = 512 << 20;
/// Bytes in a track, camera path, point list or sample file.
pub const TEXT_BYTES: usize = 16 << 20;
/// Bytes that a compressed file may unpack to.
pub const DECOMPRESSED_BYTES: usize = 128 << 20;
/// Numbers that one model may decode to: vertex attributes, indices, morph targets and keys together.
pub const NUMBERS: usize = 128 << 20;
/// Vertices in one mesh.
pub const VERTICES: usize = 8_000_000;
/// Nodes and joints in one model.
pub const JOINTS: usize = 65_535;
/// Meshes placed on nodes in one model.
pub const PARTS: usize = 200_000;
/// Keys in a track or camera path, and points in a list.
pub const KEYS: usize = 100_000;
/// Levels of objects within objects in a `.x` or XML file.
pub const NESTING: usize = 256;
/// Pixels along a side of a texture.
pub const TEXTURE_SIDE: u32 = 16_384;
/// Decoded bytes of all the textures of one model.
pub const TEXTURE_BYTES: usize = 1 << 30;

pub(super) fn check(count: usize, limit: usize, what: &str) -> Result<(), Fault> {
    if count > limit { Err(format!("{count} {what} are past the limit of {limit}").into()) } else { Ok(()) }
}
