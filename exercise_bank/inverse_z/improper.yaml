kind: inverse_z
title: More delays above the line than below
tags: [long-division, partial-fractions]
level: 3
params:
  p: [1/2, -1/2, 2, -2]
  a: [2, 4, -2]
  b: [2, -2, 4]
  c: {from: 1, to: 3}
require: [a + c != 0]
given:
  transform: (a + c + (b - a*p)*z^(-1) - b*p*z^(-2))/(1 - p*z^(-1))
parts: [partial_fractions, sequence]
