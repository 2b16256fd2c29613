//! K7 connectivity traces: a line of JSON, and then CSV with one measurement of a link in each row.

use super::{Measurement, Place, Problem, Source, cells, check_room};
use chrono::{DateTime, NaiveDateTime};
use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex};
use std::time::Duration;

const COLUMNS: [&str; 6] = ["datetime", "src", "dst", "channel", "mean_rssi", "pdr"];

pub struct Trace {
    /// The nodes, in the order of their numbers or names.
    pub ids: Vec<String>,
    /// In the order of time, which counts from the first. Each has a bit for each of its channels;
    /// one without any holds for all.
    rows: Vec<(Measurement, u32)>,
    pub warnings: Vec<Problem>,
}

fn moment(text: &str, place: &Place) -> Result<NaiveDateTime, Problem> {
    let spelled = text.replacen(['T', '_'], " ", 1).replace('/', "-");
    let formats = ["%Y-%m-%d %H:%M:%S%.f", "%Y-%m-%d %H.%M.%S", "%Y-%m-%d %H:%M"];
    let year_first = text.bytes().take_while(u8::is_ascii_digit).count() == 4;
    let local = formats.iter().find_map(|f| NaiveDateTime::parse_from_str(&spelled, f).ok());
    let zoned = || DateTime::parse_from_rfc3339(text).ok().map(|moment| moment.naive_utc());
    local.filter(|_| year_first).or_else(zoned).ok_or_else(|| {
        let fix =
            "write the year first, as in 2018-01-11T16:32:22, so that day and month are clear";
        place.problem(format!("`{text}` is not a date and time"), fix)
    })
}

/// The channels of a cell such as `11` or `[11, 12]`, as bits.
fn channel_bits(text: &str, place: &Place) -> Result<u32, Problem> {
    let mut words = text.split(['[', ']', ',', ';', ' ']).filter(|word| !word.is_empty());
    words.try_fold(0, |bits, word| match cells::plain(word) {
        Some(n) if (0.0..=26.0).contains(&n) && n.fract() == 0.0 => Ok(bits | 1 << n as u32),
        _ => Err(place.problem(format!("`{word}` is not a channel"), "use 0 to 26, or nothing")),
    })
}

/// Finds the line of column names, and returns its delimiter, its width and each of `COLUMNS`.
fn read_header<'a>(
    source: &Arc<Source>,
    lines: &mut impl Iterator<Item = (&'a str, Place)>,
) -> Result<(char, usize, [usize; 6]), Problem> {
    let fix = format!("a K7 file has a line of JSON, and then the columns {}", COLUMNS.join(","));
    let names = |line: &str| line.to_lowercase().contains("src") && !line.contains('{');
    let Some((line, place)) = lines.take(20).find(|(line, _)| names(line)) else {
        return Err(source.place(0..0).problem("this is not a K7 trace", fix));
    };
    let delimiter = ['\t', ';'].into_iter().find(|mark| line.contains(*mark)).unwrap_or(',');
    let names = cells::split(&line.to_lowercase().replace("mean rssi", "mean_rssi"), delimiter);
    let mut columns = [0; 6];
    for (column, wanted) in columns.iter_mut().zip(COLUMNS) {
        let found = names.iter().position(|name| name == wanted);
        *column =
            found.ok_or_else(|| place.problem(format!("there is no column {wanted}"), &fix))?;
    }
    Ok((delimiter, names.len(), columns))
}

fn parse(source: &Arc<Source>) -> Result<Trace, Problem> {
    let mut lines = source.content();
    let (delimiter, width, columns) = read_header(source, &mut lines)?;
    let mut indices = HashMap::new();
    let (mut rows, mut warnings) = (Vec::new(), Vec::new());
    let mut last = None;
    for (line, place) in lines {
        let row = cells::split(line, delimiter);
        if row.len() > width {
            let message = format!("this line has {} columns and the header has {width}", row.len());
            return Err(place.problem(message, "give every line the same columns"));
        }
        let [date, src, dst, channel, rssi, pdr] = columns.map(|i| row.get(i).map_or("", |c| c));
        let when = match last {
            Some((ref text, when)) if text == date => when,
            _ => last.insert((date.to_owned(), moment(date, &place)?)).1,
        };
        let pdr = cells::number(pdr, "pdr", &place)?;
        if !(0.0..=1.0).contains(&pdr) {
            return Err(place.problem(format!("the pdr is {pdr}"), "use 0 to 1"));
        }
        if src.is_empty() || dst.is_empty() || src == dst {
            if warnings.is_empty() {
                warnings.push(place.problem(
                    "rows such as this name no link, and are left out",
                    "give src and dst",
                ));
            }
            continue;
        }
        let rssi = if pdr == 0.0 { 0.0 } else { cells::number(rssi, "mean_rssi", &place)? };
        if rssi > 30.0 {
            return Err(place.problem(format!("the mean_rssi is {rssi}"), "give it in dBm"));
        }
        let [from, to] = [src, dst].map(|id| match indices.get(id) {
            Some(index) => Ok(*index),
            None if id.contains(char::is_control) => {
                Err(place.problem("a node's id is not printable", "give it a name or a number"))
            }
            None => check_room(indices.len(), &place).map(|()| {
                indices.insert(id.to_owned(), indices.len());
                indices.len() - 1
            }),
        });
        let link = Measurement { at: Duration::ZERO, from: from?, to: to?, pdr, rssi };
        rows.push((when, link, channel_bits(channel, &place)?));
    }

    let mut ids: Vec<_> = indices.into_iter().collect();
    ids.sort_by_cached_key(|(id, _)| (id.parse::<u64>().ok(), id.clone()));
    let mut rank = vec![0; ids.len()];
    ids.iter().enumerate().for_each(|(new, (_, old))| rank[*old] = new);
    rows.sort_by_key(|(when, ..)| *when);
    let rows = rows.iter().map(|(when, link, channels)| {
        let at = (*when - rows[0].0).to_std().unwrap_or_default();
        (Measurement { at, from: rank[link.from], to: rank[link.to], ..*link }, *channels)
    });
    Ok(Trace { ids: ids.into_iter().map(|(id, _)| id).collect(), rows: rows.collect(), warnings })
}

/// Reads a trace. The last one is kept, since every point of a sweep asks for it again.
pub fn read(source: &Arc<Source>) -> Result<Arc<Trace>, Problem> {
    static LAST: Mutex<Option<(Arc<Source>, Arc<Trace>)>> = Mutex::new(None);
    let mut last = LAST.lock().expect("no holder panics");
    match &*last {
        Some((known, trace)) if known.name == source.name && known.text == source.text => {
            Ok(trace.clone())
        }
        _ => Ok(last.insert((source.clone(), Arc::new(parse(source)?))).1.clone()),
    }
}

impl Trace {
    /// The channels that rows name.
    pub fn channels(&self) -> BTreeSet<u8> {
        let bits = self.rows.iter().fold(0, |bits, (_, channels)| bits | channels);
        (0..32).filter(|channel| bits >> channel & 1 == 1).collect()
    }

    /// The measurements that hold on a channel, in the order of time.
    ///
    /// Links are measured in turn, so a sender's first round, which ends when one of its links is
    /// measured again, also stands for the time before it.
    pub fn on(&self, channel: u8) -> Vec<Measurement> {
        let rows = self.rows.iter().filter(|(_, bits)| *bits == 0 || bits >> channel & 1 == 1);
        let links = rows.map(|(link, _)| *link);
        let (mut first_seen, mut round_ends) = (HashMap::new(), HashMap::new());
        for link in links.clone() {
            if *first_seen.entry((link.from, link.to)).or_insert(link.at) < link.at {
                round_ends.entry(link.from).or_insert(link.at);
            }
        }
        let early =
            |link: &Measurement| round_ends.get(&link.from).is_none_or(|end| link.at < *end);
        let opening = links.clone().filter(early);
        opening.map(|link| Measurement { at: Duration::ZERO, ..link }).chain(links).collect()
    }
}
