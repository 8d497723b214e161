kind: verify_solution
title: Fitting constants beside a particular solution
tags: [second-order, initial-values, repeated-roots]
level: 2
params:
  p: [2, 3, -2]
  level: [-2, -1, 1, 2]
  a: {from: 1, to: 3}
  b: {from: -2, to: 2, except: [0]}
given:
  equation: y[n+2] - 2*p*y[n+1] + p^2*y[n] = level*(1 - p)^2
  candidate: (C1 + C2*n)*p^n + level
  initial: y[0] = a + level, y[1] = (a + b)*p + level
statement: |
  The general solution of $${{ given.equation }}$$ is $y[n] = {{ given.candidate }}$. The initial values are
  $y[0] = {{ a + level }}$ and $y[1] = {{ (a + b)*p + level }}$.
parts: [constants]
