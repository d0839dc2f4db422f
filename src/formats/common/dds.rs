//! Uncompressed DDS pictures. The `image` crate reads only the block-compressed kinds.

use image::RgbaImage;

use super::{Fault, limits};

const HAS_ALPHA: u32 = 0x1;
const FOUR_CC: u32 = 0x4;
const LUMINANCE: u32 = 0x20000;

/// `None` if the bytes are not an uncompressed DDS.
pub(crate) fn decode_uncompressed(bytes: &[u8], room: usize) -> Option<Result<RgbaImage, Fault>> {
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
    if !bytes.starts_with(b"DDS ") {
        return None;
    }
    let (height, width, flags) = (word(12)?, word(16)?, word(80)?);
    let (bits, masks, start) = if flags & FOUR_CC == 0 {
        let alpha = if flags & HAS_ALPHA == 0 { 0 } else { word(104)? };
        let [red, green, blue] =
            if flags & LUMINANCE == 0 { [word(92)?, word(96)?, word(100)?] } else { [word(92)?; 3] };
        (word(88)?, [red, green, blue, alpha], 128)
    } else if bytes.get(84..88)? == b"DX10" {
        // The DXGI formats RGBA8, BGRA8 and BGRX8.
        match word(128)? {
            27..=29 => (32, [0xff, 0xff00, 0xff_0000, 0xff00_0000], 148),
            87 | 90 | 91 => (32, [0xff_0000, 0xff00, 0xff, 0xff00_0000], 148),
            88 | 92 | 93 => (32, [0xff_0000, 0xff00, 0xff, 0], 148),
            _ => return None,
        }
    } else {
        return None;
    };
    Some(limits::check_texture(width, height, room).and_then(|()| {
        let stride = (bits / 8) as usize;
        let data = bytes.get(start..).filter(|_| (1..=4).contains(&stride));
        let data = data.and_then(|data| data.get(..width as usize * height as usize * stride));
        let pixels = data.ok_or("the DDS is cut off or has an unknown pixel size")?.chunks_exact(stride);
        let rgba = pixels.flat_map(|pixel| {
            let value = pixel.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte));
            masks.map(|mask| (u64::from(value & mask) * 255).checked_div(mask.into()).map_or(255, |level| level as u8))
        });
        RgbaImage::from_raw(width, height, rgba.collect()).ok_or_else(|| "the DDS is cut off".into())
    }))
}
