use super::Address;

/// A table that a protocol adds to a run's files, such as its clusters. The rows of all nodes'
/// tables of one name go into one CSV file.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// The file's name without `.csv`.
    pub name: &'static str,
    /// The columns' names.
    pub columns: &'static [&'static str],
    /// The rows, each with a cell for every column.
    pub rows: Vec<Vec<Cell>>,
}

/// A cell of a [`Table`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    /// No value.
    Empty,
    /// A number.
    Number(f64),
    /// A word, with no comma or quote.
    Word(&'static str),
    /// A node, which the file names by its id.
    Node(Address),
}
