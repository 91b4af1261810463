//! Embeds the analysis under a tiny stack language, and asks what each `call` can run.
//!
//! A program is a sequence of words. A number pushes itself, `+` and `*` combine two numbers, and
//! `show` prints one. `{ a b | words }` pushes a function of `a` and `b`, `:name` pops a value and
//! names it, `name` pushes it again, and `call/2` applies a function to the two values under it.
//!
//! Run it with `cargo run -p schc-analysis --example stack-language`.

use std::error::Error;

use analysis::{
    Analysis, Arithmetic, Builder, Kinds, Literal, Operand, Operation, Options, Primitive, Program,
};

const SOURCE: &str = "
{ x f | x f call/1 f call/1 } :twice
{ n | { x | x n * } } :scale
{ x | x 1 + } :next
5 next twice call/2 show
5 3 scale call/1 twice call/2 show
";

type Word = (u32, u32, &'static str);

struct Translator {
    builder: Builder,
    words: std::vec::IntoIter<Word>,
    scope: Vec<(&'static str, Operand)>,
    add: Operation,
    multiply: Operation,
    show: Operation,
}

/// The words of `source`, each with its line and column.
fn words(source: &'static str) -> Vec<Word> {
    let mut words = Vec::new();
    for (line, text) in (1..).zip(source.trim_start().lines()) {
        let mut column = 1;
        for word in text.split(' ') {
            words.push((line, column, word));
            column += word.len() as u32 + 1;
        }
    }
    words
}

fn pop(stack: &mut Vec<Operand>, count: usize) -> Result<Vec<Operand>, Box<dyn Error>> {
    let kept = stack.len().checked_sub(count).ok_or("the stack is empty")?;
    Ok(stack.split_off(kept))
}

impl Translator {
    /// Translates up to `}` or the end, where the top of the stack is returned. The stack exists only
    /// here: the builder sees variables.
    fn body(&mut self) -> Result<(), Box<dyn Error>> {
        let mut stack = Vec::new();
        while let Some((line, column, word)) = self.words.next().filter(|word| word.2 != "}") {
            let builder = self.builder.at(line, column);
            if let Some(name) = word.strip_prefix(':') {
                self.scope.push((name, builder.name(name, pop(&mut stack, 1)?[0])));
                continue;
            }
            let value = match (word, word.parse(), word.strip_prefix("call/")) {
                (_, Ok(number), _) => builder.literal(Literal::Integer(number)),
                (_, _, Some(count)) => {
                    let function = pop(&mut stack, 1)?[0];
                    builder.call(function, &pop(&mut stack, count.parse()?)?)
                }
                ("+", ..) => builder.operate(self.add, &pop(&mut stack, 2)?),
                ("*", ..) => builder.operate(self.multiply, &pop(&mut stack, 2)?),
                ("show", ..) => builder.operate(self.show, &pop(&mut stack, 1)?),
                ("{", ..) => self.function()?,
                _ => self.scope.iter().rfind(|bound| bound.0 == word).ok_or("unknown word")?.1,
            };
            stack.push(value);
        }
        self.builder.return_value(pop(&mut stack, 1)?[0]);
        Ok(())
    }

    fn function(&mut self) -> Result<Operand, Box<dyn Error>> {
        let words = self.words.by_ref().map(|word| word.2);
        let names: Vec<&str> = words.take_while(|&word| word != "|").collect();
        let lambda = self.builder.lambda("");
        let params = self.builder.open_clause(lambda, &names, None);
        let outer_count = self.scope.len();
        self.scope.extend(names.into_iter().zip(params));
        self.body()?;
        self.scope.truncate(outer_count);
        self.builder.close_clause();
        self.builder.bind(&[lambda]);
        Ok(lambda.operand())
    }
}

fn translate(source: &'static str) -> Result<Program, Box<dyn Error>> {
    let mut builder = Builder::new("example.stack");
    let mut translator = Translator {
        add: builder.primitive(Primitive::arithmetic("+", Arithmetic::Add)),
        multiply: builder.primitive(Primitive::arithmetic("*", Arithmetic::Multiply)),
        show: builder.primitive(Primitive::opaque("show", &[Kinds::NUMBER], Kinds::UNSPECIFIED)),
        builder,
        words: words(source).into_iter(),
        scope: Vec::new(),
    };
    translator.body()?;
    Ok(translator.builder.finish()?)
}

fn describe() -> Result<String, Box<dyn Error>> {
    let program = translate(SOURCE)?;
    let options = Options::new(Analysis::PdcfaGc);
    let mut text = String::new();
    for site in program.analyse(&options)?.call_sites() {
        text += &format!("{}:", site.location);
        for (_, callees) in &site.contexts {
            let places = callees.procedures.iter().map(|procedure| &procedure.location);
            let places: Vec<String> =
                places.map(|at| format!("{}:{}", at.line, at.column)).collect();
            text += &format!(" {{{}}}", places.join(" "));
        }
        text += "\n";
    }
    let calls_left = program.optimise(&options)?.analyse(&options)?.call_sites().len();
    Ok(text + &format!("calls left after optimising: {calls_left}\n"))
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("The functions that each call can run, context by context:\n{}", describe()?);
    Ok(())
}

#[test]
fn each_context_has_one_callee() {
    expect_test::expect![[r#"
        example.stack:1:13: {3:1} {2:7}
        example.stack:1:22: {3:1} {2:7}
        example.stack:4:14: {1:1}
        example.stack:5:11: {2:1}
        example.stack:5:24: {1:1}
        calls left after optimising: 0
    "#]]
    .assert_eq(&describe().unwrap());
}
