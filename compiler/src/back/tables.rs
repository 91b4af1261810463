//! Builds the tables that the runtime reads. Their format is in `schc_abi::tables`.

use analysis::ir::{Lambda, Program, SiteId};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use schc_abi::tables::{ABSENT, Extent, Summary, TABLE_COUNT, Table};

/// Rows are kept as the words that they are written as, each distinct row once.
#[derive(Default)]
pub struct Tables {
    text: Vec<u8>,
    texts: FxHashMap<String, Extent>,
    sites: IndexSet<[u32; 8], FxBuildHasher>,
    site_rows: FxHashMap<SiteId, u32>,
    checks: IndexSet<[u32; 6], FxBuildHasher>,
    returns: Vec<[u32; 4]>,
    roots: Vec<u32>,
    root_sets: FxHashMap<Vec<u32>, Extent>,
}

impl Tables {
    fn text(&mut self, text: &str) -> Extent {
        if let Some(&extent) = self.texts.get(text) {
            return extent;
        }
        let extent = Extent { start: self.text.len() as u32, length: text.len() as u32 };
        self.text.extend(text.as_bytes());
        self.texts.insert(text.to_owned(), extent);
        extent
    }

    /// The row of a site.
    pub fn site(&mut self, program: &Program, site: Option<SiteId>) -> u32 {
        let chain = std::iter::successors(site, |&site| program.sites[site].inlined_at);
        let missing: Vec<SiteId> =
            chain.take_while(|site| !self.site_rows.contains_key(site)).collect();
        for &id in missing.iter().rev() {
            let site = program.sites[id];
            let source = &program.files[site.position.file];
            let (file, name) =
                (self.text(&source.name), self.text(&program.lambdas[site.owner].name));
            let (line, column, in_library) =
                (site.position.line, site.position.column, source.is_library.into());
            let inlined_at = site.inlined_at.map_or(ABSENT, |outer| self.site_rows[&outer]);
            let row = [
                file.start,
                file.length,
                line,
                column,
                name.start,
                name.length,
                in_library,
                inlined_at,
            ];
            self.site_rows.insert(id, self.sites.insert_full(row).0 as u32);
        }
        site.map_or(ABSENT, |site| self.site_rows[&site])
    }

    pub fn check(&mut self, site: u32, operation: &str, message: &str, irritants: usize) -> u32 {
        let (operation, message) = (self.text(operation), self.text(message));
        let row = [
            site,
            operation.start,
            operation.length,
            message.start,
            message.length,
            irritants as u32,
        ];
        self.checks.insert_full(row).0 as u32
    }

    /// Returns must be added in the order of their offsets.
    pub fn add_return(&mut self, code_offset: u32, roots: Vec<u32>, site: u32) {
        let roots = *self.root_sets.entry(roots).or_insert_with_key(|roots| {
            self.roots.extend(roots);
            Extent { start: (self.roots.len() - roots.len()) as u32, length: roots.len() as u32 }
        });
        self.returns.push([code_offset, roots.start, roots.length, site]);
    }

    fn names<'a>(&mut self, names: impl Iterator<Item = &'a str>) -> Vec<[u32; 2]> {
        names.map(|name| self.text(name)).map(|extent| [extent.start, extent.length]).collect()
    }

    /// The directory, then every table.
    pub fn finish<'a>(
        mut self,
        program: &Program,
        summary: Summary,
        symbols: impl Iterator<Item = &'a str>,
    ) -> Vec<u8> {
        let symbols = self.names(symbols);
        let lambdas = self.names(program.lambdas.iter().map(|lambda| lambda.name.as_str()));
        let records = self.names(program.records.iter().map(|record| record.name.as_str()));
        let mut words = vec![0; 2 * TABLE_COUNT];
        let Summary { global_count, image_words, main, on_failure } = summary;
        append(&mut words, Table::Summary, [[global_count, image_words, main, on_failure]]);
        append(&mut words, Table::Returns, self.returns);
        append(&mut words, Table::Roots, self.roots.into_iter().map(|root| [root]));
        append(&mut words, Table::Sites, self.sites);
        append(&mut words, Table::Checks, self.checks);
        append(&mut words, Table::Symbols, symbols);
        append(&mut words, Table::LambdaNames, lambdas);
        append(&mut words, Table::RecordNames, records);
        append(&mut words, Table::LambdaArities, program.lambdas.iter().map(accepted_counts));
        append::<0>(&mut words, Table::Text, []);
        words[2 * Table::Text as usize + 1] = self.text.len() as u32;
        words.into_iter().flat_map(u32::to_le_bytes).chain(self.text).collect()
    }
}

fn accepted_counts(lambda: &Lambda) -> [u32; 1] {
    let counts = (0..u32::BITS as usize).filter(|&count| lambda.clause_for(count).is_some());
    [counts.map(|count| 1 << count).sum()]
}

fn append<const WIDTH: usize>(
    words: &mut Vec<u32>,
    table: Table,
    rows: impl IntoIterator<Item = [u32; WIDTH]>,
) {
    words[2 * table as usize] = size_of_val(&words[..]) as u32;
    for row in rows {
        words.extend(row);
        words[2 * table as usize + 1] += 1;
    }
}
