kind: general_solution
title: A right-hand side that is a natural mode
tags: [second-order, undetermined-coefficients, resonance, characteristic-equation]
level: 3
params:
  p: [2, 3, -2]
  q: [-3, -1, 1, 4]
  a: [1, 2, -1, -2]
require: [p + q != 0]
given:
  equation: y[n+2] - (p + q)*y[n+1] + p*q*y[n] = a*p*(p - q)*p^n
parts: [roots, particular, general]
