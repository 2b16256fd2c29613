//! Runs each fuzz target on its seeds, so that the targets stay whole between runs of `tests/fuzz`.

#[path = "../../fuzz/src/targets/mod.rs"]
mod targets;

#[test]
fn every_target_takes_its_seeds() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("fuzz-seeds");
    _ = std::fs::remove_dir_all(&folder);
    for target in targets::ALL {
        let seeds = (target.seeds)();
        assert!(!seeds.is_empty(), "{} has no seed", target.name);
        seeds.iter().for_each(|seed| (target.run)(seed, &folder.join(target.name)));
    }
}
