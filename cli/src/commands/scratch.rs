//! `llnsim scratch`: builds a C++ program against the module, and runs it.

use crate::campaign::Runner;
use crate::input::Problem;
use anyhow::{Context, bail};
use sha2::{Digest, Sha256};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

/// The first line of the file of flags, which `cmake/ScratchFlags.cmake` writes.
const FORMAT: &str = "lln-scratch-flags 1";

#[derive(clap::Args)]
#[command(override_usage = "llnsim scratch <FILE.cc> [ARGS]...")]
#[command(after_help = "CXX names the compiler, and CXXFLAGS replaces its default flag, -O2. \
    The exit status is the program's, or 2 if it does not compile.")]
pub struct Args {
    /// A C++ file with a main function, and the program's arguments
    #[arg(required = true, trailing_var_arg = true, value_name = "FILE.cc")]
    words: Vec<OsString>,
}

/// How to compile against the module that the runner is built on.
struct Compiler {
    program: OsString,
    compile: Vec<String>,
    link: Vec<String>,
    /// The runner's hash of the libraries.
    libraries: String,
}

/// Returns only if the program could not be started.
pub fn run(args: &Args) -> anyhow::Result<()> {
    let (file, arguments) = args.words.split_first().context("no file")?;
    let file = Path::new(file);
    let is_cxx = file.extension().is_some_and(|e| e == "cc" || e == "cpp" || e == "cxx");
    if !is_cxx || !file.is_file() {
        let message = format!("{} is no C++ file", file.display());
        return Err(Problem::new(message, "name a .cc file, and then its arguments").into());
    }
    let program = Compiler::find()?.provide(file)?;
    let name = file.file_stem().unwrap_or_default();
    let error = Command::new(&program).arg0(name).args(arguments).exec();
    Err(error).with_context(|| format!("cannot start {}", program.display()))
}

impl Compiler {
    fn find() -> anyhow::Result<Self> {
        let runner = Runner::find()?;
        let real = fs::canonicalize(&runner.program)?;
        let prefix = real.ancestors().nth(2).unwrap_or(&real);
        let path = prefix.join("share/lln/scratch-flags.txt");
        let text =
            fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
        if text.lines().next() != Some(FORMAT) {
            bail!("{} is of another release than llnsim; install lln again", path.display());
        }
        let words = |step: &str| -> Vec<_> {
            let words = text.lines().filter_map(|line| line.strip_prefix(step));
            words.map(|word| word.replace("{prefix}", &prefix.to_string_lossy())).collect()
        };
        let mut compile = words("compile ");
        let own = env::var("CXXFLAGS").unwrap_or_else(|_| "-O2".into());
        compile.extend(own.split_whitespace().map(String::from));
        let program = variable("CXX").unwrap_or_else(|| "c++".into());
        Ok(Self { program, compile, link: words("link "), libraries: runner.build })
    }

    /// The program of a file, built now unless the cache has it for this very text and module.
    fn provide(&self, file: &Path) -> anyhow::Result<PathBuf> {
        // After the preprocessor, so that a change to any header counts.
        let text = self.call(file, &["-E".as_ref(), "-w".as_ref()])?;
        let flags = [&self.compile[..], &self.link[..]].concat().join("\n");
        let key = [&text, self.program.as_bytes(), flags.as_bytes(), self.libraries.as_bytes()];
        let folder = cache()?.join(hash(&[fs::canonicalize(file)?.as_os_str().as_bytes()]));
        let program = folder.join(hash(&key));
        if program.is_file() {
            return Ok(program);
        }

        eprintln!("llnsim: compiling {}", file.display());
        fs::create_dir_all(&folder).with_context(|| {
            format!("cannot make {}; name another cache in XDG_CACHE_HOME", folder.display())
        })?;
        // Several runs may start at once, so each builds its own file and renames it.
        let partial = program.with_extension(std::process::id().to_string());
        let mut rest = vec!["-o".as_ref(), partial.as_os_str()];
        rest.extend(self.link.iter().map(OsStr::new));
        self.call(file, &rest)?;
        fs::rename(&partial, &program)?;
        for older in fs::read_dir(&folder)?.flatten().map(|entry| entry.path()) {
            if older != program && older.extension().is_none() {
                let _ = fs::remove_file(older);
            }
        }
        Ok(program)
    }

    /// Runs the compiler on a file, shows its messages, and returns its output.
    fn call(&self, file: &Path, rest: &[&OsStr]) -> anyhow::Result<Vec<u8>> {
        let mut command = Command::new(&self.program);
        command.args(&self.compile).arg(file).args(rest).stderr(Stdio::inherit());
        let Ok(done) = command.output() else {
            bail!(
                "cannot start the C++ compiler {}; install g++ or name one in CXX, or with Docker \
                 use the image's development target",
                self.program.display()
            );
        };
        if !done.status.success() {
            let message = format!("{} does not compile", file.display());
            return Err(Problem::new(message, "mend what the compiler names above").into());
        }
        Ok(done.stdout)
    }
}

/// An environment variable that is set and not empty.
fn variable(name: &str) -> Option<OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}

/// Where the programs are kept: the newest of each source file.
fn cache() -> anyhow::Result<PathBuf> {
    let home = || variable("HOME").map(|home| Path::new(&home).join(".cache"));
    let cache = variable("XDG_CACHE_HOME").map(PathBuf::from).or_else(home);
    Ok(cache.context("name a folder for built programs in XDG_CACHE_HOME")?.join("lln/scratch"))
}

fn hash(parts: &[&[u8]]) -> String {
    let digest = parts.iter().fold(Sha256::new(), |sum, part| sum.chain_update(part)).finalize();
    format!("{digest:.16x}")
}
