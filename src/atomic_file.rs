//! Files that appear whole or not at all, whenever the process is killed or the disk fills.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::system;

/// A draft is called `.name.XXXXXX.unfinished`, after the file that it will become.
const DRAFT_SUFFIX: &str = ".unfinished";

pub struct AtomicFile {
    path: PathBuf,
    draft: NamedTempFile,
}

impl AtomicFile {
    pub fn create(path: &Path) -> io::Result<Self> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let prefix = format!(".{}.", path.file_name().unwrap_or_default().display());
        let is_special = path.metadata().is_ok_and(|existing| !existing.is_file());
        let draft = match is_special {
            true => Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file")),
            // Opened by hand so that errors do not name the draft.
            false => tempfile::Builder::new()
                .prefix(&prefix)
                .suffix(DRAFT_SUFFIX)
                .make_in(folder, |draft| File::create_new(draft)),
        };
        Ok(Self { draft: draft.map_err(|error| naming(path, &error))?, path: path.into() })
    }

    pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> io::Result<()> {
        Self::create(path)?.fill(|out| out.write_all(contents.as_ref()))
    }

    /// The draft, for writing to it before [`fill`](Self::fill) ends it.
    pub fn file(&self) -> &File {
        self.draft.as_file()
    }

    pub fn draft_path(&self) -> &Path {
        self.draft.path()
    }

    /// Writes the contents and puts the file in place.
    pub fn fill(self, write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> io::Result<()> {
        let mut out = BufWriter::new(self.file());
        let written = write(&mut out).and_then(|()| out.flush()).and_then(|()| self.file().sync_data());
        drop(out);
        let mut draft = self.draft.into_temp_path();
        written.and_then(|()| system::replace_file(&draft, &self.path)).map_err(|error| naming(&self.path, &error))?;
        draft.disable_cleanup(true);
        Ok(())
    }
}

/// The same kind of error, with the path in its message.
pub fn naming(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}

/// Removes the drafts that a killed process left in `folder`, for the file names that are the caller's to write.
pub fn remove_stale_drafts(folder: &Path, is_own: impl Fn(&str) -> bool) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name();
        let target = name
            .to_str()
            .and_then(|name| Some(name.strip_prefix('.')?.strip_suffix(DRAFT_SUFFIX)?.rsplit_once('.')?.0));
        if target.is_some_and(&is_own) {
            let _it_only_takes_space = std::fs::remove_file(entry.path());
        }
    }
}
