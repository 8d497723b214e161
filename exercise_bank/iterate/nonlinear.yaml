kind: iterate
title: Iterating a nonlinear equation
tags: [iteration, nonlinear]
level: 2
params:
  a: {from: 1, to: 4}
  b: {from: 1, to: 4}
  s: {from: 1, to: 5}
given:
  equation: y[n+1]*y[n] = a*n + b
  initial: y[0] = s
  first: 1
  last: 4
