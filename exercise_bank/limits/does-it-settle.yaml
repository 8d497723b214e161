kind: limits
title: Does the final value exist?
tags: [limit-theorems, stability]
level: 3
params:
  p: [1/2, -1/2, 2/3, -1, 2, -3/2]
  a: {from: 1, to: 4}
  b: {from: 1, to: 4}
given:
  transform: (a*z^2 + b*z)/(z^2 - (1 + p)*z + p)
parts: [initial, final]
