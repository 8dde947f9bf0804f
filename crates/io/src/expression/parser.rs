//! From text to a graph, by precedence climbing.

use zolotarev_core::Axis;

use super::Scope;
use super::functions::Function;
use super::graph::{Graph, Id};
use crate::Fault;
use crate::error::quoted;

const LONGEST: usize = 100_000;
const DEEPEST: usize = 200;

/// A fault at a byte of the text.
pub(crate) type Located = (usize, Fault);

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Number,
    Name,
    /// An operator, a bracket, a comma or a character that has no meaning.
    Symbol,
    End,
}

#[derive(Clone, Copy)]
struct Token<'a> {
    kind: Kind,
    text: &'a str,
    start: usize,
}

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
}

pub(super) fn parse(text: &str, scope: &Scope, graph: &mut Graph) -> Result<Id, Located> {
    if text.len() > LONGEST {
        let remedy = "give the values in a file";
        return Err((0, Fault::Limit { what: "bytes in an expression", limit: LONGEST, remedy }));
    }
    let mut parser = Parser { text, token: token_at(text, 0), scope, graph, depth: 0 };
    let root = parser.expression(Level::Or)?;
    match parser.token.kind {
        Kind::End => Ok(root),
        _ => Err(parser.no_operator("an operator or the end of the expression")),
    }
}

/// The names in `text` that are not called as functions.
pub(crate) fn names(text: &str) -> impl Iterator<Item = &str> {
    let after = |token: &Token<'_>| token_at(text, token.start + token.text.len());
    let tokens = std::iter::successors(Some(token_at(text, 0)), move |token| {
        (token.kind != Kind::End).then(|| after(token))
    });
    tokens.filter(move |t| t.kind == Kind::Name && after(t).text != "(").map(|token| token.text)
}

fn token_at(text: &str, position: usize) -> Token<'_> {
    let rest = text[position..].trim_start();
    let start = text.len() - rest.len();
    let pair = ["**", "<=", ">=", "==", "!=", "&&", "||"].iter().any(|pair| rest.starts_with(pair));
    let (kind, length) = match (rest.chars().next(), fast_float2::parse_partial::<f64, _>(rest)) {
        (None, _) => (Kind::End, 0),
        (Some('0'..='9' | '.'), Ok((_, length))) => (Kind::Number, length),
        (Some(first), _) if first.is_alphabetic() || first == '_' => {
            let length =
                rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
            let keyword = matches!(&rest[..length], "and" | "or" | "not");
            (if keyword { Kind::Symbol } else { Kind::Name }, length)
        }
        (Some(first), _) => (Kind::Symbol, if pair { 2 } else { first.len_utf8() }),
    };
    Token { kind, text: &rest[..length], start }
}

/// The function that an infix operator stands for, its level, and that of its right operand.
fn infix(symbol: &str) -> Option<(&str, Level, Level)> {
    Some(match symbol {
        "or" | "||" => ("or", Level::Or, Level::And),
        "and" | "&&" => ("and", Level::And, Level::Not),
        "<" | "<=" | ">" | ">=" | "==" | "!=" => (symbol, Level::Comparison, Level::Sum),
        "+" | "-" => (symbol, Level::Sum, Level::Product),
        "\u{2212}" => ("-", Level::Sum, Level::Product),
        "*" | "/" => (symbol, Level::Product, Level::Sign),
        "^" | "**" => ("pow", Level::Power, Level::Sign),
        _ => return None,
    })
}

struct Parser<'a> {
    text: &'a str,
    token: Token<'a>,
    scope: &'a Scope,
    graph: &'a mut Graph,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Token<'a> {
        let next = token_at(self.text, self.token.start + self.token.text.len());
        std::mem::replace(&mut self.token, next)
    }

    /// An operand and all that follows it with operators of at least the `lowest` level.
    fn expression(&mut self, lowest: Level) -> Result<Id, Located> {
        self.depth += 1;
        if self.depth > DEEPEST {
            let (what, remedy) = ("levels of nesting", "simplify the expression");
            return Err((self.token.start, Fault::Limit { what, limit: DEEPEST, remedy }));
        }
        let mut left = self.operand()?;
        // In `a < b < c`, which means `a < b and b < c`, this is `b`.
        let mut compared = None;
        while let Some((name, level, next)) = infix(self.token.text).filter(|op| op.1 >= lowest) {
            self.advance();
            let right = self.expression(next)?;
            left = match compared.filter(|_| level == Level::Comparison) {
                Some(middle) => {
                    let link = self.graph.apply(name, &[middle, right]);
                    self.graph.apply("and", &[left, link])
                }
                None => self.graph.apply(name, &[left, right]),
            };
            compared = (level == Level::Comparison).then_some(right);
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Id, Located> {
        let token = self.advance();
        match (token.kind, token.text) {
            (Kind::Number, text) => match text.parse::<f64>() {
                Ok(value) if value.is_finite() => Ok(self.graph.constant(value)),
                _ => Err(unexpected(token, "a number below 1.8e308")),
            },
            (Kind::Name, _) if self.token.text == "(" => self.call(token),
            (Kind::Name, name) => self.variable(name).map_err(|fault| (token.start, fault)),
            (_, "+") => self.expression(Level::Sign),
            (_, "-" | "\u{2212}") => self.prefixed("unary -", Level::Sign),
            (_, "not" | "!") => self.prefixed("not", Level::Not),
            (_, "(") => {
                let inner = self.expression(Level::Or)?;
                self.close("an operator or `)`").map(|()| inner)
            }
            _ => Err(unexpected(token, "a number, a name or `(`")),
        }
    }

    fn prefixed(&mut self, name: &str, level: Level) -> Result<Id, Located> {
        let operand = self.expression(level)?;
        Ok(self.graph.apply(name, &[operand]))
    }

    fn variable(&mut self, name: &str) -> Result<Id, Fault> {
        let dimensions = self.scope.dimensions;
        if let Some(axis) = Axis::ALL.into_iter().find(|axis| axis.to_string() == name) {
            return match dimensions {
                _ if axis.index() < dimensions => Ok(self.graph.coordinate(axis)),
                0 => Err(Fault::invalid(
                    format!("this value is a single number, so it cannot depend on {axis}"),
                    "use numbers and constants only",
                )),
                _ => Err(Fault::invalid(
                    format!("a problem in {dimensions}-D has no coordinate {axis}"),
                    "remove it, or add that axis to the grid",
                )),
            };
        }
        match self.scope.constants.get(name) {
            Some(&value) => Ok(self.graph.constant(value)),
            None if Function::named(name).is_some() => Err(Fault::invalid(
                format!("`{name}` is a function"),
                "put its argument in brackets, as in sin(x)",
            )),
            None => {
                let coordinates = ["x", "y", "z"].into_iter().take(dimensions);
                let constants = self.scope.constants.keys().map(String::as_str);
                Err(Fault::unknown("name", name, coordinates.chain(constants)))
            }
        }
    }

    fn call(&mut self, Token { text: name, start, .. }: Token<'a>) -> Result<Id, Located> {
        let Some(function) = Function::named(name) else {
            return Err(match self.variable(name) {
                Ok(_) => self.no_operator("an operator"),
                Err(_) => (start, Fault::unknown("function", name, Function::names())),
            });
        };
        let mut arguments = Vec::new();
        while arguments.is_empty() || self.token.text == "," {
            self.advance();
            arguments.push(self.expression(Level::Or)?);
        }
        self.close("an operator, `,` or `)`")?;
        if matches!(name, "min" | "max") && arguments.len() > 2 {
            let fold = |extreme, &next| self.graph.apply(name, &[extreme, next]);
            return Ok(arguments[1..].iter().fold(arguments[0], fold));
        }
        if arguments.len() != function.arity() {
            let found = format!("`{name}` with {} argument(s)", arguments.len());
            return Err((start, Fault::unexpected(found, function.arity().to_string())));
        }
        Ok(self.graph.apply(name, &arguments))
    }

    fn close(&mut self, expected: &str) -> Result<(), Located> {
        if self.token.text != ")" {
            return Err(self.no_operator(expected));
        }
        self.advance();
        Ok(())
    }

    /// The fault that the current token cannot follow an operand, with a guess at what was meant.
    fn no_operator(&self, expected: &str) -> Located {
        let hint = match (self.token.kind, self.token.text) {
            (Kind::Name | Kind::Number, _) | (_, "(") => " (a product needs `*`, as in 2*x)",
            (_, "=") => " (`==` compares)",
            (_, "&" | "|") => " (`and` and `or` join conditions)",
            (_, "%") => " (mod(a, b) is the remainder)",
            (_, "?") => " (if(c, a, b) chooses)",
            (_, ",") => " (the decimal mark is a point)",
            _ => "",
        };
        unexpected(self.token, &format!("{expected}{hint}"))
    }
}

fn unexpected(token: Token<'_>, expected: &str) -> Located {
    let found = match token.kind {
        Kind::End => "the end of the expression".to_owned(),
        _ => quoted(token.text),
    };
    (token.start, Fault::unexpected(found, expected))
}
