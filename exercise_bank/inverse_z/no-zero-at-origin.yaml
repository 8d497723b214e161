kind: inverse_z
title: A transform with no factor z
tags: [partial-fractions, impulse]
level: 2
params:
  p: [2, 3, -2, -3]
  q: [1, -1]
  a: {from: 1, to: 3}
  b: {from: -3, to: 3, except: [0]}
require: [a*p + b*q != 0, a + b != 0]
given:
  transform: ((a*p + b*q)*z - (a + b)*p*q)/((z - p)*(z - q))
parts: [partial_fractions, sequence]
