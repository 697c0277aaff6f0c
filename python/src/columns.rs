//! Gathers rows without the GIL, and hands them to Python as a dictionary of NumPy columns.

use std::collections::HashMap;

use numpy::IntoPyArray;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pyo3::types::{PyDict, PyString};

use crate::failure::Result;

/// Rows of some texts and some numbers.
pub struct Columns<'a> {
    texts: Vec<(&'static str, Vec<&'a str>)>,
    numbers: Vec<(&'static str, Vec<i64>)>,
}

impl<'a> Columns<'a> {
    pub fn titled<const T: usize, const N: usize>(
        texts: [&'static str; T],
        numbers: [&'static str; N],
    ) -> Self {
        Self {
            texts: texts.map(|title| (title, Vec::new())).into(),
            numbers: numbers.map(|title| (title, Vec::new())).into(),
        }
    }

    pub fn push<const T: usize, const N: usize>(
        &mut self,
        texts: [&'a str; T],
        numbers: [u64; N],
    ) -> Result<()> {
        for ((_, column), text) in self.texts.iter_mut().zip(texts) {
            push(column, text)?;
        }
        for ((_, column), number) in self.numbers.iter_mut().zip(numbers) {
            push(column, number as i64)?;
        }
        Ok(())
    }
}

/// As [`Vec::push`], but a result too large for memory raises, and does not abort.
pub fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    items
        .try_reserve(1)
        .map_err(|_| PyMemoryError::new_err("the result does not fit in memory"))?;
    items.push(item);
    Ok(())
}

impl<'py> IntoPyObject<'py> for Columns<'_> {
    type Target = PyDict;
    type Output = Bound<'py, PyDict>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        // A name comes up in many rows, and they share one string.
        let (columns, mut strings) = (PyDict::new(py), HashMap::new());
        for (title, texts) in self.texts {
            let mut objects = Vec::new();
            for text in texts {
                let string = strings.entry(text).or_insert_with(|| PyString::new(py, text));
                push(&mut objects, string.clone().into_any().unbind())?;
            }
            columns.set_item(title, objects.into_pyarray(py))?;
        }
        for (title, numbers) in self.numbers {
            columns.set_item(title, numbers.into_pyarray(py))?;
        }
        Ok(columns)
    }
}

/// Unlike `PyBytes::new`, this raises if memory runs out.
pub fn copy_of<'py>(py: Python<'py>, bytes: &[u8]) -> Result<Bound<'py, PyBytes>> {
    Ok(PyBytes::new_with(py, bytes.len(), |room| {
        room.copy_from_slice(bytes);
        Ok(())
    })?)
}
