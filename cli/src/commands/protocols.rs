//! `llnsim protocols`.

use super::{columns, print};
use crate::input::Problem;
use crate::scenario::Scenario;
use lln_protocols::contract::Descriptor;
use lln_protocols::params::closest;
use std::fmt::Write;

#[derive(clap::Args)]
pub struct Args {
    /// The protocol to describe
    name: Option<String>,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let Some(name) = &args.name else {
        let rows: Vec<_> =
            Scenario::protocols().map(|d| vec![d.name.into(), d.help.into()]).collect();
        return print(
            &(columns(&rows, 2) + "\n`llnsim protocols NAME` gives a protocol's parameters.\n"),
        );
    };
    let names: Vec<_> = Scenario::protocols().map(|d| d.name).collect();
    let unknown = || Problem::new(format!("there is no protocol `{name}`"), closest(name, &names));
    print(&describe(Scenario::find_protocol(name).ok_or_else(unknown)?)?)
}

fn describe(protocol: &'static Descriptor) -> Result<String, std::fmt::Error> {
    let mut text = format!("{}: {}\n", protocol.name, protocol.help);
    for owner in protocol.lineage() {
        writeln!(text, "\n[protocol.{}]", owner.name)?;
        for param in owner.params {
            let attribute = Scenario::attribute_of(owner, param.key);
            writeln!(text, "\n  {} = {}  ({})", param.key, param.default, param.values())?;
            writeln!(text, "{}      In C++: {attribute}", paragraph(param.help))?;
        }
    }
    writeln!(text, "\nColumns that it adds to the results\n")?;
    for kind in protocol.all_messages() {
        write!(
            text,
            "  control_{kind}\n{}",
            paragraph(&format!("Frames on air with a {kind} message."))
        )?;
    }
    for figure in protocol.all_figures() {
        write!(text, "  {}\n{}", figure.name, paragraph(figure.help))?;
    }
    Ok(text)
}

/// The text of `docs/parameters.md`, for the protocols that come with lln.
pub fn reference() -> String {
    let mut text = String::from(
        "# Parameters\n\n\
         This page is generated from the protocols' declarations; `./llnsim protocols NAME` prints the same, also\n\
         for [your own](extending.md). A key goes under `[protocol.NAME]` in a [scenario](scenarios.md), and an\n\
         attribute is for [C++ programs](cpp.md). The columns add to those of [every run](results.md#columns).\n",
    );
    let own = |protocol: &&Descriptor| lln_extensions::OWN.iter().any(|o| o.name == protocol.name);
    for protocol in Scenario::protocols().filter(|protocol| !own(protocol)) {
        text += &format!("\n## `{}`\n\n{}.\n", protocol.name, protocol.help.replace('[', r"\["));
        if let Some(Descriptor { name, .. }) = protocol.base {
            text += &format!("It also has the keys and columns of [`{name}`](#{name}).\n");
        }
        let mut rows = String::new();
        let mut class = String::new();
        for param in protocol.params {
            let path = Scenario::attribute_of(protocol, param.key);
            let (owner, attribute) = path.rsplit_once("::").unwrap_or_default();
            owner.clone_into(&mut class);
            let default = if param.default.is_empty() {
                "none".into()
            } else {
                format!("`{}`", param.default)
            };
            let cells = [
                format!("`{}`", param.key),
                default,
                param.values(),
                param.help.into(),
                format!("`{attribute}`"),
            ];
            rows += &format!("| {} |\n", cells.join(" | "));
        }
        text += &format!(
            "\n| Key | Default | Values | Meaning | Attribute of `{class}` |\n|---|---|---|---|---|\n{rows}"
        );
        text += "\n| Column | Meaning |\n|---|---|\n";
        if !protocol.messages.is_empty() {
            let columns =
                Vec::from_iter(protocol.messages.iter().map(|kind| format!("`control_{kind}`")));
            text += &format!(
                "| {} | Frames on air with a message of that type. |\n",
                columns.join(", ")
            );
        }
        text.extend(protocol.figures.iter().map(|f| format!("| `{}` | {} |\n", f.name, f.help)));
    }
    text
}

fn paragraph(text: &str) -> String {
    let indent = "      ";
    textwrap::fill(
        text,
        textwrap::Options::new(100).initial_indent(indent).subsequent_indent(indent),
    ) + "\n"
}
