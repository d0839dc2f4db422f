//! Reading a file within a limit, and replacing one without ever leaving half of it.

use std::fs::{self, File};
use std::io::{ErrorKind, Read, Write};
use std::path::Path;

use super::Error;
use super::Fault;

/// Reads a regular file. A device or a pipe could block, or never end.
pub(crate) fn read_file(path: &Path, limit: usize) -> Result<Vec<u8>, Fault> {
    let metadata = fs::metadata(path).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Fault::from("there is no such file; check the name and the folder"),
        _ => error.into(),
    })?;
    if !metadata.is_file() {
        return Err(if metadata.is_dir() { "this is a folder; name a file in it" } else { "not a regular file" }.into());
    }
    if metadata.len() > limit as u64 {
        return Err(format!("its {} bytes are past the limit of {} MiB", metadata.len(), limit >> 20).into());
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path)?.take(limit as u64).read_to_end(&mut bytes)?;
    if bytes.is_empty() { Err("the file is empty".into()) } else { Ok(bytes) }
}

/// Writes a file beside `path` and renames it into place, so that a failure leaves the old file whole.
///
/// Missing folders are made. A link is followed, and an old file's permissions are kept.
pub fn write_atomically(path: impl AsRef<Path>, bytes: &[u8]) -> Result<(), Error> {
    let path = path.as_ref();
    let write = || -> std::io::Result<()> {
        // Renaming over a device such as standard output would replace the device.
        if fs::metadata(path).is_ok_and(|old| !old.is_file()) {
            return fs::write(path, bytes);
        }
        let mut pending = PendingFile::beside(path)?;
        pending.file().write_all(bytes)?;
        pending.finish()
    };
    write().map_err(|error| Fault::from(error).within("cannot write").in_file(path))
}

/// A file being written, which takes its name only when finished. Dropping it removes it.
pub(crate) struct PendingFile {
    temporary: tempfile::NamedTempFile,
    destination: std::path::PathBuf,
}

impl PendingFile {
    pub fn beside(path: &Path) -> std::io::Result<Self> {
        let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let old_permissions = match fs::metadata(&destination) {
            Ok(old) if !old.is_file() => return Err(std::io::Error::other("not a regular file")),
            Ok(old) if old.permissions().readonly() => return Err(std::io::Error::other("the file is read-only")),
            Ok(old) => Some(old.permissions()),
            Err(_) => None,
        };
        // Opened by hand so that it gets an ordinary file's permissions, not a temporary one's.
        let temporary =
            tempfile::Builder::new().prefix(".quaternia-").make_in(folder, |path| File::create_new(path))?;
        if let Some(permissions) = old_permissions {
            temporary.as_file().set_permissions(permissions)?;
        }
        Ok(Self { temporary, destination })
    }

    /// Where it is meanwhile, for another program to write to.
    #[cfg(feature = "app")]
    pub fn path(&self) -> &Path {
        self.temporary.path()
    }

    pub fn file(&mut self) -> &mut File {
        self.temporary.as_file_mut()
    }

    pub fn finish(self) -> std::io::Result<()> {
        self.temporary.as_file().sync_all()?;
        self.temporary.persist(&self.destination).map(drop).map_err(|failure| failure.error)
    }
}
