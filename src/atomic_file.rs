//! Files that appear whole or not at all, whenever the process is killed or the disk fills.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// How the names of unfinished files start.
pub const UNFINISHED: &str = ".unfinished-";

pub struct AtomicFile {
    path: PathBuf,
    draft: NamedTempFile,
}

impl AtomicFile {
    pub fn create(path: &Path) -> io::Result<Self> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let is_special = path.metadata().is_ok_and(|existing| !existing.is_file());
        let draft = match is_special {
            true => Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file")),
            // Opened by hand so that errors do not name the draft.
            false => tempfile::Builder::new().prefix(UNFINISHED).make_in(folder, |draft| File::create_new(draft)),
        };
        Ok(Self { draft: draft.map_err(|error| naming(path, &error))?, path: path.into() })
    }

    pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> io::Result<()> {
        Self::create(path)?.fill(|out| out.write_all(contents.as_ref()))
    }

    /// The draft, for another process to write to.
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
        let Self { path, draft } = self;
        written
            .and_then(|()| draft.persist(&path).map(drop).map_err(|failed| failed.error))
            .map_err(|error| naming(&path, &error))
    }
}

/// The same kind of error, with the path in its message.
pub fn naming(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}
