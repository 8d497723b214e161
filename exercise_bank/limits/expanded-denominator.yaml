kind: limits
title: A final value from an expanded denominator
tags: [limit-theorems]
level: 2
params:
  m: [2, 3, 4, 5]
  s: [1, -1]
  a: {from: 1, to: 5}
  b: {from: 1, to: 4}
given:
  transform: (a*z^2 + b*z)/(m*z^2 - (m + s)*z + s)
parts: [initial, final]
