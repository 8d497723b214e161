kind: convolution
title: A pulse through a first-order system
tags: [shift-theorem, finite-sequence]
level: 3
params:
  p: [1/2, 1/3, 2, 3]
  m: [3, 4, 5]
  c: {from: 1, to: 4}
given:
  x: u[n] - u[n-m]
  h: c*p^n*u[n]
