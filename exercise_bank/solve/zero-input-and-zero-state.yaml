kind: solve
title: Zero-input and zero-state response
tags: [first-order, natural-and-forced-response]
level: 2
params:
  p: [1/2, -1/2, 1/3, -1/3]
  level: [2, 4, 6]
  c: [-2, -1, 1, 2, 3]
require: [level*(1 - p) is integer, c != level*p]
given:
  equation: y[n] - p*y[n-1] = x[n]
  initial: y[-1] = c/p
  input: level*(1 - p)
parts: [zero_input, zero_state, solution]
