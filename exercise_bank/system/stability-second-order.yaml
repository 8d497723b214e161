kind: system
title: Stability of a second-order system against a parameter
tags: [stability, parameter, second-order]
level: 3
params:
  a: [1/2, -1/2, 1/4, -1/4, 3/4, -3/4, 1, -1, 3/2, -3/2]
  c: [1, 2, 4, -1]
given:
  equation: y[n] + a*y[n-1] + c*K*y[n-2] = x[n]
parts:
  - transfer
  - name: stable_if
    wrong:
      - answer: abs(K) < 1/abs(c)
        message: This keeps the product of the poles inside the unit circle, but one pole can still be outside it.
        code: product-of-poles-only
