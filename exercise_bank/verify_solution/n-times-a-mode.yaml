kind: verify_solution
title: When is n times a mode a solution?
tags: [second-order, substitution, repeated-roots]
level: 2
params:
  p: [-3, -2, 2, 3, 4]
  gap: [0, 1]
  q: p - 5*gap
  c: {from: 1, to: 5}
given:
  equation: y[n+2] - (p + q)*y[n+1] + p*q*y[n] = 0
  candidate: c*n*p^n
parts: [satisfies]
