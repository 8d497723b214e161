kind: inverse_z
title: A region inside the pole
tags: [two-sided, region-of-convergence]
level: 2
params:
  c: {from: 1, to: 7}
  p: [2, 3, 4, -2, -3, 1/2]
  radius: abs(p)
given:
  transform: c*z/(z - p)
  roc: abs(z) < radius
parts: [sequence]
