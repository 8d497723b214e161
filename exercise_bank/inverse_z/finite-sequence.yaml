kind: inverse_z
title: A polynomial in 1/z
tags: [definition, finite-sequence]
level: 1
params:
  a: {from: 1, to: 6}
  b: {from: -5, to: 5, except: [0]}
  c: {from: -5, to: 5, except: [0]}
  m: [3, 4, 5]
given:
  transform: a + b*z^(-1) + c*z^(-m)
parts: [sequence]
