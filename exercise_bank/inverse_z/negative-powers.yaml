kind: inverse_z
title: A transform in powers of 1/z
tags: [partial-fractions]
level: 2
params:
  p: [1/2, 1/3, 1/4]
  q: [1, -1, -1/2]
  a: {from: 1, to: 4}
  b: {from: -3, to: 3, except: [0]}
require: [a + b != 0]
given:
  transform: (a + b - (a*q + b*p)*z^(-1))/((1 - p*z^(-1))*(1 - q*z^(-1)))
parts: [partial_fractions, sequence]
