//! From a name on the command line to a scene, with the user's files read.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use glam::{Quat, Vec3};

use super::options::UpAxis;
use super::recorder::Recorder;
use super::{Options, SCENES, SceneEntry};
use crate::formats::common::{Fault, text};
use crate::formats::{self, Progress, ReadOptions};
use crate::math::Transform;
use crate::model::Model;

/// A mistake in the call rather than in a file. The exit status is 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WrongCall(pub String);

/// What to show.
#[derive(Clone, Debug)]
pub enum Target {
    Scene(&'static SceneEntry),
    Model(PathBuf),
    Track(PathBuf),
    CameraPath(PathBuf),
    /// The keyframe editor with no keys yet.
    NewTrack,
}

impl Target {
    /// A scene's name, or else a file.
    pub fn named(word: &Path) -> Result<Self, WrongCall> {
        if let Some(entry) = SCENES.iter().find(|entry| word.as_os_str().eq_ignore_ascii_case(entry.name)) {
            return Ok(Self::Scene(entry));
        }
        if word.extension().is_none() && word.components().count() <= 1 && !word.exists() {
            let table = SCENES.iter().map(|entry| format!("\n  {:<11} {}", entry.name, entry.summary));
            let name = text::excerpt(&word.to_string_lossy());
            return Err(WrongCall(format!(
                "there is no scene or file \"{name}\". The scenes are:{}",
                table.collect::<String>()
            )));
        }
        Ok(Self::file(word))
    }

    pub fn file(path: &Path) -> Self {
        match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            Some("toml") => Self::Track(path.to_owned()),
            Some("xml") => Self::CameraPath(path.to_owned()),
            _ => Self::Model(path.to_owned()),
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::Scene(entry) => entry.name.into(),
            Self::Model(path) | Self::Track(path) | Self::CameraPath(path) => file_name(path),
            Self::NewTrack => "new track".into(),
        }
    }
}

pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

pub(super) fn file_stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// A scene being opened: its options, and what it has read so far.
pub struct Opening {
    pub options: Options,
    pub warnings: Vec<String>,
    /// Also lists the files read, which the window then watches.
    pub progress: Progress,
    /// A camera path that the scene starts on.
    pub(super) recorder: Recorder,
}

impl Opening {
    pub fn new(options: Options, progress: Progress) -> Self {
        Self { options, warnings: Vec::new(), progress, recorder: Recorder::default() }
    }

    /// Reads a user's model, and stands it upright.
    pub fn read_model(&mut self, path: &Path) -> Result<Model> {
        let options = ReadOptions { scene: self.options.scene, progress: self.progress.clone() };
        let model = formats::read_model_with(path, &options)?;
        self.warnings.extend(model.warnings.iter().map(|warning| format!("{}: {warning}", path.display())));
        if self.options.up == Some(UpAxis::Z) {
            let upright = Transform::from_rotation(Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2));
            return Ok(model.under_root("upright", upright)?);
        }
        Ok(model)
    }

    /// The model that a command names: a file, or the built-in character.
    pub fn named_model(&mut self, word: &Path) -> Result<Arc<Model>> {
        match Target::named(word)? {
            Target::Model(path) => Ok(Arc::new(self.read_model(&path)?)),
            Target::Scene(entry) if entry.name == "character" => self.character(),
            other => Err(WrongCall(format!("{} is not a model; name a model file, or character", other.name())).into()),
        }
    }

    /// The model of `--model`, or else the built-in character.
    pub fn character(&mut self) -> Result<Arc<Model>> {
        self.own_model()?.map_or_else(|| super::assets::CHARACTER.model(), Ok)
    }

    /// The model of `--model`, if there is one.
    pub fn own_model(&mut self) -> Result<Option<Arc<Model>>> {
        self.options.model.clone().map(|path| Ok(Arc::new(self.read_model(&path)?))).transpose()
    }

    /// The points of `--path`, or else of a built-in list.
    pub fn points(&mut self, built_in: &[u8]) -> Result<Vec<Vec3>> {
        let Some(path) = &self.options.path else {
            return Ok(formats::parse_points(Path::new("built-in path"), built_in)?);
        };
        self.progress.note_file(path);
        Ok(formats::read_points(path)?)
    }

    /// The clip of `--clip`, if there is one: by name, or else by index.
    pub fn clip(&self, model: &Model) -> Result<Option<usize>, WrongCall> {
        let Some(wanted) = &self.options.clip else { return Ok(None) };
        let names: Vec<&str> = model.clips.iter().map(|clip| clip.name.as_str()).collect();
        let found = (names.iter().position(|name| name == wanted))
            .or(wanted.parse().ok().filter(|&index| index < names.len()))
            .or(names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase()));
        found.map(Some).ok_or_else(|| match names.len() {
            0 => WrongCall(format!("there is no clip \"{wanted}\": the model has no clips")),
            count => WrongCall(format!(
                "{}; or give an index from 0 to {}",
                text::unknown("clip", wanted, &names),
                count - 1
            )),
        })
    }

    /// The choice that `--rotation` names, if it is given.
    pub fn rotation<T: Copy>(&self, choices: &[T], name: fn(T) -> &'static str) -> Result<Option<T>, WrongCall> {
        choose("rotation method", self.options.rotation.as_deref(), choices, name)
    }

    /// The choice that `--preset` names, if it is given.
    pub fn preset<T: Copy>(&self, choices: &[T], name: fn(T) -> &'static str) -> Result<Option<T>, WrongCall> {
        choose("preset", self.options.preset.as_deref(), choices, name)
    }
}

fn choose<T: Copy>(
    what: &str,
    word: Option<&str>,
    choices: &[T],
    name: fn(T) -> &'static str,
) -> Result<Option<T>, WrongCall> {
    word.map(|word| text::choose(what, word, choices, name))
        .transpose()
        .map_err(|fault: Fault| WrongCall(fault.to_string()))
}
