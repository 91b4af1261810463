//! Classes of nodes that can be split in time proportional to the nodes named.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Node(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class(pub usize);

pub struct Partition {
    /// The members of a class are next to each other.
    order: Vec<Node>,
    /// By node, its index in `order`.
    places: Vec<usize>,
    /// By node.
    classes: Vec<Class>,
    /// By class, its part of `order`.
    spans: Vec<Range<usize>>,
    /// By class, how many members `separate` has moved to its front. Zero between calls.
    chosen: Vec<usize>,
}

impl Partition {
    /// Nodes share a class if they have the same label.
    pub fn by(labels: &[u64]) -> Partition {
        let mut order: Vec<_> = (0..labels.len()).map(Node).collect();
        order.sort_unstable_by_key(|node| labels[node.0]);
        let mut partition = Partition {
            order: order.clone(),
            places: vec![0; labels.len()],
            classes: vec![Class(0); labels.len()],
            spans: Vec::new(),
            chosen: Vec::new(),
        };
        let mut start = 0;
        for members in order.chunk_by(|a, b| labels[a.0] == labels[b.0]) {
            partition.add_class(start..start + members.len());
            start += members.len();
        }
        partition
    }

    pub fn class_count(&self) -> usize {
        self.spans.len()
    }

    pub fn class_of(&self, node: Node) -> Class {
        self.classes[node.0]
    }

    pub fn members(&self, class: Class) -> &[Node] {
        &self.order[self.spans[class.0].clone()]
    }

    fn add_class(&mut self, span: Range<usize>) {
        for place in span.clone() {
            let Node(node) = self.order[place];
            (self.places[node], self.classes[node]) = (place, Class(self.spans.len()));
        }
        self.spans.push(span);
        self.chosen.push(0);
    }

    /// Splits each class into those among `nodes`, which are distinct, and the others. The smaller
    /// half becomes a new class.
    pub fn separate(&mut self, nodes: impl Iterator<Item = Node>) {
        let mut touched = Vec::new();
        for Node(node) in nodes {
            let Class(class) = self.classes[node];
            if self.chosen[class] == 0 {
                touched.push(class);
            }
            let front = self.spans[class].start + self.chosen[class];
            let Node(displaced) = self.order[front];
            self.order.swap(front, self.places[node]);
            self.places.swap(displaced, node);
            self.chosen[class] += 1;
        }
        for class in touched {
            let Range { start, end } = self.spans[class];
            let middle = start + std::mem::take(&mut self.chosen[class]);
            let mut halves = [start..middle, middle..end];
            halves.sort_by_key(Range::len);
            let [smaller, larger] = halves;
            if !smaller.is_empty() {
                self.spans[class] = larger;
                self.add_class(smaller);
            }
        }
    }
}
