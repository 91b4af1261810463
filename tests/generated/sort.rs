//! The simple types that make generated programs end, and mostly without an error.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Data {
    /// A fixnum near zero, fit to count a loop or to index.
    Small,
    Integer,
    Flonum,
    Real,
    /// It may be complex.
    Number,
    Boolean,
    Char,
    String,
    /// A short list of integers.
    List,
    /// A short vector of reals, never empty.
    Vector,
    /// A short vector that only ever holds flonums, never empty.
    Flonums,
    Point,
    /// It may be a procedure, but is never called.
    Any,
    /// What an escape returns.
    Never,
    /// A term of the untyped lambda calculus. It need not end, so it stands where nothing runs.
    Untyped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Data(Data),
    Procedure(Data, Data),
    /// An expression whose value is dropped.
    Effect,
    TopLevel,
}

impl Data {
    /// Each with its name in the grammar, and a least expression.
    const TABLE: [(Data, &str, &str); 15] = [
        (Data::Small, "small", "1"),
        (Data::Integer, "int", "1"),
        (Data::Flonum, "flo", "1.5"),
        (Data::Real, "real", "1"),
        (Data::Number, "num", "1"),
        (Data::Boolean, "bool", "#f"),
        (Data::Char, "char", "#\\a"),
        (Data::String, "string", "(string #\\a)"),
        (Data::List, "list", "(list 1)"),
        (Data::Vector, "vector", "(vector 1)"),
        (Data::Flonums, "flos", "(vector 1.5)"),
        (Data::Point, "point", "(make-point 1.5 1 1)"),
        (Data::Any, "any", "1"),
        (Data::Never, "never", "(raise 1)"),
        (Data::Untyped, "untyped", "1"),
    ];

    /// What a free sort variable becomes, with the likelier ones repeated.
    pub const COMMON: [Data; 20] = {
        use Data::*;
        [
            Small, Integer, Integer, Integer, Flonum, Flonum, Real, Real, Real, Number, Boolean,
            Char, String, List, Vector, Flonums, Flonums, Point, Any, Any,
        ]
    };

    pub fn named(name: &str) -> Option<Data> {
        Data::TABLE.into_iter().find(|row| row.1 == name).map(|row| row.0)
    }

    fn least(self) -> &'static str {
        Data::TABLE.into_iter().find(|row| row.0 == self).expect("a row for each").2
    }

    fn is_within(self, other: Data) -> bool {
        use Data::*;
        self == other
            || matches!(
                (self, other),
                (_, Any)
                    | (Small, Integer)
                    | (Small | Integer | Flonum, Real)
                    | (Small | Integer | Flonum | Real, Number)
            )
    }
}

impl Sort {
    pub fn is_within(self, other: Sort) -> bool {
        match (self, other) {
            (Sort::Data(own), Sort::Data(other)) => own.is_within(other),
            (Sort::Procedure(own_param, own_result), Sort::Procedure(param, result)) => {
                param.is_within(own_param) && own_result.is_within(result)
            }
            _ => false,
        }
    }

    pub fn least(self) -> String {
        match self {
            Sort::Data(data) => data.least().to_owned(),
            Sort::Procedure(_, result) => format!("(lambda [ignored] {})", result.least()),
            Sort::Effect | Sort::TopLevel => "#f".to_owned(),
        }
    }
}

/// What the sort variables of one use of a rule stand for.
#[derive(Clone, Default)]
pub struct Substitution(Vec<(char, Sort)>);

/// A sort in the grammar. The variables `S` and `T` range over procedures as well as data, and
/// `D` over the data that cannot be a procedure.
#[derive(Clone, Debug)]
pub enum Pattern {
    Exactly(Sort),
    Variable(char),
    Procedure(Box<[Pattern; 2]>),
}

impl Pattern {
    pub fn parse(text: &str) -> Pattern {
        match (text, text.split_once('>')) {
            (_, Some((param, result))) => {
                Pattern::Procedure(Box::new([param, result].map(Pattern::parse)))
            }
            ("D" | "S" | "T" | "U" | "V" | "W", _) => Pattern::Variable(text.as_bytes()[0].into()),
            ("effect", _) => Pattern::Exactly(Sort::Effect),
            ("top", _) => Pattern::Exactly(Sort::TopLevel),
            _ => Pattern::Exactly(Sort::Data(
                Data::named(text).unwrap_or_else(|| panic!("no sort is called {text}")),
            )),
        }
    }
}

impl Substitution {
    fn get(&self, name: char) -> Option<Sort> {
        self.0.iter().find(|(own, _)| *own == name).map(|&(_, sort)| sort)
    }

    /// This substitution, extended so that `pattern` is `sort`.
    pub fn matching(&self, pattern: &Pattern, sort: Sort) -> Option<Substitution> {
        match (pattern, sort) {
            (&Pattern::Exactly(own), _) => (own == sort).then(|| self.clone()),
            (&Pattern::Variable(name), _) if let Some(own) = self.get(name) => {
                (own == sort).then(|| self.clone())
            }
            (Pattern::Variable(_), Sort::Data(Data::Never))
            | (Pattern::Variable('D'), Sort::Data(Data::Any)) => None,
            (&Pattern::Variable(name), Sort::Data(_))
            | (&Pattern::Variable(name @ ('S' | 'T')), Sort::Procedure(..)) => {
                Some(Substitution([&self.0[..], &[(name, sort)]].concat()))
            }
            (Pattern::Procedure(parts), Sort::Procedure(param, result)) => {
                self.matching(&parts[0], Sort::Data(param))?.matching(&parts[1], Sort::Data(result))
            }
            _ => None,
        }
    }

    /// The sort that `pattern` stands for. Variables that are still free are chosen now.
    pub fn resolve(&mut self, pattern: &Pattern, random: &mut fastrand::Rng) -> Sort {
        match pattern {
            Pattern::Exactly(sort) => *sort,
            &Pattern::Variable(name) => self.get(name).unwrap_or_else(|| {
                let [a, b] = [(); 2].map(|()| Data::COMMON[random.usize(..Data::COMMON.len())]);
                let is_procedure = name == 'S' && random.u8(..3) == 0;
                let sort = if is_procedure { Sort::Procedure(a, b) } else { Sort::Data(a) };
                self.0.push((name, sort));
                sort
            }),
            Pattern::Procedure(parts) => {
                match parts.each_ref().map(|part| self.resolve(part, random)) {
                    [Sort::Data(param), Sort::Data(result)] => Sort::Procedure(param, result),
                    _ => panic!("a procedure's sort is made of data, unlike {pattern:?}"),
                }
            }
        }
    }
}
