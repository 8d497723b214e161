kind: inverse_z
title: A repeated pole
tags: [partial-fractions, repeated-roots]
level: 3
params:
  p: [2, 3, -2]
  q: [1, -1]
  a: [1, 2, -1]
  b: [1, 2, -1]
  c: [1, 2, -2]
require: [a + c != 0]
given:
  transform: z*((a + c)*z^2 + (b*p - a*(p + q) - 2*c*p)*z + a*p*q - b*p*q + c*p^2)/((z - p)^2*(z - q))
parts: [partial_fractions, sequence]
