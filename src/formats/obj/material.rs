//! MTL material libraries.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;

use crate::formats::common::source::Source;
use crate::formats::common::textures::{implied_alpha, is_normal_map, roughness_from_shininess};
use crate::formats::common::{Fault, limits, text};
use crate::model::{Material, TextureMap, Wrap, linear_from_srgb};

/// The materials of all the libraries, by their names in lower case.
pub(super) fn read_libraries(
    references: &[String],
    source: &mut Source,
) -> Result<HashMap<String, Arc<Material>>, Fault> {
    let mut materials = HashMap::new();
    for reference in references {
        // One statement may name several libraries, or one with spaces in its name.
        let several = reference.to_lowercase().matches(".mtl").count() > 1;
        let names: Vec<&str> = if several { reference.split_whitespace().collect() } else { vec![reference] };
        for name in names {
            let own = format!("{}.mtl", source.stem);
            let bytes = source.read(name).or_else(|fault| {
                source.warn(format!("material library \"{}\" is left out: {fault}", text::excerpt(name)));
                source.read(&own)
            });
            let Ok(bytes) = bytes else { continue };
            // Many references may lead to one file.
            source.spend(bytes.len())?;
            match parse(&text::decode(&bytes)) {
                Ok(library) => {
                    let folder = name.rfind(['/', '\\']).map_or("", |slash| &name[..=slash]);
                    for material in library {
                        let material = convert(&material, folder, source);
                        materials.insert(material.name.to_lowercase(), Arc::new(material));
                    }
                }
                Err(fault) => source.warn(format!("material library \"{}\" is left out: {fault}", text::excerpt(name))),
            }
        }
    }
    Ok(materials)
}

/// Passes tobj only the statements that we use, in the forms that it accepts.
fn parse(text: &str) -> Result<Vec<tobj::Material>, Fault> {
    limits::check(text.len(), limits::TEXT_BYTES, "bytes")?;
    let (mut tidy, mut count) = (String::new(), 0);
    for line in text.lines().map(str::trim) {
        let (keyword, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let rest = rest.trim();
        let numbers: Vec<f32> =
            rest.split_whitespace().map_while(|w| text::number(&w.replace(',', ".")).ok()).collect();
        let statement = match (keyword.to_lowercase().as_str(), &numbers[..]) {
            // The prefix gives a material with no name one.
            ("newmtl", _) => format!("newmtl _{rest}"),
            ("kd", &[r, g, b, ..]) => format!("Kd {r} {g} {b}"),
            ("kd", &[grey]) => format!("Kd {grey} {grey} {grey}"),
            ("ke", &[r, g, b, ..]) => format!("Ke {r} {g} {b}"),
            ("ns", &[value, ..]) => format!("Ns {value}"),
            (name @ ("d" | "tr" | "pr" | "pm"), &[value, ..]) => format!("{name} {value}"),
            ("map_kd", _) if !rest.is_empty() => format!("map_Kd {rest}"),
            ("map_ke", _) if !rest.is_empty() => format!("map_ke {rest}"),
            ("map_bump" | "bump" | "norm" | "map_kn", _) if !rest.is_empty() => format!("bump {rest}"),
            _ => continue,
        };
        count += usize::from(statement.starts_with("newmtl"));
        limits::check(count, limits::PARTS, "materials")?;
        tidy = tidy + &statement + "\n";
    }
    Ok(tobj::load_mtl_buf(&mut tidy.as_bytes()).map_err(|error| error.to_string())?.0)
}

fn convert(mtl: &tobj::Material, folder: &str, source: &mut Source) -> Material {
    let extra = |name: &str| mtl.unknown_param.get(name).and_then(|value| value.parse::<f32>().ok());
    let mut map = |statement: Option<&String>| texture(statement?, folder, source);
    let base_color_map = map(mtl.diffuse_texture.as_ref());
    let emissive_map = map(mtl.unknown_param.get("map_ke"));
    // Exporters disagree on which way `d` and `Tr` run, and nobody means a wholly invisible material.
    let opacity =
        mtl.dissolve.or(extra("tr").map(|clear| 1.0 - clear)).filter(|&d| d > 0.0).map_or(1.0, |d| d.min(1.0));
    let color = match mtl.diffuse {
        _ if base_color_map.is_some() => Vec3::ONE,
        Some(diffuse) => linear_from_srgb(Vec3::from(diffuse).clamp(Vec3::ZERO, Vec3::ONE)),
        None => Material::default().base_color.truncate(),
    };
    Material {
        name: mtl.name.strip_prefix('_').unwrap_or(&mtl.name).to_owned(),
        base_color: color.extend(opacity),
        emissive: if emissive_map.is_some() { Vec3::ONE } else { mtl.emissive.map_or(Vec3::ZERO, Vec3::from) },
        metallic: extra("pm").unwrap_or(0.0),
        roughness: extra("pr").or(mtl.shininess.map(roughness_from_shininess)).unwrap_or(0.6),
        normal_map: map(mtl.normal_texture.as_ref()).filter(is_normal_map),
        alpha: implied_alpha(opacity, base_color_map.as_ref()),
        base_color_map,
        emissive_map,
        // OBJ files are often wound both ways.
        double_sided: true,
        ..Material::default()
    }
}

/// A map statement is options, such as `-s 2 2 1` or `-clamp on`, and then a file name that may hold spaces.
fn texture(statement: &str, folder: &str, source: &mut Source) -> Option<TextureMap> {
    fn split(text: &str) -> Option<(&str, &str)> {
        text.split_once(char::is_whitespace).map(|(word, rest)| (word, rest.trim_start()))
    }
    let (mut rest, mut wrap) = (statement.trim(), Wrap::Repeat);
    while let Some((option, after)) = split(rest).filter(|(word, _)| word.starts_with('-')) {
        let (value, after) = split(after).unwrap_or(("", after));
        rest = after;
        if (option, value) == ("-clamp", "on") {
            wrap = Wrap::Clamp;
        }
        while let Some((_, after)) =
            split(rest).filter(|(word, _)| matches!(option, "-o" | "-s" | "-t" | "-mm") && word.parse::<f32>().is_ok())
        {
            rest = after;
        }
    }
    let is_full_path = rest.starts_with(['/', '\\']);
    let map = source.texture(&format!("{}{}", if is_full_path { "" } else { folder }, rest.trim_matches('"')))?;
    Some(TextureMap { wrap: [wrap; 2], ..map })
}
