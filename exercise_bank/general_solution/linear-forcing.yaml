kind: general_solution
title: A right-hand side linear in n
tags: [first-order, undetermined-coefficients, characteristic-equation]
level: 2
params:
  p: [-3, -2, 2, 3, 4]
  a: [-2, -1, 1, 2]
  b: {from: -2, to: 3, except: [0]}
given:
  equation: y[n+1] - p*y[n] = a*(1 - p)*n + (a + b*(1 - p))
parts: [homogeneous, particular, general]
