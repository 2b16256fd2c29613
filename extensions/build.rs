//! Makes a module of each of the user's protocols, a list of them, and a test for each.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// The `.rs` files of a folder, in order. Those that start with a dot are editors' own.
fn sources(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)?.map(|entry| entry.map(|entry| entry.path()));
    let mut files = entries.collect::<io::Result<Vec<_>>>()?;
    files.retain(|file| {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        name.ends_with(".rs") && !name.starts_with('.')
    });
    files.sort();
    Ok(files)
}

fn main() -> io::Result<()> {
    let named = env::var_os("LLN_EXTENSIONS").filter(|folder| !folder.is_empty());
    // Cargo starts this in the crate's folder, and a path of the user's starts one above.
    let folder = named.map_or("protocols".into(), |folder| Path::new("..").join(folder));
    println!("cargo::rerun-if-env-changed=LLN_EXTENSIONS");
    println!("cargo::rerun-if-changed={}", folder.display());
    let files = folder.canonicalize().and_then(|folder| sources(&folder)).unwrap_or_else(|error| {
        let fix = "name a folder in LLN_EXTENSIONS, by its full path";
        println!("cargo::error=cannot read {}: {error}; {fix}", folder.display());
        Vec::new()
    });

    let (mut modules, mut list, mut tests) = (String::new(), String::new(), String::new());
    for (index, file) in files.iter().enumerate() {
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let name = format!("own_{}", stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_"));
        let name = name.to_ascii_lowercase();
        modules += &format!("#[path = {file:?}]\nmod {name};\n");
        list += &format!("&{name}::DESCRIPTOR, ");
        tests += &format!(
            "#[test]\nfn {name}() {{\n    properties::check(lln_extensions::OWN[{index}]);\n}}\n"
        );
    }
    modules +=
        &format!("/// The user's own protocols.\npub static OWN: &[&Descriptor] = &[{list}];\n");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    fs::write(out.join("protocols.rs"), modules)?;
    fs::write(out.join("tests.rs"), tests)
}
