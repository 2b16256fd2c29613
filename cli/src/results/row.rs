use super::cell;
use anyhow::Context;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// A row of a CSV file, with its columns' names.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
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

    pub fn has(&self, column: &str) -> bool {
        self.0.iter().any(|(name, _)| name == column)
    }

    /// A cell; empty if there is no such column.
    pub fn get(&self, column: &str) -> &str {
        self.0.iter().find(|(name, _)| name == column).map_or("", |(_, cell)| cell)
    }

    pub fn number(&self, column: &str) -> Option<f64> {
        self.get(column).parse().ok().filter(|number: &f64| number.is_finite())
    }

    pub fn cells(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, cell)| (name.as_str(), cell.as_str()))
    }

    /// All the rows' columns, in the order in which they first come.
    pub fn columns<'a>(rows: impl IntoIterator<Item = &'a Self>) -> Vec<&'a str> {
        let mut seen = std::collections::HashSet::new();
        let names = rows.into_iter().flat_map(Self::cells).map(|(name, _)| name);
        names.filter(|name| seen.insert(*name)).collect()
    }

    /// The rows as CSV, under a header of all their columns.
    pub fn to_csv(rows: &[Self]) -> anyhow::Result<Vec<u8>> {
        let columns = Self::columns(rows);
        let mut text = csv::Writer::from_writer(Vec::new());
        if !rows.is_empty() {
            text.write_record(&columns)?;
        }
        for row in rows {
            text.write_record(columns.iter().map(|column| row.get(column)))?;
        }
        Ok(text.into_inner()?)
    }

    pub fn write_all(rows: &[Self], path: &Path) -> anyhow::Result<()> {
        std::fs::write(path, Self::to_csv(rows)?)
            .with_context(|| format!("cannot write {}", path.display()))
    }

    pub fn read_all(path: &Path) -> anyhow::Result<Vec<Self>> {
        let read = || -> csv::Result<Vec<Self>> {
            let mut file = csv::Reader::from_path(path)?;
            let header = file.headers()?.clone();
            let row = |record: csv::StringRecord| {
                Self(header.iter().zip(&record).map(|(a, b)| (a.into(), b.into())).collect())
            };
            file.records().map(|record| record.map(row)).collect()
        };
        read().with_context(|| format!("cannot read {}", path.display()))
    }
}
