kind: limits
title: Initial and final value
tags: [limit-theorems]
level: 1
params:
  p: [1/2, -1/2, 1/3, 1/4, 3/4]
  a: {from: 1, to: 4}
  b: {from: -3, to: 4, except: [0]}
given:
  transform: z*(a*z + b)/((z - 1)*(z - p))
parts: [initial, final]
