//! Values from Python, and errors to it.

use evtick::{Diagnostic, Value};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyList, PyString, PyTuple};

pub(crate) fn value(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    nested_value(object, 0)
}

fn nested_value(object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Value> {
    if depth > Value::MAX_DEPTH {
        return Err(PyValueError::new_err(format!("a value may nest at most {} deep", Value::MAX_DEPTH)));
    }
    let inner = |item: &Bound<'_, PyAny>| nested_value(item, depth + 1);
    if object.is_none() {
        Ok(Value::Null)
    } else if object.is_instance_of::<PyBool>() {
        object.extract().map(Value::Bool)
    } else if object.is_instance_of::<PyString>() {
        object.extract::<String>().map(Value::from)
    } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
        object.try_iter()?.map(|item| inner(&item?)).collect::<PyResult<Vec<_>>>().map(Value::list)
    } else if let Ok(fields) = object.cast::<PyDict>() {
        let field = |(key, item): (Bound<'_, PyAny>, Bound<'_, PyAny>)| Ok((key.extract::<String>()?, inner(&item)?));
        fields.iter().map(field).collect::<PyResult<Vec<_>>>().map(Value::object)
    } else if object.hasattr("tolist")? {
        // NumPy's scalars and arrays.
        inner(&object.call_method0("tolist")?)
    } else {
        let refusal =
            || PyTypeError::new_err(format!("{object:?} is not None, a bool, a number, a str, a list or a dict"));
        object.extract().map(Value::Number).map_err(|_| refusal())
    }
}

pub(crate) fn diagnostics_json(diagnostics: &[Diagnostic]) -> String {
    serde_json::json!(diagnostics).to_string()
}

/// The exception for these errors.
pub(crate) fn raise_all(errors: Vec<Diagnostic>) -> PyErr {
    Python::attach(|py| {
        let module = py.import("evtick._errors");
        let exception = module.and_then(|module| module.call_method1("exception_for", (diagnostics_json(&errors),)));
        exception.map_or_else(|error| error, PyErr::from_value)
    })
}

pub(crate) fn raise(error: Diagnostic) -> PyErr {
    raise_all(vec![error])
}
