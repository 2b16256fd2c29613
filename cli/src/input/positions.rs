//! Position files: CSV or columns of text, one node a line.

use super::{Place, Problem, Source};
use std::collections::HashMap;
use std::sync::Arc;

/// A node as a file gives it.
#[derive(Debug, PartialEq)]
pub struct Located {
    pub id: String,
    pub position: [f64; 3],
}

/// Which cells of a row hold what.
struct Layout {
    width: usize,
    id: Option<usize>,
    /// The cells of x, y and perhaps z, or the one cell that holds them all.
    coordinates: Vec<usize>,
}

fn cells(line: &str) -> Vec<String> {
    if !line.contains(',') {
        return line.split_whitespace().map(Into::into).collect();
    }
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .trim(csv::Trim::All)
        .from_reader(line.as_bytes());
    reader
        .records()
        .flatten()
        .flat_map(|row| row.iter().map(Into::into).collect::<Vec<_>>())
        .collect()
}

impl Layout {
    fn of_header(names: &[String]) -> Option<Self> {
        let find = |words: &[&str]| {
            let first_word = |name: &String| {
                name.to_lowercase().split(['_', ' ', '(', '[']).next().map(str::to_owned)
            };
            names.iter().position(|name| {
                first_word(name).is_some_and(|word| words.contains(&word.as_str()))
            })
        };
        let coordinates = match (find(&["x"]), find(&["y"])) {
            (Some(x), Some(y)) => [x, y].into_iter().chain(find(&["z"])).collect(),
            _ => vec![find(&["coordinates", "position"])?],
        };
        let named = find(&["id", "node", "nodeid", "mote", "moteid", "name", "mac"]);
        let id = named.or(Some(0).filter(|first| !coordinates.contains(first)));
        Some(Self { width: names.len(), id, coordinates })
    }

    fn without_header(width: usize, place: &Place) -> Result<Self, Problem> {
        match width {
            2 => Ok(Self { width, id: None, coordinates: vec![0, 1] }),
            3 | 4 => Ok(Self { width, id: Some(0), coordinates: (1..width).collect() }),
            _ => Err(place.problem(
                format!("cannot tell what {width} columns mean"),
                "start the file with a header such as id,x,y,z",
            )),
        }
    }

    fn position(&self, cells: &[String], place: &Place) -> Result<[f64; 3], Problem> {
        let texts: Vec<&str> = match self.coordinates[..] {
            [one] => cells[one].trim_matches(['[', ']', '(', ')']).split(',').collect(),
            _ => self.coordinates.iter().map(|i| cells[*i].as_str()).collect(),
        };
        if !(2..=3).contains(&texts.len()) {
            return Err(
                place.problem("a position needs two or three numbers", "write it as \"[x, y]\"")
            );
        }
        let mut position = [0.0; 3];
        for (value, text) in position.iter_mut().zip(texts) {
            let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
            *value = number.ok_or_else(|| {
                place.problem(
                    format!("`{text}` is not a number"),
                    "give each coordinate as a number; a header must name x and y",
                )
            })?;
        }
        Ok(position)
    }
}

/// Reads the nodes of a file, in its order. Without ids they count from 0.
pub fn read(source: &Arc<Source>) -> Result<Vec<Located>, Problem> {
    let mut layout = None;
    let mut nodes = Vec::new();
    let mut seen = HashMap::new();
    for (line, place) in
        source.lines().filter(|(line, _)| !line.trim().is_empty() && !line.starts_with('#'))
    {
        let cells = cells(line);
        let layout = match &layout {
            Some(layout) => layout,
            None => match Layout::of_header(&cells) {
                Some(header) => {
                    layout = Some(header);
                    continue;
                }
                None => layout.insert(Layout::without_header(cells.len(), &place)?),
            },
        };
        if cells.len() != layout.width {
            let message =
                format!("this line has {} columns and the first has {}", cells.len(), layout.width);
            return Err(place.problem(message, "give every line the same columns"));
        }
        let id = layout.id.map_or_else(|| nodes.len().to_string(), |i| cells[i].clone());
        if id.is_empty() || id.contains(char::is_control) {
            return Err(place
                .problem("the node's id is empty or not printable", "give it a name or a number"));
        }
        if let Some(first) = seen.insert(id.clone(), place.clone()) {
            let fix =
                "give each node its own id; if the first column is x, add a header such as x,y,z";
            return Err(
                place.problem(format!("the id {id} is on line {} already", first.line()), fix)
            );
        }
        nodes.push(Located { id, position: layout.position(&cells, &place)? });
    }
    Ok(nodes)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Vec<Located>, String> {
        read(&Source::argument("motes", text)).map_err(|problem| problem.to_string())
    }

    #[test]
    fn the_usual_layouts_give_the_same_nodes() {
        let expected = [("4", [1.5, 2.0, 0.0]), ("7", [3.0, -4.0, 0.0])]
            .map(|(id, position)| Located { id: id.into(), position });
        for text in [
            "4 1.5 2\n7 3 -4",
            "moteid x_location y_location\n4 1.5 2\n\n7\t3\t-4\n",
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
            ("1 0 0\n\n2 2", "motes:3: this line has 2 columns and the first has 3"),
        ] {
            assert_eq!(parse(text).unwrap_err(), message);
        }
    }
}
