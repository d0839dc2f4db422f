//! Picks the reader for a model file: by its content first, and by its extension only if that says nothing.

use std::path::Path;

use super::common::source::{Folder, Source};
use super::common::{Fault, limits, read_file, text};
use super::{EmbeddedFile, Error, Progress, ReadStep, book, fbx, gltf, obj, x};
use crate::model::Model;

/// Choices for [`read_model_with`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Which of a glTF file's scenes to take; `None` for its default.
    pub scene: Option<usize>,
    /// Keep a clone, to watch the reading from another thread.
    pub progress: Progress,
}

/// Reads glTF, GLB, FBX, DirectX `.x`, OBJ, `.m3d` or a `.txt` mesh, with the textures beside it.
///
/// Whatever is missing but not vital, such as a texture, is listed in the model's `warnings`.
pub fn read_model(path: impl AsRef<Path>) -> Result<Model, Error> {
    read_model_with(path, &ReadOptions::default())
}

/// [`read_model`] with options.
pub fn read_model_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Model, Error> {
    let path = path.as_ref();
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    options.progress.note_file(path);
    read_file(path, limits::FILE_BYTES)
        .and_then(|bytes| parse(path, &bytes, Folder::Disk(folder.to_owned()), options))
        .map_err(|fault| fault.in_file(path))
}

/// Reads a model from memory. It may refer to `others`, and never to the disk.
///
/// ```
/// let triangle = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
/// let model = quaternia::formats::parse_model("triangle.obj".as_ref(), triangle, &[])?;
/// assert_eq!(model.parts[0].mesh.triangle_count(), 1);
/// # Ok::<(), quaternia::formats::Error>(())
/// ```
pub fn parse_model(name: &Path, bytes: &[u8], others: &[EmbeddedFile]) -> Result<Model, Error> {
    parse(name, bytes, Folder::Embedded(others), &ReadOptions::default()).map_err(|fault| fault.in_file(name))
}

#[derive(Clone, Copy)]
enum Format {
    Gltf,
    Fbx,
    X,
    Obj,
    BookMesh,
    M3d,
}

fn parse(path: &Path, bytes: &[u8], folder: Folder, options: &ReadOptions) -> Result<Model, Fault> {
    let mut source = Source::new(path, folder, options.progress.clone());
    source.progress.reach(ReadStep::Parsing);
    let format = by_content(bytes).or_else(|| by_extension(path));
    let mut data = match format
        .ok_or("not a model in a format that Quaternia reads: glTF, GLB, FBX, DirectX .x, OBJ, .m3d or a .txt mesh")?
    {
        Format::Gltf => gltf::read(bytes, &mut source, options.scene),
        Format::Fbx => fbx::read(bytes, &mut source),
        Format::X => x::read(bytes, &mut source),
        Format::Obj => obj::read(&text::decode(bytes), &mut source),
        Format::BookMesh => book::read_mesh(&text::decode(bytes), &source),
        Format::M3d => book::read_m3d(&text::decode(bytes), &mut source),
    }?;
    limits::check(data.skeleton.joints().len(), limits::JOINTS, "nodes")?;
    if data.parts.iter().all(|part| part.mesh.indices.is_empty()) {
        if data.skeleton.joints().is_empty() {
            return Err("the file holds no meshes and no nodes".into());
        }
        source.warn("the file holds no meshes; its nodes are shown as bones");
    }
    source.progress.reach(ReadStep::Checking);
    data.warnings = source.warnings;
    Ok(Model::new(data)?)
}

/// Whether a file starts as some model format does.
#[cfg(feature = "app")]
pub(crate) fn looks_like_model(path: &Path) -> bool {
    read_file(path, limits::TEXT_BYTES).map_or(true, |bytes| by_content(&bytes).is_some())
}

fn by_content(bytes: &[u8]) -> Option<Format> {
    if bytes.starts_with(b"glTF") {
        return Some(Format::Gltf);
    }
    if bytes.starts_with(b"Kaydara FBX Binary") {
        return Some(Format::Fbx);
    }
    if bytes.starts_with(b"xof ") {
        return Some(Format::X);
    }
    let start = text::decode(&bytes[..bytes.len().min(16 << 10)]);
    let start = start.trim_start();
    let has_line = |word: &str| start.lines().any(|line| line.split_whitespace().next() == Some(word));
    let signs = [
        (start.starts_with('{'), Format::Gltf),
        (start.starts_with("xof "), Format::X),
        (start.starts_with("; FBX") || has_line("FBXHeaderExtension:"), Format::Fbx),
        (start.contains("m3d-File-Header"), Format::M3d),
        (start.starts_with("VertexCount"), Format::BookMesh),
        (has_line("v") || has_line("mtllib"), Format::Obj),
    ];
    signs.into_iter().find_map(|(seen, format)| seen.then_some(format))
}

fn by_extension(path: &Path) -> Option<Format> {
    match path.extension()?.to_str()?.to_lowercase().as_str() {
        "gltf" | "glb" => Some(Format::Gltf),
        "fbx" => Some(Format::Fbx),
        "x" => Some(Format::X),
        "obj" => Some(Format::Obj),
        "m3d" => Some(Format::M3d),
        _ => None,
    }
}
