/* A desk calculator with the variables a to z: `x = 2 * (3 + 4)`, then `x / 7`. */

%{
#include <ctype.h>
#include <stdio.h>

static double variables[26];

int yylex(void);
void yyerror(const char *message) { fprintf(stderr, "%s\n", message); }
%}

%union {
    double value;
    int index;
}

%token <value> NUMBER "number"
%token <index> VARIABLE "variable"
%type <value> expr

%left '+' '-'
%left '*' '/'
%precedence NEGATION

%%

session
    : %empty
    | session statement '\n'
    | session error '\n'        { yyerrok; }
    ;

statement
    : %empty
    | expr                      { printf("%g\n", $expr); }
    | VARIABLE '=' expr         { variables[$VARIABLE] = $expr; }
    ;

expr
    : NUMBER
    | VARIABLE                  { $$ = variables[$1]; }
    | expr '+' expr             { $$ = $1 + $3; }
    | expr '-' expr             { $$ = $1 - $3; }
    | expr '*' expr             { $$ = $1 * $3; }
    | expr '/' expr[divisor]    {
                                    if ($divisor == 0) { yyerror("division by zero"); YYERROR; }
                                    $$ = $1 / $divisor;
                                }
    | '-' expr %prec NEGATION   { $$ = -$2; }
    | '(' expr ')'              { $$ = $2; }
    ;

%%

int yylex(void) {
    int c;
    while ((c = getchar()) == ' ' || c == '\t') {}
    if (isdigit(c)) {
        ungetc(c, stdin);
        return scanf("%lf", &yylval.value) == 1 ? NUMBER : YYUNDEF;
    }
    if (c >= 'a' && c <= 'z') {
        yylval.index = c - 'a';
        return VARIABLE;
    }
    return c == EOF ? YYEOF : c;
}

int main(void) { return yyparse(); }
