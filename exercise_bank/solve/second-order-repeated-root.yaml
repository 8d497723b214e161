kind: solve
title: Second order, a repeated root
tags: [second-order, initial-values, repeated-roots, characteristic-equation]
level: 2
params:
  p: [-3, -2, 2, 3, 4]
  a: {from: 1, to: 3}
  b: {from: -2, to: 3, except: [0]}
given:
  equation: y[n+2] - 2*p*y[n+1] + p^2*y[n] = 0
  initial: y[0] = a, y[1] = (a + b)*p
method: roots
parts: [roots, solution]
