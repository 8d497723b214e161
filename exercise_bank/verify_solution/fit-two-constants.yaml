kind: verify_solution
title: Fitting two constants
tags: [second-order, initial-values]
level: 1
params:
  p: [2, 3, 4]
  q: [-1, -2, -3]
  a: {from: 1, to: 4}
  b: {from: -3, to: 3, except: [0]}
given:
  equation: y[n+2] - (p + q)*y[n+1] + p*q*y[n] = 0
  candidate: C1*p^n + C2*q^n
  initial: y[0] = a + b, y[1] = a*p + b*q
statement: |
  The general solution of $${{ given.equation }}$$ is $y[n] = {{ given.candidate }}$. The initial values are
  $y[0] = {{ a + b }}$ and $y[1] = {{ a*p + b*q }}$.
parts: [constants]
