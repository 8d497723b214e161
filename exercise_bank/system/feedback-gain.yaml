kind: system
title: The gain of a feedback loop
tags: [stability, parameter, word-problem, feedback]
level: 3
params:
  p: [2, 3, 4, 3/2, 5/2, -2, -3]
  b: {from: 1, to: 5}
given:
  equation: y[n+1] = p*y[n] + b*K*(x[n] - y[n])
statement: |
  An unstable plant obeys $y[n+1] = {{ p }}*y[n] + {{ b }}*v[n]$. A controller with the real gain $K$ compares its
  output $y[n]$ with a reference $x[n]$, and drives it with $v[n] = K*(x[n] - y[n])$. The closed loop is a causal
  system with input $x[n]$ and output $y[n]$.
parts: [transfer, stable_if]
solution:
  - "**Close the loop.** Put the controller's $v[n]$ into the plant's equation: $${{ given.equation }}$$"
  - generated
