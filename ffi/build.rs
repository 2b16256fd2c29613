//! Generates and compiles the C++ side of the bridge.

fn main() {
    cxx_build::bridge("src/bridge.rs").std("c++20").compile("lln-bridge");
    println!("cargo::rerun-if-changed=src/bridge.rs");
}
