//! Which formulas take part: files, folders and manifests, narrowed by filters.

use std::fs;
use std::path::{Path, PathBuf};

use crate::harness::{Formula, Label, Result, Status, at, record};

/// Each list admits everything while it is empty.
#[derive(clap::Args)]
pub struct Filter {
    /// Only these kinds
    #[arg(long, value_delimiter = ',')]
    kind: Vec<String>,
    /// Only these tiers
    #[arg(long, value_delimiter = ',')]
    tier: Vec<String>,
    /// Only these families
    #[arg(long, value_delimiter = ',')]
    family: Vec<String>,
    /// Only formulas whose name contains one of these
    #[arg(long, value_delimiter = ',')]
    name: Vec<String>,
}

impl Filter {
    pub fn admits(&self, label: &Label) -> bool {
        let lists = |wanted: &[String], value| wanted.is_empty() || wanted.contains(value);
        lists(&self.kind, &label.kind)
            && lists(&self.tier, &label.tier)
            && lists(&self.family, &label.family)
            && (self.name.is_empty() || self.name.iter().any(|part| label.name.contains(part)))
    }
}

/// The formulas that `paths` name.
pub fn gather(paths: &[PathBuf]) -> Result<Vec<Formula>> {
    let mut formulas = Vec::new();
    for path in paths {
        let manifest = path.join("manifest.tsv");
        if manifest.is_file() {
            formulas.extend(from_manifest(&manifest)?);
        } else if path.is_dir() {
            formulas.extend(gather(&entries(path)?)?);
        } else if path.extension().is_some_and(|extension| extension == "tsv") {
            formulas.extend(from_manifest(path)?);
        } else {
            fs::metadata(path).map_err(at(path))?;
            let name = path.strip_prefix(env!("CARGO_MANIFEST_DIR")).unwrap_or(path);
            let label = Label {
                name: name.display().to_string(),
                family: folder_name(path),
                kind: "-".into(),
                tier: "-".into(),
                answer: Status::Unknown,
            };
            formulas.push(Formula { path: path.clone(), label });
        }
    }
    Ok(formulas)
}

/// The formulas and folders in `folder`, sorted.
fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).map_err(at(folder))? {
        let entry = entry?;
        if entry.path().is_dir() || entry.file_name().to_string_lossy().contains(".cnf") {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

fn folder_name(file: &Path) -> String {
    let name = file.parent().and_then(Path::file_name);
    name.map_or("-".into(), |name| name.to_string_lossy().into_owned())
}

fn from_manifest(manifest: &Path) -> Result<Vec<Formula>> {
    record::read_table(manifest, |row| {
        let name: String = row.get("file")?;
        let path = manifest.with_file_name(&name);
        let label = Label {
            name,
            family: row.optional("family")?.unwrap_or_else(|| folder_name(&path)),
            kind: row.optional("kind")?.unwrap_or("-".into()),
            tier: row.optional("tier")?.unwrap_or("-".into()),
            answer: row.optional("answer")?.unwrap_or(Status::Unknown),
        };
        Ok(Formula { path, label })
    })
}
