//! How a surface looks: glTF's metallic-roughness model.

use std::sync::Arc;

use glam::{Vec3, Vec4};

/// Converts a colour as a picture or a colour picker gives it, 0 to 1, to the linear light that shading works in.
pub fn linear_from_srgb(color: Vec3) -> Vec3 {
    color.map(|c| if c <= 0.04045 { c / 12.92 } else { ((c + 0.055) / 1.055).powf(2.4) })
}

/// A decoded picture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Texture {
    width: u32,
    height: u32,
    rgba: Vec<u8>,
    jpeg: Option<Vec<u8>>,
}

impl Texture {
    /// Takes four bytes a pixel, top row first. `None` if there are no pixels, or not `width × height` of them.
    pub fn new(width: u32, height: u32, rgba: Vec<u8>) -> Option<Self> {
        let fits = !rgba.is_empty() && rgba.len() as u128 == 4 * u128::from(width) * u128::from(height);
        fits.then_some(Self { width, height, rgba, jpeg: None })
    }

    /// Keeps the JPEG that the pixels came from, so that a writer can pass it on without loss or growth.
    pub fn with_jpeg(self, jpeg: Vec<u8>) -> Self {
        Self { jpeg: Some(jpeg), ..self }
    }

    /// In pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// In pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Four bytes a pixel, top row first.
    pub fn rgba(&self) -> &[u8] {
        &self.rgba
    }

    /// The JPEG that it was decoded from, if it was.
    pub fn jpeg(&self) -> Option<&[u8]> {
        self.jpeg.as_deref()
    }
}

/// What a texture shows outside 0..1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// Tiles.
    #[default]
    Repeat,
    /// Tiles, every other one mirrored.
    Mirror,
    /// The edge pixels.
    Clamp,
}

/// A texture and how it is sampled.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextureMap {
    /// The picture.
    pub texture: Arc<Texture>,
    /// Along u and along v.
    pub wrap: [Wrap; 2],
    /// Whether magnified pixels stay sharp squares.
    pub pixelated: bool,
}

impl TextureMap {
    /// Repeating and smooth.
    pub fn new(texture: Arc<Texture>) -> Self {
        Self { texture, wrap: [Wrap::Repeat; 2], pixelated: false }
    }
}

/// What the base colour's alpha does.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum AlphaMode {
    /// Nothing.
    #[default]
    Opaque,
    /// Cuts holes where it is below this value.
    Mask(f32),
    /// Lets what is behind show through.
    Blend,
}

/// A surface. Colours are linear, and each map multiplies its factor.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// As in the file.
    pub name: String,
    /// Colour and alpha.
    pub base_color: Vec4,
    /// The light that it gives off; may exceed 1.
    pub emissive: Vec3,
    /// From 0, paint or stone, to 1, bare metal.
    pub metallic: f32,
    /// From 0, a mirror, to 1, chalk.
    pub roughness: f32,
    /// sRGB colour and alpha.
    pub base_color_map: Option<TextureMap>,
    /// sRGB.
    pub emissive_map: Option<TextureMap>,
    /// Tangent space, with green towards the top of the picture.
    pub normal_map: Option<TextureMap>,
    /// How strongly the normal map tilts.
    pub normal_scale: f32,
    /// Roughness in green, metallic in blue.
    pub metallic_roughness_map: Option<TextureMap>,
    /// What alpha does.
    pub alpha: AlphaMode,
    /// Whether the backs of triangles are drawn.
    pub double_sided: bool,
    /// Whether it shows its base colour whatever the light.
    pub unlit: bool,
}

impl Material {
    /// An opaque, non-metallic surface of one linear colour.
    pub fn plain(color: Vec3, roughness: f32) -> Self {
        Self {
            name: String::new(),
            base_color: color.extend(1.0),
            emissive: Vec3::ZERO,
            metallic: 0.0,
            roughness,
            base_color_map: None,
            emissive_map: None,
            normal_map: None,
            normal_scale: 1.0,
            metallic_roughness_map: None,
            alpha: AlphaMode::Opaque,
            double_sided: false,
            unlit: false,
        }
    }

    /// The base colour, emissive, normal and metallic-roughness maps, in that order.
    pub fn maps(&self) -> [Option<&TextureMap>; 4] {
        [&self.base_color_map, &self.emissive_map, &self.normal_map, &self.metallic_roughness_map].map(Option::as_ref)
    }
}

/// Light grey clay.
impl Default for Material {
    fn default() -> Self {
        Self::plain(Vec3::splat(0.6), 0.6)
    }
}
