/** A settings file: sections of typed keys, whose values may be sums. */
grammar settings;

options { language = Java; }
tokens { HEREDOC }

@parser::members { boolean strict() { return !"}".isEmpty(); } }

file : section* EOF ;

section returns [int count] locals [String last]
@init { $count = 0; }
    : '[' path+=NAME ('.' path+=NAME)* ']' (entry[$count] { $count++; })+
    ;

entry[int index]
    : key=NAME (':' type)? '=' value ';'  # Assignment
    | {!strict()}? 'raw' ~(';' | '[')*? ';'  # Raw
    ;
    catch [RecognitionException e] { throw e; }

type : 'int' | 'text' | 'list' '<' type '>' ;

value
    : <assoc=right> value '^' value
    | value op=(PLUS | '-') value
    | '(' (value (',' value)*)? ')'
    | NUMBER
    | STRING
    | HEREDOC
    ;

PLUS    : '+' ;
MINUS   : '-' ;
NAME    : [a-zA-Z_] ([a-zA-Z_] | DIGIT)* ;
NUMBER  : DIGIT+ ;
STRING  : '"' (~["\\] | '\\' .)*? '"' ;
COMMENT : '#' ~[\r\n]* -> channel(HIDDEN) ;
BLANK   : [ \t\r\n]+ -> skip ;

fragment DIGIT : '0'..'9' ;
