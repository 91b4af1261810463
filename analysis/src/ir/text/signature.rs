//! Types, literals and descriptions of primitives, in both directions. Both styles use them.

use lexpr::Value;

use super::read::{Parsed, count, expected, form, string};
use crate::ir::*;

/// Finds the record type that a name stands for.
pub(super) type Records<'a> = &'a dyn Fn(&Value) -> Parsed<RecordId>;
/// Spells the name of a record type.
pub(super) type RecordNames<'a> = &'a dyn Fn(RecordId) -> String;

/// Larger sets come first, so that printing prefers them.
const GROUPS: [(&str, Kinds); 6] = [
    ("any", Kinds::all()),
    ("number", Kinds::NUMBER),
    ("real", Kinds::REAL),
    ("rational", Kinds::RATIONAL),
    ("integer", Kinds::INTEGER),
    ("boolean", Kinds::BOOLEAN),
];

const EFFECTS: [(&str, Effect); 3] =
    [("pure", Effect::Pure), ("reads", Effect::Reads), ("writes", Effect::Writes)];

/// The behaviours that take no parameter.
const BEHAVIOURS: [(&str, Behaviour); 20] = [
    ("opaque", Behaviour::Opaque),
    ("identity", Behaviour::Identity),
    ("same", Behaviour::Same),
    ("add", Behaviour::Arithmetic(Arithmetic::Add)),
    ("subtract", Behaviour::Arithmetic(Arithmetic::Subtract)),
    ("multiply", Behaviour::Arithmetic(Arithmetic::Multiply)),
    ("divide", Behaviour::Arithmetic(Arithmetic::Divide)),
    ("quotient", Behaviour::Arithmetic(Arithmetic::Quotient)),
    ("remainder", Behaviour::Arithmetic(Arithmetic::Remainder)),
    ("modulo", Behaviour::Arithmetic(Arithmetic::Modulo)),
    ("equal", Behaviour::Compare(Comparison::Equal)),
    ("less", Behaviour::Compare(Comparison::Less)),
    ("less-or-equal", Behaviour::Compare(Comparison::LessOrEqual)),
    ("greater", Behaviour::Compare(Comparison::Greater)),
    ("greater-or-equal", Behaviour::Compare(Comparison::GreaterOrEqual)),
    ("make-vector", Behaviour::MakeVector),
    ("vector-ref", Behaviour::VectorRef),
    ("vector-set", Behaviour::VectorSet),
    ("list-to-values", Behaviour::ListToValues),
    ("assert", Behaviour::Assert),
];

/// The meaning of a keyword in a table of keywords.
pub(super) fn meaning<T: Copy>(table: &[(&str, T)], keyword: &str) -> Option<T> {
    table.iter().find(|(name, _)| *name == keyword).map(|&(_, meaning)| meaning)
}

/// The keyword for a meaning, in a table that has them all.
pub(super) fn keyword<T: PartialEq>(table: &[(&'static str, T)], meaning: T) -> &'static str {
    table.iter().find(|(_, entry)| *entry == meaning).expect("every variant has a keyword").0
}

fn kind_names(mut kinds: Kinds) -> Vec<String> {
    let mut names = Vec::new();
    for (name, group) in GROUPS {
        if kinds.contains(group) {
            kinds -= group;
            names.push(name.to_owned());
        }
    }
    names.extend(kinds.iter_names().map(|(name, _)| name.to_lowercase()));
    names
}

pub(super) fn show_type(ty: Type, records: RecordNames) -> String {
    let mut names = kind_names(ty.kinds());
    let absent = kind_names(!ty.kinds());
    if let Some(record) = ty.record() {
        names.retain(|name| name != "record" && name != "any");
        if ty.kinds().is_all() {
            names.push("(not record)".to_owned());
        }
        names.push(format!("(record {})", records(record)));
    } else if names.len() > 1 && absent.len() < names.len() {
        return format!("(not {})", absent.join(" "));
    }
    match &names[..] {
        [] => "(or)".to_owned(),
        [name] => name.clone(),
        _ => format!("(or {})", names.join(" ")),
    }
}

pub(super) fn parse_type(value: &Value, records: Records) -> Parsed<Type> {
    let mut ty = Type::NONE;
    let mut pending = vec![value];
    while let Some(value) = pending.pop() {
        match form(value)? {
            ("or", parts) => pending.extend(parts),
            ("not", parts) => {
                let absent = parts.into_iter().map(parse_kinds).collect::<Parsed<Kinds>>()?;
                ty = ty.join(!absent);
            }
            ("record", parts) if parts.len() == 1 => {
                ty = ty.join(Type::of_record(records(parts[0])?));
            }
            _ => ty = ty.join(parse_kinds(value)?),
        }
    }
    Ok(ty)
}

fn parse_kinds(value: &Value) -> Parsed<Kinds> {
    (value.as_symbol())
        .and_then(|name| meaning(&GROUPS, name).or_else(|| Kinds::from_name(&name.to_uppercase())))
        .ok_or_else(|| expected("a type", value))
}

/// The clauses that follow a primitive's name.
pub(super) fn show_primitive(primitive: &Primitive, records: RecordNames) -> String {
    let ty = |ty| show_type(ty, records);
    let layout = |layout| match layout {
        Layout::Pair => "pair".to_owned(),
        Layout::Vector => "vector".to_owned(),
        Layout::Values(count) => format!("(values {count})"),
        Layout::Record(record) => format!("(record {})", records(record)),
    };
    let behaviour = match primitive.behaviour {
        Behaviour::Is(tested) => format!("(is {})", ty(tested)),
        Behaviour::Make(made) => format!("(make {})", layout(made)),
        Behaviour::Get(object, field) => format!("(get {} {field})", layout(object)),
        Behaviour::Set(object, field) => format!("(set {} {field})", layout(object)),
        plain => keyword(&BEHAVIOURS, plain).to_owned(),
    };
    let params: String = primitive.params.iter().map(|&param| format!(" {}", ty(param))).collect();
    let rest = primitive.rest.map_or(String::new(), |rest| format!(" (rest {})", ty(rest)));
    format!(
        "{behaviour} (params{params}){rest} (result {}) {} {}{}",
        ty(primitive.result),
        keyword(&EFFECTS, primitive.effect),
        if primitive.is_partial { "partial" } else { "total" },
        show_tag(primitive.tag),
    )
}

/// The clause for a tag, after a space.
pub(super) fn show_tag(tag: Option<Tag>) -> String {
    tag.map_or(String::new(), |Tag(number)| format!(" (tag {number})"))
}

/// A behaviour, then clauses that change the signature it implies.
pub(super) fn parse_primitive(
    name: &str,
    behaviour: &Value,
    clauses: &[&Value],
    records: Records,
) -> Parsed<Primitive> {
    let mut primitive = Primitive::new(name, parse_behaviour(behaviour, records)?);
    for clause in clauses {
        let (keyword, operands) = form(clause)?;
        match (keyword, &operands[..]) {
            ("params", params) => {
                let params = params.iter().map(|param| parse_type(param, records));
                primitive.params = params.collect::<Parsed<_>>()?;
                primitive.rest = None;
            }
            ("rest", [rest]) => primitive.rest = Some(parse_type(rest, records)?),
            ("result", [result]) => primitive.result = parse_type(result, records)?,
            ("tag", [number]) => primitive.tag = Some(Tag(count(number)?)),
            ("partial" | "total", []) => primitive.is_partial = keyword == "partial",
            _ => {
                primitive.effect = meaning(&EFFECTS, keyword)
                    .ok_or_else(|| expected("part of a signature", clause))?;
            }
        }
    }
    Ok(primitive)
}

fn parse_behaviour(value: &Value, records: Records) -> Parsed<Behaviour> {
    let layout = |value| {
        let (keyword, operands) = form(value)?;
        Ok(match (keyword, &operands[..]) {
            ("pair", []) => Layout::Pair,
            ("vector", []) => Layout::Vector,
            // A signature lists each operand, so the count has to stay small.
            ("values", [values]) => Layout::Values(count::<u16>(values)?.into()),
            ("record", [record]) => Layout::Record(records(record)?),
            _ => return Err(expected("a layout", value)),
        })
    };
    let (keyword, operands) = form(value)?;
    Ok(match (keyword, &operands[..]) {
        ("is", [ty]) => Behaviour::Is(parse_type(ty, records)?),
        ("make", [made]) => Behaviour::Make(layout(made)?),
        ("get", [object, field]) => Behaviour::Get(layout(object)?, count(field)?),
        ("set", [object, field]) => Behaviour::Set(layout(object)?, count(field)?),
        _ => meaning(&BEHAVIOURS, keyword).ok_or_else(|| expected("a behaviour", value))?,
    })
}

/// `text` as a string literal, in ASCII.
pub(super) fn quoted(text: &str) -> String {
    let mut literal = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => literal.extend(['\\', character]),
            ' '..='~' => literal.push(character),
            _ => literal.push_str(&format!("\\x{:x};", u32::from(character))),
        }
    }
    literal + "\""
}

/// A constant, with `part` spelling the parts of a pair or vector.
pub(super) fn show_constant(constant: &Constant, part: &dyn Fn(ConstantId) -> String) -> String {
    match constant {
        Constant::Fixnum(number) => number.to_string(),
        &Constant::Flonum(bits) if f64::from_bits(bits).is_nan() => format!("(flonum-bits {bits})"),
        &Constant::Flonum(bits) => format!("(flonum \"{:?}\")", f64::from_bits(bits)),
        Constant::Number(kind, text) => format!("({} {})", kind_names(*kind)[0], quoted(text)),
        Constant::Boolean(true) => "#t".to_owned(),
        Constant::Boolean(false) => "#f".to_owned(),
        Constant::Null => "(null)".to_owned(),
        Constant::Unspecified => "(unspecified)".to_owned(),
        Constant::Eof => "(eof)".to_owned(),
        Constant::Unassigned => "(unassigned)".to_owned(),
        Constant::Char(character) => format!("(char {})", u32::from(*character)),
        Constant::Symbol(name) => format!("(symbol {})", quoted(name)),
        Constant::String(text) => format!("(string {})", quoted(text)),
        Constant::Bytevector(bytes) => {
            let bytes: Vec<String> = bytes.iter().map(u8::to_string).collect();
            format!("#u8({})", bytes.join(" "))
        }
        &Constant::Pair(first, second) => format!("(pair {} {})", part(first), part(second)),
        Constant::Vector(items) => {
            let items: Vec<String> = items.iter().map(|&item| part(item)).collect();
            format!("#({})", items.join(" "))
        }
    }
}

/// A constant that has no identity, as [`show_constant`] spells it.
pub(super) fn parse_plain_constant(value: &Value) -> Parsed<Constant> {
    let invalid = || expected("a constant", value);
    match value {
        &Value::Bool(boolean) => return Ok(Constant::Boolean(boolean)),
        Value::Number(number) => return number.as_i64().map(Constant::Fixnum).ok_or_else(invalid),
        Value::Cons(_) => {}
        _ => return Err(invalid()),
    }
    let (keyword, operands) = form(value)?;
    Ok(match (keyword, &operands[..]) {
        ("null", []) => Constant::Null,
        ("unspecified", []) => Constant::Unspecified,
        ("eof", []) => Constant::Eof,
        ("unassigned", []) => Constant::Unassigned,
        ("flonum", [text]) => Constant::flonum(string(text)?.parse().map_err(|_| invalid())?),
        ("flonum-bits", [bits]) => Constant::Flonum(count(bits)?),
        ("bignum", [text]) => Constant::Number(Kinds::BIGNUM, string(text)?.into()),
        ("ratio", [text]) => Constant::Number(Kinds::RATIO, string(text)?.into()),
        ("complex", [text]) => Constant::Number(Kinds::COMPLEX, string(text)?.into()),
        ("char", [code]) => Constant::Char(char::from_u32(count(code)?).ok_or_else(invalid)?),
        ("symbol", [name]) => Constant::Symbol(string(name)?.into()),
        _ => return Err(invalid()),
    })
}

pub(super) const PHASES: [(&str, Phase); 3] =
    [("source", Phase::Source), ("direct", Phase::Direct), ("flat", Phase::Flat)];

pub(super) const ROLES: [(&str, Role); 3] =
    [("procedure", Role::Procedure), ("primitive", Role::Primitive), ("top-level", Role::TopLevel)];

pub(super) const LINKAGES: [(&str, Linkage); 3] = [
    ("private", Linkage::Private),
    ("imported", Linkage::Imported),
    ("exported", Linkage::Exported),
];

pub(super) const SPREADS: [(&str, Spread); 3] =
    [("call", Spread::None), ("apply", Spread::List), ("apply-values", Spread::Values)];
