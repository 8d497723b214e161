kind: system
title: Reading a pole-zero plot
tags: [figure, poles-and-zeros, stability]
level: 2
params:
  p: [1/2, -1/2]
  q: [3/2, -3/2, 0, 2]
  zero: [1, -1, -2]
  gain: {from: 1, to: 4}
given:
  transfer: gain*(z - zero)/((z - p)*(z - q))
statement: |
  The figure shows every finite pole and zero of a causal system. Each is simple, and lies at a multiple of $1/2$.
  The impulse response starts with $h[0] = 0$ and $h[1] = {{ gain }}$.
figures:
  - {pole_zero: transfer}
parts: [transfer, stable]
