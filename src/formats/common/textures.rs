//! Pictures for materials. One that is missing or broken is a warning: the model still shows.

use std::io::Cursor;
use std::sync::Arc;

use image::{ImageFormat, ImageReader, RgbaImage};

use super::source::Source;
use super::{Fault, dds, limits, text};
use crate::model::{AlphaMode, Texture, TextureMap};

impl Source<'_> {
    /// The picture in a file that the model names.
    pub fn texture(&mut self, reference: &str) -> Option<TextureMap> {
        self.texture_from(reference, |source| Ok(source.read(reference)?.into_owned()))
    }

    /// The picture whose bytes `fetch` gives, decoded once for each name.
    pub fn texture_from(
        &mut self,
        name: &str,
        fetch: impl FnOnce(&Self) -> Result<Vec<u8>, Fault>,
    ) -> Option<TextureMap> {
        if !self.textures.contains_key(name) {
            let room = limits::TEXTURE_BYTES.saturating_sub(self.texture_bytes);
            let texture = fetch(self).and_then(|bytes| decode(bytes, room));
            match &texture {
                Ok(texture) => self.texture_bytes += texture.rgba().len(),
                Err(fault) => {
                    let file = name.rsplit(['/', '\\']).next().unwrap_or(name);
                    self.warn(format!("texture \"{}\" is left out: {fault}", text::excerpt(file)));
                }
            }
            self.textures.insert(name.to_owned(), texture.ok().map(Arc::new));
        }
        self.textures[name].clone().map(TextureMap::new)
    }
}

fn decode(bytes: Vec<u8>, room: usize) -> Result<Texture, Fault> {
    // TGA is the one format with no signature.
    let format = image::guess_format(&bytes).ok().filter(ImageFormat::reading_enabled).unwrap_or(ImageFormat::Tga);
    let pixels = match dds::decode_uncompressed(&bytes, room) {
        Some(pixels) => pixels?,
        None => decode_with_image(&bytes, format, room)?,
    };
    let texture = Texture::new(pixels.width(), pixels.height(), pixels.into_raw()).ok_or("it has no pixels")?;
    Ok(if format == ImageFormat::Jpeg { texture.with_jpeg(bytes) } else { texture })
}

fn decode_with_image(bytes: &[u8], format: ImageFormat, room: usize) -> Result<RgbaImage, Fault> {
    let reader = || ImageReader::with_format(Cursor::new(bytes), format);
    let explain = |error: image::ImageError| match format {
        ImageFormat::Tga => Fault::from("not a whole PNG, JPEG, TGA, BMP, DDS, GIF or WebP picture"),
        _ => error.to_string().into(),
    };
    let (width, height) = reader().into_dimensions().map_err(explain)?;
    limits::check_texture(width, height, room)?;
    let mut reader = reader();
    let mut allowance = image::Limits::default();
    allowance.max_alloc = Some(limits::TEXTURE_BYTES as u64);
    reader.limits(allowance);
    Ok(reader.decode().map_err(explain)?.into_rgba8())
}

/// The alpha mode for formats that do not state one: blend by the material's opacity, else cut out by the picture's.
pub(crate) fn implied_alpha(opacity: f32, map: Option<&TextureMap>) -> AlphaMode {
    let alphas = || map.into_iter().flat_map(|map| map.texture.rgba().iter().skip(3).step_by(4));
    if opacity < 1.0 {
        AlphaMode::Blend
    } else if alphas().any(|&alpha| alpha < 16) && alphas().any(|&alpha| alpha > 240) {
        AlphaMode::Mask(0.5)
    } else {
        AlphaMode::Opaque
    }
}

/// The roughness whose highlight is about as wide as that of a Phong exponent.
pub(crate) fn roughness_from_shininess(exponent: f32) -> f32 {
    (2.0 / (exponent.max(0.0) + 2.0)).powf(0.25).clamp(0.2, 0.9)
}

/// Whether a picture in a bump slot is a normal map, which is mostly blue, rather than a grey height map.
pub(crate) fn is_normal_map(map: &TextureMap) -> bool {
    let pixels = map.texture.rgba().chunks_exact(4).step_by(7);
    pixels.map(|pixel| i64::from(pixel[2]) - i64::from(pixel[0]) - 40).sum::<i64>() > 0
}
