//! The engine of the Python package.

use pyo3::prelude::*;

/// One scenario, and then its outcome.
#[pyclass(frozen)]
#[derive(Default)]
struct Session(rewild::host::Session);

#[pymethods]
impl Session {
    #[new]
    fn new() -> Session {
        Session::default()
    }

    /// Other Python threads run meanwhile, and Ctrl-C is raised once the work has stopped.
    fn ask(&self, python: Python, request: &str) -> PyResult<String> {
        let mut signal = None;
        let reply = python.detach(|| {
            self.0.ask(request, || {
                signal = Python::attach(|python| python.check_signals()).err();
                signal.is_some()
            })
        });
        signal.map_or(Ok(reply), Err)
    }
}

#[pyfunction]
fn run_command(python: Python, arguments: Vec<std::ffi::OsString>) -> u8 {
    python.detach(|| rewild::run_command(arguments))
}

#[pymodule]
fn _engine(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", rewild::host::VERSION)?;
    module.add_class::<Session>()?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
