use super::cell;
use anyhow::Context;
use std::path::Path;

/// A row of a CSV file, with its columns' names.
#[derive(Clone, Debug, Default)]
pub struct Row(Vec<(String, String)>);

impl Row {
    /// Sets a cell. A new column goes at the end.
    pub fn set(&mut self, column: &str, text: impl ToString) {
        match self.0.iter_mut().find(|(name, _)| name == column) {
            Some((_, cell)) => *cell = text.to_string(),
            None => self.0.push((column.into(), text.to_string())),
        }
    }

    pub fn set_number(&mut self, column: &str, value: impl Into<Option<f64>>) {
        self.set(column, cell::number(value));
    }

    /// A cell; empty if there is no such column.
    pub fn get(&self, column: &str) -> &str {
        self.0.iter().find(|(name, _)| name == column).map_or("", |(_, cell)| cell)
    }

    pub fn number(&self, column: &str) -> Option<f64> {
        self.get(column).parse().ok()
    }

    pub fn cells(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, cell)| (name.as_str(), cell.as_str()))
    }

    /// Writes rows under a header of all their columns, in the order in which those first come.
    pub fn write_all(rows: &[Self], path: &Path) -> anyhow::Result<()> {
        let mut columns = Vec::new();
        for (name, _) in rows.iter().flat_map(Self::cells) {
            if !columns.contains(&name) {
                columns.push(name);
            }
        }
        let write = || -> csv::Result<()> {
            let mut file = csv::Writer::from_path(path)?;
            if !rows.is_empty() {
                file.write_record(&columns)?;
            }
            for row in rows {
                file.write_record(columns.iter().map(|column| row.get(column)))?;
            }
            Ok(file.flush()?)
        };
        write().with_context(|| format!("cannot write {}", path.display()))
    }
}
