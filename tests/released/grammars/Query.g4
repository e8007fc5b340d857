grammar Query;
options { caseInsensitive = true; }

query : 'select' column (',' column)* (FROM ~FROM)? EOF ;
column : NAME | '(' . ')' ;

FROM : 'from' ;
NAME : [a-z]+ ;
SPACE : ' ' -> skip ;
