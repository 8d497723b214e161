kind: solve
title: Second order, complex roots
tags: [second-order, initial-values, complex-roots, characteristic-equation]
level: 3
params:
  s: [1, -1, 2, -2]
  a: {from: 1, to: 4}
  b: {from: -3, to: 3, except: [0]}
given:
  equation: y[n+2] - 2*s*y[n+1] + 2*s^2*y[n] = 0
  initial: y[0] = a, y[1] = (a + b)*s
method: roots
parts:
  - roots
  - name: solution
    prompt: Find $y[n]$ for $n >= 0$, in real form (without $j$).
    options: {form: real}
