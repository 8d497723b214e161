kind: system
title: From the transfer function to the equation
tags: [transfer-function]
level: 1
params:
  p: [1, 2, 3]
  q: [-1, -2, -4]
  b: {from: 1, to: 4}
  c: {from: -5, to: 5, except: [0]}
given:
  transfer: (b*z + c)/((z - p)*(z - q))
parts: [equation]
