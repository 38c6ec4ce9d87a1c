//! On macOS a module must be told to find Python when it is loaded.

fn main() {
    pyo3_build_config::add_extension_module_link_args();
}
