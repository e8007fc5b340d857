//! Answers as Rust tuples.

use super::Analysis;
use crate::{ColumnKind, Diagnostic, Error, Grammar, ProductionId, Row, SymbolId, Value};

/// What [`Analysis::tuples`] can turn a row into: one of these types, or a tuple of up to eight of them.
///
/// | Type | Column | Its values must be |
/// |---|---|---|
/// | [`SymbolId`] | `symbol` | symbols of the grammar |
/// | [`String`] | `symbol` | |
/// | [`ProductionId`] | `number` | numbers of the grammar's productions |
/// | [`i32`] | `number` | |
/// | [`Vec`] of one of these | `set<symbol>` or `set<number>` | sets of such values; they come in order |
///
/// The trait is sealed.
pub trait FromRow: sealed::Tuple {}

impl<T: sealed::Tuple> FromRow for T {}

impl Analysis<'_> {
    /// Like [`rows`](Self::rows), with each row as a `T`. It is an [`Error::Rules`] if `T` does not fit the
    /// columns or one of the values.
    ///
    /// ```
    /// use grammalog::{Analysis, Budget, Format, Grammar, Rules, SymbolId};
    ///
    /// let grammar = Grammar::from_text("pair -> '(' NAME ')'", Format::Plain)?;
    /// let analysis = Analysis::new(&grammar, &Rules::builtin(), Budget::default());
    /// let shortest = analysis.tuples::<(SymbolId, i32)>("shortest")?;
    /// assert_eq!(shortest, [(grammar.starts()[0], 3)]);
    /// # Ok::<(), grammalog::Error>(())
    /// ```
    pub fn tuples<T: FromRow>(&self, query: &str) -> Result<Vec<T>, Error> {
        let compiled = self.rules.query(query)?;
        let columns = compiled.columns();
        if !columns.iter().map(|it| it.kind()).eq(T::FIELDS.iter().map(|&(_, kind)| kind)) {
            let columns = Vec::from_iter(columns.iter().map(ToString::to_string)).join(", ");
            let fields = Vec::from_iter(T::FIELDS.iter().map(|&(name, _)| name)).join(", ");
            let error = Diagnostic::error(format!(
                "`{query}` has the columns ({columns}), which do not fit ({fields})"
            ));
            let help = "a symbol is a `SymbolId` or a `String`, a number a `ProductionId` or an `i32`, and a set a `Vec`";
            return Err(Error::Rules(error.with_help(help)));
        }
        let rows = self.query(&compiled)?;
        let convert = |row: Row<'_>| {
            T::from_row(row, self.grammar).map_err(|at| {
                let value = row.get(at).map(|it| it.to_string()).unwrap_or_default();
                let (column, field) = (columns[at].name(), T::FIELDS[at].0);
                let message =
                    format!("`{value}` in the column `{column}` of `{query}` is no `{field}` of the grammar");
                Error::Rules(Diagnostic::error(message).with_help("a `String` or an `i32` takes any value"))
            })
        };
        rows.iter().map(convert).collect()
    }
}

mod sealed {
    use super::{ColumnKind, Grammar, ProductionId, Row, SymbolId, Value};

    pub trait Field: Sized {
        /// The type's name, and the kind of column that it takes.
        const TYPE: (&'static str, ColumnKind);

        fn from_value(value: Value<'_>, grammar: &Grammar) -> Option<Self>;
    }

    /// The types of which there can be sets.
    pub trait Member: Field {
        /// The name of a `Vec` of them.
        const LIST: &'static str;
    }

    macro_rules! members {
        ($($member:ident)+) => {$(
            impl Member for $member {
                const LIST: &'static str = concat!("Vec<", stringify!($member), ">");
            }
        )+};
    }

    members!(SymbolId String ProductionId i32);

    impl<M: Member> Field for Vec<M> {
        const TYPE: (&'static str, ColumnKind) = (M::LIST, M::TYPE.1.set());

        fn from_value(value: Value<'_>, grammar: &Grammar) -> Option<Vec<M>> {
            value.as_set()?.iter().map(|member| M::from_value(member, grammar)).collect()
        }
    }

    impl Field for SymbolId {
        const TYPE: (&'static str, ColumnKind) = ("SymbolId", ColumnKind::Symbol);

        fn from_value(value: Value<'_>, grammar: &Grammar) -> Option<SymbolId> {
            grammar.symbol(value.as_symbol()?)
        }
    }

    impl Field for String {
        const TYPE: (&'static str, ColumnKind) = ("String", ColumnKind::Symbol);

        fn from_value(value: Value<'_>, _: &Grammar) -> Option<String> {
            value.as_symbol().map(str::to_owned)
        }
    }

    impl Field for ProductionId {
        const TYPE: (&'static str, ColumnKind) = ("ProductionId", ColumnKind::Number);

        fn from_value(value: Value<'_>, grammar: &Grammar) -> Option<ProductionId> {
            let id = ProductionId(value.as_number()?.try_into().ok()?);
            (id.index() < grammar.productions().len()).then_some(id)
        }
    }

    impl Field for i32 {
        const TYPE: (&'static str, ColumnKind) = ("i32", ColumnKind::Number);

        fn from_value(value: Value<'_>, _: &Grammar) -> Option<i32> {
            value.as_number()
        }
    }

    pub trait Tuple: Sized {
        const FIELDS: &'static [(&'static str, ColumnKind)];

        /// The row, or the column whose value does not fit.
        fn from_row(row: Row<'_>, grammar: &Grammar) -> Result<Self, usize>;
    }

    fn field<F: Field>(row: Row<'_>, at: usize, grammar: &Grammar) -> Result<F, usize> {
        row.get(at).and_then(|value| F::from_value(value, grammar)).ok_or(at)
    }

    impl<F: Field> Tuple for F {
        const FIELDS: &'static [(&'static str, ColumnKind)] = &[F::TYPE];

        fn from_row(row: Row<'_>, grammar: &Grammar) -> Result<F, usize> {
            field(row, 0, grammar)
        }
    }

    macro_rules! tuples {
        ($(($($field:ident $at:literal),+))+) => {$(
            impl<$($field: Field),+> Tuple for ($($field,)+) {
                const FIELDS: &'static [(&'static str, ColumnKind)] = &[$($field::TYPE),+];

                fn from_row(row: Row<'_>, grammar: &Grammar) -> Result<Self, usize> {
                    Ok(($(field::<$field>(row, $at, grammar)?,)+))
                }
            }
        )+};
    }

    tuples! {
        (A 0)
        (A 0, B 1)
        (A 0, B 1, C 2)
        (A 0, B 1, C 2, D 3)
        (A 0, B 1, C 2, D 3, E 4)
        (A 0, B 1, C 2, D 3, E 4, F 5)
        (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
        (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
    }
}
