kind: general_solution
title: A repeated root
tags: [second-order, repeated-roots, characteristic-equation]
level: 2
params:
  root:
    - {a: 1, size: 2}
    - {a: 1, size: 3}
    - {a: 1, size: 4}
    - {a: 1, size: 5}
    - {a: 2, size: 1}
    - {a: 2, size: 3}
    - {a: 3, size: 1}
    - {a: 3, size: 2}
  s: [1, -1]
  b: s*size
  m: [0, 2]
given:
  equation: a^2*y[n+m] - 2*a*b*y[n+m-1] + b^2*y[n+m-2] = 0
parts: [roots, general]
