- id: grammalog-check
  name: grammalog check
  description: Find undefined, useless and cyclic rules in grammar files
  entry: grammalog check
  language: rust
  files: '(?i)\.(y|yy|ypp|yxx|yacc|bison|g4|ebnf|abnf|bnf|lark|gbnf|pcfg|plain|compact)$'
  # An ANTLR lexer has no rules of its own to check.
  exclude: '(?i)lexer[^/]*\.g4$'
  require_serial: true
