kind: solve
title: Forcing at the natural mode
tags: [first-order, resonance, transform-method]
level: 3
params:
  p: [-3, -2, 2, 3, 4]
  b: {from: 1, to: 3}
  s: {from: 1, to: 4}
given:
  equation: y[n+1] - p*y[n] = b*p*p^n
  initial: y[0] = s
parts: [transform, solution]
