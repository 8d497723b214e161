kind: solve
title: Third order, distinct roots
tags: [third-order, initial-values, characteristic-equation]
level: 3
params:
  p: [2, 3, -2, -3]
  a: [1, 2, -1]
  b: [1, 2, -2]
  c: [1, -1, 3]
given:
  equation: y[n+3] - p*y[n+2] - y[n+1] + p*y[n] = 0
  initial: y[0] = a + b + c, y[1] = a*p + b - c, y[2] = a*p^2 + b + c
method: roots
parts: [characteristic, roots, solution]
