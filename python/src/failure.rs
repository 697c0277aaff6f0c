//! Turns the library's errors into the fitting Python exceptions, with the library's messages.

use std::io;

use crossdoc::Error;
use crossdoc::input::{self, Fault};
use pyo3::exceptions::{PyFileExistsError, PyIndexError, PyMemoryError, PyOSError, PyValueError};
use pyo3::prelude::*;

pyo3::import_exception!(crossdoc._errors, FormatError);
pyo3::import_exception!(crossdoc._errors, UnknownNameError);

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// An exception that `?` can make from any error here. Making one does not need the interpreter.
pub struct Failure(PyErr);

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(exception(&error, error.to_string()))
    }
}

impl From<input::Error> for Failure {
    fn from(error: input::Error) -> Self {
        let message = error.to_string();
        Self(match error.fault {
            Fault::Io(cause) => os_error(&cause, message),
            Fault::Build(cause) => exception(&cause, message),
            Fault::MixedKinds { .. } => {
                PyValueError::new_err(message + "; both_strands=False builds a mix")
            }
            Fault::UnknownRecord(_) => UnknownNameError::new_err(message),
            Fault::AllIgnored => PyValueError::new_err(message + "; ignore_vcs=False reads it"),
            Fault::Sink(cause) => {
                cause.downcast().map_or_else(|_| PyValueError::new_err(message), |raised| *raised)
            }
            Fault::WindowTooLarge { .. }
            | Fault::LineOutOfMemory { .. }
            | Fault::TooManyFiles { .. } => PyMemoryError::new_err(message),
            _ => PyValueError::new_err(message),
        })
    }
}

impl Failure {
    pub fn value(message: impl ToString) -> Self {
        Self(PyValueError::new_err(message.to_string()))
    }

    pub fn unknown_document(name: &str) -> Self {
        Self(UnknownNameError::new_err(format!("no document is named {name:?}")))
    }

    /// Carries the exception through a reader, which gives it back as its error.
    pub fn into_fault(self) -> Fault {
        Fault::Sink(Box::new(self.0))
    }
}

fn exception(error: &Error, message: String) -> PyErr {
    match error {
        Error::InFile { cause, .. } => exception(cause, message),
        Error::Io { cause, .. }
        | Error::Unwritable { cause, .. }
        | Error::TemporaryFile { cause, .. } => os_error(cause, message),
        Error::Occupied { .. } => PyFileExistsError::new_err(message + "; force=True replaces it"),
        Error::TooLittleDisk { .. } | Error::Conflict { .. } => PyOSError::new_err(message),
        Error::OutOfMemory { .. } | Error::TooLittleMemory { .. } | Error::TooManyLinks { .. } => {
            PyMemoryError::new_err(message)
        }
        Error::SpanOutOfRange { .. } | Error::UnknownDocument { .. } => {
            PyIndexError::new_err(message)
        }
        Error::UnknownName { .. } => UnknownNameError::new_err(message),
        Error::NotAnIndex
        | Error::Truncated { .. }
        | Error::Checksum { .. }
        | Error::Malformed { .. }
        | Error::NewerVersion { .. }
        | Error::NotShards { .. }
        | Error::Changed { .. }
        | Error::ForeignShard => FormatError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// Python picks the subclass of `OSError` by the number. On Windows that is no `errno`.
fn os_error(cause: &io::Error, message: String) -> PyErr {
    match cause.raw_os_error().filter(|_| cfg!(unix)) {
        Some(errno) => PyOSError::new_err((errno, message)),
        None => io::Error::new(cause.kind(), message).into(),
    }
}
