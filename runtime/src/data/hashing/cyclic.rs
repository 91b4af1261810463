//! The hash of a key that has a cycle.
//!
//! `equal?` keys may tie their knots differently: `#0=(a . #0#)` is `#1=(a a . #1#)`. Merging the
//! `equal?` objects within a key leaves the one smallest graph that they all unfold from, so that is
//! what is hashed. The merging is Hopcroft's, from "An n log n algorithm for minimizing states in a
//! finite automaton" (1971): objects are the states, and the indices of fields are the letters.

use rustc_hash::FxHashMap;

use super::partition::{Class, Node, Partition};
use super::{Digest, open, word_of};
use crate::values::Value;

/// Stands in a label for a field that holds an object. No immediate has this word.
const LINK: u64 = u64::MAX;

/// The objects of a key. The key itself is node 0.
struct Graph {
    /// The hash of all in an object but the objects that it holds.
    labels: Vec<u64>,
    /// The objects that it holds, in order.
    links: Vec<Vec<Node>>,
}

impl Graph {
    fn of(key: Value) -> Graph {
        let mut graph = Graph { labels: Vec::new(), links: Vec::new() };
        let (mut objects, mut nodes) = (vec![key], FxHashMap::from_iter([(key, Node(0))]));
        while let Some(&object) = objects.get(graph.labels.len()) {
            let ((mut label, fields), mut links) = (open(object), Vec::new());
            for &field in fields {
                label = label.with(if field.is_object() { LINK } else { word_of(field) });
                if field.is_object() {
                    links.push(*nodes.entry(field).or_insert_with(|| {
                        objects.push(field);
                        Node(objects.len() - 1)
                    }));
                }
            }
            graph.labels.push(label.hash);
            graph.links.push(links);
        }
        graph
    }

    /// Splits the nodes until those of a class have one label, and link to the same classes.
    fn classes(&self) -> Partition {
        let mut holders = vec![Vec::new(); self.links.len()];
        for (holder, links) in self.links.iter().enumerate() {
            for (index, link) in links.iter().enumerate() {
                holders[link.0].push((index, Node(holder)));
            }
        }
        let mut partition = Partition::by(&self.labels);
        // A split adds its smaller half as a new class, which so gets its turn here.
        let (mut turn, mut incoming) = (Class(0), Vec::new());
        while turn.0 < partition.class_count() {
            incoming.clear();
            incoming.extend(partition.members(turn).iter().flat_map(|node| &holders[node.0]));
            incoming.sort_unstable_by_key(|&(index, _)| index);
            for group in incoming.chunk_by(|a: &(usize, Node), b| a.0 == b.0) {
                partition.separate(group.iter().map(|&(_, holder)| holder));
            }
            turn.0 += 1;
        }
        partition
    }
}

/// Numbers the classes in the order that a search from the key meets them, which is the same for
/// `equal?` keys, and hashes each one's label and links.
#[cold]
pub(super) fn digest(key: Value) -> Digest {
    let graph = Graph::of(key);
    let partition = graph.classes();
    let (mut met, mut numbers) = (vec![Node(0)], vec![None; partition.class_count()]);
    numbers[partition.class_of(Node(0)).0] = Some(0);
    let (mut digest, mut done) = (Digest::new(0), 0);
    while let Some(&Node(node)) = met.get(done) {
        digest = digest.with(graph.labels[node]);
        for &link in &graph.links[node] {
            let number = numbers[partition.class_of(link).0].get_or_insert_with(|| {
                met.push(link);
                met.len() as u64 - 1
            });
            digest = digest.with(*number);
        }
        done += 1;
    }
    digest
}
