kind: inverse_z
title: Two distinct poles
tags: [partial-fractions]
level: 2
params:
  p: {from: 2, to: 5}
  q: [-3, -2, -1, 1]
  a: {from: 1, to: 4}
  b: {from: -3, to: 3, except: [0]}
require: [a + b != 0]
given:
  transform: ((a + b)*z^2 - (a*q + b*p)*z)/(z^2 - (p + q)*z + p*q)
parts: [poles, partial_fractions, sequence]
