//! Image-based lighting: a picture of everything around, made ready for surfaces of any roughness.

mod filter;

use std::sync::{Arc, LazyLock};

use filter::Equirectangular;
use glam::{Quat, Vec3};

use super::{Environment, Light};

/// Texels along a side of the sharpest cube. Each further level is half as wide, and a quarter more rough.
const SIDE: usize = 192;
const LEVELS: usize = 5;

static STUDIO: LazyLock<Arc<Panorama>> = LazyLock::new(|| {
    let words = include_bytes!("../../../assets/studio.bin").as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
    let vector =
        |index: usize| Vec3::from_slice(&words.clone().skip(3 * index).take(3).map(f32::from_bits).collect::<Vec<_>>());
    Arc::new(Panorama {
        sun: Light { direction: vector(0), color: vector(1) },
        from_above: vector(2),
        from_below: vector(3),
        texels: words.skip(12).collect(),
    })
});

/// The light from every direction.
#[derive(Clone, Debug, PartialEq)]
pub struct Panorama {
    /// Its brightest spot, taken out of the picture so that it can cast shadows. It may be black.
    sun: Light,
    /// What a white floor and a white ceiling give back of the rest.
    from_above: Vec3,
    from_below: Vec3,
    /// By level, face, row and column, as RGB9E5.
    texels: Vec<u32>,
}

impl Panorama {
    /// From an equirectangular picture of linear light, by rows from the top, with -Z in its middle. This takes about a
    /// second. `None` if the pixels do not make whole rows.
    pub fn new(width: usize, pixels: &[Vec3]) -> Option<Self> {
        let mut picture = Equirectangular::new(width, pixels)?;
        let sun = picture.take_sun();
        let pyramid = picture.pyramid();
        let level = |level: usize| filter::cube(&pyramid, SIDE >> level, level as f32 / (LEVELS - 1) as f32);
        let [from_above, from_below] = [Vec3::Y, Vec3::NEG_Y].map(|way| filter::Lobe::new(&pyramid, 1.0).gather(way));
        Some(Self { sun, from_above, from_below, texels: (0..LEVELS).flat_map(level).collect() })
    }

    /// A photographer's studio with soft boxes, in which a colour that faces the camera comes out about as it is.
    pub fn studio() -> Arc<Self> {
        STUDIO.clone()
    }

    /// As `assets/studio.bin` holds it. Nothing reads this but the build that it is made for.
    #[doc(hidden)]
    pub fn to_bytes(&self) -> Vec<u8> {
        let vectors = [self.sun.direction, self.sun.color, self.from_above, self.from_below];
        let numbers = vectors.into_iter().flat_map(|vector| vector.to_array().map(f32::to_bits));
        numbers.chain(self.texels.iter().copied()).flat_map(u32::to_le_bytes).collect()
    }

    pub(super) fn levels(&self) -> Vec<&[u32]> {
        let mut rest = &self.texels[..];
        (0..LEVELS).filter_map(|level| rest.split_off(..6 * (SIDE >> level).pow(2))).collect()
    }
}

/// A panorama as the light of a frame. Colours then go through a neutral tone map instead of the filmic one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ImageLight {
    /// Each is uploaded once.
    pub panorama: Arc<Panorama>,
    /// About Y, in radians.
    pub turn: f32,
    /// Multiplies its light.
    pub exposure: f32,
    /// Whether it is seen in place of the sky.
    pub is_backdrop: bool,
}

impl ImageLight {
    /// As it is, and unseen.
    pub fn new(panorama: Arc<Panorama>) -> Self {
        Self { panorama, turn: 0.0, exposure: 1.0, is_backdrop: false }
    }

    pub(super) fn in_place_of(&self, environment: Environment) -> Environment {
        let (Panorama { sun, from_above, from_below, .. }, off) =
            (&*self.panorama, Light { direction: Vec3::Y, color: Vec3::ZERO });
        Environment {
            key: Light {
                direction: Quat::from_rotation_y(self.turn) * sun.direction,
                color: sun.color * self.exposure,
            },
            fill: off,
            back: off,
            ambient: from_above * self.exposure,
            bounce: from_below * self.exposure,
            ..environment
        }
    }
}
