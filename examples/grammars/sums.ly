Sums and products, for Happy, as a literate file.

> %name sums
> %tokentype { Token }
> %token number { Number $$ }
>        '+'    { Plus }
>        '*'    { Times }
> %left '+'
> %left '*'
> %%

> sum : sum '+' sum { $1 + $3 }
>     | sum '*' sum { $1 * $3 }
>     | number      { $1 }
