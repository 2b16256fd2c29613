//! Prints the fields of RPL messages under Wireshark's names, to compare the two parsers.
//!
//! Each line of the input is an ICMPv6 message in hexadecimal. Each line of the output lists
//! `name=value`, without the names' prefix `icmpv6.rpl.`, or gives the reason for refusing it.

use lln_protocols::protocols::rpl::wire::{Base, Message, Opt};
use std::fmt::Display;
use std::io::{self, Write};

#[derive(Default)]
struct Fields(Vec<String>);

impl Fields {
    fn add(&mut self, group: &str, fields: &[(&str, &dyn Display)]) {
        self.0.extend(fields.iter().map(|(name, value)| format!("{group}.{name}={value}")));
    }

    fn maybe(&mut self, name: &str, value: Option<impl Display>) {
        self.0.extend(value.map(|value| format!("{name}={value}")));
    }

    #[rustfmt::skip]
    fn base(&mut self, base: Base) {
        match base {
            Base::Dis => self.add("dis", &[("flags", &0)]),
            Base::Dio(d) => self.add("dio", &[
                ("instance", &d.instance), ("version", &d.version.0), ("rank", &d.rank.0),
                ("flag.g", &d.grounded), ("flag.mop", &d.mode), ("flag.preference", &d.preference),
                ("dtsn", &d.dtsn.0), ("dagid", &d.dodag),
            ]),
            Base::Dao(d) => {
                self.add("dao", &[
                    ("instance", &d.instance), ("flag.k", &d.wants_ack),
                    ("flag.d", &d.dodag.is_some()), ("sequence", &d.sequence.0),
                ]);
                self.maybe("dao.dodagid", d.dodag);
            }
            Base::DaoAck(d) => {
                self.add("daoack", &[
                    ("instance", &d.instance), ("flag.d", &d.dodag.is_some()),
                    ("sequence", &d.sequence.0), ("status", &d.status),
                ]);
                self.maybe("daoack.dodagid", d.dodag);
            }
        }
    }

    #[rustfmt::skip]
    fn option(&mut self, option: &Opt) {
        match option {
            Opt::RouteInfo(r) => self.add("opt.route", &[
                ("prefix_length", &r.prefix.length), ("pref", &r.preference),
                ("lifetime", &r.lifetime), ("prefix", &r.prefix.address),
            ]),
            Opt::Configuration(c) => self.add("opt.config", &[
                ("flag", &c.flags), ("interval_double", &c.interval_doublings),
                ("interval_min", &c.interval_min), ("redundancy", &c.redundancy),
                ("max_rank_inc", &c.max_rank_increase),
                ("min_hop_rank_inc", &c.min_hop_rank_increase), ("ocp", &c.objective),
                ("def_lifetime", &c.default_lifetime), ("lifetime_unit", &c.lifetime_unit),
            ]),
            Opt::Target(t) => {
                self.add("opt.target", &[("prefix_length", &t.length), ("prefix", &t.address)]);
            }
            Opt::Transit(t) => {
                self.add("opt.transit", &[
                    ("flag.e", &t.external), ("pathctl", &t.path_control),
                    ("pathseq", &t.sequence.0), ("pathlifetime", &t.lifetime),
                ]);
                self.maybe("opt.transit.parent", t.parent);
            }
            Opt::Solicitation(s) => {
                self.add("opt.solicited.flag", &[
                    ("v", &s.version.is_some()), ("i", &s.instance.is_some()),
                    ("d", &s.dodag.is_some()),
                ]);
                self.maybe("opt.solicited.dodagid", s.dodag);
            }
            Opt::PrefixInfo(p) => self.add("opt", &[
                ("prefix.length", &p.prefix.length), ("prefix.flag", &p.flags),
                ("prefix.valid_lifetime", &p.valid_lifetime),
                ("prefix.preferred_lifetime", &p.preferred_lifetime), ("prefix", &p.prefix.address),
            ]),
            Opt::TargetDescriptor(d) => self.add("opt.targetdesc", &[("descriptor", d)]),
            Opt::Metrics(metrics) => {
                for m in metrics {
                    self.add("opt.metric", &[
                        ("type", &m.kind), ("flags", &m.flags), ("length", &m.body.len()),
                    ]);
                    self.maybe("opt.metric.etx.object.etx", m.etx());
                }
            }
            Opt::Other(kind, _) => self.add("opt", &[("unknown", kind)]),
        }
    }
}

fn describe(hex: &str) -> Result<String, Box<dyn std::error::Error>> {
    let byte = |at| u8::from_str_radix(hex.get(at..at + 2).unwrap_or_default(), 16);
    let bytes = (0..hex.len()).step_by(2).map(byte).collect::<Result<Vec<_>, _>>()?;
    let message = Message::decode(&bytes)?;
    let mut fields = Fields::default();
    fields.base(message.base);
    message.options.iter().for_each(|option| fields.option(option));
    Ok(fields.0.join(" "))
}

fn main() -> io::Result<()> {
    let mut out = io::BufWriter::new(io::stdout());
    for line in io::stdin().lines() {
        let text = describe(line?.trim()).unwrap_or_else(|error| format!("refused: {error}"));
        writeln!(out, "{text}")?;
    }
    out.flush()
}
