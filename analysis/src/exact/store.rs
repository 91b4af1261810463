//! Abstract stores, and their garbage collection.

use super::domain::{Address, AddressId, Domain, SetId};
use crate::interner::Interner;
use crate::ir::index_types;

index_types! {
    /// A [`Store`] that a state holds.
    pub struct StoreId;
    struct PageId;
}

const ADDRESSES_PER_PAGE: usize = 32;

/// A map from addresses to sets of values, sorted, with the empty sets left out.
#[derive(Clone, Debug, Default)]
pub struct Store {
    entries: Vec<(AddressId, SetId)>,
}

impl Store {
    fn find(&self, address: AddressId) -> Result<usize, usize> {
        self.entries.binary_search_by_key(&address, |entry| entry.0)
    }

    pub fn at(&self, address: AddressId) -> SetId {
        self.find(address).map_or(SetId::EMPTY, |index| self.entries[index].1)
    }

    pub fn read(&self, domain: &mut Domain, address: Address) -> SetId {
        self.at(domain.addresses.intern(address))
    }

    /// Adds to what an address holds, since it stands for any number of concrete ones.
    pub fn join(&mut self, domain: &mut Domain, address: Address, set: SetId) -> AddressId {
        let held = self.read(domain, address);
        let joined = domain.join(held, set);
        self.replace(domain, address, joined)
    }

    /// Sound only for an address that stands for one concrete location.
    pub fn replace(&mut self, domain: &mut Domain, address: Address, set: SetId) -> AddressId {
        let address = domain.addresses.intern(address);
        match self.find(address) {
            Ok(index) => self.entries[index].1 = set,
            Err(_) if set == SetId::EMPTY => {}
            Err(index) => self.entries.insert(index, (address, set)),
        }
        address
    }

    /// Keeps only the addresses that `roots` or a permanent address can reach.
    pub fn collect(&mut self, domain: &Domain, roots: Vec<AddressId>) {
        let mut pending = roots;
        let addresses = self.entries.iter().map(|entry| entry.0);
        pending.extend(addresses.filter(|&address| domain.is_permanent(address)));
        let mut is_reached = vec![false; self.entries.len()];
        while let Some(address) = pending.pop() {
            if let Ok(index) = self.find(address)
                && !std::mem::replace(&mut is_reached[index], true)
            {
                pending.extend(domain.references(self.entries[index].1));
            }
        }
        let mut is_reached = is_reached.into_iter();
        self.entries.retain(|_| is_reached.next() == Some(true));
    }
}

/// The stores of all states. They are cut into pages, which neighbouring states mostly share.
#[derive(Default)]
pub struct Stores {
    pages: Interner<PageId, Box<[(AddressId, SetId)]>>,
    stores: Interner<StoreId, Box<[PageId]>>,
}

impl Stores {
    pub fn intern(&mut self, store: &Store) -> StoreId {
        let page_of = |entry: &(AddressId, SetId)| entry.0.index() / ADDRESSES_PER_PAGE;
        let pages = store.entries.chunk_by(|a, b| page_of(a) == page_of(b));
        self.stores.intern(pages.map(|page| self.pages.intern(page.into())).collect())
    }

    pub fn get(&self, id: StoreId) -> Store {
        let mut entries = Vec::new();
        for &page in &self.stores[id] {
            entries.extend_from_slice(&self.pages[page]);
        }
        Store { entries }
    }
}
