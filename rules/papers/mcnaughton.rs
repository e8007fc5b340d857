//! McNaughton's distinguishable sets (Theorem 3), on the spelled-out productions of the reduced grammar.

use crepe::crepe;
use rustc_hash::FxBuildHasher;

use crate::structure::ClassId;

/// A set of classes, with a bit for each.
pub(super) type Classes = u128;

/// A right side with a hole: each class that can fill it, with the left side of the production that this makes.
pub(super) type Fillers = [(ClassId, ClassId)];

crepe! {
    @input
    struct Accepting(Classes);
    @input
    struct Hole<'a>(&'a Fillers);

    // The start classes are a distinguishable set. So are the classes that turn one right side with a hole into a
    // production of some class in a distinguishable set.
    @output
    struct Distinguishable(Classes);
    Distinguishable(set) <- Accepting(set);
    Distinguishable(leading_into(set, fillers)) <- Distinguishable(set), Hole(fillers);
}

pub(super) fn set_of(classes: impl Iterator<Item = ClassId>) -> Classes {
    classes.fold(0, |set, class| set | 1 << class.0)
}

fn leading_into(set: Classes, fillers: &Fillers) -> Classes {
    set_of(fillers.iter().filter(|(_, lhs)| set >> lhs.0 & 1 == 1).map(|&(filler, _)| filler))
}

/// The distinguishable sets that are not empty.
pub(super) fn sets<'a>(accepting: Classes, holes: impl Iterator<Item = &'a Fillers>) -> Vec<Classes> {
    let mut program = Crepe::new();
    program.extend([Accepting(accepting)]);
    program.extend(holes.map(Hole));
    program.run_with_hasher::<FxBuildHasher>().0.into_iter().map(|it| it.0).filter(|&set| set != 0).collect()
}
