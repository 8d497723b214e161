kind: z_transform
title: The shift theorem for an advance
tags: [properties, shift-theorem]
level: 2
params:
  c: {from: 1, to: 5}
  p: [-3, -2, 2, 3]
  m: [1, 2]
given:
  sequence: c*(n + m)*p^(n+m)
statement: |
  Let $f[n] = {{ c }}*n*{{ p }}^n$ for $n >= 0$, and let $x[n] = f[n + {{ m }}]$. The one-sided z-transform of $x[n]$
  is $X(z)$.
parts: [transform]
