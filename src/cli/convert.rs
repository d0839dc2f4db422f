//! `quaternia convert`

use std::path::PathBuf;

use anyhow::Result;

use super::arguments;
use crate::formats;
use crate::stage::Options;

const EXAMPLES: &str = "\
Examples:
  quaternia convert old.fbx -o new.glb
  quaternia convert track.toml --model ship.obj -o flying-ship.glb
  quaternia convert camera-path.xml -o camera.glb";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A model, a track or a camera path; or skull, character or flythrough
    input: PathBuf,
    /// The GLB file to write
    #[arg(short, long, value_name = "OUT.glb")]
    output: PathBuf,
    #[command(flatten)]
    options: Options,
}

pub fn run(Arguments { input, output, options }: Arguments) -> Result<()> {
    let player = super::open_player(&input, options)?;
    arguments::check_output(&output, "glb", &player.files)?;
    let glb = player.to_glb()?;
    super::warn(&glb.losses);
    Ok(formats::write_atomically(&output, &glb.bytes)?)
}
