/* Sums and products, for Jison. */
%lex
%%
\s+    /* skipped */
[0-9]+ return 'NUMBER';
"+"    return '+';
"*"    return '*';
/lex

%left '+'
%left '*'

%%

sum : sum '+' sum -> $1 + $3
    | sum '*' sum -> $1 * $3
    | NUMBER      { $$ = Number(yytext); }
    ;
