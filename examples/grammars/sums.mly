(* Sums and products, for Menhir. *)
%token <int> NUMBER
%token PLUS "+" TIMES "*" COMMA "," EOF
%left PLUS
%left TIMES
%start <int list> sums

%%

sums: all = separated_list(",", sum) EOF { all }

sum:
  | n = NUMBER { n }
  | a = sum; f = operator; b = sum { f a b }

%inline operator:
  | "+" { ( + ) }
  | "*" { ( * ) }
