//! `quaternia convert`

use std::path::PathBuf;

use anyhow::Result;

use super::arguments;
use crate::formats;
use crate::stage::{Opening, Options};

const EXAMPLES: &str = "\
Examples:
  quaternia convert old.fbx -o new.glb
  quaternia convert knight.glb --motion clips/ -o knight-all.glb
  quaternia convert walk.fbx --loop --in-place -o walk.bvh
  quaternia convert track.toml --model ship.obj -o flying-ship.glb
  quaternia convert camera-path.xml -o camera.glb";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A model, a track or a camera path; or skull, character or flythrough
    input: PathBuf,
    /// The file to write: GLB, or BVH for the motion alone
    #[arg(short, long, value_name = "OUT.glb|OUT.bvh")]
    output: PathBuf,
    #[command(flatten)]
    options: Options,
}

pub fn run(Arguments { input, output, options }: Arguments) -> Result<()> {
    if arguments::has_extension(&output, &["bvh"]) {
        let mut opening = Opening::new(options, Default::default());
        let model = super::named_model(&mut opening, &input)?;
        arguments::check_output(&output, "bvh", &opening.progress.files())?;
        let bvh = formats::encode_bvh(&model, opening.playing_clip(&model)?);
        super::warn(&[opening.warnings, bvh.losses].concat());
        return Ok(formats::write_atomically(&output, bvh.text.as_bytes())?);
    }
    let player = super::open_player(&input, options)?;
    arguments::check_output(&output, "glb", &player.files)?;
    let glb = player.to_glb()?;
    super::warn(&glb.losses);
    Ok(formats::write_atomically(&output, &glb.bytes)?)
}
