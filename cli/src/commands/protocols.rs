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

fn paragraph(text: &str) -> String {
    let indent = "      ";
    textwrap::fill(
        text,
        textwrap::Options::new(100).initial_indent(indent).subsequent_indent(indent),
    ) + "\n"
}
