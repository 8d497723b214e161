kind: verify_solution
title: Is it a solution?
tags: [first-order, substitution]
level: 1
params:
  p: [-3, -2, 2, 3, 4]
  c: {from: 2, to: 5}
  level: [-2, -1, 1, 2, 3]
  s: [1, -1]
given:
  equation: y[n+1] - p*y[n] = level*(1 - p)
  candidate: c*p^n + s*level
parts: [satisfies]
