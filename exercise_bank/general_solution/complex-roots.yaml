kind: general_solution
title: Complex roots
tags: [second-order, complex-roots, characteristic-equation]
level: 2
params:
  s: {from: -6, to: 6, except: [0]}
  shape: [1, 2, 3]
given:
  equation: y[n+2] - shape*s*y[n+1] + shape*s^2*y[n] = 0
parts:
  - roots
  - name: general
    prompt: Find the general solution in real form (without $j$). Call the free constants $C1$ and $C2$.
    options: {form: real}
