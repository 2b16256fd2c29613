//! Joins libFuzzer to the target that `LLN_FUZZ_TARGET` names. Without that it writes each target's
//! seeds to a folder of its name. Either way it works in the current folder.

#![no_main]

mod targets;

use std::path::Path;
use std::sync::OnceLock;
use std::{env, fs, process};
use targets::{ALL, Target};

static CHOSEN: OnceLock<&Target> = OnceLock::new();

fn write_seeds() -> std::io::Result<()> {
    for target in ALL {
        let folder = Path::new(target.name).join("corpus");
        fs::create_dir_all(&folder)?;
        for (index, seed) in (target.seeds)().iter().enumerate() {
            fs::write(folder.join(format!("seed-{index}")), seed)?;
        }
        println!("{}", target.name);
    }
    Ok(())
}

fn choose() -> &'static Target {
    let Ok(name) = env::var("LLN_FUZZ_TARGET") else {
        write_seeds().expect("cannot write the seeds");
        process::exit(0);
    };
    ALL.iter().find(|target| target.name == name).expect("there is no such target")
}

libfuzzer_sys::fuzz_target!(init: CHOSEN.get_or_init(choose), |input: &[u8]| {
    (CHOSEN.get_or_init(choose).run)(input, Path::new("files"));
});
