# Soufflé has no `components`. This puts plain rules in the place of each such declaration in the rule files:
#
#   sed -E -f rules/for_souffle.sed rules/*.dl
#
# They search forwards from each node `h` among the nodes above it, and then backwards among those found. That gives
# the same tuples, but takes quadratic time on some graphs.
s/^\.decl ([a-z_]+)\((([a-z]+): symbol(, ))?a: (symbol|number), leader: \5\) components ([a-z_]+)$/\
.decl \1, \1_ahead, \1_loop(\2a: \5, leader: \5)\
\1_ahead(\3\4a, h) :- \6(\3\4b, h), ord(b) >= ord(h), \6(\3\4h, a), ord(a) >= ord(h).\
\1_ahead(\3\4b, h) :- \1_ahead(\3\4a, h), \6(\3\4a, b), ord(b) >= ord(h).\
\1_loop(\3\4h, h) :- \6(\3\4h, _); \6(\3\4_, h).\
\1_loop(\3\4a, h) :- \1_loop(\3\4b, h), \6(\3\4a, b), \1_ahead(\3\4a, h).\
.decl \1_led(\2a: \5)\
\1_led(\3\4a) :- \1_loop(\3\4a, h), a != h.\
\1(\3\4a, h) :- \1_loop(\3\4a, h), !\1_led(\3\4h)./
# Numbers are in order as they stand.
/leader: number/s/ord\(([a-z])\)/\1/g

# The types `production` and `position` serve only a warning of Grammalog's. As numbers they leave those names free.
/^\.type (production|position) = number$/d
/^\.decl /s/: (production|position)([,)])/: number\2/g
