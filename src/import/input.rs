//! A file's bytes, read piece by piece from any thread.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, ErrorKind, Result};
use crate::memory::out_of_memory;

/// The most that is read into memory in one piece: from a pipe, a buffer or a picture.
pub(super) const MAX_WHOLE_BYTES: u64 = 8 << 30;
const HEAD_BYTES: u64 = 4096;

#[derive(Clone)]
pub(super) struct Input<'a> {
    store: Store<'a>,
    /// The part of the store that counts.
    range: Range<u64>,
}

#[derive(Clone)]
enum Store<'a> {
    File(Arc<File>),
    Memory(Arc<Cow<'a, [u8]>>),
}

impl<'a> From<&'a [u8]> for Input<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Self { range: 0..bytes.len() as u64, store: Store::Memory(Arc::new(bytes.into())) }
    }
}

impl From<Vec<u8>> for Input<'_> {
    fn from(bytes: Vec<u8>) -> Self {
        Self { range: 0..bytes.len() as u64, store: Store::Memory(Arc::new(bytes.into())) }
    }
}

impl Input<'_> {
    /// A regular file stays on disk; anything else is read to its end.
    pub fn open(file: File) -> Result<Self> {
        let metadata = file.metadata().map_err(unreadable)?;
        if metadata.is_file() {
            return Ok(Self { store: Store::File(file.into()), range: 0..metadata.len() });
        }
        let mut bytes = Vec::new();
        file.take(MAX_WHOLE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        check_whole(bytes.len() as u64)?;
        Ok(bytes.into())
    }

    pub fn len(&self) -> u64 {
        self.range.end - self.range.start
    }

    /// The same without its first bytes.
    pub fn skipping(mut self, count: u64) -> Self {
        self.range.start += count.min(self.len());
        self
    }

    /// The bytes in `range`, or those of them that exist. `buffer` is scratch space.
    pub fn read<'b>(&'b self, range: Range<u64>, buffer: &'b mut Vec<u8>) -> Result<&'b [u8]> {
        let [start, end] = [range.start, range.end].map(|at| self.range.start + at.min(self.len()));
        check_whole(end - start)?;
        let len = (end - start) as usize;
        match &self.store {
            Store::Memory(bytes) => Ok(&bytes[start as usize..end as usize]),
            Store::File(file) => {
                if buffer.len() < len {
                    *buffer =
                        bytemuck::try_zeroed_vec(len).map_err(|()| out_of_memory("to read it"))?;
                }
                read_at(file, start, &mut buffer[..len]).map_err(unreadable)?;
                Ok(&buffer[..len])
            }
        }
    }

    /// Fills as much of `buffer` as there are bytes from `at` on, and returns how many that was.
    pub fn read_into(&self, at: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.len().saturating_sub(at).min(buffer.len() as u64) as usize;
        let start = self.range.start + at.min(self.len());
        match &self.store {
            Store::Memory(bytes) => {
                buffer[..count].copy_from_slice(&bytes[start as usize..][..count])
            }
            Store::File(file) => read_at(file, start, &mut buffer[..count])?,
        }
        Ok(count)
    }

    /// Copies bytes that it has only borrowed.
    pub fn into_owned(self) -> Input<'static> {
        let store = match self.store {
            Store::File(file) => Store::File(file),
            Store::Memory(bytes) => {
                Store::Memory(Arc::new(Arc::unwrap_or_clone(bytes).into_owned().into()))
            }
        };
        Input { store, range: self.range }
    }

    /// Enough of the beginning to tell what the file is.
    pub fn head(&self) -> Result<Vec<u8>> {
        self.read(0..HEAD_BYTES, &mut Vec::new()).map(<[u8]>::to_vec)
    }

    pub fn all(&self) -> Result<Cow<'_, [u8]>> {
        if let Store::Memory(bytes) = &self.store {
            return Ok(bytes[self.range.start as usize..].into());
        }
        let mut bytes = Vec::new();
        self.read(0..self.len(), &mut bytes)?;
        Ok(bytes.into())
    }
}

pub(super) fn check_whole(len: u64) -> Result<()> {
    if len > MAX_WHOLE_BYTES.min(isize::MAX as u64) {
        let gib = MAX_WHOLE_BYTES >> 30;
        return Err(Error::limit(format!(
            "past the limit of {gib} GiB that are read in one piece"
        )));
    }
    Ok(())
}

pub(super) fn unreadable(error: io::Error) -> Error {
    let message = match error.kind() {
        io::ErrorKind::NotFound => "no such file; check the path".to_owned(),
        io::ErrorKind::IsADirectory => "this is a folder, not a file".to_owned(),
        io::ErrorKind::UnexpectedEof => "the file shrank while it was being read".to_owned(),
        _ => format!("cannot be read: {error}"),
    };
    Error::new(ErrorKind::Io, message)
}

#[cfg(unix)]
fn read_at(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)
}

#[cfg(not(unix))]
fn read_at(mut file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    static CURSOR: Mutex<()> = Mutex::new(());
    let _turn = CURSOR.lock();
    io::Seek::seek(&mut file, io::SeekFrom::Start(offset))?;
    file.read_exact(buffer)
}

/// Buffers for [`Input::read`] that tasks pass on, so that few are allocated and they stay in cache.
#[derive(Default)]
pub(super) struct ReadBuffers(Mutex<Vec<Vec<u8>>>);

impl ReadBuffers {
    pub fn lend<R>(&self, read: impl FnOnce(&mut Vec<u8>) -> R) -> R {
        let spare = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut buffer = spare().pop().unwrap_or_default();
        let result = read(&mut buffer);
        spare().push(buffer);
        result
    }
}
