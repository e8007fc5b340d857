- id: grammalog-check
  name: grammalog check
  description: Find undefined, useless and cyclic rules in grammar files
  # A name can mislead: `setup.cfg` and an ANTLR lexer have no rules to check.
  entry: grammalog check --ignore-unknown
  language: rust
  files: '(?i)\.(y|yy|ypp|yxx|y\+\+|yacc|bison|mly|lemon|lem|ly|racc|ry|jison|cup|lalrpop|py|g4|[aeg]?bnf|lark|[pf]?cfg|jff|plain|compact|pgen|grammar|gram|grm|gr|g)$|(^|/)grammar\.json$'
  require_serial: true
