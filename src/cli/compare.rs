//! `quaternia compare`

use std::path::PathBuf;

use anyhow::{Result, bail};

use crate::anim::track::diagnosis::{DEFAULT_TOLERANCE, Verdict};
use crate::anim::{RotationMethod, TrackSettings};
use crate::formats::{self, TrackFile};
use crate::stage::{Opening, Options};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  quaternia compare track.toml mine.csv\n  quaternia rotations --track track.toml --samples mine.csv   the same, in the window"
)]
pub struct Arguments {
    /// The track that you implemented
    #[arg(value_name = "TRACK.toml")]
    target: PathBuf,
    /// Your samples, as `sample` prints them; the columns time, qx, qy, qz and qw are enough
    #[arg(value_name = "MINE.csv")]
    mine: PathBuf,
    /// The most that a position may be off, in units, and an angle, in degrees
    #[arg(long, value_name = "X", default_value_t = DEFAULT_TOLERANCE, value_parser = tolerance, allow_negative_numbers = true)]
    tolerance: f32,
    #[command(flatten)]
    options: Options,
}

fn tolerance(word: &str) -> Result<f32, &'static str> {
    word.parse().ok().filter(|tolerance: &f32| *tolerance >= 0.0).ok_or("the tolerance must be a number, zero or more")
}

pub fn run(Arguments { target, mine, tolerance, options }: Arguments) -> Result<()> {
    let mut track = TrackFile::read(&target)?.track;
    if let Some(rotation) =
        Opening::new(options, Default::default()).rotation(RotationMethod::ALL, RotationMethod::name)?
    {
        track = track.with_settings(TrackSettings { rotation, ..track.settings() })?;
    }
    let samples = formats::read_samples(&mine)?;
    let verdict = Verdict::new(&track, &samples, tolerance);
    let printed = super::print(|out| {
        writeln!(out, "{} samples against {}", samples.len(), target.display())?;
        verdict.lines().iter().try_for_each(|line| writeln!(out, "{line}"))
    });
    if !verdict.passes(tolerance) {
        bail!("{}: the samples are past the tolerance of {tolerance}", mine.display());
    }
    printed
}
