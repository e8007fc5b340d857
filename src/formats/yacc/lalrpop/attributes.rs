//! The attributes of LALRPOP's rules, alternatives and tokens, such as `#[inline]`.

use super::tiers::Side;
use crate::formats::scanner::Scanned;
use crate::formats::yacc::cursor::Cursor;

#[derive(Default)]
pub(super) struct Attributes {
    pub is_inline: bool,
    /// Its `cfg` does not hold when no feature is on.
    pub is_left_out: bool,
    pub level: Option<u32>,
    pub side: Option<Side>,
}

/// `name`, `name = "value"` or `name(inner, …)`.
struct Attribute<'s> {
    name: &'s str,
    value: &'s str,
    inner: Vec<Attribute<'s>>,
}

impl Attributes {
    pub fn read(cursor: &mut Cursor<'_>) -> Scanned<Attributes> {
        let mut all = Attributes::default();
        while cursor.eat("#") {
            let opener = cursor.last;
            cursor.eat("!");
            cursor.expect("[")?;
            let attribute = Attribute::read(cursor)?;
            cursor.expect("]")?;
            let span = opener.to(cursor.last);
            let value = attribute.inner.first().map_or("", |it| it.value);
            let wrong = |what| cursor.fault(span, format!("`{}` needs {what}", attribute.name));
            match attribute.name {
                "inline" => all.is_inline = true,
                "precedence" => {
                    all.level = Some(value.parse().map_err(|_| wrong("a number as its `level`"))?)
                }
                "assoc" => {
                    all.side =
                        Some(Side::named(value).ok_or_else(|| wrong("the `side` left, right, none or all"))?);
                }
                "cfg" => {
                    all.is_left_out |= !attribute.inner.iter().all(Attribute::holds);
                    if cursor.file.notes.is_empty() {
                        cursor.note(span, "the conditional parts are chosen as if no feature were on");
                    }
                }
                _ => {}
            }
        }
        Ok(all)
    }
}

impl<'s> Attribute<'s> {
    fn read(cursor: &mut Cursor<'s>) -> Scanned<Attribute<'s>> {
        let mut attribute = Attribute { name: cursor.word(), value: "", inner: Vec::new() };
        cursor.expect_name("an attribute")?;
        while cursor.eat("::") {
            cursor.expect_name("an attribute")?;
        }
        if cursor.eat("=") {
            attribute.value = cursor.pass_through("\"", "quote")?.trim_matches('"');
        } else if cursor.eat("(") {
            cursor.scan.enter()?;
            while !cursor.eat(")") {
                attribute.inner.push(Attribute::read(cursor)?);
                cursor.eat(",");
            }
            cursor.scan.leave();
        }
        Ok(attribute)
    }

    /// Whether it holds as a condition, when no feature is on.
    fn holds(&self) -> bool {
        match self.name {
            "not" => !self.inner.iter().all(Attribute::holds),
            "all" => self.inner.iter().all(Attribute::holds),
            "any" => self.inner.iter().any(Attribute::holds),
            _ => false,
        }
    }
}
