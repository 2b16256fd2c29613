//! Keeps `lln-kinds.h` the same as the Rust enums. `LLN_BLESS=1` writes it anew.

use std::path::Path;

#[test]
fn the_header_of_shared_enums_is_fresh() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut generated = Vec::new();
    cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file(root.join("ffi/cbindgen.toml")).unwrap())
        .with_src(root.join("rust-protocols/src/contract/kinds.rs"))
        .generate()
        .unwrap()
        .write(&mut generated);
    let generated = String::from_utf8(generated).unwrap();
    let path = root.join("ns3-module/model/lln-kinds.h");
    if std::env::var_os("LLN_BLESS").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    let committed = std::fs::read_to_string(path).unwrap();
    assert_eq!(committed, generated, "run LLN_BLESS=1 cargo test --release -p lln-ffi");
}
