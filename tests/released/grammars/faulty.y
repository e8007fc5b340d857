/* A small statement language with six faults for `grammalog check` to find. */

%token NAME NUMBER PRINT CALL WHILE UNTIL

%%

program
    : %empty
    | program statement
    ;

statement
    : NAME '=' expr ';'
    | PRINT expr ';'
    | CALL callee '(' arguments ')' ';'
    | WHILE condition '{' program '}'
    | PRINT expr ';'
    ;

arguments
    : arguments ',' expr
    ;

callee
    : NAME
    | callee '.' NAME
    ;

expr
    : NAME
    | NUMBER
    | expr '+' NUMBER
    ;

label
    : NAME ':'
    ;
