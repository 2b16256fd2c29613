//! Generates and compiles the C++ side of the bridges.

const BRIDGES: [&str; 3] = ["src/bridge.rs", "src/agent_bridge.rs", "src/lpl_bridge.rs"];

fn main() {
    cxx_build::bridges(BRIDGES).std("c++20").compile("lln-bridge");
    for bridge in BRIDGES {
        println!("cargo::rerun-if-changed={bridge}");
    }
}
