//! Position files: CSV or columns of text, one node a line.

use super::cells::{self, Marks, is_number};
use super::{Place, Problem, Source, check_room};
use std::collections::HashMap;
use std::sync::Arc;

/// How many lines at the start are searched for the delimiter and the header.
const OPENING: usize = 100;
const BRACKETS: [char; 4] = ['[', ']', '(', ')'];
/// What a column of ids is called, the likeliest first.
const ID_NAMES: [&str; 10] =
    ["id", "nodeid", "moteid", "node", "mote", "name", "label", "eui64", "eui", "mac"];
const SUMMARIES: [&str; 5] = ["total", "totals", "sum", "mean", "average"];
const UNITS: [(&str, f64); 4] = [("mm", 0.001), ("cm", 0.01), ("km", 1000.0), ("ft", 0.3048)];

/// A node as a file gives it.
#[derive(Debug, PartialEq)]
pub struct Located {
    pub id: String,
    pub position: [f64; 3],
}

pub struct Positions {
    pub nodes: Vec<Located>,
    /// The metres in the unit that the header names; 1 if it names none.
    pub unit: f64,
}

/// Which cells of a row hold what.
struct Layout {
    width: usize,
    id: Option<usize>,
    /// The cells of x, y and perhaps z, or the one cell that holds them all.
    coordinates: Vec<usize>,
    unit: f64,
}

/// The cells of a line, without a remark at its end.
fn row(line: &str, delimiter: char) -> Vec<String> {
    let remark = [" # ", "\t# "].iter().filter_map(|mark| line.find(mark)).min();
    let line = &line[..remark.filter(|_| !line.contains('"')).unwrap_or(line.len())];
    let mut cells: Vec<String> = Vec::new();
    for cell in cells::split(line, delimiter) {
        // Between blanks, the unit of `x (m)` and the end of `[1, 2]` are no cells of their own.
        let unit = delimiter == ' ' && cell.starts_with(BRACKETS) && cell.ends_with(BRACKETS);
        match cells.last_mut() {
            Some(last) if unit && !cell.contains(char::is_numeric) => *last += &cell,
            Some(last) if last.starts_with(['[', '(']) && !last.contains([']', ')']) => {
                *last = format!("{last}{delimiter}{cell}");
            }
            _ => cells.push(cell),
        }
    }
    cells
}

/// The numbers of a cell such as `[1.5, 2]`.
fn parts(cell: &str) -> Vec<&str> {
    let cell = cell.trim_matches(BRACKETS).trim();
    let mark = [";", ", ", ","].into_iter().find(|mark| cell.contains(mark)).unwrap_or(" ");
    cell.split(mark).map(str::trim).collect()
}

fn is_data(cells: &[String]) -> bool {
    let pair = |cell: &String| {
        let parts = parts(cell);
        cells.len() > 1 && parts.len() > 1 && parts.into_iter().all(is_number)
    };
    let bracketed = cells.iter().any(|cell| cell.starts_with(BRACKETS) && pair(cell));
    let stray_delimiter = cells.iter().any(|cell| cell == "," || cell == ";");
    !stray_delimiter && (bracketed || cells.iter().filter(|cell| is_number(cell)).count() >= 2)
}

/// The delimiter that makes data of the most lines. Among equals the comma comes last, since it
/// may be a decimal mark.
fn delimiter(opening: &[(&str, Place)]) -> char {
    let score = |mark: &char| opening.iter().filter(|(line, _)| is_data(&row(line, *mark))).count();
    let blanks_part_cells = !opening.iter().all(|(line, _)| line.contains(", "));
    let marks = [',', ' ', '|', ';', '\t'].into_iter().filter(|m| *m != ' ' || blanks_part_cells);
    marks.max_by_key(score).filter(|mark| score(mark) > 0).unwrap_or_else(|| {
        let present = |mark: &char| opening.iter().any(|(line, _)| line.contains(*mark));
        ['\t', ';', ','].into_iter().find(present).unwrap_or(' ')
    })
}

/// An id as it was before a program wrote 12 as 12.0.
fn whole(id: &str) -> &str {
    id.strip_suffix(".0").filter(|number| number.parse::<u64>().is_ok()).unwrap_or(id)
}

fn words(name: &str) -> Vec<String> {
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

impl Layout {
    fn of_header(names: &[String]) -> Option<Self> {
        let names: Vec<_> = names.iter().map(|name| words(name)).collect();
        let called = |wanted: &str| names.iter().position(|name| name.concat() == wanted);
        // The shortest such name, so that `x (m)` goes before `x error (m)`.
        let with_word = |word: &str| {
            let holders = (0..names.len()).filter(|i| names[*i].iter().any(|w| w == word));
            holders.min_by_key(|i| names[*i].concat().len())
        };
        let axis = |axis: &str| {
            let joined = ["pos", "position", "coord", "loc"].map(|word| {
                with_word(&format!("{word}{axis}")).or(with_word(&format!("{axis}{word}")))
            });
            with_word(axis).or(joined.into_iter().flatten().next())
        };
        let coordinates = match (axis("x"), axis("y")) {
            (Some(x), Some(y)) if x != y => {
                [x, y].into_iter().chain(axis("z").or(with_word("height"))).collect()
            }
            _ => vec![called("coordinates").or(called("position"))?],
        };
        let named = ID_NAMES.into_iter().find_map(called);
        let id = named.or(ID_NAMES.into_iter().find_map(with_word)).or(Some(0));
        let unit = UNITS.iter().find(|(unit, _)| names[coordinates[0]].iter().any(|w| w == unit));
        Some(Self {
            width: names.len(),
            id: id.filter(|id| !coordinates.contains(id)),
            coordinates,
            unit: unit.map_or(1.0, |(_, metres)| *metres),
        })
    }

    fn without_header(rows: &[(Vec<String>, Place)]) -> Result<Self, Problem> {
        const FIX: &str = "start the file with a header such as id,x,y or x,y,z";
        let (first, place) = &rows[0];
        let (id, coordinates) = match first.len() {
            2 if first[1].starts_with(BRACKETS) => (Some(0), vec![1]),
            2 => (None, vec![0, 1]),
            width @ (3 | 4) => (Some(0), (1..width).collect()),
            width => {
                return Err(place.problem(format!("cannot tell what {width} columns mean"), FIX));
            }
        };
        let measure = |id: &String| is_number(id) && id.contains(['.', ',', '-']);
        let strange = rows.iter().find(|(cells, _)| cells.first().is_some_and(measure));
        if let Some((cells, place)) = strange.filter(|_| first.len() == 3) {
            let message = format!(
                "three columns may be `id x y` or `x y z`, and {} is a strange id",
                cells[0]
            );
            return Err(place.problem(message, FIX));
        }
        Ok(Self { width: first.len(), id, coordinates, unit: 1.0 })
    }

    fn texts<'a>(&self, cells: &'a [String]) -> Vec<&'a str> {
        let cell = |index: usize| cells.get(index).map_or("", String::as_str);
        match self.coordinates[..] {
            [one] => parts(cell(one)),
            _ => self.coordinates.iter().map(|index| cell(*index)).collect(),
        }
    }

    fn position(&self, cells: &[String], marks: &Marks, at: &Place) -> Result<[f64; 3], Problem> {
        let texts = self.texts(cells);
        if !(2..=3).contains(&texts.len()) {
            return Err(
                at.problem("a position needs two or three numbers", "write it as \"[x, y]\"")
            );
        }
        let mut position = [0.0; 3];
        for (value, text) in position.iter_mut().zip(texts) {
            *value = marks.number(text, "each coordinate", at)?;
        }
        Ok(position)
    }
}

/// A header that is written as the last comment before the data, as `# id x y`.
fn header_in_comment(source: &Arc<Source>, data: &Place, delimiter: char) -> Option<Layout> {
    let line = source.text[..data.span.start].trim_end().rsplit('\n').next()?;
    Layout::of_header(&row(line.trim_start().strip_prefix(['#', '%'])?, delimiter))
}

/// Finds the layout, and takes titles and headers out of the rows.
fn lay_out(
    source: &Arc<Source>,
    rows: &mut Vec<(Vec<String>, Place)>,
    delimiter: char,
    warnings: &mut Vec<Problem>,
) -> Result<Layout, Problem> {
    let header =
        |index: usize| Layout::of_header(&rows[index].0).filter(|_| !is_data(&rows[index].0));
    let data_from = |start: usize| (start..rows.len()).find(|index| is_data(&rows[*index].0));
    let first_header = (0..rows.len().min(OPENING)).find(|index| header(*index).is_some());
    let (layout, titles, start) = if let Some(first) = first_header {
        // A title may speak of x and y too.
        let end = data_from(first).unwrap_or(first + 1);
        let mut headers = (first..end).rev().filter_map(|index| Some((index, header(index)?)));
        let (index, layout) = headers.next().expect("the first is among them");
        (layout, index, index + 1)
    } else {
        // The first line that is as wide as most, and has a number.
        let width = rows[rows.len() / 2].0.len();
        let fits = |cells: &[String]| cells.len() == width && cells.iter().any(|c| is_number(c));
        let numbered = |cells: &[String]| cells.first().is_some_and(|cell| is_number(cell));
        let start = rows.iter().position(|(cells, _)| fits(cells) || numbered(cells)).unwrap_or(0);
        let degrees = |name: &String| words(name).iter().any(|w| w == "lat" || w == "latitude");
        if let Some((_, place)) = rows[..start].iter().find(|(cells, _)| cells.iter().any(degrees))
        {
            return Err(place.problem("these are degrees, not metres", "project them to x and y"));
        }
        let named = header_in_comment(source, &rows[start].1, delimiter);
        let named = named.filter(|layout| layout.width == width);
        (named.map_or_else(|| Layout::without_header(&rows[start..]), Ok)?, start, start)
    };
    let doubtful = |cells: &[String]| {
        is_data(cells) && cells.len() <= layout.width
            || first_header.is_none() && cells.len() == layout.width
    };
    if let Some((_, place)) = rows[..titles].iter().find(|(cells, _)| doubtful(cells)) {
        warnings.push(place.problem(
            "this line is taken for a title, not for a node or a header",
            "if that is right, start it with #; a header comes first and names x and y",
        ));
    }
    let names = first_header.map(|_| rows[titles].0.clone());
    rows.drain(..start);
    rows.retain(|(cells, _)| Some(cells) != names.as_ref());
    Ok(layout)
}

/// Refuses an id that is unusable or has been `seen`, in any letter case.
pub(super) fn check_id(
    id: &str,
    place: &Place,
    seen: &mut HashMap<String, Place>,
) -> Result<(), Problem> {
    check_room(seen.len(), place)?;
    if id.is_empty() || id.contains(char::is_control) {
        return Err(
            place.problem("the node's id is empty or not printable", "give it a name or a number")
        );
    }
    match seen.insert(id.to_lowercase(), place.clone()) {
        None => Ok(()),
        Some(first) => Err(place.problem(
            format!("the id {id} is on line {} already", first.line()),
            "give each node its own id; if a table's first column is x, add a header such as x,y,z",
        )),
    }
}

/// Reads the nodes of a file, in its order. Without ids they count from 0.
pub fn read(source: &Arc<Source>, warnings: &mut Vec<Problem>) -> Result<Positions, Problem> {
    let lines: Vec<_> = source.content().take(super::MAX_NODES + 2 * OPENING).collect();
    if let Some((_, place)) = lines.get(super::MAX_NODES + OPENING) {
        check_room(lines.len(), place)?;
    }
    if let Some((_, place)) = lines.iter().find(|(line, _)| line.len() > 10_000) {
        return Err(place.problem("this line is too long for a node", "give one node a line"));
    }
    let delimiter = delimiter(&lines[..lines.len().min(OPENING)]);
    let rows = lines.into_iter().map(|(line, place)| (row(line, delimiter), place));
    let mut rows: Vec<_> = rows.filter(|(cells, _)| !cells.is_empty()).collect();
    let blank = |(cells, _): &(Vec<String>, _)| cells.iter().take_while(|c| c.is_empty()).count();
    let Some(margin) = rows.iter().map(blank).min() else {
        return Ok(Positions { nodes: Vec::new(), unit: 1.0 });
    };
    rows.iter_mut().for_each(|(cells, _)| drop(cells.drain(..margin)));
    let layout = lay_out(source, &mut rows, delimiter, warnings)?;

    let mut marks = Marks::default();
    rows.iter().flat_map(|(cells, _)| layout.texts(cells)).for_each(|text| marks.learn(text));
    // Only a real delimiter shows which cells are the empty ones.
    let last_used = layout.coordinates.iter().chain(&layout.id).max().map_or(0, |last| last + 1);
    let least = if delimiter == ' ' { layout.width } else { last_used };
    let mut nodes = Vec::new();
    let mut seen = HashMap::new();
    for (cells, place) in &rows {
        if !(least..=layout.width).contains(&cells.len()) {
            return Err(place.problem(
                format!("this line has {} columns and the first has {}", cells.len(), layout.width),
                "give every line the same columns, and put quotes round a cell that holds the delimiter",
            ));
        }
        let id = layout.id.map_or_else(|| nodes.len().to_string(), |i| whole(&cells[i]).into());
        if SUMMARIES.contains(&id.to_lowercase().trim_end_matches(':')) {
            return Err(place
                .problem(format!("`{id}` sums up the table and is no node"), "remove the line"));
        }
        check_id(&id, place, &mut seen)?;
        nodes.push(Located { id, position: layout.position(cells, &marks, place)? });
    }
    if let Some(index) = nodes.iter().position(|node| source.code_page && !node.id.is_ascii()) {
        warnings.push(rows[index].1.problem(
            format!(
                "the file is not Unicode; read as Windows-1252, this id is {}",
                nodes[index].id
            ),
            "if that is wrong, save the file as UTF-8",
        ));
    }
    Ok(Positions { nodes, unit: layout.unit })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Vec<Located>, String> {
        read(&Source::argument("motes", text), &mut Vec::new())
            .map(|file| file.nodes)
            .map_err(|problem| problem.to_string())
    }

    #[test]
    fn the_usual_layouts_give_the_same_nodes() {
        let expected = [("4", [1.5, 2.0, 0.0]), ("7", [3.0, -4.0, 0.0])]
            .map(|(id, position)| Located { id: id.into(), position });
        for text in [
            "4 1.5 2\n7 3 -4",
            "moteid x_location y_location\n4 1.5 2\n\n7\t3\t-4\n",
            "4 1,5 2\n7 3 -4",
            "4, 1.5, 2,\n7, 3, \u{2212}4,",
            "sep=;\nSurvey 3 2024;;\n;;\nNode ID;Pos X;Pos Y\n4;1,5;2\n;;\n7;3;-4",
            "The x y places of the motes\nid x (m) y (m)\n4 1.5 2 # by the door\n7 3 -4",
            "Places of the lab's motes\n4\t1.5\t2\n7\t3\t-4",
            ",name,x,y,id\n,a b,1.5,2,4\n,name,x,y,id\n,c d,3,-4,7",
            "id,x,y\n4.0,1.5,2\n7.0,3,-4",
            "# id y x\n4 2 1.5\n7 -4 3",
            "# lab\nY,X,Z,ID\n2,1.5,0,4\n-4,3,0,7",
            "\"NodeId\",\"Zone\",\"Coordinates\"\n\"4\",\"A\",\"[1.5, 2]\"\n\"7\",\"A\",\"[3, -4]\"",
        ] {
            assert_eq!(parse(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn a_bad_line_is_named() {
        for (text, message) in [
            ("1 0 0\n1 2 2", "motes:2: the id 1 is on line 1 already"),
            ("1 0 0\n2 nan 2", "motes:2: `nan` is not a number"),
            ("1 a b\n2 0 0\n3 1 1", "motes:1: `a` is not a number"),
            ("id,x,y\n1,2,5,3\n2,4,4", "motes:2: this line has 4 columns and the first has 3"),
            (
                "1;1,234;0\n2;5;5",
                "motes:1: `1,234` is ambiguous: the mark may be decimal or may part thousands",
            ),
            (
                "1.5 0 0\n2 1 1",
                "motes:1: three columns may be `id x y` or `x y z`, and 1.5 is a strange id",
            ),
            ("id,x,y\n1,2,5\nTotal,2,5", "motes:3: `Total` sums up the table and is no node"),
            ("id,lat,lon\n1,46.1,11.1", "motes:1: these are degrees, not metres"),
            ("1 0 0\n\n2 2", "motes:3: this line has 2 columns and the first has 3"),
        ] {
            assert_eq!(parse(text).unwrap_err(), message);
        }
    }
}
