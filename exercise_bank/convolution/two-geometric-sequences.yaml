kind: convolution
title: Two geometric sequences
tags: [partial-fractions]
level: 2
params:
  p: [2, 3, 4, 5]
  q: [-1, -2, -3]
  c: {from: 1, to: 4}
given:
  x: c*p^n*u[n]
  h: q^n*u[n]
