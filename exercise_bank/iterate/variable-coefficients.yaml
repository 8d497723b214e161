kind: iterate
title: Iterating with a variable coefficient
tags: [iteration, variable-coefficients]
level: 2
params:
  a: {from: 1, to: 3}
  b: {from: -5, to: 5, except: [0]}
  s: {from: 1, to: 4}
given:
  equation: y[n] - (n + a)*y[n-1] = b
  initial: y[0] = s
  first: 1
  last: 3
