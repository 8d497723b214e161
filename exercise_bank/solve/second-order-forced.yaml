kind: solve
title: Second order, constant right-hand side
tags: [second-order, initial-values, undetermined-coefficients, characteristic-equation]
level: 3
params:
  p: [2, 3, 4]
  q: [-1, -2, -3]
  level: [-2, -1, 1, 2]
  a: [1, 2]
  b: [-1, 1, 2]
require: [p + q != 0]
given:
  equation: y[n+2] - (p + q)*y[n+1] + p*q*y[n] = level*(1 - p)*(1 - q)
  initial: y[0] = a + b + level, y[1] = a*p + b*q + level
method: roots
parts: [roots, solution]
