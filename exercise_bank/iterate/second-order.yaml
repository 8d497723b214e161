kind: iterate
title: Iterating a second-order equation
tags: [iteration, second-order]
level: 1
params:
  a: [-2, -1, 1, 2]
  b: [-3, -2, 2, 3]
  s0: {from: 0, to: 3}
  s1: {from: 1, to: 4}
given:
  equation: y[n+2] + a*y[n+1] + b*y[n] = n
  initial: y[0] = s0, y[1] = s1
  first: 2
  last: 5
