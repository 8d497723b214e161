kind: solve
title: First order, constant right-hand side
tags: [first-order, initial-values, transform-method]
level: 1
params:
  p: [-3, -2, 2, 3, 4]
  level: {from: -3, to: 3, except: [0]}
  c: {from: 1, to: 4}
given:
  equation: y[n+1] - p*y[n] = level*(1 - p)
  initial: y[0] = level + c
parts: [transform, solution]
