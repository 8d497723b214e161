kind: general_solution
title: A sinusoidal right-hand side
tags: [first-order, undetermined-coefficients, sinusoids, characteristic-equation]
level: 3
params:
  p: [-3, -2, 2, 3]
  a: [-2, -1, 1, 2]
  wave: [cos(pi*n/2), sin(pi*n/2)]
given:
  equation: y[n+1] - p*y[n] = a*(1 + p^2)*wave
parts: [particular, general]
