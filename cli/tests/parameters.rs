//! Keeps `docs/parameters.md` the same as the declarations. `LLN_BLESS=1` writes it anew.

#[test]
fn the_parameter_reference_is_fresh() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/parameters.md");
    let generated = llnsim::inspect::reference();
    if std::env::var_os("LLN_BLESS").is_some() {
        std::fs::write(path, &generated).unwrap();
    }
    let committed = std::fs::read_to_string(path).unwrap();
    assert!(committed == generated, "run LLN_BLESS=1 cargo test --release --test parameters");
}
