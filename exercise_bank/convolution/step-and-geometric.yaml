kind: convolution
title: A step and a geometric sequence
tags: [step-response]
level: 2
params:
  p: [1/2, -1/2, 1/3, 2/3, 1/4, 2, 3]
  c: {from: 1, to: 6}
given:
  x: u[n]
  h: c*p^n*u[n]
