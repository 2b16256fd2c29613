//! What is made of a folder's finished runs: `runs.csv`, `summary.csv`, `report.html` and `charts/`.

mod comparison;
mod detail;
mod network;
mod plot;
mod scale;
mod study;
mod svg;
mod tables;

use crate::campaign::Folder;
use crate::commands::counted;
use crate::input::Problem;
use crate::results::{Results, Row};
use comparison::Across;
use minijinja::{Environment, context};
use network::Network;
use serde::Serialize;
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use study::{Chart, Study};

/// Limits that keep the page of a very large campaign quick to open.
const MAX_VIEWS: usize = 40;
const MAX_TABLE_ROWS: usize = 500;
const MAX_NETWORKS: usize = 60;
const MAX_NETWORK_ROWS: usize = 400_000;
/// The first line of each saved chart, by which a stale one is told from a user's own file.
const CHART_MARK: &str = "<!-- Drawn by llnsim, which replaces this file. -->\n";

/// Charts for one choice of the keys that are not in them.
#[derive(Serialize)]
struct View {
    label: String,
    charts: Vec<Chart>,
}

/// Writes the tables and the report from the runs that are finished. `adjust` sees them first.
pub fn publish(
    folder: &Folder,
    adjust: impl FnOnce(&mut Results) -> Result<(), Problem>,
) -> anyhow::Result<Results> {
    let write = || {
        let _lock = folder.lock_reports()?;
        let mut results = folder.results()?;
        adjust(&mut results)?;
        folder.write("runs.csv", Row::to_csv(&results.rows())?)?;
        folder.write("summary.csv", Row::to_csv(&results.summary())?)?;
        write_report(folder, &Study { manifest: &folder.manifest, results: &results })?;
        Ok(results)
    };
    write().map_err(|error| folder.explain(error))
}

/// A view of each group of points that differ only on the axes `within`.
fn views(
    study: &Study<'_>,
    within: &[usize],
    left_out: &mut Vec<String>,
    charts: impl Fn(usize) -> Vec<Chart>,
) -> Vec<View> {
    let groups = study.groups(within);
    if groups.len() > MAX_VIEWS {
        left_out
            .push(format!("Charts of all but the first {MAX_VIEWS} choices of the other keys."));
    }
    let view = |(number, first): (usize, &usize)| {
        let mut charts = charts(*first);
        let label = study.describe(*first, within);
        for chart in charts.iter_mut().filter(|_| groups.len() > 1) {
            chart.name += &format!("-{}", number + 1);
            // So that a saved file says which part of the sweep it shows.
            let titled = format!(": {}</title>", svg::escape(&label));
            chart.svg = chart.svg.take().map(|svg| svg.replacen("</title>", &titled, 1));
        }
        View { label, charts }
    };
    groups.iter().take(MAX_VIEWS).enumerate().map(view).collect()
}

/// The first finished run of each point, for as many points as the page has room for.
fn networks(folder: &Folder, study: &Study<'_>, left_out: &mut Vec<String>) -> Vec<Network> {
    let (mut networks, mut size) = (Vec::new(), 0);
    let groups = study.groups(study.compared().as_slice());
    for point in groups.into_iter().flat_map(|first| study.along(first, study.compared())) {
        let Some(run) = study.results.points[point].first() else { continue };
        if networks.len() == MAX_NETWORKS || size > MAX_NETWORK_ROWS {
            left_out
                .push(format!("Maps of all but the first {}.", counted(networks.len(), "point")));
            break;
        }
        let values = Some(study.describe(point, &[])).filter(|values| !values.is_empty());
        let values = values.unwrap_or(study.manifest.points[point].protocol.clone());
        match Network::read(
            &folder.run_path(&run.name),
            run,
            format!("{values}, seed {}", run.seed),
        ) {
            Ok(network) => {
                size += network.size();
                networks.push(network);
            }
            Err(error) => {
                eprintln!("warning: there is no map of {}: {error:#}", run.name);
                left_out.push(format!("The map of {}: {error:#}", run.name));
            }
        }
    }
    networks
}

fn write_report(folder: &Folder, study: &Study<'_>) -> anyhow::Result<()> {
    let (manifest, results) = (study.manifest, study.results);
    let mut left_out = Vec::new();
    let across = Across::choose(study);
    let shown: Vec<_> =
        study.compared().into_iter().chain(across.as_ref().map(|a| a.axis)).collect();
    let mut compare = |difference| {
        views(study, &shown, &mut left_out, |first| {
            comparison::charts(study, first, across.as_ref(), difference)
        })
    };
    let means = compare(false);
    let differences = if results.baseline.is_some() { compare(true) } else { Vec::new() };
    let details = views(study, study.compared().as_slice(), &mut left_out, |first| {
        detail::charts(study, first)
    });
    let networks = networks(folder, study, &mut left_out);
    if results.points.len() > MAX_TABLE_ROWS {
        left_out.push(format!(
            "All but {MAX_TABLE_ROWS} rows of the table; summary.csv has every one."
        ));
    }

    let charts =
        [&means, &differences, &details].into_iter().flatten().flat_map(|view| &view.charts);
    let pictures = charts.filter_map(|chart| Some((chart.name.clone(), chart.svg.clone()?)));
    let maps =
        networks.iter().map(|network| (format!("network-{}", network.run), network.picture()));
    save_charts(folder, pictures.chain(maps))?;

    let mut templates = Environment::new();
    templates.add_template("page.html", include_str!("page.html"))?;
    let page = templates.get_template("page.html")?.render(context! {
        name => Path::new(&manifest.file.path).file_stem().unwrap_or_default().to_string_lossy(),
        runs => counted(results.runs().count(), "run"),
        any => results.runs().next().is_some(),
        intervals => results.points.iter().any(|runs| runs.len() > 1),
        baseline => results.baseline.map(|baseline| results.layout.name(baseline).replacen('=', " = ", 1)),
        table => tables::means(study, MAX_TABLE_ROWS),
        notices => tables::notices(study, folder, left_out),
        // Without `<`, nothing in it can end the element that holds it.
        networks => (!networks.is_empty()).then_some(serde_json::to_string(&networks)?.replace('<', "\\u003c")),
        style => include_str!("page.css"),
        script => concat!(include_str!("page.js"), include_str!("map.js")),
        manifest, means, differences, details,
    })?;
    folder.write("report.html", page)
}

/// Saves the charts, and removes those of an earlier report that this one does not have.
fn save_charts(
    folder: &Folder,
    charts: impl Iterator<Item = (String, String)>,
) -> anyhow::Result<()> {
    let path = folder.path().join("charts");
    fs::create_dir_all(&path)?;
    let mut saved = BTreeSet::new();
    for (name, svg) in charts {
        folder.write(&format!("charts/{name}.svg"), format!("{CHART_MARK}{svg}"))?;
        saved.insert(path.join(format!("{name}.svg")));
    }
    for entry in fs::read_dir(&path)? {
        let file = entry?.path();
        if !saved.contains(&file)
            && fs::read(&file).is_ok_and(|old| old.starts_with(CHART_MARK.as_bytes()))
        {
            fs::remove_file(file)?;
        }
    }
    Ok(())
}
